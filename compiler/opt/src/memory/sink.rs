//! Moves instructions down to where their results are needed.
//!
//! A cell that only one branch uses is built there. A field is loaded on the path that wants it. An
//! update of a sequence waits until the old sequence has been read, and so finds it unshared.

use coil_ir::{Block, Dominators, Function, Inst, Op, Overflow, Sequence, Value};
use rustc_hash::FxHashMap;

use crate::edit::{is_loop_header, is_pure, is_update, predecessors, terminator_uses, use_counts};
use crate::memory::Rules;
use crate::memory::holders::{Holder, Holders};
use crate::memory::roles::{is_barrier, is_constructor};
use crate::table::{Table, handle, handles};

pub(super) fn run(function: &mut Function, rules: &Rules<'_>) {
    let holders = Holders::of_function(function, rules);
    let (counts, types) = (use_counts(function), function.values.clone());
    let is_lent = |value| holders.root(value) != Holder::Itself && !holders.is_fragile(value);
    sink(function, |inst| match inst.op {
        Op::Payload { .. } | Op::Field(_) | Op::Sequence(Sequence::Get) => {
            if is_lent(inst.args[0]) { Mobility::Free } else { Mobility::UpToBarrier }
        }
        _ if is_constructor(inst) => Mobility::IntoBranch,
        // It releases an item, which a later update may be waiting to own.
        Op::Sequence(Sequence::Set) if rules.storage.is_counted(types[inst.args[2]]) => {
            Mobility::UpToBarrier
        }
        _ if is_update(&inst.op) && is_pure(&inst.op) => {
            if counts[inst.args[0]] > 1 {
                Mobility::Free
            } else {
                Mobility::IntoBranch
            }
        }
        Op::Compare(_) | Op::Unary(_) | Op::Convert | Op::Arithmetic(_, Overflow::Wrap) => {
            Mobility::IntoBranch
        }
        _ => Mobility::Fixed,
    });
}

/// How far an instruction may move.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mobility {
    Fixed,
    /// To the start of a branch.
    IntoBranch,
    /// As far as the next instruction that may want a sole owner.
    UpToBarrier,
    /// To its first use.
    Free,
}

fn sink(function: &mut Function, mobility: impl Fn(&Inst) -> Mobility) {
    let mut sinker = Sinker {
        dominators: Dominators::new(function),
        sources: predecessors(function),
        has_barrier: Table::from_fn(&function.blocks, |_, data| data.insts.iter().any(is_barrier)),
        needed_in: Table::new(&function.values, None),
    };
    // For each block, what has come down to it, last first.
    let mut arrived: Table<Block, Vec<Inst>> = Table::new(&function.blocks, vec![]);
    for (block, data) in function.blocks.iter_mut().rev() {
        terminator_uses(&data.terminator).for_each(|value| sinker.need(value, block));
        let mut is_blocked = false;
        for inst in std::mem::take(&mut data.insts).into_iter().rev() {
            let target = match mobility(&inst) {
                Mobility::UpToBarrier if is_blocked => block,
                mobility => sinker.target(inst.result, block, mobility),
            };
            inst.args.iter().for_each(|&arg| sinker.need(arg, target));
            if is_barrier(&inst) {
                is_blocked = true;
                sinker.has_barrier[target] = true;
            }
            arrived[target].push(inst);
        }
    }
    for block in handles(&function.blocks) {
        function.blocks[block].insts = schedule(std::mem::take(&mut arrived[block]), &mobility);
    }
}

struct Sinker {
    dominators: Dominators,
    sources: Table<Block, Vec<Block>>,
    has_barrier: Table<Block, bool>,
    /// The nearest block that dominates the uses of a value which have been placed.
    needed_in: Table<Value, Option<Block>>,
}

impl Sinker {
    /// An instruction moves down through at most this many blocks.
    const REACH: usize = 64;

    fn need(&mut self, value: Value, block: Block) {
        let mut above = self.ancestors(self.needed_in[value].unwrap_or(block)).take(Self::REACH);
        let common = above.find(|&above| self.dominators.dominates(above, block));
        drop(above);
        self.needed_in[value] = common.or(Some(handle(0)));
    }

    fn ancestors(&self, block: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(Some(block), |&block| self.dominators.parent(block))
    }

    fn target(&self, value: Value, home: Block, mobility: Mobility) -> Block {
        let Some(needed) =
            self.needed_in[value].filter(|&needed| needed > home && mobility != Mobility::Fixed)
        else {
            return home;
        };
        let way: Vec<Block> = self
            .ancestors(needed)
            .take_while(|&block| block != home)
            .take(Self::REACH + 1)
            .collect();
        let mut target = home;
        for &block in way.iter().rev().take_while(|_| way.len() <= Self::REACH) {
            let is_join = self.sources[block].len() > 1;
            let is_barred = mobility == Mobility::UpToBarrier
                && (is_join || target != home && self.has_barrier[target]);
            if is_barred || is_loop_header(&self.sources, block) {
                break;
            }
            if !is_join || mobility == Mobility::Free {
                target = block;
            }
        }
        target
    }
}

/// Orders the instructions of a block, which are given last first. Those that can wait, do.
fn schedule(insts: Vec<Inst>, mobility: impl Fn(&Inst) -> Mobility) -> Vec<Inst> {
    let mut waiting: FxHashMap<Value, Inst> = FxHashMap::default();
    let (mut order, mut free, mut bounded) = (Vec::with_capacity(insts.len()), vec![], vec![]);
    for inst in insts.into_iter().rev() {
        if is_barrier(&inst) {
            flush(&mut bounded, &mut waiting, &mut order);
        }
        match mobility(&inst) {
            Mobility::Free => free.push(inst.result),
            Mobility::UpToBarrier => bounded.push(inst.result),
            Mobility::Fixed | Mobility::IntoBranch => {
                place(inst, &mut waiting, &mut order);
                continue;
            }
        }
        waiting.insert(inst.result, inst);
    }
    flush(&mut bounded, &mut waiting, &mut order);
    flush(&mut free, &mut waiting, &mut order);
    order
}

/// Writes those of these values that still wait.
fn flush(values: &mut Vec<Value>, waiting: &mut FxHashMap<Value, Inst>, order: &mut Vec<Inst>) {
    for value in values.drain(..) {
        if let Some(inst) = waiting.remove(&value) {
            place(inst, waiting, order);
        }
    }
}

/// Writes an instruction, after those that it needs and that still wait.
fn place(inst: Inst, waiting: &mut FxHashMap<Value, Inst>, order: &mut Vec<Inst>) {
    let mut stack = vec![(inst, 0)];
    while let Some((inst, next)) = stack.pop() {
        let Some(needed) = inst.args.get(next).map(|arg| waiting.remove(arg)) else {
            order.push(inst);
            continue;
        };
        stack.push((inst, next + 1));
        stack.extend(needed.map(|needed| (needed, 0)));
    }
}
