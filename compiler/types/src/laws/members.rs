//! An index of the members of a union or an intersection.
//!
//! Holding a type against every member would make wide sets quadratic. But a singleton is above only
//! itself, and a table only above those that have all its properties, with the same type where one is
//! mutable. So each member is filed under the rarest thing that its subtypes must share with it.

use rustc_hash::FxHashMap;

use super::subtype::Subtyping;
use crate::normalize::Link;
use crate::{Access, Name, Shape};

/// Members are given by their position in the set.
#[derive(Default)]
pub(super) struct Members {
    count: usize,
    leaves: FxHashMap<Link, Vec<usize>>,
    by_mark: FxHashMap<Mark, Vec<usize>>,
    by_place: FxHashMap<Place, Vec<usize>>,
    unfiled: Vec<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Place {
    Property(Name),
    Indexer,
    FirstParameter,
}

/// A place, and the type that it is pinned to. Where a type and its subtype both have a pin, they agree.
type Mark = (Place, Option<Link>);

impl Members {
    pub(super) fn new(subtyping: &mut Subtyping<'_>, members: &[Link]) -> Self {
        let marks: Vec<Vec<Mark>> =
            members.iter().map(|&member| marks(subtyping, member)).collect();
        let mut counts = FxHashMap::<&Mark, usize>::default();
        marks.iter().flatten().for_each(|mark| *counts.entry(mark).or_default() += 1);

        let mut index = Self { count: members.len(), ..Self::default() };
        for (position, &member) in members.iter().enumerate() {
            if let Some(mark) = marks[position].iter().min_by_key(|mark| counts[mark]) {
                index.by_mark.entry(mark.clone()).or_default().push(position);
                index.by_place.entry(mark.0.clone()).or_default().push(position);
            } else if is_leaf(&subtyping.shape(member)) {
                index.leaves.entry(member).or_default().push(position);
            } else {
                index.unfiled.push(position);
            }
        }
        index
    }

    /// The members that may be supertypes of a type that is neither empty nor a union.
    pub(super) fn possibly_above(&self, subtyping: &mut Subtyping<'_>, sub: Link) -> Vec<usize> {
        if let Shape::Intersection(_) = *subtyping.shape(sub) {
            return (0..self.count).collect();
        }
        let mut lists = vec![Some(&self.unfiled), self.leaves.get(&sub)];
        for mark in marks(subtyping, sub) {
            match mark {
                (place, None) => lists.push(self.by_place.get(&place)),
                mark => lists.extend([self.by_mark.get(&mark), self.by_mark.get(&(mark.0, None))]),
            }
        }
        lists.into_iter().flatten().flatten().copied().collect()
    }
}

fn is_leaf(shape: &Shape<Link>) -> bool {
    match shape {
        Shape::Opaque { args, .. } => args.is_empty(),
        _ => matches!(shape, Shape::Singleton(_)),
    }
}

fn marks(subtyping: &mut Subtyping<'_>, link: Link) -> Vec<Mark> {
    let shape = subtyping.shape(link);
    let places: Vec<(Place, Access<Link>)> = match &*shape {
        Shape::Table(table) => {
            let named =
                table.properties.iter().map(|p| (Place::Property(p.name.clone()), p.access));
            named.chain(table.indexer.map(|indexer| (Place::Indexer, indexer.access))).collect()
        }
        Shape::Signature(signature) => {
            let read = signature.params.items.first().copied();
            vec![(Place::FirstParameter, Access { read, write: None })]
        }
        _ => Vec::new(),
    };
    places.into_iter().map(|(place, access)| (place, pin(subtyping, access))).collect()
}

fn pin(subtyping: &mut Subtyping<'_>, access: Access<Link>) -> Option<Link> {
    let read = access.read.filter(|&read| subtyping.is_canonical(read))?;
    match &*subtyping.shape(read) {
        Shape::Singleton(_) => Some(read),
        // These may be subtypes of a singleton.
        Shape::Union(_) | Shape::Intersection(_) | Shape::Never => None,
        _ => (access.write == Some(read)).then_some(read),
    }
}
