//! Makes all calls of identical functions go to one of them.
//!
//! Instances for different classes often come out as the same IR, since coil's types are structural:
//! every array of numbers has the same type, and so the same code to grow it. Functions are first
//! grouped by their bodies with the callees left out, and groups are then split by the groups of
//! their callees until none splits. The optimizer drops the functions that are no longer called.

use std::hash::Hash;
use std::mem::discriminant;

use coil_ir::{Function, FunctionId, Inst, Op, Program, Terminator};
use la_arena::{ArenaMap, RawIdx};
use rustc_hash::FxHashMap;

pub(super) fn identical_functions(program: &mut Program) {
    let functions = &program.functions;
    let mut leaders = group(functions.iter().map(|(id, function)| (id, outline(function))));
    loop {
        let neighbours = |(id, function)| {
            let callees = callees(function).map(|callee| leaders[callee]);
            (id, (leaders[id], callees.collect::<Vec<_>>()))
        };
        let finer = group(functions.iter().map(neighbours));
        if finer == leaders {
            break;
        }
        leaders = finer;
    }
    let blocks = program.functions.values_mut().flat_map(|function| function.blocks.values_mut());
    for inst in blocks.flat_map(|block| &mut block.insts) {
        if let Op::Call(callee) = &mut inst.op {
            *callee = leaders[*callee];
        }
    }
}

/// For each function, the first that has the same key.
fn group<K: Hash + Eq>(
    keys: impl Iterator<Item = (FunctionId, K)>,
) -> ArenaMap<FunctionId, FunctionId> {
    let mut firsts = FxHashMap::default();
    keys.map(|(id, key)| (id, *firsts.entry(key).or_insert(id))).collect()
}

fn callees(function: &Function) -> impl Iterator<Item = FunctionId> {
    let insts = function.blocks.values().flat_map(|block| &block.insts);
    insts.filter_map(|inst| if let Op::Call(callee) = inst.op { Some(callee) } else { None })
}

/// All of a function but which functions it calls.
fn outline(function: &Function) -> impl Hash + Eq {
    let blocks = function.blocks.values().map(|block| {
        let insts: Vec<_> = block.insts.iter().map(without_callee).collect();
        let end = &block.terminator;
        let cases = if let Terminator::Switch { cases, .. } = end { &cases[..] } else { &[] };
        (
            &block.params,
            insts,
            discriminant(end),
            end.operand(),
            cases,
            end.edges().collect::<Vec<_>>(),
        )
    });
    (&function.name, function.result, &function.values, blocks.collect::<Vec<_>>())
}

fn without_callee(inst: &Inst) -> impl Hash + Eq {
    let op = match inst.op {
        Op::Call(_) => Op::Call(FunctionId::from_raw(RawIdx::from_u32(0))),
        ref op => op.clone(),
    };
    (inst.result, op, &inst.args, inst.location)
}
