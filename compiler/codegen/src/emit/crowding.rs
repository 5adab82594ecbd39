//! Keeps compile time linear in the functions that Cranelift would take too long over.
//!
//! Register allocation takes time and memory that grow with the number of values live at once times
//! the length of code that they are live across, and faster than linearly with the number of calls.
//! Only generated code and records of thousands of fields come near the bounds here. Such a function
//! keeps its values on the stack between blocks, and is compiled in haste.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Function, Inst, InstBuilder, MemFlagsData, Opcode, StackSlot, StackSlotData, StackSlotKind,
    Value, ValueDef,
};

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

/// Makes every value local to its block: it is stored where it is defined, and loaded where another block uses it.
pub(super) fn spill_between_blocks(function: &mut Function) {
    let layout = &function.layout;
    let all: Vec<Inst> = layout.blocks().flat_map(|block| layout.block_insts(block)).collect();
    let mut homes: SecondaryMap<Value, Option<StackSlot>> = SecondaryMap::new();
    let mut cursor = FuncCursor::new(function);
    for inst in all {
        let mut args: Vec<Value> = cursor.func.dfg.inst_values(inst).collect();
        for arg in &mut args {
            let defined_in = match cursor.func.dfg.value_def(*arg) {
                ValueDef::Param(block, _) => Some(block),
                definition => cursor.func.layout.inst_block(definition.unwrap_inst()),
            };
            if defined_in != cursor.func.layout.inst_block(inst) {
                let home =
                    *homes[*arg].get_or_insert_with(|| store_at_definition(&mut cursor, *arg));
                cursor.goto_inst(inst);
                let (ty, address) =
                    (cursor.func.dfg.value_type(*arg), cursor.ins().stack_addr(I64, home, 0));
                *arg = cursor.ins().load(ty, MemFlagsData::trusted(), address, 0);
            }
        }
        cursor.func.dfg.overwrite_inst_values(inst, args.into_iter());
    }
}

fn store_at_definition(cursor: &mut FuncCursor<'_>, value: Value) -> StackSlot {
    let size = cursor.func.dfg.value_type(value).bytes();
    let home = cursor.func.create_sized_stack_slot(StackSlotData::new(
        StackSlotKind::ExplicitSlot,
        size,
        size.ilog2() as u8,
    ));
    match cursor.func.dfg.value_def(value) {
        ValueDef::Param(block, _) => cursor.goto_first_insertion_point(block),
        definition => cursor.goto_after_inst(definition.unwrap_inst()),
    }
    let address = cursor.ins().stack_addr(I64, home, 0);
    cursor.ins().store(MemFlagsData::trusted(), value, address, 0);
    home
}
