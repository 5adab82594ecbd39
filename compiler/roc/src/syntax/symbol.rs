//! Names as small numbers, shared by all the modules of one compilation.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// An interned name. Symbols are ordered by first use, not by the alphabet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Symbol(u32);

/// The text of every [`Symbol`]: `symbols[symbol]`.
#[derive(Default)]
pub(crate) struct Symbols(IndexSet<Box<str>, FxBuildHasher>);

impl Symbols {
    pub(crate) fn intern(&mut self, text: &str) -> Symbol {
        self.get(text).unwrap_or_else(|| Symbol(self.0.insert_full(text.into()).0 as u32))
    }

    /// The symbol for `text`, if anything has used that name.
    pub(crate) fn get(&self, text: &str) -> Option<Symbol> {
        self.0.get_index_of(text).map(|index| Symbol(index as u32))
    }
}

impl Index<Symbol> for Symbols {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.0[symbol.0 as usize]
    }
}
