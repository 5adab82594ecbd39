//! Inlines just the quick ways through a function that is too large, or recursive.
//!
//! Most calls of an evaluator find a literal or a name, yet each pays to save the registers that
//! the other cases need. A function's *head* is its first choice and the arms of it that
//! soon return. For any other arm it calls the function, which makes that choice again:
//!
//! ```text
//! head(expr) = when expr is Int(n) -> Number(n); _ -> evaluate(expr)
//! ```

use coil_ir::{Block, BlockData, Function, FunctionId, Inst, Memory, Op, Terminator};

use super::plan::{Heat, Plan};
use super::{CALLER_LIMIT, block_cost, cost, splice};
use crate::analysis::flow::doomed_blocks;
use crate::context::Unit;
use crate::edit::{Cursor, is_pure, is_update, jump, tail_call};
use crate::passes::{clean, polish};
use crate::table::{Table, handles};

/// The most that the way to the first choice may cost.
const TEST_LIMIT: usize = 4;
/// The most that one quick path may cost.
const PATH_LIMIT: usize = 10;
/// Only so many arms are taken, the cheapest, so that the choice needs no jump table.
const ARM_LIMIT: usize = 2;
/// The most that a whole head may cost.
const HEAD_LIMIT: usize = 24;

pub(crate) fn run(unit: &mut Unit<'_>) {
    let (plan, heads) = (Plan::new(unit.program), Table::from_fn(&unit.program.functions, head));
    unit.for_each_function(|id, function, context| {
        let (heat, before) = (plan.heat(id, function), cost(function));
        let mut size = before;
        for block in handles(&function.blocks).filter(|&block| heat[block] == Heat::Often) {
            let data = &function.blocks[block];
            for position in (0..data.insts.len() - usize::from(tail_call(data).is_some())).rev() {
                if let Op::Call(callee) = function.blocks[block].insts[position].op
                    && let Some(head) = heads[callee].as_ref().filter(|_| size < CALLER_LIMIT)
                {
                    splice(function, block, position, head);
                    size += cost(head);
                }
            }
        }
        if size > before {
            clean::run(function);
            polish(id, function, context);
        }
    });
}

fn head(id: FunctionId, function: &Function) -> Option<Function> {
    let choice = first_choice(function).filter(|_| !function.is_cold)?;
    let (mut prices, doomed) = (quick_blocks(function), doomed_blocks(function));
    let arms = function.blocks[choice].terminator.edges().map(|edge| edge.to);
    let mut arms: Vec<Block> = arms.filter(|&arm| prices[arm].is_some() && !doomed[arm]).collect();
    arms.first()?;
    arms.sort_by_key(|&arm| prices[arm]);
    arms.iter().skip(ARM_LIMIT).for_each(|&arm| prices[arm] = None);
    let mut head = function.clone();
    let slow = head.blocks.alloc(BlockData::default());
    let mut out = Cursor::new(&mut head, slow);
    let result = out.emit(Op::Call(id), function.params(), function.result);
    out.end(Terminator::Return(result));
    for block in
        handles(&function.blocks).filter(|&block| block > choice && prices[block].is_none())
    {
        head.blocks[block].insts.clear();
        head.blocks[block].terminator = jump(slow, &[]);
    }
    clean::run(&mut head);
    (cost(&head) <= HEAD_LIMIT).then_some(head)
}

/// The block that makes the first choice, if getting there is cheap and can be done twice.
fn first_choice(function: &Function) -> Option<Block> {
    let mut spent = 0;
    for (block, data) in function.blocks.iter() {
        spent += block_cost(data);
        if spent > TEST_LIMIT
            || !data.insts.iter().all(|inst| can_repeat(inst) && inst.op != Op::Equal)
        {
            return None;
        }
        match &data.terminator {
            Terminator::Jump(edge) if edge.to > block => {}
            Terminator::Branch(..) | Terminator::Switch { .. } => return Some(block),
            _ => return None,
        }
    }
    None
}

/// The cost from each block on, if every path from it is short and makes no call, unless it crashes.
fn quick_blocks(function: &Function) -> Table<Block, Option<usize>> {
    let doomed = doomed_blocks(function);
    let mut price = Table::new(&function.blocks, 0);
    for (block, data) in function.blocks.iter().rev().filter(|&(block, _)| !doomed[block]) {
        let returns = matches!(data.terminator, Terminator::Return(_));
        let is_plain = data.insts.iter().all(|inst| can_repeat(inst) || returns && !is_call(inst));
        let own = if is_plain { block_cost(data) } else { PATH_LIMIT + 1 };
        price[block] = data
            .terminator
            .edges()
            .fold(own, |sum, edge| (sum + price[edge.to]).min(PATH_LIMIT + 1));
    }
    let mut quick = Table::from_fn(&function.blocks, |block, data| {
        price[block] <= PATH_LIMIT && (!doomed[block] || data.insts.is_empty())
    });
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (block, data) in function.blocks.iter().rev() {
            if quick[block]
                && data.terminator.edges().any(|edge| !quick[edge.to] && !doomed[edge.to])
            {
                (quick[block], changed) = (false, true);
            }
        }
    }
    Table::from_fn(&function.blocks, |block, _| quick[block].then_some(price[block]))
}

/// Whether no one can tell that an instruction ran twice. A check that passed once passes again.
fn can_repeat(inst: &Inst) -> bool {
    let is_checked =
        matches!(inst.op, Op::Arithmetic(..) | Op::Binary(_) | Op::Memory(Memory::Local));
    is_checked || is_pure(&inst.op) && !is_update(&inst.op)
}

fn is_call(inst: &Inst) -> bool {
    matches!(inst.op, Op::Call(_) | Op::CallClosure)
}
