//! The slow paths of `Str` and `List`: making, growing, unsharing and freeing their buffers.
//!
//! Generated code passes a view as its buffer, start and length, and the caller of every function
//! here vouches that the view is live and that `items` describes it.

use core::ptr::{copy, copy_nonoverlapping};

use super::heap::{coil_alloc, coil_free, grow};
use super::process::crash;
use crate::abi::{Buffer, Items, STATIC_COUNT};

const HEADER: usize = size_of::<Buffer>();
const MAX_LENGTH: usize = u32::MAX as usize;
const BYTES: Items = Items { stride: 1, retain: None, release: None };

/// The buffer of every empty sequence that has no room reserved. Counting rewrites its count unchanged.
#[cfg_attr(coil_native, unsafe(export_name = "coil_empty"))]
static mut EMPTY: Aligned = Aligned(Buffer { count: STATIC_COUNT, capacity: 0, first: 0, end: 0 });

#[repr(C, align(8))]
struct Aligned(Buffer);

/// Where a view now is. Its length is as the caller expects.
#[repr(C)]
struct View {
    buffer: *mut Buffer,
    start: usize,
}

/// A buffer with one owner, no items, and room for at least `capacity`.
#[cfg_attr(coil_native, unsafe(no_mangle))]
extern "C" fn coil_buffer_new(capacity: usize, stride: usize) -> *mut Buffer {
    let capacity = rounded_capacity(capacity, stride);
    let buffer = coil_alloc(block_size(capacity, stride)).cast::<Buffer>();
    // SAFETY: the block is new, and starts with room for a header.
    unsafe { buffer.write(Buffer { count: 1, capacity: capacity as u32, first: 0, end: 0 }) };
    buffer
}

/// Frees a buffer whose items need no release, or have had it.
#[cfg_attr(coil_native, unsafe(no_mangle))]
unsafe extern "C" fn coil_buffer_free(buffer: *mut Buffer, stride: usize) {
    // SAFETY: this is the size that the buffer was allocated with.
    unsafe { coil_free(buffer.cast(), block_size((*buffer).capacity as usize, stride)) }
}

/// A new buffer that holds a copy of these bytes.
#[cfg_attr(coil_native, unsafe(no_mangle))]
unsafe extern "C" fn coil_buffer_from_bytes(bytes: *const u8, length: usize) -> *mut Buffer {
    if length == 0 {
        return (&raw mut EMPTY).cast();
    }
    let buffer = coil_buffer_new(length, 1);
    // SAFETY: the buffer is new and has room for them.
    unsafe { copy_nonoverlapping(bytes, item(buffer, 0, &BYTES), length) };
    buffer
}

/// Takes over a view, and gives one of the same items that is its buffer's only owner and has room
/// for `extra` more. The buffer then owns just the items in view.
#[cfg_attr(coil_native, unsafe(no_mangle))]
unsafe extern "C" fn coil_buffer_reserve(
    buffer: *mut Buffer,
    start: usize,
    length: usize,
    extra: usize,
    items: &Items,
) -> View {
    let needed = length.saturating_add(extra);
    // SAFETY: the view is live, and every index below is within its buffer's capacity.
    unsafe {
        if (*buffer).count != 1 {
            return if needed == 0 {
                View { buffer, start }
            } else {
                unshare(buffer, start, length, needed, items)
            };
        }
        coil_buffer_trim(buffer, start, length, items);
        let capacity = (*buffer).capacity as usize;
        if needed <= capacity - start {
            return View { buffer, start };
        }
        if start > 0 {
            copy(item(buffer, start, items), item(buffer, 0, items), length * items.stride);
        }
        // Sliding down pays for itself only if it frees room in proportion to what it moved.
        let wanted = needed.max((2 * length).min(MAX_LENGTH));
        let mut buffer = buffer;
        if wanted > capacity {
            let larger = rounded_capacity(wanted, items.stride);
            buffer = grow(
                buffer.cast(),
                block_size(capacity, items.stride),
                block_size(larger, items.stride),
            )
            .cast();
            (*buffer).capacity = larger as u32;
        }
        ((*buffer).first, (*buffer).end) = (0, length as u32);
        View { buffer, start: 0 }
    }
}

/// Takes over a view, and gives it with copies of the `extra` items at `source` added.
#[cfg_attr(coil_native, unsafe(no_mangle))]
unsafe extern "C" fn coil_buffer_concat(
    buffer: *mut Buffer,
    start: usize,
    length: usize,
    source: *const u8,
    extra: usize,
    items: &Items,
) -> View {
    if extra == 0 {
        return View { buffer, start };
    }
    // SAFETY: the source has a count of its own, so it outlives the move and is apart from the room reserved.
    unsafe {
        let view = coil_buffer_reserve(buffer, start, length, extra, items);
        copy_items(source, item(view.buffer, view.start + length, items), extra, items);
        (*view.buffer).end = (view.start + length + extra) as u32;
        view
    }
}

/// Releases the items outside the only view of a buffer, so that they stop counting as shared.
#[cfg_attr(coil_native, unsafe(no_mangle))]
unsafe extern "C" fn coil_buffer_trim(
    buffer: *mut Buffer,
    start: usize,
    length: usize,
    items: &Items,
) {
    let Some(release) = items.release else { return };
    // SAFETY: the buffer owns `first..end`, which includes the view.
    unsafe {
        for range in [(*buffer).first as usize..start, start + length..(*buffer).end as usize] {
            if !range.is_empty() {
                release(item(buffer, range.start, items), range.len());
            }
        }
        ((*buffer).first, (*buffer).end) = (start as u32, (start + length) as u32);
    }
}

/// Copies a view out of a buffer that has other owners.
unsafe fn unshare(
    shared: *mut Buffer,
    start: usize,
    length: usize,
    capacity: usize,
    items: &Items,
) -> View {
    let buffer = coil_buffer_new(capacity, items.stride);
    // SAFETY: the new buffer has room for the view, and the old one lives on for its other owners.
    unsafe {
        copy_items(item(shared, start, items), item(buffer, 0, items), length, items);
        (*buffer).end = length as u32;
        if (*shared).count > 0 {
            (*shared).count -= 1;
        }
    }
    View { buffer, start: 0 }
}

unsafe fn copy_items(from: *const u8, to: *mut u8, count: usize, items: &Items) {
    // SAFETY: the caller has `count` live items at `from`, and separate room for them at `to`.
    unsafe {
        copy_nonoverlapping(from, to, count * items.stride);
        if let Some(retain) = items.retain {
            retain(to, count);
        }
    }
}

fn item(buffer: *mut Buffer, index: usize, items: &Items) -> *mut u8 {
    buffer.cast::<u8>().wrapping_add(HEADER + index * items.stride)
}

fn block_size(capacity: usize, stride: usize) -> usize {
    (HEADER + capacity * stride).next_multiple_of(8)
}

/// At least `capacity`, using up the rounding of the block where that takes no division.
fn rounded_capacity(capacity: usize, stride: usize) -> usize {
    if capacity > MAX_LENGTH {
        crash(b"out of memory: a list or string holds at most 4294967295 items");
    }
    match stride {
        0 => MAX_LENGTH,
        1 => capacity.next_multiple_of(8).min(MAX_LENGTH),
        _ => capacity,
    }
}
