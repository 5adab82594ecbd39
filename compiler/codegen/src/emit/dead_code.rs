//! Removes the loads and block parameters that nothing uses.
//!
//! Reading a field loads every slot of it, and an edge passes every slot, though the program may
//! want one. Cranelift drops unused arithmetic but keeps both of these.

use cranelift_codegen::entity::{EntitySet, SecondaryMap};
use cranelift_codegen::ir::{Block, BlockCall, Function, Inst, Opcode, Value, ValueDef};

pub(super) fn remove(function: &mut Function) {
    let layout = &function.layout;
    let all: Vec<Inst> = layout.blocks().flat_map(|block| layout.block_insts(block)).collect();
    let needed = needed_values(function, &all);
    let (dfg, layout) = (&mut function.stencil.dfg, &mut function.stencil.layout);

    let mut unused: SecondaryMap<Block, Vec<(usize, Value)>> = SecondaryMap::new();
    // The first block's parameters are the function's.
    for block in layout.blocks().skip(1) {
        let params = dfg.block_params(block).iter().copied().enumerate().rev();
        unused[block] = params.filter(|&(_, param)| !needed.contains(param)).collect();
        unused[block].iter().for_each(|&(_, param)| dfg.remove_block_param(param));
    }
    for inst in all {
        let is_needed = has_effect(dfg.insts[inst].opcode())
            || dfg.inst_results(inst).iter().any(|&result| needed.contains(result));
        if !is_needed {
            layout.remove_inst(inst);
        }
        let edges =
            dfg.insts[inst].branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables);
        for edge in edges {
            for &(index, _) in &unused[edge.block(&dfg.value_lists)] {
                edge.remove(index, &mut dfg.value_lists);
            }
        }
    }
}

/// Whether an instruction must run even if nothing uses its results.
pub(super) fn has_effect(opcode: Opcode) -> bool {
    opcode.is_call()
        || opcode.is_terminator()
        || opcode.can_store()
        || opcode.can_trap()
        || opcode.other_side_effects()
}

/// What the effects depend on. An edge's argument is needed only if its parameter is.
fn needed_values(function: &Function, all: &[Inst]) -> EntitySet<Value> {
    let dfg = &function.dfg;
    let mut incoming: SecondaryMap<Block, Vec<BlockCall>> = SecondaryMap::new();
    let mut pending = vec![];
    for &inst in all.iter().filter(|&&inst| has_effect(dfg.insts[inst].opcode())) {
        pending.extend(dfg.inst_args(inst));
        for &edge in dfg.insts[inst].branch_destination(&dfg.jump_tables, &dfg.exception_tables) {
            incoming[edge.block(&dfg.value_lists)].push(edge);
        }
    }
    let mut needed = EntitySet::new();
    while let Some(value) = pending.pop() {
        if !needed.insert(value) {
            continue;
        }
        match dfg.value_def(value) {
            ValueDef::Param(block, index) => {
                let passed = |edge: &BlockCall| edge.args(&dfg.value_lists).nth(index)?.as_value();
                pending.extend(incoming[block].iter().filter_map(passed));
            }
            definition => pending.extend(dfg.inst_args(definition.unwrap_inst())),
        }
    }
    needed
}
