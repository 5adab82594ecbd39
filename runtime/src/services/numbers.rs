//! Numbers as decimal text.

use alloc::format;
use alloc::string::{String, ToString};
use core::fmt::Display;
use core::str::FromStr;

use super::declare::services;

services! {
    fn coil_i64_to_str(number: i64) -> String {
        number.to_string()
    }

    fn coil_u64_to_str(number: u64) -> String {
        number.to_string()
    }

    /// The shortest digits that read back as the same number, without an exponent.
    fn coil_f64_to_str(number: f64) -> String {
        shortest(number)
    }

    fn coil_f32_to_str(number: f32) -> String {
        shortest(number)
    }

    /// The nearest float, or NaN if the text is no number.
    fn coil_f64_from_str(text: &[u8]) -> f64 {
        parse(text).unwrap_or(f64::NAN)
    }

    fn coil_f32_from_str(text: &[u8]) -> f32 {
        parse(text).unwrap_or(f32::NAN)
    }
}

/// Of two texts that are equally short and equally near, Rust's is the larger. Roc's builtins print
/// with Ryu, which takes the one whose last digit is even, as rounding to so many places does.
fn shortest<T: Copy + Display + FromStr + Into<f64>>(number: T) -> String {
    let text = number.to_string();
    // In a tie, the number has just one more place than the text, and 25 at most.
    let Some(places @ ..25) = text.split_once('.').map(|parts| parts.1.len()) else { return text };
    let scaled = number.into() * f64::from(2 << places);
    if scaled != scaled as i64 as f64 || scaled as i64 % 2 == 0 {
        return text;
    }
    let even = format!("{:.places$}", number.into());
    if even.parse().is_ok_and(|it: T| it.into() == number.into()) { even } else { text }
}

/// An `_` may stand between two digits.
fn parse<T: FromStr>(text: &[u8]) -> Option<T> {
    let separators =
        text.windows(3).filter(|three| matches!(three, [b'0'..=b'9', b'_', b'0'..=b'9'])).count();
    let text = str::from_utf8(text).ok()?;
    if separators == 0 {
        return text.parse().ok();
    }
    let plain = text.replace('_', "");
    plain.parse().ok().filter(|_| plain.len() + separators == text.len())
}
