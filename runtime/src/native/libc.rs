//! The parts of the C library that the runtime uses. They are the same on x86-64 and aarch64 Linux.
//!
//! Each constant has its name in C, and a test compares it with the headers of both targets.

use core::ffi::{c_char, c_int, c_void};

pub(crate) const ENOENT: c_int = 2;
pub(crate) const EINTR: c_int = 4;
pub(crate) const EINVAL: c_int = 22;
const EAGAIN: c_int = 11;
pub(crate) const EPIPE: c_int = 32;
const POLLIN: i16 = 1;
const POLLOUT: i16 = 4;
pub(crate) const SIGSEGV: c_int = 11;
pub(crate) const SIGPIPE: c_int = 13;
pub(crate) const SIG_IGN: usize = 1;
pub(crate) const SA_SIGINFO: c_int = 4;
pub(crate) const SA_ONSTACK: c_int = 0x0800_0000;
pub(crate) const SA_RESETHAND: c_int = -0x8000_0000;
pub(crate) const PROT_NONE: c_int = 0;
pub(crate) const RLIMIT_DATA: c_int = 2;
pub(crate) const RLIMIT_AS: c_int = 9;
pub(crate) const PR_SET_NAME: c_int = 15;
pub(crate) const AT_EXECFN: u64 = 31;
pub(crate) const O_RDONLY: c_int = 0;
pub(crate) const O_WRONLY: c_int = 1;
pub(crate) const O_CREAT: c_int = 0x40;
pub(crate) const O_TRUNC: c_int = 0x200;
pub(crate) const AT_FDCWD: c_int = -100;
pub(crate) const AT_SYMLINK_NOFOLLOW: c_int = 0x100;
pub(crate) const STATX_TYPE: u32 = 1;
pub(crate) const STATX_SIZE: u32 = 0x200;
pub(crate) const CLOCK_REALTIME: c_int = 0;
pub(crate) const PATH_MAX: usize = 4096;
const PROT_READ: c_int = 1;
const PROT_WRITE: c_int = 2;
const MAP_PRIVATE: c_int = 2;
const MAP_ANONYMOUS: c_int = 0x20;
const MAP_NORESERVE: c_int = 0x4000;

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
struct PollFd {
    fd: c_int,
    events: i16,
    returned: i16,
}

unsafe extern "C" {
    pub(crate) safe fn malloc(size: usize) -> *mut c_void;
    pub(crate) fn realloc(block: *mut c_void, size: usize) -> *mut c_void;
    pub(crate) fn free(block: *mut c_void);
    pub(crate) fn mprotect(address: *mut u8, length: usize, protection: c_int) -> c_int;
    pub(crate) fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    pub(crate) fn close(fd: c_int) -> c_int;
    pub(crate) safe fn isatty(fd: c_int) -> c_int;
    pub(crate) fn signal(signal: c_int, handler: usize) -> usize;
    pub(crate) fn sigaction(signal: c_int, action: &SigAction, old: *mut SigAction) -> c_int;
    pub(crate) fn sigaltstack(stack: &SignalStack, old: *mut SignalStack) -> c_int;
    pub(crate) safe fn atexit(callback: extern "C" fn()) -> c_int;
    pub(crate) safe fn _exit(status: c_int) -> !;
    pub(crate) safe fn getrlimit(resource: c_int, limits: &mut [usize; 2]) -> c_int;
    pub(crate) safe fn getauxval(key: u64) -> *const c_char;
    pub(crate) fn prctl(option: c_int, ...) -> c_int;
    static mut stdout: *mut c_void;
    fn fflush(stream: *mut c_void) -> c_int;
    fn fwrite(items: *const c_void, size: usize, count: usize, stream: *mut c_void) -> usize;
    fn read(fd: c_int, bytes: *mut c_void, length: usize) -> isize;
    fn write(fd: c_int, bytes: *const c_void, length: usize) -> isize;
    fn poll(fds: *mut PollFd, count: u64, timeout: c_int) -> c_int;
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
    let flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    // SAFETY: an anonymous mapping at an address of the kernel's choice disturbs no other memory.
    let pages =
        unsafe { mmap(core::ptr::null_mut(), length, PROT_READ | PROT_WRITE, flags, -1, 0) };
    (pages as isize != -1).then_some(pages)
}

/// Waits for some bytes, and gives how many it put in `buffer`: none at the end.
pub(crate) fn read_some(fd: c_int, buffer: &mut [u8]) -> Result<usize, c_int> {
    // SAFETY: the pointer and length are those of a slice.
    transfer(fd, POLLIN, || unsafe { read(fd, buffer.as_mut_ptr().cast(), buffer.len()) })
}

pub(crate) fn write_all(fd: c_int, mut bytes: &[u8]) -> Result<(), c_int> {
    while !bytes.is_empty() {
        // SAFETY: the pointer and length are those of a slice.
        let count =
            transfer(fd, POLLOUT, || unsafe { write(fd, bytes.as_ptr().cast(), bytes.len()) })?;
        bytes = &bytes[count..];
    }
    Ok(())
}

/// Writes to C's `stdout`, which keeps any error for `ferror`.
pub(crate) fn write_to_stdout(bytes: &[u8]) {
    // SAFETY: the pointer and length are those of a slice, and the stream is the C library's.
    unsafe { fwrite(bytes.as_ptr().cast(), 1, bytes.len(), stdout) };
}

pub(crate) fn flush_stdout() -> Result<(), c_int> {
    // SAFETY: the stream is the C library's.
    if unsafe { fflush(stdout) } == 0 { Ok(()) } else { Err(errno()) }
}

pub(crate) fn flush_all_streams() {
    // SAFETY: null stands for every stream.
    unsafe { fflush(core::ptr::null_mut()) };
}

/// Tries a read or a write again after a signal, and waits for a descriptor that would not block.
fn transfer(fd: c_int, events: i16, mut attempt: impl FnMut() -> isize) -> Result<usize, c_int> {
    loop {
        match usize::try_from(attempt()).map_err(|_| errno()) {
            Err(EINTR) => {}
            // SAFETY: the pointer is to one `PollFd`.
            Err(EAGAIN) => drop(unsafe { poll(&mut PollFd { fd, events, returned: 0 }, 1, -1) }),
            outcome => return outcome,
        }
    }
}
