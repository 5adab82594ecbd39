//! The conversions of Luau's `string.format`, and the small services on strings.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};
use core::ffi::{c_char, c_int};
use core::fmt::Write;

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
    flags: &'a [u8],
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
        Conversion::parse(conversion).map_or(Vec::new(), |conversion| conversion.number(number))
    }

    fn coil_luau_format_string(conversion: &[u8], string: &[u8]) -> Vec<u8> {
        Conversion::parse(conversion).map_or(Vec::new(), |conversion| conversion.string(string))
    }

    fn coil_luau_repeat(string: &[u8], count: i64) -> Vec<u8> {
        string.repeat(count as usize)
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
    #[inline]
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
            letter @ (b'*'
            | b'c'..=b'g'
            | b'i'
            | b'o'
            | b'q'
            | b's'
            | b'u'
            | b'x'
            | b'E'
            | b'G'
            | b'X') => Ok(Self { options, letter, flags, width, precision }),
            0 => Err("invalid option '%".into()),
            letter => Err(format!("invalid option '%{}' to 'format'", char::from(letter))),
        }
    }

    fn number(&self, number: f64) -> Vec<u8> {
        if let Some(text) = self.plain_decimal(number) {
            return self.padded(text.into());
        }
        let is_float = b"eEfgG".contains(&self.letter);
        if !is_float && !b"diouxX".contains(&self.letter) {
            return self.padded(vec![i32::try_from(signed(number)).unwrap_or(0) as u8]);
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

    /// The commonest conversions, for which `snprintf` is slow.
    fn plain_decimal(&self, number: f64) -> Option<String> {
        match (self.flags, self.letter, self.precision) {
            (b"" | b"-", b'd' | b'i', None) => Some(signed(number).to_string()),
            (b"" | b"-", b'f', places) => fixed_point(number, places.unwrap_or(6)),
            _ => None,
        }
    }

    fn string(&self, string: &[u8]) -> Vec<u8> {
        if self.letter == b'q' {
            return quoted(string);
        }
        if self.precision.is_none() && string.len() >= 100 {
            return string.into();
        }
        let string = string.split(|&byte| byte == 0).next().unwrap_or_default();
        self.padded(string[..string.len().min(self.precision.unwrap_or(usize::MAX))].into())
    }

    fn padded(&self, mut text: Vec<u8>) -> Vec<u8> {
        let padding = self.width.saturating_sub(text.len());
        text.resize(text.len() + padding, b' ');
        if !self.flags.contains(&b'-') {
            text.rotate_right(padding);
        }
        text
    }
}

/// A number with so many places, rounded exactly and a tie to even, if integers can do it.
fn fixed_point(number: f64, places: usize) -> Option<String> {
    // The size of the number is `mantissa / 2^shift`.
    let mantissa = number.to_bits() & ((1 << 52) - 1) | 1 << 52;
    let shift = 1075 - (number.abs().to_bits() >> 52) as i32;
    let scale = 10_u64.checked_pow(places as u32).filter(|_| (1..128).contains(&shift))?;
    let scaled = u128::from(mantissa) * u128::from(scale);
    let below_half = (1 << (shift - 1)) - 1;
    let digits = u64::try_from((scaled + below_half + (scaled >> shift & 1)) >> shift).ok()?;
    let mut text = String::with_capacity(24);
    text.extend((number < 0.0).then_some('-'));
    write!(text, "{digits:00$}", places + 1).ok()?;
    if places > 0 {
        text.insert(text.len() - places, '.');
    }
    Some(text)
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
