//! What the inliner finds out about the whole program: what may be inlined, what runs often, and in which order to work.

use coil_ir::{Block, Function, FunctionId, Op, Program};
use coil_types::{Components, strongly_connected_components};

use super::{CALLEE_LIMIT, cost};
use crate::analysis::calls::{Groups, direct_callees, function_values};
use crate::analysis::flow::{block_cycles, doomed_blocks};
use crate::edit::insts;
use crate::table::{Table, handle, handles, index};

/// How often a block may run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Heat {
    /// Only on the way to a crash.
    Doomed,
    /// A bounded number of times: no loop, recursion or closure leads to it.
    Once,
    Often,
}

/// Cycles are broken one function at a time so often, and then all that is left of them at once.
const BREAKING_ROUNDS: usize = 8;

pub(super) struct Plan {
    /// Each function comes after those that may be inlined into it.
    pub(super) stages: Vec<Vec<FunctionId>>,
    costs: Table<FunctionId, usize>,
    is_breaker: Table<FunctionId, bool>,
    is_hot: Table<FunctionId, bool>,
    uses: Table<FunctionId, usize>,
}

impl Plan {
    pub(super) fn new(program: &Program) -> Self {
        let functions = &program.functions;
        let mut plan = Self {
            stages: vec![],
            costs: Table::from_fn(functions, |_, function| cost(function)),
            is_breaker: Table::from_fn(functions, |id, it| it.is_cold || calls_itself(id, it)),
            is_hot: Table::new(functions, false),
            uses: Table::new(functions, 0),
        };
        let callees = functions.values().flat_map(direct_callees);
        callees.chain(function_values(program)).for_each(|id| plan.uses[id] += 1);
        plan.find_hot(program);
        plan.break_cycles(program);
        plan.find_stages(program);
        plan
    }

    /// Notes a function's new body.
    pub(super) fn update(&mut self, id: FunctionId, function: &Function) {
        self.costs[id] = cost(function);
        self.is_breaker[id] |= calls_itself(id, function);
    }

    /// The cost of a function that may be inlined.
    pub(super) fn cost(&self, id: FunctionId) -> Option<usize> {
        (!self.is_breaker[id]).then(|| self.costs[id])
    }

    /// How many more calls and closures name a function, besides one.
    pub(super) fn other_uses(&self, id: FunctionId) -> usize {
        self.uses[id].saturating_sub(1)
    }

    /// How often each block of a function runs.
    pub(super) fn heat(&self, id: FunctionId, function: &Function) -> Table<Block, Heat> {
        let (doomed, loops) = (doomed_blocks(function), block_cycles(function));
        Table::from_fn(&function.blocks, |block, _| match doomed[block] {
            true => Heat::Doomed,
            false if self.is_hot[id] || loops.is_cyclic(index(block)) => Heat::Often,
            false => Heat::Once,
        })
    }

    fn find_hot(&mut self, program: &Program) {
        let exports = program.exports.iter().map(|export| export.function);
        function_values(program).chain(exports).for_each(|id| self.is_hot[id] = true);
        let groups = Groups::direct(program);
        for id in groups.iter().rev().flatten() {
            let function = &program.functions[id];
            self.is_hot[id] = !function.is_cold && (self.is_hot[id] || groups.is_recursive(id));
            let heat = self.heat(id, function);
            for (_, data) in function.blocks.iter().filter(|&(block, _)| heat[block] == Heat::Often)
            {
                for inst in &data.insts {
                    if let Op::Call(callee) = inst.op {
                        self.is_hot[callee] = true;
                    }
                }
            }
        }
    }

    /// In each cycle of calls, picks the member that is least worth inlining.
    fn break_cycles(&mut self, program: &Program) {
        for round in 0..=BREAKING_ROUNDS {
            let components =
                self.components(program, |function| direct_callees(function).collect());
            let cycles: Vec<&[usize]> =
                components.iter().filter(|members| members.len() > 1).collect();
            if cycles.is_empty() {
                return;
            }
            for members in cycles {
                let members = members.iter().map(|&member| handle(member));
                let worst = members
                    .clone()
                    .max_by_key(|&id| (self.costs[id] * self.other_uses(id), self.costs[id]));
                for id in members {
                    self.is_breaker[id] |= Some(id) == worst
                        || self.costs[id] > CALLEE_LIMIT
                        || round == BREAKING_ROUNDS;
                }
            }
        }
    }

    fn find_stages(&mut self, program: &Program) {
        let named = |function: &Function| -> Vec<FunctionId> {
            let name =
                |op: &Op| if let Op::Call(id) | Op::Closure(id) = *op { Some(id) } else { None };
            insts(function).filter_map(|inst| name(&inst.op)).collect()
        };
        let mut stage: Table<FunctionId, usize> = handles(&program.functions).map(|_| 0).collect();
        for id in self.components(program, named).iter().flatten().map(|&member| handle(member)) {
            let awaited =
                named(&program.functions[id]).into_iter().filter(|&other| !self.is_breaker[other]);
            let number = awaited.map(|other| stage[other]).max().unwrap_or(0);
            stage[id] = number + 1;
            self.stages.resize_with(self.stages.len().max(number + 1), Vec::new);
            self.stages[number].push(id);
        }
    }

    /// The components of the graph without the edges into loop breakers.
    fn components(
        &self,
        program: &Program,
        edges: impl Fn(&Function) -> Vec<FunctionId>,
    ) -> Components {
        strongly_connected_components(program.functions.len(), |node| {
            edges(&program.functions[handle(node)])
                .into_iter()
                .filter(|&id| !self.is_breaker[id])
                .map(index)
        })
    }
}

fn calls_itself(id: FunctionId, function: &Function) -> bool {
    direct_callees(function).any(|callee| callee == id)
}
