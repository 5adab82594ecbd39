//! Finds the numbers that the VM's compiler works out in advance.
//!
//! The VM takes `x ^ 3` as `x * x * x` and `x ^ 0.5` as a square root, unless it knows `x` as well
//! and calls `pow`. The two can differ in the last place, so coil must choose as the VM does.

use super::{Survey, bare};
use crate::ast::{Ast, BinaryOp, ExprId, ExprKind, LocalId, UnaryOp};

impl Survey {
    /// The value of arithmetic on literals, and on locals that start so and never change.
    pub(crate) fn number(&self, ast: &Ast, expr: ExprId) -> Option<f64> {
        match ast[bare(ast, expr)].kind {
            ExprKind::Number(number) => Some(number),
            ExprKind::Local(local) => self.numbers.get(&local).copied(),
            ExprKind::Unary { op: UnaryOp::Negate, operand } => Some(-self.number(ast, operand)?),
            ExprKind::Binary { op, left, right } => {
                calculate(op, self.number(ast, left)?, self.number(ast, right)?)
            }
            _ => None,
        }
    }

    pub(super) fn note_number(&mut self, ast: &Ast, local: LocalId, value: ExprId) {
        let number = self.number(ast, value).filter(|_| !ast[local].assigned);
        self.numbers.extend(number.map(|number| (local, number)));
    }
}

fn calculate(op: BinaryOp, a: f64, b: f64) -> Option<f64> {
    Some(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::Divide => a / b,
        BinaryOp::FloorDivide => (a / b).floor(),
        BinaryOp::Modulo => a - (a / b).floor() * b,
        BinaryOp::Power => a.powf(b),
        _ => return None,
    })
}
