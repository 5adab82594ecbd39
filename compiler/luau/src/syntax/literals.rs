//! The values of number and string tokens.

use coil_source::Span;

use super::lexer::Kind;
use super::{Parser, Result, error};
use crate::ast::Bytes;

impl Parser<'_> {
    pub(super) fn number(&mut self) -> Result<f64> {
        let (text, span) = (self.text_ahead(0), self.advance());
        let digits = text.replace('_', "").to_ascii_lowercase();
        match number(&digits) {
            Some(value) => Ok(value),
            None if digits.strip_suffix('i').and_then(number).is_some() => {
                error(span, "64-bit integer literals are not supported")
            }
            None => error(span, format!("`{text}` is not a number")),
        }
    }

    /// Takes a string, or one piece of an interpolated string.
    pub(super) fn string(&mut self) -> Result<Bytes> {
        let (kind, text, span) = (self.peek(), self.text_ahead(0), self.advance());
        if kind == Kind::LongString {
            let bracket = text[1..].find('[').map_or(0, |at| at + 2);
            let inside = &text[bracket..text.len() - bracket];
            return Ok(inside.strip_prefix('\n').unwrap_or(inside).as_bytes().into());
        }
        let (mut rest, mut value) = (&text.as_bytes()[1..text.len() - 1], vec![]);
        while let [byte, after @ ..] = rest {
            if *byte != b'\\' {
                value.push(*byte);
                rest = after;
            } else if let Some(length) = escape(after, &mut value) {
                rest = &after[length..];
            } else {
                let start = span.end - 1 - rest.len() as u32;
                return error(Span { start, end: start + 2, ..span }, "this escape is malformed");
            }
        }
        Ok(value.into())
    }
}

fn number(digits: &str) -> Option<f64> {
    let (radix, digits) = match digits.split_at_checked(2) {
        Some(("0x", rest)) => (16, rest),
        Some(("0b", rest)) => (2, rest),
        _ => return digits.parse().ok(),
    };
    let valid = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    // Luau saturates a literal that has more than 64 bits.
    valid.then(|| u64::from_str_radix(digits, radix).unwrap_or(u64::MAX) as f64)
}

/// Appends what the text after a backslash means, and says how many bytes of it that took.
fn escape(text: &[u8], value: &mut Vec<u8>) -> Option<usize> {
    let count =
        |wanted: fn(&u8) -> bool, from| text[from..].iter().take_while(|b| wanted(b)).count();
    let (byte, length) = match *text.first()? {
        b'a' => (0x07, 1),
        b'b' => (0x08, 1),
        b'f' => (0x0c, 1),
        b'n' => (b'\n', 1),
        b'r' => (b'\r', 1),
        b't' => (b'\t', 1),
        b'v' => (0x0b, 1),
        b'z' => return Some(1 + count(u8::is_ascii_whitespace, 1)),
        b'x' => (unsigned(text.get(1..3)?, 16)? as u8, 3),
        b'0'..=b'9' => {
            let length = count(u8::is_ascii_digit, 0).min(3);
            (u8::try_from(unsigned(&text[..length], 10)?).ok()?, length)
        }
        b'u' => {
            let length = text.starts_with(b"u{").then(|| count(u8::is_ascii_hexdigit, 2))?;
            text.get(2 + length).filter(|&&closer| closer == b'}')?;
            push_utf8(unsigned(&text[2..2 + length], 16)?, value)?;
            return Some(length + 3);
        }
        other => (other, 1),
    };
    value.push(byte);
    Some(length)
}

fn unsigned(digits: &[u8], radix: u32) -> Option<u32> {
    digits.first()?;
    digits.iter().try_fold(0u32, |sum, &digit| {
        sum.checked_mul(radix)?.checked_add((digit as char).to_digit(radix)?)
    })
}

fn push_utf8(code: u32, value: &mut Vec<u8>) -> Option<()> {
    if (0xd800..0xe000).contains(&code) {
        // Luau encodes a surrogate like any other code point, which `char` refuses to do.
        value.extend([0xed, 0x80 | (code >> 6 & 0x3f) as u8, 0x80 | (code & 0x3f) as u8]);
    } else {
        value.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
    }
    Some(())
}
