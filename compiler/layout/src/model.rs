//! What a layout is.
//!
//! Nothing points into a value, so a value is just a list of *slots*: scalars of 1, 2, 4 or 8 bytes.
//! In registers, each slot is one register. In memory, whatever holds the value gives each slot an
//! offset, so the slots of a nested value need not be neighbours and there is no inner padding.
//!
//! | Type | Slots |
//! |---|---|
//! | `Bool`, numbers | one; a 128-bit integer has two, low half first, and is aligned to 8 |
//! | `Str`, `List` | pointer to the buffer (8), index of the first item (4), length (4) |
//! | record, tuple | those of its fields, in the order of the fields |
//! | function, `Box`, `Ref`, boxed union | one word |
//! | other union | shared by the variants, see [`InlineUnion`] |

use std::ops::Range;

/// No pointer is below this, so smaller words are free for immediates and for the tags of outer unions.
pub const POINTER_FLOOR: u64 = 1 << 16;

/// Cells are aligned to 8, which leaves these bits of a pointer for a tag.
pub const POINTER_TAG_MASK: u64 = 7;

/// Every cell starts with its 4-byte count.
pub const COUNT_SIZE: u32 = 4;

/// The layout of one type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The stride in an array.
    pub size: u32,
    /// The alignment in an array.
    pub align: u32,
    /// The scalars that make up a value. A type without values has none.
    pub slots: Vec<Slot>,
    /// The offset of each slot when the value stands alone, as an item of a list does.
    pub offsets: Vec<u32>,
    /// Whether a value may hold a pointer to something with a count.
    pub counted: bool,
    /// Whether the type has any values.
    pub inhabited: bool,
    /// What the slots mean.
    pub repr: Repr,
}

/// One scalar of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Slot {
    /// 1, 2, 4 or 8 bytes.
    pub size: u8,
    /// Whether it always holds a float of its own size, and so belongs in a float register.
    pub float: bool,
}

/// What the slots of a value mean. A later [`LAYOUT_VERSION`](crate::LAYOUT_VERSION) may add encodings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repr {
    /// The type has no values.
    Uninhabited,
    /// A `Bool` or a number.
    Scalar,
    /// A `Str` or a `List`: a view of a counted buffer.
    Sequence,
    /// A pointer to a closure's cell, whose size depends on what it captured.
    Function,
    /// A record or a tuple: the slots of each field.
    Record(Vec<Range<usize>>),
    /// A `Box` or a `Ref`: an untagged pointer to this cell.
    Pointer(Cell),
    /// A union that is stored in place.
    Inline(InlineUnion),
    /// A union that breaks a cycle: one word.
    Boxed(BoxedUnion),
}

/// A union that is stored in place. Bits that a variant does not use are unspecified.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InlineUnion {
    /// The slot whose whole value tells the variants apart, if more than one has values.
    pub tag: Option<usize>,
    /// By variant number; `None` for a variant without values.
    pub variants: Vec<Option<InlineVariant>>,
}

/// One variant of an [`InlineUnion`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InlineVariant {
    /// The values of the tag slot that mean this variant.
    pub tag: TagValues,
    /// For each payload field, its range in `places`.
    pub fields: Vec<Range<usize>>,
    /// Where each slot of the payload lives. At most one is in the tag slot, and then it has that
    /// slot to itself, at shift 0. If none is, `tag` is a range of one value, which the constructor writes.
    pub places: Vec<Place>,
}

/// The values of a tag slot that mean one variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagValues {
    /// From `first` to `last`, both included.
    Range {
        /// The least.
        first: u64,
        /// The greatest.
        last: u64,
    },
    /// Every value that no other variant claims. At most one variant has this.
    Rest,
}

/// Where a slot of a payload lives in its union: `(union[slot] >> shift) - bias`, cut to its own size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The union's slot, which is at least as large.
    pub slot: usize,
    /// In bits; a multiple of the payload slot's own width.
    pub shift: u8,
    /// Added to the zero-extended value on the way in. This is how an inner tag merges with the
    /// outer one; outside the tag slot it is 0.
    pub bias: u64,
}

/// A union that is one word: an immediate below [`POINTER_FLOOR`], or a tagged pointer to a cell.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BoxedUnion {
    /// By variant number.
    pub variants: Vec<BoxedVariant>,
    /// The size in bytes of the tag that follows the count, in the cells that have one.
    pub header_tag_size: u8,
}

/// One variant of a [`BoxedUnion`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BoxedVariant {
    /// It has no values.
    Absent,
    /// Its payload has no slots, and it is this word.
    Immediate(u64),
    /// It is the address of a cell plus `pointer_tag`.
    Cell {
        /// At most [`POINTER_TAG_MASK`].
        pointer_tag: u8,
        /// Tells apart the variants that share a pointer tag; `None` for a variant that shares it with none.
        header_tag: Option<u32>,
        /// The cell.
        cell: Cell,
    },
}

/// A heap cell: a count at offset 0, then the slots of some fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell {
    /// Header and rounding included; a multiple of 8.
    pub size: u32,
    /// For each field, its range in `slots` and `offsets`.
    pub fields: Vec<Range<usize>>,
    /// The slots of all fields, in the order of the fields.
    pub slots: Vec<Slot>,
    /// The offset of each slot from the start of the cell.
    pub offsets: Vec<u32>,
}
