//! The same for functions that call each other, as those over mutually recursive types do.
//!
//! A *family* is a cycle of functions whose calls of one another are tail calls or stand under
//! constructors. Each member gets a twin that takes the address of a hole for its result:
//!
//! ```text
//! even(n) = Even(odd(n - 1))
//! even.into(n, hole) = { cell = Even(_); fill hole with cell; odd.into(n - 1, address of the _) }
//! ```

use coil_ir::{
    Block, Function, FunctionId, Inst, Memory, Op, Operands, Program, Terminator, Value,
};
use coil_types::strongly_connected_components;

use super::site::Site;
use crate::Map;
use crate::analysis::calls::Groups;
use crate::analysis::storage::Storage;
use crate::context::{Basic, Context, Unit};
use crate::edit::{Cursor, tail_call};
use crate::passes::polish;
use crate::table::{handle, handles, index};

/// The twin of each member of one family.
type Twins = Map<FunctionId, FunctionId>;

pub(super) fn run(unit: &mut Unit<'_>) {
    for family in families(unit.program, unit.context().storage()) {
        let ids = (unit.program.functions.len()..).map(handle);
        let twins: Twins = family.into_iter().zip(ids).collect();
        for (&member, &twin) in &twins {
            let original = &unit.program.functions[member];
            let (mut filler, wrapper) =
                (filler(original, &twins, unit.context()), wrapper(original, twin, unit.basic));
            polish(twin, &mut filler, unit.context());
            unit.program.functions[member] = wrapper;
            unit.program.functions.alloc(filler);
        }
    }
}

fn families(program: &Program, storage: Storage<'_>) -> Vec<Vec<FunctionId>> {
    let sites = |id: FunctionId| {
        let function = &program.functions[id];
        let blocks = function.blocks.values().filter(|_| storage.is_boxed(function.result));
        blocks.filter_map(move |block| Some(Site::find(function, block, storage)?.callee))
    };
    let tail_calls = |id: FunctionId| program.functions[id].blocks.values().filter_map(tail_call);
    let cycles = strongly_connected_components(program.functions.len(), |node| {
        sites(handle(node)).chain(tail_calls(handle(node)).filter_map(callee)).map(index)
    });
    let are_kin = |a, b| cycles.component_of(index(a)) == cycles.component_of(index(b));
    // A tail call out of the family stops being one, which is only allowed if it cannot repeat.
    let groups = Groups::by_tail_calls(program);
    let repeats_outside = |&id: &FunctionId| {
        let leaves = |call: &&Inst| callee(call).is_none_or(|other| !are_kin(id, other));
        tail_calls(id).filter(leaves).any(|call| groups.stays_within(id, call))
    };
    let builds = |&id: &FunctionId| sites(id).any(|other| are_kin(id, other));
    let all = cycles.iter().filter(|members| members.len() > 1);
    all.map(|members| members.iter().map(|&member| handle(member)).collect::<Vec<_>>())
        .filter(|family| family.iter().any(builds) && !family.iter().any(repeats_outside))
        .collect()
}

fn callee(call: &Inst) -> Option<FunctionId> {
    if let Op::Call(id) = call.op { Some(id) } else { None }
}

/// What a member becomes, for callers outside its family.
fn wrapper(original: &Function, twin: FunctionId, basic: Basic) -> Function {
    let mut function = Function::new(&original.name, &original.param_types(), original.result);
    (function.location, function.is_cold) = (original.location, original.is_cold);
    let (entry, args) = (function.entry(), function.params().into());
    let result = function.values.alloc(original.result);
    let mut out = Cursor::new(&mut function, entry);
    call_with_local(&mut out, twin, args, result, basic);
    out.end(Terminator::Return(result));
    function
}

/// The twin of a member.
fn filler(original: &Function, twins: &Twins, context: Context<'_>) -> Function {
    let (mut function, basic) = (original.clone(), context.basic);
    let (entry, hole) = (function.entry(), function.values.alloc(basic.u64));
    function.blocks[entry].params.push(hole);
    function.result = basic.unit;
    for block in handles(&function.blocks) {
        if let Terminator::Return(result) = function.blocks[block].terminator {
            fill_and_go_on(&mut function, block, (hole, result), twins, context);
        }
        let body = std::mem::take(&mut function.blocks[block].insts);
        let mut out = Cursor::new(&mut function, block);
        for inst in body {
            out.location = inst.location;
            match callee(&inst).and_then(|member| twins.get(&member)) {
                Some(&twin) => call_with_local(&mut out, twin, inst.args, inst.result, basic),
                None => out.push(inst),
            }
        }
    }
    function
}

/// Has a block write `result` to `hole` instead of returning it. A last call of a member becomes a
/// tail call of its twin.
fn fill_and_go_on(
    function: &mut Function,
    block: Block,
    (hole, result): (Value, Value),
    twins: &Twins,
    context: Context<'_>,
) {
    let (data, unit) = (&function.blocks[block], context.basic.unit);
    let twin_of = |member| twins.get(&member).copied();
    if let Some(twin) = tail_call(data).and_then(callee).and_then(twin_of) {
        let call = function.blocks[block].insts.last_mut().expect("it has a tail call");
        call.op = Op::Call(twin);
        call.args.push(hole);
        function.values[result] = unit;
        return;
    }
    let next = Site::find(function, data, context.storage())
        .and_then(|site| Some((twin_of(site.callee)?, site)))
        .map(|(twin, site)| (twin, site.open(function, block, context.basic)));
    let mut out = Cursor::new(function, block);
    let mut done = out.emit(Op::Memory(Memory::Fill), &[hole, result], unit);
    if let Some((twin, args)) = next {
        done = out.emit(Op::Call(twin), &args, unit);
    }
    out.end(Terminator::Return(done));
}

/// Defines `result` by calling a twin with a word of the frame as its hole.
fn call_with_local(
    out: &mut Cursor<'_>,
    twin: FunctionId,
    mut args: Operands,
    result: Value,
    basic: Basic,
) {
    let local = out.emit(Op::Memory(Memory::Local), &[], basic.u64);
    args.push(local);
    out.emit(Op::Call(twin), &args, basic.unit);
    out.define(result, Op::Memory(Memory::Read), [local][..].into());
}
