//! Expressions.

use coil_ir::Op;

use super::{Many, Val, Walk};
use crate::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};
use crate::native::flow::{Atom, Range, Ty};
use crate::native::survey::bare;

impl Walk<'_, '_> {
    /// The first value of an expression.
    pub(super) fn expr(&mut self, id: ExprId) -> Option<Val> {
        self.world.step(self.origin())?;
        let expr = &self.ast[id];
        match &expr.kind {
            ExprKind::Nil => Some(Val::NIL),
            ExprKind::Bool(holds) => Some(Val::truth(*holds)),
            ExprKind::Number(number) => Some(self.number(*number)),
            ExprKind::String(bytes) => Some(self.text(bytes)),
            ExprKind::Interpolation { pieces, holes } => {
                self.interpolation(expr.span, pieces, holes)
            }
            ExprKind::Local(local) => self.local(*local),
            ExprKind::Global(name) => {
                self.frame.span = expr.span;
                self.global(name)
            }
            ExprKind::Field { object, name } => {
                let (table, key) = (self.expr(*object)?, self.text(&*name.name));
                self.at(name.span);
                self.index(*object, table, key)
            }
            ExprKind::Index { object, key } => {
                let (table, key) = self.operands(*object, *key)?;
                self.at_end_of(id);
                self.index(*object, table, key)
            }
            ExprKind::Varargs | ExprKind::Call { .. } | ExprKind::MethodCall { .. } => {
                let values = self.many(id)?;
                self.first(values)
            }
            ExprKind::Require { module, .. } => {
                self.at(expr.span);
                self.require(module.expect("a program that is compiled has all its modules"))
            }
            ExprKind::Function(function) => Some(self.closure(*function)),
            ExprKind::Table(items) => self.constructor(id, items),
            ExprKind::Unary { op, operand } => self.unary(id, *op, *operand),
            ExprKind::Binary { op, left, right } => self.binary(id, *op, *left, *right),
            ExprKind::If { arms, otherwise } => self.if_expr(expr.span, arms, *otherwise),
            ExprKind::Group(_) | ExprKind::Cast { .. } | ExprKind::Instantiate { .. } => {
                self.expr(bare(self.ast, id))
            }
        }
    }

    /// All the values of an expression.
    pub(super) fn many(&mut self, id: ExprId) -> Option<Many> {
        match &self.ast[id].kind {
            ExprKind::Varargs if self.frame.function == self.ast[self.ast.root()].main => {
                self.at(self.ast[id].span);
                let arguments = self.helper("operator.arguments", &[])?;
                Some(self.unpack(arguments))
            }
            ExprKind::Varargs => Some(self.frame.varargs.clone()),
            ExprKind::Call { callee, args } => self.call_expr(id, *callee, args),
            ExprKind::MethodCall { object, name, args } => self.method_call(*object, name, args),
            _ => self.expr(id).map(Many::from),
        }
    }

    /// The values of a list of expressions, of which the last gives all of its own.
    pub(super) fn list_of_exprs(&mut self, exprs: &[ExprId]) -> Option<Many> {
        let Some((&last, others)) = exprs.split_last() else { return Some(Many::default()) };
        let mut head = others.iter().map(|&expr| self.expr(expr)).collect::<Option<Vec<Val>>>()?;
        let more = self.many(last)?;
        head.extend(more.head);
        Some(Many { head, tail: more.tail })
    }

    /// The operands of an operator, in the VM's order.
    pub(super) fn operands(&mut self, left: ExprId, right: ExprId) -> Option<(Val, Val)> {
        if self.is_read_in_place(left) {
            let right = self.expr(right)?;
            return Some((self.expr(left)?, right));
        }
        Some((self.expr(left)?, self.expr(right)?))
    }

    /// Whether an operand is one of the function's own locals. The VM does not copy those, so it
    /// sees what the evaluation of later operands assigns to them.
    pub(super) fn is_read_in_place(&self, expr: ExprId) -> bool {
        let kind = &self.ast[bare(self.ast, expr)].kind;
        matches!(*kind, ExprKind::Local(local) if self.ast[local].owner == self.frame.function)
    }

    /// Notes that an operation which `nil` would have failed has succeeded on an expression's value.
    pub(super) fn note_not_nil(&mut self, expr: ExprId, value: Val) {
        if let ExprKind::Local(local) = self.ast[bare(self.ast, expr)].kind
            && self.world.facts.kinds.may_be_nil(value.ty)
            && let Some(at) = self.register(local)
            && self.frame.env[at].1 == value
            && let Some(narrowed) = self.assume(value, |atom| atom != Atom::Nil)
        {
            self.frame.env[at].1 = narrowed;
        }
    }

    pub(super) fn number(&mut self, number: f64) -> Val {
        match Range::of(number) {
            Some(range) => self.constant(Atom::Int(range)),
            None => self.produce(Op::Scalar(number.to_bits().into()), &[], Ty::FLOAT),
        }
    }

    fn index(&mut self, object: ExprId, table: Val, key: Val) -> Option<Val> {
        let value = self.get(table, key)?;
        self.note_not_nil(object, table);
        Some(value)
    }

    fn unary(&mut self, id: ExprId, op: UnaryOp, operand: ExprId) -> Option<Val> {
        let value = self.expr(operand)?;
        self.at(self.ast[id].span);
        match op {
            UnaryOp::Not => self.not(value),
            UnaryOp::Negate => self.negate(value),
            UnaryOp::Length => self.length_of(value),
        }
    }

    fn binary(&mut self, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> Option<Val> {
        match op {
            BinaryOp::And | BinaryOp::Or => return self.logical(id),
            BinaryOp::Concat => return self.concat_chain(id),
            _ => {}
        }
        let (a, b) = self.operands(left, right)?;
        self.at_operator(self.ast[id].span, op, left, right);
        let result = match op {
            BinaryOp::Equal => return self.equal(a, b),
            BinaryOp::NotEqual => return self.equal(a, b).and_then(|equal| self.not(equal)),
            BinaryOp::Less | BinaryOp::LessOrEqual => self.less(a, b, op == BinaryOp::LessOrEqual),
            BinaryOp::Greater | BinaryOp::GreaterOrEqual => {
                self.less(b, a, op == BinaryOp::GreaterOrEqual)
            }
            _ => self.written_arithmetic(op, (left, a), (right, b)),
        }?;
        for (expr, value, other) in [(left, a, b), (right, b, a)] {
            if !self.may_be(other, |atom| atom.table().is_some()) {
                self.note_not_nil(expr, value);
            }
        }
        Some(result)
    }
}
