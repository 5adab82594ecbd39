//! Finds the loops that only walk down a value.
//!
//! If such a loop had the last use of the value, it would take each cell apart as it passed, which
//! for a shared value means two counts a step. So the value is kept alive until the loop ends.

use coil_ir::{Block, Function, Op, Value};
use rustc_hash::FxHashSet;

use crate::edit::{defining_insts, is_loop_header, jump_args, predecessors};
use crate::memory::roles::{is_barrier, is_projection};
use crate::table::Table;

/// Each value that is walked, with the header of its loop.
pub(super) fn walked_values(function: &Function) -> Vec<(Value, Block)> {
    let (sources, defining) = (predecessors(function), defining_insts(function));
    let read = |value: Value| defining[value].filter(|inst| is_projection(&inst.op));
    let mut walked = vec![];
    for (header, data) in
        function.blocks.iter().filter(|&(block, _)| is_loop_header(&sources, block))
    {
        let [start, latches @ ..] = &sources[header][..] else { continue };
        if latches.first().is_none_or(|&latch| latch < header)
            || !only_reads(function, &sources, header, latches)
        {
            continue;
        }
        for (position, &param) in data.params.iter().enumerate() {
            let passed = |&source: &Block| jump_args(&function.blocks[source])[position];
            let descends = |arg: Value| {
                let mut reads = std::iter::successors(read(arg), |inst| read(inst.args[0]));
                reads.any(|inst| inst.args[0] == param && !matches!(inst.op, Op::Sequence(_)))
            };
            if latches.iter().map(passed).all(descends) {
                walked.push((passed(start), header));
            }
        }
    }
    walked
}

/// Whether a loop is entered only at its header, and builds, calls and writes nothing.
fn only_reads(
    function: &Function,
    sources: &Table<Block, Vec<Block>>,
    header: Block,
    latches: &[Block],
) -> bool {
    let (mut seen, mut work) = (FxHashSet::default(), latches.to_vec());
    while let Some(block) = work.pop() {
        if block < header || function.blocks[block].insts.iter().any(is_barrier) {
            return false;
        }
        if seen.insert(block) && block != header {
            work.extend(&sources[block]);
        }
    }
    true
}
