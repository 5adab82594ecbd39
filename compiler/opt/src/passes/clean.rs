//! Brings a function into the *clean* form that all other passes take and give.
//!
//! - Blocks are reachable and in reverse postorder, so an edge that does not lead to a later block closes a loop.
//! - Only jumps pass values, and only jumps lead to a *join*, a block with several predecessors.
//! - No parameter always gets the same value, and no pure instruction is unused.
//! - No jump leads to a block that only jumps on or returns, so every tail call is followed by its return.

use coil_ir::{Block, BlockData, Edge, Function, Inst, Op, Terminator, Value};
use la_arena::Arena;

use crate::edit::{
    Renames, defining_blocks, defining_insts, insts, is_loop_header, is_pure, jump_args, jump_mut,
    new_block, predecessors, rewrite_terminator, rewrite_values, uses,
};
use crate::table::{Table, handles};

/// Dropping a choice kills its test, and then the choice around it can go. So many levels are followed.
const CHOICE_ROUNDS: usize = 8;

pub(crate) fn run(function: &mut Function) {
    order_blocks(function);
    if split_edges(function) {
        order_blocks(function);
    }
    for round in 0.. {
        remove_trivial_params(function);
        remove_dead_code(function);
        if !shorten_jumps(function, round < CHOICE_ROUNDS) {
            break;
        }
        order_blocks(function);
    }
    merge_blocks(function);
    renumber_values(function);
}

fn order_blocks(function: &mut Function) {
    if function.blocks.len() > 1 {
        function.keep_blocks(&function.reverse_postorder());
    }
}

/// Gives a block of its own to each edge of a choice that passes values or leads to a join.
fn split_edges(function: &mut Function) -> bool {
    let (sources, before) = (predecessors(function), function.blocks.len());
    for block in handles(&function.blocks) {
        let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
        if !matches!(terminator, Terminator::Jump(_)) {
            for edge in terminator.edges_mut() {
                if sources[edge.to].len() > 1 || !edge.args.is_empty() {
                    *edge = new_block(function, Terminator::Jump(edge.clone())).into();
                }
            }
        }
        function.blocks[block].terminator = terminator;
    }
    function.blocks.len() > before
}

/// Replaces each parameter that gets only itself and one other value, which leaves it unused.
fn remove_trivial_params(function: &mut Function) {
    if function.blocks.values().skip(1).all(|block| block.params.is_empty()) {
        return;
    }
    let sources = predecessors(function);
    let mut renames = Renames::new(function);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (block, data) in function.blocks.iter().skip(1) {
            for (position, &param) in data.params.iter().enumerate() {
                if renames.get(param) != param {
                    continue;
                }
                let mut others = sources[block]
                    .iter()
                    .map(|&source| renames.get(jump_args(&function.blocks[source])[position]))
                    .filter(|&arg| arg != param);
                if let Some(only) = others.next().filter(|&first| others.all(|arg| arg == first)) {
                    renames.set(param, only);
                    changed = true;
                }
            }
        }
    }
    renames.apply(function);
}

fn remove_dead_code(function: &mut Function) {
    let needed = needed_values(function);
    for block in handles(&function.blocks) {
        function.blocks[block].insts.retain(|inst| needed[inst.result]);
        let Terminator::Jump(Edge { to, args }) = &function.blocks[block].terminator else {
            continue;
        };
        let passed = args.iter().zip(&function.blocks[*to].params);
        let args = passed.filter(|(_, param)| needed[**param]).map(|(&arg, _)| arg).collect();
        function.blocks[block].terminator = Terminator::Jump(Edge { to: *to, args });
    }
    for block in function.blocks.values_mut().skip(1) {
        block.params.retain(|&param| needed[param]);
    }
}

