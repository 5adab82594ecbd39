//! The meaning of Luau code, written once for two purposes.
//!
//! A walk goes over the syntax of one instance with a [`Val`] for each value. While the analysis
//! runs, it has no builder: it only computes types, and adds to the facts. When the facts are final,
//! the same walk runs once more with a builder, takes the same decisions, and writes the IR.
//!
//! A method that gives `None` says that control does not get past it.

mod assignments;
mod calls;
mod code;
mod conditions;
mod constructors;
mod convert;
mod errors;
mod expressions;
mod intrinsics;
mod lines;
mod loops;
mod numbers;
mod operators;
mod packs;
mod paths;
mod statements;
mod storage;
mod strings;
mod tables;
mod variables;

use coil_ir::{Block, Builder, Function, Op, Terminator, Value};
use coil_source::Span;
use coil_types::{Shape, TypeId, Variant};
use la_arena::RawIdx;

use super::flow::{Atom, InstanceId, Place, Range, Ty};
use super::output::Common;
use super::survey::Survey;
use super::world::World;
use crate::ast::{Ast, FunctionId, LocalId};
use packs::Many;
use paths::Path;

/// A Luau value at some point of the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Val {
    /// What it can be.
    ty: Ty,
    /// The set whose representation `ir` has. It is wider than `ty` after a test has ruled out some
    /// members of a union, but not all save one.
    held: Ty,
    /// Meaningless during the analysis, and where `held` takes no bits.
    ir: Value,
}

/// Stands where there is no IR value.
const NOTHING: Value = Value::from_raw(RawIdx::from_u32(u32::MAX));

/// The locals in scope, oldest first.
type Env = Vec<(LocalId, Val)>;

pub(super) struct Walk<'w, 'a> {
    world: &'w mut World<'a>,
    ast: &'a Ast,
    survey: &'a Survey,
    common: Common,
    instance: InstanceId,
    builder: Option<Builder>,
    frame: Frame,
    /// The functions that are being expanded in place, outermost first.
    expanding: Vec<FunctionId>,
    /// For each `pcall` under way in this instance, the blocks that end with an error for it.
    catches: Vec<Vec<Block>>,
    /// The blocks that end with an error for the caller.
    failures: Vec<Block>,
}

/// The state of the function whose syntax is being walked: the instance's own, or one expanded in it.
struct Frame {
    function: FunctionId,
    place: Place,
    is_library: bool,
    /// The operation that is being walked.
    span: Span,
    /// What starts on the line that the VM would name for it.
    line: Span,
    /// In the library, the user's code that it works for.
    origin: Span,
    /// The line of the call, for error messages.
    caller: Val,
    /// The line of the call of the innermost function of the user's, for `error(message, 2)`.
    blamed: Val,
    env: Env,
    varargs: Many,
    returns: Vec<(Block, Many)>,
    loops: Vec<Loop>,
}

/// A loop that is being walked, with the paths that leave its body early.
#[derive(Default)]
struct Loop {
    breaks: Vec<Path>,
    continues: Vec<Path>,
    /// Whether the loop is an innermost one that only reads tables.
    only_reads: bool,
}

impl Val {
    const NIL: Self = Self::new(Ty::NIL, NOTHING);
    const TRUE: Self = Self::new(Ty::TRUE, NOTHING);
    const FALSE: Self = Self::new(Ty::FALSE, NOTHING);

    const fn new(ty: Ty, ir: Value) -> Self {
        Self { ty, held: ty, ir }
    }

    const fn truth(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }
}

impl<'w, 'a> Walk<'w, 'a> {
    /// Adds what an instance does to the facts.
    pub(super) fn analyze(world: &'w mut World<'a>, instance: InstanceId) {
        let mut walk = Self::new(world, instance);
        let params = walk.params_of(instance).into_iter().map(|ty| Val::new(ty, NOTHING)).collect();
        let mut result = Ty::NEVER;
        for (_, values) in walk.body(params) {
            let ty = walk.pack(values).map_or(Ty::NEVER, |pack| pack.ty);
            result = walk.world.facts.join(result, ty);
        }
        let raises = !walk.failures.is_empty();
        let World { instances, facts, .. } = walk.world;
        let instance = &mut instances[instance];
        let wider = facts.grow(instance.result, result);
        if wider.is_some() || raises && !instance.raises {
            instance.result = wider.unwrap_or(instance.result);
            instance.raises |= raises;
            facts.changes += 1;
            facts.woken.extend(std::mem::take(&mut instance.callers));
        }
    }

