//! Lexes strings and characters.
//!
//! `"a${x}b"` becomes the tokens `"`, `a`, `${`, `x`, `}`, `b`, `"`. An interpolation waits on the
//! lexer's stack of open brackets, so nesting takes no recursion.

use coil_source::Diagnostic;

use super::lexer::Lexer;
use super::token::{Bracket, Kind};

const BLOCK_QUOTES: &str = "\"\"\"";

/// The start of a string that is being read.
#[derive(Clone, Copy)]
pub(super) struct Quotes {
    token: usize,
    /// For a `"""` string, its column: so many spaces are dropped from each of its lines.
    margin: Option<usize>,
}

impl Lexer<'_> {
    pub(super) fn string(&mut self) {
        let start = self.at;
        let margin = self.rest().starts_with(BLOCK_QUOTES).then(|| start - self.line_start);
        self.at += if margin.is_some() { BLOCK_QUOTES.len() } else { 1 };
        let token = self.push(Kind::Open(Bracket::Quote), start);
        if let Some(margin) = margin
            && self.rest().starts_with('\n')
        {
            self.next_line(margin);
        }
        self.string_contents(Quotes { token, margin });
    }

    /// Reads up to the closing quotes or the next interpolation.
    pub(super) fn string_contents(&mut self, quotes: Quotes) {
        let (first, mut text) = (self.at, String::new());
        let closer = if quotes.margin.is_some() { BLOCK_QUOTES } else { "\"" };
        loop {
            let plain = self.at;
            self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'$' | b'\n'));
            text.push_str(&self.text[plain..self.at]);
            let start = self.at;
            match (self.rest().as_bytes(), quotes.margin) {
                (rest, _) if rest.starts_with(closer.as_bytes()) => {
                    self.push_text(text, first);
                    self.at += closer.len();
                    return self.pair(quotes.token, Bracket::Quote, start);
                }
                (&[b'$', opener @ (b'{' | b'('), ..], _) => {
                    self.push_text(text, first);
                    self.at += 2;
                    let closer = if opener == b'{' { b'}' } else { b')' };
                    return self.open(Bracket::Interpolation, start, closer, Some(quotes));
                }
                ([b'\\', ..], _) => match self.escape() {
                    Ok(character) => text.push(character),
                    Err(error) => self.invalid(start, *error),
                },
                ([b'\n', ..], Some(margin)) => {
                    self.next_line(margin);
                    if !self.rest().starts_with(BLOCK_QUOTES) {
                        text.push('\n');
                    }
                }
                ([] | [b'\n', ..], _) => return self.abandon_interpolations(),
                (&[other, ..], _) => {
                    text.push(char::from(other));
                    self.at += 1;
                }
            }
        }
    }

    pub(super) fn character(&mut self) {
        let start = self.at;
        self.at += 1;
        let character = match self.rest().chars().next() {
            Some('\\') => match self.escape() {
                Ok(character) => Some(character),
                Err(error) => return self.invalid(start, *error),
            },
            None | Some('\'' | '\n') => None,
            Some(character) => {
                self.at += character.len_utf8();
                Some(character)
            }
        };
        let contents_end = self.at;
        self.skip_while(|byte| byte != b'\'' && byte != b'\n');
        let closed = self.rest().starts_with('\'');
        let alone = closed && self.at == contents_end;
        self.at += usize::from(closed);
        match character {
            Some(character) if alone => drop(self.push(Kind::Char(character), start)),
            _ => {
                let error = self.error(start, "single quotes hold exactly one character");
                self.invalid(start, error.help("write a string between double quotes"));
            }
        }
    }

    fn push_text(&mut self, text: String, start: usize) {
        if !text.is_empty() {
            self.push(Kind::Text(self.out.texts.len() as u32), start);
            self.out.texts.push(text);
        }
    }

    /// After a string with no end, the next lines are code, not the rest of an interpolation.
    fn abandon_interpolations(&mut self) {
        while self.open.pop_if(|open| open.within.is_some()).is_some() {}
    }

    /// Steps over a line end in a `"""` string, and the margin after it.
    fn next_line(&mut self, margin: usize) {
        self.at += 1;
        (self.line_start, self.indent) = (self.at, margin);
        let spaces = self.rest().bytes().take(margin).take_while(|&byte| byte == b' ').count();
        self.at += spaces;
        if spaces < margin && !self.rest().is_empty() && !self.rest().starts_with('\n') {
            let error =
                self.error(self.at, "this line starts left of the string's opening `\"\"\"`");
            let help = "put the `\"\"\"` on a line of its own, and indent the text as far";
            self.invalid(self.at, error.help(help));
        }
    }

    fn escape(&mut self) -> Result<char, Box<Diagnostic>> {
        let start = self.at;
        self.at += 1;
        let letter = self.rest().chars().next().filter(|&letter| letter != '\n');
        self.at += letter.map_or(0, char::len_utf8);
        let error = match letter {
            Some('n') => return Ok('\n'),
            Some('r') => return Ok('\r'),
            Some('t') => return Ok('\t'),
            Some(same @ ('\\' | '"' | '\'' | '$')) => return Ok(same),
            Some('u') => match self.code_point() {
                Some(character) => return Ok(character),
                None => self
                    .error(start, "this is not a Unicode scalar value")
                    .help(r"write it in hexadecimal, as in `\u(E9)`, up to 10FFFF and outside D800 to DFFF"),
            },
            Some('(') => self.error(start, "unknown escape").help("interpolate with `${...}`"),
            _ => self
                .error(start, "unknown escape")
                .help(r#"the escapes are \n, \r, \t, \\, \", \', \$ and \u(...)"#),
        };
        Err(Box::new(error))
    }

    fn code_point(&mut self) -> Option<char> {
        self.rest().strip_prefix('(')?;
        self.at += 1;
        let start = self.at;
        self.skip_while(|byte| byte.is_ascii_hexdigit());
        let digits = &self.text[start..self.at];
        self.rest().strip_prefix(')')?;
        self.at += 1;
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    }
}
