//! Turns a function's tail calls of itself into jumps.

use coil_ir::{BlockData, Function, FunctionId, Op};

use crate::edit::{detach_entry, jump, tail_call};
use crate::passes::clean;

/// Says whether it made a loop.
pub(crate) fn run(id: FunctionId, function: &mut Function) -> bool {
    let repeats = |block: &BlockData| tail_call(block).is_some_and(|call| call.op == Op::Call(id));
    if !function.blocks.values().any(repeats) {
        return false;
    }
    let start = detach_entry(function);
    for block in function.blocks.values_mut().filter(|block| repeats(block)) {
        if let Some(call) = block.insts.pop() {
            block.terminator = jump(start, &call.args);
        }
    }
    clean::run(function);
    true
}
