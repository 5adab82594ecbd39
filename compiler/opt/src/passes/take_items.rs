//! Moves an item out of a list, instead of sharing it, when it is about to be replaced.
//!
//! In `List.set(grid, i, List.set(row, j, x))`, where `row` was read from `grid` at `i`, the grid
//! still holds the row, so the inner update would copy it. If the read always leads to the
//! replacement, and nothing else uses the grid from then on, the two become a `Take` and a `Put`.

use coil_ir::{Block, Dominators, Function, Inst, Op, Sequence, Terminator, Value};
use rustc_hash::FxHashMap;

use crate::Set;
use crate::analysis::liveness::{LastUses, Liveness};
use crate::context::{Context, Unit};
use crate::edit::{terminator_uses, uses};

/// The most blocks that may lie between the read and the replacement.
const REACH: usize = 64;

pub(crate) fn run(unit: &mut Unit<'_>) {
    unit.for_each_function(|_, function, context| {
        let mut takes = vec![];
        for (read, (block, position)) in find_pairs(function, context) {
            let write = &mut function.blocks[block].insts[position];
            write.op = Op::Sequence(Sequence::Put);
            write.args[0] = function.values.alloc(function.values[write.result]);
            takes.push((read, write.args[0]));
        }
        // From the last, so that the positions of the others stay as they are.
        takes.sort_unstable();
        takes.into_iter().rev().for_each(|(read, own)| take(function, read, own, context));
    });
}

/// A block, and the position of an instruction in it.
type Site = (Block, usize);

fn inst_at(function: &Function, (block, position): Site) -> &Inst {
    &function.blocks[block].insts[position]
}

/// Defines `own` as the list with one owner, and has the instruction at `site` take from that.
fn take(function: &mut Function, (block, position): Site, own: Value, context: Context<'_>) {
    let zero = function.values.alloc(context.basic.u64);
    let insts = &mut function.blocks[block].insts;
    let (list, location) =
        (std::mem::replace(&mut insts[position].args[0], own), insts[position].location);
    insts[position].op = Op::Sequence(Sequence::Take);
    let none = Inst { result: zero, op: Op::Scalar(0), args: Default::default(), location };
    let reserve = Inst {
        result: own,
        op: Op::Sequence(Sequence::Reserve),
        args: [list, zero][..].into(),
        location,
    };
    insts.splice(position..position, [none, reserve]);
}

/// Each `Get` that can become a `Take`, with its `Set`.
fn find_pairs(function: &Function, context: Context<'_>) -> Vec<(Site, Site)> {
    let (mut reads, mut pairs) = (FxHashMap::default(), vec![]);
    for (block, data) in function.blocks.iter() {
        for (position, inst) in data.insts.iter().enumerate() {
            match (&inst.op, &inst.args[..]) {
                (Op::Sequence(Sequence::Get), &[list, index])
                    if context.storage().is_counted(function.values[inst.result]) =>
                {
                    reads.insert((list, index), (block, position));
                }
                (Op::Sequence(Sequence::Set), &[list, index, _]) => {
                    pairs
                        .extend(reads.remove(&(list, index)).map(|read| (read, (block, position))));
                }
                _ => {}
            }
        }
    }
    if !pairs.is_empty() {
        let lists: Set<Value> =
            pairs.iter().map(|&(read, _)| inst_at(function, read).args[0]).collect();
        let liveness = Liveness::new(function, |value| lists.contains(&value), vec![]);
        let dominators = Dominators::new(function);
        let (mut last_uses, mut entered) = (LastUses::new(function), None);
        pairs.retain(|&(read, write)| {
            if entered.replace(write.0) != Some(write.0) {
                last_uses.enter(function, &liveness, write.0);
            }
            dominators.dominates(read.0, write.0)
                && !last_uses.is_needed(inst_at(function, write).args[0], write.1 + 1)
                && always_leads_to(function, read, write)
        });
    }
    pairs
}

/// Whether every path from `read` crashes or comes to `write`, without using the list on the way.
fn always_leads_to(function: &Function, read: Site, write: Site) -> bool {
    let list = inst_at(function, read).args[0];
    let leaves_alone = |insts: &[Inst]| insts.iter().all(|inst| !inst.args.contains(&list));
    let (first, last) = (&function.blocks[read.0], &function.blocks[write.0]);
    if read.0 == write.0 {
        return leaves_alone(&first.insts[read.1 + 1..write.1]);
    }
    let mut between: Set<Block> = first.terminator.edges().map(|edge| edge.to).collect();
    let mut next = 0;
    while let Some(&block) = between.get_index(next) {
        next += 1;
        let data = &function.blocks[block];
        if block == write.0 {
            continue;
        }
        let returns = matches!(data.terminator, Terminator::Return(_));
        if block == read.0 || next > REACH || returns || uses(data).any(|value| value == list) {
            return false;
        }
        between.extend(data.terminator.edges().map(|edge| edge.to));
    }
    leaves_alone(&first.insts[read.1 + 1..])
        && terminator_uses(&first.terminator).all(|value| value != list)
        && leaves_alone(&last.insts[..write.1])
}
