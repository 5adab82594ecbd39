//! Where each value is used for the last time.
//!
//! The interpreter lets go of it there, so that a list with one owner can change in place. Without
//! that, a loop that sets items would be quadratic.

use coil_types::Types;
use rustc_hash::FxHashSet;

use crate::scalar::Kind;
use crate::{Block, Function, Value, index};

pub(super) struct Liveness {
    used: Vec<bool>,
    /// The values that a block needs from those before it. Scalars are not tracked.
    live_in: FxHashSet<(Block, Value)>,
    /// The values that are still needed when each block reaches its terminator.
    at_end: Vec<Vec<Value>>,
    /// A value, and the result of an instruction after which it is not needed.
    last_uses: FxHashSet<(Value, Value)>,
}

impl Liveness {
    pub(super) fn new(function: &Function, types: &Types) -> Self {
        let mut homes = vec![function.entry(); function.values.len()];
        let mut sources = vec![vec![]; function.blocks.len()];
        let mut at_end = vec![vec![]; function.blocks.len()];
        let mut uses = vec![];
        for (block, data) in function.blocks.iter() {
            for &value in data.params.iter().chain(data.insts.iter().map(|inst| &inst.result)) {
                homes[index(value)] = block;
            }
            data.terminator.edges().for_each(|edge| sources[index(edge.to)].push(block));
            let passed = data.terminator.edges().flat_map(|edge| edge.args.iter().copied());
            at_end[index(block)].extend(passed.chain(data.terminator.operand()));
            let operands =
                data.insts.iter().flat_map(|inst| &inst.args).chain(&at_end[index(block)]);
            uses.extend(operands.map(|&value| (block, value)));
        }
        let mut used = vec![false; function.values.len()];
        uses.iter().for_each(|&(_, value)| used[index(value)] = true);
        let is_tracked = |&value: &Value| Kind::of(types.shape(function.values[value])).is_none();
        uses.retain(|(_, value)| is_tracked(value));

        let mut live_in = FxHashSet::default();
        while let Some((block, value)) = uses.pop() {
            if homes[index(value)] != block && live_in.insert((block, value)) {
                for &source in &sources[index(block)] {
                    at_end[index(source)].push(value);
                    uses.push((source, value));
                }
            }
        }
        let mut last_uses = FxHashSet::default();
        for (block, data) in function.blocks.iter() {
            at_end[index(block)].retain(is_tracked);
            let mut needed: FxHashSet<Value> = at_end[index(block)].iter().copied().collect();
            for inst in data.insts.iter().rev() {
                let ending =
                    inst.args.iter().filter(|&value| is_tracked(value) && needed.insert(*value));
                last_uses.extend(ending.map(|&value| (value, inst.result)));
            }
        }
        Self { used, live_in, at_end, last_uses }
    }

    pub(super) fn is_used(&self, value: Value) -> bool {
        self.used[index(value)]
    }

    /// Whether the instruction that defines `result` is the last to need `value`.
    pub(super) fn ends_at(&self, value: Value, result: Value) -> bool {
        self.last_uses.contains(&(value, result))
    }

    /// The values that are no longer needed once an edge is taken.
    pub(super) fn ending_between(&self, from: Block, to: Block) -> impl Iterator<Item = Value> {
        let held = self.at_end[index(from)].iter().copied();
        held.filter(move |&value| !self.live_in.contains(&(to, value)))
    }
}
