//! One node of a type graph.

use std::sync::Arc;

/// The name of a field, a variant or a nominal type.
pub type Name = Arc<str>;

/// A type constructor over children of type `T`.
///
/// In a canonical type, fields and variants are sorted by name, and the IR and layouts number them
/// in that order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape<T> {
    /// `true` or `false`.
    Bool,
    /// A fixed-width integer.
    Int(Int),
    /// An IEEE 754 single.
    F32,
    /// An IEEE 754 double.
    F64,
    /// An immutable string of bytes.
    Str,
    /// An immutable sequence.
    List(T),
    /// Named fields. The empty record is the unit type.
    Record(Vec<Field<T>>),
    /// Fields by position.
    Tuple(Vec<T>),
    /// A tagged union. The empty one has no values.
    Tagged(Vec<Variant<T>>),
    /// A function value, with whatever it captured.
    Function {
        /// What it takes.
        params: Vec<T>,
        /// What it gives.
        result: T,
    },
    /// An immutable value in a heap cell of its own.
    Box(T),
    /// A reference to a mutable heap cell with these fields. It has identity.
    Ref(Vec<Field<T>>),
    /// A type that equals only itself, and is stored as `repr` is.
    Nominal {
        /// Unique in the program, such as `Module.Name`.
        name: Name,
        /// Its type arguments.
        args: Vec<T>,
        /// The type that it wraps.
        repr: T,
    },
}

/// A named field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field<T> {
    /// Unique among its siblings.
    pub name: Name,
    /// What it holds.
    pub ty: T,
}

/// One alternative of a tagged union.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant<T> {
    /// Unique among its siblings.
    pub name: Name,
    /// What it holds, by position.
    pub payload: Vec<T>,
}

/// The width and signedness of an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs)]
pub enum Int {
    I8,
    I16,
    I32,
    I64,
    I128,
    U8,
    U16,
    U32,
    U64,
    U128,
}

impl Int {
    /// Every integer type.
    pub const ALL: [Int; 10] = [
        Self::I8,
        Self::I16,
        Self::I32,
        Self::I64,
        Self::I128,
        Self::U8,
        Self::U16,
        Self::U32,
        Self::U64,
        Self::U128,
    ];

    /// Its width in bits.
    pub fn bits(self) -> u32 {
        match self {
            Self::I8 | Self::U8 => 8,
            Self::I16 | Self::U16 => 16,
            Self::I32 | Self::U32 => 32,
            Self::I64 | Self::U64 => 64,
            Self::I128 | Self::U128 => 128,
        }
    }

    /// Whether it has negative values.
    pub fn is_signed(self) -> bool {
        self <= Self::I128
    }

    /// `value` cut to this width and extended again, by sign or by zeros.
    pub fn wrap(self, value: i128) -> i128 {
        let spare = 128 - self.bits();
        if self.is_signed() {
            value << spare >> spare
        } else {
            ((value as u128) << spare >> spare) as i128
        }
    }
}
