//! Missing and redundant patterns.
//!
//! A match is checked when the definition around it is about to be generalized. By then its types
//! are known, and it is the last moment to close a union that no pattern leaves room for.

mod matrix;

use coil_source::{Diagnostic, Span};
use coil_types::Name;

use self::matrix::{MAX_STEPS, Search};
use super::Inference;
use crate::store::Ty;
use crate::syntax::ast::NumberValue;
use crate::tree::{Branch, Pattern, PatternKind};

pub(super) struct Match {
    /// The value of a `when`, or the one pattern of a destructuring.
    span: Span,
    is_when: bool,
    cases: Vec<Case>,
}

/// One alternative of one branch.
struct Case {
    shape: Shape,
    span: Span,
    is_guarded: bool,
}

/// What matters of a pattern here.
enum Shape {
    Any,
    /// With the type of its union.
    Tag(Name, Vec<Shape>, Ty),
    /// A number or a string, as text that equal literals share.
    Literal(String),
    Product(Product, Vec<(Name, Shape)>),
    /// The items before and, if the length is open, after `..`.
    List(Vec<Shape>, Option<Vec<Shape>>),
}

#[derive(Clone)]
enum Product {
    Record,
    Tuple,
    Opaque(String),
}

impl Inference<'_> {
    pub(super) fn defer_when(&mut self, span: Span, branches: &[Branch]) {
        let mut cases = Vec::new();
        for branch in branches {
            for pattern in &branch.patterns {
                let Some(shape) = self.shape(pattern) else { return };
                cases.push(Case { shape, span: pattern.span, is_guarded: branch.guard.is_some() });
            }
        }
        // A top-level destructuring is a `when` whose value has the span of its pattern.
        let is_when = cases.first().is_none_or(|case| case.span != span);
        self.matches.push(Match { span, is_when, cases });
    }

    pub(super) fn defer_destructuring(&mut self, pattern: &Pattern) {
        if let Some(shape) = self.shape(pattern).filter(|shape| !matches!(shape, Shape::Any)) {
            let cases = vec![Case { shape, span: pattern.span, is_guarded: false }];
            self.matches.push(Match { span: pattern.span, is_when: false, cases });
        }
    }

    /// Checks the matches that have been deferred, from the `first` on.
    pub(super) fn check_matches(&mut self, first: usize) {
        for found in self.matches.split_off(first) {
            let mut search = Search::new(&mut self.program.store, &found.cases);
            let Some(missing) = search.run() else {
                let error =
                    Diagnostic::error(found.span, "these patterns are too intricate to check")
                        .note(format!("the limit is {MAX_STEPS} steps for one `when`"));
                self.report(error.help("split it into several"));
                continue;
            };
            let unreached = found.cases.iter().zip(search.reached).filter(|(_, reached)| !reached);
            for (case, _) in unreached {
                let warning = Diagnostic::warning(case.span, "this pattern is redundant");
                self.report(warning.label("the patterns before it match all that it does"));
            }
            if !missing.is_empty() {
                self.report(found.report(&missing));
            }
        }
    }

    /// Gives nothing if the pattern has been reported, or if its type has.
    fn shape(&mut self, pattern: &Pattern) -> Option<Shape> {
        let product = |kind, mut parts: Vec<(Name, Shape)>| {
            if matches!(kind, Product::Record) {
                parts.retain(|(_, shape)| !matches!(shape, Shape::Any));
            }
            let is_plain = parts.iter().all(|(_, shape)| matches!(shape, Shape::Any));
            if is_plain { Shape::Any } else { Shape::Product(kind, parts) }
        };
        Some(match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) => Shape::Any,
            PatternKind::Error(_) => return None,
            _ if self.program.store.is_error(pattern.ty) => return None,
            PatternKind::As(inner, _) => self.shape(inner)?,
            PatternKind::Str(text) => Shape::Literal(format!("{text:?}")),
            PatternKind::Number(number) => Shape::Literal(match &number.value {
                NumberValue::Int { negative: true, magnitude: magnitude @ 1.., .. } => {
                    format!("-{magnitude}")
                }
                NumberValue::Int { magnitude, .. } => magnitude.to_string(),
                NumberValue::Frac(text) => text.to_string(),
            }),
            PatternKind::Tag(name, payload) => {
                Shape::Tag(name.clone(), self.shapes(payload)?, pattern.ty)
            }
            PatternKind::Unwrap(opaque, inner) => {
                let kind = Product::Opaque(self.program.declaration_name(*opaque).to_owned());
                product(kind, vec![(Name::default(), self.shape(inner)?)])
            }
            PatternKind::Tuple(items) => {
                let items = self.shapes(items)?.into_iter().enumerate();
                product(
                    Product::Tuple,
                    items.map(|(at, it)| (self.program.store.position_label(at), it)).collect(),
                )
            }
            PatternKind::Record(fields) => {
                let fields =
                    fields.iter().map(|it| Some((it.label.name.clone(), self.shape(&it.pattern)?)));
                product(Product::Record, fields.collect::<Option<_>>()?)
            }
            PatternKind::List { before, rest, after } => Shape::List(
                self.shapes(before)?,
                Some(self.shapes(after)?).filter(|_| rest.is_some()),
            ),
        })
    }

    fn shapes(&mut self, patterns: &[Pattern]) -> Option<Vec<Shape>> {
        patterns.iter().map(|pattern| self.shape(pattern)).collect()
    }
}

impl Match {
    fn report(&self, missing: &[String]) -> Diagnostic {
        let mut lines: Vec<&str> = missing.iter().map(String::as_str).collect();
        if let Some(last) = lines.get_mut(matrix::MAX_MISSING - 1) {
            *last = "… and more";
        }
        let missing = format!("these are not matched:\n    {}", lines.join("\n    "));
        if !self.is_when {
            let error = Diagnostic::error(self.span, "this pattern does not match every value");
            return error.note(missing).help("use a `when`, with a branch for each case");
        }
        let error =
            Diagnostic::error(self.span, "this `when` does not cover every case").note(missing);
        match self.cases.iter().any(|case| case.is_guarded) {
            true => error.help("add branches for them; one with an `if` guard does not count"),
            false => error.help("add branches for them"),
        }
    }
}
