//! The parser's place in the tokens, and the steps that every part of the grammar uses.
//!
//! Indentation comes down to one number, the *margin*. A token that starts a line left of the
//! margin ends whatever is being read. The body after `=`, `->` or `else` sets the margin one past
//! the indentation of the line that holds that sign, and brackets set it to 0:
//!
//! ```text
//! total =                      # the margin is 1 until the next definition
//!     prices
//!     |> List.map \price ->    # the margin is 5 inside this function,
//!         price * 2
//!     |> List.sum              # so this line, at column 4, goes on with the pipeline
//! ```

use coil_source::{Diagnostic, FileId, Span};

use super::Symbols;
use super::ast::Name;
use super::lexer::lex;
use super::token::{Bracket, Kind, Token, Tokens};

/// How high a syntax tree may be. Later passes recurse over it.
pub(super) const MAX_NESTING: u32 = 5_000;

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Parser<'a> {
    file: FileId,
    source: &'a str,
    pub symbols: &'a mut Symbols,
    pub lexed: Tokens,
    /// The index of the next token.
    pub at: usize,
    pub margin: u32,
    /// The levels that enclose what is being read.
    depth: u32,
    /// The levels of the highest tree that has been read at this depth.
    height: u32,
}

impl<'a> Parser<'a> {
    pub(super) fn new(file: FileId, source: &'a str, symbols: &'a mut Symbols) -> Self {
        let lexed = lex(file, source);
        Self { file, source, symbols, lexed, at: 0, margin: 0, depth: 0, height: 0 }
    }

    pub(super) fn token_at(&self, index: usize) -> Token {
        self.lexed.tokens[index.min(self.lexed.tokens.len() - 1)]
    }

    /// The next token, wherever it stands.
    pub(super) fn token(&self) -> Token {
        self.lexed.tokens[self.at]
    }

    pub(super) fn previous(&self) -> Token {
        self.lexed.tokens[self.at.saturating_sub(1)]
    }

    /// The kind of the next token, or `End` if it is left of the margin.
    pub(super) fn peek(&self) -> Kind {
        let token = self.token();
        if token.starts_line && token.column < self.margin { Kind::End } else { token.kind }
    }

    /// Whether the next token is of this kind and touches the one before.
    pub(super) fn touches(&self, kind: Kind) -> bool {
        self.token().attached && self.token().kind == kind
    }

    /// Whether the next token is a word that is special only in some places, such as `where`.
    pub(super) fn at_word(&self, word: &str) -> bool {
        self.peek() == Kind::Lower && self.text(self.token()) == word
    }

    pub(super) fn bump(&mut self) -> Token {
        let token = self.token();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        self.at += usize::from(found);
        found
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let found = self.at_word(word);
        self.at += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<Token> {
        if self.peek() == kind { Ok(self.bump()) } else { Err(self.expected(wanted).into()) }
    }

    pub(super) fn text(&self, token: Token) -> &'a str {
        &self.source[token.start as usize..token.end as usize]
    }

    pub(super) fn span(&self, token: Token) -> Span {
        Span { file: self.file, start: token.start, end: token.end }
    }

    /// From the start of `first` to the end of the last token taken.
    pub(super) fn since(&self, first: Token) -> Span {
        Span { file: self.file, start: first.start, end: self.previous().end.max(first.start) }
    }

    /// The name that runs from `first` to the last token taken, without a leading `.` or `@`.
    pub(super) fn name_since(&mut self, first: Token) -> Name {
        let mut span = self.since(first);
        let text = &self.source[span.start as usize..span.end as usize];
        span.start += u32::from(text.starts_with('.'));
        Name { symbol: self.symbols.intern(text.trim_start_matches(['.', '@'])), span }
    }

    /// Takes the next token as a name.
    pub(super) fn bump_name(&mut self) -> Name {
        let token = self.bump();
        self.name_since(token)
    }

    pub(super) fn name(&mut self, kind: Kind, wanted: &str) -> Parsed<Name> {
        let token = self.expect(kind, wanted)?;
        Ok(self.name_since(token))
    }

