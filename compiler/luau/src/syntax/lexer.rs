//! Cuts text into tokens. What a literal means is worked out in `literals`.

use coil_source::{Diagnostic, FileId, Span};

use super::{Result, error};
use crate::ast::Mode;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    Keyword,
    Symbol,
    Number,
    /// In quotes.
    String,
    /// In double brackets.
    LongString,
    /// Text in backticks without a hole.
    TextWhole,
    /// From the backtick through the `{` of the first hole.
    TextStart,
    /// From the `}` of one hole through the `{` of the next.
    TextMiddle,
    /// From the `}` of the last hole through the backtick.
    TextEnd,
    End,
}

pub(crate) fn tokenize(file: FileId, text: &str) -> Result<Vec<Token>> {
    // Luau takes one for the end of the file, even in a comment, and would run only what is before it.
    if let Some(at) = text.find('\0') {
        let span = Span::new(file, at, at + 1);
        return error(span, "a file cannot hold a NUL character; in a string, write `\\0`");
    }
    let mut lexer = Lexer { file, text, at: 0, holes: vec![] };
    if text.starts_with("#!") {
        lexer.skip_while(|byte| byte != b'\n');
    }
    let mut tokens = vec![];
    loop {
        lexer.skip_trivia()?;
        let start = lexer.at as u32;
        let kind = lexer.token()?;
        tokens.push(Token { kind, start, end: lexer.at as u32 });
        if kind == Kind::End {
            return Ok(tokens);
        }
    }
}

/// The mode that the comments before the first token ask for.
pub(super) fn mode(text: &str) -> Mode {
    let mut rest = text.strip_prefix("#!").map_or(text, after_line);
    while let Some(comment) = rest.trim_start().strip_prefix("--") {
        match comment.split_whitespace().next().filter(|_| comment.starts_with('!')) {
            Some("!strict") => return Mode::Strict,
            Some("!nonstrict") => return Mode::NonStrict,
            Some("!nocheck") => return Mode::NoCheck,
            _ => {}
        }
        rest = match long_bracket(comment) {
            Some(closer) => comment.split_once(&closer).map_or("", |(_, after)| after),
            None => after_line(comment),
        };
    }
    Mode::Default
}

fn after_line(text: &str) -> &str {
    text.split_once('\n').map_or("", |(_, rest)| rest)
}

/// If `text` opens with a bracket such as `[==[`, the one that closes it.
fn long_bracket(text: &str) -> Option<String> {
    let inside = text.strip_prefix('[')?;
    let after = inside.trim_start_matches('=');
    after.starts_with('[').then(|| format!("]{}]", &inside[..inside.len() - after.len()]))
}

