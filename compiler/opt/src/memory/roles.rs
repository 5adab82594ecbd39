//! What each operation does with the references in its arguments. `coil_ir::Memory` states the rules.

use coil_ir::{FunctionId, Inst, Memory, Op, Ownership, Sequence};

use crate::edit::{is_pure, is_update};
use crate::table::Table;

/// Who releases each argument of each function.
pub(super) type Signatures = Table<FunctionId, Vec<Ownership>>;

/// Whether an operation takes over the argument at this position.
pub(super) fn takes_over(op: &Op, position: usize, signatures: &Signatures) -> bool {
    match op {
        Op::Call(callee) => signatures[*callee][position] == Ownership::Owned,
        Op::Record
        | Op::Variant(_)
        | Op::Cell
        | Op::Closure(_)
        | Op::CallClosure
        | Op::StoreGlobal(_)
        | Op::Sequence(Sequence::New) => true,
        Op::Store(_) | Op::Put(_) | Op::Memory(Memory::Fill) => position == 1,
        Op::Sequence(Sequence::Concat) => position == 0,
        _ => is_update(op),
    }
}

/// Whether an operation gives a borrowed part of its first argument.
pub(super) fn is_projection(op: &Op) -> bool {
    matches!(op, Op::Field(_) | Op::Payload { .. } | Op::Load(_) | Op::Sequence(Sequence::Get))
        || is_view(op)
}

/// Whether an operation gives another view of the buffer of its first argument.
pub(super) fn is_view(op: &Op) -> bool {
    matches!(op, Op::Reinterpret | Op::Sequence(Sequence::Slice))
}

/// Whether an instruction may take over a value or release one.
pub(super) fn is_barrier(inst: &Inst) -> bool {
    match inst.op {
        Op::Arithmetic(..) | Op::Binary(_) | Op::CallExtern(_) => false,
        _ => is_constructor(inst) || is_update(&inst.op) || !is_pure(&inst.op),
    }
}

/// Whether an instruction builds something of its arguments.
pub(super) fn is_constructor(inst: &Inst) -> bool {
    let builds = matches!(
        inst.op,
        Op::Record | Op::Variant(_) | Op::Cell | Op::Closure(_) | Op::Sequence(Sequence::New)
    );
    builds && !inst.args.is_empty()
}
