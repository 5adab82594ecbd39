//! Why one type does not fit another, and how that is put to the user.

use coil_source::{Diagnostic, Span};
use coil_types::{Literal, Name, Path, Shape};

use crate::check::Checker;
use crate::graph::Ty;

/// The nearest place where a type fails to fit another.
pub(in crate::check) struct Mismatch {
    pub path: Path,
    pub sub: Ty,
    pub sup: Ty,
    /// Whether the two had to be equal, and the other direction holds so far.
    pub reversed: bool,
    pub clash: Clash,
}

pub(in crate::check) enum Clash {
    Different,
    MissingProperty(Name),
    /// The property may not be read, or may not be written.
    Access(Name, &'static str),
    /// No table in a union has this value for this property.
    Tag(Name, Literal),
    MissingIndexer,
    MissingMetatable,
    /// A function would be given more arguments than this many.
    Surplus(usize),
}

impl Checker<'_, '_> {
    /// The error for a value at `span` of type `found`, which does not fit `expected`.
    pub(in crate::check) fn mismatch(
        &mut self,
        span: Span,
        found: Ty,
        expected: Ty,
        why: &Mismatch,
    ) -> Diagnostic {
        let results = [expected, found].map(|ty| self.result_of_call(ty));
        let [found, sub] = [found, why.sub].map(|ty| self.show_value(ty, why));
        let (expected, sup) = (self.show(expected), self.show(why.sup));
        let error = Diagnostic::error(span, format!("expected {expected}, found {found}"));
        let error = results.into_iter().flatten().fold(error, Diagnostic::note);
        let cause = match &why.clash {
            Clash::Different if why.path.steps.is_empty() => return self.suggest_test(error, why),
            Clash::Different => format!("{sub} does not fit {sup}"),
            Clash::MissingProperty(name) => format!("{sub} has no property `{name}`"),
            Clash::Access(name, verb) => format!("the property `{name}` of {sub} cannot be {verb}"),
            Clash::Tag(name, value) => format!("no member of {sup} has `{name}: {value}`"),
            Clash::MissingIndexer => format!("{sub} has no indexer"),
            Clash::MissingMetatable => format!("{sub} lacks the metatable of {sup}"),
            Clash::Surplus(count) => {
                format!("{sub} is a written type, so argument {} can only be `nil`", count + 1)
            }
        };
        let error = match why.path.steps.len() {
            0 => error.note(cause),
            _ => error.note(format!("at {}: {cause}", why.path)),
        };
        match why.reversed {
            true => error.help("a place that can be written must have the same type in both; mark it `read` if it is not written"),
            false => error,
        }
    }

    /// A note on what a call of a type function stands for.
    fn result_of_call(&mut self, ty: Ty) -> Option<String> {
        let Shape::Application { .. } = self.graph.shape(self.graph.follow(ty))? else {
            return None;
        };
        let result = self.unfold(ty);
        Some(format!("{} is {}", self.show(ty), self.show(result)))
    }

    /// A literal is shown by its value where the value is what is wrong with it.
    fn show_value(&self, ty: Ty, why: &Mismatch) -> String {
        let base = self.graph.widen(ty);
        match self.graph.value(ty) {
            Some(value)
                if base != ty
                    && !matches!(
                        self.graph.follow(why.sup),
                        Ty::NUMBER | Ty::STRING | Ty::BOOLEAN
                    ) =>
            {
                format!("`{value}`")
            }
            _ => self.show(ty),
        }
    }

    fn suggest_test(&self, error: Diagnostic, why: &Mismatch) -> Diagnostic {
        if why.sub == Ty::NIL && error.message.ends_with("?`") {
            return error
                .label("this may be `nil`")
                .help("test it first, or give a default with `or`");
        }
        error
    }
}
