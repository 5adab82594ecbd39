//! Statements other than loops.

use coil_source::Span;

use super::conditions::Fork;
use super::{Val, Walk};
use crate::ast::{BinaryOp, Block, ExprId, ExprKind, FunctionId, LocalId, StatId, StatKind};
use crate::native::flow::Static;
use crate::native::survey::Storage;

/// The table and the key that an assignment goes to, as far as they are evaluated before its values.
#[derive(Clone, Copy, Default)]
struct Destination {
    table: Option<Val>,
    key: Option<Val>,
}

impl Walk<'_, '_> {
    /// Walks statements, and leaves their locals in scope.
    pub(super) fn statements(&mut self, block: &Block) -> Option<()> {
        block.iter().try_for_each(|&stat| self.statement(stat))
    }

    pub(super) fn scope(&mut self, block: &Block) -> Option<()> {
        let outer = self.frame.env.len();
        self.statements(block)?;
        self.frame.env.truncate(outer);
        Some(())
    }

    fn statement(&mut self, id: StatId) -> Option<()> {
        let span = self.ast[id].span;
        self.at(span);
        match &self.ast[id].kind {
            StatKind::Local { locals, values } => {
                let values = self.list_of_exprs(values)?;
                for (&local, value) in locals.iter().zip(self.take(values, locals.len())?) {
                    self.declare(local, value);
                }
            }
            StatKind::LocalFunction { local, function } => self.local_function(*local, *function),
            StatKind::Assign { targets, values } => self.assignment(targets, values)?,
            StatKind::CompoundAssign { target, op, value } => {
                self.compound(span, *target, *op, *value)?
            }
            StatKind::Call(call) => self.call_statement(*call)?,
            StatKind::Do(body) => self.scope(body)?,
            StatKind::If { arms, otherwise } => {
                self.if_statement(span, arms, otherwise.as_ref())?
            }
            StatKind::While { condition, body } => self.while_loop(span, *condition, body)?,
            StatKind::Repeat { body, condition } => self.repeat_loop(span, body, *condition)?,
            StatKind::NumericFor { local, start, end, step, body } => {
                let bounds = self.bounds(*start, *end, *step)?;
                self.numeric_for(span, *local, bounds, body)?;
            }
            StatKind::GenericFor { locals, values, body } => {
                self.generic_for(span, locals, values, body)?
            }
            StatKind::Return(values) => {
                let values = self.list_of_exprs(values)?;
                self.frame.returns.push((self.current(), values));
                return None;
            }
            kind @ (StatKind::Break | StatKind::Continue) => {
                let (path, exits) = (self.path(), self.frame.loops.last_mut()?);
                if matches!(kind, StatKind::Break) {
                    &mut exits.breaks
                } else {
                    &mut exits.continues
                }
                .push(path);
                return None;
            }
            StatKind::Type(_) => {}
        }
        Some(())
    }

    fn local_function(&mut self, local: LocalId, function: FunctionId) {
        let captures_its_cell = self.storage(local) == Storage::Shared;
        if captures_its_cell {
            self.declare(local, Val::NIL);
        }
        let closure = self.closure(function);
        if captures_its_cell {
            self.assign_local(local, closure)
        } else {
            self.declare(local, closure)
        }
    }

    /// A call for its effects. What follows `assert` knows that the condition holds.
    fn call_statement(&mut self, call: ExprId) -> Option<()> {
        let ExprKind::Call { callee, args } = &self.ast[call].kind else {
            return self.many(call).map(drop);
        };
        let Some((&condition, others)) = args.split_first().filter(|&(&first, others)| {
            self.survey.builtin(self.ast, *callee) == Some("assert")
                && !(others.is_empty() && self.ast[first].kind.is_multiple())
        }) else {
            return self.many(call).map(drop);
        };
        let (before, span) = (self.frame.env.clone(), self.ast[call].span);
        let Fork { holds, fails } = self.fork(condition);
        if self.resume(&before, span, fails).is_some()
            && let Some(message) = self.list_of_exprs(others).and_then(|values| self.first(values))
        {
            self.at_end_of(*callee);
            self.helper("errors.assertion", &[message]);
        }
        self.resume(&before, span, holds)?;
        self.list_of_exprs(others).map(drop)
    }

