//! coil's front end for typed Luau.
//!
//! | Module | Job |
//! |---|---|
//! | `syntax`, `modules`, `config` | from files to one `ast` for the whole program |
//! | `check` | type checking, on the types of `graph`, and the canonical types of aliases |
//! | `functions` | type functions, in a Luau VM |
//! | `native` | from the `ast` to IR |

mod ast;
mod check;
mod config;
mod functions;
mod graph;
mod modules;
mod native;
mod syntax;

use coil_ir::{Checked, Context, Goal, Options, Program, Signature};
use coil_source::{FileId, Span};
use coil_types::{Draft, DraftId, TypeId, Types};

use ast::{Ast, TypeExprId};
use check::Knowledge;

const LIBRARY: &str = include_str!("library.luau");

/// Checks a Luau file and what it requires. Gives `None` if it reported an error.
pub fn check(
    file: FileId,
    options: Options,
    context: &mut Context<'_>,
) -> Option<Box<dyn Checked>> {
    let mut ast = modules::load(file, options.types_only, context)?;
    let library = context.sources.add("<library>", LIBRARY);
    let library = syntax::parse_module(&mut ast, library, LIBRARY).expect("the library parses");
    let mut knowledge = Knowledge::new(&ast, library.module, options);
    knowledge.with_checker(&ast, context, |checker| {
        checker.check_program();
        Some(())
    })?;
    Some(Box::new(CheckedProgram { ast, knowledge }))
}

struct CheckedProgram {
    ast: Ast,
    knowledge: Knowledge,
}

impl CheckedProgram {
    fn parse_type(&mut self, text: &str, context: &mut Context<'_>) -> Option<TypeExprId> {
        let (root, file) = (self.ast.root(), context.sources.add("<type>", text));
        let parsed = syntax::parse_type(&mut self.ast, root, file, text);
        parsed.map_err(|error| context.diagnostics.push(*error)).ok()
    }
}

impl Checked for CheckedProgram {
    fn signatures(&mut self, _: &mut Types) -> Vec<Signature> {
        self.knowledge.signatures(&self.ast)
    }

    fn declared_types(&mut self, context: &mut Context<'_>) -> Option<Vec<(String, TypeId)>> {
        self.knowledge.with_checker(&self.ast, context, |checker| checker.declared_types())
    }

    fn resolve_type(&mut self, expression: &str, context: &mut Context<'_>) -> Option<TypeId> {
        let syntax = self.parse_type(expression, context)?;
        self.knowledge.with_checker(&self.ast, context, |checker| checker.resolve_type(syntax))
    }

    fn written(
        &mut self,
        expressions: &[&str],
        context: &mut Context<'_>,
    ) -> Option<(Draft, Vec<DraftId>)> {
        let syntax: Vec<_> =
            expressions.iter().map(|text| self.parse_type(text, context)).collect::<Option<_>>()?;
        self.knowledge.with_checker(&self.ast, context, |checker| checker.written(&syntax))
    }

    fn declaration(&self, name: &str) -> Option<Span> {
        let mut names =
            self.ast[self.ast.root()].aliases.iter().map(|&alias| &self.ast[alias].name);
        names.find(|declared| *declared.name == *name).map(|declared| declared.span)
    }

    fn lower(&mut self, goal: Goal, context: &mut Context<'_>) -> Option<Program> {
        let before = context.diagnostics.len();
        context.diagnostics.extend(self.knowledge.dynamic_operations());
        if context.diagnostics.len() > before {
            return None;
        }
        native::lower(&mut self.ast, goal, context)
    }
}
