//! Arithmetic on values that are known to be numbers: in integers where that is exact, else in doubles.

use coil_ir::{Arithmetic, Binary, Compare, Op, Overflow, Unary, Value};

use super::{Val, Walk};
use crate::ast::BinaryOp;
use crate::native::flow::{Atom, Range, Ty};

const ADD: Op = Op::Arithmetic(Arithmetic::Add, Overflow::Wrap);
const SUBTRACT: Op = Op::Arithmetic(Arithmetic::Sub, Overflow::Wrap);
const MULTIPLY: Op = Op::Arithmetic(Arithmetic::Mul, Overflow::Wrap);

impl Walk<'_, '_> {
    pub(super) fn range(&self, number: Val) -> Option<Range> {
        if let Some(Atom::Int(range)) = self.only(number) { Some(range) } else { None }
    }

    pub(super) fn calculate(&mut self, op: BinaryOp, a: Val, b: Val) -> Val {
        let ranges = self.range(a).zip(self.range(b));
        match ranges.and_then(|(x, y)| Some((x, y, integer_result(op, x, y)?))) {
            Some((.., result)) if result.constant().is_some() => self.constant(Atom::Int(result)),
            Some((x, y, result)) => {
                let (a, b) = (self.convert(a, Ty::INT), self.convert(b, Ty::INT));
                let value = match op {
                    BinaryOp::Add => self.integers(ADD, a, b),
                    BinaryOp::Subtract => self.integers(SUBTRACT, a, b),
                    BinaryOp::Multiply => self.integers(MULTIPLY, a, b),
                    BinaryOp::Power => self.integers(MULTIPLY, a, a),
                    _ => self.divide_integers(op == BinaryOp::Modulo, (a, x), (b, y)),
                };
                self.ranged(value, result)
            }
            None => self.calculate_floats(op, a, b),
        }
    }

    pub(super) fn add(&mut self, a: Val, b: Val) -> Val {
        self.calculate(BinaryOp::Add, a, b)
    }

    /// The sum of integers, where the caller knows that it does not grow out of bounds.
    pub(super) fn add_wrapping(&mut self, a: Val, b: Val) -> Val {
        let args = self.pass(&[a, b], &[Ty::INT; 2]);
        self.produce(ADD, &args, Ty::INT)
    }

    pub(super) fn subtract_wrapping(&mut self, a: Val, b: Val) -> Value {
        let args = self.pass(&[a, b], &[Ty::INT; 2]);
        self.produce(SUBTRACT, &args, Ty::INT).ir
    }

    pub(super) fn negate_number(&mut self, number: Val) -> Val {
        if self.range(number).is_some_and(|range| !range.contains(Range::point(0))) {
            let zero = self.integer(0);
            return self.calculate(BinaryOp::Subtract, zero, number);
        }
        self.of_float(Unary::Negate, number)
    }

    pub(super) fn of_float(&mut self, operation: Unary, number: Val) -> Val {
        let float = self.convert(number, Ty::FLOAT);
        self.produce(Op::Unary(operation), &[float], Ty::FLOAT)
    }

    /// A number cut towards zero. Past 2^52 the result is only fit to be compared, masked or hashed.
    pub(super) fn truncate(&mut self, number: Val) -> Val {
        if number.ty == Ty::FLOAT {
            self.produce(Op::Convert, &[number.ir], Ty::INT)
        } else {
            number
        }
    }

    pub(super) fn compare_numbers(&mut self, how: Compare, a: Val, b: Val) -> Val {
        let ranges = self.range(a).zip(self.range(b));
        match (how, ranges) {
            (Compare::Less, Some((x, y))) if x.is_below(y) => Val::TRUE,
            (Compare::Less, Some((x, y))) if y.is_at_most(x) => Val::FALSE,
            (Compare::LessOrEqual, Some((x, y))) if x.is_at_most(y) => Val::TRUE,
            (Compare::LessOrEqual, Some((x, y))) if y.is_below(x) => Val::FALSE,
            _ => {
                let ty = if ranges.is_some() { Ty::INT } else { Ty::FLOAT };
                let (a, b) = (self.convert(a, ty), self.convert(b, ty));
                self.compare(how, a, b)
            }
        }
    }

    /// The greater or the lesser of two numbers. It is `a` if either is NaN.
    pub(super) fn extreme(&mut self, a: Val, b: Val, is_greatest: bool) -> Option<Val> {
        let (low, high) = if is_greatest { (a, b) } else { (b, a) };
        let b_wins = self.compare_numbers(Compare::Less, low, high);
        let winner = self.decide(b_wins, |_, b_wins| Some(if b_wins { b } else { a }))?;
        let (Some(x), Some(y)) = (self.range(a), self.range(b)) else { return Some(winner) };
        let (pick, value) =
            (if is_greatest { i64::max } else { i64::min }, self.convert(winner, Ty::INT));
        Some(self.ranged(value, Range { low: pick(x.low, y.low), high: pick(x.high, y.high) }))
    }

