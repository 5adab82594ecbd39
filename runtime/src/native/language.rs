//! What Rust needs of a program without `std`: an allocator and a panic handler.

use core::alloc::{GlobalAlloc, Layout};

use super::{libc, process};

struct Malloc;

#[global_allocator]
static ALLOCATOR: Malloc = Malloc;

// SAFETY: `malloc` aligns to 16, and no type in the runtime asks for more.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        process::or_out_of_memory(libc::malloc(layout.size()))
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the block came from `alloc` or `realloc`.
        unsafe { libc::free(block.cast()) }
    }

    unsafe fn realloc(&self, block: *mut u8, _: Layout, size: usize) -> *mut u8 {
        // SAFETY: the block came from `alloc` or `realloc`.
        process::or_out_of_memory(unsafe { libc::realloc(block.cast(), size) })
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    process::crash(alloc::format!("a fault in coil's runtime: {info}").as_bytes())
}

// The precompiled `core` and `alloc` name these in their unwind tables, but nothing ever unwinds.
// They are weak so that a library can be linked into a program that has the real ones.
core::arch::global_asm!(".weak rust_eh_personality", ".weak _Unwind_Resume");
