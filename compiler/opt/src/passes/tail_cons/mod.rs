//! Tail recursion modulo constructors.
//!
//! After Leijen and Lorenzen, "Tail recursion modulo context" (2023). In `Cons(f(x), map(rest))`, the
//! cell is built first, with a hole for its tail, and the call becomes a jump that carries the
//! hole's address. Each round fills the last hole and leaves the next. The first is a word in the
//! frame, which holds the result at the end.

mod families;
mod site;

use coil_ir::{BlockData, Function, FunctionId, Memory, Op, Terminator};

use crate::analysis::calls::Groups;
use crate::analysis::storage::Storage;
use crate::context::{Basic, Unit};
use crate::edit::{Cursor, detach_entry, jump, jump_mut, tail_call};
use crate::passes::clean;
use crate::table::handles;
use site::Site;

pub(crate) fn run(unit: &mut Unit<'_>) {
    families::run(unit);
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
    let find = |function: &Function, block: &BlockData| {
        Site::find(function, block, storage).filter(|site| site.callee == id)
    };
    if function.blocks.values().all(|block| find(function, block).is_none()) {
        return;
    }
    let (entry, start) = (function.entry(), detach_entry(function));
    let first = Cursor::new(function, entry).emit(Op::Memory(Memory::Local), &[], basic.u64);
    jump_mut(&mut function.blocks[entry]).into_iter().for_each(|edge| edge.args.push(first));
    let hole = function.values.alloc(basic.u64);
    function.blocks[start].params.push(hole);
    for block in handles(&function.blocks) {
        let Terminator::Return(result) = function.blocks[block].terminator else { continue };
        let site = find(function, &function.blocks[block]);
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
