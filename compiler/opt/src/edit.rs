//! Small queries and edits on functions that many passes share.

use coil_ir::{
    Binary, Block, BlockData, Edge, Function, Inst, Location, Memory, Op, Operands, Overflow,
    Sequence, Terminator, Value,
};
use coil_types::TypeId;

use crate::table::{Table, handles};

/// Values that are to be replaced by others.
pub(crate) struct Renames(Table<Value, Value>);

impl Renames {
    /// Replaces nothing yet.
    pub(crate) fn new(function: &Function) -> Self {
        Self(handles(&function.values).collect())
    }

    /// Replaces `old` by whatever stands for `new`.
    pub(crate) fn set(&mut self, old: Value, new: Value) {
        self.0[old] = self.get(new);
    }

    /// What stands for a value.
    pub(crate) fn get(&mut self, mut value: Value) -> Value {
        while let Some(&next) = self.0.get(value).filter(|&&next| next != value) {
            self.0[value] = self.0.get(next).copied().unwrap_or(next);
            value = next;
        }
        value
    }

    /// Rewrites every use in a function.
    pub(crate) fn apply(&mut self, function: &mut Function) {
        for block in function.blocks.values_mut() {
            rewrite_uses(block, |value| self.get(value));
        }
    }
}

/// Every value that a block uses, with repeats.
pub(crate) fn uses(block: &BlockData) -> impl Iterator<Item = Value> {
    let args = block.insts.iter().flat_map(|inst| inst.args.iter().copied());
    args.chain(terminator_uses(&block.terminator))
}

/// Every value that a terminator tests or passes on.
pub(crate) fn terminator_uses(terminator: &Terminator) -> impl Iterator<Item = Value> {
    let passed = terminator.edges().flat_map(|edge| edge.args.iter().copied());
    terminator.operand().into_iter().chain(passed)
}

/// Every value that a block defines.
pub(crate) fn definitions(block: &BlockData) -> impl Iterator<Item = Value> {
    block.params.iter().copied().chain(block.insts.iter().map(|inst| inst.result))
}

/// Every instruction of a function.
pub(crate) fn insts(function: &Function) -> impl Iterator<Item = &Inst> {
    function.blocks.values().flat_map(|block| &block.insts)
}

/// Every instruction of a function, to change.
pub(crate) fn insts_mut(function: &mut Function) -> impl Iterator<Item = &mut Inst> {
    function.blocks.values_mut().flat_map(|block| &mut block.insts)
}

/// The instruction that defines each value, unless it is a parameter.
pub(crate) fn defining_insts(function: &Function) -> Table<Value, Option<&Inst>> {
    let mut defining = Table::new(&function.values, None);
    for inst in insts(function) {
        defining[inst.result] = Some(inst);
    }
    defining
}

/// The block that defines each value.
pub(crate) fn defining_blocks(function: &Function) -> Table<Value, Block> {
    let mut defining = Table::new(&function.values, function.entry());
    for (block, data) in function.blocks.iter() {
        definitions(data).for_each(|value| defining[value] = block);
    }
    defining
}

/// How often each value is used.
pub(crate) fn use_counts(function: &Function) -> Table<Value, u32> {
    let mut counts = Table::new(&function.values, 0);
    function.blocks.values().flat_map(uses).for_each(|value| counts[value] += 1);
    counts
}

/// For each block, the source of each edge that leads there, in order.
pub(crate) fn predecessors(function: &Function) -> Table<Block, Vec<Block>> {
    let mut sources = Table::new(&function.blocks, vec![]);
    for (block, data) in function.blocks.iter() {
        data.terminator.edges().for_each(|edge| sources[edge.to].push(block));
    }
    sources
}

/// Whether a block of a clean function is the target of an edge that goes back.
pub(crate) fn is_loop_header(predecessors: &Table<Block, Vec<Block>>, block: Block) -> bool {
    predecessors[block].last().is_some_and(|&last| last >= block)
}

/// What a block passes on if it ends with a jump, as every predecessor of a join does.
pub(crate) fn jump_args(block: &BlockData) -> &[Value] {
    match &block.terminator {
        Terminator::Jump(edge) => &edge.args,
        _ => &[],
    }
}

/// The edge of a block that ends with a jump.
pub(crate) fn jump_mut(block: &mut BlockData) -> Option<&mut Edge> {
    match &mut block.terminator {
        Terminator::Jump(edge) => Some(edge),
        _ => None,
    }
}

/// The call whose result a block returns at once.
pub(crate) fn tail_call(block: &BlockData) -> Option<&Inst> {
    let call =
        block.insts.last().filter(|inst| matches!(inst.op, Op::Call(_) | Op::CallClosure))?;
    (block.terminator == Terminator::Return(call.result)).then_some(call)
}

