//! What each instruction other than a call does in the interpreter.

use std::cell::RefCell;
use std::rc::Rc;

use coil_types::{Shape, Types};
use smallvec::SmallVec;

use super::sequence::{self, View};
use super::value::{Datum, Parts};
use super::{Args, HostValue, Machine, Outcome, breach};
use crate::scalar::{self, Kind};
use crate::signature::{Wanted, is_bytes};
use crate::{ConstantId, Data, Extern, Function, Inst, Op, Program, Sequence, index};

pub(super) fn constants(program: &Program, types: &Types) -> Vec<Datum> {
    let mut all: Vec<Datum> = Vec::with_capacity(program.constants.len());
    for constant in program.constants.values() {
        let get = |&part: &ConstantId| all[index(part)].clone();
        all.push(match (&constant.data, types.shape(constant.ty)) {
            (Data::Scalar(value), _) => Datum::Scalar(*value),
            (Data::Bytes(bytes), _) => View::of_bytes(bytes),
            (Data::Parts(items), Shape::List(_)) => View::of(items.iter().map(get)),
            (Data::Parts(parts), _) => Datum::new_node(0, parts.iter().map(get)),
            (Data::Variant(number, payload), _) => {
                Datum::new_node(*number, payload.iter().map(get))
            }
            (Data::Function(function), _) => Datum::new_node(index(*function) as u32, []),
        });
    }
    all
}

pub(super) fn globals(program: &Program, types: &Types) -> Vec<Datum> {
    let start = |ty| Kind::of(types.shape(ty)).map_or(Datum::Empty, |_| Datum::Scalar(0));
    program.globals.values().map(|global| start(global.ty)).collect()
}

impl Machine<'_> {
    pub(super) fn operate(
        &mut self,
        function: &Function,
        inst: &Inst,
        mut args: Args,
    ) -> Result<Datum, Outcome> {
        let shape = |value| self.types.shape(function.values[value]);
        match inst.op {
            Op::Take(_) | Op::Sequence(Sequence::Take) => self.gaps += 1,
            Op::Put(_) | Op::Sequence(Sequence::Put) => self.gaps -= 1,
            _ => {}
        }
        Ok(match inst.op {
            Op::Scalar(value) => Datum::Scalar(value),
            Op::Constant(id) => self.constants[index(id)].clone(),
            Op::Equal => Datum::Scalar(
                args[0].equals(&args[1], function.values[inst.args[0]], self.types).into(),
            ),
            Op::Reinterpret if matches!(args[0], Datum::Sequence(_)) => args.remove(0),
            Op::Cell if matches!(shape(inst.result), Shape::Ref(_)) => {
                Datum::Ref(Rc::new(RefCell::new(Parts(args.into_vec()))))
            }
            Op::Record | Op::Cell => Datum::new_node(0, args),
            Op::Variant(number) => Datum::new_node(number, args),
            Op::Closure(callee) => Datum::new_node(index(callee) as u32, args),
            Op::Payload { variant, .. } if args[0].node().tag != variant => {
                return Err(breach("a payload is read from another variant"));
            }
            Op::Load(field) if matches!(args[0], Datum::Ref(_)) => {
                present(&args[0].cell().borrow()[field as usize])?
            }
            Op::Field(field) | Op::Payload { field, .. } | Op::Load(field) => {
                args[0].node().parts[field as usize].clone()
            }
            Op::Tag => Datum::Scalar(args[0].node().tag.into()),
            Op::Take(field) => present(&replace_field(&args[0], field, Datum::Empty))?,
            Op::Store(field) | Op::Put(field) => {
                let new = args.remove(1);
                let was_taken = matches!(replace_field(&args[0], field, new), Datum::Empty);
                if was_taken != matches!(inst.op, Op::Put(_)) {
                    return Err(breach("`put` must refill a taken field, and `store` must not"));
                }
                Datum::unit()
            }
            Op::Address => Datum::Scalar(args[0].address().into()),
            Op::Identity => Datum::Scalar(args[0].identity().into()),
            Op::LoadGlobal(id) => present(&self.globals[index(id)])?,
            Op::StoreGlobal(id) => {
                self.globals[index(id)] = args.remove(0);
                Datum::unit()
            }
            Op::Sequence(op) => sequence::operate(op, args)?,
            Op::CallExtern(id) => self.call_host(&self.program.externs[id], &args)?,
            _ => {
                let operands: SmallVec<[i128; 2]> = args.iter().map(Datum::scalar).collect();
                let result = Kind::of(shape(inst.args[0]))
                    .zip(Kind::of(shape(inst.result)))
                    .and_then(|(from, to)| scalar::evaluate(&inst.op, from, to, &operands))
                    .expect("verified as an operation on scalars");
                Datum::Scalar(result.map_err(|trap| Outcome::Crashed(trap.message().into()))?)
            }
        })
    }

    fn call_host(&mut self, callee: &Extern, args: &[Datum]) -> Result<Datum, Outcome> {
        let export = |arg: &Datum| match arg {
            Datum::Sequence(view) => HostValue::Bytes(view.to_bytes()),
            _ => HostValue::Scalar(arg.scalar()),
        };
        let args: Vec<HostValue> = args.iter().map(export).collect();
        match (self.host.call(&callee.name, &args)?, Kind::of(self.types.shape(callee.result))) {
            (HostValue::Scalar(value), Some(kind)) => Ok(Datum::Scalar(kind.wrap(value))),
            (HostValue::Bytes(bytes), _) if is_bytes(callee.result, self.types) => {
                Ok(View::of_bytes(&bytes))
            }
            _ if Wanted::Unit.accepts(callee.result, self.types) => Ok(Datum::unit()),
            _ => Err(Outcome::Breach(format!("`{}` gave a value of another type", callee.name))),
        }
    }
}

/// A copy of a value that may have been moved out, or never set.
fn present(datum: &Datum) -> Result<Datum, Outcome> {
    match datum {
        Datum::Empty => Err(breach("a value is read that was taken, or never set")),
        _ => Ok(datum.clone()),
    }
}

fn replace_field(cell: &Datum, field: u32, new: Datum) -> Datum {
    std::mem::replace(&mut cell.cell().borrow_mut().0[field as usize], new)
}
