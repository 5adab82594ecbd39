//! Keeps an equality or a key's hash from walking a shared part once for each path to it.
//!
//! The first parts are walked plainly, which is all that most values need. For each later one the
//! walk asks `Internal.Shared`, which knows parts by their addresses. All of them were live when
//! the walk began, so no two have one address.

use coil_ir::{Block, Compare, Op, Value, Variable};
use coil_types::{Int, Shape, TypeId};

use super::{Derived, Walk};
use crate::instance::Substitution;
use crate::lower::Lowered;

const MODULE: &str = "Internal.Shared";

/// How many parts are walked plainly.
const PLAIN_PARTS: usize = 1_024;

#[derive(Clone, Copy)]
pub(super) struct Sharing {
    plain_left: Variable,
    memo: Variable,
    memo_type: TypeId,
}

impl Walk<'_, '_, '_> {
    /// Nothing for a user's hasher or for text, which must be given every part.
    pub(super) fn start_sharing(&mut self) -> Lowered<Option<Sharing>> {
        if !matches!(self.derived, Derived::Equal | Derived::KeyHash) {
            return Ok(None);
        }
        let program = &mut *self.body.program;
        let start = program.library(MODULE, "start");
        let start = program.roc.definition(start, &mut program.context).ty;
        let start = program.canonical(start, &mut Substitution::default())?;
        let (unit, memo_type) = (program.context.types.unit(), program.signature(start).1);
        let nothing = self.body.emit(Op::Record, &[], unit);
        let first = [
            self.body.count(PLAIN_PARTS),
            self.body.call_library((MODULE, "start"), &[(nothing, unit)], memo_type)?,
        ];
        let [plain_left, memo] = first.map(|value| {
            let variable = self.body.builder.variable(self.body.builder.type_of(value));
            self.body.builder.set(variable, value);
            variable
        });
        Ok(Some(Sharing { plain_left, memo, memo_type }))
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
        let [plain, ask, unknown, visit] = self.body.blocks();
        let (left, zero) = (self.body.builder.get(sharing.plain_left), self.body.count(0));
        let is_spent = self.body.compare(Compare::Equal, left, zero);
        self.body.builder.branch(is_spent, ask, plain);

        self.body.builder.switch_to(plain);
        let fewer = self.body.minus(left, 1);
        self.body.builder.set(sharing.plain_left, fewer);
        self.body.builder.jump(visit, &[]);

        self.body.builder.switch_to(ask);
        let place = self.place(number, values);
        let function = if self.derived == Derived::Equal { "meet" } else { "enter" };
        let answer = self.ask(sharing, function, Some(place))?;
        let is_known = self.body.project(Op::Field(1), &[answer]);
        self.body.builder.branch(is_known, skip, unknown);

        self.body.builder.switch_to(unknown);
        if self.derived == Derived::KeyHash {
            self.push_task(0, &[]);
        }
        self.body.builder.jump(visit, &[]);
        self.body.builder.switch_to(visit);
        Ok(())
    }

    /// Ends a part that has been hashed by itself.
    pub(super) fn leave(&mut self) -> Lowered<()> {
        let sharing = self.sharing.filter(|_| self.derived == Derived::KeyHash);
        sharing.map_or(Ok(()), |sharing| self.ask(sharing, "leave", None).map(drop))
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

    /// Calls a function that takes the memo, any place and any hasher. It gives a tuple of the new
    /// memo, a verdict on that place, and the new hasher.
    fn ask(
        &mut self,
        sharing: Sharing,
        function: &'static str,
        place: Option<Value>,
    ) -> Lowered<Value> {
        let (body, hashes) = (&mut *self.body, self.derived == Derived::KeyHash);
        let mut args = vec![(body.builder.get(sharing.memo), sharing.memo_type)];
        let mut results = vec![sharing.memo_type];
        if let Some(place) = place {
            args.push((place, body.builder.type_of(place)));
            results.push(body.program.intern(Shape::Bool));
        }
        if hashes {
            args.push((body.builder.get(self.state), self.state_type));
            results.push(self.state_type);
        }
        let last = results.len() as u32 - 1;
        let result = body.program.intern(Shape::Tuple(results));
        let answer = body.call_library((MODULE, function), &args, result)?;
        let memo = body.project(Op::Field(0), &[answer]);
        body.builder.set(sharing.memo, memo);
        if hashes {
            let hasher = body.project(Op::Field(last), &[answer]);
            body.builder.set(self.state, hasher);
        }
        Ok(answer)
    }
}