    /// A bitwise operation on integers. All but `And` need them to be of 32 bits without a sign.
    pub(super) fn bitwise(&mut self, operation: Binary, a: Val, b: Val) -> Option<Val> {
        let (a, b) = (self.truncate(a), self.truncate(b));
        let (x, y) = (self.range(a)?, self.range(b)?);
        let bound = |range: Range| if range.low >= 0 { range.high } else { i64::MAX };
        let all_ones =
            |high: i64| (high.clamp(0, Range::U32.high) as u64 + 1).next_power_of_two() as i64 - 1;
        let high = match operation {
            Binary::And if y.constant() == Some(all_ones(y.high)) && bound(x) <= y.high => {
                return Some(a);
            }
            Binary::And => bound(x).min(bound(y)),
            Binary::ShiftRight => bound(x) >> y.low.clamp(0, 32),
            Binary::ShiftLeft => bound(x).saturating_mul(1 << y.high.clamp(0, 32)),
            _ => all_ones(x.high.max(y.high)),
        };
        let (a, b) = (self.convert(a, Ty::INT), self.convert(b, Ty::INT));
        let mut result = self.integers(Op::Binary(operation), a, b);
        if operation == Binary::ShiftLeft && high > Range::U32.high {
            result = self.cast(result, self.common.u32);
        }
        Some(self.widened(result, Range { low: 0, high: high.min(Range::U32.high) }))
    }

    /// Spreads the bits of an integer over 32 bits, by Fibonacci hashing.
    pub(super) fn scramble(&mut self, bits: Value) -> Val {
        let u64 = self.common.u64;
        let (bits, golden) = (self.cast(bits, u64), self.scalar(0x9E37_79B9_7F4A_7C15_u64, u64));
        let (product, half) = (self.emit(MULTIPLY, &[bits, golden], u64), self.scalar(32, u64));
        let upper = self.emit(Op::Binary(Binary::ShiftRight), &[product, half], u64);
        self.widened(upper, Range::U32)
    }

    fn integers(&mut self, op: Op, a: Value, b: Value) -> Value {
        self.emit(op, &[a, b], self.common.i64)
    }

    /// The quotient or the remainder of a division that rounds down, by a positive divisor.
    fn divide_integers(
        &mut self,
        wants_remainder: bool,
        (a, x): (Value, Range),
        (b, y): (Value, Range),
    ) -> Value {
        if let Some(power) = y.constant().filter(|divisor| divisor.count_ones() == 1) {
            let (operation, operand) = match wants_remainder {
                true => (Binary::And, power - 1),
                false => (Binary::ShiftRight, power.trailing_zeros().into()),
            };
            let operand = self.scalar(operand, self.common.i64);
            return self.integers(Op::Binary(operation), a, operand);
        }
        let operation = Op::Binary(if wants_remainder { Binary::Rem } else { Binary::Div });
        if x.low >= 0 {
            let ty = if Range::U32.contains(x.hull(y)) { self.common.u32 } else { self.common.u64 };
            let args = [self.cast(a, ty), self.cast(b, ty)];
            let result = self.emit(operation, &args, ty);
            return self.cast(result, self.common.i64);
        }
        // The machine rounds towards zero, which is one too high where the remainder is negative.
        let (remainder, sign) =
            (self.integers(Op::Binary(Binary::Rem), a, b), self.scalar(63, self.common.i64));
        let excess = self.integers(Op::Binary(Binary::ShiftRight), remainder, sign);
        let (rough, correction) = match wants_remainder {
            true => (remainder, self.integers(Op::Binary(Binary::And), excess, b)),
            false => (self.integers(operation, a, b), excess),
        };
        self.integers(ADD, rough, correction)
    }

    fn calculate_floats(&mut self, op: BinaryOp, a: Val, b: Val) -> Val {
        let (x, y, f64) = (self.convert(a, Ty::FLOAT), self.convert(b, Ty::FLOAT), self.common.f64);
        let result = match op {
            BinaryOp::Add => self.emit(ADD, &[x, y], f64),
            BinaryOp::Subtract => self.emit(SUBTRACT, &[x, y], f64),
            BinaryOp::Multiply => self.emit(MULTIPLY, &[x, y], f64),
            BinaryOp::Divide => self.emit(Op::Binary(Binary::Div), &[x, y], f64),
            BinaryOp::FloorDivide => {
                let quotient = self.calculate_floats(BinaryOp::Divide, a, b);
                self.of_float(Unary::Floor, quotient).ir
            }
            BinaryOp::Modulo => {
                let quotient = self.calculate_floats(BinaryOp::FloorDivide, a, b).ir;
                let whole = self.emit(MULTIPLY, &[quotient, y], f64);
                self.emit(SUBTRACT, &[x, whole], f64)
            }
            BinaryOp::Power if self.range(b) == Some(Range::point(2)) => {
                self.emit(MULTIPLY, &[x, x], f64)
            }
            BinaryOp::Power => self.service("coil_pow", &[x, y], f64),
            _ => unreachable!("{op:?} is not arithmetic"),
        };
        Val::new(Ty::FLOAT, result)
    }
}

/// The range of the result of an operation on integers, if it is sure to be one.
fn integer_result(op: BinaryOp, a: Range, b: Range) -> Option<Range> {
    match op {
        BinaryOp::Add => a.add(b),
        BinaryOp::Subtract => a.subtract(b),
        BinaryOp::Multiply => a.multiply(b),
        BinaryOp::FloorDivide => a.floor_divide(b),
        BinaryOp::Modulo => a.modulo(b),
        BinaryOp::Power => match (a.constant(), b.constant()?) {
            (Some(base), exponent) => {
                let power = base.checked_pow(exponent.try_into().ok()?)?;
                Range::new(power.into(), power.into())
            }
            (None, 2) => a.multiply(a),
            _ => None,
        },
        _ => None,
    }
}
