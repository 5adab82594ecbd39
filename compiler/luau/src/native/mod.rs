//! Compiles a Luau program to coil's IR.
//!
//! Luau's types are unsound and optional, so they do not decide representations. A flow analysis of
//! the whole program does, in the manner of Agesen's "The Cartesian Product Algorithm" (1995): it
//! runs the program on sets of kinds of values, and specializes functions by the sets that reach them.
//!
//! - [`survey`] notes what the syntax alone tells.
//! - [`flow`] holds the sets, and what is known of each table and function.
//! - [`walk`] is the semantics of Luau. It goes over one function, and either learns or writes IR.
//! - [`world`] repeats the walks until nothing more is learned, and then has them write.
//! - [`repr`] turns sets into coil types, and [`output`] collects the program.
//! - [`merge`] leaves one of each set of functions that came out alike.
//! - [`library`] is the standard library, which is Luau code and is specialized like any other.

mod flow;
mod library;
mod merge;
mod output;
mod repr;
mod survey;
mod walk;
mod world;

use coil_ir::{Context, Goal, Program};
use coil_source::{Diagnostic, Span};

use crate::ast::Ast;
use library::Library;
use survey::Survey;
use world::World;

/// The program as IR, or `None` after reporting what cannot be compiled.
pub(crate) fn lower(ast: &mut Ast, goal: Goal, context: &mut Context<'_>) -> Option<Program> {
    if goal != Goal::Binary {
        let what = if goal == Goal::Library { "built as a library" } else { "run by `coil test`" };
        let start = Span::new(ast[ast.root()].file, 0, 0);
        let error = Diagnostic::error(start, format!("a Luau file cannot be {what}"));
        context.diagnostics.push(error.help("use `coil build` or `coil run` to make it a program"));
        return None;
    }
    let library = Library::load(ast, context)?;
    let survey = Survey::new(ast, &library.modules);
    let world = World::new(ast, &survey, &library, context.sources, context.types);
    world.compile().map_err(|errors| context.diagnostics.extend(errors)).ok()
}
