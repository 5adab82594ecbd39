//! Finds the loops that only read, and those that walk down a value.
//!
//! If a walk had the last use of the value, it would take each cell apart as it passed, which
//! for a shared value means two counts a step. So the value is kept alive until the loop ends.
//! That must not hold up memory that the loop wants, so either the loop builds nothing, or it is
//! the inner loop that peeling makes for a value which the function would rather borrow.

use coil_ir::{Block, Function, Inst, Op, Ownership, Value};

use crate::Set;
use crate::edit::{defining_insts, is_loop_header, jump_args, predecessors};
use crate::memory::roles::{is_barrier, is_projection};
use crate::table::{Table, handles};

/// A loop of more blocks is not looked into, so that a deep nest takes no more than linear time.
const BODY_LIMIT: usize = 500;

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
            let is_allowed = |block| may_build || only_reads(function, block);
            if latches.iter().all(|&latch| descends(&defining, passed(latch), param))
                && loop_body(&sources, header, is_allowed).is_some()
            {
                walked.push((passed(start), header));
            }
        }
    }
    walked
}

/// For each block of a loop that builds, calls and writes nothing, the header of the innermost.
pub(super) fn reading_loops(
    function: &Function,
    sources: &Table<Block, Vec<Block>>,
) -> Table<Block, Option<Block>> {
    let mut headers = Table::new(&function.blocks, None);
    for header in handles(&function.blocks) {
        let body = loop_body(sources, header, |block| only_reads(function, block));
        body.into_iter().flatten().for_each(|block| headers[block] = Some(header));
    }
    headers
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

fn only_reads(function: &Function, block: Block) -> bool {
    !function.blocks[block].insts.iter().any(is_barrier)
}

/// The blocks of a loop, if it is entered only at its header and all of them are allowed.
fn loop_body(
    sources: &Table<Block, Vec<Block>>,
    header: Block,
    is_allowed: impl Fn(Block) -> bool,
) -> Option<Set<Block>> {
    let mut body: Set<Block> =
        sources[header].iter().copied().filter(|&source| source >= header).collect();
    let mut next = 0;
    while let Some(&block) = body.get_index(next) {
        next += 1;
        if block < header || next > BODY_LIMIT || !is_allowed(block) {
            return None;
        }
        if block != header {
            body.extend(&sources[block]);
        }
    }
    Some(body)
}