/// Replaces each value that a block uses.
pub(crate) fn rewrite_uses(block: &mut BlockData, mut replace: impl FnMut(Value) -> Value) {
    for arg in block.insts.iter_mut().flat_map(|inst| &mut inst.args) {
        *arg = replace(*arg);
    }
    rewrite_terminator(&mut block.terminator, replace);
}

/// Replaces each value that a terminator uses.
pub(crate) fn rewrite_terminator(
    terminator: &mut Terminator,
    mut replace: impl FnMut(Value) -> Value,
) {
    if let Some(operand) = terminator.operand_mut() {
        *operand = replace(*operand);
    }
    for arg in terminator.edges_mut().flat_map(|edge| &mut edge.args) {
        *arg = replace(*arg);
    }
}

/// Replaces each value that a block defines or uses.
pub(crate) fn rewrite_values(block: &mut BlockData, mut replace: impl FnMut(Value) -> Value) {
    let results = block.insts.iter_mut().map(|inst| &mut inst.result);
    for value in block.params.iter_mut().chain(results) {
        *value = replace(*value);
    }
    rewrite_uses(block, replace);
}

/// Adds an empty block.
pub(crate) fn new_block(function: &mut Function, terminator: Terminator) -> Block {
    function.blocks.alloc(BlockData { terminator, ..Default::default() })
}

/// A jump.
pub(crate) fn jump(to: Block, args: &[Value]) -> Terminator {
    Terminator::Jump(Edge::new(to, args))
}

/// Moves the body of a function behind a new entry, so that edges may lead to it.
/// Gives the block that it now starts in, whose parameters are the old ones.
pub(crate) fn detach_entry(function: &mut Function) -> Block {
    let entry = function.entry();
    let params: Vec<Value> =
        function.param_types().into_iter().map(|ty| function.values.alloc(ty)).collect();
    let body = std::mem::take(&mut function.blocks[entry]);
    let start = function.blocks.alloc(body);
    function.blocks[entry] = BlockData { terminator: jump(start, &params), params, insts: vec![] };
    start
}

/// Adds instructions to the end of a block.
pub(crate) struct Cursor<'a> {
    pub(crate) function: &'a mut Function,
    pub(crate) block: Block,
    pub(crate) location: Location,
}

impl<'a> Cursor<'a> {
    /// Writes at the end of `block`, in the place of its last instruction.
    pub(crate) fn new(function: &'a mut Function, block: Block) -> Self {
        let last = function.blocks[block].insts.last();
        let location = last.map_or(function.location, |inst| inst.location);
        Self { function, block, location }
    }

    /// Adds an instruction whose result has type `ty`.
    pub(crate) fn emit(&mut self, op: Op, args: &[Value], ty: TypeId) -> Value {
        let result = self.function.values.alloc(ty);
        self.define(result, op, Operands::from_slice(args));
        result
    }

    /// Adds an instruction that defines a value which exists already.
    pub(crate) fn define(&mut self, result: Value, op: Op, args: Operands) {
        self.push(Inst { result, op, args, location: self.location });
    }

    /// Adds an instruction as it is.
    pub(crate) fn push(&mut self, inst: Inst) {
        self.location = inst.location;
        self.function.blocks[self.block].insts.push(inst);
    }

    /// Ends the block.
    pub(crate) fn end(&mut self, terminator: Terminator) {
        self.function.blocks[self.block].terminator = terminator;
    }

    /// The type of a value.
    pub(crate) fn type_of(&self, value: Value) -> TypeId {
        self.function.values[value]
    }
}

/// Whether an operation does nothing but give its result, so that it can go if that is unused.
/// The simplifier turns checked arithmetic on floats into the wrapping kind.
pub(crate) fn is_pure(op: &Op) -> bool {
    !matches!(
        op,
        Op::Arithmetic(_, Overflow::Crash)
            | Op::Binary(Binary::Div | Binary::Rem)
            | Op::Store(_)
            | Op::Take(_)
            | Op::Put(_)
            | Op::StoreGlobal(_)
            | Op::Sequence(Sequence::Take | Sequence::Put)
            | Op::Call(_)
            | Op::CallClosure
            | Op::CallExtern(_)
    ) && !matches!(op, Op::Memory(memory) if *memory != Memory::Hole)
}

/// Whether an operation changes its first argument, a sequence, in place if it can.
pub(crate) fn is_update(op: &Op) -> bool {
    use Sequence::{Append, Concat, Put, Reserve, Set, Swap};
    matches!(op, Op::Sequence(Set | Swap | Append | Concat | Reserve | Put))
}

/// Whether an instruction gives the same value wherever it stands, at no cost.
pub(crate) fn is_constant(op: &Op, args: &[Value]) -> bool {
    args.is_empty()
        && matches!(
            op,
            Op::Scalar(_) | Op::Constant(_) | Op::Record | Op::Variant(_) | Op::Closure(_)
        )
}
