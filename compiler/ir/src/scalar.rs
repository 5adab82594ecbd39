//! What the operations on numbers and `Bool`s compute. The interpreter and constant folding share it.
//!
//! Values are written as in [`Op::Scalar`].

use std::cmp::Ordering;

use coil_types::{Int, Shape, TypeId};

use crate::{Arithmetic, Binary, Compare, Op, Overflow, Unary};

/// The type of a scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Kind {
    Bool,
    Int(Int),
    F32,
    F64,
}

/// Why an operation ends the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Trap {
    /// The result is out of range.
    Overflow(Arithmetic),
    /// The divisor is zero.
    DivisionByZero,
    /// The least integer was divided by -1.
    DivisionOverflow,
}

/// The result of a well-typed operation on scalars of kind `operand`, or `None` if it is no such operation.
pub fn evaluate(op: &Op, operand: Kind, result: Kind, args: &[i128]) -> Option<Result<i128, Trap>> {
    Some(Ok(match (op, operand, args) {
        (&Op::Unary(unary), _, &[a]) => evaluate_unary(unary, operand, a)?,
        (&Op::Arithmetic(op, overflow), Kind::Int(int), &[a, b]) => match arithmetic(op, int, a, b)
        {
            (_, true) if overflow == Overflow::Crash => return Some(Err(Trap::Overflow(op))),
            (wrapped, _) => wrapped,
        },
        // A double has enough digits that rounding twice gives what a single would have.
        (&Op::Arithmetic(op, _), _, &[a, b]) => {
            let (a, b) = (operand.to_float(a), operand.to_float(b));
            operand.float_bits(match op {
                Arithmetic::Add => a + b,
                Arithmetic::Sub => a - b,
                Arithmetic::Mul => a * b,
            })
        }
        (&Op::Overflows(op), Kind::Int(int), &[a, b]) => arithmetic(op, int, a, b).1.into(),
        (&Op::Binary(op), Kind::Int(int), &[a, b]) => return Some(binary(op, int, a, b)),
        (&Op::Binary(op), Kind::Bool, &[a, b]) => return Some(binary(op, Int::U8, a, b)),
        (Op::Binary(Binary::Div), _, &[a, b]) => {
            operand.float_bits(operand.to_float(a) / operand.to_float(b))
        }
        (&Op::Compare(compare), _, &[a, b]) => holds(compare, operand.order(a, b)).into(),
        (Op::Equal, _, &[a, b]) => holds(Compare::Equal, operand.order(a, b)).into(),
        (Op::Convert, _, &[a]) => convert(operand, result, a),
        (Op::Reinterpret, _, &[a]) => result.wrap(a),
        _ => return None,
    }))
}

impl Kind {
    /// The kind of a type, if it is a scalar.
    pub fn of(shape: &Shape<TypeId>) -> Option<Self> {
        match *shape {
            Shape::Bool => Some(Self::Bool),
            Shape::Int(int) => Some(Self::Int(int)),
            Shape::F32 => Some(Self::F32),
            Shape::F64 => Some(Self::F64),
            _ => None,
        }
    }

    /// Its width.
    pub fn bits(self) -> u32 {
        match self {
            Self::Bool => 1,
            Self::Int(int) => int.bits(),
            Self::F32 => 32,
            Self::F64 => 64,
        }
    }

    /// Whether it is `F32` or `F64`.
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The scalar of this kind that has the low bits of `value`.
    pub fn wrap(self, value: i128) -> i128 {
        match self {
            Self::Int(int) => int.wrap(value),
            _ => value & ((1 << self.bits()) - 1),
        }
    }

    pub(crate) fn to_float(self, bits: i128) -> f64 {
        match self {
            Self::F32 => f32::from_bits(bits as u32).into(),
            _ => f64::from_bits(bits as u64),
        }
    }

    pub(crate) fn float_bits(self, value: f64) -> i128 {
        match self {
            Self::F32 => (value as f32).to_bits().into(),
            _ => value.to_bits().into(),
        }
    }

    pub(crate) fn order(self, a: i128, b: i128) -> Option<Ordering> {
        match self {
            Self::F32 | Self::F64 => self.to_float(a).partial_cmp(&self.to_float(b)),
            Self::Int(Int::U128) => Some((a as u128).cmp(&(b as u128))),
            _ => Some(a.cmp(&b)),
        }
    }
}

impl Trap {
    /// What the program says as it ends.
    pub(crate) fn message(self) -> &'static str {
        match self {
            Self::Overflow(Arithmetic::Add) => "integer addition overflowed",
            Self::Overflow(Arithmetic::Sub) => "integer subtraction overflowed",
            Self::Overflow(Arithmetic::Mul) => "integer multiplication overflowed",
            Self::DivisionByZero => "integer division by zero",
            Self::DivisionOverflow => "integer division overflowed",
        }
    }
}

fn evaluate_unary(op: Unary, kind: Kind, a: i128) -> Option<i128> {
    let spare = 128 - kind.bits();
    let bits = (a as u128) << spare >> spare;
    let sign = 1 << (kind.bits() - 1);
    let float = |f: fn(f64) -> f64| kind.is_float().then(|| kind.float_bits(f(kind.to_float(a))));
    match op {
        Unary::Not => Some(kind.wrap(!a)),
        Unary::LeadingZeros => Some(kind.wrap((bits.leading_zeros() - spare).into())),
        Unary::TrailingZeros => Some(kind.wrap(bits.trailing_zeros().min(kind.bits()).into())),
        Unary::CountOnes => Some(bits.count_ones().into()),
        Unary::Negate => Some(a ^ sign),
        Unary::Abs => Some(a & !sign),
        Unary::Sqrt => float(f64::sqrt),
        Unary::Floor => float(f64::floor),
        Unary::Ceil => float(f64::ceil),
        Unary::Trunc => float(f64::trunc),
    }
}

