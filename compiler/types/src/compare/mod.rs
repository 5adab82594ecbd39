//! Where two types differ, or why they are equal, as values for a front end to word.

mod path;
mod proof;

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Draft, DraftId, Name, Shape, TypeError, TypeId, Types};
use path::shortest_difference;
pub use path::{Difference, Path, Step};
pub use proof::{Law, Match, Proof};

/// How two types compare.
#[derive(Clone, Debug)]
pub enum Comparison {
    /// They are one type, for these reasons.
    Equal(Proof),
    /// They part here.
    Different(Difference<TypeId>),
}

impl Types {
    /// Compares two nodes of a draft, which holds types as they were written.
    pub fn compare(
        &mut self,
        draft: &Draft,
        left: DraftId,
        right: DraftId,
    ) -> Result<Comparison, TypeError> {
        let (left, right) = (draft.own(left)?, draft.own(right)?);
        let normalized = self.normalize(draft)?;
        Ok(match self.difference(normalized[left], normalized[right]) {
            Some(difference) => Comparison::Different(difference),
            None => Comparison::Equal(proof::prove(self, draft, &normalized, left, right)),
        })
    }

    /// The nearest place where two types have different constructors, unless they are equal.
    ///
    /// # Panics
    ///
    /// If an id comes from another table, for which [`Types::get`] gives `None`.
    pub fn difference(&self, left: TypeId, right: TypeId) -> Option<Difference<TypeId>> {
        let mut assumed = Assumptions::default();
        shortest_difference(left, right, |left, right| match assumed.add(left, right) {
            true => self.paired_children(left, right),
            false => Some(Vec::new()),
        })
    }

    /// The children that must be equal for two types to be, or `None` if they differ on the outside.
    fn paired_children(
        &self,
        left: TypeId,
        right: TypeId,
    ) -> Option<Vec<(Option<Step>, TypeId, TypeId)>> {
        match (self.shape(left), self.shape(right)) {
            (Shape::Union(a), Shape::Union(b))
            | (Shape::Intersection(a), Shape::Intersection(b)) => self.paired_members(a, b),
            (a, b) if a.map(drop) == b.map(drop) => {
                let pairs = path::steps(a).into_iter().zip(a.children().zip(b.children()));
                Some(pairs.map(|(step, (a, b))| (Some(step), a, b)).collect())
            }
            _ => None,
        }
    }

    /// Leaves out the members that two sets share, and pairs the rest if their names agree.
    fn paired_members(
        &self,
        left: &[TypeId],
        right: &[TypeId],
    ) -> Option<Vec<(Option<Step>, TypeId, TypeId)>> {
        let own = |members: &[TypeId], others: &[TypeId]| {
            let others: FxHashSet<&TypeId> = others.iter().collect();
            let own: Vec<TypeId> =
                members.iter().filter(|m| !others.contains(m)).copied().collect();
            let mut named: Vec<_> = self.member_names(&own).into_iter().zip(own).collect();
            named.sort_by(|a, b| a.0.cmp(&b.0));
            named
        };
        let (left_own, right_own) = (own(left, right), own(right, left));
        let names_agree = left_own.iter().map(|m| &m.0).eq(right_own.iter().map(|m| &m.0));
        let pairs = left_own.into_iter().zip(right_own);
        names_agree.then(|| {
            pairs.map(|((name, a), (_, b))| (self.member_step(left, name), a, b)).collect()
        })
    }

    /// The step into a member of a set. That into the value of an optional goes without saying.
    fn member_step(&self, members: &[TypeId], name: Name) -> Option<Step> {
        let is_optional = members.len() == 2 && members.contains(&self.nil());
        (!is_optional).then_some(Step::Member(name))
    }
}

/// The pairs taken to be equal so far, closed under transitivity as in Hopcroft and Karp's test (1971).
/// A search that skips such pairs visits fewer of them than there are nodes, and still finds the nearest
/// difference.
struct Assumptions<T> {
    parents: FxHashMap<T, T>,
}

impl<T> Default for Assumptions<T> {
    fn default() -> Self {
        Self { parents: FxHashMap::default() }
    }
}

impl<T: Copy + Eq + Hash> Assumptions<T> {
    /// Whether the pair is news.
    fn add(&mut self, a: T, b: T) -> bool {
        let (a, b) = (self.leader(a), self.leader(b));
        if a != b {
            self.parents.insert(a, b);
        }
        a != b
    }

    fn leader(&mut self, mut node: T) -> T {
        while let Some(&parent) = self.parents.get(&node) {
            let grandparent = self.parents.get(&parent).copied().unwrap_or(parent);
            self.parents.insert(node, grandparent);
            node = grandparent;
        }
        node
    }
}
