//! Buffered standard output, and unbuffered standard error.

use alloc::vec::Vec;
use core::ffi::c_int;

use super::{libc, process};

const CAPACITY: usize = 32 << 10;

struct Output {
    /// Has no capacity until the first write.
    pending: Vec<u8>,
    is_terminal: bool,
}

/// Not a `state!`: a stack overflow can interrupt a write, and the crash must still flush.
static mut OUTPUT: Output = Output { pending: Vec::new(), is_terminal: false };

/// Writes to standard output. A terminal gets each line at once.
pub(crate) fn write(bytes: &[u8]) {
    if output().pending.capacity() == 0 {
        *output() =
            Output { pending: Vec::with_capacity(CAPACITY), is_terminal: libc::isatty(1) == 1 };
        libc::atexit(flush);
    }
    if output().pending.len() + bytes.len() > CAPACITY {
        flush();
    }
    if bytes.len() > CAPACITY {
        return settle(write_all(1, bytes));
    }
    output().pending.extend_from_slice(bytes);
    if output().is_terminal && bytes.contains(&b'\n') {
        flush();
    }
}

/// Sends on what is pending for standard output.
pub(crate) extern "C" fn flush() {
    let pending = &mut output().pending;
    let outcome = write_all(1, pending);
    pending.clear();
    settle(outcome);
}

/// Writes to standard error. A failure has nowhere to be reported.
pub(crate) fn write_error(bytes: &[u8]) {
    let _ = write_all(2, bytes);
}

fn output() -> &'static mut Output {
    let output = &raw mut OUTPUT;
    // SAFETY: one thread uses the runtime, and no caller holds the result across another call of this.
    unsafe { &mut *output }
}

/// Ends the program if standard output is gone: quietly for a closed pipe, else with the cause.
fn settle(outcome: Result<(), c_int>) {
    match outcome {
        Ok(()) => {}
        Err(libc::EPIPE) => libc::_exit(0),
        Err(code) => process::crash(
            &[b"cannot write to standard output: ", &libc::describe(code)[..]].concat(),
        ),
    }
}

fn write_all(fd: c_int, mut bytes: &[u8]) -> Result<(), c_int> {
    while !bytes.is_empty() {
        // SAFETY: the pointer and length are those of a slice.
        match unsafe { libc::write(fd, bytes.as_ptr().cast(), bytes.len()) } {
            written @ 0.. => bytes = &bytes[written as usize..],
            _ => match libc::errno() {
                libc::EINTR => {}
                libc::EAGAIN => drop(libc::poll(
                    &mut libc::PollFd { fd, events: libc::POLLOUT, returned: 0 },
                    1,
                    -1,
                )),
                code => return Err(code),
            },
        }
    }
    Ok(())
}
