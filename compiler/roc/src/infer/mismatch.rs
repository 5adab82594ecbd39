//! The words for two types that do not unify: where they differ, how, and what to do about it.

use coil_source::{Diagnostic, Span, closest};
use coil_types::{Name, Path};

use super::Reason;
use crate::print::Printer;
use crate::program::Program;
use crate::store::{Cause, Content, Head, Kinds, Mismatch, Number, RowKind, Step, Ty, Var};
use crate::wording::{count, listed, the};

pub(super) fn explain(
    program: &Program,
    mismatch: &Mismatch,
    (actual, expected): (Ty, Ty),
    span: Span,
    reason: Reason<'_>,
) -> Diagnostic {
    let mut printer = Printer::new(program, &[actual, expected]);
    let (actual, expected) =
        (format!("`{}`", printer.show(actual)), format!("`{}`", printer.show(expected)));
    let mut error = reason.error(program, span, &actual, &expected);
    let explainer = Explainer { program, mismatch, reason };
    let (path, detail) = (path(&mismatch.path), explainer.detail());
    error.notes.extend(match (path.steps.is_empty(), detail) {
        (true, detail) => detail,
        (false, Some(detail)) => Some(format!("they differ at {path}: {detail}")),
        (false, None) => {
            let (actual, expected) =
                (printer.show(mismatch.actual), printer.show(mismatch.expected));
            Some(format!("they differ at {path}: {actual} against {expected}"))
        }
    });
    error.notes.extend(explainer.variables());
    error.help = explainer.help();
    error
}

/// The way to the difference, in the words of `coil equiv`.
fn path(steps: &[Step]) -> Path {
    use coil_types::Step as Shown;
    let shown = |(index, step): (usize, &Step)| {
        Some(match (step, index.checked_sub(1).map(|before| &steps[before])) {
            (Step::Label(RowKind::Union, _), _) => return None,
            (Step::Label(RowKind::Tuple, label), _) => Shown::Position(label.parse().ok()?),
            (Step::Label(RowKind::Record, label), _) => Shown::Field(label.clone()),
            (&Step::Argument(Head::Payload, at, _), Some(Step::Label(_, tag))) => {
                Shown::Payload(tag.clone(), at)
            }
            (&Step::Argument(Head::Function, at, count), _) => match count - at {
                1 => return None,
                2 => Shown::Result(None),
                _ => Shown::Parameter(at),
            },
            (Step::Argument(Head::List, ..), _) => Shown::Item,
            (Step::Argument(Head::Box, ..), _) => Shown::Contents,
            (&Step::Argument(_, at, _), _) => Shown::Argument(at),
        })
    };
    Path { steps: steps.iter().enumerate().filter_map(shown).collect() }
}

struct Explainer<'a> {
    program: &'a Program,
    mismatch: &'a Mismatch,
    reason: Reason<'a>,
}

