//! Chooses a block by the value of an integer: with compares, a jump table or a binary search.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};
use rustc_hash::FxHashMap;

use super::emitter::{Emitter, Slots};

/// Up to this many compares in a row beat an indirect jump.
const MOST_COMPARES: usize = 4;
/// Up to this many conditional moves beat a branch.
const MOST_SELECTS: usize = 2;
/// A table may have this many entries for each case.
const MOST_SPARSENESS: u64 = 8;

/// The values from `first` to `last`, zero-extended, lead to `to`.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub(super) first: u64,
    pub(super) last: u64,
    pub(super) to: Block,
}

impl Case {
    pub(super) fn one(value: u64, to: Block) -> Self {
        Self { first: value, last: value, to }
    }
}

impl Emitter<'_> {
    /// Ends the block. Without a default, the value is known to be in one of the cases.
    pub(super) fn dispatch(&mut self, on: Value, mut cases: Vec<Case>, default: Option<Block>) {
        cases.sort_by_key(|case| case.first);
        cases.dedup_by(|next, kept| {
            let joins = next.to == kept.to && (default.is_none() || kept.last + 1 == next.first);
            kept.last = if joins { next.last } else { kept.last };
            joins
        });
        let mut counts = FxHashMap::<Block, usize>::default();
        cases.iter().for_each(|case| *counts.entry(case.to).or_default() += 1);
        let commonest = cases.iter().map(|case| case.to).max_by_key(|to| counts[to]);
        let Some(default) = default.or(commonest) else {
            return self.unreachable();
        };
        cases.retain(|case| case.to != default);
        self.search(on, &cases, default);
    }

    /// One of two rows of values, without a branch, if they differ in just a few integers.
    pub(super) fn select(
        &mut self,
        condition: Value,
        yes: &[Value],
        no: &[Value],
    ) -> Option<Slots> {
        let differing: Slots =
            yes.iter().zip(no).filter(|(a, b)| a != b).map(|(&a, _)| a).collect();
        if differing.len() > MOST_SELECTS || differing.iter().any(|&a| self.type_of(a).is_float()) {
            return None;
        }
        let choose = |(&a, &b)| if a == b { a } else { self.b.ins().select(condition, a, b) };
        Some(yes.iter().zip(no).map(choose).collect())
    }

    /// Whether an integer is from `first` to `last`.
    pub(super) fn is_between(&mut self, value: Value, first: u64, last: u64) -> Value {
        if first == last {
            return self.compare(IntCC::Equal, value, first);
        }
        let distance = self.offset(value, (first as i64).wrapping_neg());
        self.compare(IntCC::UnsignedLessThanOrEqual, distance, last - first)
    }

    fn search(&mut self, on: Value, cases: &[Case], default: Block) {
        if cases.len() <= MOST_COMPARES {
            for case in cases {
                let found = self.is_between(on, case.first, case.last);
                self.leave_if(found, case.to);
            }
            return self.jump(default, &[]);
        }
        if cases[cases.len() - 1].last - cases[0].first < MOST_SPARSENESS * cases.len() as u64 {
            return self.jump_table(on, cases, default);
        }
        let (lower, upper) = cases.split_at(cases.len() / 2);
        let (is_upper, upper_block) = (
            self.compare(IntCC::UnsignedGreaterThanOrEqual, on, upper[0].first),
            self.b.create_block(),
        );
        self.leave_if(is_upper, upper_block);
        self.search(on, lower, default);
        self.b.switch_to_block(upper_block);
        self.search(on, upper, default);
    }

    fn jump_table(&mut self, on: Value, cases: &[Case], default: Block) {
        // A few more entries are cheaper than a subtraction.
        let base = if cases[0].first <= MOST_SPARSENESS { 0 } else { cases[0].first };
        let mut targets = vec![default; (cases[cases.len() - 1].last - base) as usize + 1];
        for case in cases {
            targets[(case.first - base) as usize..=(case.last - base) as usize].fill(case.to);
        }
        let index = self.offset(on, (base as i64).wrapping_neg());
        if self.type_of(index).bits() > 32 {
            let beyond =
                self.compare(IntCC::UnsignedGreaterThanOrEqual, index, targets.len() as u64);
            self.leave_if(beyond, default);
        }
        let index = self.resize(index, I32);
        let dfg = &mut self.b.func.dfg;
        let entries: Vec<_> = targets.into_iter().map(|block| dfg.block_call(block, &[])).collect();
        let table = JumpTableData::new(dfg.block_call(default, &[]), &entries);
        let table = self.b.create_jump_table(table);
        self.b.ins().br_table(index, table);
    }
}
