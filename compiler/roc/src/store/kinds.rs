//! The number types, and sets of what a type variable may stand for.

use std::ops::{BitAnd, BitOr};

use coil_types::Int;

use super::RowKind;
use crate::syntax::ast::{self, NumberValue};

/// One of Roc's number types, in the order of [`ast::NumberSuffix`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Number(u8);

/// What a variable may stand for: some of the number types, kinds of row, or anything else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kinds(u32);

const NAMES: [&str; Number::COUNT] =
    ["I8", "I16", "I32", "I64", "I128", "U8", "U16", "U32", "U64", "U128", "F32", "F64", "Dec"];

/// The largest whole number that a `Dec`, with its 18 decimal places, can hold.
const DEC_MAX: u128 = i128::MAX as u128 / 10u128.pow(18);

impl Number {
    pub(crate) const COUNT: usize = 13;
    pub(crate) const U8: Number = Number(ast::NumberSuffix::U8 as u8);
    pub(crate) const F32: Number = Number(ast::NumberSuffix::F32 as u8);
    pub(crate) const F64: Number = Number(ast::NumberSuffix::F64 as u8);
    pub(crate) const DEC: Number = Number(ast::NumberSuffix::Dec as u8);

    pub(crate) fn all() -> impl Iterator<Item = Number> {
        (0..Self::COUNT as u8).map(Number)
    }

    pub(crate) fn of_suffix(suffix: ast::NumberSuffix) -> Number {
        Number(suffix as u8)
    }

    pub(crate) fn named(name: &str) -> Option<Number> {
        Self::all().find(|number| number.name() == name)
    }

    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn name(self) -> &'static str {
        NAMES[self.index()]
    }

    pub(crate) fn int(self) -> Option<Int> {
        Int::ALL.get(self.index()).copied()
    }

    /// The magnitudes of the least and the greatest whole number that it holds.
    pub(crate) fn range(self) -> (u128, u128) {
        match self.int() {
            Some(int) if int.is_signed() => (1 << (int.bits() - 1), (1 << (int.bits() - 1)) - 1),
            Some(int) => (0, u128::MAX >> (128 - int.bits())),
            None if self == Self::DEC => (DEC_MAX, DEC_MAX),
            None => (u128::MAX, u128::MAX),
        }
    }

    pub(crate) fn holds(self, literal: &NumberValue) -> bool {
        let (least, greatest) = self.range();
        match literal {
            NumberValue::Int { negative, magnitude, radix } => {
                (*radix == 10 || self.int().is_some())
                    && *magnitude <= if *negative { least } else { greatest }
            }
            NumberValue::Frac(text) => {
                let size = text.parse().map_or(f64::INFINITY, f64::abs);
                match self {
                    Self::DEC => size <= DEC_MAX as f64,
                    Self::F32 => (size as f32).is_finite(),
                    _ => self == Self::F64 && size.is_finite(),
                }
            }
        }
    }
}

impl Kinds {
    pub(crate) const NONE: Kinds = Kinds(0);
    pub(crate) const INT: Kinds = Kinds((1 << 10) - 1);
    pub(crate) const FRAC: Kinds = Kinds(0b111 << 10);
    pub(crate) const NUM: Kinds = Kinds(Self::INT.0 | Self::FRAC.0);
    /// On the rest of a union: all its tags were written bare, so it may yet prove to be a function.
    pub(crate) const CONSTRUCTOR: Kinds = Kinds(1 << 16);
    pub(crate) const OTHER: Kinds = Kinds(1 << 17);
    pub(crate) const ANY: Kinds = Kinds((1 << 18) - 1);

    pub(crate) fn number(number: Number) -> Kinds {
        Kinds(1 << number.0)
    }

    pub(crate) fn row(kind: RowKind) -> Kinds {
        Kinds(1 << (Number::COUNT + kind as usize))
    }

    /// The number types that can hold a literal.
    pub(crate) fn holding(literal: &NumberValue) -> Kinds {
        let holding = Number::all().filter(|number| number.holds(literal));
        holding.map(Kinds::number).fold(Kinds::NONE, BitOr::bitor)
    }

    pub(crate) fn contains(self, other: Kinds) -> bool {
        self & other == other
    }

    pub(crate) fn overlaps(self, other: Kinds) -> bool {
        self & other != Kinds::NONE
    }

    pub(crate) fn without(self, other: Kinds) -> Kinds {
        Kinds(self.0 & !other.0)
    }

    /// With all the integers if it has one, and likewise the fractions.
    pub(crate) fn widened(self) -> Kinds {
        let families = [Kinds::INT, Kinds::FRAC].into_iter();
        families.filter(|&family| self.overlaps(family)).fold(self, BitOr::bitor)
    }

    pub(crate) fn numbers(self) -> impl Iterator<Item = Number> {
        Number::all().filter(move |&number| self.contains(Kinds::number(number)))
    }

    pub(crate) fn is_numeric(self) -> bool {
        Kinds::NUM.contains(self)
    }

    /// The kind of row that it must be, if it must be one.
    pub(crate) fn only_row(self) -> Option<RowKind> {
        [RowKind::Record, RowKind::Tuple, RowKind::Union]
            .into_iter()
            .find(|&kind| self.without(Kinds::CONSTRUCTOR) == Kinds::row(kind))
    }

    /// The number type that a variable gets when nothing decides it, if it must be a number.
    pub(crate) fn default_number(self) -> Option<Number> {
        use ast::NumberSuffix::{Dec, F64, I64, I128, U64, U128};
        let preferred = [I64, U64, I128, U128, Dec, F64].map(Number::of_suffix);
        let mut candidates = preferred.into_iter().chain(Number::all());
        candidates.find(|&number| self.is_numeric() && self.contains(Kinds::number(number)))
    }
}

impl Default for Kinds {
    fn default() -> Self {
        Kinds::ANY
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}
