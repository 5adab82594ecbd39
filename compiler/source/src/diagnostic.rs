//! What coil has to say about its input, as values. The command decides how they look.

use crate::Span;

/// An error or a warning, with the places that it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it stops the build.
    pub severity: Severity,
    /// One line, in lower case and without a full stop.
    pub message: String,
    /// The first label is the place of the problem; the rest give context.
    pub labels: Vec<Label>,
    /// Explanations, shown below the excerpt. They may span lines.
    pub notes: Vec<String>,
    /// What to write instead.
    pub help: Option<String>,
}

/// Whether a diagnostic stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The input is refused.
    Error,
    /// The input is accepted.
    Warning,
}

/// A stretch of source, and what is to be said of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The text to underline.
    pub span: Span,
    /// May be empty.
    pub text: String,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self::unplaced(message).also(span, "")
    }

    /// A warning at `span`.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// An error that belongs to no place in the source.
    pub fn unplaced(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            labels: vec![],
            notes: vec![],
            help: None,
        }
    }

    /// The error for an import at `span` that closes a cycle. `modules` starts and ends with the same one.
    pub fn import_cycle(span: Span, modules: &[impl AsRef<str>]) -> Self {
        let names: Vec<_> = modules.iter().map(AsRef::as_ref).collect();
        Self::error(span, "this import makes a cycle")
            .note(format!("the import cycle is {}", names.join(" -> ")))
            .help("move what the modules share into a module of its own")
    }

    /// The error for syntax at `span` that is nested past a parser's limit.
    pub fn too_deep(span: Span, limit: usize) -> Self {
        Self::error(span, format!("this is past the nesting limit of {limit} levels"))
            .note("each bracket, block, call and operator in a chain is a level")
            .help("give some of the parts names of their own")
    }

    /// Sets the text under the place of the problem.
    pub fn label(mut self, text: impl Into<String>) -> Self {
        if let Some(first) = self.labels.first_mut() {
            first.text = text.into();
        }
        self
    }

    /// Points at one more place.
    pub fn also(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    /// Adds an explanation.
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Says what to write instead.
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }

    /// Suggests the candidate that `name` most looks like a misspelling of, if there is one.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(name, candidates) {
            Some(found) => self.help(format!("did you mean `{found}`?")),
            None => self,
        }
    }

    /// Whether it stops the build.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// The candidate that `name` most looks like a misspelling of. Ties go to the first in the alphabet.
#[doc(hidden)]
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = name.to_lowercase();
    let allowed = name.chars().count().div_ceil(3);
    candidates
        .into_iter()
        .filter(|candidate| {
            *candidate != name && candidate.len().abs_diff(name.len()) <= 4 * allowed
        })
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn suggests_near_names_only() {
        assert_eq!(closest("lenght", ["list", "length"]), Some("length"));
        assert_eq!(closest("tree", ["Tree", "three"]), Some("Tree"));
        assert_eq!(closest("walk", ["concat"]), None);
    }
}
