//! The coil type that holds each set of values.
//!
//! | Set | Type |
//! |---|---|
//! | one value, such as `nil`, `"add"` or a function without captures | nothing at all |
//! | `true` and `false` | `Bool` |
//! | integers, numbers, strings | `I64`, `F64`, `Str` |
//! | vectors | a tuple of three `F32` |
//! | the tables of a class, a closure | a `Ref` with a field for each slot that takes bits |
//! | a pack | a tuple of the values that take bits, or a `List` if their number is not known |
//! | several of these | an unboxed `Tagged` union, numbered in the order of the atoms |

use std::rc::Rc;

use coil_types::{Draft, DraftId, Field, Int, Shape, TypeError, TypeId, Types, Variant};
use rustc_hash::FxHashMap;

use super::flow::{Atom, ClassId, Facts, Range, Slot, Ty};

/// The slots of a class that have a field in its cell, in order, and the set that each field holds.
pub(super) type Fields = Rc<[(Slot, Ty)]>;

/// How a table's list holds an item, where that is tighter than the item's own type.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    pub stored_as: Int,
    /// The stored value that stands for `nil`.
    pub nil: Option<i128>,
    /// The item when it is not `nil`. A float is stored as its bits.
    pub number: Atom,
}

/// The types of the classes and sets of an analysis that has ended.
#[derive(Default)]
pub(super) struct Reprs {
    fields: FxHashMap<ClassId, Fields>,
    cells: FxHashMap<ClassId, TypeId>,
    sets: FxHashMap<Ty, TypeId>,
}

/// Where a type is being put together: in a draft while the cells may form cycles, and later directly.
trait Sink {
    type Id: Copy;
    fn add(&mut self, shape: Shape<Self::Id>) -> Self::Id;
    fn cell(&mut self, class: ClassId) -> Self::Id;
}

struct Drafting(Draft, FxHashMap<ClassId, DraftId>);
struct Interning<'a>(&'a mut Types, &'a FxHashMap<ClassId, TypeId>);

impl Reprs {
    pub(super) fn new(facts: &mut Facts, types: &mut Types) -> Result<Self, TypeError> {
        let classes: Vec<ClassId> = facts.roots().collect();
        let mut reprs = Self::default();
        let mut draft = Draft::new();
        let reserved = classes.iter().map(|&class| (class, draft.reserve())).collect();
        let mut sink = Drafting(draft, reserved);
        for &class in &classes {
            let fields = stored_fields(facts, class);
            let field = |(index, &(slot, ty)): (usize, &(Slot, Ty))| Field {
                name: numbered(index, fields.len(), &slot_name(facts, slot)).into(),
                ty: if matches!(slot, Slot::List(_)) {
                    list(facts, ty, &mut sink)
                } else {
                    set(facts, ty, &mut sink)
                },
            };
            let shape = Shape::Ref(fields.iter().enumerate().map(field).collect());
            sink.0.define(sink.1[&class], shape);
            reprs.fields.insert(class, fields);
        }
        let normalized = types.normalize(&sink.0)?;
        reprs.cells = classes.iter().map(|class| (*class, normalized[sink.1[class]])).collect();
        Ok(reprs)
    }

    pub(super) fn fields(&self, class: ClassId) -> Fields {
        self.fields[&class].clone()
    }

    pub(super) fn cell(&self, class: ClassId) -> TypeId {
        self.cells[&class]
    }

    pub(super) fn of(&mut self, ty: Ty, facts: &Facts, types: &mut Types) -> TypeId {
        *self.sets.entry(ty).or_insert_with(|| set(facts, ty, &mut Interning(types, &self.cells)))
    }
}

impl Packing {
    pub(super) fn of(facts: &Facts, item: Ty) -> Option<Self> {
        let (has_nil, number) = match *facts.kinds.atoms(item) {
            [number @ Atom::Int(_)] => (false, number),
            [Atom::Nil, number] => (true, number),
            _ => return None,
        };
        let (stored_as, nil) = match number {
            // All ones is a NaN that no arithmetic gives.
            Atom::Float => (Int::I64, -1),
            Atom::Int(range) if range.constant().is_some() => return None,
            Atom::Int(range) if Range::BYTE.contains(range) => {
                (if has_nil { Int::I16 } else { Int::U8 }, -1)
            }
            Atom::Int(range) if Range::U32.contains(range) && !has_nil => (Int::U32, 0),
            Atom::Int(range) if Range::I32.contains(range) && range.low > Range::I32.low => {
                (Int::I32, i32::MIN.into())
            }
            Atom::Int(range) => (Int::I64, if range.low >= 0 { -1 } else { i64::MIN.into() }),
            _ => return None,
        };
        Some(Self { stored_as, nil: has_nil.then_some(nil), number })
    }
}

