//! Inlines a small recursive function into itself, once.
//!
//! Half the calls of a walk over a tree only find a leaf, and each would save and restore registers
//! to do so. This comes after tail recursion has become loops, which it could otherwise hide.

use coil_ir::{Block, Op};

use super::{cost, splice};
use crate::context::Unit;
use crate::passes::{clean, polish};

/// The most that all the copies may cost.
const GROWTH: usize = 48;

pub(crate) fn run(unit: &mut Unit<'_>) {
    unit.for_each_function(|id, function, context| {
        let mut sites: Vec<(Block, usize)> = vec![];
        for (block, data) in function.blocks.iter() {
            let calls = data.insts.iter().enumerate().filter(|(_, inst)| inst.op == Op::Call(id));
            sites.extend(calls.map(|(position, _)| (block, position)));
        }
        if sites.is_empty() || sites.len() * cost(function) > GROWTH {
            return;
        }
        let original = function.clone();
        sites
            .iter()
            .rev()
            .for_each(|&(block, position)| splice(function, block, position, &original));
        clean::run(function);
        polish(id, function, context);
    });
}
