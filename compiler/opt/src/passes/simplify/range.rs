//! What is known of the value of an integer, of a `Bool`, or of the variant number of a union.

use coil_ir::{Arithmetic, Binary, Compare, Data, Op, Overflow, Sequence, Unary, Value};
use coil_types::{Shape, TypeId};

use super::Simplifier;

/// From `low` to `high`, both included.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Range {
    pub(super) low: i128,
    pub(super) high: i128,
}

impl Range {
    pub(super) fn only(value: i128) -> Self {
        Self { low: value, high: value }
    }

    /// All values of a type. Floats and 128-bit integers have no range.
    pub(super) fn of(shape: &Shape<TypeId>) -> Option<Self> {
        match shape {
            Shape::Bool => Some(Self { low: 0, high: 1 }),
            Shape::Int(int) if int.bits() <= 64 => {
                let low = if int.is_signed() { -1 << (int.bits() - 1) } else { 0 };
                Some(Self { low, high: low + (1 << int.bits()) - 1 })
            }
            Shape::Tagged(variants) if !variants.is_empty() => {
                Some(Self { low: 0, high: variants.len() as i128 - 1 })
            }
            _ => None,
        }
    }

    pub(super) fn single(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub(super) fn contains(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub(super) fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(super) fn intersect(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }

    /// Without the values at either end that are `excluded`.
    pub(super) fn trim(mut self, excluded: impl Fn(i128) -> bool) -> Self {
        while self.low < self.high && excluded(self.low) {
            self.low += 1;
        }
        while self.low < self.high && excluded(self.high) {
            self.high -= 1;
        }
        self
    }

    /// The exact results of an operation, whatever the type.
    fn apply(self, op: Arithmetic, other: Self) -> Option<Self> {
        Some(match op {
            Arithmetic::Add => Self { low: self.low + other.low, high: self.high + other.high },
            Arithmetic::Sub => Self { low: self.low - other.high, high: self.high - other.low },
            Arithmetic::Mul => {
                let times = |a: i128| {
                    Some(
                        Self::only(a.checked_mul(other.low)?)
                            .hull(Self::only(a.checked_mul(other.high)?)),
                    )
                };
                times(self.low)?.hull(times(self.high)?)
            }
        })
    }
}

/// How many connectives deep a condition is taken apart.
const CONDITION_DEPTH: u32 = 4;

impl Simplifier<'_> {
    /// What is known of a value in the current block.
    pub(super) fn range(&self, value: Value) -> Option<Range> {
        let defined = self.known[value].range?;
        Some(self.facts.get(&value, self.block, &self.tree).unwrap_or(defined))
    }

    /// The range of the result of a new instruction.
    pub(super) fn result_range(&self, op: &Op, args: &[Value], ty: TypeId) -> Option<Range> {
        let all = Range::of(self.context.types.shape(ty))?;
        let narrower = self.computed_range(op, args, all);
        Some(narrower.and_then(|range| range.intersect(all)).unwrap_or(all))
    }

    fn computed_range(&self, op: &Op, args: &[Value], all: Range) -> Option<Range> {
        let arg = |position: usize| self.range(args[position]);
        let natural = |position: usize| arg(position).filter(|range| range.low >= 0);
        let up_to = |high| Range { low: 0, high };
        match *op {
            Op::Scalar(value) => Some(Range::only(value)),
            Op::Variant(variant) => Some(Range::only(variant.into())),
            Op::Constant(id) => match self.context.constants[id].data {
                Data::Variant(variant, _) => Some(Range::only(variant.into())),
                _ => None,
            },
            Op::Tag | Op::Convert => arg(0).filter(|&range| all.contains(range)),
            Op::Sequence(Sequence::Len) => Some(up_to(u32::MAX.into())),
            Op::Unary(Unary::LeadingZeros | Unary::TrailingZeros | Unary::CountOnes) => {
                Some(up_to(64))
            }
            Op::Arithmetic(op, overflow) => arg(0)?
                .apply(op, arg(1)?)
                .filter(|&exact| overflow == Overflow::Crash || all.contains(exact)),
            Op::Binary(Binary::And) => {
                [natural(0), natural(1)].into_iter().flatten().map(|r| r.high).min().map(up_to)
            }
            Op::Binary(Binary::Rem) => {
                let high = natural(1)?.high - 1;
                Some(if natural(0).is_some() { up_to(high) } else { Range { low: -high, high } })
            }
            Op::Binary(Binary::Div) => {
                let (dividend, least) = (arg(0)?, natural(1)?.low.max(1));
                Some(Range { low: dividend.low.min(0) / least, high: dividend.high.max(0) / least })
            }
            Op::Binary(Binary::ShiftRight) => {
                let bits = (all.high - all.low).count_ones();
                let (value, by) = (arg(0)?, arg(1)?.single()?.rem_euclid(bits.into()));
                Some(Range { low: value.low >> by, high: value.high >> by })
            }
            _ => None,
        }
    }

    /// Whether an integer operation is sure to stay in range.
    pub(super) fn cannot_overflow(&self, op: Arithmetic, a: Value, b: Value) -> bool {
        let Some(all) = Range::of(self.shape(a)) else { return false };
        let exact = self.range(a).zip(self.range(b)).and_then(|(a, b)| a.apply(op, b));
        let is_ordered = || self.is_less(a, b) == Some(false) || self.is_less(b, a) == Some(true);
        exact.is_some_and(|exact| all.contains(exact))
            || op == Arithmetic::Sub && self.range(b).is_some_and(|b| b.low >= 0) && is_ordered()
    }

    /// Whether one integer is less than another, if that is known.
    pub(super) fn is_less(&self, a: Value, b: Value) -> Option<bool> {
        let tested = |a, b| {
            let test =
                self.lookup(&Op::Compare(Compare::Less), &[a, b], self.context.basic.bool)?;
            self.range(test)?.single().map(|truth| truth == 1)
        };
        let (x, y) = (self.range(a)?, self.range(b)?);
        if x.high < y.low {
            Some(true)
        } else if a == b || x.low >= y.high || tested(b, a) == Some(true) {
            Some(false)
        } else {
            tested(a, b)
        }
    }

    /// Notes that a value lies in a range, from the current block on, and what follows from that.
    pub(super) fn assume(&mut self, value: Value, range: Range) {
        self.assume_within(value, range, CONDITION_DEPTH);
    }

    fn assume_within(&mut self, value: Value, range: Range, depth: u32) {
        let Some(range) = self.range(value).and_then(|before| before.intersect(range)) else {
            return;
        };
        self.facts.insert(value, range, self.block, &self.tree);
        let Some(depth) = depth.checked_sub(1) else { return };
        for (other, implied) in self.implications(value, range).into_iter().flatten() {
            self.assume_within(other, implied, depth);
        }
    }

    fn implications(&self, value: Value, range: Range) -> Option<Vec<(Value, Range)>> {
        let (op, args) = self.definition(value)?;
        let is_bool = *self.shape(value) == Shape::Bool;
        let (&a, &b) = (args.first()?, args.last()?);
        let (x, y) = (self.range(a)?, self.range(b)?);
        Some(match (op, range.single()) {
            (Op::Tag, _) => vec![(a, range)],
            (Op::Convert, _) if Range::of(self.shape(value))?.contains(x) => vec![(a, range)],
            (Op::Unary(Unary::Not), Some(truth)) if is_bool => vec![(a, Range::only(1 - truth))],
            (Op::Binary(Binary::And), Some(1)) | (Op::Binary(Binary::Or), Some(0)) if is_bool => {
                vec![(a, range), (b, range)]
            }
            (Op::Compare(Compare::Less), Some(1)) => {
                vec![(a, Range { high: y.high - 1, ..x }), (b, Range { low: x.low + 1, ..y })]
            }
            (Op::Compare(Compare::Less), Some(_)) => {
                vec![(a, Range { low: y.low, ..x }), (b, Range { high: x.high, ..y })]
            }
            (Op::Compare(Compare::Equal), Some(1)) => vec![(a, y), (b, x)],
            (Op::Compare(Compare::Equal), Some(_)) => {
                vec![(a, x.trim(|end| y.single() == Some(end)))]
            }
            _ => return None,
        })
    }
}
