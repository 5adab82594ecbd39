//! Functions, as graphs of blocks in SSA form.

use coil_types::TypeId;
use la_arena::{Arena, ArenaMap, Idx, RawIdx};

use crate::{Op, Operands, Ownership, index};

/// A value of a [`Function`]: a block parameter or the result of an instruction. It indexes its type,
/// and means nothing in another function.
pub type Value = Idx<TypeId>;
/// A block of a [`Function`].
pub type Block = Idx<BlockData>;

/// A function. A call whose result is returned at once is a tail call, and takes no stack.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// For people and debuggers; it need not be unique.
    pub name: String,
    /// What it gives.
    pub result: TypeId,
    /// The first is the entry: its parameters are the function's, and no edge leads to it.
    pub blocks: Arena<BlockData>,
    /// The type of every value.
    pub values: Arena<TypeId>,
    /// Where it is written.
    pub location: Location,
    /// Whether it is seldom called. It is then never inlined, and its calls are kept out of the way.
    pub is_cold: bool,
    /// Who releases each argument. It is empty until the optimizer has added the memory operations.
    #[doc(hidden)]
    pub ownership: Vec<Ownership>,
    /// How its builder was misused, for the verifier to report.
    pub(crate) misuse: Option<&'static str>,
}

/// A straight run of instructions.
#[derive(Clone, Debug, Default)]
pub struct BlockData {
    /// Set by each edge that leads here.
    pub params: Vec<Value>,
    /// In the order in which they run.
    pub insts: Vec<Inst>,
    /// Where control goes next.
    pub terminator: Terminator,
}

/// `result = op(args)`. An operation that gives nothing has a result of type `{}`.
#[derive(Clone, Debug)]
pub struct Inst {
    /// The value that it defines.
    pub result: Value,
    /// What it does.
    pub op: Op,
    /// What it does that to.
    pub args: Operands,
    /// Where it is written.
    pub location: Location,
}

/// A line of source, for debuggers and test reports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// An index into the program's `files`.
    pub file: u32,
    /// From 1; 0 means that the place is not known.
    pub line: u32,
}

/// How a block ends.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Terminator {
    /// Goes on in another block.
    Jump(Edge),
    /// Takes the first edge if the `Bool` is true, else the second.
    Branch(Value, [Edge; 2]),
    /// Chooses by the value of an integer of up to 64 bits, or by the variant number of a union.
    Switch {
        /// The integer or union.
        on: Value,
        /// Keys are distinct. Integer keys are written as in [`Op::Scalar`].
        cases: Vec<(i128, Edge)>,
        /// Without it, the value must be one of the keys.
        default: Option<Edge>,
    },
    /// Gives the function's result.
    Return(Value),
    /// Writes this `Str` to standard error and ends the program with status 1. Debuggers show the location.
    Crash(Value, Location),
    /// Control never gets here.
    Unreachable,
    /// The block has not been ended yet. The verifier refuses it.
    #[default]
    Missing,
}

/// A transfer of control, with the values for the target's parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    /// Where it leads.
    pub to: Block,
    /// One for each parameter of that block.
    pub args: Operands,
}

impl Location {
    /// A line, counted from 1, of the file at this position in the program's `files`.
    pub fn new(file: u32, line: u32) -> Self {
        Self { file, line }
    }
}

impl Edge {
    /// An edge that passes these values.
    pub fn new(to: Block, args: &[Value]) -> Self {
        Self { to, args: args.into() }
    }
}

impl From<Block> for Edge {
    fn from(to: Block) -> Self {
        Self::new(to, &[])
    }
}

impl Function {
    /// A function with these parameters and no body yet. It can hold a place until its body is built.
    pub fn new(name: impl Into<String>, params: &[TypeId], result: TypeId) -> Self {
        let (mut blocks, mut values) = (Arena::new(), Arena::new());
        blocks.alloc(BlockData {
            params: params.iter().map(|&ty| values.alloc(ty)).collect(),
            ..Default::default()
        });
        Self {
            name: name.into(),
            result,
            blocks,
            values,
            location: Location::default(),
            is_cold: false,
            ownership: vec![],
            misuse: None,
        }
    }

