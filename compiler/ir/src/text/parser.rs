//! The grammar of IR text, by recursive descent.

use coil_source::{Diagnostic, FileId, Span};
use coil_types::{Field, Int, Shape, Variant};
use rustc_hash::FxHashSet;

use super::lexer::{LITERAL_WORDS, TYPE_WORDS, Token, tokens};
use super::syntax::{
    Action, Block, Brackets, Edge, End, File, Function, Inst, Labelled, Name, Term, TermKind, Type,
    TypeNode,
};
use super::{HEADER, LISTING, Parsed, VERSION};
use crate::Location;

/// How deep brackets may nest. Deeper types and constants are written with names for their parts.
const MAX_NESTING: usize = 200;

pub(super) fn parse(file: FileId, text: &str) -> Parsed<File> {
    let start = header(file, text)?;
    let mut parser = Parser { tokens: tokens(file, text, start)?, ..Parser::default() };
    let mut parsed = File::default();
    while *parser.peek(0) != Token::End {
        parser.declaration(&mut parsed)?;
    }
    Ok(parsed)
}

/// Where the text goes on after its header, which only comments may precede.
fn header(file: FileId, text: &str) -> Parsed<usize> {
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let content = line.split('#').next().unwrap_or_default().trim();
        let span = Span::new(file, start, start + line.trim_end().len());
        match content.split_whitespace().collect::<Vec<_>>()[..] {
            [] => start += line.len(),
            [HEADER, VERSION] => return Ok(start + line.len()),
            [HEADER, LISTING] => {
                let message = "this is a listing from `--emit memory`, which is for reading only";
                return Err(Diagnostic::error(span, message)
                    .help("`--emit ir` and `--emit opt` write text that coil reads back"));
            }
            [HEADER, other] => {
                let message = format!(
                    "this is version {other} of IR text, and this coil reads version {VERSION}"
                );
                return Err(Diagnostic::error(span, message).help("a newer coil may read it"));
            }
            _ => break,
        }
    }
    let message = format!("IR text must start with the line `{HEADER} {VERSION}`");
    Err(Diagnostic::error(Span::new(file, start, start), message))
}

#[derive(Default)]
struct Parser<'a> {
    tokens: Vec<(Token<'a>, Span)>,
    next: usize,
    depth: usize,
    /// The nodes of the type that is being read.
    type_nodes: Vec<TypeNode>,
}

impl<'a> Parser<'a> {
    fn declaration(&mut self, file: &mut File) -> Parsed<()> {
        let span = self.span();
        let twice = |what| Diagnostic::error(span, format!("`{what}` is declared twice"));
        if self.word("fn") {
            file.functions.push(self.function()?);
        } else if self.word("type") {
            file.types.push((self.new_name(&TYPE_WORDS)?, self.after("=", Self::ty)?));
        } else if self.word("extern") {
            file.externs.push((
                self.name()?,
                self.list("(", ")", Self::ty)?,
                self.after("->", Self::ty)?,
            ));
        } else if self.word("global") {
            file.globals.push(self.typed_name()?);
        } else if self.word("const") {
            let (name, ty) = self.typed_name()?;
            file.constants.push((name, ty, self.after("=", Self::data)?));
        } else if self.word("export") {
            let symbol = self.name()?;
            let function = if self.mark("=") { self.name()? } else { symbol.clone() };
            file.exports.push((symbol, function));
        } else if self.word("test") {
            file.tests.push((self.name()?, self.location()?));
        } else if self.word("entry") {
            file.entry.replace(self.name()?).map_or(Ok(()), |_| Err(twice("entry")))?;
        } else if self.word("files") {
            file.files
                .replace(self.list("[", "]", Self::path)?)
                .map_or(Ok(()), |_| Err(twice("files")))?;
        } else {
            return Err(self.expected("a declaration").note(
                "those start with `type`, `extern`, `global`, `const`, `fn`, `entry`, `export`, `test` or `files`",
            ));
        }
        Ok(())
    }

    fn path(&mut self) -> Parsed<String> {
        let Token::Bytes(bytes) = self.peek(0) else {
            return Err(self.expected("a path in double quotes"));
        };
        let path = String::from_utf8_lossy(bytes).into();
        self.next += 1;
        Ok(path)
    }

