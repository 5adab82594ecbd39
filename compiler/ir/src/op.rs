//! What an instruction can do.
//!
//! Each operation is described as `(arguments) -> result`. Where a description says *must*, the
//! front end has to make sure: the interpreter reports a breach, and compiled code does not check.

use smallvec::SmallVec;

use crate::{ConstantId, ExternId, FunctionId, GlobalId, Memory, Value};

/// The arguments of an instruction or an edge.
pub type Operands = SmallVec<[Value; 4]>;

/// What an instruction does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// `() -> T`: a `Bool` as 0 or 1, an integer as its value (a `U128` as its bits), a float as its bits.
    Scalar(i128),
    /// `() -> T`: static data.
    Constant(ConstantId),
    /// `(T) -> T`.
    Unary(Unary),
    /// `(T, T) -> T` on integers and floats. Floats follow IEEE 754, whatever the [`Overflow`].
    Arithmetic(Arithmetic, Overflow),
    /// `(T, T) -> Bool` on integers: whether the exact result is out of range.
    Overflows(Arithmetic),
    /// `(T, T) -> T`.
    Binary(Binary),
    /// `(T, T) -> Bool` on numbers and `Bool`s. With a NaN, only `NotEqual` holds.
    Compare(Compare),
    /// `(T, T) -> Bool`: structural equality of any type, in constant stack. Floats compare as
    /// numbers; `Ref`s and functions compare by identity.
    Equal,
    /// `(A) -> B` from a number or `Bool` to a number. Integers wrap. A float is cut towards zero
    /// and saturates, with 0 for NaN. There is none between floats and 128-bit integers.
    Convert,
    /// `(A) -> B`: the same bits, between a float and an integer of its size, or `Str` and `List U8`.
    Reinterpret,

    /// `(fields...) -> T`: a record or a tuple.
    Record,
    /// `(T) -> F`: a field of a record or a tuple.
    Field(u32),
    /// `(payload...) -> T`: a value of this variant.
    Variant(u32),
    /// `(T) -> F`: a payload field of a value that must be of this variant.
    Payload {
        /// The variant's number.
        variant: u32,
        /// The field's position.
        field: u32,
    },
    /// `(T) -> U32`: the number of the value's variant.
    Tag,
    /// `(fields...) -> T`: a new `Ref`, or a new `Box` of one field.
    Cell,
    /// `(T) -> F`: what a field of a `Ref` or `Box` holds now.
    Load(u32),
    /// `(Ref, F) -> {}`: replaces a field.
    Store(u32),
    /// `(Ref) -> F`: moves a field out, so that its value can have one owner and change in place.
    /// A `Put` must refill it before anything else uses that field, and before the cell dies.
    Take(u32),
    /// `(Ref, F) -> {}`: refills the field that a `Take` emptied.
    Put(u32),
    /// `(Ref or function) -> U64`: a number that no other live cell has.
    Identity,
    /// `(T) -> U64`: where a value is kept, for a walk to notice that it has been there. Two values
    /// of one type that are live at once, with one address and, if sequences, one length, are the
    /// same value. That does not hold of 0, which any value may give.
    Address,
    /// `() -> T`: what a global holds now.
    LoadGlobal(GlobalId),
    /// `(T) -> {}`: replaces what a global holds.
    StoreGlobal(GlobalId),
    /// An operation on a `List`, or on a `Str` as a list of `U8`.
    Sequence(Sequence),

    /// `(args...) -> R`.
    Call(FunctionId),
    /// `(captures...) -> Function`: the function with its first parameters already given.
    Closure(FunctionId),
    /// `(Function, args...) -> R`.
    CallClosure,
    /// `(args...) -> R`: calls C.
    CallExtern(ExternId),

    /// Added by the optimizer; a front end may not use these.
    #[doc(hidden)]
    Memory(Memory),
}

/// An operation on one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unary {
    /// Flips a `Bool`, or every bit of an integer.
    Not,
    /// Of an integer.
    LeadingZeros,
    /// Of an integer.
    TrailingZeros,
    /// Of an integer.
    CountOnes,
    /// Of a float.
    Negate,
    /// Of a float.
    Abs,
    /// Of a float.
    Sqrt,
    /// Of a float.
    Floor,
    /// Of a float.
    Ceil,
    /// Of a float: rounds towards zero.
    Trunc,
}

/// The operations that can overflow an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
}

/// What happens when an integer result is out of range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overflow {
    /// The program crashes with `integer addition overflowed`, or the like.
    Crash,
    /// The low bits are kept.
    Wrap,
}

/// An operation on two numbers of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Binary {
    /// Of floats, or of integers towards zero. Integers crash with `integer division by zero` or
    /// `integer division overflowed`.
    Div,
    /// Of integers, with the sign of the dividend. Crashes with `integer division by zero`.
    Rem,
    /// Of integers or `Bool`s.
    And,
    /// Of integers or `Bool`s.
    Or,
    /// Of integers or `Bool`s.
    Xor,
    /// Of integers. The amount is taken modulo the width.
    ShiftLeft,
    /// Of integers: by sign if the type has one, else by zeros. The amount is taken modulo the width.
    ShiftRight,
    /// Of `U64`s: the upper half of the 128-bit product.
    MulHigh,
}

/// A comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Compare {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// An operation on a sequence `S` of items `T`. Lengths and indices are `U64`; a sequence holds
/// fewer than 2^32 items. What gives a changed sequence works in place when it has the only reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sequence {
    /// `(items...) -> S`.
    New,
    /// `(S) -> U64`.
    Len,
    /// `(S, index) -> T`. The index must be in range.
    Get,
    /// `(S, index, T) -> S`. The index must be in range.
    Set,
    /// `(S, index, index) -> S`: exchanges two items. Both indices must be in range.
    Swap,
    /// `(S, T) -> S`, in amortized constant time.
    Append,
    /// `(S, S) -> S`, in amortized time proportional to the second.
    Concat,
    /// `(S, start, length) -> S`: a view, without copying. It must be in range.
    Slice,
    /// `(S, extra) -> S`: the same items, with one owner and room for so many more.
    Reserve,
    /// `(S, index) -> T`: moves an item out. The sequence must be the result of `Reserve` or `Put`,
    /// with no use but `Len`, this, and the `Put` that refills the index.
    Take,
    /// `(S, index, T) -> S`: refills the index that a `Take` emptied.
    Put,
}