    /// The block in which it starts.
    pub fn entry(&self) -> Block {
        Block::from_raw(RawIdx::from_u32(0))
    }

    /// Its parameters.
    pub fn params(&self) -> &[Value] {
        &self.blocks[self.entry()].params
    }

    /// The types of its parameters.
    pub fn param_types(&self) -> Vec<TypeId> {
        self.params().iter().map(|&param| self.values[param]).collect()
    }

    /// The blocks that the entry reaches, each before its successors except along back edges.
    #[doc(hidden)]
    pub fn reverse_postorder(&self) -> Vec<Block> {
        let mut seen = vec![false; self.blocks.len()];
        let mut order = Vec::with_capacity(self.blocks.len());
        let mut stack = vec![(self.entry(), false)];
        while let Some((block, finished)) = stack.pop() {
            if finished {
                order.push(block);
            } else if !std::mem::replace(&mut seen[index(block)], true) {
                stack.push((block, true));
                stack.extend(self.blocks[block].terminator.edges().map(|edge| (edge.to, false)));
            }
        }
        order.reverse();
        order
    }

    /// Keeps only these blocks, renumbered in this order. They start with the entry, and no edge leaves them.
    #[doc(hidden)]
    pub fn keep_blocks(&mut self, order: &[Block]) {
        let mut old = std::mem::take(&mut self.blocks);
        let mut renumbered = ArenaMap::with_capacity(old.len());
        for &block in order {
            renumbered.insert(block, self.blocks.alloc(std::mem::take(&mut old[block])));
        }
        for edge in self.blocks.values_mut().flat_map(|block| block.terminator.edges_mut()) {
            edge.to = renumbered[edge.to];
        }
    }
}

impl Terminator {
    /// The edges that leave the block.
    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        let (cases, rest): (&[_], &[_]) = match self {
            Self::Jump(edge) => (&[], std::slice::from_ref(edge)),
            Self::Branch(_, edges) => (&[], edges),
            Self::Switch { cases, default, .. } => (cases, default.as_slice()),
            Self::Return(_) | Self::Crash(..) | Self::Unreachable | Self::Missing => (&[], &[]),
        };
        cases.iter().map(|(_, edge)| edge).chain(rest)
    }

    /// The edges that leave the block, to change.
    #[doc(hidden)]
    pub fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        let (cases, rest): (&mut [_], &mut [_]) = match self {
            Self::Jump(edge) => (&mut [], std::slice::from_mut(edge)),
            Self::Branch(_, edges) => (&mut [], edges),
            Self::Switch { cases, default, .. } => (cases, default.as_mut_slice()),
            Self::Return(_) | Self::Crash(..) | Self::Unreachable | Self::Missing => {
                (&mut [], &mut [])
            }
        };
        cases.iter_mut().map(|(_, edge)| edge).chain(rest)
    }

    /// The value that it tests, returns or crashes with.
    pub fn operand(&self) -> Option<Value> {
        match *self {
            Self::Branch(on, _)
            | Self::Switch { on, .. }
            | Self::Return(on)
            | Self::Crash(on, _) => Some(on),
            Self::Jump(_) | Self::Unreachable | Self::Missing => None,
        }
    }

    /// The value that it tests, returns or crashes with, to change.
    #[doc(hidden)]
    pub fn operand_mut(&mut self) -> Option<&mut Value> {
        match self {
            Self::Branch(on, _)
            | Self::Switch { on, .. }
            | Self::Return(on)
            | Self::Crash(on, _) => Some(on),
            Self::Jump(_) | Self::Unreachable | Self::Missing => None,
        }
    }
}
