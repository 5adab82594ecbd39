//! Whether the machine has memory left.
//!
//! Linux grants more than it has, and kills a process without a word once the pages are touched.
//! Asking first lets a heap that grows without end crash with a message instead.

use super::libc;
use super::process::crash;
use crate::state::state;

/// The kernel is asked once for so many bytes, and so many must be left for the time between.
const INTERVAL: usize = 32 << 20;

state! {
    /// The bytes claimed since the kernel was last asked.
    static UNCHECKED: usize = 0;
}

/// Crashes if the machine does not have so many more bytes.
pub(super) fn claim(bytes: usize) {
    let is_due = UNCHECKED.with_borrow_mut(|unchecked| {
        *unchecked += bytes;
        *unchecked >= INTERVAL
    });
    if is_due {
        UNCHECKED.with_borrow_mut(|unchecked| *unchecked = 0);
        if !can_give(bytes + INTERVAL) {
            crash(b"out of memory");
        }
    }
}

/// If the kernel does not say, it is taken that it can.
#[cold]
fn can_give(bytes: usize) -> bool {
    let mut text = [0; 1024];
    // SAFETY: the path is a C string, and the file is this function's own.
    let length = unsafe {
        let file = libc::open(c"/proc/meminfo".as_ptr(), libc::O_RDONLY);
        let length = libc::read_some(file, &mut text);
        libc::close(file);
        length.unwrap_or(0)
    };
    available(&text[..length]).is_none_or(|available| available >= bytes)
}

fn available(meminfo: &[u8]) -> Option<usize> {
    let kibibytes = |name: &[u8]| {
        let line = meminfo.split(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(name))?;
        str::from_utf8(line.strip_suffix(b" kB")?.trim_ascii()).ok()?.parse::<usize>().ok()
    };
    Some((kibibytes(b"MemAvailable:")? + kibibytes(b"SwapFree:")?) << 10)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_and_swap_both_count() {
        assert_eq!(
            available(b"MemFree: 1 kB\nMemAvailable:   30 kB\nSwapFree:  2 kB\n"),
            Some(32 << 10)
        );
        assert_eq!(available(b"MemAvailable:   30 kB\nSwapFree:  2"), None);
        assert!(can_give(1) && !can_give(usize::MAX));
    }
}
