//! The parts of the C library that the runtime uses. They are the same on x86-64 and aarch64 Linux.

use core::ffi::{c_char, c_int, c_void};

pub(crate) const EINTR: c_int = 4;
pub(crate) const EAGAIN: c_int = 11;
pub(crate) const EPIPE: c_int = 32;
pub(crate) const POLLOUT: i16 = 4;
pub(crate) const SIGSEGV: c_int = 11;
pub(crate) const SIGPIPE: c_int = 13;
pub(crate) const SIG_IGN: usize = 1;
pub(crate) const SA_SIGINFO: c_int = 4;
pub(crate) const SA_ONSTACK: c_int = 0x0800_0000;
pub(crate) const SA_RESETHAND: c_int = c_int::MIN;
pub(crate) const PROT_NONE: c_int = 0;
pub(crate) const MADV_HUGEPAGE: c_int = 14;
const PROT_READ_WRITE: c_int = 3;
const MAP_PRIVATE_ANONYMOUS_NORESERVE: c_int = 0x4022;

#[repr(C)]
pub(crate) struct SigAction {
    pub(crate) handler: extern "C" fn(c_int, &SigInfo, *mut c_void),
    pub(crate) mask: [u64; 16],
    pub(crate) flags: c_int,
    pub(crate) restorer: usize,
}

/// The start of `siginfo_t`, as it is for a fault.
#[repr(C)]
pub(crate) struct SigInfo {
    codes: [c_int; 3],
    pub(crate) address: usize,
}

#[repr(C)]
pub(crate) struct SignalStack {
    pub(crate) base: *mut u8,
    pub(crate) flags: c_int,
    pub(crate) size: usize,
}

#[repr(C)]
pub(crate) struct PollFd {
    pub(crate) fd: c_int,
    pub(crate) events: i16,
    pub(crate) returned: i16,
}

unsafe extern "C" {
    pub(crate) safe fn malloc(size: usize) -> *mut c_void;
    pub(crate) fn realloc(block: *mut c_void, size: usize) -> *mut c_void;
    pub(crate) fn free(block: *mut c_void);
    pub(crate) fn mprotect(address: *mut u8, length: usize, protection: c_int) -> c_int;
    pub(crate) fn madvise(address: *mut u8, length: usize, advice: c_int) -> c_int;
    pub(crate) fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    pub(crate) fn close(fd: c_int) -> c_int;
    pub(crate) fn read(fd: c_int, bytes: *mut c_void, length: usize) -> isize;
    pub(crate) fn write(fd: c_int, bytes: *const c_void, length: usize) -> isize;
    pub(crate) safe fn poll(one: &mut PollFd, count: u64, timeout: c_int) -> c_int;
    pub(crate) safe fn isatty(fd: c_int) -> c_int;
    pub(crate) fn signal(signal: c_int, handler: usize) -> usize;
    pub(crate) fn sigaction(signal: c_int, action: &SigAction, old: *mut SigAction) -> c_int;
    pub(crate) fn sigaltstack(stack: &SignalStack, old: *mut SignalStack) -> c_int;
    pub(crate) safe fn atexit(callback: extern "C" fn()) -> c_int;
    pub(crate) safe fn _exit(status: c_int) -> !;
    pub(crate) safe fn fflush(all_streams: Option<&mut c_void>) -> c_int;
    safe fn strerror(code: c_int) -> *const c_char;
    safe fn __errno_location() -> *mut c_int;
    fn mmap(
        address: *mut u8,
        length: usize,
        protection: c_int,
        flags: c_int,
        fd: c_int,
        offset: i64,
    ) -> *mut u8;
}

/// The code of the last call that failed.
pub(crate) fn errno() -> c_int {
    // SAFETY: the C library gives the address of this thread's own `errno`.
    unsafe { *__errno_location() }
}

/// The C library's words for an error code.
pub(crate) fn describe(code: c_int) -> alloc::vec::Vec<u8> {
    // SAFETY: `strerror` gives a C string, which is copied before it can change.
    unsafe { core::ffi::CStr::from_ptr(strerror(code)) }.to_bytes().into()
}

/// Fresh zeroed pages, which take no memory until they are touched.
pub(crate) fn map_pages(length: usize) -> Option<*mut u8> {
    // SAFETY: an anonymous mapping at an address of the kernel's choice disturbs no other memory.
    let pages = unsafe {
        mmap(core::ptr::null_mut(), length, PROT_READ_WRITE, MAP_PRIVATE_ANONYMOUS_NORESERVE, -1, 0)
    };
    (pages as isize != -1).then_some(pages)
}
