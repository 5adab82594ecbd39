//! coil's front end for classic Roc.
//!
//! | Step | Module | Gives |
//! |---|---|---|
//! | parse | `syntax` | a syntax tree for each file |
//! | read imports | `modules`, `library` | top-level names, in `program` |
//! | resolve names | `resolve` | a `tree` without sugar, and `written` types |
//! | check declarations | `declarations`, `nominal`, `expand` | aliases as graphs, in the `store` |
//! | infer | `infer` | the tree's types |
//! | specialize | `lower`, `instance` | IR over canonical types |

mod declarations;
mod expand;
mod infer;
mod instance;
mod library;
mod lower;
mod modules;
mod nominal;
mod print;
mod program;
mod resolve;
mod store;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;
mod wording;
mod written;

use coil_ir::{Checked, Context, Goal, Options, Signature};
use coil_source::{Diagnostic, FileId, Span};
use coil_types::{Draft, DraftId, TypeError, TypeId, Types};

use crate::expand::Purpose;
use crate::instance::Substitution;
use crate::print::Printer;
use crate::program::{ModuleId, Program, TypeName};
use crate::resolve::Resolver;
use crate::store::Ty;

/// Checks a Roc file and all that it imports. Gives nothing if it has reported an error.
pub fn check(
    file: FileId,
    options: Options,
    context: &mut Context<'_>,
) -> Option<Box<dyn Checked>> {
    let mut program = Program::default();
    program.recursion = options.recursion;
    let root = program.load_root(file, context.sources);
    match root {
        Some(_) if options.types_only => drop(program.settle_declarations(context.sources)),
        Some(root) => program.check_modules(root, context.sources),
        None => {}
    }
    let is_clean = program.report(context);
    let root = root.filter(|_| is_clean)?;
    let module = &program.modules[root];
    let exposed =
        module.header.exposes.iter().filter_map(|name| module.scope.values.get(&name.symbol));
    program.exports = exposed.map(|binding| binding.target).collect();
    Some(Box::new(CheckedRoc { program, root }))
}

struct CheckedRoc {
    program: Program,
    root: ModuleId,
}

impl Checked for CheckedRoc {
    fn signatures(&mut self, _: &mut Types) -> Vec<Signature> {
        let program = &self.program;
        let mut globals = program.modules[self.root].globals.clone();
        globals.retain(|&id| program.global_name(id) != "_");
        globals.sort_by_key(|&id| program.globals[id].name.span);
        let signature = |id| Signature {
            name: program.global_name(id).to_owned(),
            ty: Printer::signature(program, program.globals[id].ty),
        };
        globals.into_iter().map(signature).collect()
    }

    fn declared_types(&mut self, context: &mut Context<'_>) -> Option<Vec<(String, TypeId)>> {
        let mut declared = self.program.modules[self.root].declarations.clone();
        declared.retain(|&id| self.program.declarations[id].body.variables.is_empty());
        let convert = |id| {
            let (ty, span) =
                (self.program.declared_type(id, &[]), self.program.declarations[id].name.span);
            Some((self.program.declaration_name(id).to_owned(), self.canonical(ty, span, context)?))
        };
        declared.into_iter().map(convert).collect()
    }

    fn resolve_type(&mut self, expression: &str, context: &mut Context<'_>) -> Option<TypeId> {
        let (ty, span) = self.type_named(expression, context)?;
        self.canonical(ty, span, context)
    }

    fn written(
        &mut self,
        expressions: &[&str],
        context: &mut Context<'_>,
    ) -> Option<(Draft, Vec<DraftId>)> {
        let named = expressions.iter().map(|expression| self.type_named(expression, context));
        let (roots, spans): (Vec<Ty>, Vec<Span>) = named.collect::<Option<_>>()?;
        let draft = self.program.draft(&roots, context.types);
        self.reported(draft, *spans.first()?, context)
    }

    fn declaration(&self, name: &str) -> Option<Span> {
        let types = &self.program.modules[self.root].scope.types;
        match types.get(&self.program.symbols.get(name)?)?.target {
            TypeName::Declared(id) => Some(self.program.declarations[id].name.span),
            _ => None,
        }
    }

    fn lower(&mut self, goal: Goal, context: &mut Context<'_>) -> Option<coil_ir::Program> {
        let file = self.program.modules[self.root].file;
        let mut lowered = lower::lower(&mut self.program, file, goal, context)?;
        for (name, ty) in self.declared_types(context)? {
            lowered.type_names.push((name, context.types.representation(ty)));
        }
        Some(lowered)
    }
}

impl CheckedRoc {
    /// The type that an expression names at the top level of the root file.
    fn type_named(&mut self, expression: &str, context: &mut Context<'_>) -> Option<(Ty, Span)> {
        let (program, file) = (&mut self.program, context.sources.add("<type>", expression));
        let written =
            syntax::parse_type(file, expression, &mut program.symbols, context.diagnostics)?;
        let annotation = Resolver::new(program, self.root, context.sources).lone_type(&written);
        if !program.annotations[annotation].variables.is_empty() {
            let error = Diagnostic::error(written.span, "a type with variables has no layout");
            program.diagnostics.push(error.help("put a type such as `I64` in the place of each"));
        }
        program.check_globals(&[], context.sources);
        let ty = program.signature(annotation, Purpose::Alone, 0, |_, _| None).ty;
        program.report(context).then_some((ty, written.span))
    }

    fn canonical(&mut self, ty: Ty, span: Span, context: &mut Context<'_>) -> Option<TypeId> {
        let converted = self.program.canonical(ty, &mut Substitution::default(), context.types);
        self.reported(converted, span, context)
    }

    fn reported<T>(
        &mut self,
        result: Result<T, TypeError>,
        span: Span,
        context: &mut Context<'_>,
    ) -> Option<T> {
        if let (true, Err(error)) = (self.program.report(context), &result) {
            context.diagnostics.push(Diagnostic::error(span, error.to_string()));
        }
        result.ok()
    }
}
