//! Finds the functions that the backtracking register allocator would take too long over.
//!
//! Its time and memory grow with the number of values that are live at once times the length of
//! code that they are live across, and faster than linearly with the number of calls. Only
//! generated code and records of thousands of fields come near the bounds here. Such a function
//! goes to the single-pass allocator, which takes linear time and keeps its values on the stack.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Function, Opcode, Value};

/// How many values may be live at the average instruction.
const MOST_LIVE: u64 = 400;
/// Below this sum of the lengths of all lives, any function is quick.
const LEAST_WORK: u64 = 2_000_000;
const MOST_BLOCKS: usize = 20_000;

/// A value's life is taken to run from its definition to its last use in the order of the code.
pub(super) fn is_crowded(function: &Function) -> bool {
    let (dfg, layout) = (&function.dfg, &function.layout);
    let mut seen_at: SecondaryMap<Value, Option<u64>> = SecondaryMap::new();
    let (mut position, mut work) = (0, 0);
    for block in layout.blocks() {
        dfg.block_params(block).iter().for_each(|&param| seen_at[param] = Some(position));
        for inst in layout.block_insts(block) {
            position += 1;
            for value in dfg.inst_values(inst) {
                if let Some(last) = &mut seen_at[value] {
                    work += position - std::mem::replace(last, position);
                }
            }
            // A constant is made again where it is needed.
            if dfg.insts[inst].opcode() != Opcode::Iconst {
                dfg.inst_results(inst).iter().for_each(|&result| seen_at[result] = Some(position));
            }
        }
    }
    work > LEAST_WORK.max(MOST_LIVE * position) || layout.blocks().count() > MOST_BLOCKS
}