    fn ty(&mut self) -> Parsed<Type> {
        self.type_node()?;
        Ok(Type(std::mem::take(&mut self.type_nodes)))
    }

    fn add(&mut self, node: TypeNode) -> usize {
        self.type_nodes.push(node);
        self.type_nodes.len() - 1
    }

    fn type_node(&mut self) -> Parsed<usize> {
        let shape = match *self.peek(0) {
            Token::Mark("{") => Shape::Record(self.fields()?),
            Token::Mark("(") => Shape::Tuple(self.list("(", ")", Self::type_node)?),
            Token::Mark("[") => {
                let payload = |parser: &mut Self| parser.optional_list(Self::type_node);
                let variants = self.distinct("[", "]", payload)?.into_iter();
                Shape::Tagged(
                    variants
                        .map(|(name, payload)| Variant { name: name.into(), payload })
                        .collect(),
                )
            }
            Token::Word(word) => {
                let name = self.name()?;
                match word {
                    "Bool" => Shape::Bool,
                    "Str" => Shape::Str,
                    "F32" => Shape::F32,
                    "F64" => Shape::F64,
                    "List" => Shape::List(self.type_argument()?),
                    "Box" => Shape::Box(self.type_argument()?),
                    "Ref" => Shape::Ref(self.fields()?),
                    "fn" => Shape::Function {
                        params: self.list("(", ")", Self::type_node)?,
                        result: self.after("->", |parser| parser.nested(Self::type_node))?,
                    },
                    _ => match Int::ALL.into_iter().find(|int| format!("{int:?}") == word) {
                        Some(int) => Shape::Int(int),
                        None => return Ok(self.add(TypeNode::Named(name))),
                    },
                }
            }
            Token::Quoted(_) => return self.name().map(|name| self.add(TypeNode::Named(name))),
            _ => return Err(self.expected("a type")),
        };
        Ok(self.add(TypeNode::Shape(shape)))
    }

    fn type_argument(&mut self) -> Parsed<usize> {
        let ty = self.after("(", |parser| parser.nested(Self::type_node))?;
        self.after(")", |_| Ok(ty))
    }

    fn fields(&mut self) -> Parsed<Vec<Field<usize>>> {
        let fields = self.distinct("{", "}", |parser| parser.after(":", Self::type_node))?;
        Ok(fields.into_iter().map(|(name, ty)| Field { name: name.into(), ty }).collect())
    }

