//! IR as text: the `.coil` format, which `docs/ir.md` describes.

mod lexer;
mod mnemonics;
mod names;
mod parser;
pub(crate) mod print;
mod read;
mod syntax;
mod type_names;

use std::collections::HashMap;

use coil_source::{Diagnostic, FileId, Sources, Span};
use coil_types::{Draft, DraftId, TypeId, Types};

use self::names::Scope;
pub(crate) use self::type_names::describe;
use crate::{Checked, Context, Goal, Options, Program, Signature};

const HEADER: &str = "coil-ir";
const VERSION: &str = "1";
/// Stands for the version in a text with memory operations, which depends on layouts and is never read.
const LISTING: &str = "listing";

type Parsed<T> = Result<T, Diagnostic>;

/// The front end for IR text. What it accepts is verified.
pub fn check(
    file: FileId,
    options: Options,
    context: &mut Context<'_>,
) -> Option<Box<dyn Checked>> {
    Some(Box::new(load(file, options, context)?))
}

/// The verified program that a text describes, or its first fault as `line:column: message`.
pub fn parse(text: &str, types: &mut Types) -> Result<Program, String> {
    let (mut sources, mut diagnostics) = (Sources::new(HashMap::new()), vec![]);
    let file = sources.add("input.coil", text);
    let mut context = Context { sources: &mut sources, types, diagnostics: &mut diagnostics };
    load(file, Options::default(), &mut context).map(|module| module.program).ok_or_else(|| {
        let error =
            diagnostics.iter().find(|error| error.is_error()).expect("a refusal has a cause");
        let place = sources.position(error.labels[0].span);
        format!("{}:{}: {}", place.line, place.column, error.message)
    })
}

fn load(file: FileId, options: Options, context: &mut Context<'_>) -> Option<Module> {
    let syntax = parser::parse(file, context.sources.text(file));
    let syntax = syntax.map_err(|error| context.diagnostics.push(error)).ok()?;
    let module = read::module(file, &syntax, options, context)?;
    Some(Module { type_syntax: syntax.types, ..module })
}

struct Module {
    file: FileId,
    program: Program,
    type_scope: Scope<TypeId>,
    type_syntax: Vec<(syntax::Name, syntax::Type)>,
}

impl Checked for Module {
    fn signatures(&mut self, types: &mut Types) -> Vec<Signature> {
        let mut names = type_names::TypeNames::new(&self.program, types);
        let signature = |function: &crate::Function| {
            let params: Vec<_> =
                function.param_types().into_iter().map(|ty| names.text(ty)).collect();
            let ty = format!("fn({}) -> {}", params.join(", "), names.text(function.result));
            Signature { name: function.name.clone(), ty }
        };
        self.program.functions.values().map(signature).collect()
    }

    fn declared_types(&mut self, _: &mut Context<'_>) -> Option<Vec<(String, TypeId)>> {
        Some(self.program.type_names.clone())
    }

    fn resolve_type(&mut self, expression: &str, context: &mut Context<'_>) -> Option<TypeId> {
        let file = context.sources.add("<type>", expression);
        parser::parse_type(file, expression)
            .and_then(|ty| read::intern(&ty, &self.type_scope, context.types))
            .map_err(|error| context.diagnostics.push(error))
            .ok()
    }

    fn declaration(&self, name: &str) -> Option<Span> {
        self.type_scope.span(name)
    }

    fn written(
        &mut self,
        expressions: &[&str],
        context: &mut Context<'_>,
    ) -> Option<(Draft, Vec<DraftId>)> {
        let parse = |text: &&str| parser::parse_type(context.sources.add("<type>", text), text);
        let parsed: Parsed<Vec<_>> = expressions.iter().map(parse).collect();
        let written = parsed.and_then(|others| read::written(&self.type_syntax, &others));
        let (draft, mut ids) = written.map_err(|error| context.diagnostics.push(error)).ok()?;
        Some((draft, ids.split_off(self.type_syntax.len())))
    }

    fn lower(&mut self, goal: Goal, context: &mut Context<'_>) -> Option<Program> {
        let mut program = self.program.clone();
        program.entry = program.entry.filter(|_| goal == Goal::Binary);
        program.exports.retain(|_| goal == Goal::Library);
        program.tests.retain(|_| goal == Goal::Tests);
        let (message, help) = match goal {
            Goal::Binary if program.entry.is_none() => {
                ("a program needs an entry", "add `entry main`")
            }
            Goal::Library if program.exports.is_empty() => {
                ("a library needs exports", "add `export name`")
            }
            _ => return Some(program),
        };
        context.diagnostics.push(Diagnostic::error(Span::new(self.file, 0, 0), message).help(help));
        None
    }
}
