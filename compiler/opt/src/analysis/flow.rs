//! The shape of a clean function's graph of blocks.

use coil_ir::{Block, Edge, Function, Terminator, Value};
use coil_types::{Components, strongly_connected_components};

use crate::table::{Table, handle, index};

/// The blocks from which every path ends in a crash.
pub(crate) fn doomed_blocks(function: &Function) -> Table<Block, bool> {
    let mut doomed = Table::new(&function.blocks, false);
    for (block, data) in function.blocks.iter().rev() {
        doomed[block] = !matches!(data.terminator, Terminator::Return(_))
            && data.terminator.edges().all(|edge| doomed[edge.to]);
    }
    doomed
}

/// The outermost loops, as components of the graph.
pub(crate) fn block_cycles(function: &Function) -> Components {
    strongly_connected_components(function.blocks.len(), |block| {
        function.blocks[handle(block)].terminator.edges().map(|edge| index(edge.to))
    })
}

/// The edges of a choice that are each taken for one key, in order. A `Bool`'s keys are 1 and 0.
pub(crate) fn keyed_edges(choice: &Terminator) -> impl Iterator<Item = (i128, &Edge)> {
    let (cases, arms): (&[_], &[_]) = match choice {
        Terminator::Switch { cases, .. } => (cases, &[]),
        Terminator::Branch(_, arms) => (&[], arms),
        _ => (&[], &[]),
    };
    cases.iter().map(|(key, edge)| (*key, edge)).chain([1, 0].into_iter().zip(arms))
}

/// What the choices on the way to each block have found out.
pub(crate) struct Outcomes(Table<Block, Option<Arm>>);

/// A block that a choice leads to.
#[derive(Clone, Copy)]
struct Arm {
    choice: Block,
    tested: Value,
    /// The default has none.
    key: Option<i128>,
}

impl Outcomes {
    /// How many choices back a test of a value is looked for.
    const LOOK_BACK: usize = 4;

    pub(crate) fn new(function: &Function) -> Self {
        let mut arms = Table::new(&function.blocks, None);
        for (choice, data) in function.blocks.iter() {
            let Some(tested) = data.terminator.operand() else { continue };
            for edge in data.terminator.edges() {
                arms[edge.to] = Some(Arm { choice, tested, key: None });
            }
            for (key, edge) in keyed_edges(&data.terminator) {
                arms[edge.to] = Some(Arm { choice, tested, key: Some(key) });
            }
        }
        Self(arms)
    }

    /// What a choice on the way to `block`, since the last join, has found a value to be.
    pub(crate) fn before(&self, block: Block, value: Value) -> Option<i128> {
        let arms = std::iter::successors(self.0[block], |arm| self.0[arm.choice]);
        arms.take(Self::LOOK_BACK).filter(|arm| arm.tested == value).find_map(|arm| arm.key)
    }
}