fn needed_values(function: &Function) -> Table<Value, bool> {
    let (sources, defining) = (predecessors(function), defining_insts(function));
    let mut params = Table::new(&function.values, (function.entry(), 0));
    for (block, data) in function.blocks.iter() {
        data.params
            .iter()
            .enumerate()
            .for_each(|(position, &param)| params[param] = (block, position));
    }
    let is_safe_division = |inst: &Inst| {
        matches!(inst.op, Op::Binary(_))
            && defining[inst.args[1]].is_some_and(|divisor| matches!(divisor.op, Op::Scalar(1..)))
    };
    let has_effect = |inst: &&Inst| !is_pure(&inst.op) && !is_safe_division(inst);
    let effects = insts(function).filter(has_effect).map(|inst| inst.result);
    let operands = function.blocks.values().filter_map(|block| block.terminator.operand());
    let mut work: Vec<Value> = effects.chain(operands).collect();
    let mut needed = Table::new(&function.values, false);
    while let Some(value) = work.pop() {
        if std::mem::replace(&mut needed[value], true) {
            continue;
        }
        if let Some(inst) = defining[value] {
            work.extend_from_slice(&inst.args);
        } else {
            let (block, position) = params[value];
            work.extend(
                sources[block].iter().map(|&from| jump_args(&function.blocks[from])[position]),
            );
        }
    }
    needed
}

/// Skips blocks that only jump on or return, and perhaps choices whose edges all do the same.
fn shorten_jumps(function: &mut Function, drop_choices: bool) -> bool {
    let (sources, escaping) = (predecessors(function), escaping_values(function));
    let can_skip = |function: &Function, block: Block| {
        let data = &function.blocks[block];
        data.insts.is_empty()
            && matches!(
                data.terminator,
                Terminator::Jump(_) | Terminator::Return(_) | Terminator::Unreachable
            )
            && !is_loop_header(&sources, block)
            && !data.params.iter().any(|&param| escaping[param])
    };
    let mut changed = false;
    for block in handles(&function.blocks).rev() {
        let terminator = &function.blocks[block].terminator;
        if !drop_choices && terminator.operand().is_some() {
            continue;
        }
        let mut outcomes = terminator.edges().map(|edge| {
            can_skip(function, edge.to).then(|| follow(&function.blocks[edge.to], &edge.args))
        });
        let Some(Some(first)) = outcomes.next() else { continue };
        if outcomes.all(|other| other.as_ref() == Some(&first)) {
            drop(outcomes);
            function.blocks[block].terminator = first;
            changed = true;
        }
    }
    changed
}

/// The values that are used outside the block that defines them.
pub(crate) fn escaping_values(function: &Function) -> Table<Value, bool> {
    let home = defining_blocks(function);
    let mut escaping = Table::new(&function.values, false);
    for (block, data) in function.blocks.iter() {
        uses(data).filter(|&value| home[value] != block).for_each(|value| escaping[value] = true);
    }
    escaping
}

/// The terminator of an empty block, as it acts on these arguments.
fn follow(block: &BlockData, args: &[Value]) -> Terminator {
    let mut terminator = block.terminator.clone();
    rewrite_terminator(&mut terminator, |value| {
        block.params.iter().position(|&param| param == value).map_or(value, |at| args[at])
    });
    terminator
}

/// Appends each block to its only predecessor, if that jumps to it.
fn merge_blocks(function: &mut Function) {
    let sources = predecessors(function);
    let mut changed = false;
    for block in handles(&function.blocks) {
        while let Some(edge) =
            jump_mut(&mut function.blocks[block]).filter(|edge| sources[edge.to].len() == 1)
        {
            let to = edge.to;
            let next = std::mem::take(&mut function.blocks[to]);
            function.blocks[block].insts.extend(next.insts);
            function.blocks[block].terminator = next.terminator;
            changed = true;
        }
    }
    if changed {
        order_blocks(function);
    }
}

/// Numbers the values in the order of their definitions, which keeps side tables small.
fn renumber_values(function: &mut Function) {
    let old = std::mem::replace(&mut function.values, Arena::new());
    let mut renumbered = Table::new(&old, None);
    for block in function.blocks.values_mut() {
        rewrite_values(block, |value| {
            *renumbered[value].get_or_insert_with(|| function.values.alloc(old[value]))
        });
    }
}
