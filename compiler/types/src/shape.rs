//! One node of a type graph.

use std::sync::Arc;

use crate::{Literal, Pack, Signature, Table, Variable};

/// The name of a field, a variant or a nominal type.
pub type Name = Arc<str>;

/// A type constructor over children of type `T`.
///
/// In a canonical type, fields and variants are sorted by name, and the IR and layouts number them
/// in that order.
///
/// The variants up to `Nominal` say how a value is stored. The rest describe sets of values, for
/// languages with subtyping; [`Types::representation`](crate::Types::representation) turns them into
/// the first kind.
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
    /// No value.
    Never,
    /// Any value, which must be tested before it is used.
    Unknown,
    /// Any value, unchecked. In the laws it lies above everything, `Unknown` included.
    Any,
    /// Exactly one value.
    Singleton(Literal),
    /// A built-in kind of value, such as a thread, that no other type but a top type holds.
    Primitive(Name),
    /// The values of any member. A canonical one has two or more members, sorted by fingerprint, none
    /// a union and none a subtype of another.
    Union(Vec<T>),
    /// The values of every member. A canonical one has two or more members, sorted by fingerprint,
    /// none a union or an intersection, and none a supertype of another. Its tables are merged into
    /// one, unless their indexers have different keys.
    Intersection(Vec<T>),
    /// The values outside a type. In a canonical one, that is no union, intersection or negation.
    Negation(T),
    /// A mutable table.
    Table(Box<Table<T>>),
    /// A function, perhaps generic, that takes and gives any number of values.
    Signature(Box<Signature<T>>),
    /// A list of types, as the argument for a pack variable.
    Pack(Pack<T>),
    /// A type or pack variable, bound by the nearest signature on the way here that lists it.
    Variable(Variable),
    /// A type of which only the name is known. It equals only itself, and may overlap any other.
    Opaque {
        /// Unique in the program.
        name: Name,
        /// Its type arguments.
        args: Vec<T>,
    },
    /// A call of a type function that has not been reduced.
    Application {
        /// Unique in the program.
        function: Name,
        /// What it is given.
        args: Vec<T>,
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
#[allow(missing_docs, reason = "the names say it all")]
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
