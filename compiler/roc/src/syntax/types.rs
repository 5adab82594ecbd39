//! Types and `where` clauses.

use coil_source::Diagnostic;

use super::ast::{Annotation, Bound, FieldType, Implements, Name, Path, Type, TypeKind};
use super::parser::{Parsed, Parser};
use super::token::{Bracket, Kind};

impl Parser<'_> {
    pub(super) fn lone_type(&mut self) -> Parsed<Type> {
        let ty = self.full_type()?;
        self.expect(Kind::End, "the end of the type")?;
        Ok(ty)
    }

    pub(super) fn annotation(&mut self) -> Parsed<Annotation> {
        let ty = self.full_type()?;
        let mut bounds = Vec::new();
        let mut more = self.eat_word("where");
        while more {
            bounds.push(self.bound()?);
            more = self.eat(Kind::Comma);
        }
        Ok(Annotation { ty, bounds })
    }

    /// `Eq` or `Eq { is_eq: same }`, in the list after an opaque type.
    pub(super) fn implementation(&mut self) -> Parsed<Implements> {
        let ability = self.type_name("the name of an ability")?;
        let member = |parser: &mut Self| {
            let member = parser.name(Kind::Lower, "a member of the ability")?;
            match parser.eat(Kind::Colon) {
                true => Ok((member, parser.name(Kind::Lower, "the name of a function")?)),
                false => Ok((member, member)),
            }
        };
        let listed = self.peek() == Kind::Open(Bracket::Curly);
        let members = listed.then(|| self.list(Bracket::Curly, member)).transpose()?;
        Ok(Implements { ability, members })
    }

    pub(super) fn type_parameters(&mut self) -> Vec<Name> {
        std::iter::from_fn(|| self.at_type_variable().then(|| self.bump_name())).collect()
    }

    /// Any type but a function outside parentheses.
    pub(super) fn applied_type(&mut self) -> Parsed<Type> {
        let first = self.token();
        let mut ty = self.simple_type()?;
        if let (Kind::Upper, TypeKind::Apply(_, arguments)) = (first.kind, &mut ty.kind) {
            *arguments = self.type_arguments()?;
            ty.span = self.since(first);
        }
        if !self.eat(Kind::As) {
            return Ok(ty);
        }
        let kind = if self.at_type_variable() { Kind::Lower } else { Kind::Upper };
        let name = self.name(kind, "a name for the type")?;
        let kind = TypeKind::As { body: ty.into(), name, parameters: self.type_parameters() };
        Ok(Type { kind, span: self.since(first) })
    }

    /// A comma goes on to another parameter, unless a record's next field or end follows it.
    fn full_type(&mut self) -> Parsed<Type> {
        let mut parameters = vec![self.applied_type()?];
        while self.peek() == Kind::Comma && !self.comma_ends_field() {
            self.bump();
            parameters.push(self.applied_type()?);
        }
        if self.at_arrow() {
            return self.function_type(parameters);
        }
        match <[Type; 1]>::try_from(parameters) {
            Ok([ty]) => Ok(ty),
            Err(_) => Err(self.expected("`->` and the function's result").into()),
        }
    }

    fn comma_ends_field(&self) -> bool {
        let (next, after) = (self.token_at(self.at + 1).kind, self.token_at(self.at + 2).kind);
        matches!(next, Kind::Close(_))
            || matches!(after, Kind::Colon | Kind::QUESTION | Kind::DOUBLE_QUESTION)
    }

    fn at_arrow(&self) -> bool {
        matches!(self.peek(), Kind::Arrow | Kind::FatArrow)
    }

    /// The arrow and the result, after one parameter or more.
    fn function_type(&mut self, parameters: Vec<Type>) -> Parsed<Type> {
        let effectful = self.bump().kind == Kind::FatArrow;
        let result = self.applied_type()?;
        if self.at_arrow() {
            let error = Diagnostic::error(self.span(self.token()), "a function type has one arrow");
            return Err(error
                .help("write `a, b -> c` for two parameters, or `a -> (b -> c)`")
                .into());
        }
        let span = parameters[0].span.to(self.span(self.previous()));
        Ok(Type { kind: TypeKind::Function { parameters, result: result.into(), effectful }, span })
    }

    fn at_type_variable(&self) -> bool {
        self.peek() == Kind::Lower && !self.at_word("where") && !self.at_word("implements")
    }

    fn at_simple_type(&self) -> bool {
        use Bracket::{Curly, Round, Square};
        self.at_type_variable()
            || matches!(
                self.peek(),
                Kind::Upper | Kind::Ignored | Kind::STAR | Kind::Open(Round | Square | Curly)
            )
    }

    fn type_arguments(&mut self) -> Parsed<Vec<Type>> {
        std::iter::from_fn(|| self.at_simple_type().then(|| self.simple_type())).collect()
    }

    fn simple_type(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            let first = parser.token();
            let kind = match parser.peek() {
                Kind::Upper => TypeKind::Apply(parser.type_name("a type")?, Vec::new()),
                Kind::Lower if parser.at_type_variable() => {
                    TypeKind::Variable(parser.bump_name().symbol)
                }
                Kind::STAR if parser.eat(Kind::STAR) => TypeKind::Wildcard,
                Kind::Ignored if parser.eat(Kind::Ignored) => TypeKind::Inferred,
                Kind::Open(Bracket::Round) => return parser.parenthesized_type(),
                Kind::Open(Bracket::Curly) => TypeKind::Record {
                    fields: parser.list(Bracket::Curly, Self::field_type)?,
                    extension: parser.extension()?,
                },
                Kind::Open(Bracket::Square) => TypeKind::Union {
                    tags: parser.list(Bracket::Square, |parser| {
                        Ok((parser.name(Kind::Upper, "a tag")?, parser.type_arguments()?))
                    })?,
                    extension: parser.extension()?,
                },
                _ => return Err(parser.expected("a type").into()),
            };
            Ok(Type { kind, span: parser.since(first) })
        })
    }

    /// An arrow takes all the types since the last function, so `(a, b -> c, d)` is a pair.
    fn parenthesized_type(&mut self) -> Parsed<Type> {
        let first = self.token();
        let (mut items, mut settled) = (Vec::new(), 0);
        self.list(Bracket::Round, |parser| {
            items.push(parser.applied_type()?);
            if parser.at_arrow() {
                let function = parser.function_type(items.split_off(settled))?;
                items.push(function);
                settled = items.len();
            }
            Ok(())
        })?;
        match <[Type; 1]>::try_from(items) {
            Ok([inner]) => Ok(inner),
            Err(items) if items.is_empty() => Err(self.empty_parentheses(self.since(first))),
            Err(items) => {
                let kind = TypeKind::Tuple { items, extension: self.extension()? };
                Ok(Type { kind, span: self.since(first) })
            }
        }
    }

    /// The type that touches a closing bracket, as in `[A, B]rest`.
    fn extension(&mut self) -> Parsed<Option<Box<Type>>> {
        let present = self.token().attached && self.at_simple_type();
        present.then(|| self.simple_type().map(Box::new)).transpose()
    }

    fn field_type(&mut self) -> Parsed<FieldType> {
        let name = self.name(Kind::Lower, "the name of a field")?;
        let optional = self.eat(Kind::QUESTION) || self.eat(Kind::DOUBLE_QUESTION);
        if !optional {
            self.expect(Kind::Colon, "`:` and the field's type")?;
        }
        Ok(FieldType { name, ty: self.full_type()?, optional })
    }

    fn type_name(&mut self, wanted: &str) -> Parsed<Path> {
        if self.peek() != Kind::Upper {
            return Err(self.expected(wanted).into());
        }
        let path = self.capitalized_path();
        if self.previous().kind == Kind::DotLower {
            return Err(Diagnostic::error(
                path.name.span,
                format!("expected {wanted}, found a value"),
            )
            .into());
        }
        Ok(path)
    }

    fn bound(&mut self) -> Parsed<Bound> {
        let variable = self.name(Kind::Lower, "a type variable")?;
        if !self.eat_word("implements") {
            return Err(self.expected("`implements`").into());
        }
        let mut abilities = vec![self.type_name("the name of an ability")?];
        while self.eat(Kind::Ampersand) {
            abilities.push(self.type_name("the name of an ability")?);
        }
        Ok(Bound { variable, abilities })
    }
}
