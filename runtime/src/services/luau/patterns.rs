//! Luau's string patterns. A match leaves its captures here, for the library to ask about.

use alloc::string::ToString;
use alloc::vec::Vec;

use super::complain;
use super::matcher::{Capture, Captures, MAX_CAPTURES, find};
use crate::services::declare::services;
use crate::state::state;

state! {
    static LAST: Captures = Captures { all: [Capture::Closed(0, 0); MAX_CAPTURES + 1], count: 0 };
}

services! {
    /// The offset of the first match from `from` on, or -1. `^` is only special if `may_anchor`.
    fn coil_luau_match(subject: &[u8], pattern: &[u8], from: i64, may_anchor: i64) -> i64 {
        let (pattern, last) = match pattern {
            [b'^', rest @ ..] if may_anchor != 0 => (rest, subject.len().min(from as usize)),
            _ => (pattern, subject.len()),
        };
        LAST.with_borrow_mut(|captures| match find(subject, pattern, from as usize..=last, captures) {
            Ok(start) => start.map_or(-1, |start| start as i64),
            Err(message) => complain(message),
        })
    }

    /// Whether `string.find` takes a pattern as plain text.
    fn coil_luau_is_plain(pattern: &[u8]) -> i64 {
        (!pattern.iter().any(|byte| b"^$*+?.([%-".contains(byte))).into()
    }

    fn coil_luau_capture_count() -> i64 {
        LAST.with_borrow_mut(|captures| captures.count as i64)
    }

    /// Capture 0 is the whole match.
    fn coil_luau_capture_start(index: i64) -> i64 {
        let (Capture::Open(start) | Capture::Closed(start, _) | Capture::Position(start)) = capture(index as usize);
        start as i64
    }

    /// -1 for a position. It fails for a capture that the pattern never closes.
    fn coil_luau_capture_end(index: i64) -> i64 {
        match capture(index as usize) {
            Capture::Closed(_, end) => end as i64,
            Capture::Position(_) => -1,
            Capture::Open(_) => complain("unfinished capture"),
        }
    }

    /// Whether the `%`s of a replacement fit the last match.
    fn coil_luau_check_replacement(replacement: &[u8]) -> i64 {
        let mut bytes = replacement.iter();
        while bytes.any(|&byte| byte == b'%') {
            match bytes.next() {
                Some(digit @ b'0'..=b'9') if i64::from(digit - b'0') > coil_luau_capture_count().max(1) => {
                    return complain("invalid capture index");
                }
                Some(digit @ b'1'..=b'9') if matches!(named_capture(*digit), Capture::Open(_)) => {
                    return complain("unfinished capture");
                }
                Some(b'0'..=b'9' | b'%') => {}
                _ => return complain("invalid use of '%' in replacement string"),
            }
        }
        1
    }

    /// A checked replacement, with the captures of the last match in place of `%1` and its like.
    fn coil_luau_replacement(subject: &[u8], replacement: &[u8]) -> Vec<u8> {
        let (mut text, mut bytes) = (Vec::new(), replacement.iter().copied());
        while let Some(byte) = bytes.next() {
            let Some(digit) = (byte == b'%').then(|| bytes.next()).flatten().filter(u8::is_ascii_digit) else {
                text.push(byte);
                continue;
            };
            match named_capture(digit) {
                Capture::Closed(start, end) => text.extend(&subject[start..end]),
                Capture::Open(at) | Capture::Position(at) => text.extend((at + 1).to_string().bytes()),
            }
        }
        text
    }
}

fn capture(index: usize) -> Capture {
    LAST.with_borrow_mut(|captures| captures.all[index])
}

/// What `%` and a digit stand for in a replacement. `%1` is the whole match if there is no capture.
fn named_capture(digit: u8) -> Capture {
    capture(usize::from(digit - b'0').min(coil_luau_capture_count() as usize))
}
