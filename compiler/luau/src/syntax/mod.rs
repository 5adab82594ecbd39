//! From the text of one file to its part of the [`Ast`], by recursive descent.
//!
//! Names are resolved on the way (see `scopes`). After an error, `recovery` finds the next statement.

mod expressions;
pub(crate) mod lexer;
mod literals;
mod recovery;
mod scopes;
mod statements;
mod types;

use coil_source::{Diagnostic, FileId, Span};
use coil_types::Name;
use rustc_hash::FxHashSet;

use crate::ast::{Ast, ExprId, Ident, Module, ModuleId, TypeExprId};
use lexer::{Kind, Token};
use scopes::Scopes;

/// How deep blocks, expressions and types may nest. Luau itself has the same limit.
const NESTING_LIMIT: usize = 1000;

/// A file that has been added to the [`Ast`].
pub(crate) struct Parsed {
    pub module: ModuleId,
    /// Its `Require` expressions, in source order. None has its module yet.
    pub requires: Vec<ExprId>,
    /// The names after `@`, which are not checked here, as the library has some of its own.
    pub attributes: Vec<Ident>,
}

/// Adds a file to `ast`, or gives its syntax errors.
pub(crate) fn parse_module(
    ast: &mut Ast,
    file: FileId,
    text: &str,
) -> Result<Parsed, Vec<Diagnostic>> {
    let mut parser = Parser::new(ast, file, text).map_err(|error| vec![*error])?;
    let (main, aliases) = parser.chunk().map_err(|error| vec![*error])?;
    if !parser.errors.is_empty() {
        return Err(parser.errors);
    }
    parser.resolve_type_names();
    let (requires, attributes) = (parser.requires, parser.all_attributes);
    let module = ast.modules.alloc(Module { file, mode: lexer::mode(text), main, aliases });
    Ok(Parsed { module, requires, attributes })
}

/// Adds a type to `ast`, as if it were written at the end of `module`.
pub(crate) fn parse_type(
    ast: &mut Ast,
    module: ModuleId,
    file: FileId,
    text: &str,
) -> Result<TypeExprId> {
    let mut parser = Parser::new(ast, file, text)?;
    parser.reopen(module);
    let ty = parser.ty()?;
    if parser.peek() != Kind::End {
        return Err(parser.unexpected("the end of the type"));
    }
    parser.resolve_type_names();
    Ok(ty)
}

type Result<T, E = Box<Diagnostic>> = std::result::Result<T, E>;

fn error<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Box::new(Diagnostic::error(span, message)))
}

struct Parser<'a> {
    ast: &'a mut Ast,
    file: FileId,
    text: &'a str,
    /// Ends with a token of kind `End`.
    tokens: Vec<Token>,
    next: usize,
    names: FxHashSet<Name>,
    scopes: Scopes,
    requires: Vec<ExprId>,
    errors: Vec<Diagnostic>,
    /// Those of the function that comes next.
    attributes: Vec<Name>,
    all_attributes: Vec<Ident>,
    depth: usize,
    /// The greatest depth of a node in the construct being parsed.
    deepest: usize,
}

impl<'a> Parser<'a> {
    fn new(ast: &'a mut Ast, file: FileId, text: &'a str) -> Result<Self> {
        Ok(Self {
            ast,
            file,
            text,
            tokens: lexer::tokenize(file, text)?,
            next: 0,
            names: FxHashSet::default(),
            scopes: Scopes::default(),
            requires: vec![],
            errors: vec![],
            attributes: vec![],
            all_attributes: vec![],
            depth: 0,
            deepest: 0,
        })
    }

    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Kind {
        self.token(0).kind
    }

    fn text_ahead(&self, ahead: usize) -> &'a str {
        let token = self.token(ahead);
        &self.text[token.start as usize..token.end as usize]
    }

    /// Whether the next token is this keyword, word or symbol.
    fn at(&self, text: &str) -> bool {
        self.text_ahead(0) == text
    }

    /// The span of the next token.
    fn here(&self) -> Span {
        let Token { start, end, .. } = self.token(0);
        Span { file: self.file, start, end }
    }

    /// From `start` through the last token that was taken.
    fn since(&self, start: Span) -> Span {
        let end = self.tokens[self.next.saturating_sub(1)].end;
        Span { end: end.max(start.start), ..start }
    }

    fn advance(&mut self) -> Span {
        let span = self.here();
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        span
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Result<Span> {
        if self.at(text) { Ok(self.advance()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    /// Takes the `end` or the bracket that matches `opener`.
    fn close(&mut self, text: &str, opener: Span) -> Result<Span> {
        self.expect(text).map_err(|error| Box::new(error.also(opener, "to close this")))
    }

    fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let found = match self.peek() {
            Kind::End => "the end of the file".to_owned(),
            Kind::String | Kind::LongString | Kind::TextWhole | Kind::TextStart => {
                "a string".to_owned()
            }
            Kind::TextMiddle | Kind::TextEnd => "`}`".to_owned(),
            _ => format!("`{}`", self.text_ahead(0)),
        };
        let mut span = self.here();
        if self.peek() == Kind::End {
            span.start = self.tokens[self.next.saturating_sub(1)].end;
            span.end = span.start;
        }
        Box::new(Diagnostic::error(span, format!("expected {wanted}, found {found}")))
    }

    fn intern(&mut self, text: &str) -> Name {
        self.names.get(text).cloned().unwrap_or_else(|| {
            let name = Name::from(text);
            self.names.insert(name.clone());
            name
        })
    }

    fn ident(&mut self) -> Result<Ident> {
        if self.peek() != Kind::Name {
            return Err(self.unexpected("a name"));
        }
        Ok(Ident { name: self.intern(self.text_ahead(0)), span: self.advance() })
    }

    /// One or more items with commas between them.
    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses something one level further in.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let parsed = self.deepen().and_then(|()| parse(self));
        self.depth -= 1;
        self.deepest = self.deepest.max(outer);
        parsed
    }

    /// Counts a node that is put on top of what has been parsed, as in `a + b + c` or `a.b.c`.
    fn deepen(&mut self) -> Result<()> {
        self.deepest += 1;
        if self.deepest <= NESTING_LIMIT {
            return Ok(());
        }
        Err(Box::new(Diagnostic::too_deep(self.here(), NESTING_LIMIT)))
    }
}
