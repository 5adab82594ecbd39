//! Names for the types that cannot be known, so that no two of them are taken for one.

use coil_source::{Diagnostic, Span};
use coil_types::Name;
use rustc_hash::FxHashMap;

use crate::ast::{Ident, LocalId};

#[derive(Default)]
pub(super) struct Unknowns {
    /// The name of each unknown that can be mentioned twice: its text, and the variable in it.
    names: FxHashMap<(String, Option<LocalId>), Name>,
    /// How many unknowns have wanted each name.
    counts: FxHashMap<String, usize>,
    /// The warnings that have not been given yet.
    warnings: FxHashMap<Name, Diagnostic>,
}

impl Unknowns {
    pub(super) fn host_type(&mut self, name: &Ident) -> Name {
        let reason = "it is not declared here, so it is taken for a class of the host";
        self.named(name.name.to_string(), None, name.span, reason)
    }

    pub(super) fn imported_type(
        &mut self,
        module: &Ident,
        local: Option<LocalId>,
        name: &Ident,
        is_loaded: bool,
    ) -> Name {
        let reason = match (local, is_loaded) {
            (_, true) => "the module exports no such type",
            (Some(_), _) => {
                "its module was not found; only a relative path or an alias is followed"
            }
            (None, _) => "it is not declared here, so it is taken for a type of the host",
        };
        self.named(
            format!("{}.{}", module.name, name.name),
            local,
            module.span.to(name.span),
            reason,
        )
    }

    /// An unknown that is the same wherever this text is written about this variable.
    pub(super) fn named(
        &mut self,
        text: String,
        local: Option<LocalId>,
        span: Span,
        reason: &str,
    ) -> Name {
        let key = (text, local);
        if let Some(name) = self.names.get(&key) {
            return name.clone();
        }
        let name = self.fresh(&key.0);
        self.warnings.insert(name.clone(), warning(span, &key.0, reason));
        self.names.insert(key, name.clone());
        name
    }

    /// A name that no other unknown has.
    pub(super) fn fresh(&mut self, text: &str) -> Name {
        let count = self.counts.entry(text.to_owned()).or_default();
        *count += 1;
        if *count == 1 { text.into() } else { format!("{text}#{count}").into() }
    }

    /// The warning about an unknown, the first time that it is asked for.
    pub(super) fn take_warning(&mut self, name: &Name) -> Option<Diagnostic> {
        self.warnings.remove(name)
    }
}

/// The one warning about a `typeof` that holds unknowns.
pub(super) fn partly_inferred(span: Span, text: &str) -> Diagnostic {
    Diagnostic::warning(span, format!("`{text}` could not be inferred in full"))
        .note("each part that is unknown is laid out as an opaque reference")
}

fn warning(span: Span, text: &str, reason: &str) -> Diagnostic {
    Diagnostic::warning(
        span,
        format!("`{text}` is unknown, and is laid out as an opaque reference"),
    )
    .note(reason)
}
