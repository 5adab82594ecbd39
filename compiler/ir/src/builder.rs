//! Writes the body of a function, and turns mutable variables into SSA form.

use std::cell::OnceCell;

use coil_types::TypeId;
use la_arena::{Arena, Idx, RawIdx};
use rustc_hash::FxHashMap;

use crate::{Block, BlockData, Edge, Function, Inst, Location, Op, Terminator, Value, index};

const FOREIGN: &str = "its builder is given a value, a block or a variable of another function";

/// What a misused builder gives in place of a value.
const UNDEFINED: Value = Value::from_raw(RawIdx::from_u32(u32::MAX));

/// A local that can be assigned many times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(Idx<TypeId>);

/// Writes a function, block by block. No method fails or panics: the verifier reports every mistake.
pub struct Builder {
    function: Function,
    current: Block,
    location: Location,
    variables: Arena<TypeId>,
    /// What each variable holds at the end of each block, as far as the block is written.
    held: FxHashMap<(Block, Variable), Value>,
    /// Variables that a block reads before it sets them, and the parameter that stands for each.
    inputs: Vec<(Block, Variable)>,
    /// The first mistake that leaves no trace in the blocks.
    misuse: OnceCell<&'static str>,
}

impl Builder {
    /// Starts in the entry block of a new function.
    pub fn new(name: impl Into<String>, params: &[TypeId], result: TypeId) -> Self {
        let function = Function::new(name, params, result);
        Self {
            current: function.entry(),
            function,
            location: Location::default(),
            variables: Arena::new(),
            held: FxHashMap::default(),
            inputs: vec![],
            misuse: OnceCell::new(),
        }
    }

    /// The function's parameters.
    pub fn params(&self) -> &[Value] {
        self.function.params()
    }

    /// The type of a value.
    pub fn type_of(&self, value: Value) -> TypeId {
        let is_own = self.check(index(value) < self.function.values.len(), FOREIGN);
        if is_own { self.function.values[value] } else { self.function.result }
    }

    /// Sets the place of the instructions that follow. The first is also the function's own.
    pub fn at(&mut self, location: Location) {
        if self.function.location.line == 0 {
            self.function.location = location;
        }
        self.location = location;
    }

    /// Adds a block with parameters of these types. If any path leads to it, it has to be ended.
    pub fn block(&mut self, params: &[TypeId]) -> Block {
        let params = params.iter().map(|&ty| self.function.values.alloc(ty)).collect();
        self.function.blocks.alloc(BlockData { params, ..Default::default() })
    }

    /// A parameter that a block was given when it was added.
    pub fn block_param(&self, block: Block, position: usize) -> Value {
        let params = if self.owns(block) { &self.function.blocks[block].params[..] } else { &[] };
        self.check(position < params.len(), "a block is asked for a parameter that it lacks");
        params.get(position).copied().unwrap_or(UNDEFINED)
    }

    /// The block that is being written.
    pub fn current(&self) -> Block {
        self.current
    }

    /// Goes on writing at the end of `block`.
    pub fn switch_to(&mut self, block: Block) {
        if self.owns(block) {
            self.current = block;
        }
    }

    /// Adds an instruction whose result has type `ty`.
    pub fn emit(&mut self, op: Op, args: &[Value], ty: TypeId) -> Value {
        let result = self.function.values.alloc(ty);
        self.function.blocks[self.current].insts.push(Inst {
            result,
            op,
            args: args.into(),
            location: self.location,
        });
        result
    }

    /// Ends the current block. What is written next, before any `switch_to`, is dead code and is dropped.
    pub fn end(&mut self, terminator: Terminator) {
        let is_open = self.function.blocks[self.current].terminator == Terminator::Missing;
        if self.check(is_open, "a block is ended twice")
            && terminator.edges().all(|edge| self.owns(edge.to))
        {
            self.function.blocks[self.current].terminator = terminator;
        }
        self.current = self.block(&[]);
    }

    /// Ends every block that is still open with [`Terminator::Unreachable`]. It serves a front end
    /// that stops writing wherever it has proved that control does not go on.
    pub fn end_open_blocks(&mut self) {
        for block in self.function.blocks.values_mut() {
            if block.terminator == Terminator::Missing {
                block.terminator = Terminator::Unreachable;
            }
        }
    }

    /// Ends the current block with a jump.
    pub fn jump(&mut self, to: Block, args: &[Value]) {
        self.end(Terminator::Jump(Edge::new(to, args)));
    }

    /// Ends the current block with a choice between two blocks without parameters.
    pub fn branch(&mut self, condition: Value, if_true: Block, if_false: Block) {
        self.end(Terminator::Branch(condition, [if_true.into(), if_false.into()]));
    }

    /// Ends the current block by crashing with this `Str`.
    pub fn crash(&mut self, message: Value) {
        self.end(Terminator::Crash(message, self.location));
    }

    /// Declares a variable. Every path must set it before it reads it.
    pub fn variable(&mut self, ty: TypeId) -> Variable {
        Variable(self.variables.alloc(ty))
    }

    /// Assigns to a variable.
    pub fn set(&mut self, variable: Variable, value: Value) {
        self.check(index(variable.0) < self.variables.len(), FOREIGN);
        self.held.insert((self.current, variable), value);
    }

    /// What a variable holds here.
    pub fn get(&mut self, variable: Variable) -> Value {
        let is_own = self.check(index(variable.0) < self.variables.len(), FOREIGN);
        if is_own { self.held_in(self.current, variable) } else { UNDEFINED }
    }

    /// The finished function, without the blocks that cannot be reached.
    pub fn finish(mut self) -> Function {
        let reachable = self.function.reverse_postorder();
        self.connect_variables(&reachable);
        self.function.keep_blocks(&reachable);
        Function { misuse: self.misuse.take(), ..self.function }
    }

    fn owns(&self, block: Block) -> bool {
        self.check(index(block) < self.function.blocks.len(), FOREIGN)
    }

    /// Notes the mistake unless the condition holds, and gives the condition.
    fn check(&self, holds: bool, mistake: &'static str) -> bool {
        if !holds {
            self.misuse.get_or_init(|| mistake);
        }
        holds
    }

    fn held_in(&mut self, block: Block, variable: Variable) -> Value {
        *self.held.entry((block, variable)).or_insert_with(|| {
            let param = self.function.values.alloc(self.variables[variable.0]);
            // A read that reaches the entry was never set. It stays undefined, for the verifier to report.
            if block != self.function.entry() {
                self.function.blocks[block].params.push(param);
                self.inputs.push((block, variable));
            }
            param
        })
    }

    /// Passes each variable along the edges into the blocks that read it. The optimizer removes the
    /// parameters that turn out to have one source.
    fn connect_variables(&mut self, reachable: &[Block]) {
        let mut sources: FxHashMap<Block, Vec<Block>> = FxHashMap::default();
        for &block in reachable {
            for edge in self.function.blocks[block].terminator.edges() {
                let list = sources.entry(edge.to).or_default();
                if list.last() != Some(&block) {
                    list.push(block);
                }
            }
        }
        let mut extra: FxHashMap<(Block, Block), Vec<Value>> = FxHashMap::default();
        let mut next = 0;
        while let Some(&(block, variable)) = self.inputs.get(next) {
            next += 1;
            for &source in sources.get(&block).into_iter().flatten() {
                let value = self.held_in(source, variable);
                extra.entry((source, block)).or_default().push(value);
            }
        }
        for &block in reachable {
            for edge in self.function.blocks[block].terminator.edges_mut() {
                edge.args.extend(extra.get(&(block, edge.to)).into_iter().flatten().copied());
            }
        }
    }
}
