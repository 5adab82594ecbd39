//! Bounds on numbers that are known to be integers, so that they can stay in integer registers.
//!
//! Luau has only doubles. A number with a range is integral, is not `-0`, and is at most 2^52 in
//! size, so integer and floating-point arithmetic agree on it. An operation whose result might
//! break one of these gives `None`, and is then done in floating point.

/// The integers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Range {
    pub low: i64,
    pub high: i64,
}

const LIMIT: i64 = 1 << 52;

/// Small steps are taken never to carry a number past this bound, which is what lets `n += 1` stay
/// an integer. It takes 2^42 of them from zero. The bound is far from any round number, so that a
/// value such as `x % 2^46` does not start out next to it.
const COUNTER: i64 = 0x3F5A_C396_1D27;
const SMALL_STEP: i64 = 16;

const HIGH_BOUNDS: [i64; 6] = [1, 255, 1 << 20, u32::MAX as i64, COUNTER, LIMIT];
const LOW_BOUNDS: [i64; 6] = [1, 0, -SMALL_STEP, i32::MIN as i64, -COUNTER, -LIMIT];

impl Range {
    pub(crate) const ALL: Self = Self { low: -LIMIT, high: LIMIT };
    pub(crate) const BYTE: Self = Self { low: 0, high: 255 };
    pub(crate) const U32: Self = Self { low: 0, high: u32::MAX as i64 };
    pub(crate) const I32: Self = Self { low: i32::MIN as i64, high: i32::MAX as i64 };

    pub(crate) fn new(low: i128, high: i128) -> Option<Self> {
        let fits = low >= -LIMIT as i128 && high <= LIMIT as i128;
        fits.then_some(Self { low: low as i64, high: high as i64 })
    }

    pub(crate) fn point(value: i64) -> Self {
        Self { low: value, high: value }
    }

    /// The range of just this number, if it can have one.
    pub(crate) fn of(number: f64) -> Option<Self> {
        let integer = number as i64;
        let exact = (integer as f64).to_bits() == number.to_bits();
        Self::new(integer.into(), integer.into()).filter(|_| exact)
    }

    pub(crate) fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// As `hull`, but a bound that moves goes to one of a few round values, so that it moves seldom.
    pub(crate) fn widen(self, other: Self) -> Self {
        let low = LOW_BOUNDS.into_iter().find(|&bound| bound <= other.low).unwrap_or(-LIMIT);
        let high = HIGH_BOUNDS.into_iter().find(|&bound| bound >= other.high).unwrap_or(LIMIT);
        Self {
            low: if other.low < self.low { low } else { self.low },
            high: if other.high > self.high { high } else { self.high },
        }
    }

    /// Whether every number of this range is less than every number of the other.
    pub(crate) fn is_below(self, other: Self) -> bool {
        self.high < other.low && self.high != COUNTER && other.low != -COUNTER
    }

    /// Whether no number of this range is greater than any of the other.
    pub(crate) fn is_at_most(self, other: Self) -> bool {
        self.high <= other.low && self.high != COUNTER && other.low != -COUNTER
    }

    pub(crate) fn add(self, other: Self) -> Option<Self> {
        let mut sum = Self::new((self.low + other.low).into(), (self.high + other.high).into())?;
        for (counter, step) in [(self, other), (other, self)] {
            if step.is_small() && counter.high <= COUNTER && counter.low < COUNTER / 2 {
                sum.high = sum.high.min(COUNTER);
            }
            if step.is_small() && counter.low >= -COUNTER && counter.high > -COUNTER / 2 {
                sum.low = sum.low.max(-COUNTER);
            }
        }
        Some(sum)
    }

    pub(crate) fn subtract(self, other: Self) -> Option<Self> {
        self.add(Self { low: -other.high, high: -other.low })
    }

    pub(crate) fn multiply(self, other: Self) -> Option<Self> {
        let negative_zero = |a: Self, b: Self| a.low < 0 && b.contains(Self::point(0));
        if negative_zero(self, other) || negative_zero(other, self) {
            return None;
        }
        self.corners(other, |a, b| a * b)
    }

    pub(crate) fn floor_divide(self, divisor: Self) -> Option<Self> {
        if divisor.low > 0 { self.corners(divisor, i128::div_euclid) } else { None }
    }

    pub(crate) fn modulo(self, divisor: Self) -> Option<Self> {
        match (self.constant(), divisor.constant()) {
            _ if divisor.low <= 0 => None,
            (Some(a), Some(b)) => Some(Self::point(a.rem_euclid(b))),
            _ => Some(Self { low: 0, high: divisor.high - 1 }),
        }
    }

    /// The values that a `for` loop visits from a start in this range, if they are integers. `limit`
    /// is `None` where it is not known to be one.
    pub(crate) fn stepping(self, limit: Option<Self>, step: Self) -> Option<Self> {
        let counters = Self { low: -COUNTER, high: COUNTER };
        let limit = limit.or((step.is_small() && counters.contains(self)).then_some(counters))?;
        if step.low > 0 {
            Some(Self { low: self.low, high: limit.high.max(self.low) })
        } else {
            (step.high < 0).then_some(Self { low: limit.low.min(self.high), high: self.high })
        }
    }

    fn is_small(self) -> bool {
        Self { low: -SMALL_STEP, high: SMALL_STEP }.contains(self)
    }

    /// The range of an operation that is monotonic in each operand.
    fn corners(self, other: Self, operation: fn(i128, i128) -> i128) -> Option<Self> {
        let results = [self.low, self.high]
            .map(|a| [other.low, other.high].map(|b| operation(a.into(), b.into())));
        let results = results.as_flattened();
        Self::new(*results.iter().min()?, *results.iter().max()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_with_a_range_is_what_doubles_give() {
        type Rule = (fn(Range, Range) -> Option<Range>, fn(f64, f64) -> f64);
        let rules: [Rule; 5] = [
            (Range::add, |a, b| a + b),
            (Range::subtract, |a, b| a - b),
            (Range::multiply, |a, b| a * b),
            (Range::floor_divide, |a, b| (a / b).floor()),
            (Range::modulo, |a, b| a - (a / b).floor() * b),
        ];
        let ends = [-LIMIT, -(1 << 30), -7, -1, 0, 1, 3, 1 << 26, LIMIT - 1];
        let ranges: Vec<Range> = ends
            .iter()
            .flat_map(|&low| ends.iter().map(move |&high| Range { low, high }))
            .filter(|range| range.low <= range.high)
            .collect();
        let members =
            |range: Range| ends.into_iter().filter(move |&n| range.contains(Range::point(n)));
        let pairs = ranges.iter().flat_map(|&a| ranges.iter().map(move |&b| (a, b)));
        for ((a, b), (rule, double)) in pairs.flat_map(|pair| rules.map(|rule| (pair, rule))) {
            let Some(range) = rule(a, b) else { continue };
            for (x, y) in members(a).flat_map(|x| members(b).map(move |y| (x, y))) {
                let result = Range::of(double(x as f64, y as f64));
                assert!(result.is_some_and(|it| range.contains(it)), "{x}, {y}: {range:?}");
            }
        }
    }

    #[test]
    fn a_counter_stays_an_integer_and_a_sum_does_not() {
        let settle = |next: fn(Range) -> Option<Range>| {
            (0..20).try_fold(Range::point(1), |range, _| Some(range.widen(next(range)?)))
        };
        assert!(settle(|count| count.add(Range::point(1))).is_some());
        assert_eq!(settle(|sum| sum.add(sum)), None);
    }
}
