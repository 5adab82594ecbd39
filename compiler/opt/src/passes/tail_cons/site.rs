//! A call whose result, a word, only goes into the cell that its block returns.

use coil_ir::{Block, BlockData, Function, FunctionId, Inst, Memory, Op, Terminator, Value};

use crate::analysis::storage::Storage;
use crate::context::Basic;
use crate::edit::{is_pure, is_update};

pub(super) struct Site {
    pub(super) callee: FunctionId,
    /// The position of the call in its block.
    call: usize,
    /// The position of the innermost constructor of a cell around it.
    cell: usize,
    variant: u32,
    slot: u32,
}

impl Site {
    pub(super) fn find(
        function: &Function,
        block: &BlockData,
        storage: Storage<'_>,
    ) -> Option<Self> {
        let call = block.insts.iter().rposition(|inst| !can_precede_call(inst))?;
        let Op::Call(callee) = block.insts[call].op else { return None };
        if !storage.is_boxed(function.values[block.insts[call].result]) {
            return None;
        }
        let (mut value, mut slot, mut site) = (block.insts[call].result, 0, None);
        let mut wrapped = vec![];
        for (position, inst) in block.insts.iter().enumerate().skip(call + 1) {
            if inst.args.iter().any(|arg| wrapped.contains(arg)) {
                return None;
            }
            let Some(field) = inst.args.iter().position(|&arg| arg == value) else { continue };
            let ty = function.values[inst.result];
            match inst.op {
                _ if inst.args[field + 1..].contains(&value) => return None,
                Op::Record | Op::Variant(_) if site.is_some() => {}
                Op::Record => slot += storage.field_slots(ty, 0).get(field)?.start,
                Op::Variant(variant) => {
                    let slot = (slot + storage.cell(ty, variant)?.fields[field].start) as u32;
                    site = Some(Self { callee, call, cell: position, variant, slot });
                }
                _ => return None,
            }
            wrapped.push(std::mem::replace(&mut value, inst.result));
        }
        site.filter(|_| block.terminator == Terminator::Return(value))
    }

    /// Puts a hole in place of the call. Gives the call's arguments, and then the hole's address.
    pub(super) fn open(self, function: &mut Function, block: Block, basic: Basic) -> Vec<Value> {
        let address = function.values.alloc(basic.u64);
        let insts = &mut function.blocks[block].insts;
        insts[self.call].op = Op::Memory(Memory::Hole);
        let args = std::mem::take(&mut insts[self.call].args);
        let Inst { result: cell, location, .. } = insts[self.cell];
        let op = Op::Memory(Memory::SlotAddress { variant: self.variant, slot: self.slot });
        insts
            .insert(self.cell + 1, Inst { result: address, op, args: [cell][..].into(), location });
        args.into_iter().chain([address]).collect()
    }
}

/// Whether an instruction after a call could as well come before it.
fn can_precede_call(inst: &Inst) -> bool {
    is_pure(&inst.op) && !is_update(&inst.op) && !matches!(inst.op, Op::Load(_) | Op::LoadGlobal(_))
}
