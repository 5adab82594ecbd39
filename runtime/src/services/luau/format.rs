//! The conversions of Luau's `string.format`, and the small services on strings.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};
use core::ffi::{c_char, c_int};

use super::{COMPLAINT, complain};
use crate::services::declare::services;

const FLAGS: &[u8] = b"-+ #0";
/// Holds any conversion: 309 digits before the point, and 99 after it.
const MAX_CONVERTED: usize = 512;
const TWO_TO_63: f64 = (1_u64 << 63) as f64;

unsafe extern "C" {
    fn snprintf(text: *mut u8, size: usize, format: *const c_char, ...) -> c_int;
}

/// A conversion such as `%-8.3f`.
struct Conversion<'a> {
    /// All of it, but for the letter.
    options: &'a [u8],
    letter: u8,
    is_left_aligned: bool,
    width: usize,
    precision: Option<usize>,
}

services! {
    /// Why the last service that failed did so.
    fn coil_luau_complaint() -> String {
        COMPLAINT.with_borrow_mut(core::mem::take)
    }

    /// The length of the conversion that a format starts with.
    fn coil_luau_conversion_length(format: &[u8]) -> i64 {
        Conversion::parse(format).map_or_else(complain, |conversion| conversion.options.len() as i64 + 1)
    }

    fn coil_luau_format_number(conversion: &[u8], number: f64) -> Vec<u8> {
        match conversion {
            b"%d" => signed(number).to_string().into(),
            _ => Conversion::parse(conversion).map_or(Vec::new(), |conversion| conversion.number(number)),
        }
    }

    fn coil_luau_format_string(conversion: &[u8], string: &[u8]) -> Vec<u8> {
        Conversion::parse(conversion).map_or(Vec::new(), |conversion| conversion.string(string))
    }

    /// -1, 0 or 1.
    fn coil_luau_compare(a: &[u8], b: &[u8]) -> i64 {
        a.cmp(b) as i64
    }

    /// The character that the bytes start with, or -1.
    fn coil_luau_utf8_decode(bytes: &[u8]) -> i64 {
        let chunk = bytes[..bytes.len().min(4)].utf8_chunks().next();
        chunk.and_then(|chunk| chunk.valid().chars().next()).map_or(-1, |character| character as i64)
    }
}

impl<'a> Conversion<'a> {
    fn parse(format: &'a [u8]) -> Result<Self, String> {
        let rest = format.get(1..).unwrap_or_default();
        let (flags, rest) =
            rest.split_at(rest.iter().take_while(|byte| FLAGS.contains(byte)).count());
        let (width, rest) = two_digits(rest);
        let (precision, rest) = match rest.strip_prefix(b".").map(two_digits) {
            Some((precision, rest)) => (Some(precision), rest),
            None => (None, rest),
        };
        let options = &format[..format.len() - rest.len()];
        match rest.first().copied().unwrap_or(0) {
            _ if flags.len() > FLAGS.len() => Err("invalid format (repeated flags)".into()),
            b'0'..=b'9' => Err("invalid format (width or precision too long)".into()),
            b'*' if options.len() > 1 => Err("'%*' does not take a form".into()),
            letter if b"*cdiouxXeEfgGqs".contains(&letter) => Ok(Self {
                options,
                letter,
                is_left_aligned: flags.contains(&b'-'),
                width,
                precision,
            }),
            0 => Err("invalid option '%".into()),
            letter => Err(format!("invalid option '%{}' to 'format'", char::from(letter))),
        }
    }

    fn number(&self, number: f64) -> Vec<u8> {
        let is_float = b"eEfgG".contains(&self.letter);
        if !is_float && !b"diouxX".contains(&self.letter) {
            return self.padded(&[i32::try_from(signed(number)).unwrap_or(0) as u8]);
        }
        let format = [self.options, if is_float { b"" } else { b"ll" }, &[self.letter, 0]].concat();
        let is_upper_half = number >= TWO_TO_63 && !b"di".contains(&self.letter);
        let integer =
            if is_upper_half { signed(number - TWO_TO_63) ^ i64::MIN } else { signed(number) };
        let mut text = vec![0; MAX_CONVERTED];
        // SAFETY: the format is one checked conversion that ends in NUL, and gets the type that it names.
        let length = unsafe {
            match is_float {
                true => snprintf(text.as_mut_ptr(), MAX_CONVERTED, format.as_ptr().cast(), number),
                false => {
                    snprintf(text.as_mut_ptr(), MAX_CONVERTED, format.as_ptr().cast(), integer)
                }
            }
        };
        text.truncate(length.max(0) as usize);
        text
    }

    fn string(&self, string: &[u8]) -> Vec<u8> {
        if self.letter == b'q' {
            return quoted(string);
        }
        if self.precision.is_none() && string.len() >= 100 {
            return string.into();
        }
        let string = string.split(|&byte| byte == 0).next().unwrap_or_default();
        self.padded(&string[..string.len().min(self.precision.unwrap_or(usize::MAX))])
    }

    fn padded(&self, text: &[u8]) -> Vec<u8> {
        let padding = &vec![b' '; self.width.saturating_sub(text.len())][..];
        if self.is_left_aligned { [text, padding] } else { [padding, text] }.concat()
    }
}

/// A number cut to an integer. One that does not fit becomes the least, as in the VM on x86-64.
fn signed(number: f64) -> i64 {
    if number < TWO_TO_63 { number as i64 } else { i64::MIN }
}

/// The number of up to two digits that some bytes start with, and the rest of them.
fn two_digits(bytes: &[u8]) -> (usize, &[u8]) {
    let (digits, rest) =
        bytes.split_at(bytes.iter().take(2).take_while(|byte| byte.is_ascii_digit()).count());
    (digits.iter().fold(0, |number, digit| 10 * number + usize::from(digit - b'0')), rest)
}

fn quoted(string: &[u8]) -> Vec<u8> {
    let mut text = vec![b'"'];
    for &byte in string {
        match byte {
            b'"' | b'\\' | b'\n' => text.extend([b'\\', byte]),
            b'\r' => text.extend(b"\\r"),
            0 => text.extend(b"\\000"),
            _ => text.push(byte),
        }
    }
    text.push(b'"');
    text
}