    pub(super) fn with_margin<T>(&mut self, margin: u32, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.margin, margin);
        let result = read(self);
        self.margin = outer;
        result
    }

    /// Reads something one level down the tree.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.chain(|parser| {
            parser.depth += 1;
            let result = parser.check_nesting().and_then(|()| read(parser));
            parser.depth -= 1;
            parser.height += 1;
            result
        })
    }

    /// Reads a tree that grows upwards, as `a + b + c` does, with a call of `link` for each step.
    pub(super) fn chain<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let siblings = std::mem::take(&mut self.height);
        let result = read(self);
        self.height = self.height.max(siblings);
        result
    }

    pub(super) fn link(&mut self) -> Parsed<()> {
        self.height += 1;
        self.check_nesting()
    }

    fn check_nesting(&self) -> Parsed<()> {
        if self.depth + self.height <= MAX_NESTING {
            return Ok(());
        }
        Err(Diagnostic::too_deep(self.span(self.token()), MAX_NESTING as usize).into())
    }

    /// Reads what stands between the next token, an opening bracket, and its partner.
    pub(super) fn enclosed<T>(
        &mut self,
        wanted: &str,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let open = self.bump();
        if open.partner == 0 {
            return Err(self.unclosed(open).into());
        }
        self.with_margin(0, |parser| {
            let result = read(parser)?;
            if parser.at != open.partner as usize {
                let closer = parser.text(parser.token_at(open.partner as usize));
                let error = parser.expected(&format!("{wanted}`{closer}`"));
                return Err(error.also(parser.span(open), "opened here").into());
            }
            parser.bump();
            Ok(result)
        })
    }

    /// Reads items up to a closing bracket. A comma may follow the last.
    pub(super) fn separated<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !matches!(self.peek(), Kind::Close(_)) {
            items.push(item(self)?);
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        Ok(items)
    }

    /// Reads `[a, b, c]`, or the same in other brackets.
    pub(super) fn list<T>(
        &mut self,
        bracket: Bracket,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if self.peek() != Kind::Open(bracket) {
            let wanted = if bracket == Bracket::Curly { "`{`" } else { "`[`" };
            return Err(self.expected(wanted).into());
        }
        self.enclosed("`,` or ", |parser| parser.separated(item))
    }

    /// Blames a bad token on the same line if there is one, since it may have hidden the partner.
    fn unclosed(&self, open: Token) -> Diagnostic {
        let line = self.lexed.tokens[self.at..].iter().take_while(|token| !token.starts_line);
        let mut culprit = open;
        for token in line {
            match token.kind {
                Kind::Invalid(index) => return self.lexed.errors[index as usize].clone(),
                Kind::Open(_)
                    if token.partner == 0 && culprit.kind != Kind::Open(Bracket::Interpolation) =>
                {
                    culprit = *token;
                }
                _ => {}
            }
        }
        let message = match culprit.kind {
            Kind::Open(Bracket::Quote) => "this string is never closed".to_owned(),
            _ => format!("this `{}` is never closed", self.text(culprit)),
        };
        Diagnostic::error(self.span(culprit), message)
    }

    /// The error for a next token that is not `wanted`.
    pub(super) fn expected(&self, wanted: &str) -> Diagnostic {
        let token = self.token();
        if let Kind::Invalid(index) = token.kind {
            return self.lexed.errors[index as usize].clone();
        }
        if self.peek() == Kind::End {
            let last = self.previous();
            let error = Diagnostic::error(self.span(last), format!("expected {wanted} after this"));
            return match token.kind {
                Kind::End => error.label("the file ends here"),
                _ => error.also(self.span(token), "this is not indented enough to be part of it"),
            };
        }
        let message = format!("expected {wanted}, found `{}`", self.text(token));
        let error = Diagnostic::error(self.span(token), message);
        match self.hint(token) {
            Some(hint) => error.help(hint),
            None => error,
        }
    }

    fn line_is_deeper(&self, token: Token) -> bool {
        let mut line_starts = self.lexed.tokens[..self.at].iter().rev().filter(|it| it.starts_line);
        line_starts.nth(1).is_some_and(|above| above.indent < token.indent)
    }

    /// The usual reason for which a token is out of place.
    fn hint(&self, token: Token) -> Option<&'static str> {
        let next = self.token_at(self.at + 1).kind;
        Some(match self.text(token) {
            "<-" => "backpassing is no longer part of Roc; use `?` or pass a function",
            "->" => "branches follow `when ... is`, and all start in the same column",
            "=>" => "`=>` belongs in the type of an effectful function; branches use `->`",
            "=" if token.attached && self.text(self.previous()) == "/" => "\"not equal\" is `!=`",
            "=" if token.attached && matches!(self.previous().kind, Kind::Operator(_)) => {
                "a value never changes, so give the new one a name of its own"
            }
            "=" if self.line_is_deeper(token) => {
                "start this definition in the column of the one above; to compare, write `==`"
            }
            "=" => "a definition starts a line of its own; to compare, write `==`",
            "||" => "a function takes at least one argument, so write `|{}|` for none",
            "//" => "comments start with `#`",
            "+" if self.previous().kind == token.kind => "join with `Str.concat` or `List.concat`",
            word if Kind::keyword(word).is_some() && matches!(next, Kind::Equals | Kind::Colon) => {
                "this word is reserved, so it cannot be a name"
            }
            _ => return None,
        })
    }
}
