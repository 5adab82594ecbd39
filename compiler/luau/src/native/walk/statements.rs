//! Statements other than loops and assignments.

use coil_source::Span;

use super::conditions::Fork;
use super::{Val, Walk};
use crate::ast::{Block, ExprId, ExprKind, FunctionId, LocalId, StatId, StatKind};
use crate::native::survey::Storage;

/// How many locals an environment may have before it is worth dropping some.
const MIN_ENV_ROOM: usize = 64;

impl Walk<'_, '_> {
    /// Walks statements, and leaves their locals in scope.
    pub(super) fn statements(&mut self, block: &Block) -> Option<()> {
        block.iter().try_for_each(|&stat| self.statement(stat))
    }

    /// As `statements`, for the outermost block. Each branch copies the environment, so the locals
    /// that are not mentioned again leave it from time to time.
    pub(super) fn function_body(&mut self, block: &Block) -> Option<()> {
        let mut room = MIN_ENV_ROOM;
        for &stat in block {
            self.statement(stat)?;
            if self.frame.env.len() > room {
                let (ast, survey) = (self.ast, self.survey);
                self.frame.env.retain(|entry| survey.is_needed_after(entry.0, ast[stat].span));
                room = MIN_ENV_ROOM + 2 * self.frame.env.len();
            }
        }
        Some(())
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
                match kind {
                    StatKind::Break => exits.breaks.push(path),
                    _ => exits.continues.push(path),
                }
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
}
