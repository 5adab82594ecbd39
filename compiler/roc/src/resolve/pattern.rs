//! Patterns, which bring locals into scope.

use coil_source::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::{Resolver, Value};
use crate::program::LocalId;
use crate::store::Ty;
use crate::syntax::ast::{self, PatternKind as Syntax};
use crate::tree::{Expr, FieldPattern, Pattern, PatternKind};

impl Resolver<'_> {
    pub(super) fn pattern(&mut self, pattern: &ast::Pattern) -> Pattern {
        let span = pattern.span;
        let kind = match &pattern.kind {
            Syntax::Wildcard => PatternKind::Wildcard,
            Syntax::Bind(symbol) => return self.binder(ast::Name { symbol: *symbol, span }),
            Syntax::Number(number) => PatternKind::Number(number.clone()),
            Syntax::Char(letter) => PatternKind::Number(character(*letter)),
            Syntax::Str(text) => PatternKind::Str(text.clone()),
            Syntax::Tag(name, payload) => {
                PatternKind::Tag(self.program.label(name.symbol), self.patterns(payload))
            }
            Syntax::Opaque(name, inner) => match (self.opaque(*name), self.pattern(inner)) {
                (Some(opaque), inner) => PatternKind::Unwrap(opaque, Box::new(inner)),
                (None, inner) => PatternKind::Error(vec![inner]),
            },
            Syntax::Tuple(items) => PatternKind::Tuple(self.patterns(items)),
            Syntax::Record(fields) => self.record_pattern(fields),
            Syntax::List { before, rest, after } => {
                let before = self.patterns(before);
                let rest = rest.map(|rest| match rest.name {
                    Some(name) => Box::new(self.binder(name)),
                    None => Box::new(pattern_node(PatternKind::Wildcard, span)),
                });
                PatternKind::List { before, rest, after: self.patterns(after) }
            }
            Syntax::As(inner, name) => {
                PatternKind::As(Box::new(self.pattern(inner)), self.pattern_local(*name))
            }
        };
        pattern_node(kind, span)
    }

    /// `a | b`: the later patterns bind the locals of the first.
    pub(super) fn alternatives(&mut self, patterns: &[ast::Pattern]) -> Vec<Pattern> {
        let start = self.bound.len();
        let mut resolved = self.patterns(&patterns[..patterns.len().min(1)]);
        for pattern in patterns.iter().skip(1) {
            let end = self.bound.len();
            self.unbound = Some(self.bound[start..].iter().map(|&(local, _)| local).collect());
            resolved.push(self.pattern(pattern));
            let missing = self.unbound.take().into_iter().flatten().map(|it| (it, pattern.span));
            let added = self.bound[end..].iter().map(|&(local, _)| (local, patterns[0].span));
            for (local, without) in missing.chain(added).collect::<Vec<_>>() {
                self.program.locals[local].used = true;
                let message = format!(
                    "`{}` is not bound in every pattern of this branch",
                    self.program.local_name(local)
                );
                let error = Diagnostic::error(self.program.locals[local].name.span, message);
                self.report(error.also(without, "this pattern does not bind it"));
            }
        }
        resolved
    }

    fn patterns(&mut self, patterns: &[ast::Pattern]) -> Vec<Pattern> {
        patterns.iter().map(|pattern| self.pattern(pattern)).collect()
    }

    fn record_pattern(&mut self, fields: &[ast::FieldPattern]) -> PatternKind {
        let mut seen = FxHashSet::default();
        let mut resolved = Vec::new();
        for field in fields {
            let (name, pattern, default) = match field {
                ast::FieldPattern::Required(name, pattern) => (*name, self.pattern(pattern), None),
                ast::FieldPattern::Optional(name, default) => {
                    let default = self.field_default(default);
                    (*name, self.binder(*name), Some(default))
                }
            };
            // A name that is bound twice has been reported as that.
            let is_reported = |it: &Diagnostic| {
                it.is_error() && it.labels.iter().any(|label| label.span == name.span)
            };
            if !seen.insert(name.symbol) && !self.program.diagnostics.iter().any(is_reported) {
                let message =
                    format!("this pattern has the field `{}` twice", self.text(name.symbol));
                self.report(Diagnostic::error(name.span, message));
            }
            resolved.push(FieldPattern { label: self.label(name), pattern, default });
        }
        match seen.len() == fields.len() {
            true => PatternKind::Record(resolved),
            false => PatternKind::Error(resolved.into_iter().map(|field| field.pattern).collect()),
        }
    }

    fn field_default(&mut self, default: &ast::Expr) -> Expr {
        let (unbound, mentioned) = (self.unbound.take(), self.mentions.len());
        let resolved = self.expr(default);
        let too_early = self.mentions[mentioned..].iter().find_map(|it| match it.value {
            Value::Local(local) if unbound.as_ref()?.contains(&local) => Some(local),
            _ => None,
        });
        if let Some(local) = too_early {
            let name = self.program.local_name(local);
            let message = format!("this default uses `{name}` before its pattern has bound it");
            self.report(Diagnostic::error(default.span, message));
        }
        self.unbound = unbound;
        resolved
    }

    pub(super) fn binder(&mut self, name: ast::Name) -> Pattern {
        pattern_node(PatternKind::Bind(self.pattern_local(name)), name.span)
    }

    fn pattern_local(&mut self, name: ast::Name) -> LocalId {
        let locals = &self.program.locals;
        let shared = self.unbound.as_mut().and_then(|waiting| {
            let position = waiting.iter().position(|&it| locals[it].name.symbol == name.symbol)?;
            Some(waiting.remove(position))
        });
        shared.unwrap_or_else(|| self.bind(name))
    }
}

pub(super) fn pattern_node(kind: PatternKind, span: Span) -> Pattern {
    Pattern { kind, ty: Ty::ERROR, span }
}

/// `'a'` is `0x61`: an integer, never a fraction.
pub(super) fn character(letter: char) -> ast::Number {
    let value = ast::NumberValue::Int { negative: false, magnitude: letter.into(), radix: 16 };
    ast::Number { value, suffix: None }
}

/// Adds the names that a pattern binds.
pub(crate) fn names_in(pattern: &ast::Pattern, names: &mut Vec<ast::Name>) {
    match &pattern.kind {
        Syntax::Wildcard | Syntax::Number(_) | Syntax::Char(_) | Syntax::Str(_) => {}
        Syntax::Bind(symbol) => names.push(ast::Name { symbol: *symbol, span: pattern.span }),
        Syntax::Tag(_, parts) | Syntax::Tuple(parts) => {
            parts.iter().for_each(|part| names_in(part, names));
        }
        Syntax::Opaque(_, inner) => names_in(inner, names),
        Syntax::As(inner, name) => {
            names_in(inner, names);
            names.push(*name);
        }
        Syntax::List { before, rest, after } => {
            before.iter().chain(after).for_each(|part| names_in(part, names));
            names.extend(rest.and_then(|rest| rest.name));
        }
        Syntax::Record(fields) => {
            for field in fields {
                match field {
                    ast::FieldPattern::Required(_, inner) => names_in(inner, names),
                    ast::FieldPattern::Optional(name, _) => names.push(*name),
                }
            }
        }
    }
}
