//! What generated code and the runtime agree on.
//!
//! A C program keeps one runtime for all its libraries. So a change here, or to a function that
//! generated code calls, must raise `LAYOUT_VERSION`, which stops old and new ones from linking.
//!
//! Every cell and buffer starts with a 4-byte signed count. A negative count never changes: static
//! data starts there, and a count that passes `i32::MAX` stays there.

/// The count of static data.
pub const STATIC_COUNT: i32 = i32::MIN;

/// Blocks of up to this many bytes come from the free lists; larger ones from `malloc`.
pub const MAX_SMALL: usize = 512;

/// The words of `coil_transfer`: enough for two of the largest values, which a comparison takes.
pub const TRANSFER_SLOTS: usize = 2 << 16;

/// How many cells deep freeing and comparing recurse before they hand the rest to a work list.
pub const MAX_DEPTH: u32 = 200;

/// How many shared cells one comparison visits before it starts to remember the pairs that it has met.
pub const EQUAL_FUEL: i64 = 1 << 18;

/// The header of the buffer that a `Str` or `List` is a view of. The items follow it.
#[repr(C)]
pub struct Buffer {
    /// The number of views.
    pub count: i32,
    /// How many items fit.
    pub capacity: u32,
    /// The first item that the buffer owns. This and `end` are kept only for items that hold counts.
    pub first: u32,
    /// One past the last item that it owns.
    pub end: u32,
}

/// A function on `count` items in a row.
pub type ForEach = unsafe extern "C" fn(items: *mut u8, count: usize);

/// What the runtime needs to know of the items of a buffer.
#[repr(C)]
pub struct Items {
    /// The size of one.
    pub stride: usize,
    /// Absent if they hold no counts.
    pub retain: Option<ForEach>,
    /// Absent if they hold no counts.
    pub release: Option<ForEach>,
}

/// A bit of the argument of `coil_heap_watch`: count allocations, and report them at exit.
pub const WATCH_STATS: u32 = 1;
/// A bit of the argument of `coil_heap_watch`: take every block from `malloc`.
pub const WATCH_MALLOC: u32 = 2;
