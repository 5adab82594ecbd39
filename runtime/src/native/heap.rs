//! The allocator: one free list for each multiple of 8 bytes, and `malloc` for large blocks.
//!
//! Generated code pops and pushes the lists itself and comes here only to refill one. A watched
//! program comes here for every block.

use core::ptr::{copy_nonoverlapping, null_mut};

use super::process::or_out_of_memory;
use super::{libc, machine, output};
use crate::abi::{MAX_SMALL, WATCH_MALLOC, WATCH_STATS};

/// How much one refill carves up: little enough to stay in the first-level cache until it is used.
const BATCH: usize = 8 << 10;
/// Small programs stay in one chunk. Each later chunk is four times the last, up to the largest.
const FIRST_CHUNK: usize = 1 << 20;
const LARGEST_CHUNK: usize = 64 << 20;
const CACHE_LINE: usize = 64;
/// As a fraction of 2^64, for hashing.
const GOLDEN_RATIO: usize = 0x9e37_79b9_7f4a_7c15;

/// The head of the list for blocks of `8 * index` bytes. A free block's first word is the next.
#[cfg_attr(coil_native, unsafe(export_name = "coil_free_lists"))]
static mut FREE_LISTS: [*mut u8; MAX_SMALL / 8 + 1] = [null_mut(); MAX_SMALL / 8 + 1];

static mut HEAP: Heap = Heap {
    next: null_mut(),
    left: 0,
    chunk_size: FIRST_CHUNK,
    watch: 0,
    limit: MAX_SMALL,
    allocs: 0,
    frees: 0,
    bytes: 0,
    peak_bytes: 0,
};

struct Heap {
    /// The unused part of the newest chunk.
    next: *mut u8,
    left: usize,
    /// That of the next chunk.
    chunk_size: usize,
    watch: u32,
    /// The largest block that needs nothing but its free list; 0 in a watched program, so that
    /// telling the two apart costs no test of its own.
    limit: usize,
    allocs: u64,
    frees: u64,
    bytes: usize,
    peak_bytes: usize,
}

/// A block of `size` bytes, a positive multiple of 8.
#[cfg_attr(coil_native, unsafe(no_mangle))]
pub(super) extern "C" fn coil_alloc(size: usize) -> *mut u8 {
    if size <= heap().limit { pop(size) } else { alloc_slowly(size) }
}

/// Takes back a block that `coil_alloc(size)` gave.
#[cfg_attr(coil_native, unsafe(no_mangle))]
pub(super) unsafe extern "C" fn coil_free(block: *mut u8, size: usize) {
    if size > heap().limit {
        let heap = heap();
        if heap.watch & WATCH_STATS != 0 {
            heap.frees += 1;
            // The block may come from a library that does not count.
            heap.bytes = heap.bytes.saturating_sub(size);
        }
        if heap.uses_malloc(size) {
            // SAFETY: `alloc_slowly` took a block of this size from `malloc`.
            return unsafe { libc::free(block.cast()) };
        }
    }
    // SAFETY: the block is the caller's to give, and holds at least a word.
    unsafe { block.cast::<*mut u8>().write(*free_list(size)) };
    *free_list(size) = block;
}

/// Moves a block of `old` bytes that `coil_alloc` gave into a larger one.
pub(super) unsafe fn grow(block: *mut u8, old: usize, new: usize) -> *mut u8 {
    // SAFETY: a large block came from `malloc`; otherwise the new block is apart from the old, and larger.
    unsafe {
        if old > MAX_SMALL && heap().watch == 0 {
            machine::claim(new - old);
            return or_out_of_memory(libc::realloc(block.cast(), new));
        }
        let moved = coil_alloc(new);
        copy_nonoverlapping(block, moved, old);
        coil_free(block, old);
        moved
    }
}

