//! The reference interpreter: what a program means, whatever the layouts and the optimizer do.
//!
//! It keeps its own stack of calls, so that deep recursion needs none of the host's.

mod liveness;
mod operations;
mod sequence;
mod value;

use std::rc::Rc;

use coil_types::Types;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::liveness::Liveness;
use self::value::Datum;
use crate::{
    Block, Edge, Function, FunctionId, Inst, Op, Program, Terminator, Value, index, verify,
};

/// The most values that the calls in progress may hold before the stack counts as overflowed.
const MAX_STACK_VALUES: usize = 1 << 24;

/// Runs a function without parameters. A program that [`verify`] refuses gives a [`Outcome::Breach`].
pub fn interpret(
    program: &Program,
    types: &Types,
    function: FunctionId,
    host: &mut dyn Host,
) -> Outcome {
    if let Err(error) = verify(program, types) {
        return Outcome::Breach(error.to_string());
    }
    if index(function) >= program.functions.len()
        || !program.functions[function].params().is_empty()
    {
        return breach("a run must start in a function of the program that has no parameters");
    }
    let mut machine = Machine {
        program,
        types,
        host,
        constants: operations::constants(program, types),
        globals: operations::globals(program, types),
        liveness: FxHashMap::default(),
        values: vec![],
        callers: vec![],
        gaps: 0,
    };
    let Err(outcome) = machine.run(function);
    if machine.gaps != 0 && matches!(outcome, Outcome::Returned(_)) {
        return breach("a field or an item is taken and never refilled");
    }
    outcome
}

/// How a run ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The function gave this result, if it is a scalar, written as in [`Op::Scalar`].
    Returned(Option<i128>),
    /// The program crashed with this message.
    Crashed(String),
    /// The program broke a rule that compiled code does not check, which is its front end's fault.
    Breach(String),
}

/// The world outside the program.
pub trait Host {
    /// Calls the [`Extern`](crate::Extern) of this name. An error ends the run with that outcome.
    fn call(&mut self, name: &str, args: &[HostValue]) -> Result<HostValue, Outcome>;
}

/// What crosses between a program and its host.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HostValue {
    /// `{}`.
    Unit,
    /// A `Bool` or a number, as in [`Op::Scalar`].
    Scalar(i128),
    /// A `Str` or a `List U8`.
    Bytes(Vec<u8>),
}

type Args = SmallVec<[Datum; 4]>;

fn breach(cause: &str) -> Outcome {
    Outcome::Breach(cause.into())
}

struct Machine<'a> {
    program: &'a Program,
    types: &'a Types,
    host: &'a mut dyn Host,
    constants: Vec<Datum>,
    globals: Vec<Datum>,
    liveness: FxHashMap<FunctionId, Rc<Liveness>>,
    /// The values of all calls in progress.
    values: Vec<Datum>,
    callers: Vec<Frame<'a>>,
    /// How many fields and items are taken out and not yet refilled.
    gaps: isize,
}

struct Frame<'a> {
    function: &'a Function,
    liveness: Rc<Liveness>,
    /// Where its values start.
    base: usize,
    block: Block,
    /// The position of the next instruction.
    next: usize,
}

impl<'a> Machine<'a> {
    fn run(&mut self, function: FunctionId) -> Result<std::convert::Infallible, Outcome> {
        let mut frame = self.enter(function, Args::new())?;
        loop {
            let function = frame.function;
            let block = &function.blocks[frame.block];
            let stepped = match block.insts.get(frame.next) {
                Some(inst) => self.step(&mut frame, inst),
                None => self.end_block(&mut frame, &block.terminator),
            };
            stepped.map_err(|outcome| match outcome {
                Outcome::Breach(cause) => {
                    Outcome::Breach(format!("in `{}`: {cause}", function.name))
                }
                other => other,
            })?;
        }
    }