/// The wrapped result, and whether it differs from the exact one.
fn arithmetic(op: Arithmetic, int: Int, a: i128, b: i128) -> (i128, bool) {
    let (result, overflowed) = match op {
        Arithmetic::Add => a.overflowing_add(b),
        Arithmetic::Sub => a.overflowing_sub(b),
        Arithmetic::Mul => a.overflowing_mul(b),
    };
    if int != Int::U128 {
        return (int.wrap(result), overflowed || int.wrap(result) != result);
    }
    let exact = match op {
        Arithmetic::Add => u128::checked_add,
        Arithmetic::Sub => u128::checked_sub,
        Arithmetic::Mul => u128::checked_mul,
    };
    (result, exact(a as u128, b as u128).is_none())
}

fn binary(op: Binary, int: Int, a: i128, b: i128) -> Result<i128, Trap> {
    let shift = b as u32 % int.bits();
    let (unsigned_a, unsigned_b) = (a as u128, b as u128);
    Ok(match op {
        Binary::Div | Binary::Rem if b == 0 => return Err(Trap::DivisionByZero),
        Binary::Div if int.is_signed() => a
            .checked_div(b)
            .filter(|&quotient| int.wrap(quotient) == quotient)
            .ok_or(Trap::DivisionOverflow)?,
        Binary::Div => (unsigned_a / unsigned_b) as i128,
        Binary::Rem if int.is_signed() => a.wrapping_rem(b),
        Binary::Rem => (unsigned_a % unsigned_b) as i128,
        Binary::And => a & b,
        Binary::Or => a | b,
        Binary::Xor => a ^ b,
        Binary::ShiftLeft => int.wrap(a << shift),
        Binary::ShiftRight if int.is_signed() => a >> shift,
        Binary::ShiftRight => (unsigned_a >> shift) as i128,
        Binary::MulHigh => (unsigned_a.wrapping_mul(unsigned_b) >> 64) as i128,
    })
}

fn holds(compare: Compare, order: Option<Ordering>) -> bool {
    let Some(order) = order else { return compare == Compare::NotEqual };
    match compare {
        Compare::Equal => order.is_eq(),
        Compare::NotEqual => order.is_ne(),
        Compare::Less => order.is_lt(),
        Compare::LessOrEqual => order.is_le(),
        Compare::Greater => order.is_gt(),
        Compare::GreaterOrEqual => order.is_ge(),
    }
}

fn convert(from: Kind, to: Kind, a: i128) -> i128 {
    match (from.is_float(), to) {
        (true, Kind::Int(int)) => {
            let greatest = (u128::MAX >> (128 - int.bits() + u32::from(int.is_signed()))) as i128;
            let least = if int.is_signed() { !greatest } else { 0 };
            (from.to_float(a) as i128).max(least).min(greatest)
        }
        (true, _) => to.float_bits(from.to_float(a)),
        (false, Kind::F32) => (a as f32).to_bits().into(),
        (false, Kind::F64) => (a as f64).to_bits().into(),
        (false, _) => to.wrap(a),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks one integer type against Rust's own operations on it.
    macro_rules! agrees_with_rust {
        ($($rust:ty => $int:ident),*) => {$({
            let kind = Kind::Int(Int::$int);
            let edges = [<$rust>::MIN, <$rust>::MAX, <$rust>::MAX / 2 + 1, 0, 1, 7, 66, !0];
            for (a, b) in edges.iter().flat_map(|&a| edges.map(|b| (a, b))) {
                let check = |op: Op, expected: Option<$rust>| {
                    let args = [a as i128, b as i128];
                    let count = if matches!(op, Op::Unary(_)) { 1 } else { 2 };
                    let found = evaluate(&op, kind, kind, &args[..count]).unwrap().ok();
                    assert_eq!(found, expected.map(|n| n as i128), "{op:?} {a} {b} as {kind:?}");
                };
                check(Op::Arithmetic(Arithmetic::Add, Overflow::Crash), a.checked_add(b));
                check(Op::Arithmetic(Arithmetic::Sub, Overflow::Crash), a.checked_sub(b));
                check(Op::Arithmetic(Arithmetic::Mul, Overflow::Crash), a.checked_mul(b));
                check(Op::Arithmetic(Arithmetic::Mul, Overflow::Wrap), Some(a.wrapping_mul(b)));
                check(Op::Binary(Binary::Div), a.checked_div(b));
                check(Op::Binary(Binary::Rem), (b != 0).then(|| a.wrapping_rem(b)));
                check(Op::Binary(Binary::ShiftLeft), Some(a.wrapping_shl(b as u32)));
                check(Op::Binary(Binary::ShiftRight), Some(a.wrapping_shr(b as u32)));
                check(Op::Compare(Compare::Less), Some((a < b).into()));
                check(Op::Unary(Unary::LeadingZeros), Some(a.leading_zeros() as $rust));
                check(Op::Unary(Unary::TrailingZeros), Some(a.trailing_zeros() as $rust));
                check(Op::Unary(Unary::Not), Some(!a));
            }
            for float in [f64::NAN, -1e30, -1.5, 200.9, 1e19, 1e30] {
                if kind.bits() < 128 {
                    let found = evaluate(&Op::Convert, Kind::F64, kind, &[float.to_bits().into()]);
                    assert_eq!(found, Some(Ok(float as $rust as i128)));
                }
            }
        })*};
    }

    #[test]
    fn integers_agree_with_rust() {
        agrees_with_rust!(i8 => I8, i32 => I32, i64 => I64, i128 => I128);
        agrees_with_rust!(u8 => U8, u16 => U16, u64 => U64, u128 => U128);
    }
}