/// Fills the empty list for blocks of `size` bytes, in the order of their addresses.
#[cfg_attr(coil_native, unsafe(no_mangle))]
#[cold]
extern "C" fn coil_refill(size: usize) {
    if heap().uses_malloc(size) {
        // A library that is not watched asks, and one that is may give the block to `free`.
        let block = or_out_of_memory(libc::malloc(size));
        // SAFETY: the block is new, and holds at least a word.
        unsafe { block.cast::<*mut u8>().write(null_mut()) };
        *free_list(size) = block;
        return;
    }
    let count = BATCH / size;
    // A path down a tree that was built in order has cells 2^k apart, which all compete for one set
    // of the cache. A line left out after about every other batch scatters them.
    let gap = (heap().left.wrapping_mul(GOLDEN_RATIO) >> 63) * CACHE_LINE;
    let start = heap().carve(count * size + gap);
    let last = start.wrapping_add((count - 1) * size);
    // SAFETY: each block lies in the part just carved.
    unsafe {
        for block in (0..count - 1).map(|index| start.add(index * size)) {
            block.cast::<*mut u8>().write(block.add(size));
        }
        last.cast::<*mut u8>().write(null_mut());
    }
    *free_list(size) = start;
}

/// Turns on the `WATCH_` bits, before anything is allocated. `release_globals` will run at exit, before the report.
#[cfg_attr(coil_native, unsafe(no_mangle))]
extern "C" fn coil_heap_watch(bits: u32, release_globals: extern "C" fn()) {
    let heap = heap();
    if bits & !heap.watch & WATCH_STATS != 0 {
        libc::atexit(report);
    }
    libc::atexit(release_globals);
    heap.watch |= bits;
    heap.limit = 0;
}

impl Heap {
    fn uses_malloc(&self, size: usize) -> bool {
        size > MAX_SMALL || self.watch & WATCH_MALLOC != 0
    }

    fn carve(&mut self, size: usize) -> *mut u8 {
        if self.left < size {
            (self.next, self.left) = new_chunk(self.chunk_size);
            self.chunk_size = LARGEST_CHUNK.min(4 * self.left);
        }
        self.left -= size;
        let after = self.next.wrapping_add(size);
        core::mem::replace(&mut self.next, after)
    }
}

/// A chunk of `size` bytes and its size, or one of the least size if address space is short.
///
/// It does not ask for huge pages. A virtual machine gives its free ones back to its host, and
/// fetching them again takes several times as long as all the faults that they save.
fn new_chunk(size: usize) -> (*mut u8, usize) {
    machine::claim(size);
    if let Some(start) = libc::map_pages(size) {
        return (start, size);
    }
    (or_out_of_memory(libc::map_pages(FIRST_CHUNK).unwrap_or(null_mut()).cast()), FIRST_CHUNK)
}

fn pop(size: usize) -> *mut u8 {
    if free_list(size).is_null() {
        coil_refill(size);
    }
    let block = *free_list(size);
    // SAFETY: the first word of a free block is the next one.
    *free_list(size) = unsafe { block.cast::<*mut u8>().read() };
    block
}

#[inline(never)]
fn alloc_slowly(size: usize) -> *mut u8 {
    let heap = heap();
    if heap.watch & WATCH_STATS != 0 {
        heap.allocs += 1;
        heap.bytes += size;
        heap.peak_bytes = heap.peak_bytes.max(heap.bytes);
    }
    if !heap.uses_malloc(size) {
        return pop(size);
    }
    machine::claim(size);
    or_out_of_memory(libc::malloc(size))
}

extern "C" fn report() {
    let Heap { allocs, frees, peak_bytes, .. } = *heap();
    let _ = output::try_flush();
    output::write_error(
        alloc::format!("heap: allocs={allocs} frees={frees} peak_bytes={peak_bytes}\n").as_bytes(),
    );
}

fn heap() -> &'static mut Heap {
    let heap = &raw mut HEAP;
    // SAFETY: one thread uses the runtime, and no caller uses the result after another call of this.
    unsafe { &mut *heap }
}

fn free_list(size: usize) -> &'static mut *mut u8 {
    debug_assert!(size <= MAX_SMALL);
    // SAFETY: as for `heap`, and only sizes up to `MAX_SMALL` come here.
    unsafe { &mut *(&raw mut FREE_LISTS).cast::<*mut u8>().add(size / 8) }
}