    /// A list of items that each start with a name of their own.
    fn distinct<T>(
        &mut self,
        open: &str,
        close: &str,
        rest: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<(String, T)>> {
        let mut seen = FxHashSet::default();
        self.list(open, close, |parser| {
            let Name { text, span } = parser.name()?;
            if !seen.insert(text.clone()) {
                return Err(Diagnostic::error(span, format!("this type has `{text}` twice")));
            }
            Ok((text, rest(parser)?))
        })
    }

    fn typed_name(&mut self) -> Parsed<(Name, Type)> {
        Ok((self.name()?, self.after(":", Self::ty)?))
    }

    fn param(&mut self) -> Parsed<(Name, Type)> {
        Ok((self.new_name(&LITERAL_WORDS)?, self.after(":", Self::ty)?))
    }

    fn function(&mut self) -> Parsed<Function> {
        let (name, params) = (self.name()?, self.list("(", ")", Self::param)?);
        let result = self.after("->", Self::ty)?;
        let (is_cold, location) = (self.word("cold"), self.location()?);
        let mut blocks = vec![self.after("{", |parser| parser.block(name.clone(), params))?];
        while !self.mark("}") {
            let label = self.name().map_err(|_| self.expected("the label of a block, or `}`"))?;
            let params = self.optional_list(Self::param)?;
            blocks.push(self.after(":", |parser| parser.block(label, params))?);
        }
        Ok(Function { name, result, is_cold, location, blocks })
    }

    fn block(&mut self, name: Name, params: Vec<(Name, Type)>) -> Parsed<Block> {
        let mut insts = vec![];
        loop {
            let start = self.span();
            let is_assignment = matches!(self.peek(1), Token::Mark("=" | ":"));
            if !is_assignment && let Some(end) = self.terminator()? {
                let end_span = self.since(start);
                let end_location =
                    if matches!(end, End::Crash(_)) { self.location()? } else { None };
                return Ok(Block { name, params, insts, end, end_span, end_location });
            }
            insts.push(self.inst(is_assignment)?);
        }
    }

    fn inst(&mut self, is_assignment: bool) -> Parsed<Inst> {
        let start = self.span();
        let (mut name, mut ty) = (None, None);
        if is_assignment {
            name = Some(self.new_name(&LITERAL_WORDS)?);
            ty = self.mark(":").then(|| self.ty()).transpose()?;
            self.after("=", |_| Ok(())).map_err(|error| {
                error.note("a block must end, with `jump` for one, before the label of the next")
            })?;
        }
        let action = match self.peek(0) {
            Token::Word("constant") => {
                self.next += 1;
                Action::Constant(self.data()?)
            }
            Token::Word(word) if !LITERAL_WORDS.contains(word) => self.operation()?,
            _ if is_assignment => Action::Literal(self.operand()?),
            _ => return Err(self.expected("an instruction, or a terminator such as `return`")),
        };
        Ok(Inst { name, ty, action, span: self.since(start), location: self.location()? })
    }

    fn operation(&mut self) -> Parsed<Action> {
        let (mnemonic, mut immediates) = (self.name()?, vec![]);
        while immediates.len() < 2 && *self.peek(0) != Token::Mark("(") {
            immediates.push(match *self.peek(0) {
                Token::Number(digits) => self.take_name(digits.into()),
                _ => self.name().map_err(|_| self.expected("operands in brackets"))?,
            });
        }
        let operands = self.list("(", ")", |parser| parser.labelled(Self::operand))?;
        Ok(Action::Operation { mnemonic, immediates, operands })
    }

    fn terminator(&mut self) -> Parsed<Option<End>> {
        Ok(Some(if self.word("jump") {
            End::Jump(self.edge()?)
        } else if self.word("branch") {
            End::Branch(
                self.operand()?,
                [self.after(",", Self::edge)?, self.after(",", Self::edge)?],
            )
        } else if self.word("switch") {
            self.switch()?
        } else if self.word("return") {
            End::Return(self.operand()?)
        } else if self.word("crash") {
            End::Crash(self.operand()?)
        } else if self.word("unreachable") {
            End::Unreachable
        } else {
            return Ok(None);
        }))
    }

    fn switch(&mut self) -> Parsed<End> {
        let (on, mut cases, mut default) = (self.operand()?, vec![], None);
        self.list("{", "}", |parser| {
            if default.is_some() {
                return Err(parser.expected("`}` after the default case"));
            } else if parser.word("_") {
                default = Some(parser.after("=>", Self::edge)?);
            } else {
                cases.push((parser.operand()?, parser.after("=>", Self::edge)?));
            }
            Ok(())
        })?;
        Ok(End::Switch { on, cases, default })
    }

    fn edge(&mut self) -> Parsed<Edge> {
        Ok(Edge { to: self.name()?, args: self.optional_list(Self::operand)? })
    }

    fn location(&mut self) -> Parsed<Option<Location>> {
        if !matches!(self.peek(1), Token::Number(_)) || !self.word("at") {
            return Ok(None);
        }
        let number = |parser: &mut Self| match *parser.peek(0) {
            Token::Number(digits) if let Ok(number) = digits.parse() => {
                parser.next += 1;
                Ok(number)
            }
            _ => Err(parser.expected("the number of a file or a line")),
        };
        Ok(Some(Location { file: number(self)?, line: self.after(":", number)? }))
    }

    fn labelled(&mut self, term: impl Fn(&mut Self) -> Parsed<Term>) -> Parsed<Labelled> {
        if *self.peek(1) != Token::Mark(":") {
            return Ok((None, term(self)?));
        }
        Ok((Some(self.name()?), self.after(":", term)?))
    }

    fn operand(&mut self) -> Parsed<Term> {
        let start = self.span();
        let (kind, length) = match self.peek(0) {
            Token::Word(word @ ("true" | "false")) => (TermKind::Bool(*word == "true"), 1),
            Token::Number(text) | Token::Word(text @ ("nan" | "inf")) => {
                (TermKind::Number((*text).into()), 1)
            }
            Token::Bytes(bytes) => (TermKind::Bytes(bytes.clone()), 1),
            Token::Mark("{") if *self.peek(1) == Token::Mark("}") => {
                (TermKind::Parts(Brackets::Curly, vec![]), 2)
            }
            Token::Mark("@") => (TermKind::Constant(self.after("@", Self::name)?), 0),
            _ => (
                TermKind::Name(
                    self.name().map_err(|_| self.expected("a value or a literal"))?,
                    vec![],
                ),
                0,
            ),
        };
        self.next += length;
        Ok(Term { kind, span: self.since(start) })
    }

    fn data(&mut self) -> Parsed<Term> {
        let start = self.span();
        let part = |parser: &mut Self| parser.labelled(Self::data);
        let kind = match self.peek(0) {
            Token::Mark("(") => TermKind::Parts(Brackets::Round, self.list("(", ")", part)?),
            Token::Mark("[") => TermKind::Parts(Brackets::Square, self.list("[", "]", part)?),
            Token::Mark("{") => TermKind::Parts(Brackets::Curly, self.list("{", "}", part)?),
            Token::Word("fn") => {
                self.next += 1;
                TermKind::Function(self.name()?)
            }
            _ => match self.operand()?.kind {
                TermKind::Name(name, _) => TermKind::Name(name, self.optional_list(Self::data)?),
                other => other,
            },
        };
        Ok(Term { kind, span: self.since(start) })
    }

    fn name(&mut self) -> Parsed<Name> {
        match self.peek(0) {
            Token::Word(word) => Ok(self.take_name((*word).into())),
            Token::Quoted(name) => Ok(self.take_name(name.clone())),
            _ => Err(self.expected("a name")),
        }
    }

    /// A name that is being declared, where a use of one of `keywords` would mean something else.
    fn new_name(&mut self, keywords: &[&str]) -> Parsed<Name> {
        match self.peek(0) {
            Token::Word(word) if keywords.contains(word) => {
                let message = format!("`{word}` is a keyword here");
                Err(Diagnostic::error(self.span(), message).help(format!("write `'{word}'`")))
            }
            _ => self.name(),
        }
    }

    fn take_name(&mut self, text: String) -> Name {
        let span = self.span();
        self.next += 1;
        Name { text, span }
    }

    fn optional_list<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if *self.peek(0) == Token::Mark("(") { self.list("(", ")", item) } else { Ok(vec![]) }
    }

