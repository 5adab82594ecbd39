//! Comparisons of a wide union's tag with a string.
//!
//! Narrowing in general builds the union of what is left, so a test for each of n members would
//! take n² steps. Here what is left is a set of bits, and becomes a type only if it is read.

use std::rc::Rc;

use coil_types::Name;
use fixedbitset::FixedBitSet;

use super::conditions::Branches;
use super::flow::{Fact, Place};
use super::survey::field_access;
use crate::ast::{ExprId, ExprKind};
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::{Origin, Ty};

/// A place that holds some members of a wide union, parted by a test.
struct Split {
    place: Place,
    union: Ty,
    equal: FixedBitSet,
    others: FixedBitSet,
}

impl Checker<'_, '_> {
    /// The ways on from `subject == tag`, if that picks members of a wide union.
    pub(super) fn compare_wide_tag(&mut self, subject: ExprId, tag: ExprId) -> Option<Branches> {
        let ExprKind::String(tag) = &self.ast[tag].kind else { return None };
        self.place(subject)?;
        let mut splits = vec![];
        let value = self.stored_in(subject);
        if let Some((object, name)) = field_access(self.ast, value)
            && (value == subject || self.is_constant(object))
        {
            splits.extend(self.split(object, Some(&name), tag));
            if splits.is_empty() && self.infers_as_union(object) {
                return None;
            }
        }
        if splits.is_empty() || value != subject {
            splits.push(self.split(subject, None, tag)?);
        }
        let (mut truthy, mut falsy) = (self.code.flow.clone(), self.code.flow.clone());
        let is_exhaustive = splits.iter().any(|split| split.others.is_clear());
        for Split { place, union, equal, others } in splits {
            let fact = |members| Fact { ty: union, is_firm: true, members: Some(Rc::new(members)) };
            truthy.facts.insert(place.clone(), fact(equal));
            falsy.facts.insert(place, fact(others));
        }
        Some(Branches { ty: Ty::BOOLEAN, truthy, falsy, is_exhaustive })
    }

    /// The type that a fact states.
    pub(super) fn stated(&mut self, fact: &Fact) -> Ty {
        let Some(members) = fact.members.as_ref().filter(|members| !members.is_full()) else {
            return fact.ty;
        };
        let Some(wide) = self.wide(fact.ty) else { return fact.ty };
        let members = members.ones().map(|position| wide.members[position]).collect();
        self.graph.new_union(members, Origin::Written)
    }

    fn infers_as_union(&mut self, place: ExprId) -> bool {
        let ty = self.infer(place, None);
        self.leaves(ty).len() > 1
    }

    fn split(&mut self, holder: ExprId, field: Option<&Name>, tag: &[u8]) -> Option<Split> {
        let place = self.place(holder)?;
        let (union, members) = match self.code.flow.facts.get(&place) {
            Some(fact) => (fact.ty, fact.members.clone()),
            None => (self.infer(holder, None), None),
        };
        let wide = self.wide(union).filter(|it| field.is_none() || it.kinds == Kinds::TABLE)?;
        let (positions, count) = (wide.tagged(field, tag)?, wide.members.len());
        let mut equal = FixedBitSet::with_capacity(count);
        let mut others = members.as_deref().cloned().unwrap_or_else(|| {
            let mut all = equal.clone();
            all.insert_range(..);
            all
        });
        for &position in positions {
            equal.set(position, others.contains(position));
            others.remove(position);
        }
        Some(Split { place, union, equal, others })
    }
}
