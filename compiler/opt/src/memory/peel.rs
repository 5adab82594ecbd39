//! Gives a recursive function a version of its main loop in which it still borrows its arguments.
//!
//! An evaluator calls itself on the parts of an expression, and loops for the branches of an `if`
//! and for the body of a call. Only that last step brings an expression that the caller does not
//! keep alive, but it would make the loop own its parameter, and every call pay to count it. So the
//! loop is copied. The function starts in the copy, and stays there while all is borrowed.
//!
//! The original gets an inner loop for the rounds that only step into a part of what it owns. That
//! is then kept whole, and its parts are borrowed too.

use coil_ir::{Block, BlockData, Function, FunctionId, Op, Terminator};

use crate::analysis::calls::Groups;
use crate::edit::{
    defining_insts, definitions, insts, is_loop_header, jump, jump_args, jump_mut, predecessors,
    rewrite_values,
};
use crate::memory::Rules;
use crate::memory::holders::{Holder, Holders};
use crate::memory::walks::descends;
use crate::passes::clean;
use crate::passes::inline::cost;
use crate::table::{Table, handle, handles, index};

/// No larger function is copied.
const COST_LIMIT: usize = 1500;

pub(super) fn run(id: FunctionId, function: &mut Function, rules: &Rules<'_>, groups: &Groups) {
    let Terminator::Jump(start) = function.blocks[function.entry()].terminator.clone() else {
        return;
    };
    let recurs =
        insts(function).any(|inst| matches!(inst.op, Op::Call(_)) && groups.stays_within(id, inst));
    if !recurs || !is_loop_header(&predecessors(function), start.to) || cost(function) > COST_LIMIT
    {
        return;
    }
    let holders = Holders::of_function(function, rules);
    let is_lent = |position: &usize| holders.root(start.args[*position]) == Holder::Outside;
    let lent: Vec<usize> = (0..start.args.len()).filter(is_lent).collect();
    if lent
        .iter()
        .all(|&position| holders.of(function.blocks[start.to].params[position]) != Holder::Itself)
    {
        return;
    }
    let descents = descents(function, start.to, &lent);
    let first_copy = function.blocks.len();
    let header = copy_body(function, start.to);
    let holders = Holders::of_function(function, rules);
    for block in handles(&function.blocks).skip(first_copy) {
        let args = jump_args(&function.blocks[block]).to_vec();
        if let Some(edge) = jump_mut(&mut function.blocks[block]).filter(|edge| edge.to == start.to)
            && lent.iter().all(|&position| holders.root(args[position]) != Holder::Itself)
        {
            edge.to = header;
        }
    }
    nest(function, start.to, &descents);
    clean::run(function);
}

/// The blocks that go back to `header` with a part of one of these parameters: of that for which most do.
fn descents(function: &Function, header: Block, positions: &[usize]) -> Vec<Block> {
    let (sources, defining) = (predecessors(function), defining_insts(function));
    let of = |&position: &usize| -> Vec<Block> {
        let param = function.blocks[header].params[position];
        let steps_in = |&source: &Block| {
            descends(&defining, jump_args(&function.blocks[source])[position], param)
        };
        sources[header].iter().copied().filter(steps_in).collect()
    };
    positions.iter().map(of).max_by_key(Vec::len).unwrap_or_default()
}

/// Leads all jumps to `header` but those from `inner` through a new block, the header of an outer loop.
fn nest(function: &mut Function, header: Block, inner: &[Block]) {
    let params = function.blocks[header].params.clone();
    let params: Vec<_> =
        params.into_iter().map(|param| function.values.alloc(function.values[param])).collect();
    let outer = function.blocks.alloc(BlockData {
        terminator: jump(header, &params),
        params,
        insts: vec![],
    });
    for (_, data) in
        function.blocks.iter_mut().filter(|(block, _)| *block != outer && !inner.contains(block))
    {
        jump_mut(data)
            .into_iter()
            .filter(|edge| edge.to == header)
            .for_each(|edge| edge.to = outer);
    }
}

/// Copies all blocks but the entry, which then leads to the copy of `header`. The edges that go
/// back to `header` still lead to the original.
fn copy_body(function: &mut Function, header: Block) -> Block {
    let (entry, shift) = (function.entry(), function.blocks.len() - 1);
    let mut values: Table<_, _> = handles(&function.values).collect();
    let mut copies: Vec<_> = function.blocks.values().skip(1).cloned().collect();
    for value in copies.iter().flat_map(definitions) {
        values[value] = function.values.alloc(function.values[value]);
    }
    for copy in &mut copies {
        rewrite_values(copy, |value| values[value]);
        for edge in copy.terminator.edges_mut().filter(|edge| edge.to != header) {
            edge.to = handle(index(edge.to) + shift);
        }
    }
    function.blocks.alloc_many(copies);
    let copied_header = handle(index(header) + shift);
    jump_mut(&mut function.blocks[entry]).into_iter().for_each(|edge| edge.to = copied_header);
    copied_header
}
