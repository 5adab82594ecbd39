//! Finds the loops that only walk down a value.
//!
//! If such a loop had the last use of the value, it would take each cell apart as it passed, which
//! for a shared value means two counts a step. So the value is kept alive until the loop ends.
//! That must not hold up memory that the loop wants, so either the loop builds nothing, or it is
//! the inner loop that peeling makes for a value which the function would rather borrow.

use coil_ir::{Block, Function, Inst, Op, Ownership, Value};
use rustc_hash::FxHashSet;

use crate::edit::{defining_insts, is_loop_header, jump_args, predecessors};
use crate::memory::roles::{is_barrier, is_projection};
use crate::table::Table;

/// Each value that is walked, with the header of its loop.
pub(super) fn walked_values(function: &Function) -> Vec<(Value, Block)> {
    let (sources, defining) = (predecessors(function), defining_insts(function));
    let mut walked = vec![];
    for (header, data) in function.blocks.iter() {
        let [start, ref latches @ ..] = sources[header][..] else { continue };
        if latches.first().is_none_or(|&latch| latch < header) {
            continue;
        }
        let is_inner = is_loop_header(&sources, start) && function.blocks[start].insts.is_empty();
        for (position, &param) in data.params.iter().enumerate() {
            let passed = |source: Block| jump_args(&function.blocks[source])[position];
            let may_build = is_inner && borrows_like(function, param);
            let is_allowed =
                |block: Block| may_build || !function.blocks[block].insts.iter().any(is_barrier);
            if latches.iter().all(|&latch| descends(&defining, passed(latch), param))
                && is_loop_of(&sources, header, latches, is_allowed)
            {
                walked.push((passed(start), header));
            }
        }
    }
    walked
}

/// Whether `part` is read from within `whole`.
pub(super) fn descends(defining: &Table<Value, Option<&Inst>>, part: Value, whole: Value) -> bool {
    let read = |value: Value| defining[value].filter(|inst| is_projection(&inst.op));
    let mut reads = std::iter::successors(read(part), |inst| read(inst.args[0]));
    reads.any(|inst| inst.args[0] == whole && !matches!(inst.op, Op::Sequence(_)))
}

/// Whether the function borrows a parameter of this value's type.
fn borrows_like(function: &Function, value: Value) -> bool {
    let mut params = function.params().iter().zip(&function.ownership);
    params.any(|(&param, &ownership)| {
        ownership == Ownership::Borrowed && function.values[param] == function.values[value]
    })
}

/// Whether a loop is entered only at its header, and all its blocks are allowed.
fn is_loop_of(
    sources: &Table<Block, Vec<Block>>,
    header: Block,
    latches: &[Block],
    is_allowed: impl Fn(Block) -> bool,
) -> bool {
    let (mut seen, mut work) = (FxHashSet::default(), latches.to_vec());
    while let Some(block) = work.pop() {
        if !seen.insert(block) {
            continue;
        }
        if block < header || !is_allowed(block) {
            return false;
        }
        if block != header {
            work.extend(&sources[block]);
        }
    }
    true
}
