//! From the text of a Roc module to its syntax tree.

pub(crate) mod ast;
mod symbol;

pub(crate) use symbol::{Symbol, Symbols};
