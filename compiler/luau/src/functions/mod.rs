//! Type functions: Luau's built-in ones, and those that a program declares, which run in the Luau VM.
//! Both take and give canonical types. `docs/type-functions.md` is their manual.

mod aliases;
mod builtin;
mod constructors;
mod errors;
mod methods;
mod operators;
mod request;
mod session;
mod show;
mod source;
mod vm;

use coil_ir::Context;
use coil_source::{Diagnostic, Span};
use coil_types::{Aliases, Call, Name, Shape, TermId, TypeError, TypeId, Types};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use aliases::Caller;
pub(crate) use aliases::Surroundings;
pub(crate) use builtin::is_builtin;
use vm::Vm;

/// How deep type functions may reach each other through aliases. Each level has a VM of its own.
const DEPTH_LIMIT: usize = 16;

const CIRCULAR: &str = "it needs its own result";

/// The type functions of a program, and the results that they have given.
#[derive(Default)]
pub(crate) struct Evaluator {
    definitions: IndexMap<Name, Definition>,
    results: FxHashMap<Key, Option<TypeId>>,
    /// The calls that are under way, outermost first.
    running: Vec<Key>,
    /// The functions that have passed a limit. They are not run again, so many uses cost no more than one.
    runaways: FxHashSet<Name>,
    idle_vms: Vec<Vm>,
    /// Those that all calls have taken so far, from which a caller learns what it owes for inner ones.
    steps: usize,
}

/// A function, by its unique name, and arguments.
type Key = (Name, Vec<TypeId>);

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
    /// see each other. Gives the name for a [`Shape::Application`], which is unique in the program.
    pub(crate) fn define(&mut self, name: &str, body: Span) -> Name {
        let mut unique = Name::from(name);
        if is_builtin(name) || self.definitions.contains_key(name) {
            unique = format!("{name}#{}", self.definitions.len() + 1).into();
        }
        self.definitions.insert(unique.clone(), Definition { name: name.into(), body });
        unique
    }

    /// The canonical type of a term, with its type functions reduced. One that fails gives `any`, and
    /// is reported where it is called, or failing that at `at`.
    pub(crate) fn instantiate(
        &mut self,
        aliases: &mut Aliases,
        term: TermId,
        at: Span,
        surroundings: &Surroundings,
        context: &mut Context<'_>,
    ) -> Result<TypeId, TypeError> {
        let Context { sources, types, diagnostics } = context;
        aliases.instantiate(term, types, &mut |types: &mut Types, call: Call<'_>| {
            let at = surroundings.calls.get(&call.at).copied().unwrap_or(at);
            self.call(call, at, surroundings, &mut Context { sources, types, diagnostics })
        })
    }

    /// The result of a call, or `None` if that depends on a type that is not known.
    fn call(
        &mut self,
        call: Call<'_>,
        at: Span,
        surroundings: &Surroundings,
        context: &mut Context<'_>,
    ) -> Option<TypeId> {
        let key = (call.function.clone(), call.args.to_vec());
        if let Some(&result) = self.results.get(&key) {
            return result;
        }
        let outcome = if !self.definitions.contains_key(call.function) {
            builtin::call(call.function, call.args, context.types)
        } else if self.runaways.contains(call.function) {
            Ok(context.types.intern(Shape::Any))
        } else if self.running.contains(&key) {
            Err(Failure::Error(CIRCULAR.to_owned()))
        } else if self.running.len() == DEPTH_LIMIT {
            Err(Failure::Limit(format!(
                "{DEPTH_LIMIT} type functions that reach each other through aliases"
            )))
        } else {
            self.running.push(key.clone());
            let outcome = self.run(call, at, surroundings, context);
            self.running.pop();
            outcome
        };
        let result = match outcome {
            Ok(ty) => Some(ty),
            Err(Failure::Stuck) => None,
            Err(Failure::Error(message)) => {
                Some(report(self.error(&key.0, &message, at, context), context))
            }
            Err(Failure::Limit(limit)) => {
                self.runaways.insert(key.0.clone());
                Some(report(
                    self.blame(&key.0, &format!("passes the limit of {limit}"), at, context),
                    context,
                ))
            }
        };
        self.results.insert(key, result);
        result
    }

    fn run(
        &mut self,
        call: Call<'_>,
        at: Span,
        surroundings: &Surroundings,
        context: &mut Context<'_>,
    ) -> Result<TypeId, Failure> {
        let Context { sources, types, diagnostics } = context;
        let mut vm = self.idle_vms.pop().map_or_else(Vm::new, Ok)?;
        let Definition { name, body } = &self.definitions[call.function];
        let (label, file) = (format!("printed by the type function `{name}`"), body.file);
        if !vm.has(call.function) {
            for (unique, definition) in
                self.definitions.iter().filter(|(_, it)| it.body.file == file)
            {
                vm.declare(file, unique, &definition.name, source::chunk(definition.body, sources));
            }
        }
        let steps_before = self.steps;
        let mut caller = Caller {
            evaluator: self,
            aliases: call.aliases,
            surroundings,
            sources,
            diagnostics,
            file,
            at,
        };
        let run = vm.call(call.function, call.args, types, &mut |request| caller.serve(request));
        self.steps = steps_before + run.steps;
        self.idle_vms.push(vm);
        diagnostics.extend(
            run.printed.into_iter().map(|text| Diagnostic::warning(at, text).label(&label)),
        );
        match run.stuck_on.map(|ty| types.shape(ty)) {
            Some(Shape::Application { function, args })
                if function == call.function && args == call.args =>
            {
                Err(Failure::Error(CIRCULAR.to_owned()))
            }
            _ => run.outcome,
        }
    }

    /// The VM starts a message with `function:line:`, which becomes a label.
    fn error(&self, function: &Name, message: &str, at: Span, context: &Context<'_>) -> Diagnostic {
        let message = show::printable(message.as_bytes());
        let placed = message.split_once(": ").and_then(|(place, rest)| {
            let (chunk, line) = place.split_once(':')?;
            Some((
                source::line_span(
                    self.definitions.get(chunk)?.body,
                    line.parse().ok()?,
                    context.sources,
                ),
                rest,
            ))
        });
        match placed {
            Some((line, rest)) => {
                let name = &self.definitions[function].name;
                Diagnostic::error(at, format!("the type function `{name}` failed: {rest}"))
                    .also(line, "raised here")
            }
            None => self.blame(function, &format!("failed: {message}"), at, context),
        }
    }

    fn blame(&self, function: &Name, what: &str, at: Span, context: &Context<'_>) -> Diagnostic {
        match self.definitions.get(function) {
            Some(Definition { name, body }) => {
                Diagnostic::error(at, format!("the type function `{name}` {what}"))
                    .also(source::line_span(*body, 1, context.sources), "declared here")
            }
            None => Diagnostic::error(at, format!("the type function `{function}` {what}")),
        }
    }
}

/// Gives the type that stands in for the result of a call that failed.
fn report(error: Diagnostic, context: &mut Context<'_>) -> TypeId {
    context.diagnostics.push(error);
    context.types.intern(Shape::Any)
}
