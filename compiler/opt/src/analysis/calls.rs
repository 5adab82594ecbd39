//! Who calls whom.

use coil_ir::{Data, Function, FunctionId, Inst, Op, Program};
use coil_types::{Components, strongly_connected_components};

use crate::edit::{insts, tail_call};
use crate::table::{Table, handle, index};

/// The functions of a program, in groups that call each other.
pub(crate) struct Groups {
    components: Components,
    functions: usize,
}

impl Groups {
    /// By direct calls.
    pub(crate) fn direct(program: &Program) -> Self {
        let functions = program.functions.len();
        let callees = |node| direct_callees(&program.functions[handle(node)]).map(index);
        Self { components: strongly_connected_components(functions, callees), functions }
    }

    /// By tail calls, where a closure may be any function that is used as a value. Only a tail
    /// call within a group can repeat without end, so only that must take no stack.
    pub(crate) fn by_tail_calls(program: &Program) -> Self {
        let functions = program.functions.len();
        let callees = |node| -> Vec<usize> {
            if node == functions {
                return function_values(program).map(index).collect();
            }
            let calls = program.functions[handle(node)].blocks.values().filter_map(tail_call);
            calls.map(|call| target(call, functions)).collect()
        };
        Self { components: strongly_connected_components(functions + 1, callees), functions }
    }

    /// The members of each group. Callees come before their callers.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = Vec<FunctionId>> {
        self.components.iter().map(|nodes| {
            nodes.iter().filter(|&&node| node < self.functions).map(|&node| handle(node)).collect()
        })
    }

    /// Whether a function can lead back to itself.
    pub(crate) fn is_recursive(&self, function: FunctionId) -> bool {
        self.components.is_cyclic(index(function))
    }

    /// Whether a call that `caller` makes can lead back to it.
    pub(crate) fn stays_within(&self, caller: FunctionId, call: &Inst) -> bool {
        let group = |node| self.components.component_of(node);
        group(index(caller)) == group(target(call, self.functions))
    }
}

/// The node that a call leads to. The one after all functions stands for any closure.
fn target(call: &Inst, functions: usize) -> usize {
    if let Op::Call(callee) = call.op { index(callee) } else { functions }
}

/// The function of each direct call, with repeats.
pub(crate) fn direct_callees(function: &Function) -> impl Iterator<Item = FunctionId> {
    insts(function)
        .filter_map(|inst| if let Op::Call(callee) = inst.op { Some(callee) } else { None })
}

/// The functions that closures and constants name, with repeats.
pub(crate) fn function_values(program: &Program) -> impl Iterator<Item = FunctionId> {
    let closures = program.functions.values().flat_map(insts).filter_map(|inst| match inst.op {
        Op::Closure(function) => Some(function),
        _ => None,
    });
    closures.chain(program.constants.values().filter_map(|constant| match constant.data {
        Data::Function(function) => Some(function),
        _ => None,
    }))
}

/// The functions that are called from outside the program.
pub(crate) fn roots(program: &Program) -> impl Iterator<Item = FunctionId> {
    let exports = program.exports.iter().map(|export| export.function);
    program.entry.into_iter().chain(exports).chain(program.tests.iter().map(|test| test.function))
}

/// Which functions have callers that cannot be seen, and so must keep their signature.
pub(crate) fn escaping(program: &Program) -> Table<FunctionId, bool> {
    let mut escapes = Table::new(&program.functions, false);
    roots(program).chain(function_values(program)).for_each(|function| escapes[function] = true);
    escapes
}