    fn enter(&mut self, id: FunctionId, args: Args) -> Result<Frame<'a>, Outcome> {
        let (function, base) = (&self.program.functions[id], self.values.len());
        if base + function.values.len() > MAX_STACK_VALUES {
            return Err(Outcome::Crashed("stack overflow".into()));
        }
        self.values.resize_with(base + function.values.len(), || Datum::Empty);
        let liveness =
            self.liveness.entry(id).or_insert_with(|| Rc::new(Liveness::new(function, self.types)));
        let frame =
            Frame { function, liveness: liveness.clone(), base, block: function.entry(), next: 0 };
        self.write(&frame, function.params(), args);
        Ok(frame)
    }

    fn step(&mut self, frame: &mut Frame<'a>, inst: &Inst) -> Result<(), Outcome> {
        let mut args = self.read(frame, &inst.args);
        for &value in inst.args.iter().filter(|&&value| frame.liveness.ends_at(value, inst.result))
        {
            self.values[frame.base + index(value)] = Datum::Empty;
        }
        frame.next += 1;
        let callee = match inst.op {
            Op::Call(callee) => callee,
            Op::CallClosure => {
                let closure = args.remove(0);
                args.insert_many(0, closure.node().parts.iter().cloned());
                FunctionId::from_raw(closure.node().tag.into())
            }
            _ => {
                let result = self.operate(frame.function, inst, args)?;
                self.values[frame.base + index(inst.result)] = result;
                return Ok(());
            }
        };
        let block = &frame.function.blocks[frame.block];
        if frame.next == block.insts.len() && block.terminator == Terminator::Return(inst.result) {
            self.values.truncate(frame.base);
            *frame = self.enter(callee, args)?;
        } else {
            let caller = std::mem::replace(frame, self.enter(callee, args)?);
            self.callers.push(caller);
        }
        Ok(())
    }

    fn end_block(&mut self, frame: &mut Frame<'a>, terminator: &Terminator) -> Result<(), Outcome> {
        let operand = |value: &Value| &self.values[frame.base + index(*value)];
        let edge = match terminator {
            Terminator::Jump(edge) => edge,
            Terminator::Branch(on, edges) => &edges[usize::from(operand(on).scalar() == 0)],
            Terminator::Switch { on, cases, default } => {
                let key = match operand(on) {
                    Datum::Node(node) => node.tag.into(),
                    other => other.scalar(),
                };
                let case = cases.iter().find(|case| case.0 == key).map(|case| &case.1);
                case.or(default.as_ref())
                    .ok_or_else(|| breach("a switch has no case for its value"))?
            }
            Terminator::Return(value) => return self.leave(frame, operand(value).clone()),
            Terminator::Crash(message, _) => {
                let bytes = operand(message).view().to_bytes();
                return Err(Outcome::Crashed(String::from_utf8_lossy(&bytes).into()));
            }
            Terminator::Unreachable | Terminator::Missing => {
                return Err(breach("control reached `unreachable`"));
            }
        };
        self.follow(frame, edge);
        Ok(())
    }

    fn follow(&mut self, frame: &mut Frame<'a>, edge: &Edge) {
        let args = self.read(frame, &edge.args);
        for value in frame.liveness.ending_between(frame.block, edge.to) {
            self.values[frame.base + index(value)] = Datum::Empty;
        }
        self.write(frame, &frame.function.blocks[edge.to].params, args);
        (frame.block, frame.next) = (edge.to, 0);
    }

    fn leave(&mut self, frame: &mut Frame<'a>, result: Datum) -> Result<(), Outcome> {
        self.values.truncate(frame.base);
        *frame = self.callers.pop().ok_or(match result {
            Datum::Scalar(value) => Outcome::Returned(Some(value)),
            _ => Outcome::Returned(None),
        })?;
        let call = &frame.function.blocks[frame.block].insts[frame.next - 1];
        self.values[frame.base + index(call.result)] = result;
        Ok(())
    }

    fn read(&self, frame: &Frame<'_>, values: &[Value]) -> Args {
        values.iter().map(|&value| self.values[frame.base + index(value)].clone()).collect()
    }

    fn write(&mut self, frame: &Frame<'_>, params: &[Value], args: Args) {
        for (&param, arg) in params.iter().zip(args) {
            if frame.liveness.is_used(param) {
                self.values[frame.base + index(param)] = arg;
            }
        }
    }
}
