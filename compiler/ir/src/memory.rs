//! The operations that make memory management explicit. Only the optimizer writes them.
//!
//! Once they are in, every operation has a fixed effect on counts:
//! - Constructors (`Record`, `Variant`, `Cell`, `Closure`, `Sequence::New`), `CallClosure`,
//!   `StoreGlobal`, `Return`, and the owned parameters of a `Call` take over their arguments.
//! - `Store` and `Put` take over the new value; `Store` and `StoreGlobal` release the old one.
//! - A sequence operation that changes a sequence takes over that sequence and any item. `Concat`
//!   only looks at its second sequence.
//! - `Field`, `Payload`, `Load`, `LoadGlobal` and `Sequence::Get` give a borrowed value: no count changes.
//!   So do `Slice` and `Reinterpret`, whose result is a view of the same buffer.
//! - Both `Take`s give an owned value. Static data ignores counting, so a `Constant` may be treated as either.
//! - Everything else only looks at its arguments, and edges just pass values on.

use smallvec::SmallVec;

/// Who releases an argument. A function that a `Closure`, a constant or an export names owns all of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum Ownership {
    /// The callee.
    Owned,
    /// The caller, after the call.
    Borrowed,
}

/// An explicit step of memory management. Tokens and addresses are `U64`s.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum Memory {
    /// `(T) -> {}`: one more reference to whatever the value points at. With a variant's number,
    /// the value is known to be of that variant.
    Retain(Option<u32>),
    /// `(T) -> {}`: one reference fewer, freeing what reaches none.
    Release(Option<u32>),
    /// `(T) -> Bool`: whether this is the only reference to the cell of a boxed union's variant.
    IsUnique(u32),
    /// `(T) -> {}`: one reference fewer to that variant's cell, which is known to have others.
    ReleaseShared(u32),
    /// `(T) -> U64`: that variant's cell, which has no other reference, as a token for its bare
    /// memory. Its fields are not released. The token 0 stands for no memory.
    Token(u32),
    /// `() -> U64`: a token for a new cell.
    Allocate {
        /// The size of the cell in bytes.
        size: u32,
    },
    /// `(T) -> U64`: a token for a new cell with the same bits as that variant's cell. No count changes.
    Duplicate(u32),
    /// `(U64) -> {}`: frees the cell of a token of this size in bytes.
    Free {
        /// The size of the cell.
        size: u32,
        /// Whether the token may be 0.
        nullable: bool,
    },
    /// `(U64, payload...) -> T`: as `Variant`, in the memory of a token of the same size.
    Reuse {
        /// The variant to make.
        variant: u32,
        /// Whether the token may be 0, in which case a new cell is made and all of it written.
        nullable: bool,
        /// The slots of the cell that need no write. If there are any, the cell was of this variant.
        unchanged: SmallVec<[u32; 4]>,
    },
    /// `(S) -> {}`: if this owned view is its buffer's only one, releases the items outside it, so
    /// that an item which was sliced off can be its own sole owner. No other view may be borrowed from it.
    Trim,
    /// `() -> T`: a stand-in for a value that is never read, such as one that `Fill` will replace.
    Hole,
    /// `(T) -> U64`: the address of a slot in the cell of that variant.
    SlotAddress {
        /// The value's variant.
        variant: u32,
        /// An index into the cell's slots.
        slot: u32,
    },
    /// `() -> U64`: the address of a word in this call's frame. No tail call may use it.
    Local,
    /// `(U64, T) -> {}`: writes a one-word value at an address.
    Fill,
    /// `(U64) -> T`: reads a one-word value at an address.
    Read,
}
