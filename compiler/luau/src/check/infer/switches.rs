//! Chains of `elseif` that compare one tag with one string after another.
//!
//! Narrowing arm by arm goes over what is left of the union each time, which is quadratic. So a long
//! chain sorts the members by their tags once, and each arm looks its own up.

use coil_types::{Literal, Shape};
use indexmap::IndexMap;

use super::flow::{Fact, Flow, Place};
use super::survey::field_access;
use crate::ast::{BinaryOp, Block, Bytes, ExprId, ExprKind};
use crate::check::Checker;
use crate::graph::{Origin, Ty};

const SHORTEST_SWITCH: usize = 32;

impl Checker<'_, '_> {
    /// Checks the arms of an `if` that is such a chain, and leaves the flow at its `else`.
    ///
    /// Gives the flow after the arms, and whether they cover every member.
    pub(super) fn switch(&mut self, arms: &[(ExprId, Block)]) -> Option<(Flow, bool)> {
        let (subject, tags) = self.compared_tags(arms).filter(|_| arms.len() >= SHORTEST_SWITCH)?;
        let field = field_access(self.ast, subject);
        self.infer(subject, None);
        let holder = field.as_ref().map_or(subject, |&(object, _)| object);
        let (place, whole) = (self.place(holder)?, self.values.exprs[holder]);
        let mut cases = IndexMap::<Bytes, Vec<Ty>>::new();
        for member in self.leaves(whole) {
            let tag = field.as_ref().map_or(Some(member), |(_, name)| self.lookup(member, name))?;
            let tag = self.view(tag);
            let Some(Shape::Singleton(Literal::Str(tag))) = self.graph.shape(tag) else {
                return None;
            };
            cases.entry(tag.clone()).or_default().push(member);
        }
        let (entry, mut after) = (self.code.flow.clone(), Flow::dead());
        for (tag, (_, block)) in tags.iter().zip(arms) {
            let assumed = self.assume(&place, cases.swap_remove(tag).unwrap_or_default());
            self.block(block);
            let mut end = std::mem::replace(&mut self.code.flow, entry.clone());
            // Joining what each arm knows of the holder would be quadratic again.
            if let Some(fact) = end.facts.get_mut(&place).filter(|fact| fact.ty == assumed) {
                fact.ty = whole;
            }
            after = self.join(after, end);
        }
        let is_exhaustive = cases.is_empty();
        self.assume(&place, cases.into_values().flatten().collect());
        Some((after, is_exhaustive))
    }

    /// The place that every condition compares, and the strings that it is compared with.
    fn compared_tags(&self, arms: &[(ExprId, Block)]) -> Option<(ExprId, Vec<Bytes>)> {
        let (mut subject, mut tags) = (None, vec![]);
        for &(condition, _) in arms {
            let ExprKind::Binary { op: BinaryOp::Equal, left, right } = self.ast[condition].kind
            else {
                return None;
            };
            let ExprKind::String(tag) = &self.ast[right].kind else { return None };
            if self.place(*subject.get_or_insert(left))? != self.place(left)? {
                return None;
            }
            tags.push(tag.clone());
        }
        Some((subject?, tags))
    }

    fn assume(&mut self, place: &Place, members: Vec<Ty>) -> Ty {
        let ty = self.graph.new_union(members, Origin::Written);
        self.code.flow.facts.insert(place.clone(), Fact { ty, is_firm: true });
        ty
    }
}
