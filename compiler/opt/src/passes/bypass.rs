//! Leads each edge past the blocks that only jump on.
//!
//! The clean form gives every edge of a choice a block of its own, as a place for counts. Where none
//! were needed, the code generator should see that arms coincide, and test once for all of them.
//! This pass comes last, since its result is no longer clean.

use coil_ir::{Edge, Function, Op, Terminator};

use crate::context::Unit;
use crate::edit::{defining_insts, jump};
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
        pass_conditions_on(function);
        function.keep_blocks(&function.reverse_postorder());
    });
}

/// `branch c, b(true), b(false)` is `jump b(c)`, which no processor can mispredict.
fn pass_conditions_on(function: &mut Function) {
    let definitions = defining_insts(function);
    let is = |value, bit| definitions[value].is_some_and(|inst| inst.op == Op::Scalar(bit));
    let mut jumps = Vec::new();
    for (block, data) in function.blocks.iter() {
        if let Terminator::Branch(condition, [yes, no]) = &data.terminator
            && let (&[if_true], &[if_false]) = (&yes.args[..], &no.args[..])
            && yes.to == no.to
            && function.values[if_true] == function.values[*condition]
            && is(if_true, 1)
            && is(if_false, 0)
        {
            jumps.push((block, jump(yes.to, &[*condition])));
        }
    }
    for (block, terminator) in jumps {
        function.blocks[block].terminator = terminator;
    }
}