    fn if_statement(
        &mut self,
        span: Span,
        arms: &[(ExprId, Block)],
        otherwise: Option<&Block>,
    ) -> Option<()> {
        let (before, mut ends) = (self.frame.env.clone(), vec![]);
        let falls_through = arms.iter().try_for_each(|(condition, body)| {
            let (Fork { holds, fails }, tested) =
                (self.fork(*condition), self.ast[*condition].span);
            let end = self.resume(&before, tested, holds).and_then(|()| self.scope(body));
            ends.extend(end.map(|()| self.path()));
            self.resume(&before, tested, fails)
        });
        let end = falls_through.and_then(|()| otherwise.map_or(Some(()), |body| self.scope(body)));
        ends.extend(end.map(|()| self.path()));
        self.rejoin(&before, span, ends)
    }

    fn assignment(&mut self, targets: &[ExprId], values: &[ExprId]) -> Option<()> {
        let is_alone = targets.len() == 1;
        let destinations = targets.iter().map(|&target| self.destination(target, is_alone));
        let destinations: Vec<Destination> = destinations.collect::<Option<_>>()?;
        let values = self.list_of_exprs(values)?;
        let values = self.take(values, targets.len())?;
        let mut assignments = targets.iter().zip(destinations).zip(values);
        assignments
            .try_for_each(|((&target, destination), value)| self.assign(target, destination, value))
    }

    fn compound(&mut self, span: Span, target: ExprId, op: BinaryOp, value: ExprId) -> Option<()> {
        let destination = self.destination(target, false)?;
        let (old, operand) = match destination {
            Destination { table: Some(table), key: Some(key) } => {
                self.at_end_of(target);
                (self.get(table, key)?, self.expr(value)?)
            }
            _ if op == BinaryOp::Concat => (self.expr(target)?, self.expr(value)?),
            _ => self.operands(target, value)?,
        };
        self.at(span);
        let new = if op == BinaryOp::Concat {
            self.concat(&[old, operand])
        } else {
            self.arithmetic(op, old, operand)
        };
        self.assign(target, destination, new?)
    }

    /// Evaluates the parts of a target. With `may_wait`, those that the VM reads in place are left.
    fn destination(&mut self, target: ExprId, may_wait: bool) -> Option<Destination> {
        let part = |walk: &mut Self, expr| match may_wait && walk.is_read_in_place(expr) {
            true => Some(None),
            false => walk.expr(expr).map(Some),
        };
        Some(match &self.ast[target].kind {
            ExprKind::Field { object, name } => {
                Destination { table: part(self, *object)?, key: Some(self.text(&*name.name)) }
            }
            ExprKind::Index { object, key } => {
                Destination { table: part(self, *object)?, key: part(self, *key)? }
            }
            _ => Destination::default(),
        })
    }

    fn assign(&mut self, target: ExprId, destination: Destination, value: Val) -> Option<()> {
        match self.ast[target].kind {
            ExprKind::Local(local) => self.assign_local(local, value),
            ExprKind::Global(ref name) => self.set_static(Static::Global(name.clone()), value),
            ExprKind::Field { object, .. } => {
                self.assign_entry(target, object, destination, value)?
            }
            ExprKind::Index { object, key } => {
                let key = Some(destination.key.or_else(|| self.expr(key))?);
                self.assign_entry(target, object, Destination { key, ..destination }, value)?;
            }
            _ => unreachable!("nothing else can be assigned to"),
        }
        Some(())
    }

    fn assign_entry(
        &mut self,
        target: ExprId,
        object: ExprId,
        destination: Destination,
        value: Val,
    ) -> Option<()> {
        let key = destination.key.expect("the key has been evaluated");
        let table = destination.table.or_else(|| self.expr(object))?;
        self.at_end_of(target);
        if self.survey.first_stores.contains(&target) {
            return self.raw_set(table, key, value);
        }
        self.set(table, key, value)?;
        self.note_not_nil(object, table);
        Some(())
    }
}