/// Whether a value of this kind can be made out of nothing, to stand in a field until it is filled.
pub(super) fn has_placeholder(atom: Atom) -> bool {
    !matches!(
        atom,
        Atom::Vector
            | Atom::Table(_)
            | Atom::Closure(..)
            | Atom::Buffer
            | Atom::Pack(_)
            | Atom::Rest(_)
    )
}

fn stored_fields(facts: &mut Facts, id: ClassId) -> Fields {
    let class = facts.peek(id);
    let slots: Vec<_> =
        class.slots.iter().map(|(&slot, &ty)| (slot, ty, class.late.contains(&slot))).collect();
    let is_dictionary = class.is_dictionary;
    let stored = slots.into_iter().filter_map(|(slot, ty, is_late)| {
        let ty = facts.current(ty);
        match slot {
            Slot::List(_) => Some((slot, ty)),
            Slot::AnyField => None,
            Slot::Field(_) if is_dictionary => None,
            _ if !facts.kinds.is_carried(ty) => None,
            _ if is_late && !facts.kinds.any(ty, has_placeholder) => {
                let atoms = [&[Atom::Nil], &*facts.kinds.atoms(ty)].concat();
                Some((slot, facts.kinds.set(&atoms)))
            }
            _ => Some((slot, ty)),
        }
    });
    stored.collect()
}

fn set<S: Sink>(facts: &Facts, ty: Ty, sink: &mut S) -> S::Id {
    let atoms = facts.kinds.atoms(ty);
    match *atoms {
        _ if ty == Ty::BOOL => sink.add(Shape::Bool),
        _ if !facts.kinds.is_carried(ty) => sink.add(Shape::Record(vec![])),
        [atom] => payload(facts, atom, sink),
        _ => {
            let variant = |(index, &atom): (usize, &Atom)| Variant {
                name: numbered(index, atoms.len(), atom.type_name()).into(),
                payload: facts
                    .kinds
                    .has_payload(atom)
                    .then(|| payload(facts, atom, sink))
                    .into_iter()
                    .collect(),
            };
            let variants = atoms.iter().enumerate().map(variant).collect();
            sink.add(Shape::Tagged(variants))
        }
    }
}

fn payload<S: Sink>(facts: &Facts, atom: Atom, sink: &mut S) -> S::Id {
    let shape = match atom {
        Atom::Int(_) => Shape::Int(Int::I64),
        Atom::Float => Shape::F64,
        Atom::Str => Shape::Str,
        Atom::Vector => Shape::Tuple(vec![sink.add(Shape::F32); 3]),
        Atom::Table(class) | Atom::Closure(_, class) => return sink.cell(class),
        Atom::Buffer => return sink.cell(facts.buffers),
        Atom::Rest(item) => return list(facts, item, sink),
        Atom::Pack(pack) => {
            let items = facts.kinds.items(pack);
            let carried = items.iter().filter(|&&item| facts.kinds.is_carried(item));
            match carried.map(|&item| set(facts, item, sink)).collect::<Vec<_>>() {
                items if items.len() == 1 => return items[0],
                items => Shape::Tuple(items),
            }
        }
        _ => unreachable!("{atom:?} has no payload"),
    };
    sink.add(shape)
}

fn list<S: Sink>(facts: &Facts, item: Ty, sink: &mut S) -> S::Id {
    let item = match Packing::of(facts, item) {
        Some(packing) => sink.add(Shape::Int(packing.stored_as)),
        None => set(facts, item, sink),
    };
    sink.add(Shape::List(item))
}

/// A name that sorts by `index` among `count` others, since that is how the IR numbers them.
fn numbered(index: usize, count: usize, name: &str) -> String {
    format!("n{index:0width$}_{name}", width = (count - 1).to_string().len())
}

fn slot_name(facts: &Facts, slot: Slot) -> String {
    match slot {
        Slot::Field(name) | Slot::Hidden(name) | Slot::List(name) => {
            facts.kinds.spell(name).chars().filter(char::is_ascii_alphanumeric).take(32).collect()
        }
        Slot::AnyField | Slot::Capture(_) => "variable".into(),
    }
}

impl Sink for Drafting {
    type Id = DraftId;

    fn add(&mut self, shape: Shape<DraftId>) -> DraftId {
        self.0.add(shape)
    }

    fn cell(&mut self, class: ClassId) -> DraftId {
        self.1[&class]
    }
}

impl Sink for Interning<'_> {
    type Id = TypeId;

    fn add(&mut self, shape: Shape<TypeId>) -> TypeId {
        self.0.intern(shape)
    }

    fn cell(&mut self, class: ClassId) -> TypeId {
        self.1[&class]
    }
}
