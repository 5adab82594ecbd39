//! Rules for terminators: drops the edges that cannot be taken, and notes what the others imply.

use coil_ir::{Compare, Edge, Op, Terminator, Unary, Value};
use coil_types::Shape;
use rustc_hash::FxHashSet;

use super::Simplifier;
use super::range::Range;

impl Simplifier<'_> {
    pub(super) fn fold_terminator(&mut self, terminator: Terminator) -> Terminator {
        match terminator {
            Terminator::Branch(condition, edges) => self.fold_branch(condition, edges),
            Terminator::Switch { on, cases, default } => self.fold_switch(on, cases, default),
            Terminator::Jump(mut edge) => {
                edge.args.iter_mut().for_each(|arg| *arg = self.spell_out(*arg));
                Terminator::Jump(edge)
            }
            other => other,
        }
    }

    /// Writes a variant that is only known from a test as a constant, for jump threading to see.
    fn spell_out(&mut self, value: Value) -> Value {
        match self.atom(value) {
            Some(variant) if matches!(self.shape(value), Shape::Tagged(_)) => {
                self.build(Op::Variant(variant as u32), &[], self.type_of(value))
            }
            _ => value,
        }
    }

    fn fold_branch(&mut self, condition: Value, [yes, no]: [Edge; 2]) -> Terminator {
        if let Some(&[inner]) = self.operands(condition, &Op::Unary(Unary::Not)) {
            return self.fold_branch(inner, [no, yes]);
        }
        if let Some(&[tag, key]) = self.operands(condition, &Op::Compare(Compare::Equal))
            && let (Some(_), Some(key)) = (self.operands(tag, &Op::Tag), self.scalar(key))
        {
            return self.fold_switch(tag, vec![(key, yes)], Some(no));
        }
        let known = self.range(condition).and_then(Range::single);
        if known == Some(1) || self.is_unreachable(&no) {
            return Terminator::Jump(yes);
        }
        if known == Some(0) || self.is_unreachable(&yes) {
            return Terminator::Jump(no);
        }
        self.conditions[yes.to] = Some((condition, Range::only(1)));
        self.conditions[no.to] = Some((condition, Range::only(0)));
        Terminator::Branch(condition, [yes, no])
    }

    fn fold_switch(
        &mut self,
        on: Value,
        mut cases: Vec<(i128, Edge)>,
        mut default: Option<Edge>,
    ) -> Terminator {
        let on = self.operands(on, &Op::Tag).map_or(on, |union| union[0]);
        let Some(range) = self.range(on) else { return Terminator::Switch { on, cases, default } };
        cases.retain(|&(key, _)| range.contains(Range::only(key)));
        let keys: FxHashSet<i128> = cases.iter().map(|&(key, _)| key).collect();
        let rest = range.trim(|key| keys.contains(&key));
        default = default.filter(|edge| !keys.contains(&rest.low) && !self.is_unreachable(edge));
        cases.retain(|(_, edge)| !self.is_unreachable(edge));
        if let Some(last) = rest.single() {
            cases.extend(default.take().map(|edge| (last, edge)));
        }
        for (key, edge) in &cases {
            self.conditions[edge.to] = Some((on, Range::only(*key)));
        }
        if let Some(edge) = &default {
            self.conditions[edge.to] = Some((on, rest));
        }
        if cases.len() + usize::from(default.is_some()) > 1 {
            return Terminator::Switch { on, cases, default };
        }
        let only = cases.pop().map(|(_, edge)| edge).or(default);
        only.map_or(Terminator::Unreachable, Terminator::Jump)
    }

    /// Whether an edge of a choice, which leads to a block that is still to be visited, is never taken.
    fn is_unreachable(&self, edge: &Edge) -> bool {
        let target = &self.function.blocks[edge.to];
        target.insts.is_empty() && target.terminator == Terminator::Unreachable
    }
}
