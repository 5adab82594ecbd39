//! Drops from a union the subtypes of other members, and from an intersection the supertypes.
//!
//! Trying every pair is quadratic, so an index gives each member the few that could be its subtypes:
//! a singleton has none, and those of a table have all its properties.

use rustc_hash::FxHashMap;

use super::subtype::Subtyping;
use crate::normalize::Link;
use crate::{Access, Name, Shape, Table, TypeError};

/// The union or intersection without its needless members, if it has any.
pub(super) fn absorb(
    subtyping: &mut Subtyping<'_>,
    shape: &Shape<Link>,
) -> Result<Option<Shape<Link>>, TypeError> {
    let (Shape::Union(members) | Shape::Intersection(members)) = shape else { return Ok(None) };
    let is_union = matches!(shape, Shape::Union(_));
    let index = Index::new(subtyping, members);
    let mut dropped = vec![false; members.len()];
    for sup in 0..members.len() {
        for sub in index.possible_subtypes(subtyping, members[sup]) {
            // Of two members that are subtypes of each other, either may stay: they end up bisimilar.
            if sub != sup
                && !dropped[sub]
                && !dropped[sup]
                && subtyping.holds(members[sub], members[sup])?
            {
                dropped[if is_union { sub } else { sup }] = true;
            }
        }
    }
    let kept: Vec<Link> = (0..members.len()).filter(|&i| !dropped[i]).map(|i| members[i]).collect();
    let is_smaller = kept.len() < members.len();
    let set = if is_union { Shape::Union } else { Shape::Intersection };
    Ok(is_smaller.then_some(set(kept)))
}

/// A property by name, or the indexer.
type Place = Option<Name>;

/// The members of a set, by position.
#[derive(Default)]
struct Index {
    count: usize,
    intersections: Vec<usize>,
    by_place: FxHashMap<Place, Vec<usize>>,
    /// The tables with a place, by the type that it is pinned to.
    by_pin: FxHashMap<(Place, Option<Link>), Vec<usize>>,
}

impl Index {
    fn new(subtyping: &mut Subtyping<'_>, members: &[Link]) -> Self {
        let mut index = Self { count: members.len(), ..Self::default() };
        for (position, &member) in members.iter().enumerate() {
            match &*subtyping.shape(member) {
                Shape::Intersection(_) => index.intersections.push(position),
                Shape::Table(table) => {
                    for (place, access) in places(table) {
                        index.by_place.entry(place.clone()).or_default().push(position);
                        index
                            .by_pin
                            .entry((place, pin(subtyping, access)))
                            .or_default()
                            .push(position);
                    }
                }
                _ => {}
            }
        }
        index
    }

    fn possible_subtypes(&self, subtyping: &mut Subtyping<'_>, sup: Link) -> Vec<usize> {
        let narrowed = match &*subtyping.shape(sup) {
            Shape::Singleton(_) => Some([&[][..], &[]]),
            Shape::Opaque { args, .. } if args.is_empty() && sup.stored().is_some() => {
                Some([&[][..], &[]])
            }
            Shape::Table(table) => places(table)
                .map(|(place, access)| self.with_place(place, pin(subtyping, access)))
                .min_by_key(|[a, b]| a.len() + b.len()),
            _ => None,
        };
        match narrowed {
            Some([a, b]) => [a, b, &self.intersections].concat(),
            None => (0..self.count).collect(),
        }
    }

    fn with_place(&self, place: Place, pin: Option<Link>) -> [&[usize]; 2] {
        let pinned_to = |pin| self.by_pin.get(&(place.clone(), pin)).map_or(&[][..], Vec::as_slice);
        match pin {
            Some(_) => [pinned_to(pin), pinned_to(None)],
            None => [&self.by_place[&place], &[]],
        }
    }
}

fn places(table: &Table<Link>) -> impl Iterator<Item = (Place, Access<Link>)> {
    let named =
        table.properties.iter().map(|property| (Some(property.name.clone()), property.access));
    named.chain(table.indexer.map(|indexer| (None, indexer.access)))
}

/// The type of a place, if a table can be a subtype of another only when their pins agree.
fn pin(subtyping: &mut Subtyping<'_>, access: Access<Link>) -> Option<Link> {
    let read = access.read.filter(|&read| subtyping.is_canonical(read))?;
    match &*subtyping.shape(read) {
        Shape::Singleton(_) => Some(read),
        Shape::Union(_) | Shape::Intersection(_) | Shape::Never => None,
        _ => (access.write == Some(read)).then_some(read),
    }
}
