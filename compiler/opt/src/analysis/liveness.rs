//! Where values are still needed.

use coil_ir::{Block, Function, Inst, Value};

use crate::analysis::storage::Storage;
use crate::edit::{
    defining_blocks, defining_insts, is_constant, predecessors, terminator_uses, uses,
};
use crate::table::Table;

/// For each block, the values from elsewhere that it or a later block uses.
pub(crate) struct Liveness(Table<Block, Vec<Value>>);

impl Liveness {
    /// Follows each value that `matters` from its uses back to its definition, so the cost is the
    /// size of the answer. The values in `used` count as used in those blocks too.
    pub(crate) fn new(
        function: &Function,
        matters: impl Fn(Value) -> bool,
        mut used: Vec<(Value, Block)>,
    ) -> Self {
        let (home, sources) = (defining_blocks(function), predecessors(function));
        used.retain(|&(value, _)| matters(value));
        for (block, data) in function.blocks.iter() {
            let foreign = uses(data).filter(|&value| home[value] != block && matters(value));
            used.extend(foreign.map(|value| (value, block)));
        }
        used.sort_unstable();
        let mut live: Table<Block, Vec<Value>> = Table::new(&function.blocks, vec![]);
        let mut work = vec![];
        for (value, block) in used {
            work.push(block);
            while let Some(block) = work.pop() {
                if block != home[value] && live[block].last() != Some(&value) {
                    live[block].push(value);
                    work.extend(&sources[block]);
                }
            }
        }
        Self(live)
    }

    /// The liveness of the values that may hold references. Constants gather in the entry block and
    /// are live nearly everywhere, but they need no counts, so they are left out.
    pub(crate) fn of_counted(
        function: &Function,
        storage: Storage<'_>,
        used: Vec<(Value, Block)>,
    ) -> Self {
        let defining = defining_insts(function);
        let matters =
            |value| is_variable(defining[value]) && storage.is_counted(function.values[value]);
        Self::new(function, matters, used)
    }

    /// What is live on entry to a block, in order, without its parameters.
    pub(crate) fn on_entry(&self, block: Block) -> &[Value] {
        &self.0[block]
    }

    /// Whether a value is live on entry to a block.
    pub(crate) fn is_live(&self, value: Value, block: Block) -> bool {
        self.0[block].binary_search(&value).is_ok()
    }
}

/// Whether a value with this definition, or a parameter, is no constant.
pub(crate) fn is_variable(definition: Option<&Inst>) -> bool {
    definition.is_none_or(|inst| !is_constant(&inst.op, &inst.args))
}

/// Liveness within one block at a time. Its instructions are the steps from 0, and then comes its terminator.
pub(crate) struct LastUses {
    /// One past the step of the last use.
    end: Table<Value, usize>,
    touched: Vec<Value>,
}

impl LastUses {
    pub(crate) fn new(function: &Function) -> Self {
        Self { end: Table::new(&function.values, 0), touched: vec![] }
    }

    /// Turns to another block.
    pub(crate) fn enter(&mut self, function: &Function, liveness: &Liveness, block: Block) {
        self.touched.drain(..).for_each(|value| self.end[value] = 0);
        let data = &function.blocks[block];
        let mut mark = |value, end| {
            self.end[value] = end;
            self.touched.push(value);
        };
        for (step, inst) in data.insts.iter().enumerate() {
            inst.args.iter().for_each(|&arg| mark(arg, step + 1));
        }
        terminator_uses(&data.terminator).for_each(|value| mark(value, data.insts.len() + 1));
        for edge in data.terminator.edges() {
            liveness.on_entry(edge.to).iter().for_each(|&value| mark(value, usize::MAX));
        }
    }

    /// Whether this step or a later one needs a value.
    pub(crate) fn is_needed(&self, value: Value, step: usize) -> bool {
        self.end[value] > step
    }
}
