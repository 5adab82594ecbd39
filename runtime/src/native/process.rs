//! The life of a program: its large stack, its arguments, and crashing with a message.

use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int, c_void};
use core::ptr::null_mut;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{libc, output};
use crate::abi::TRANSFER_SLOTS;
use crate::state::state;

/// Room for several million ordinary frames. Pages take memory only once they are touched.
const STACK_SIZE: usize = 1 << 30;
const LEAST_STACK_SIZE: usize = 1 << 20;
/// Generated code probes large frames; this also covers those of the C library.
const GUARD_SIZE: usize = 4 * LARGEST_PAGE;
const SIGNAL_STACK_SIZE: usize = LARGEST_PAGE;
/// Linux on aarch64 has pages of 4, 16 or 64 KiB.
const LARGEST_PAGE: usize = 64 << 10;

static GUARD_START: AtomicUsize = AtomicUsize::new(0);

/// Where a call leaves the arguments and results that are too many for its convention. The other
/// side reads them at once, and a tail call has no pointer to pass on.
#[cfg_attr(coil_native, unsafe(export_name = "coil_transfer"))]
static mut TRANSFER: [u64; TRANSFER_SLOTS] = [0; TRANSFER_SLOTS];

state! {
    /// The command line, the program's own name first.
    pub(crate) static ARGUMENTS: Vec<&'static [u8]> = Vec::new();
}

/// Runs `entry` on a large stack and gives its exit status. Generated `main` calls this, and says
/// whether the program calls any C function that is not the runtime's.
#[cfg_attr(coil_native, unsafe(no_mangle))]
unsafe extern "C" fn coil_start(
    count: c_int,
    arguments: *const *const c_char,
    entry: extern "C" fn() -> c_int,
    calls_c: bool,
) -> c_int {
    // SAFETY: these are `main`'s arguments: so many C strings, which last as long as the process.
    let argument = |index| unsafe { CStr::from_ptr(*arguments.add(index)) }.to_bytes();
    ARGUMENTS.with_borrow_mut(|all| all.extend((0..count as usize).map(argument)));
    name_process();
    if !calls_c {
        output::own();
    }

    let (base, size) = map_stack();
    let guard = base.wrapping_add(SIGNAL_STACK_SIZE);
    GUARD_START.store(guard as usize, Relaxed);
    let flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESETHAND;
    // SAFETY: the signal stack, the guard and the stack are disjoint parts of a mapping that is never unmapped.
    let status = unsafe {
        libc::mprotect(guard, GUARD_SIZE, libc::PROT_NONE);
        libc::sigaltstack(
            &libc::SignalStack { base, flags: 0, size: SIGNAL_STACK_SIZE },
            null_mut(),
        );
        libc::sigaction(
            libc::SIGSEGV,
            &libc::SigAction { handler: on_fault, mask: [0; 16], flags, restorer: 0 },
            null_mut(),
        );
        call_on_stack(entry, base.add(size))
    };
    output::flush();
    status
}

#[cfg_attr(coil_native, unsafe(no_mangle))]
unsafe extern "C" fn coil_crash(message: *const u8, length: usize) -> ! {
    // SAFETY: generated code passes the bytes of a live string.
    crash(unsafe { core::slice::from_raw_parts(message, length) })
}

/// Ends the program with a message and status 1. It allocates nothing.
#[cold]
pub(crate) fn crash(message: &[u8]) -> ! {
    libc::flush_all_streams();
    let _ = output::try_flush();
    for part in [b"crash: ", message, b"\n"] {
        output::write_error(part);
    }
    libc::_exit(1)
}

/// Crashes if an allocation failed.
pub(crate) fn or_out_of_memory(block: *mut c_void) -> *mut u8 {
    if block.is_null() { crash(b"out of memory") } else { block.cast() }
}

/// `coil run` starts a file that has no name, and `ps` would show the number of its descriptor.
fn name_process() {
    let path = libc::getauxval(libc::AT_EXECFN);
    // SAFETY: the kernel gives a C string, or null.
    if path.is_null() || !unsafe { CStr::from_ptr(path) }.to_bytes().starts_with(b"/proc/") {
        return;
    }
    let first = ARGUMENTS.with_borrow_mut(|all| all.first().copied());
    if let Some(name) = first.and_then(|path| path.rsplit(|&byte| byte == b'/').next()) {
        // SAFETY: the name is the end of an argument, so a zero follows it.
        unsafe { libc::prctl(libc::PR_SET_NAME, name.as_ptr()) };
    }
}

/// Maps the largest stack that leaves the heap three times as much address space.
fn map_stack() -> (*mut u8, usize) {
    let quarter_of = |resource| {
        let mut limits = [usize::MAX; 2];
        libc::getrlimit(resource, &mut limits);
        limits[0] / 4
    };
    let most = STACK_SIZE.min(quarter_of(libc::RLIMIT_AS)).min(quarter_of(libc::RLIMIT_DATA));
    let mut size = most.max(LEAST_STACK_SIZE);
    while size >= LEAST_STACK_SIZE {
        size -= size % LARGEST_PAGE;
        if let Some(base) = libc::map_pages(size) {
            return (base, size);
        }
        size /= 2;
    }
    crash(b"out of memory")
}

/// Reports a fault in the guard. After any other, the instruction runs again and the signal ends the program.
extern "C" fn on_fault(_: c_int, info: &libc::SigInfo, _: *mut c_void) {
    if info.address.wrapping_sub(GUARD_START.load(Relaxed)) < GUARD_SIZE {
        crash(b"stack overflow");
    }
}

/// Calls `entry` with the stack pointer at `top`, which is aligned to 16. A backtrace ends here.
#[unsafe(naked)]
unsafe extern "C" fn call_on_stack(entry: extern "C" fn() -> c_int, top: *mut u8) -> c_int {
    #[cfg(target_arch = "x86_64")]
    core::arch::naked_asm!(
        ".cfi_startproc",
        ".cfi_undefined rip",
        "push rbp",
        "mov rbp, rsp",
        "mov rsp, rsi",
        "call rdi",
        "leave",
        "ret",
        ".cfi_endproc",
    );
    #[cfg(target_arch = "aarch64")]
    core::arch::naked_asm!(
        ".cfi_startproc",
        ".cfi_undefined x30",
        "stp x29, x30, [sp, #-16]!",
        "mov x29, sp",
        "mov sp, x1",
        "blr x0",
        "mov sp, x29",
        "ldp x29, x30, [sp], #16",
        "ret",
        ".cfi_endproc",
    );
}
