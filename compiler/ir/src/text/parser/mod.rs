//! The grammar of IR text, by recursive descent.

mod cursor;
mod types;

use coil_source::{Diagnostic, FileId, Span};

use super::lexer::{LITERAL_WORDS, TYPE_WORDS, Token, tokens};
use super::syntax::{
    Action, Block, Brackets, Edge, End, File, Function, Inst, Labelled, Name, Term, TermKind, Type,
    TypeNode,
};
use super::{HEADER, LISTING, Parsed, VERSION};
use crate::Location;

pub(super) fn parse(file: FileId, text: &str) -> Parsed<File> {
    let start = header(file, text)?;
    let mut parser = Parser { tokens: tokens(file, text, start)?, ..Parser::default() };
    let mut parsed = File::default();
    while *parser.peek(0) != Token::End {
        parser.declaration(&mut parsed)?;
    }
    Ok(parsed)
}

/// A type by itself, as the command line gives one.
pub(super) fn parse_type(file: FileId, text: &str) -> Parsed<Type> {
    let mut parser = Parser { tokens: tokens(file, text, 0)?, ..Parser::default() };
    let ty = parser.ty()?;
    if *parser.peek(0) == Token::End { Ok(ty) } else { Err(parser.expected("the end of the type")) }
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

impl Parser<'_> {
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
}