    /// Items in brackets, with commas between them and perhaps after the last.
    fn list<T>(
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

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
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

    fn after<T>(&mut self, mark: &str, rest: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.mark(mark) { rest(self) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn mark(&mut self, mark: &str) -> bool {
        self.skip(&Token::Mark(mark))
    }

    fn word(&mut self, word: &str) -> bool {
        self.skip(&Token::Word(word))
    }

    fn skip(&mut self, token: &Token<'_>) -> bool {
        let found = self.peek(0) == token;
        self.next += usize::from(found);
        found
    }

    fn peek(&self, ahead: usize) -> &Token<'a> {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)].0
    }

    fn span(&self) -> Span {
        self.tokens[self.next].1
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next - 1].1)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek(0) {
            Token::Word(text) | Token::Number(text) | Token::Mark(text) => format!("`{text}`"),
            Token::Quoted(name) => format!("the name `{name}`"),
            Token::Bytes(_) => "a string".into(),
            Token::End => "the end of the text".into(),
        };
        Diagnostic::error(self.span(), format!("expected {what}, found {found}"))
    }
}

/// A type by itself, as the command line gives one.
pub(super) fn parse_type(file: FileId, text: &str) -> Parsed<Type> {
    let mut parser = Parser { tokens: tokens(file, text, 0)?, ..Parser::default() };
    let ty = parser.ty()?;
    if *parser.peek(0) == Token::End { Ok(ty) } else { Err(parser.expected("the end of the type")) }
}
