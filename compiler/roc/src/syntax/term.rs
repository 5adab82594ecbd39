//! The operands of expressions: names, literals and collections, with their prefixes and suffixes.

use coil_source::{Diagnostic, Span};

use super::ast::{Expr, ExprKind, Member, Name, Number, Path, Segment};
use super::expr::call;
use super::number;
use super::parser::{Parsed, Parser};
use super::token::{Bracket, Kind};

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let first = parser.token();
            let kind = match parser.peek() {
                Kind::MINUS if !parser.at_negative_number() => {
                    parser.bump();
                    ExprKind::Negate(parser.term()?.into())
                }
                Kind::Bang => {
                    parser.bump();
                    ExprKind::Not(parser.term()?.into())
                }
                Kind::Bar | Kind::Backslash => parser.lambda()?,
                Kind::If => parser.conditional()?,
                Kind::When => parser.when()?,
                Kind::Return => {
                    parser.bump();
                    ExprKind::Return(parser.body()?.into())
                }
                _ => return parser.suffixed(),
            };
            Ok(Expr { kind, span: parser.since(first) })
        })
    }

    pub(super) fn at_negative_number(&self) -> bool {
        let next = self.token_at(self.at + 1);
        self.peek() == Kind::MINUS && next.kind == Kind::Number && next.attached
    }

    pub(super) fn number(&mut self) -> Parsed<Number> {
        let first = self.token();
        let negative = self.eat(Kind::MINUS);
        let digits = self.bump();
        number::read(self.text(digits), negative)
            .map_err(|message| Diagnostic::error(self.since(first), message).into())
    }

    /// A string in a place where nothing can be computed.
    pub(super) fn plain_string(&mut self) -> Parsed<(String, Span)> {
        let first = self.token();
        if self.peek() != Kind::Open(Bracket::Quote) {
            return Err(self.expected("a string").into());
        }
        match self.string()? {
            ExprKind::Str(text) => Ok((text, self.since(first))),
            _ => {
                Err(Diagnostic::error(self.since(first), "this string cannot be interpolated")
                    .into())
            }
        }
    }

    /// `Name`, `Module.Name` or `Module.name`. The next token is capitalized.
    pub(super) fn capitalized_path(&mut self) -> Path {
        let first = self.bump();
        let dotted = |parser: &Self, index| {
            let token = parser.token_at(index);
            token.attached && matches!(token.kind, Kind::DotUpper | Kind::DotLower)
        };
        while self.touches(Kind::DotUpper) && dotted(self, self.at + 1) {
            self.bump();
        }
        let name = self.name_since(first);
        match dotted(self, self.at) {
            true => Path { module: Some(name), name: self.bump_name() },
            false => Path { module: None, name },
        }
    }

    /// An atom, then any of `(arguments)`, `.field`, `.0` and `?`, each touching the one before.
    fn suffixed(&mut self) -> Parsed<Expr> {
        let first = self.token();
        let mut expr = self.atom()?;
        while self.token().attached {
            let kind = match self.token().kind {
                Kind::Open(Bracket::Round) => {
                    let arguments = self.list(Bracket::Round, Self::item)?;
                    call(expr, arguments, self.since(first)).kind
                }
                Kind::DotLower | Kind::DotIndex => ExprKind::Access(expr.into(), self.member()?),
                Kind::QUESTION => {
                    self.bump();
                    ExprKind::Try(expr.into())
                }
                _ => break,
            };
            // The first suffix shares the level of its term, so `f(f(x))` nests as `[[x]]` does.
            expr = Expr { kind, span: self.since(first) };
            if self.token().attached && !matches!(self.peek(), Kind::Close(_) | Kind::Comma) {
                self.link()?;
            }
        }
        Ok(expr)
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let first = self.token();
        let kind = match self.peek() {
            Kind::Open(Bracket::Round) => return self.parenthesized(),
            Kind::Open(Bracket::Square) => ExprKind::List(self.list(Bracket::Square, Self::item)?),
            Kind::Open(Bracket::Curly) => self.enclosed("`,` or ", Self::record)?,
            Kind::Open(Bracket::Quote) => self.string()?,
            Kind::Number | Kind::MINUS => ExprKind::Number(self.number()?),
            Kind::Char(character) => {
                self.bump();
                ExprKind::Char(character)
            }
            Kind::Lower => self.variable_or_try()?,
            Kind::Upper => self.tag_or_qualified()?,
            Kind::Opaque => ExprKind::Opaque(self.bump_name().symbol),
            Kind::DotLower | Kind::DotIndex => ExprKind::Accessor(self.member()?),
            Kind::Ampersand if self.token_at(self.at + 1).attached => {
                self.bump();
                ExprKind::Updater(self.name(Kind::Lower, "the name of a field")?)
            }
            Kind::Crash => ExprKind::Crash(self.keyword_argument()?),
            Kind::Dbg => ExprKind::Dbg(self.keyword_argument()?),
            Kind::Ignored if self.token_at(self.at + 1).kind == Kind::BackArrow => {
                self.bump();
                return Err(self.expected("`=`").into());
            }
            Kind::Ignored if self.token_at(self.at + 1).kind == Kind::Arrow => {
                let error = Diagnostic::error(self.span(first), "this branch is out of line");
                return Err(error.help("start all branches of a `when` in the same column").into());
            }
            Kind::Ignored => {
                let message =
                    format!("`{}` ignores a value, so it cannot be read", self.text(first));
                let error = Diagnostic::error(self.span(first), message);
                return Err(error.help("use a name that does not start with `_`").into());
            }
            _ => return Err(self.expected("an expression").into()),
        };
        Ok(Expr { kind, span: self.since(first) })
    }

    fn variable_or_try(&mut self) -> Parsed<ExprKind> {
        let token = self.bump();
        if self.text(token) == "try" && self.at_argument(token.indent) {
            return Ok(ExprKind::Try(self.tried(token.indent)?.into()));
        }
        Ok(ExprKind::Variable(Path { module: None, name: self.name_since(token) }))
    }

    fn tag_or_qualified(&mut self) -> Parsed<ExprKind> {
        let path = self.capitalized_path();
        match path.module {
            None => Ok(ExprKind::Tag(path.name.symbol)),
            Some(_) if self.previous().kind == Kind::DotLower => Ok(ExprKind::Variable(path)),
            Some(module) => {
                let error =
                    Diagnostic::error(module.span.to(path.name.span), "a tag belongs to no module");
                Err(error.help(format!("write `{}` alone", &self.symbols[path.name.symbol])).into())
            }
        }
    }

    /// The one argument of `crash` or `dbg`.
    fn keyword_argument(&mut self) -> Parsed<Box<Expr>> {
        let keyword = self.bump();
        if !self.touches(Kind::Open(Bracket::Round)) {
            return Ok(self.application(keyword.indent)?.into());
        }
        match <[Expr; 1]>::try_from(self.list(Bracket::Round, Self::item)?) {
            Ok([argument]) => Ok(argument.into()),
            Err(_) => {
                let message = format!("`{}` takes one argument", self.text(keyword));
                Err(Diagnostic::error(self.since(keyword), message).into())
            }
        }
    }

    fn member(&mut self) -> Parsed<Member> {
        if self.token().kind == Kind::DotLower {
            return Ok(Member::Field(self.bump_name()));
        }
        let token = self.bump();
        let index = self.text(token)[1..].parse::<u16>().map_err(|_| {
            Diagnostic::error(self.span(token), "a tuple's index is a number from 0 to 65535")
        })?;
        Ok(Member::Index(index.into()))
    }

    fn parenthesized(&mut self) -> Parsed<Expr> {
        let first = self.token();
        match <[Expr; 1]>::try_from(self.list(Bracket::Round, Self::block)?) {
            Ok([inner]) => Ok(inner),
            Err(items) if items.is_empty() => Err(self.empty_parentheses(self.since(first))),
            Err(items) => Ok(Expr { kind: ExprKind::Tuple(items), span: self.since(first) }),
        }
    }

    pub(super) fn empty_parentheses(&self, span: Span) -> Box<Diagnostic> {
        Diagnostic::error(span, "there is nothing in these parentheses")
            .help("Roc's empty value is `{}`")
            .into()
    }

    fn string(&mut self) -> Parsed<ExprKind> {
        let mut segments = Vec::new();
        self.enclosed("", |parser| {
            loop {
                segments.push(match parser.peek() {
                    Kind::Text(index) => {
                        parser.bump();
                        Segment::Text(std::mem::take(&mut parser.lexed.texts[index as usize]))
                    }
                    Kind::Open(Bracket::Interpolation) => {
                        Segment::Expr(parser.enclosed("", Self::expr)?)
                    }
                    _ => return Ok(()),
                });
            }
        })?;
        Ok(match segments.as_mut_slice() {
            [] => ExprKind::Str(String::new()),
            [Segment::Text(text)] => ExprKind::Str(std::mem::take(text)),
            _ => ExprKind::Interpolation(segments),
        })
    }

    /// What stands between the braces of a record, an update or a builder.
    fn record(&mut self) -> Parsed<ExprKind> {
        let dots = self.lexed.tokens.iter().skip(self.at + 1).take_while(|token| {
            matches!(token.kind, Kind::DotLower | Kind::DotUpper | Kind::DotIndex)
        });
        let sign = self.token_at(self.at + 1 + dots.count()).kind;
        let named = matches!(self.peek(), Kind::Lower | Kind::Upper);
        if !named || !matches!(sign, Kind::Ampersand | Kind::BackArrow) {
            return Ok(ExprKind::Record(self.separated(|parser| parser.field(false))?));
        }
        let subject = self.term()?.into();
        self.expect(sign, "`&` or `<-`")?;
        let builds = sign == Kind::BackArrow;
        let fields = self.separated(|parser| parser.field(builds))?;
        Ok(if builds {
            ExprKind::Builder(subject, fields)
        } else {
            ExprKind::Update(subject, fields)
        })
    }

    fn field(&mut self, may_ignore: bool) -> Parsed<(Name, Expr)> {
        let ignored = may_ignore && self.peek() == Kind::Ignored;
        if !ignored && self.peek() != Kind::Lower {
            let mut error = self.expected("the name of a field");
            let help = match self.peek() {
                Kind::DotDot => "a record is updated with `{ record & name: value }`",
                _ => "braces make a record; blocks and branches are only indented",
            };
            error.help.get_or_insert(help.into());
            return Err(error.into());
        }
        let name = self.bump_name();
        match self.peek() {
            Kind::Colon => {
                self.bump();
                Ok((name, self.item()?))
            }
            Kind::Comma | Kind::Close(_) if !ignored => {
                let kind = ExprKind::Variable(Path { module: None, name });
                Ok((name, Expr { kind, span: name.span }))
            }
            Kind::QUESTION | Kind::DOUBLE_QUESTION => {
                Err(self.expected("`:`").help("a field has a default only in a pattern").into())
            }
            _ => {
                let help = "a record is written `{ name: value }`, and a block needs no braces";
                Err(self.expected("`:`").help(help).into())
            }
        }
    }
}
