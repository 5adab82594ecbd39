//! Keeps an equality or a key's hash from walking a shared part once for each path to it.
//!
//! Most values are small, so the usual function only counts the parts that it meets. At too many it
//! hands over to a second function, which asks `Internal.Shared` about them. That knows parts by
//! their addresses. All were live when the walk began, so no two have the same.

use coil_ir::{Block, Compare, Op, Value, Variable};
use coil_types::{Int, Shape, TypeId};

use super::{Derived, Walk};
use crate::instance::Substitution;
use crate::lower::Lowered;
use crate::lower::control::Target;
use crate::lower::specialize::Generated;

const MODULE: &str = "Internal.Shared";

/// How many parts the usual function walks.
const PLAIN_PARTS: usize = 4_096;

#[derive(Clone, Copy)]
pub(super) struct Sharing {
    /// How many more parts to walk without a look at the memo.
    plain_left: Variable,
    /// With its type. The usual function has none.
    memo: Option<(Variable, TypeId)>,
}

impl Walk<'_, '_, '_> {
    /// Not for a user's hasher or for text, which must be given every part.
    pub(super) fn start_counting(&mut self) {
        if matches!(self.derived, Derived::Equal | Derived::KeyHash) {
            let plain = self.body.count(PLAIN_PARTS);
            self.sharing = Some(Sharing { plain_left: self.body.variable(plain), memo: None });
        }
    }

    pub(super) fn start_remembering(&mut self) -> Lowered<()> {
        let program = &mut *self.body.program;
        let start = program.library(MODULE, "start");
        let start = program.roc.definition(start, &mut program.context).ty;
        let start = program.canonical(start, &mut Substitution::default())?;
        let (unit, ty) = (program.context.types.unit(), program.signature(start).1);
        let nothing = self.body.emit(Op::Record, &[], unit);
        let memo = self.body.call_library((MODULE, "start"), &[(nothing, unit)], ty)?;
        let [plain_left, memo] = [self.body.count(0), memo].map(|it| self.body.variable(it));
        self.sharing = Some(Sharing { plain_left, memo: Some((memo, ty)) });
        Ok(())
    }

    /// Goes to `skip` if the values, which are of the task with this number, need no visit.
    pub(super) fn skip_if_known(
        &mut self,
        number: u32,
        ty: TypeId,
        values: &[Value],
        skip: Block,
    ) -> Lowered<()> {
        let Some(sharing) = self.sharing.filter(|_| self.may_be_shared(ty)) else { return Ok(()) };
        let [plain, spent, visit] = self.body.blocks();
        let (left, zero) = (self.body.builder.get(sharing.plain_left), self.body.count(0));
        let is_spent = self.body.compare(Compare::Equal, left, zero);
        self.body.builder.branch(is_spent, spent, plain);

        self.body.builder.switch_to(plain);
        let fewer = self.body.minus(left, 1);
        self.body.builder.set(sharing.plain_left, fewer);
        self.body.builder.jump(visit, &[]);

        self.body.builder.switch_to(spent);
        match sharing.memo {
            None => self.hand_over(number, values),
            Some(memo) => {
                let place = self.place(number, values);
                self.look_up(memo, sharing.plain_left, place, skip)?;
                self.body.builder.jump(visit, &[]);
            }
        }
        self.body.builder.switch_to(visit);
        Ok(())
    }

    /// Ends a part that has been hashed by itself, if this function does that.
    pub(super) fn leave(&mut self) -> Lowered<()> {
        match self.sharing.and_then(|sharing| sharing.memo) {
            Some(memo) if self.derived == Derived::KeyHash => {
                self.ask("leave", memo, None, (self.state, self.state_type)).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// Puts the task in hand back, and leaves the rest to the function that remembers.
    fn hand_over(&mut self, number: u32, values: &[Value]) {
        self.push_task(number as usize, values);
        let function = self.body.program.generated(Generated::Remembering(self.derived), self.ty);
        let args = [self.state, self.list].map(|variable| self.body.builder.get(variable));
        let result = self.body.emit(Op::Call(function), &args, self.state_type);
        self.body.give(result, Target::Return);
    }

    /// Goes to `skip` if the memo knows the place.
    fn look_up(
        &mut self,
        memo: (Variable, TypeId),
        plain_left: Variable,
        place: Value,
        skip: Block,
    ) -> Lowered<()> {
        let count = self.body.program.intern(Shape::Int(Int::U64));
        let answer = match self.derived {
            Derived::Equal => self.ask("meet", memo, Some(place), (plain_left, count))?,
            _ => self.ask("enter", memo, Some(place), (self.state, self.state_type))?,
        };
        let (is_known, [unknown]) =
            (self.body.project(Op::Field(1), &[answer]), self.body.blocks());
        self.body.builder.branch(is_known, skip, unknown);
        self.body.builder.switch_to(unknown);
        if self.derived == Derived::KeyHash {
            self.push_task(0, &[]);
        }
        Ok(())
    }

    /// Every cycle passes through one of these.
    fn may_be_shared(&self, ty: TypeId) -> bool {
        let program = &*self.body.program;
        matches!(program.shape(ty), Shape::Tagged(_) | Shape::Box(_) | Shape::List(_))
            || program.table_parts(self.derived, ty).is_some()
    }

    fn place(&mut self, number: u32, values: &[Value]) -> Value {
        let body = &mut *self.body;
        let mut numbers = vec![body.count(number as usize)];
        for mut value in [values[0], values[values.len() - 1]] {
            // A `Dict` is known by its entries.
            if let Some(entries) = body.program.position(body.builder.type_of(value), "entries") {
                value = body.project(Op::Field(entries), &[value]);
            }
            numbers.push(body.emit_as(Op::Address, &[value], Shape::Int(Int::U64)));
            let is_list = matches!(body.shape_of(value), Shape::List(_));
            numbers.push(if is_list { body.len(value) } else { body.count(0) });
        }
        let types = numbers.iter().map(|&number| body.builder.type_of(number)).collect();
        body.emit_as(Op::Record, &numbers, Shape::Tuple(types))
    }

    /// Calls a function that takes the memo, any place, and the value of `other`. It gives a tuple
    /// of the new memo, a verdict on that place, and the new value.
    fn ask(
        &mut self,
        function: &'static str,
        (memo, memo_type): (Variable, TypeId),
        place: Option<Value>,
        (other, other_type): (Variable, TypeId),
    ) -> Lowered<Value> {
        let body = &mut *self.body;
        let mut args = vec![(body.builder.get(memo), memo_type)];
        let mut results = vec![memo_type];
        if let Some(place) = place {
            args.push((place, body.builder.type_of(place)));
            results.push(body.program.intern(Shape::Bool));
        }
        let changed = [(memo, 0), (other, results.len() as u32)];
        args.push((body.builder.get(other), other_type));
        results.push(other_type);
        let result = body.program.intern(Shape::Tuple(results));
        let answer = body.call_library((MODULE, function), &args, result)?;
        for (variable, field) in changed {
            let value = body.project(Op::Field(field), &[answer]);
            body.builder.set(variable, value);
        }
        Ok(answer)
    }
}
