//! Patterns.

use coil_source::Diagnostic;

use super::ast::{FieldPattern, Name, Pattern, PatternKind, Rest};
use super::parser::{Parsed, Parser};
use super::token::{Bracket, Kind};

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        let first = self.token();
        let pattern = self.nested(|parser| parser.simple_pattern(true))?;
        if !self.eat(Kind::As) {
            return Ok(pattern);
        }
        let name = self.name(Kind::Lower, "a name for the whole value")?;
        Ok(Pattern { kind: PatternKind::As(pattern.into(), name), span: self.since(first) })
    }

    /// `spaced` says whether a tag here may take a payload written with spaces.
    fn simple_pattern(&mut self, spaced: bool) -> Parsed<Pattern> {
        let first = self.token();
        let kind = match self.peek() {
            Kind::Lower => PatternKind::Bind(self.bump_name().symbol),
            Kind::Ignored => {
                self.bump();
                PatternKind::Wildcard
            }
            Kind::Char(character) => {
                self.bump();
                PatternKind::Char(character)
            }
            Kind::Number => PatternKind::Number(self.number()?),
            Kind::MINUS if self.at_negative_number() => PatternKind::Number(self.number()?),
            Kind::Upper => PatternKind::Tag(self.tag_name()?, self.payload(spaced)?),
            Kind::Opaque => self.opaque_pattern(spaced)?,
            Kind::Open(Bracket::Quote) => PatternKind::Str(self.plain_string()?.0),
            Kind::Open(Bracket::Square) => self.list_pattern()?,
            Kind::Open(Bracket::Curly) => {
                PatternKind::Record(self.list(Bracket::Curly, Self::field_pattern)?)
            }
            Kind::Open(Bracket::Round) => {
                match <[Pattern; 1]>::try_from(self.list(Bracket::Round, Self::pattern)?) {
                    Ok([inner]) => return Ok(inner),
                    Err(items) if items.is_empty() => {
                        return Err(self.empty_parentheses(self.since(first)));
                    }
                    Err(items) => PatternKind::Tuple(items),
                }
            }
            _ => return Err(self.expected("a pattern").into()),
        };
        Ok(Pattern { kind, span: self.since(first) })
    }

    fn tag_name(&mut self) -> Parsed<Name> {
        let path = self.capitalized_path();
        let Some(module) = path.module else { return Ok(path.name) };
        let error =
            Diagnostic::error(module.span.to(path.name.span), "a qualified name is not a pattern");
        let help = match &self.symbols[module.symbol] {
            "Bool" => "a `Bool` is not a tag union: use `if`, or a guard",
            _ => "write a tag alone, or compare with a value in a guard: `x if x == ...`",
        };
        Err(error.help(help).into())
    }

    fn payload(&mut self, spaced: bool) -> Parsed<Vec<Pattern>> {
        if self.touches(Kind::Open(Bracket::Round)) {
            return self.list(Bracket::Round, Self::pattern);
        }
        let mut payload = Vec::new();
        while spaced && (self.peek().starts_pattern() || self.at_negative_number()) {
            payload.push(self.nested(|parser| parser.simple_pattern(false))?);
        }
        Ok(payload)
    }

    fn opaque_pattern(&mut self, spaced: bool) -> Parsed<PatternKind> {
        let name = self.bump_name();
        match <[Pattern; 1]>::try_from(self.payload(spaced)?) {
            Ok([inner]) => Ok(PatternKind::Opaque(name, inner.into())),
            Err(_) => {
                let help = format!("write `@{}(inner)`", &self.symbols[name.symbol]);
                Err(Diagnostic::error(name.span, "an opaque type wraps one value")
                    .help(help)
                    .into())
            }
        }
    }

    fn list_pattern(&mut self) -> Parsed<PatternKind> {
        let (mut before, mut rest, mut after) = (Vec::new(), None, Vec::new());
        self.list(Bracket::Square, |parser| {
            let first = parser.token();
            if !parser.eat(Kind::DotDot) {
                if rest.is_none() { &mut before } else { &mut after }.push(parser.pattern()?);
                return Ok(());
            }
            if rest.is_some() {
                return Err(Diagnostic::error(
                    parser.span(first),
                    "a list pattern can have only one `..`",
                )
                .into());
            }
            if parser.peek() == Kind::Lower {
                return Err(parser.expected("`as`").help("name the rest with `.. as name`").into());
            }
            let named = parser.eat(Kind::As) && !parser.eat(Kind::Ignored);
            let name =
                named.then(|| parser.name(Kind::Lower, "a name for the rest")).transpose()?;
            rest = Some(Rest { name });
            Ok(())
        })?;
        Ok(PatternKind::List { before, rest, after })
    }

    fn field_pattern(&mut self) -> Parsed<FieldPattern> {
        let name = self.name(Kind::Lower, "the name of a field")?;
        Ok(if self.eat(Kind::Colon) {
            FieldPattern::Required(name, self.pattern()?)
        } else if self.eat(Kind::QUESTION) || self.eat(Kind::DOUBLE_QUESTION) {
            FieldPattern::Optional(name, self.expr()?)
        } else {
            FieldPattern::Required(
                name,
                Pattern { kind: PatternKind::Bind(name.symbol), span: name.span },
            )
        })
    }
}