pub(crate) fn is_keyword(word: &str) -> bool {
    const KEYWORDS: [&str; 21] = [
        "and", "break", "do", "else", "elseif", "end", "false", "for", "function", "if", "in",
        "local", "nil", "not", "or", "repeat", "return", "then", "true", "until", "while",
    ];
    KEYWORDS.binary_search(&word).is_ok()
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    at: usize,
    /// For each open brace, whether it opens a hole in an interpolated string.
    holes: Vec<bool>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| wanted(byte)).count();
    }

    fn skip_trivia(&mut self) -> Result<()> {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace() || byte == 0x0b);
            if !self.rest().starts_with(b"--") {
                return Ok(());
            }
            self.at += 2;
            if !self.skip_long_bracket("comment")? {
                self.skip_while(|byte| byte != b'\n');
            }
        }
    }

    fn skip_long_bracket(&mut self, what: &str) -> Result<bool> {
        let Some(closer) = long_bracket(&self.text[self.at..]) else { return Ok(false) };
        let inside = self.at + closer.len();
        let Some(length) = self.text[inside..].find(&closer) else {
            let span = Span::new(self.file, self.at, inside);
            return error(span, format!("this {what} has no closing `{closer}`"));
        };
        self.at = inside + length + closer.len();
        Ok(true)
    }

    fn token(&mut self) -> Result<Kind> {
        let start = self.at;
        match *self.rest() {
            [] => Ok(Kind::End),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => Ok(self.number()),
            [byte, ..] if is_word_byte(byte) => {
                self.skip_while(is_word_byte);
                Ok(if is_keyword(&self.text[start..self.at]) { Kind::Keyword } else { Kind::Name })
            }
            [quote @ (b'"' | b'\''), ..] => self.quoted(&[quote]).map(|_| Kind::String),
            [b'`', ..] => self.text_piece(Kind::TextStart, Kind::TextWhole),
            [b'}', ..] if self.holes.last() == Some(&true) => {
                self.holes.pop();
                self.text_piece(Kind::TextMiddle, Kind::TextEnd)
            }
            _ if self.skip_long_bracket("string")? => Ok(Kind::LongString),
            _ => self.symbol(),
        }
    }

    fn number(&mut self) -> Kind {
        self.skip_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'_'));
        if let [b'e' | b'E', b'+' | b'-', ..] = self.rest() {
            self.at += 2;
        }
        self.skip_while(is_word_byte);
        Kind::Number
    }

    /// Skips an opening character and what follows it through one of `closers`, which it gives.
    fn quoted(&mut self, closers: &[u8]) -> Result<u8> {
        let opener = Span::new(self.file, self.at, self.at + 1);
        self.at += 1;
        loop {
            match *self.rest() {
                [] | [b'\n', ..] => return error(opener, "this string is not closed on its line"),
                [b'\\', b'z', ..] => {
                    self.at += 2;
                    self.skip_while(|byte| byte.is_ascii_whitespace());
                }
                [b'\\', b'u', b'{', ..] => self.at += 3,
                [b'\\', _, ..] => self.at += 2,
                [byte, ..] => {
                    self.at += 1;
                    if closers.contains(&byte) {
                        return Ok(byte);
                    }
                }
            }
        }
    }

    fn text_piece(&mut self, before_hole: Kind, last: Kind) -> Result<Kind> {
        if self.quoted(b"`{")? == b'`' {
            return Ok(last);
        }
        if self.rest().starts_with(b"{") {
            let span = Span::new(self.file, self.at - 1, self.at + 1);
            let error = Diagnostic::error(span, "`{{` is not allowed in an interpolated string");
            return Err(Box::new(error.help("write `\\{` for a brace")));
        }
        self.holes.push(true);
        Ok(before_hole)
    }

    fn symbol(&mut self) -> Result<Kind> {
        self.at += match self.rest() {
            [b'.', b'.', b'.' | b'=', ..] | [b'/', b'/', b'=', ..] => 3,
            [b'.', b'.', ..] | [b'/', b'/', ..] | [b':', b':', ..] | [b'-', b'>', ..] => 2,
            [first, b'=', ..] if b"=~<>+-*/%^".contains(first) => 2,
            [b'{', ..] => {
                self.holes.push(false);
                1
            }
            [b'}', ..] => {
                self.holes.pop();
                1
            }
            [first, ..] if b"+-*/%^#<>=()[];:,.?|&@".contains(first) => 1,
            _ => return Err(Box::new(self.stray_character())),
        };
        Ok(Kind::Symbol)
    }

    fn stray_character(&self) -> Diagnostic {
        let found = self.text[self.at..].chars().next().unwrap_or_default();
        let span = Span::new(self.file, self.at, self.at + found.len_utf8());
        let shown = if found.is_ascii_graphic() {
            format!("`{found}`")
        } else {
            format!("U+{:04X}", found as u32)
        };
        let error = Diagnostic::error(span, format!("unexpected character {shown}"));
        match self.rest() {
            [b'!', b'=', ..] => error.help("Luau writes `!=` as `~=`"),
            [b'!' | b'~', ..] => error.help("negation is written `not`"),
            _ if !found.is_ascii() => error.note("outside strings and comments, Luau is ASCII"),
            _ => error,
        }
    }
}
