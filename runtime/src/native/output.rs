//! Standard output, which is buffered, and standard error, which is not.

use alloc::vec::Vec;
use core::ffi::c_int;

use super::{libc, process};

const CAPACITY: usize = 32 << 10;

struct Output {
    mode: Mode,
    pending: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// C code may write too, so all goes through C's `stdout` and stays in order.
    Shared,
    /// Sent on when the buffer is full.
    Blocks,
    /// Sent on at each line, to a terminal.
    Lines,
    /// The reader has gone. The next write ends the program quietly.
    Closed,
}

/// Not a `state!`: a stack overflow can interrupt a write, and the crash must still flush.
static mut OUTPUT: Output = Output { mode: Mode::Shared, pending: Vec::new() };

/// Takes over standard output, in a program that has no C code.
pub(super) fn own() {
    let mode = if libc::isatty(1) == 1 { Mode::Lines } else { Mode::Blocks };
    *output() = Output { mode, pending: Vec::with_capacity(CAPACITY) };
    // SAFETY: ignoring a signal installs no handler.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
}

/// Writes to standard output.
pub(crate) fn write(bytes: &[u8]) {
    match output().mode {
        Mode::Shared => return libc::write_to_stdout(bytes),
        Mode::Closed => libc::_exit(0),
        Mode::Blocks | Mode::Lines => {}
    }
    if output().pending.len() + bytes.len() > CAPACITY {
        flush();
    }
    if bytes.len() > CAPACITY {
        return settle(libc::write_all(1, bytes));
    }
    output().pending.extend_from_slice(bytes);
    if output().mode == Mode::Lines && bytes.contains(&b'\n') {
        flush();
    }
}

/// Sends on what is pending for standard output, and crashes if it cannot be written.
pub(crate) fn flush() {
    settle(try_flush());
}

/// Sends on what is pending for standard output, or gives the error's code.
pub(super) fn try_flush() -> Result<(), c_int> {
    let Output { mode, pending } = output();
    if *mode == Mode::Shared {
        return libc::flush_stdout();
    }
    let outcome = libc::write_all(1, pending);
    pending.clear();
    outcome
}

/// Writes to standard error. A failure has nowhere to be reported.
pub(crate) fn write_error(bytes: &[u8]) {
    let _ = libc::write_all(2, bytes);
}

fn output() -> &'static mut Output {
    let output = &raw mut OUTPUT;
    // SAFETY: one thread uses the runtime, and no caller holds the result across another call of this.
    unsafe { &mut *output }
}

fn settle(outcome: Result<(), c_int>) {
    match outcome {
        Ok(()) => {}
        // Whether a closed pipe ends a process that has C code is for that code to say.
        Err(libc::EPIPE) if output().mode == Mode::Shared => {}
        Err(libc::EPIPE) => output().mode = Mode::Closed,
        Err(code) => process::crash(
            &[b"cannot write to standard output: ", &libc::describe(code)[..]].concat(),
        ),
    }
}
