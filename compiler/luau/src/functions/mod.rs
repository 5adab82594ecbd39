//! Type functions: Luau's built-in ones, and those that a program declares, which run in the Luau VM.
//! Both take and give canonical types. `docs/type-functions.md` is their manual.

mod builtin;
mod constructors;
mod methods;
mod operators;
mod request;
mod session;
mod show;
mod source;
mod vm;

use coil_ir::Context;
use coil_source::{Diagnostic, Span};
use coil_types::{Name, Shape, TypeError, TypeId};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use builtin::is_builtin;
use vm::Vm;

/// The type functions of a program, and the results that they have given.
#[derive(Default)]
pub(crate) struct Evaluator {
    definitions: IndexMap<Name, Definition>,
    results: FxHashMap<(Name, Vec<TypeId>), Option<TypeId>>,
    /// Those that have passed a limit. They are not run again, so that many uses cost no more than one.
    runaways: FxHashSet<Name>,
    /// Started on first use.
    vm: Option<Vm>,
}

struct Definition {
    /// As it was declared.
    name: Name,
    body: Span,
}

/// Why a type function gives no type.
enum Failure {
    /// It needs to look into a type that is not known.
    Stuck,
    Error(String),
    /// A limit was passed; the text says which.
    Limit(String),
}

impl From<TypeError> for Failure {
    fn from(error: TypeError) -> Self {
        Self::Error(error.to_string())
    }
}

impl Evaluator {
    /// Declares a function whose text, from `(` through `end`, is at `body`. The functions of one file
    /// see each other. Gives the name to call it by, which is unique in the program.
    pub(crate) fn define(&mut self, name: &str, body: Span) -> Name {
        let mut unique = Name::from(name);
        if is_builtin(name) || self.definitions.contains_key(name) {
            unique = format!("{name}#{}", self.definitions.len() + 1).into();
        }
        self.definitions.insert(unique.clone(), Definition { name: name.into(), body });
        unique
    }

    /// The result of a call, or `None` if that depends on a type that is not known.
    /// A failure is reported at `at`, and gives `any`.
    pub(crate) fn call(
        &mut self,
        function: &Name,
        args: &[TypeId],
        at: Span,
        context: &mut Context<'_>,
    ) -> Option<TypeId> {
        let key = (function.clone(), args.to_vec());
        if let Some(&result) = self.results.get(&key) {
            return result;
        }
        let outcome = if self.runaways.contains(function) {
            Ok(context.types.intern(Shape::Any))
        } else if self.definitions.contains_key(function) {
            self.run(function, args, at, context)
        } else {
            builtin::call(function, args, context.types)
        };
        let result = match outcome {
            Ok(ty) => Some(ty),
            Err(Failure::Stuck) => None,
            Err(Failure::Error(message)) => {
                Some(self.fail(function, &format!("failed: {message}"), at, context))
            }
            Err(Failure::Limit(limit)) => {
                self.runaways.insert(function.clone());
                Some(self.fail(function, &format!("passes the limit of {limit}"), at, context))
            }
        };
        self.results.insert(key, result);
        result
    }

    fn run(
        &mut self,
        function: &Name,
        args: &[TypeId],
        at: Span,
        context: &mut Context<'_>,
    ) -> Result<TypeId, Failure> {
        let vm = match &mut self.vm {
            Some(vm) => vm,
            empty => empty.insert(Vm::new().map_err(|error| Failure::Error(error.to_string()))?),
        };
        let file = self.definitions[function].body.file;
        if !vm.has(function) {
            let siblings = self.definitions.iter().filter(|(_, other)| other.body.file == file);
            for (unique, definition) in siblings {
                vm.declare(file, unique, &definition.name, || {
                    source::chunk(definition, context.sources)
                });
            }
        }
        let (outcome, printed) = vm.call(function, args, context.types);
        let label = format!("printed by the type function `{}`", self.definitions[function].name);
        context
            .diagnostics
            .extend(printed.into_iter().map(|text| Diagnostic::warning(at, text).label(&label)));
        outcome
    }

    /// Reports a failure. The VM starts a message with `function:line:`, which becomes a label.
    fn fail(&self, function: &Name, what: &str, at: Span, context: &mut Context<'_>) -> TypeId {
        let definition = self.definitions.get(function);
        let name = definition.map_or(function, |definition| &definition.name);
        let place = what.strip_prefix("failed: ").and_then(|message| {
            let (chunk, rest) = message.split_once(':')?;
            let (line, message) = rest.split_once(": ")?;
            let body = self.definitions.get(chunk)?.body;
            Some((source::line_span(body, line.parse().ok()?, context.sources), message))
        });
        let diagnostic = match (place, definition) {
            (Some((line, message)), _) => {
                Diagnostic::error(at, format!("the type function `{name}` failed: {message}"))
                    .also(line, "raised here")
            }
            (None, definition) => {
                let error = Diagnostic::error(at, format!("the type function `{name}` {what}"));
                let head = definition.map(|it| source::line_span(it.body, 1, context.sources));
                head.into_iter().fold(error, |error, head| error.also(head, "declared here"))
            }
        };
        context.diagnostics.push(diagnostic);
        context.types.intern(Shape::Any)
    }
}
