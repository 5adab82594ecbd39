//! coil's front end for typed Luau.

mod ast;
mod functions;
mod modules;
mod native;
mod syntax;

use coil_ir::{Checked, Context, Goal, Options, Program, Signature};
use coil_source::FileId;
use coil_types::{TypeId, Types};

/// Checks a Luau file and what it requires. Gives `None` if it reported an error.
pub fn check(
    file: FileId,
    options: Options,
    context: &mut Context<'_>,
) -> Option<Box<dyn Checked>> {
    let ast = modules::load(file, options.types_only, context)?;
    Some(Box::new(CheckedProgram { ast }))
}

struct CheckedProgram {
    ast: ast::Ast,
}

impl Checked for CheckedProgram {
    fn signatures(&mut self, _: &mut Types) -> Vec<Signature> {
        vec![]
    }

    fn declared_types(&mut self, _: &mut Context<'_>) -> Option<Vec<(String, TypeId)>> {
        Some(vec![])
    }

    fn resolve_type(&mut self, _: &str, _: &mut Context<'_>) -> Option<TypeId> {
        None
    }

    fn lower(&mut self, goal: Goal, context: &mut Context<'_>) -> Option<Program> {
        native::lower(&mut self.ast, goal, context)
    }
}
