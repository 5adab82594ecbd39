//! Steps through the tokens: names, marks and lists in brackets.

use coil_source::{Diagnostic, Span};

use super::Parser;
use crate::text::Parsed;
use crate::text::lexer::Token;
use crate::text::syntax::Name;

/// How deep brackets may nest. Deeper types and constants are written with names for their parts.
const MAX_NESTING: usize = 200;

impl<'a> Parser<'a> {
    pub(super) fn name(&mut self) -> Parsed<Name> {
        match self.peek(0) {
            Token::Word(word) => Ok(self.take_name((*word).into())),
            Token::Quoted(name) => Ok(self.take_name(name.clone())),
            _ => Err(self.expected("a name")),
        }
    }

    /// A name that is being declared, where a use of one of `keywords` would mean something else.
    pub(super) fn new_name(&mut self, keywords: &[&str]) -> Parsed<Name> {
        match self.peek(0) {
            Token::Word(word) if keywords.contains(word) => {
                let message = format!("`{word}` is a keyword here");
                Err(Diagnostic::error(self.span(), message).help(format!("write `'{word}'`")))
            }
            _ => self.name(),
        }
    }

    pub(super) fn take_name(&mut self, text: String) -> Name {
        let span = self.span();
        self.next += 1;
        Name { text, span }
    }

    pub(super) fn optional_list<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if *self.peek(0) == Token::Mark("(") { self.list("(", ")", item) } else { Ok(vec![]) }
    }

    /// Items in brackets, with commas between them and perhaps after the last.
    pub(super) fn list<T>(
        &mut self,
        open: &str,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = self.after(open, |_| Ok(vec![]))?;
        while !self.mark(close) {
            items.push(self.nested(&mut item)?);
            if !self.mark(",") && *self.peek(0) != Token::Mark(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    pub(super) fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
            return Err(
                Diagnostic::error(self.span(), message).help("give names to the inner parts")
            );
        }
        self.depth += 1;
        let parsed = inner(self);
        self.depth -= 1;
        parsed
    }

    pub(super) fn after<T>(
        &mut self,
        mark: &str,
        rest: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.mark(mark) { rest(self) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    pub(super) fn mark(&mut self, mark: &str) -> bool {
        self.skip(&Token::Mark(mark))
    }

    pub(super) fn word(&mut self, word: &str) -> bool {
        self.skip(&Token::Word(word))
    }

    fn skip(&mut self, token: &Token<'_>) -> bool {
        let found = self.peek(0) == token;
        self.next += usize::from(found);
        found
    }

    pub(super) fn peek(&self, ahead: usize) -> &Token<'a> {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)].0
    }

    pub(super) fn span(&self) -> Span {
        self.tokens[self.next].1
    }

    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next - 1].1)
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek(0) {
            Token::Word(text) | Token::Number(text) | Token::Mark(text) => format!("`{text}`"),
            Token::Quoted(name) => format!("the name `{name}`"),
            Token::Bytes(_) => "a string".into(),
            Token::End => "the end of the text".into(),
        };
        Diagnostic::error(self.span(), format!("expected {what}, found {found}"))
    }
}