impl Explainer<'_> {
    /// What the two types are where they differ.
    fn sides(&self) -> (&Content, &Content) {
        (
            self.program.store.real(self.mismatch.actual),
            self.program.store.real(self.mismatch.expected),
        )
    }

    /// What is wrong there, if showing the two would not say.
    fn detail(&self) -> Option<String> {
        if let Cause::Labels(kind, extra, missing) = &self.mismatch.cause {
            return self.labels(*kind, extra, missing);
        }
        let is_presence = |content: &Content| {
            matches!(content, Content::Apply(Head::Present | Head::Absent | Head::Optional, _))
        };
        Some(match self.sides() {
            (Content::Apply(Head::Payload, has), Content::Apply(Head::Payload, wanted)) => {
                let Some(Step::Label(_, tag)) = self.mismatch.path.last() else { return None };
                format!("`{tag}` has {} here, but should have {}", count(has.len(), "value"), wanted.len())
            }
            (Content::Apply(Head::Function, has), Content::Apply(Head::Function, wanted)) => {
                format!("the function takes {}, but should take {}", count(has.len() - 2, "argument"), wanted.len() - 2)
            }
            (Content::Apply(Head::Pure | Head::Effectful, _), _) => {
                "a function with effects (`=>`) cannot stand for a pure one (`->`)".into()
            }
            (a, b) if is_presence(a) || is_presence(b) => {
                "the field is optional, so it may be absent; only a pattern with a default can read it".into()
            }
            _ => return None,
        })
    }

    fn labels(&self, kind: RowKind, extra: &[Name], missing: &[Name]) -> Option<String> {
        let noun = match (kind, self.reason) {
            (_, Reason::Access(..) | Reason::Statement | Reason::NotResult(_)) => return None,
            (RowKind::Tuple, _) => return Some("the tuples have different lengths".into()),
            (RowKind::Record, _) => "field",
            (RowKind::Union, _) => "tag",
        };
        let verb = |names: &[Name]| if names.len() == 1 { "is" } else { "are" };
        let mut parts = Vec::new();
        if !extra.is_empty() {
            parts.push(match self.reason {
                Reason::Pattern => format!("the value does not have {}", the(noun, extra)),
                _ => format!("{} {} not expected", the(noun, extra), verb(extra)),
            });
        }
        if !missing.is_empty() {
            parts.push(format!("{} {} missing", the(noun, missing), verb(missing)));
        }
        Some(parts.join(", and "))
    }

    /// What the printed types do not show of a variable.
    fn variables(&self) -> Option<String> {
        let would_fit = |var: &Var, other: &Content| match other {
            Content::Apply(Head::Number(number), _) => {
                var.kinds.widened().contains(Kinds::number(*number))
            }
            Content::Var(other) => var.kinds.widened().overlaps(other.kinds),
            _ => false,
        };
        let about = |var: &Var, other: &Content| match var.name {
            Some(name) if var.rigid => {
                let any = if var.kinds.is_numeric() { "which number" } else { "what" };
                Some(format!(
                    "the caller chooses {any} `{}` is, so the body cannot rely on it",
                    &self.program.symbols[name]
                ))
            }
            _ if var.kinds.is_numeric()
                && var.kinds != var.kinds.widened()
                && would_fit(var, other) =>
            {
                let names: Vec<&str> = var.kinds.numbers().map(Number::name).collect();
                Some(format!("a literal here fits only in {}", listed(&names)))
            }
            _ => None,
        };
        let (a, b) = self.sides();
        let mut variables = [(a, b), (b, a)].into_iter();
        variables.find_map(
            |(one, other)| if let Content::Var(var) = one { about(var, other) } else { None },
        )
    }

    fn help(&self) -> Option<String> {
        let fixed = self.about_results().or_else(|| self.about_syntax()).map(String::from);
        fixed.or_else(|| self.about_conversions()).or_else(|| self.misspelling())
    }

    fn has(&self, ty: Ty, label: &str) -> bool {
        self.program.store.entry(ty, label).is_some()
    }

    fn about_results(&self) -> Option<&'static str> {
        let Mismatch { actual, expected, ref path, ref cause } = *self.mismatch;
        let is_result = self.has(actual, "Ok") && self.has(actual, "Err");
        Some(match self.reason {
            Reason::Entry
                if self.program.store.as_function(actual).is_none() && path.is_empty() =>
            {
                "there is no `Task`: an app starts from a function, as in `main! = |_args| Ok({})`"
            }
            Reason::Statement if is_result => {
                "handle the `Result`, pass its error on with `?`, or ignore it with `_ =`"
            }
            Reason::Statement => "give it a name, or ignore it with `_ =`",
            _ if !path.is_empty() => return None,
            _ if is_result && !self.has(expected, "Ok") && !self.has(expected, "Err") => {
                "take the value out of the `Result` with `?`, `??` or `when`"
            }
            Reason::Try(_) => "a function that uses `?` must give a `Result`",
            Reason::Result(_) | Reason::Annotation(..)
                if self.has(expected, "Err") && matches!(cause, Cause::Different) =>
            {
                "a `Result` is wanted: wrap this in `Ok`, or drop any `?` at its end"
            }
            _ => return None,
        })
    }

    /// For what is written as in another language.
    fn about_syntax(&self) -> Option<&'static str> {
        let (store, actual) = (&self.program.store, self.mismatch.actual);
        let is_tuple_of = |payload: &[Ty], count| matches!(payload, &[only] if self.has(only, "0") && store.width(only) == count);
        Some(match (self.sides(), self.reason) {
            ((_, Content::Apply(Head::Bool, _)), reason)
                if self.has(actual, "True") || self.has(actual, "False") =>
            {
                match reason {
                    Reason::Pattern => "a `Bool` is not a tag union: use `if`",
                    _ => "write `Bool.true` or `Bool.false`",
                }
            }
            ((Content::Apply(Head::Payload, a), Content::Apply(Head::Payload, b)), _)
                if is_tuple_of(a, b.len()) || is_tuple_of(b, a.len()) =>
            {
                "in a type, `Tag a b` has two values, and `Tag(a, b)` has one tuple"
            }
            ((Content::Apply(Head::List, _), _), Reason::Callee) => {
                "an item is read with `List.get(list, index)`"
            }
            (_, Reason::Callee) => "a comma or an operator may be missing after it",
            (
                (Content::Apply(Head::List | Head::Str, _), _),
                Reason::Access(RowKind::Record, _),
            ) => "there are no methods: call a function, as in `List.len(list)`",
            ((Content::Apply(Head::Str, _), _), Reason::Operand("+")) => {
                "strings are joined with `Str.concat`, or by interpolation"
            }
            _ => return None,
        })
    }

    fn about_conversions(&self) -> Option<String> {
        Some(match (self.sides(), self.reason) {
            ((Content::Apply(Head::Number(_), _), Content::Apply(Head::Number(wanted), _)), _) => {
                let name = if *wanted == Number::DEC { "frac" } else { wanted.name() };
                let function = name.to_lowercase();
                format!("numbers are never converted by themselves: see `Num.to_{function}`")
            }
            ((Content::Apply(Head::Number(number), _), Content::Var(var)), reason)
                if !var.rigid =>
            {
                let help = match (number.int(), reason) {
                    (Some(_), _) if !Kinds::FRAC.contains(var.kinds) => return None,
                    (Some(_), Reason::Operand("/")) => "integers are divided with `//`",
                    (Some(_), _) => "convert it with `Num.to_frac`",
                    (None, _) if !Kinds::INT.contains(var.kinds) => return None,
                    (None, _) => "make it whole with `Num.round`, `Num.floor` or `Num.ceiling`",
                };
                help.into()
            }
            ((_, Content::Apply(Head::Str, _)), Reason::Interpolation) => {
                "convert it with `Num.to_str` or `Inspect.to_str`".into()
            }
            (
                (one, Content::Apply(Head::Opaque(opaque), _))
                | (Content::Apply(Head::Opaque(opaque), _), one),
                _,
            ) if !matches!(one, Content::Apply(Head::Opaque(_), _))
                && !self.program.is_built_in(self.program.declarations[*opaque].module) =>
            {
                let name = self.program.declaration_name(*opaque);
                format!("`{name}` is opaque: `@{name}` wraps and unwraps it, in its own module")
            }
            _ => return None,
        })
    }

    fn misspelling(&self) -> Option<String> {
        let Cause::Labels(RowKind::Record | RowKind::Union, extra, missing) = &self.mismatch.cause
        else {
            return None;
        };
        let (actual, expected) = (self.mismatch.actual, self.mismatch.expected);
        let (wrong, own, other) = match (extra.first(), missing.first()) {
            (Some(wrong), _) if !matches!(self.reason, Reason::Access(..)) => {
                (wrong, actual, expected)
            }
            (_, wrong) => (wrong?, expected, actual),
        };
        let (entries, _) = self.program.store.flatten(other);
        let unmatched =
            entries.iter().filter(|it| self.program.store.entry(own, &it.label).is_none());
        // Any single letter is one change from any other.
        let meant =
            closest(wrong, unmatched.map(|entry| &*entry.label)).filter(|_| wrong.len() > 1)?;
        Some(format!("did you mean `{meant}`, and not `{wrong}`?"))
    }
}
