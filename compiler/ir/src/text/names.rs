//! The names of one kind of thing: made distinct for printing, and looked up when reading.

use coil_source::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Parsed;
use super::lexer::spell_name;
use super::syntax::Name;

/// Hands out names that differ from each other, spelled as IR text needs them.
#[derive(Default)]
pub(super) struct Namer {
    taken: FxHashSet<String>,
    counters: FxHashMap<String, usize>,
}

impl Namer {
    /// A name for each wish. The first to wish for a name gets it, and the others a number after it.
    pub(super) fn new<'a>(wishes: impl Iterator<Item = &'a str>) -> (Self, Vec<String>) {
        let mut namer = Self::default();
        let wishes: Vec<_> = wishes.map(|wish| (wish, namer.taken.insert(wish.into()))).collect();
        let grant = |(wish, is_first)| {
            if is_first { spell_name(wish) } else { namer.numbered(&format!("{wish}.")) }
        };
        let names = wishes.into_iter().map(grant).collect();
        (namer, names)
    }

    pub(super) fn numbered(&mut self, stem: &str) -> String {
        let counter = self.counters.entry(stem.into()).or_default();
        loop {
            *counter += 1;
            let name = format!("{stem}{counter}");
            if self.taken.insert(name.clone()) {
                return spell_name(&name);
            }
        }
    }
}

/// What the names of one kind stand for.
pub(super) struct Scope<T> {
    kind: &'static str,
    entries: FxHashMap<String, (T, Span)>,
}

impl<T: Copy> Scope<T> {
    pub(super) fn new(kind: &'static str) -> Self {
        Self { kind, entries: FxHashMap::default() }
    }

    pub(super) fn declare(&mut self, name: &Name, meaning: T) -> Parsed<()> {
        let Some((_, first)) = self.entries.insert(name.text.clone(), (meaning, name.span)) else {
            return Ok(());
        };
        let message = format!("the {} `{}` is defined twice", self.kind, name.text);
        Err(Diagnostic::error(name.span, message).also(first, "the other definition"))
    }

    pub(super) fn span(&self, name: &str) -> Option<Span> {
        self.entries.get(name).map(|entry| entry.1)
    }

    pub(super) fn get(&self, name: &Name) -> Parsed<T> {
        self.entries.get(&name.text).map(|entry| entry.0).ok_or_else(|| {
            Diagnostic::error(
                name.span,
                format!("no {} `{}` is defined here", self.kind, name.text),
            )
            .suggest(&name.text, self.entries.keys().map(String::as_str))
        })
    }
}
