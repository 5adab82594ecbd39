//! Which part of the source the code is for, and which line the VM's messages would name.

use coil_ir::Location;
use coil_source::Span;

use super::{NOTHING, Val, Walk};
use crate::ast::{BinaryOp, ExprId, ExprKind, FunctionId};
use crate::native::flow::Ty;
use crate::native::survey::bare;

/// A line is passed around as one integer: `file * LINES + line`, or 0 for none. It is negated
/// on entering a public function of the library, since some errors have no position in there.
const LINES: i64 = 1 << 32;

impl Walk<'_, '_> {
    /// Says which part of the source the code that follows is for.
    pub(super) fn at(&mut self, span: Span) {
        self.frame.span = span;
        self.on_line(span);
    }

    /// Takes what follows to be on the line where an expression ends.
    pub(super) fn at_end_of(&mut self, expr: ExprId) {
        self.at(self.end_of(expr));
    }

    /// An operator has the line of the last code that the VM ran for its operands.
    pub(super) fn at_operator(&mut self, span: Span, op: BinaryOp, left: ExprId, right: ExprId) {
        self.at(span);
        if self.is_writing()
            && let Some(operand) = self.last_computed(op, left, right)
        {
            self.on_line(self.last_line(operand));
        }
    }

    pub(super) fn on_line(&mut self, line: Span) {
        self.frame.line = line;
        if let Some(location) = self.location()
            && let Some(builder) = &mut self.builder
        {
            builder.at(location);
        }
    }

    /// The line that a function is told when it is called from here.
    pub(super) fn line_for(&mut self, callee: FunctionId) -> Val {
        if !self.frame.is_library {
            let sign = if self.world.library.required(callee).is_some() { -1 } else { 1 };
            let line = self.location().map(|it| i64::from(it.file) * LINES + i64::from(it.line));
            return Val::new(
                Ty::INT,
                line.map_or(NOTHING, |line| self.scalar(sign * line, self.common.i64)),
            );
        }
        // The VM's library has no lines. Its operators are a part of the code that uses them.
        let name = self.ast[self.frame.function].name.as_deref().unwrap_or_default();
        if !self.is_library(callee) && !name.starts_with("operator.") {
            self.integer(0)
        } else {
            self.frame.caller
        }
    }

    /// The user's code that is being walked, or that the library is working for.
    pub(super) fn origin(&self) -> Span {
        if self.frame.is_library { self.frame.origin } else { self.frame.span }
    }

    /// The user's line that is being written.
    fn location(&self) -> Option<Location> {
        let span = Some(self.frame.line).filter(|_| self.is_writing())?;
        let file = self.world.files.get_index_of(&span.file)?;
        Some(Location::new(file as u32, self.world.sources.line(span)))
    }

    fn end_of(&self, expr: ExprId) -> Span {
        let span = self.ast[expr].span;
        Span { start: span.end - 1, ..span }
    }

    /// The VM runs no code for its own locals, nor for a constant that it calculates with.
    fn last_computed(&self, op: BinaryOp, left: ExprId, right: ExprId) -> Option<ExprId> {
        let is_inline = op.metamethod().is_some() && self.survey.number(self.ast, right).is_some();
        match op {
            BinaryOp::Concat => Some(right),
            _ if !is_inline && !self.is_read_in_place(right) => Some(right),
            _ => Some(left).filter(|&left| !self.is_read_in_place(left)),
        }
    }

    fn last_line(&self, expr: ExprId) -> Span {
        let expr = bare(self.ast, expr);
        match &self.ast[expr].kind {
            ExprKind::Binary { op, left, right } => self
                .last_computed(*op, *left, *right)
                .map_or(self.ast[expr].span, |operand| self.last_line(operand)),
            ExprKind::Call { callee, .. } => self.end_of(*callee),
            ExprKind::MethodCall { name, .. } => name.span,
            _ => self.end_of(expr),
        }
    }
}
