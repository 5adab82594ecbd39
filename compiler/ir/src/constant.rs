//! Values that are known before the program runs.

use coil_types::TypeId;
use la_arena::Idx;

use crate::FunctionId;

/// A constant of a program.
pub type ConstantId = Idx<Constant>;

/// Static data. Using it allocates nothing, and it is never freed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    /// Its type.
    pub ty: TypeId,
    /// Its value.
    pub data: Data,
}

/// The value of a [`Constant`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Data {
    /// A `Bool` or a number, as in [`Op::Scalar`](crate::Op::Scalar).
    Scalar(i128),
    /// A `Str` or a `List U8`.
    Bytes(Box<[u8]>),
    /// The fields of a record or a tuple, the items of a list, or the content of a `Box`.
    Parts(Vec<ConstantId>),
    /// A variant's number and its payload.
    Variant(u32, Vec<ConstantId>),
    /// A function that captures nothing.
    Function(FunctionId),
}
