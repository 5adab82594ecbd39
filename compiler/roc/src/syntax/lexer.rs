//! Cuts text into tokens and pairs the brackets. Strings are in `string.rs`.
//!
//! What cannot be read becomes an `Invalid` token, which the parser reports when it gets there.

use coil_source::{Diagnostic, FileId, Span};

use super::string::Quotes;
use super::token::{Bracket, Kind, Token, Tokens};

pub(super) fn lex(file: FileId, text: &str) -> Tokens {
    let mut lexer = Lexer {
        file,
        text,
        at: 0,
        line_start: 0,
        indent: 0,
        starts_line: true,
        open: Vec::new(),
        out: Tokens::default(),
    };
    lexer.out.tokens.reserve(text.len() / 5);
    while lexer.skip_space() {
        lexer.token();
    }
    lexer.end();
    lexer.out
}

pub(super) struct Lexer<'a> {
    file: FileId,
    pub text: &'a str,
    pub at: usize,
    pub line_start: usize,
    pub indent: usize,
    starts_line: bool,
    pub open: Vec<Opening>,
    pub out: Tokens,
}

/// A bracket that waits for its partner.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    token: usize,
    closer: u8,
    /// For an interpolation, the string that goes on after it.
    pub within: Option<Quotes>,
}

impl Lexer<'_> {
    pub(super) fn rest(&self) -> &str {
        &self.text[self.at..]
    }

    /// Adds the token that runs from `start` to here, and gives its index.
    pub(super) fn push(&mut self, kind: Kind, start: usize) -> usize {
        let column = start.saturating_sub(self.line_start);
        let starts_line = std::mem::take(&mut self.starts_line);
        if starts_line {
            self.indent = column;
        }
        let attached = self.out.tokens.last().is_some_and(|last| last.end as usize == start);
        self.out.tokens.push(Token {
            kind,
            start: start as u32,
            end: self.at as u32,
            column: column as u32,
            indent: self.indent as u32,
            starts_line,
            attached,
            partner: 0,
        });
        self.out.tokens.len() - 1
    }

    pub(super) fn open(
        &mut self,
        bracket: Bracket,
        start: usize,
        closer: u8,
        within: Option<Quotes>,
    ) {
        let token = self.push(Kind::Open(bracket), start);
        self.open.push(Opening { token, closer, within });
    }

    /// Closes the bracket that is token number `opening`.
    pub(super) fn pair(&mut self, opening: usize, bracket: Bracket, start: usize) {
        self.out.tokens[opening].partner = self.push(Kind::Close(bracket), start) as u32;
    }

    /// An error about the text from `start` to here.
    pub(super) fn error(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Span::new(self.file, start, self.at), message)
    }

    pub(super) fn invalid(&mut self, start: usize, error: Diagnostic) {
        self.push(Kind::Invalid(self.out.errors.len() as u32), start);
        self.out.errors.push(error);
    }

    pub(super) fn skip_while(&mut self, keep: impl Fn(u8) -> bool) {
        let bytes = self.text.as_bytes();
        while self.at < bytes.len() && keep(bytes[self.at]) {
            self.at += 1;
        }
    }

    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    /// Whether a token follows.
    fn skip_space(&mut self) -> bool {
        let mut tab = None;
        while self.at < self.text.len() {
            match self.byte(0) {
                b' ' => self.skip_while(|byte| byte == b' '),
                b'#' => self.skip_while(|byte| byte != b'\n'),
                b'\t' => {
                    tab = tab.or(self.starts_line.then_some(self.at));
                    self.at += 1;
                }
                b'\n' => {
                    self.at += 1;
                    (self.line_start, self.starts_line, tab) = (self.at, true, None);
                }
                _ => {
                    if let Some(tab) = tab {
                        let error = self.error(tab, "Roc does not allow tabs in indentation");
                        self.invalid(tab, error.help("indent with spaces"));
                    }
                    return true;
                }
            }
        }
        false
    }

    /// The end stands just after the last token, where something may be missing.
    fn end(&mut self) {
        self.at = self.out.tokens.last().map_or(0, |last| last.end as usize);
        (self.line_start, self.starts_line) = (self.at, true);
        let end = self.push(Kind::End, self.at);
        self.out.tokens[end].attached = false;
    }

    fn token(&mut self) {
        let start = self.at;
        let (bracket, closer) = match self.byte(0) {
            b'(' => (Bracket::Round, b')'),
            b'[' => (Bracket::Square, b']'),
            b'{' => (Bracket::Curly, b'}'),
            b')' => return self.close(Bracket::Round),
            b']' => return self.close(Bracket::Square),
            b'}' => return self.close(Bracket::Curly),
            b'"' => return self.string(),
            b'\'' => return self.character(),
            _ => {
                return match self.word_or_punctuation() {
                    Some(kind) => drop(self.push(kind, start)),
                    None => self.stray_character(),
                };
            }
        };
        self.at += 1;
        self.open(bracket, start, closer, None);
    }

    /// Looks a little way down the open brackets, so that one left open does not unpair the rest.
    fn close(&mut self, bracket: Bracket) {
        let (start, closer) = (self.at, self.byte(0));
        self.at += 1;
        let Some(skipped) = self.open.iter().rev().take(3).position(|open| open.closer == closer)
        else {
            self.push(Kind::Close(bracket), start);
            return;
        };
        let index = self.open.len() - 1 - skipped;
        let opening = self.open[index];
        self.open.truncate(index);
        match opening.within {
            None => self.pair(opening.token, bracket, start),
            Some(quotes) => {
                self.pair(opening.token, Bracket::Interpolation, start);
                self.string_contents(quotes);
            }
        }
    }

    fn word_or_punctuation(&mut self) -> Option<Kind> {
        let start = self.at;
        let mut characters = self.rest().chars();
        let (first, second) = (characters.next()?, characters.next().unwrap_or(' '));
        let kind = match first {
            '0'..='9' => return Some(self.number()),
            '_' => Kind::Ignored,
            '@' if second.is_uppercase() => Kind::Opaque,
            '.' if second.is_ascii_digit() => Kind::DotIndex,
            '.' if second.is_uppercase() => Kind::DotUpper,
            '.' if second.is_alphabetic() => Kind::DotLower,
            _ if first.is_uppercase() => Kind::Upper,
            _ if first.is_alphabetic() => Kind::Lower,
            _ => {
                let (kind, length) = Kind::punctuation(self.rest().as_bytes())?;
                self.at += length;
                return Some(kind);
            }
        };
        self.at += first.len_utf8();
        self.skip_word();
        // `a!=b` is a comparison, but `main!=` at the margin starts a definition.
        let effectful = self.byte(0) == b'!' && (self.byte(1) != b'=' || start == self.line_start);
        if effectful && matches!(kind, Kind::Lower | Kind::DotLower | Kind::Ignored) {
            self.at += 1;
        }
        Some(Kind::keyword(&self.text[start..self.at]).unwrap_or(kind))
    }

    fn skip_word(&mut self) {
        loop {
            self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
            if self.byte(0).is_ascii() {
                return;
            }
            match self.rest().chars().next() {
                Some(letter) if letter.is_alphabetic() => self.at += letter.len_utf8(),
                _ => return,
            }
        }
    }

    /// Takes all that looks like part of a number; `number.rs` says whether it is one.
    fn number(&mut self) -> Kind {
        let hexadecimal = self.byte(1) == b'x';
        loop {
            self.skip_word();
            let after_e = !hexadecimal && matches!(self.text.as_bytes()[self.at - 1], b'e' | b'E');
            match (self.byte(0), self.byte(1)) {
                (b'.', next) if next != b'.' => self.at += 1,
                (b'-' | b'+', b'0'..=b'9') if after_e => self.at += 1,
                _ => return Kind::Number,
            }
        }
    }

    fn stray_character(&mut self) {
        let start = self.at;
        let stray = self.rest().chars().next().unwrap_or_default();
        self.at += stray.len_utf8();
        let shown = match stray {
            '!'..='~' => format!("`{stray}`"),
            _ => format!("U+{:04X}", u32::from(stray)),
        };
        let error = self.error(start, format!("the character {shown} has no meaning here"));
        let error = match stray {
            ';' => error.help("put each statement on a line of its own"),
            '“' | '”' | '‘' | '’' | '`' => {
                error.help("write strings between straight `\"` quotes")
            }
            '@' => error.help("an opaque type's name starts with a capital, as in `@Age`"),
            _ if stray.is_whitespace() => error.help("use an ordinary space"),
            _ => error,
        };
        self.invalid(start, error);
    }
}
