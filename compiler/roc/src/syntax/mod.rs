//! From the text of a Roc module to its syntax tree.
//!
//! The lexer notes each token's column and pairs the brackets. The parser is recursive descent
//! without backtracking, so both take linear time; `parser.rs` explains how it reads indentation.

pub(crate) mod ast;
mod control;
mod expr;
mod header;
mod lexer;
mod number;
mod parser;
mod pattern;
mod statement;
mod string;
mod symbol;
mod term;
#[cfg(test)]
mod tests;
mod token;
mod types;

use coil_source::{Diagnostic, FileId};

use self::parser::Parser;
pub(crate) use self::symbol::{Symbol, Symbols};

/// Parses a module. After an error it goes on at the next top-level definition, to report more,
/// but gives no tree.
pub(crate) fn parse(
    file: FileId,
    text: &str,
    symbols: &mut Symbols,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ast::Module> {
    Parser::new(file, text, symbols).module().map_err(|errors| diagnostics.extend(errors)).ok()
}

/// Parses a text that is one type, such as `Tree I64`.
pub(crate) fn parse_type(
    file: FileId,
    text: &str,
    symbols: &mut Symbols,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ast::Type> {
    Parser::new(file, text, symbols).lone_type().map_err(|error| diagnostics.push(*error)).ok()
}
