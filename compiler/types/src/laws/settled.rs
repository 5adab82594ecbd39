//! The nodes that no law can change, as their own constructors and those of their children show.
//!
//! Most unions that people write are such: `T?`, `"north" | "south"`, or tables with a `kind`. A
//! component made of settled nodes alone goes straight to refinement.

use rustc_hash::FxHashSet;

use super::kind::is_definite;
use super::required_children;
use crate::normalize::Link;
use crate::{Literal, Pack, Shape, Table, Tail, TypeId, Types};

/// Whether no law applies to a shape, as long as the nodes of `piece` keep their constructors.
pub(crate) fn is_settled<T: Copy + Into<Link>>(
    types: &Types,
    piece: &[Shape<Link>],
    shape: &Shape<T>,
) -> bool {
    let spreads = |pack: &Pack<T>| matches!(pack.tail, Tail::Spread(_));
    let is_never =
        |child: T| child.into().stored().is_some_and(|ty| *types.shape(ty) == Shape::Never);
    match shape {
        Shape::Union(members) => are_apart(types, piece, members),
        Shape::Intersection(_) | Shape::Negation(_) => false,
        Shape::Table(_) => !required_children(shape).any(is_never),
        Shape::Signature(it) => {
            it.generics.is_empty() && !spreads(&it.params) && !spreads(&it.results)
        }
        Shape::Pack(pack) => !spreads(pack),
        _ => true,
    }
}

/// A union of canonical types as one flat set, if no other law then applies.
pub(crate) fn joined(types: &Types, shape: &Shape<TypeId>) -> Option<Shape<TypeId>> {
    let Shape::Union(parts) = shape else { return None };
    let mut members = FxHashSet::default();
    for &part in parts {
        match types.shape(part) {
            Shape::Union(inner) => members.extend(inner),
            _ => _ = members.insert(part),
        }
    }
    let mut members = Vec::from_iter(members);
    members.sort_unstable();
    are_apart(types, &[], &members).then_some(Shape::Union(members))
}

/// Members with different marks neither merge nor absorb each other, but for a string and `Str`.
#[derive(PartialEq, Eq, Hash)]
enum Mark {
    Boolean,
    Function,
    Str,
    /// Any other scalar.
    Scalar(Link),
}

/// Whether these are two or more members, none of which overlaps another.
fn are_apart<T: Copy + Into<Link>>(types: &Types, piece: &[Shape<Link>], members: &[T]) -> bool {
    let mut union =
        Union { types, marks: FxHashSet::default(), has_string: false, tables: Vec::new() };
    let are_distinct = members.iter().all(|&member| match member.into() {
        Link::Local(node) => union.add(member.into(), &piece[node as usize]),
        Link::Stored(ty) => union.add(member.into(), types.shape(ty)),
    });
    members.len() > 1
        && are_distinct
        && !(union.has_string && union.marks.contains(&Mark::Str))
        && have_tags(&union.tables)
}

/// The members of a union that have been seen so far.
struct Union<'a> {
    types: &'a Types,
    marks: FxHashSet<Mark>,
    /// Whether one is a string singleton.
    has_string: bool,
    tables: Vec<Tags<'a>>,
}

/// The properties of a table that give a singleton, sorted by name.
type Tags<'a> = Vec<(&'a str, TypeId)>;

impl<'a> Union<'a> {
    /// Whether the member may be apart from the others.
    fn add<T: Copy + Into<Link>>(&mut self, member: Link, shape: &'a Shape<T>) -> bool {
        self.has_string |= matches!(shape, Shape::Singleton(Literal::Str(_)));
        let mark = match shape {
            Shape::Table(table) => {
                self.tables.push(tags(self.types, table));
                return true;
            }
            Shape::Bool | Shape::Singleton(Literal::Bool(_)) => Mark::Boolean,
            Shape::Signature(_) => Mark::Function,
            Shape::Str => Mark::Str,
            _ => Mark::Scalar(member),
        };
        is_definite(shape) && self.marks.insert(mark)
    }
}

fn tags<'a, T: Copy + Into<Link>>(types: &Types, table: &'a Table<T>) -> Tags<'a> {
    let reads = table.properties.iter();
    let reads = reads.filter_map(|it| Some((&*it.name, it.access.read?.into().stored()?)));
    reads.filter(|&(_, ty)| matches!(types.shape(ty), Shape::Singleton(_))).collect()
}

/// Whether one property tells all these tables apart.
fn have_tags(tables: &[Tags<'_>]) -> bool {
    let tells_apart = |&(name, _): &(&str, TypeId)| {
        let mut seen = FxHashSet::default();
        tables.iter().all(|tags| {
            tags.binary_search_by_key(&name, |it| it.0).is_ok_and(|at| seen.insert(tags[at].1))
        })
    };
    tables.len() < 2 || tables[0].iter().any(tells_apart)
}
