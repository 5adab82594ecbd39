//! Who calls whom.

use coil_ir::{Data, Function, FunctionId, Inst, Op, Program};

use crate::edit::{insts, tail_call};
use crate::table::{Table, handle, index};

/// The functions of a program, in groups that call each other.
pub(crate) struct Groups {
    /// Callees come before their callers.
    pub(crate) members: Vec<Vec<FunctionId>>,
    group: Vec<usize>,
    recursive: Vec<bool>,
}

impl Groups {
    /// By direct calls.
    pub(crate) fn direct(program: &Program) -> Self {
        let callees = |function| direct_callees(function).map(index).collect();
        Self::new(program, &program.functions.values().map(callees).collect::<Vec<_>>())
    }

    /// By all calls, where a call of a closure may lead to any function that is used as a value.
    pub(crate) fn possible(program: &Program) -> Self {
        Self::through_closures(program, |function| insts(function).collect())
    }

    /// As [`Self::possible`], by tail calls alone. Only a tail call within a group can repeat
    /// without end, so only that must take no stack.
    pub(crate) fn by_tail_calls(program: &Program) -> Self {
        Self::through_closures(program, |function| {
            function.blocks.values().filter_map(tail_call).collect()
        })
    }

    /// Whether two functions are in one group.
    pub(crate) fn together(&self, a: FunctionId, b: FunctionId) -> bool {
        self.group[index(a)] == self.group[index(b)]
    }

    /// Whether a function can lead back to itself.
    pub(crate) fn is_recursive(&self, function: FunctionId) -> bool {
        self.recursive[index(function)]
    }

    /// Whether a call that `caller` makes can lead back to it.
    pub(crate) fn stays_within(&self, caller: FunctionId, call: &Inst) -> bool {
        let callee = if let Op::Call(callee) = call.op { index(callee) } else { self.group.len() - 1 };
        self.group[index(caller)] == self.group[callee]
    }

    /// One more node, the last, stands for any closure.
    fn through_closures(program: &Program, calls: impl Fn(&Function) -> Vec<&Inst>) -> Self {
        let any_closure = program.functions.len();
        let target = |inst: &Inst| match inst.op {
            Op::Call(callee) => Some(index(callee)),
            Op::CallClosure => Some(any_closure),
            _ => None,
        };
        let targets = |function| calls(function).into_iter().filter_map(target).collect();
        let mut edges: Vec<Vec<usize>> = program.functions.values().map(targets).collect();
        edges.push(function_values(program).map(index).collect());
        Self::new(program, &edges)
    }

    fn new(program: &Program, edges: &[Vec<usize>]) -> Self {
        let (mut group, mut recursive) = (vec![0; edges.len()], vec![false; edges.len()]);
        let mut members = vec![];
        for (number, nodes) in components(edges).into_iter().enumerate() {
            for &node in &nodes {
                group[node] = number;
                recursive[node] = nodes.len() > 1 || edges[node].contains(&node);
            }
            let functions = nodes.into_iter().filter(|&node| node < program.functions.len());
            members.push(functions.map(handle).collect());
        }
        Self { members, group, recursive }
    }
}

/// The function of each direct call, with repeats.
pub(crate) fn direct_callees(function: &Function) -> impl Iterator<Item = FunctionId> {
    insts(function).filter_map(|inst| if let Op::Call(callee) = inst.op { Some(callee) } else { None })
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

/// The strongly connected components of a graph, each after those that it leads to.
///
/// This is Gabow's "Path-based depth-first search for strong and biconnected components" (2000).
/// `open` holds the nodes that have no component yet and `starts` the places where one may begin.
/// An edge back into `open` closes a cycle, which rules out every later start.
pub(crate) fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const DONE: usize = usize::MAX - 1;
    let mut place = vec![UNSEEN; edges.len()];
    let (mut open, mut starts, mut found) = (vec![], vec![], vec![]);
    let mut work: Vec<(usize, bool)> = (0..edges.len()).rev().map(|node| (node, false)).collect();
    while let Some((node, leaving)) = work.pop() {
        if leaving {
            if let Some(start) = starts.pop_if(|start| *start == place[node]) {
                let members: Vec<usize> = open.drain(start..).rev().collect();
                members.iter().for_each(|&member| place[member] = DONE);
                found.push(members);
            }
        } else if place[node] == UNSEEN {
            place[node] = open.len();
            starts.push(open.len());
            open.push(node);
            work.push((node, true));
            work.extend(edges[node].iter().map(|&next| (next, false)));
        } else {
            while starts.pop_if(|start| *start > place[node]).is_some() {}
        }
    }
    found
}
