//! Numbers as decimal text.

use alloc::string::{String, ToString};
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
        number.to_string()
    }

    fn coil_f32_to_str(number: f32) -> String {
        number.to_string()
    }

    /// The nearest float, or NaN if the text is no number.
    fn coil_f64_from_str(text: &[u8]) -> f64 {
        parse(text).unwrap_or(f64::NAN)
    }

    fn coil_f32_from_str(text: &[u8]) -> f32 {
        parse(text).unwrap_or(f32::NAN)
    }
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
