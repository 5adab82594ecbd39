//! Limits on work that can grow faster than its input. They count steps, never time.

use crate::normalize::{Link, Piece};
use crate::{Shape, TypeError, TypeErrorKind, Types};

/// The steps that the laws may take on one component, besides those that its size earns.
const LAW_STEPS: usize = 2_000_000;
const LAW_STEPS_PER_EDGE: usize = 32;

pub(crate) struct Budget {
    left: usize,
    limit: usize,
    what: &'static str,
}

impl Budget {
    pub(crate) fn new(limit: usize, what: &'static str) -> Self {
        Self { left: limit, limit, what }
    }

    /// For the laws, on an input with so many edges.
    pub(crate) fn for_laws(edges: usize) -> Self {
        let what = "steps to simplify unions, intersections and generics";
        Self::new(LAW_STEPS + LAW_STEPS_PER_EDGE * edges, what)
    }

    pub(crate) fn for_piece(types: &Types, piece: &Piece) -> Self {
        // The members of a canonical union are flattened into their parent, so they count as its edges.
        let weight = |link: Link| match link.stored().map(|ty| types.shape(ty)) {
            Some(Shape::Union(members) | Shape::Intersection(members)) => members.len(),
            _ => 1,
        };
        Self::for_laws(piece.iter().flat_map(|shape| shape.children().map(weight)).sum())
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), TypeError> {
        let too_large = TypeErrorKind::TooLarge { what: self.what, limit: self.limit };
        self.left = self.left.checked_sub(steps).ok_or(too_large)?;
        Ok(())
    }
}
