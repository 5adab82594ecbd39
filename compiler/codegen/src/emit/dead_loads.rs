//! Removes the loads that nothing uses.
//!
//! Reading a field loads every slot of it, though the program may want one. Cranelift drops unused
//! arithmetic but keeps every load.

use cranelift_codegen::entity::EntitySet;
use cranelift_codegen::ir::{Function, Inst, Opcode};

pub(super) fn remove(function: &mut Function) {
    let (dfg, layout) = (&function.stencil.dfg, &mut function.stencil.layout);
    let all: Vec<Inst> = layout.blocks().flat_map(|block| layout.block_insts(block)).collect();
    let mut pending: Vec<Inst> =
        all.iter().copied().filter(|&inst| has_effect(dfg.insts[inst].opcode())).collect();
    let mut needed = EntitySet::new();
    while let Some(inst) = pending.pop() {
        if needed.insert(inst) {
            pending.extend(dfg.inst_values(inst).filter_map(|value| dfg.value_def(value).inst()));
        }
    }
    all.into_iter()
        .filter(|&inst| !needed.contains(inst))
        .for_each(|inst| layout.remove_inst(inst));
}

fn has_effect(opcode: Opcode) -> bool {
    opcode.is_call()
        || opcode.is_terminator()
        || opcode.can_store()
        || opcode.can_trap()
        || opcode.other_side_effects()
}
