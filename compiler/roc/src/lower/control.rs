//! The expressions that choose between paths, and statements.
//!
//! Each is lowered towards a [`Target`]. So a call in tail position is followed directly by its
//! `Return`, which makes it a tail call, and `a && b` in a condition never becomes a `Bool`.

use coil_ir::{Block, Terminator, Value};

use super::Lowered;
use super::body::Body;
use super::primitive::Primitive;
use super::specialize::Resolved;
use crate::syntax::ast::NumberValue;
use crate::tree::{Expr, ExprKind, Statement};

/// What becomes of an expression's value.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Return,
    /// It is the parameter of this block.
    Jump(Block),
    /// It chooses the first block if it is true, else the second.
    Branch(Block, Block),
}

impl<'a> Body<'a, '_> {
    /// Lowers an expression, and ends the current block.
    pub(super) fn lower_into(&mut self, expr: &'a Expr, target: Target) -> Lowered<()> {
        match (&expr.kind, target) {
            (
                ExprKind::If(..) | ExprKind::When(..) | ExprKind::Return(..) | ExprKind::Crash(_),
                _,
            ) => {
                self.control(expr, target)?;
            }
            (ExprKind::Block(statements, result), _) => {
                self.statements(statements)?;
                self.lower_into(result, target)?;
            }
            (ExprKind::Wrap(_, inner), _) => self.lower_into(inner, target)?,
            (ExprKind::Bool(holds), Target::Branch(yes, no)) => {
                self.builder.jump(if *holds { yes } else { no }, &[])
            }
            _ => {
                let value = self.value(expr)?;
                self.give(value, target);
            }
        }
        Ok(())
    }

    pub(super) fn give(&mut self, value: Value, target: Target) {
        match target {
            Target::Return => self.builder.end(Terminator::Return(value)),
            Target::Jump(block) => self.builder.jump(block, &[value]),
            Target::Branch(yes, no) => self.builder.branch(value, yes, no),
        }
    }

    pub(super) fn control(&mut self, expr: &'a Expr, target: Target) -> Lowered<()> {
        match &expr.kind {
            ExprKind::If(arms, otherwise, _) => self.choose(arms, otherwise, target)?,
            ExprKind::When(subject, branches, _) => {
                let subject = self.value(subject)?;
                self.when(subject, branches, target)?;
            }
            ExprKind::Return(result, _) => self.lower_into(result, Target::Return)?,
            ExprKind::Crash(message) => {
                let message = self.value(message)?;
                self.at(expr.span);
                self.builder.crash(message);
            }
            _ => self.crash("this code has an error"),
        }
        Ok(())
    }

    pub(super) fn statements(&mut self, statements: &'a [Statement]) -> Lowered<()> {
        statements.iter().try_for_each(|statement| match statement {
            Statement::Let(pattern, _, value) => {
                let value = self.value(value)?;
                self.destructure(pattern, value)
            }
            Statement::Functions(functions) => {
                self.define_functions(functions);
                Ok(())
            }
            Statement::Run(effect) => self.value(effect).map(drop),
            Statement::Expect(expect) => self.inline_expect(expect),
        })
    }

    fn choose(
        &mut self,
        arms: &'a [(Expr, Expr)],
        otherwise: &'a Expr,
        target: Target,
    ) -> Lowered<()> {
        for (condition, result) in arms {
            match self.decided_by_types(condition)? {
                Some(true) => return self.lower_into(result, target),
                Some(false) => {}
                None => {
                    let [yes, no] = self.blocks();
                    self.lower_into(condition, Target::Branch(yes, no))?;
                    self.builder.switch_to(yes);
                    self.lower_into(result, target)?;
                    self.builder.switch_to(no);
                }
            }
        }
        self.lower_into(otherwise, target)
    }

    /// The standard library asks such things as `if is_float(x)`. The branch that is not taken may
    /// make no sense at this type, so it must not be lowered.
    fn decided_by_types(&mut self, condition: &Expr) -> Lowered<Option<bool>> {
        let ExprKind::Call(callee, args, _) = &condition.kind else { return Ok(None) };
        let ExprKind::Global(global) = callee.kind else { return Ok(None) };
        self.at(condition.span);
        let resolved = self.program.resolve_use(global, callee.ty, &mut self.substitution)?;
        Ok(match (resolved, args.last().map(|arg| &arg.kind)) {
            (Resolved::Primitive(Primitive::Known(holds)), _) => Some(holds != 0),
            (Resolved::Primitive(Primitive::HasBits(bits)), Some(ExprKind::Number(number))) => {
                Some(
                    matches!(number.value, NumberValue::Int { magnitude, .. } if magnitude == bits.into()),
                )
            }
            _ => None,
        })
    }
}
