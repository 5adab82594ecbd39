//! Splits IR text into tokens, and writes names and strings so that they read back as one token.

use std::fmt::Write;

use coil_source::{Diagnostic, FileId, Span};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A name without quotes, which may also be a keyword.
    Word(&'a str),
    /// A name in single quotes, which is never a keyword.
    Quoted(String),
    Number(&'a str),
    Bytes(Vec<u8>),
    Mark(&'a str),
    End,
}

const MARKS: [&str; 12] = ["->", "=>", "(", ")", "[", "]", "{", "}", ",", ":", "=", "@"];

/// The words that are literals where a value may stand.
pub(super) const LITERAL_WORDS: [&str; 4] = ["true", "false", "nan", "inf"];

/// The words that start a built-in type.
pub(super) const TYPE_WORDS: [&str; 18] = [
    "fn", "Bool", "Str", "F32", "F64", "List", "Box", "Ref", "I8", "I16", "I32", "I64", "I128",
    "U8", "U16", "U32", "U64", "U128",
];

/// The tokens of `text` from `start` on. The last is `End`.
pub(super) fn tokens(
    file: FileId,
    text: &str,
    mut start: usize,
) -> Result<Vec<(Token<'_>, Span)>, Diagnostic> {
    let mut tokens = vec![];
    loop {
        let rest = text[start..].trim_start();
        start = text.len() - rest.len();
        let fail = |(at, cause): (usize, &str)| {
            let width = rest[at..].chars().next().map_or(0, char::len_utf8);
            Diagnostic::error(Span::new(file, start + at, start + at + width), cause)
        };
        if rest.starts_with('#') {
            start += rest.find('\n').unwrap_or(rest.len());
            continue;
        }
        let (token, len) = next(rest).map_err(fail)?;
        tokens.push((token, Span::new(file, start, start + len)));
        if len == 0 {
            return Ok(tokens);
        }
        start += len;
    }
}

/// A name, in quotes if it needs them.
pub(super) fn spell_name(name: &str) -> String {
    let is_keyword =
        LITERAL_WORDS.iter().chain(&TYPE_WORDS).chain(&["_", "at"]).any(|&word| word == name);
    if name.starts_with(starts_word) && name.chars().all(continues_word) && !is_keyword {
        return name.into();
    }
    quote(name.as_bytes(), '\'')
}

pub(super) fn quote(bytes: &[u8], mark: char) -> String {
    let mut text = String::from(mark);
    let escape = |text: &mut String, bytes: &[u8]| {
        bytes
            .iter()
            .for_each(|byte| write!(text, "\\x{byte:02x}").expect("a string takes any write"));
    };
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                '\n' => text.push_str("\\n"),
                '\t' => text.push_str("\\t"),
                _ if c == mark || c == '\\' => text.extend(['\\', c]),
                _ if c.is_control() => escape(&mut text, c.encode_utf8(&mut [0; 4]).as_bytes()),
                _ => text.push(c),
            }
        }
        escape(&mut text, chunk.invalid());
    }
    text.push(mark);
    text
}

/// An offset into the token, and what is wrong there.
type Fault = (usize, &'static str);

fn starts_word(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '!')
}

fn next(text: &str) -> Result<(Token<'_>, usize), Fault> {
    if let Some(mark) = MARKS.iter().find(|&&mark| text.starts_with(mark)) {
        return Ok((Token::Mark(mark), mark.len()));
    }
    match text.chars().next() {
        None => Ok((Token::End, 0)),
        Some('"') => unquote(text).map(|(bytes, len)| (Token::Bytes(bytes), len)),
        Some('\'') => {
            let (bytes, len) = unquote(text)?;
            let name = String::from_utf8(bytes).map_err(|_| (0, "a name must be UTF-8"))?;
            Ok((Token::Quoted(name), len))
        }
        Some('0'..='9' | '-') => {
            let goes_on = |pair: &[u8]| match pair[1] {
                b'+' | b'-' => pair[0] == b'e',
                byte => byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'.',
            };
            let len = 1 + text.as_bytes().windows(2).take_while(|pair| goes_on(pair)).count();
            Ok((Token::Number(&text[..len]), len))
        }
        Some(c) if starts_word(c) => {
            let len = text.find(|c| !continues_word(c)).unwrap_or(text.len());
            Ok((Token::Word(&text[..len]), len))
        }
        Some(_) => Err((0, "this character has no meaning in IR text")),
    }
}

fn unquote(text: &str) -> Result<(Vec<u8>, usize), Fault> {
    let (source, mut bytes, mut at) = (text.as_bytes(), vec![], 1);
    let digit = |byte: u8| char::from(byte).to_digit(16);
    loop {
        let (byte, len) = match source[at..] {
            [] | [b'\n', ..] => return Err((0, "this quote is not closed on its line")),
            [mark, ..] if mark == source[0] => return Ok((bytes, at + 1)),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', byte @ (b'\\' | b'"' | b'\''), ..] => (byte, 2),
            [b'\\', b'x', high, low, ..]
                if let (Some(high), Some(low)) = (digit(high), digit(low)) =>
            {
                ((high * 16 + low) as u8, 4)
            }
            [b'\\', ..] => {
                return Err((
                    at,
                    "the escapes are \\n, \\t, \\r, \\\\, \\\", \\' and \\x with two hex digits",
                ));
            }
            [byte, ..] => (byte, 1),
        };
        bytes.push(byte);
        at += len;
    }
}
