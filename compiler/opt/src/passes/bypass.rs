//! Leads each edge past the blocks that only jump on.
//!
//! The clean form gives every edge of a choice a block of its own, as a place for counts. Where none
//! were needed, the code generator should see that arms coincide, and test once for all of them.
//! This pass comes last, since its result is no longer clean.

use coil_ir::{Edge, Terminator};

use crate::context::Unit;
use crate::table::Table;

pub(crate) fn run(unit: &mut Unit<'_>) {
    unit.for_each_function(|_, function, _| {
        let onward: Table<_, Option<Edge>> =
            Table::from_fn(&function.blocks, |_, data| match &data.terminator {
                Terminator::Jump(edge) if data.insts.is_empty() && data.params.is_empty() => {
                    Some(edge.clone())
                }
                _ => None,
            });
        for edge in function.blocks.values_mut().flat_map(|data| data.terminator.edges_mut()) {
            if let Some(next) = &onward[edge.to] {
                *edge = next.clone();
            }
        }
        function.keep_blocks(&function.reverse_postorder());
    });
}
