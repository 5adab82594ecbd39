//! What the `coil` command asks of a front end.
//!
//! A front end is one function,
//! `check(FileId, Options, &mut Context) -> Option<Box<dyn Checked>>`,
//! which reads a file and its imports and gives `None` if it reported an error.

use coil_source::{Diagnostic, Sources, Span};
use coil_types::{Draft, DraftId, Recursion, TypeId, Types};

use crate::Program;

/// How to check a file.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which recursive types are accepted.
    pub recursion: Recursion,
    /// Only the declared types will be asked for, so what is wrong with the code around them does not count.
    pub types_only: bool,
}

/// What a program is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// A binary: fill in `entry`.
    Binary,
    /// A library for C: fill in `exports`.
    Library,
    /// `coil test`: fill in `tests`.
    Tests,
}

/// The inferred type of a definition, in the source language's own syntax.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// The definition's name.
    pub name: String,
    /// Its type.
    pub ty: String,
}

/// A file and its imports, checked without errors. A method that gives `None` has reported an error.
pub trait Checked {
    /// The top-level definitions of the file, in source order.
    fn signatures(&mut self, types: &mut Types) -> Vec<Signature>;

    /// The types without parameters that the file declares, in source order.
    fn declared_types(&mut self, context: &mut Context<'_>) -> Option<Vec<(String, TypeId)>>;

    /// The type that an expression such as `Tree I64` names at the top level of the file.
    fn resolve_type(&mut self, expression: &str, context: &mut Context<'_>) -> Option<TypeId>;

    /// Where the file declares a type, for messages about its layout.
    fn declaration(&self, _name: &str) -> Option<Span> {
        None
    }

    /// The types that some expressions name, as they were written: a graph, and a node of it for each.
    /// That lets `coil equiv` tell which laws make two of them equal. By default the spelling is lost.
    fn written(
        &mut self,
        expressions: &[&str],
        context: &mut Context<'_>,
    ) -> Option<(Draft, Vec<DraftId>)> {
        let mut draft = Draft::new();
        let node =
            |expression: &&str| Some(draft.existing(self.resolve_type(expression, context)?));
        let roots = expressions.iter().map(node).collect::<Option<_>>()?;
        Some((draft, roots))
    }

    /// The program, specialized and lowered.
    fn lower(&mut self, goal: Goal, context: &mut Context<'_>) -> Option<Program>;
}

/// What a front end works with.
pub struct Context<'a> {
    /// The files read so far.
    pub sources: &'a mut Sources,
    /// The canonical types made so far.
    pub types: &'a mut Types,
    /// Where errors and warnings go.
    pub diagnostics: &'a mut Vec<Diagnostic>,
}
