//! The interpreter's values. Dropping and comparing them takes constant stack.

use std::cell::RefCell;
use std::rc::Rc;

use coil_types::{Shape, TypeId, Types};
use rustc_hash::FxHashSet;

use super::sequence::View;
use crate::scalar::Kind;

#[derive(Clone)]
pub(super) enum Datum {
    /// Not set yet, or moved out.
    Empty,
    Scalar(i128),
    /// A record, a tuple, a variant, a `Box` or a closure.
    Node(Rc<Node>),
    Ref(Rc<RefCell<Parts>>),
    Sequence(View),
}

pub(super) struct Node {
    /// The number of a variant, or of a closure's function.
    pub tag: u32,
    pub parts: Parts,
}

/// The values that another holds.
#[derive(Default)]
pub(super) struct Parts(pub Vec<Datum>);

impl std::ops::Deref for Parts {
    type Target = [Datum];

    fn deref(&self) -> &[Datum] {
        &self.0
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        while let Some(datum) = self.0.pop() {
            let orphans = match datum {
                Datum::Node(node) => Rc::into_inner(node).map(|node| node.parts),
                Datum::Ref(cell) => Rc::into_inner(cell).map(RefCell::into_inner),
                Datum::Sequence(view) => view.into_orphans(),
                Datum::Empty | Datum::Scalar(_) => None,
            };
            if let Some(mut orphans) = orphans {
                self.0.append(&mut orphans.0);
            }
        }
    }
}

/// The accessors take for granted that the program is well typed.
impl Datum {
    pub(super) fn new_node(tag: u32, parts: impl IntoIterator<Item = Datum>) -> Self {
        Self::Node(Rc::new(Node { tag, parts: Parts(parts.into_iter().collect()) }))
    }

    pub(super) fn unit() -> Self {
        Self::new_node(0, [])
    }

    pub(super) fn scalar(&self) -> i128 {
        let Self::Scalar(value) = self else { unreachable!("verified as a scalar") };
        *value
    }

    pub(super) fn node(&self) -> &Node {
        let Self::Node(node) = self else { unreachable!("verified as an aggregate") };
        node
    }

    pub(super) fn view(&self) -> &View {
        let Self::Sequence(view) = self else { unreachable!("verified as a sequence") };
        view
    }

    pub(super) fn cell(&self) -> &RefCell<Parts> {
        let Self::Ref(cell) = self else { unreachable!("verified as a Ref") };
        cell
    }

    /// Closures that capture nothing are static, so those of one function are identical. Their
    /// numbers are odd, unlike any address.
    pub(super) fn identity(&self) -> u64 {
        match self {
            Self::Node(node) if node.parts.is_empty() => u64::from(node.tag) * 2 + 1,
            Self::Node(node) => Rc::as_ptr(node).addr() as u64,
            _ => std::ptr::from_ref(self.cell()).addr() as u64,
        }
    }

    pub(super) fn address(&self) -> u64 {
        match self {
            Self::Empty | Self::Scalar(_) => 0,
            Self::Sequence(view) => view.items().as_ptr().addr() as u64,
            Self::Node(_) | Self::Ref(_) => self.identity(),
        }
    }

    /// Structural equality. A pair of parts is compared once, however often it is shared.
    pub(super) fn equals(&self, other: &Datum, ty: TypeId, types: &Types) -> bool {
        let mut compared = FxHashSet::default();
        let mut pending = vec![(self, other, ty)];
        while let Some((a, b, ty)) = pending.pop() {
            let shape = types.shape(ty);
            let (left, right): (&[Datum], &[Datum]) = match (a, b, Kind::of(shape)) {
                (.., Some(kind))
                    if kind.order(a.scalar(), b.scalar()).is_some_and(|o| o.is_eq()) =>
                {
                    continue;
                }
                (.., Some(_)) => return false,
                _ if matches!(shape, Shape::Ref(_) | Shape::Function { .. }) => {
                    if a.identity() == b.identity() {
                        continue;
                    }
                    return false;
                }
                (Self::Sequence(a), ..) => (a.items(), b.view().items()),
                _ if a.node().tag != b.node().tag => return false,
                _ => (&a.node().parts, &b.node().parts),
            };
            if left.len() != right.len() {
                return false;
            }
            if left.is_empty() || !compared.insert((left.as_ptr(), right.as_ptr(), left.len())) {
                continue;
            }
            for (position, (x, y)) in left.iter().zip(right).enumerate() {
                let part = match shape {
                    Shape::Record(fields) => fields[position].ty,
                    Shape::Tuple(items) => items[position],
                    Shape::Tagged(variants) => variants[a.node().tag as usize].payload[position],
                    Shape::List(item) | Shape::Box(item) => *item,
                    _ if matches!((x, y), (Self::Scalar(x), Self::Scalar(y)) if x == y) => continue,
                    _ => return false,
                };
                pending.push((x, y, part));
            }
        }
        true
    }
}
