//! Removes the functions, constants and externs that nothing reaches.

use coil_ir::{ConstantId, Data, ExternId, FunctionId, Op, Program};
use la_arena::{Arena, Idx};

use crate::analysis::calls::roots;
use crate::edit::{insts, insts_mut};
use crate::table::{Table, handle};

pub(crate) fn run(program: &mut Program) {
    let reached = Reached::new(program);
    let functions = keep(&mut program.functions, &reached.functions);
    let constants = keep(&mut program.constants, &reached.constants);
    let externs = keep(&mut program.externs, &reached.externs);
    for inst in program.functions.values_mut().flat_map(insts_mut) {
        match &mut inst.op {
            Op::Call(id) | Op::Closure(id) => *id = functions[*id],
            Op::Constant(id) => *id = constants[*id],
            Op::CallExtern(id) => *id = externs[*id],
            _ => {}
        }
    }
    for constant in program.constants.values_mut() {
        match &mut constant.data {
            Data::Function(id) => *id = functions[*id],
            Data::Parts(parts) | Data::Variant(_, parts) => {
                parts.iter_mut().for_each(|id| *id = constants[*id]);
            }
            _ => {}
        }
    }
    let exports = program.exports.iter_mut().map(|export| &mut export.function);
    let tests = program.tests.iter_mut().map(|test| &mut test.function);
    for id in program.entry.iter_mut().chain(exports).chain(tests) {
        *id = functions[*id];
    }
}

struct Reached {
    functions: Table<FunctionId, bool>,
    constants: Table<ConstantId, bool>,
    externs: Table<ExternId, bool>,
}

impl Reached {
    fn new(program: &Program) -> Self {
        let mut reached = Self {
            functions: Table::new(&program.functions, false),
            constants: Table::new(&program.constants, false),
            externs: Table::new(&program.externs, false),
        };
        let mut work: Vec<Op> = roots(program).map(Op::Call).collect();
        while let Some(op) = work.pop() {
            match op {
                Op::Call(id) | Op::Closure(id) if !reached.functions[id] => {
                    reached.functions[id] = true;
                    let ops = insts(&program.functions[id]).map(|inst| &inst.op);
                    work.extend(ops.filter(|op| names_item(op)).cloned());
                }
                Op::Constant(id) if !reached.constants[id] => {
                    reached.constants[id] = true;
                    match &program.constants[id].data {
                        Data::Function(function) => work.push(Op::Call(*function)),
                        Data::Parts(parts) | Data::Variant(_, parts) => {
                            work.extend(parts.iter().copied().map(Op::Constant));
                        }
                        _ => {}
                    }
                }
                Op::CallExtern(id) => reached.externs[id] = true,
                _ => {}
            }
        }
        reached
    }
}

fn names_item(op: &Op) -> bool {
    matches!(op, Op::Call(_) | Op::Closure(_) | Op::Constant(_) | Op::CallExtern(_))
}

/// Keeps the items that were reached, and gives their new handles.
fn keep<T>(arena: &mut Arena<T>, reached: &Table<Idx<T>, bool>) -> Table<Idx<T>, Idx<T>> {
    let old = std::mem::take(arena);
    old.into_iter()
        .map(|(id, item)| if reached[id] { arena.alloc(item) } else { handle(0) })
        .collect()
}
