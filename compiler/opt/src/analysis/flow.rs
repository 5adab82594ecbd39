//! The shape of a clean function's graph of blocks.

use coil_ir::{Block, Function, Terminator};
use coil_types::{Components, strongly_connected_components};

use crate::table::{Table, handle, index};

/// The blocks from which every path ends in a crash.
pub(crate) fn doomed_blocks(function: &Function) -> Table<Block, bool> {
    let mut doomed = Table::new(&function.blocks, false);
    for (block, data) in function.blocks.iter().rev() {
        doomed[block] = !matches!(data.terminator, Terminator::Return(_))
            && data.terminator.edges().all(|edge| doomed[edge.to]);
    }
    doomed
}

/// The outermost loops, as components of the graph.
pub(crate) fn block_cycles(function: &Function) -> Components {
    strongly_connected_components(function.blocks.len(), |block| {
        function.blocks[handle(block)].terminator.edges().map(|edge| index(edge.to))
    })
}