    /// The IR of an instance, once the facts are final.
    pub(super) fn write(world: &'w mut World<'a>, instance: InstanceId) -> Function {
        let mut walk = Self::new(world, instance);
        let params = walk.start_function();
        let (result, outcome) = (walk.result_of(instance), walk.outcome_type(instance));
        let is_wrapped = walk.is_wrapped(instance);
        for (block, values) in walk.body(params) {
            walk.switch_to(block);
            let Some(pack) = walk.pack(values) else { continue };
            let mut value = walk.materialize(pack, result);
            if is_wrapped {
                value = walk.emit(Op::Variant(1), &[value], outcome);
            }
            walk.end(Terminator::Return(value));
        }
        for block in std::mem::take(&mut walk.failures) {
            walk.switch_to(block);
            let failure =
                walk.emit(if is_wrapped { Op::Variant(0) } else { Op::Record }, &[], outcome);
            walk.end(Terminator::Return(failure));
        }
        let is_cold = walk.has_attribute(walk.frame.function, "cold");
        let mut builder = walk.builder.expect("the function was started");
        builder.end_open_blocks();
        let mut function = builder.finish();
        function.is_cold = is_cold;
        function
    }

    fn new(world: &'w mut World<'a>, instance: InstanceId) -> Self {
        let (function, origin) =
            (world.instances[instance].function, world.instances[instance].origin);
        let no_line = Val::new(world.facts.kinds.single(Atom::Int(Range::point(0))), NOTHING);
        Self {
            ast: world.ast,
            survey: world.survey,
            common: world.output.common,
            instance,
            builder: None,
            frame: Frame::new(world, function, Place::Body(instance), origin, no_line),
            expanding: vec![],
            catches: vec![],
            failures: vec![],
            world,
        }
    }

    fn params_of(&mut self, instance: InstanceId) -> Vec<Ty> {
        let World { instances, facts, .. } = self.world;
        instances[instance].params.iter().map(|&ty| facts.current(ty)).collect()
    }

    fn result_of(&mut self, instance: InstanceId) -> Ty {
        self.world.facts.current(self.world.instances[instance].result)
    }

    /// Whether an instance's function says with a union whether it returned or raised an error.
    fn is_wrapped(&self, instance: InstanceId) -> bool {
        let instance = &self.world.instances[instance];
        instance.raises && instance.result != Ty::NEVER
    }

    /// What an instance's function gives.
    fn outcome_type(&mut self, instance: InstanceId) -> TypeId {
        let result = self.result_of(instance);
        let result = self.world.output.reprs.of(result, &self.world.facts, self.world.output.types);
        if !self.is_wrapped(instance) {
            return result;
        }
        let raised = Variant { name: "raised".into(), payload: vec![] };
        let returned = Variant { name: "returned".into(), payload: vec![result] };
        self.world.output.types.intern(Shape::Tagged(vec![raised, returned]))
    }

    /// Starts the builder, and gives the parameters.
    fn start_function(&mut self) -> Vec<Val> {
        let (types, outcome) = (self.params_of(self.instance), self.outcome_type(self.instance));
        let World { output, facts, .. } = self.world;
        let carried = types.iter().filter(|&&ty| facts.kinds.is_carried(ty));
        let carried: Vec<TypeId> =
            carried.map(|&ty| output.reprs.of(ty, facts, output.types)).collect();
        let function = &self.ast[self.frame.function];
        let unnamed = if function.parent.is_some() { "closure" } else { "module" };
        let builder = Builder::new(function.name.as_deref().unwrap_or(unnamed), &carried, outcome);
        let values = builder.params().to_vec();
        self.builder = Some(builder);
        self.at(function.span);
        self.distribute(&types, values)
    }

    /// Walks the instance's function, and gives the ways in which it returns.
    fn body(&mut self, mut params: Vec<Val>) -> Vec<(Block, Many)> {
        let function = self.frame.function;
        if self.takes_line(function) {
            let line = params.pop().expect("the line is passed last");
            (self.frame.caller, self.frame.blamed) = (line, line);
        }
        if self.ast[function].is_variadic {
            let varargs = params.pop().expect("`...` is passed as a pack");
            self.frame.varargs = self.unpack(varargs);
        }
        self.enter(params[0], &params[1..])
    }

    /// Walks the frame's function with these arguments, and gives the ways in which it returns.
    fn enter(&mut self, callee: Val, args: &[Val]) -> Vec<(Block, Many)> {
        if self.run(callee, args).is_some() {
            self.frame.returns.push((self.current(), Many::default()));
        }
        std::mem::take(&mut self.frame.returns)
    }

    fn run(&mut self, callee: Val, args: &[Val]) -> Option<()> {
        let function = &self.ast[self.frame.function];
        self.bind_captures(callee)?;
        for (&param, &arg) in function.params.iter().zip(args) {
            self.declare(param, arg);
        }
        self.function_body(&function.body)
    }
}

impl Frame {
    fn new(
        world: &World<'_>,
        function: FunctionId,
        place: Place,
        origin: Span,
        caller: Val,
    ) -> Self {
        let span = world.ast[function].span;
        Self {
            function,
            place,
            is_library: !world.files.contains(&span.file),
            span,
            line: span,
            origin,
            caller,
            blamed: caller,
            env: vec![],
            varargs: Many::default(),
            returns: vec![],
            loops: vec![],
        }
    }
}
