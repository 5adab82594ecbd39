//! Definitions and the other statements, at the top level and in blocks.

use coil_source::Diagnostic;

use super::ast::{
    Annotation, Expr, ExprKind, Module, Name, Pattern, PatternKind, Statement, StatementKind,
};
use super::parser::{Parsed, Parser};
use super::token::{Bracket, Kind, Token};

/// More than these would mostly be echoes of the first, or a file that is not Roc.
const MAX_ERRORS: usize = 20;

/// What kind of statement starts here, by the sign that follows its left side.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Value,
    Annotation,
    Alias,
    Opaque,
    Ability,
    Other,
}

impl Parser<'_> {
    pub(super) fn module(&mut self) -> Result<Module, Vec<Diagnostic>> {
        let (mut statements, mut errors) = (Vec::new(), Vec::new());
        let header = self.header(&mut statements).map_err(|error| vec![*error])?;
        while self.token().kind != Kind::End && errors.len() < MAX_ERRORS {
            let start = self.at;
            match self.top_level_statement() {
                Ok(statement) => statements.push(statement),
                Err(error) => {
                    errors.push(*error);
                    self.skip_to_definition(start + 1);
                }
            }
        }
        if errors.is_empty() { Ok(Module { header, statements }) } else { Err(errors) }
    }

    /// What follows `=`, `->` or the like: an expression, or on a new line, a block.
    pub(super) fn body(&mut self) -> Parsed<Expr> {
        self.body_within(self.previous().indent + 1)
    }

    pub(super) fn body_within(&mut self, margin: u32) -> Parsed<Expr> {
        self.with_margin(margin, |parser| match parser.token().starts_line {
            true => parser.block(),
            false => parser.expr(),
        })
    }

    /// An item between brackets, which is a block if it starts with a definition.
    pub(super) fn item(&mut self) -> Parsed<Expr> {
        match self.token().starts_line && self.form() == Form::Value {
            true => self.block(),
            false => self.expr(),
        }
    }

    /// Statements, one to a line, of which the last is the result.
    pub(super) fn block(&mut self) -> Parsed<Expr> {
        let first = self.token();
        let mut statements = Vec::new();
        let last = loop {
            let statement = self.statement()?;
            if !self.token().starts_line || !self.at_statement() {
                break statement;
            }
            statements.push(statement);
        };
        match last.kind {
            StatementKind::Expr(result) if statements.is_empty() => Ok(result),
            StatementKind::Expr(result) => Ok(Expr {
                kind: ExprKind::Block(statements, result.into()),
                span: self.since(first),
            }),
            _ if !self.token().starts_line && !matches!(self.peek(), Kind::Close(_)) => {
                Err(self.expected("the end of the line").into())
            }
            _ => Err(Diagnostic::error(last.span, "this block ends without a result")
                .label("an expression must follow this, indented as far")
                .into()),
        }
    }

    fn at_statement(&self) -> bool {
        use Kind::{Close, Comma, Else, End, Is, Then};
        !matches!(self.peek(), End | Close(_) | Comma | Else | Then | Is)
    }

    fn top_level_statement(&mut self) -> Parsed<Statement> {
        let statement = self.statement()?;
        if !self.token().starts_line {
            return Err(self.expected("the end of the line").into());
        }
        let error = match &statement.kind {
            StatementKind::Expr(_) => {
                Diagnostic::error(statement.span, "this expression is in no definition")
                    .help("give it a name, or indent it under the line it belongs to")
            }
            StatementKind::Value { pattern, .. } if matches!(&pattern.kind, PatternKind::Tag(_, payload) if payload.is_empty()) => {
                Diagnostic::error(pattern.span, "the name of a value starts with a small letter")
                    .help("to define a type, write `:` for `=`")
            }
            _ => return Ok(statement),
        };
        Err(error.into())
    }

    fn skip_to_definition(&mut self, earliest: usize) {
        self.at = self.at.max(earliest);
        loop {
            let token = self.token();
            let starts = token.starts_line
                && token.column == 0
                && (matches!(token.kind, Kind::Import | Kind::Expect)
                    || self.form() != Form::Other);
            if starts || token.kind == Kind::End {
                return;
            }
            self.bump();
        }
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let first = self.token();
        let inner = first.indent + 1;
        let kind = match self.form() {
            Form::Value => self.value(None)?,
            Form::Annotation => self.annotated_value()?,
            form @ (Form::Alias | Form::Opaque | Form::Ability) => {
                let name = self.bump_name();
                self.with_margin(inner, |parser| parser.type_definition(name, form))?
            }
            Form::Other if self.eat(Kind::Import) => self.with_margin(inner, Self::import)?,
            Form::Other if self.eat(Kind::Expect) => {
                StatementKind::Expect(self.nested(Self::body)?)
            }
            Form::Other => StatementKind::Expr(self.expr()?),
        };
        Ok(Statement { kind, span: self.since(first) })
    }

    /// Looks past what could be a pattern, jumping over brackets.
    fn form(&self) -> Form {
        let first = self.token();
        if !self.peek().starts_pattern() {
            return Form::Other;
        }
        let is_type = first.kind == Kind::Upper;
        let (mut index, mut token) = (self.at, first);
        loop {
            index = index.max(token.partner as usize) + 1;
            token = self.token_at(index);
            match token.kind {
                Kind::Equals => return Form::Value,
                Kind::Colon if is_type => return Form::Alias,
                Kind::Colon => return Form::Annotation,
                Kind::ColonEquals if is_type => return Form::Opaque,
                _ if token.starts_line && token.column <= first.indent => return Form::Other,
                Kind::Lower if is_type && self.text(token) == "implements" => return Form::Ability,
                // After a call, a new line is an argument or a misplaced statement.
                _ if token.starts_line && !is_type => return Form::Other,
                kind if kind.starts_pattern() || kind == Kind::As => {}
                _ => return Form::Other,
            }
        }
    }

    fn value(&mut self, annotation: Option<Annotation>) -> Parsed<StatementKind> {
        let first = self.token();
        let pattern = self.pattern()?;
        if first.kind == Kind::Lower && self.peek().starts_pattern() {
            return Err(self.words_before_equals(first).into());
        }
        self.expect(Kind::Equals, "`=`")?;
        // As in Roc, a lone expression may stand right below the name.
        let next = self.token();
        let is_below = next.starts_line && next.column == first.indent;
        if is_below && next.kind.starts_pattern() && self.form() == Form::Other {
            self.lexed.tokens[self.at].starts_line = false;
        }
        let body = self.nested(|parser| parser.body_within(first.indent + 1))?;
        Ok(StatementKind::Value { pattern, annotation, body })
    }

    fn words_before_equals(&self, first: Token) -> Diagnostic {
        let word = self.text(first);
        let help = match word {
            "let" | "var" | "const" | "def" | "fn" => "write `name = value`",
            "type" | "alias" => {
                "write `Name : ...` for an alias, or `Name := ...` for an opaque type"
            }
            _ => {
                let message = "parameters cannot stand before `=`";
                let error = Diagnostic::error(self.span(self.token()), message);
                return error.help(format!("write `{word} = |a, b| ...`"));
            }
        };
        Diagnostic::error(self.span(first), format!("a definition needs no `{word}`")).help(help)
    }

    fn annotated_value(&mut self) -> Parsed<StatementKind> {
        let first = self.token();
        let pattern = self.pattern()?;
        self.expect(Kind::Colon, "`:`")?;
        let annotation = self.with_margin(first.indent + 1, Self::annotation)?;
        let next = self.token();
        let defined = next.starts_line && self.form() == Form::Value;
        match pattern {
            Pattern { kind: PatternKind::Bind(symbol), span } => {
                if defined && self.text(next) == self.text(first) {
                    return self.value(Some(annotation));
                }
                if defined && self.on_next_line(next) {
                    let message =
                        "this definition and the annotation above it have different names";
                    return Err(Diagnostic::error(self.span(next), message).also(span, "").into());
                }
                Ok(StatementKind::Declaration { name: Name { symbol, span }, annotation })
            }
            _ if defined => self.value(Some(annotation)),
            _ => Err(self.expected("a definition for the annotation").into()),
        }
    }

    fn on_next_line(&self, next: Token) -> bool {
        let gap = Token { start: self.previous().end, end: next.start, ..next };
        self.text(gap).matches('\n').count() == 1
    }

    fn type_definition(&mut self, name: Name, form: Form) -> Parsed<StatementKind> {
        if form == Form::Ability {
            if !self.eat_word("implements") {
                return Err(self
                    .expected("`implements`")
                    .note("an ability has no parameters")
                    .into());
            }
            return Ok(StatementKind::Ability { name, members: self.ability_members()? });
        }
        let parameters = self.type_parameters();
        let sign = if form == Form::Alias { Kind::Colon } else { Kind::ColonEquals };
        if self.touches(Kind::Open(Bracket::Round)) {
            let help = "parameters follow the name with spaces, as in `Pair a b : (a, b)`";
            return Err(self.expected("a type variable").help(help).into());
        }
        self.expect(sign, "a type variable")?;
        let body = self.annotation()?;
        if form == Form::Alias {
            return Ok(StatementKind::Alias { name, parameters, body });
        }
        let implements = match self.eat_word("implements") {
            true => self.list(Bracket::Square, Self::implementation)?,
            false => Vec::new(),
        };
        Ok(StatementKind::Opaque { name, parameters, body, implements })
    }

    fn ability_members(&mut self) -> Parsed<Vec<(Name, Annotation)>> {
        let mut members = Vec::new();
        while members.is_empty() || self.peek() != Kind::End {
            let margin = self.token().indent + 1;
            let name = self.name(Kind::Lower, "a member of the ability")?;
            self.expect(Kind::Colon, "`:` and the member's type")?;
            members.push((name, self.with_margin(margin, Self::annotation)?));
        }
        Ok(members)
    }
}
