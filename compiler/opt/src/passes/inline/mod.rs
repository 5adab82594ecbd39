//! Replaces calls by the bodies of their callees.
//!
//! Callees go first, so what is inlined is already simplified and its cost is real. Functions that
//! do not wait for each other are worked on in parallel. As in Peyton Jones and Marlow, "Secrets of
//! the Glasgow Haskell Compiler inliner" (2002), each cycle of calls has a *loop breaker* that is
//! never inlined, and its other members can be.

pub(crate) mod heads;
mod plan;
pub(crate) mod unroll;

use coil_ir::{
    Block, BlockData, Edge, Function, FunctionId, Inst, Op, Program, Sequence, Terminator, Value,
};
use coil_types::Shape;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::context::{Context, Unit};
use crate::edit::{defining_insts, is_update, jump, rewrite_values};
use crate::passes::{clean, polish};
use crate::table::{Table, handle, index};
use plan::{Heat, Plan};

/// A callee that costs no more than this is inlined anywhere.
const TINY: usize = 4;
/// The same, for a call that runs once.
const COLD: usize = 10;
/// The same, for a call that may run often.
const HOT: usize = 40;
/// Added for a call that passes a constructor or a closure, or that gives a closure.
const PROMISING: usize = 40;
/// A callee that may run often is also inlined if the copies for all its other calls cost no more than this.
const GROWTH: usize = 160;
/// No larger callee is inlined, even at its only call. This keeps a long chain of such calls linear.
const CALLEE_LIMIT: usize = 300;
/// A caller takes only tiny callees beyond this, since registers are allocated in more than linear time.
const CALLER_LIMIT: usize = 1200;
/// Inlining can turn the call of a closure into a direct call. So many generations of those are followed.
const ROUNDS: usize = 4;

pub(crate) fn run(unit: &mut Unit<'_>) {
    let mut plan = Plan::new(unit.program);
    for stage in std::mem::take(&mut plan.stages) {
        let inliner = Inliner { program: unit.program, plan: &plan, context: unit.context() };
        let done: Vec<_> =
            stage.into_par_iter().filter_map(|id| Some((id, inliner.expand(id)?))).collect();
        for (id, function) in done {
            plan.update(id, &function);
            unit.program.functions[id] = function;
        }
    }
}

/// About how many machine instructions a function takes.
pub(crate) fn cost(function: &Function) -> usize {
    function
        .blocks
        .values()
        .map(|block| block_cost(block) + block.terminator.edges().count() / 2)
        .sum()
}

/// About how many machine instructions a block takes, without its terminator.
pub(crate) fn block_cost(block: &BlockData) -> usize {
    let cost = |inst: &Inst| match inst.op {
        Op::Scalar(_)
        | Op::Constant(_)
        | Op::Record
        | Op::Field(_)
        | Op::Reinterpret
        | Op::Sequence(Sequence::Len) => 0,
        Op::Variant(_) | Op::Closure(_) | Op::Cell | Op::Sequence(Sequence::New) => inst.args.len(),
        Op::Call(_) | Op::CallClosure | Op::CallExtern(_) => 2 + inst.args.len() / 2,
        _ if is_update(&inst.op) => 4,
        _ => 1,
    };
    block.insts.iter().map(cost).sum()
}

struct Inliner<'a> {
    program: &'a Program,
    plan: &'a Plan,
    context: Context<'a>,
}

impl Inliner<'_> {
    /// A function with its calls inlined, if any are worth it.
    fn expand(&self, id: FunctionId) -> Option<Function> {
        let mut expanded: Option<Function> = None;
        // A callee that comes up again is recursive through a closure, and would only be unrolled.
        let mut earlier = FxHashSet::default();
        for _ in 0..ROUNDS {
            let current = expanded.as_ref().unwrap_or(&self.program.functions[id]);
            let mut sites = self.choose(id, current);
            sites.retain(|(_, _, callee)| !earlier.contains(callee));
            earlier.extend(sites.iter().map(|&(_, _, callee)| callee));
            if sites.is_empty() {
                break;
            }
            let function = expanded.get_or_insert_with(|| self.program.functions[id].clone());
            // From the last, so that the positions of the others stay as they are.
            for &(block, position, callee) in sites.iter().rev() {
                splice(function, block, position, &self.program.functions[callee]);
            }
            clean::run(function);
            polish(id, function, self.context);
        }
        expanded
    }

    fn choose(&self, id: FunctionId, function: &Function) -> Vec<(Block, usize, FunctionId)> {
        let (defining, heat) = (defining_insts(function), self.plan.heat(id, function));
        let mut sites = vec![];
        for (block, data) in function.blocks.iter() {
            for (position, call) in data.insts.iter().enumerate() {
                let Op::Call(callee) = call.op else { continue };
                let Some(cost) = self.plan.cost(callee).filter(|_| callee != id) else { continue };
                let is_made = |arg: &Value| {
                    defining[*arg]
                        .is_some_and(|made| matches!(made.op, Op::Variant(_) | Op::Closure(_)))
                };
                let gives_closure = matches!(
                    self.context.types.shape(function.values[call.result]),
                    Shape::Function { .. }
                );
                let limit = match heat[block] {
                    Heat::Doomed => TINY,
                    Heat::Once if gives_closure => COLD + PROMISING,
                    Heat::Once => COLD,
                    Heat::Often if gives_closure || call.args.iter().any(is_made) => {
                        HOT + PROMISING
                    }
                    Heat::Often => HOT,
                };
                let is_rare = cost <= CALLEE_LIMIT && cost * self.plan.other_uses(callee) <= GROWTH;
                if cost <= limit || heat[block] == Heat::Often && is_rare {
                    sites.push((cost, (block, position, callee)));
                }
            }
        }
        sites.sort_by_key(|&(cost, _)| cost);
        let mut size = cost(function);
        sites.retain(|&(cost, _)| {
            size += cost;
            cost <= TINY || size <= CALLER_LIMIT
        });
        let mut sites: Vec<_> = sites.into_iter().map(|(_, site)| site).collect();
        sites.sort();
        sites
    }
}

/// Cuts a block at a call, and puts a copy of the callee between the halves.
fn splice(function: &mut Function, block: Block, position: usize, callee: &Function) {
    let data = &mut function.blocks[block];
    let rest = data.insts.split_off(position + 1);
    let Some(call) = data.insts.pop() else { return };
    let after = BlockData {
        params: vec![call.result],
        insts: rest,
        terminator: std::mem::take(&mut data.terminator),
    };
    let after = function.blocks.alloc(after);
    let first = function.blocks.len();
    let values = Table::from_fn(&callee.values, |_, &ty| function.values.alloc(ty));
    for data in callee.blocks.values() {
        let mut copy = data.clone();
        rewrite_values(&mut copy, |value| values[value]);
        copy.terminator.edges_mut().for_each(|edge| edge.to = handle(first + index(edge.to)));
        if let Terminator::Return(result) = copy.terminator {
            copy.terminator = jump(after, &[result]);
        }
        function.blocks.alloc(copy);
    }
    function.blocks[block].terminator =
        Terminator::Jump(Edge { to: handle(first), args: call.args });
}
