//! The standard streams and the command line.

use alloc::vec::Vec;

use super::declare::services;
use crate::native::process::ARGUMENTS;
use crate::native::{libc, output};
use crate::state::state;

const READ_SIZE: usize = 32 << 10;

struct Input {
    bytes: Vec<u8>,
    /// How many of them the program has had.
    given: usize,
}

state! {
    static INPUT: Input = Input { bytes: Vec::new(), given: 0 };
}

services! {
    /// Writes to standard output, which is buffered. It is flushed at exit, on a crash and before waiting for input.
    fn coil_stdout_write(bytes: &[u8]) {
        output::write(bytes);
    }

    /// Writes to standard error, after what is pending for standard output.
    fn coil_stderr_write(bytes: &[u8]) {
        output::flush();
        output::write_error(bytes);
    }

    /// The next line of standard input with its `\n`, if it has one. Empty at the end.
    fn coil_stdin_line() -> Vec<u8> {
        let mut line = Vec::new();
        while !line.ends_with(b"\n") {
            let piece = take_input(|ready| ready.iter().position(|&byte| byte == b'\n').map_or(ready.len(), |at| at + 1));
            if piece.is_empty() {
                break;
            }
            if line.is_empty() { line = piece } else { line.extend(piece) }
        }
        line
    }

    /// Some of standard input: what is ready, up to `most` bytes. Empty at the end.
    fn coil_stdin_read(most: u64) -> Vec<u8> {
        take_input(|ready| ready.len().min(most as usize))
    }

    /// The number of arguments, counting the program's own name.
    fn coil_argument_count() -> u64 {
        ARGUMENTS.with_borrow_mut(|all| all.len() as u64)
    }

    /// Which test `coil test` wants: the first argument, as a number.
    fn coil_test_number() -> u64 {
        coil_argument(1).iter().fold(0, |number, digit| 10 * number + u64::from(digit % 16))
    }

    /// An argument; empty past the last.
    fn coil_argument(index: u64) -> Vec<u8> {
        ARGUMENTS.with_borrow_mut(|all| all.get(index as usize).map_or(Vec::new(), |bytes| bytes.to_vec()))
    }
}

/// Waits for input if none is ready, and takes as much of it as `how_many` says.
fn take_input(how_many: impl FnOnce(&[u8]) -> usize) -> Vec<u8> {
    INPUT.with_borrow_mut(|input| {
        if input.given == input.bytes.len() {
            output::flush();
            input.refill();
        }
        let ready = &input.bytes[input.given..];
        let taken = ready[..how_many(ready)].to_vec();
        input.given += taken.len();
        taken
    })
}

impl Input {
    /// Input that cannot be read counts as ended.
    fn refill(&mut self) {
        self.bytes.resize(READ_SIZE, 0);
        let count = libc::read_some(0, &mut self.bytes).unwrap_or(0);
        self.bytes.truncate(count);
        self.given = 0;
    }
}
