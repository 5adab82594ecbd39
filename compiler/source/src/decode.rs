//! Bytes as editors save them, to the one form of text that the front ends read.

use crate::{LoadError, Position};

/// Spans are 32-bit offsets, and no real source file comes near this.
const MAX_BYTES: usize = 1 << 30;

/// Follows a byte-order mark, takes UTF-8 where there is none, and turns every line end into `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, LoadError> {
    if bytes.len() > MAX_BYTES {
        return Err(LoadError::Unreadable("a source file may hold at most 1 GiB".into()));
    }
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err(stop("", "the file is UTF-32")),
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0, _, ..] | [_, 0, ..] => {
            Err(stop("", "the file looks like UTF-16 without a byte-order mark"))
        }
        _ => utf8(bytes),
    }?;
    Ok(with_line_feeds(text))
}

fn with_line_feeds(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

fn utf8(bytes: &[u8]) -> Result<String, LoadError> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let (good, bad) = bytes.split_at(error.valid_up_to());
        stop(&String::from_utf8_lossy(good), &format!("the byte 0x{:02X} is not UTF-8", bad[0]))
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, LoadError> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::new();
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(decoded.map_err(|_| stop(&text, "this UTF-16 has half of a surrogate pair"))?);
    }
    if odd.is_empty() {
        Ok(text)
    } else {
        Err(stop(&text, "this UTF-16 ends in the middle of a character"))
    }
}

fn stop(before: &str, cause: &str) -> LoadError {
    let before = with_line_feeds(before.to_owned());
    let last_line = before.rsplit('\n').next().unwrap_or_default();
    let position = Position {
        line: before.matches('\n').count() as u32 + 1,
        column: last_line.chars().count() as u32 + 1,
    };
    LoadError::Encoding { before, position, cause: format!("{cause}; save the file as UTF-8") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saved_forms_give_one_text() {
        let units = || "\u{FEFF}é\r\nb".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
        for bytes in [&little, &big, "\u{FEFF}é\r\nb".as_bytes(), "é\rb".as_bytes()] {
            assert_eq!(decode(bytes).unwrap(), "é\nb");
        }
    }

    #[test]
    fn a_code_page_is_refused_at_its_place() {
        let message = decode(b"a\rcaf\xE9").unwrap_err().to_string();
        assert_eq!(
            message,
            "at line 2, column 4, the byte 0xE9 is not UTF-8; save the file as UTF-8"
        );
    }
}
