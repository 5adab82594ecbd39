//! Rules for numbers and `Bool`s.
//!
//! Integer comparisons are all written with `Less`, `Equal` and `Not`, and constants stand on the
//! right, so that tests which mean the same are found to be the same.

use coil_ir::scalar::{Kind, evaluate};
use coil_ir::{Arithmetic, Binary, Compare, Op, Overflow, Unary, Value};
use coil_types::{Shape, TypeId};

use super::Simplifier;
use super::range::Range;

impl Simplifier<'_> {
    /// A simpler form of an operation on scalars.
    pub(super) fn fold_scalar(&mut self, op: &Op, args: &[Value], ty: TypeId) -> Option<Value> {
        let kind = Kind::of(self.shape(*args.first()?))?;
        let result = Kind::of(self.context.types.shape(ty))?;
        if let Some(values) = args.iter().map(|&arg| self.scalar(arg)).collect::<Option<Vec<_>>>() {
            let value = evaluate(op, kind, result, &values)?.ok()?;
            return Some(self.number(value, ty));
        }
        match (op, args) {
            (Op::Equal, _) => Some(self.build(Op::Compare(Compare::Equal), args, ty)),
            (Op::Convert | Op::Reinterpret, &[a]) => self.fold_conversion(op, a, ty),
            (&Op::Arithmetic(op, Overflow::Crash), _) if kind.is_float() => {
                Some(self.build(Op::Arithmetic(op, Overflow::Wrap), args, ty))
            }
            _ if kind.is_float() => None,
            (_, &[a, b]) if commutes(op) && self.scalar(a).is_some() => {
                Some(self.build(op.clone(), &[b, a], ty))
            }
            (&Op::Arithmetic(op, overflow), &[a, b]) => self.fold_arithmetic(op, overflow, a, b),
            (&Op::Overflows(op), &[a, b]) => {
                self.cannot_overflow(op, a, b).then(|| self.number(0, ty))
            }
            (&Op::Binary(op), &[a, b]) => self.fold_binary(op, a, b, kind),
            (&Op::Compare(compare), &[a, b]) => self.fold_comparison(compare, a, b),
            (Op::Unary(Unary::Not), &[a]) => self.operands(a, op).map(|inner| inner[0]),
            _ => None,
        }
    }

    fn fold_arithmetic(
        &mut self,
        op: Arithmetic,
        overflow: Overflow,
        a: Value,
        b: Value,
    ) -> Option<Value> {
        let ty = self.type_of(a);
        match (op, self.scalar(b)) {
            (Arithmetic::Add | Arithmetic::Sub, Some(0)) | (Arithmetic::Mul, Some(1)) => Some(a),
            (Arithmetic::Mul, Some(0)) => Some(b),
            (Arithmetic::Sub, _) if a == b => Some(self.number(0, ty)),
            _ if overflow == Overflow::Crash && self.cannot_overflow(op, a, b) => {
                Some(self.build(Op::Arithmetic(op, Overflow::Wrap), &[a, b], ty))
            }
            _ => None,
        }
    }

    fn fold_binary(&mut self, op: Binary, a: Value, b: Value, kind: Kind) -> Option<Value> {
        use Binary::{And, Div, Or, Rem, ShiftLeft, ShiftRight, Xor};
        let (ty, constant) = (self.type_of(a), self.scalar(b)?);
        let is_natural = self.range(a).is_some_and(|range| range.low >= 0);
        let is_power = is_natural && constant > 0 && constant.count_ones() == 1;
        let (op, operand) = match op {
            Or | Xor | ShiftLeft | ShiftRight if constant == 0 => return Some(a),
            And if constant == 0 => return Some(b),
            And if constant == kind.wrap(-1) => return Some(a),
            Or if constant == kind.wrap(-1) => return Some(b),
            Div if constant == 1 => return Some(a),
            Div if is_power => (ShiftRight, constant.trailing_zeros().into()),
            Rem if is_power => (And, constant - 1),
            _ => return None,
        };
        let operand = self.number(operand, ty);
        Some(self.build(Op::Binary(op), &[a, operand], ty))
    }

    fn fold_comparison(&mut self, compare: Compare, a: Value, b: Value) -> Option<Value> {
        let bool = self.context.basic.bool;
        let (compare, args, negated) = match compare {
            Compare::Less => {
                return self.is_less(a, b).map(|truth| self.number(truth.into(), bool));
            }
            Compare::Equal => return self.fold_equality(a, b),
            Compare::NotEqual => (Compare::Equal, [a, b], true),
            Compare::Greater => (Compare::Less, [b, a], false),
            Compare::GreaterOrEqual => (Compare::Less, [a, b], true),
            Compare::LessOrEqual => (Compare::Less, [b, a], true),
        };
        let test = self.build(Op::Compare(compare), &args, bool);
        Some(if negated { self.build(Op::Unary(Unary::Not), &[test], bool) } else { test })
    }

    fn fold_equality(&mut self, a: Value, b: Value) -> Option<Value> {
        let (bool, ty) = (self.context.basic.bool, self.type_of(a));
        let differ = self.is_less(a, b) == Some(true) || self.is_less(b, a) == Some(true);
        match self.scalar(b) {
            _ if a == b || differ => Some(self.number((a == b).into(), bool)),
            Some(1) if ty == bool => Some(a),
            Some(_) if ty == bool => Some(self.build(Op::Unary(Unary::Not), &[a], bool)),
            // Whether a power of two divides a number does not depend on its sign.
            Some(0) => {
                let division = self.operands(a, &Op::Binary(Binary::Rem))?;
                let dividend = division[0];
                let power = self
                    .scalar(division[1])
                    .filter(|&power| power > 0 && power.count_ones() == 1)?;
                let mask = self.number(power - 1, ty);
                let low_bits = self.build(Op::Binary(Binary::And), &[dividend, mask], ty);
                Some(self.build(Op::Compare(Compare::Equal), &[low_bits, b], bool))
            }
            _ => None,
        }
    }

    /// Skips a conversion that changes nothing, or an earlier one that lost nothing.
    fn fold_conversion(&mut self, op: &Op, value: Value, ty: TypeId) -> Option<Value> {
        if self.type_of(value) == ty {
            return Some(value);
        }
        let source = self.operands(value, op)?[0];
        if *op == Op::Reinterpret {
            return (self.type_of(source) == ty).then_some(source);
        }
        let range = self.range(source)?;
        let fits = |ty| match self.context.types.shape(ty) {
            Shape::F64 => Range { low: -1 << 53, high: 1 << 53 }.contains(range),
            shape => Range::of(shape).is_some_and(|all| all.contains(range)),
        };
        // A float saturates where an integer wraps, so then the last step must lose nothing either.
        let is_exact = fits(self.type_of(value)) && (self.range(value).is_some() || fits(ty));
        is_exact.then(|| self.build(Op::Convert, &[source], ty))
    }
}

fn commutes(op: &Op) -> bool {
    matches!(
        op,
        Op::Arithmetic(Arithmetic::Add | Arithmetic::Mul, _)
            | Op::Binary(Binary::And | Binary::Or | Binary::Xor)
            | Op::Compare(Compare::Equal | Compare::NotEqual)
    )
}
