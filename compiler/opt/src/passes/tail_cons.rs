//! Tail recursion modulo constructors.
//!
//! After Leijen and Lorenzen, "Tail recursion modulo context" (2023). In `Cons(f(x), map(rest))`, the
//! cell is built first, with a hole for its tail, and the call becomes a jump that carries the
//! hole's address. Each round fills the last hole and leaves the next. The first is a word in the
//! frame, which holds the result at the end.

use coil_ir::{Block, BlockData, Function, FunctionId, Inst, Memory, Op, Terminator, Value};

use crate::analysis::calls::Groups;
use crate::analysis::storage::Storage;
use crate::context::{Basic, Unit};
use crate::edit::{Cursor, detach_entry, is_pure, is_update, jump, jump_mut, tail_call};
use crate::passes::clean;
use crate::table::handles;

pub(crate) fn run(unit: &mut Unit<'_>) {
    let groups = Groups::by_tail_calls(unit.program);
    unit.for_each_function(|id, function, context| {
        // Its other tail calls stop being tail calls, which is only allowed if they cannot repeat.
        let repeats = function
            .blocks
            .values()
            .filter_map(tail_call)
            .any(|call| groups.stays_within(id, call));
        if !repeats && context.storage().is_boxed(function.result) {
            make_loop(id, function, context.storage(), context.basic);
        }
    });
}

fn make_loop(id: FunctionId, function: &mut Function, storage: Storage<'_>, basic: Basic) {
    if function.blocks.values().all(|block| Site::find(id, function, block, storage).is_none()) {
        return;
    }
    let (entry, start) = (function.entry(), detach_entry(function));
    let first = Cursor::new(function, entry).emit(Op::Memory(Memory::Local), &[], basic.u64);
    jump_mut(&mut function.blocks[entry]).into_iter().for_each(|edge| edge.args.push(first));
    let hole = function.values.alloc(basic.u64);
    function.blocks[start].params.push(hole);
    for block in handles(&function.blocks) {
        let Terminator::Return(result) = function.blocks[block].terminator else { continue };
        let site = Site::find(id, function, &function.blocks[block], storage);
        let next = site.map(|site| site.open(function, block, basic));
        let mut out = Cursor::new(function, block);
        out.emit(Op::Memory(Memory::Fill), &[hole, result], basic.unit);
        let terminator = match next {
            Some(args) => jump(start, &args),
            None => Terminator::Return(out.emit(
                Op::Memory(Memory::Read),
                &[first],
                out.function.result,
            )),
        };
        out.end(terminator);
    }
    clean::run(function);
}

/// A call of the function itself, whose result only goes into the cell that is returned.
struct Site {
    /// The position of the call in its block.
    call: usize,
    /// The position of the innermost constructor of a cell around it.
    cell: usize,
    variant: u32,
    slot: u32,
}

impl Site {
    fn find(
        id: FunctionId,
        function: &Function,
        block: &BlockData,
        storage: Storage<'_>,
    ) -> Option<Self> {
        let call = block.insts.iter().rposition(|inst| !can_precede_call(inst))?;
        if block.insts[call].op != Op::Call(id) {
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
                    site = Some(Self { call, cell: position, variant, slot });
                }
                _ => return None,
            }
            wrapped.push(std::mem::replace(&mut value, inst.result));
        }
        site.filter(|_| block.terminator == Terminator::Return(value))
    }

    /// Puts a hole in place of the call. Gives the call's arguments, and then the hole's address.
    fn open(self, function: &mut Function, block: Block, basic: Basic) -> Vec<Value> {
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
