//! The laws of unions and intersections, as rewrites in the e-graph.
//!
//! After them, equivalent types are bisimilar, so refinement can finish the job. Each pass reads one
//! state of the graph and applies all its rewrites at the end, so the order of nodes does not matter.
//!
//! 1. [`flatten`] makes every connective a union of intersections of atoms, and merges tables.
//! 2. Tables that must hold a value of an empty type become `Never`. If any did, 1 runs again.
//! 3. [`absorb`] drops the members that [`subtype`] finds needless, also through cycles.

mod dnf;
mod flatten;
mod kind;
mod members;
mod settled;
mod subtype;

use egg::Id;

use crate::budget::Budget;
use crate::normalize::egraph::Graph;
use crate::normalize::{Link, Piece};
use crate::{Shape, TypeError, TypeId, Types};
use members::Members;
pub(crate) use settled::{is_settled, joined};
use subtype::Subtyping;

/// A piece to which no law applies, and what each node of the old piece became.
pub(crate) fn apply(
    types: &mut Types,
    piece: Piece,
    budget: &mut Budget,
) -> Result<(Piece, Vec<Link>), TypeError> {
    let (mut graph, roots) = Graph::load(piece);
    if roots.len() > 1 {
        graph.minimize(types, &roots);
    }
    let (mut piece, mut classes, _) = graph.reachable(&roots);
    loop {
        let open: Vec<Id> = unsettled(types, &piece).map(|node| classes[node]).collect();
        flatten::flatten(types, &mut graph, &open, budget)?;
        (piece, classes, _) = graph.reachable(&roots);
        let empty = empty_nodes(types, &piece);
        if empty.is_empty() {
            break;
        }
        let never = graph.stored(types.insert(Shape::Never));
        empty.into_iter().for_each(|node| graph.rewrite(classes[node], never));
        (piece, classes, _) = graph.reachable(&roots);
    }

    let mut subtyping = Subtyping::new(types, &piece, budget);
    let mut rewrites = Vec::new();
    for node in unsettled(types, &piece) {
        if let Some(smaller) = absorb(&mut subtyping, &piece[node])? {
            let smaller: Shape<Id> = smaller.map(|link| match link {
                Link::Local(node) => classes[node as usize],
                Link::Stored(ty) => graph.stored(ty),
            });
            rewrites.push((classes[node], add_set(&mut graph, smaller)));
        }
    }
    rewrites.into_iter().for_each(|(old, new)| graph.rewrite(old, new));
    let (piece, _, roots) = graph.reachable(&roots);
    Ok((piece, roots))
}

impl Types {
    /// Whether every value of `sub` can stand for one of `sup`. This is the relation by which unions
    /// absorb their members: `Any` is only a top type, and an optional property must be there.
    pub fn is_subtype(&self, sub: TypeId, sup: TypeId) -> Result<bool, TypeError> {
        let (sub, sup) = (self.own(sub)?, self.own(sup)?);
        // An index of a wide union would cost far more than this one question.
        if let (inner, Shape::Union(members)) = (self.shape(sub), self.shape(sup))
            && kind::is_scalar(inner)
            && members.iter().all(|&member| kind::is_definite(self.shape(member)))
        {
            return Ok(members.iter().any(|&member| kind::contains(self.shape(member), inner)));
        }
        let mut budget = Budget::for_laws(0);
        Subtyping::new(self, &[], &mut budget).holds(Link::Stored(sub), Link::Stored(sup))
    }
}

fn unsettled(types: &Types, piece: &Piece) -> impl Iterator<Item = usize> {
    (0..piece.len()).filter(|&node| !is_settled(types, piece, &piece[node]))
}

/// A union without the subtypes of other members, or an intersection without the supertypes, if it has any.
fn absorb(
    subtyping: &mut Subtyping<'_>,
    shape: &Shape<Link>,
) -> Result<Option<Shape<Link>>, TypeError> {
    let (Shape::Union(members) | Shape::Intersection(members)) = shape else { return Ok(None) };
    let is_union = matches!(shape, Shape::Union(_));
    let index = Members::new(subtyping, members);
    let mut kept = vec![true; members.len()];
    for sub in 0..members.len() {
        for sup in index.possibly_above(subtyping, members[sub]) {
            // Of two members that are subtypes of each other, either may stay: they end up bisimilar.
            if sub != sup
                && kept[sub]
                && kept[sup]
                && subtyping.holds(members[sub], members[sup])?
            {
                kept[if is_union { sub } else { sup }] = false;
            }
        }
    }
    let set = if is_union { Shape::Union } else { Shape::Intersection };
    let smaller = || set((0..members.len()).filter(|&it| kept[it]).map(|it| members[it]).collect());
    Ok(kept.contains(&false).then(smaller))
}

/// Adds a union or an intersection; one of a single member is that member.
fn add_set(graph: &mut Graph, set: Shape<Id>) -> Id {
    match &set {
        Shape::Union(members) | Shape::Intersection(members) if members.len() == 1 => members[0],
        _ => graph.add(set),
    }
}

/// The children that must all have values for a type to have any.
fn required_children<T: Copy>(shape: &Shape<T>) -> impl Iterator<Item = T> {
    let (properties, members) = match shape {
        Shape::Table(table) => (&table.properties[..], &[][..]),
        Shape::Intersection(members) => (&[][..], &members[..]),
        _ => (&[][..], &[][..]),
    };
    properties.iter().filter_map(|it| it.access.read).chain(members.iter().copied())
}

/// The nodes that have no values. A cycle alone does not make one empty, as a table can hold itself.
fn empty_nodes(types: &Types, piece: &Piece) -> Vec<usize> {
    let mut empty = Vec::new();
    let mut dependents = vec![Vec::new(); piece.len()];
    // How many more of its children must prove empty before a node is.
    let mut missing = Vec::with_capacity(piece.len());
    for (node, shape) in piece.iter().enumerate() {
        let (children, mut needed) = match shape {
            Shape::Union(members) => (members.clone(), members.len() as isize),
            _ => (required_children(shape).collect(), 1),
        };
        for child in children {
            match child {
                Link::Local(child) => dependents[child as usize].push(node),
                Link::Stored(ty) => needed -= isize::from(*types.shape(ty) == Shape::Never),
            }
        }
        missing.push(needed);
        empty.extend((needed <= 0).then_some(node));
    }
    let mut done = 0;
    while let Some(&node) = empty.get(done) {
        done += 1;
        for &dependent in &dependents[node] {
            missing[dependent] -= 1;
            empty.extend((missing[dependent] == 0).then_some(dependent));
        }
    }
    empty
}
