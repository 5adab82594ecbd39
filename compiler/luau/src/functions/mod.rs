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
use coil_source::{Diagnostic, Sources, Span};
use coil_types::{Aliases, Call, Name, Shape, TermId, TypeError, TypeId, Types};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Alias, AliasBody, AliasId, Ast, Ident};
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
    unique_names: FxHashMap<AliasId, Name>,
    /// By unique name.
    definitions: FxHashMap<Name, Definition>,
    results: FxHashMap<Key, Option<TypeId>>,
    /// The unreduced type that each call of a declared function got stuck on.
    waits: FxHashMap<Key, TypeId>,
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
    /// From `(` through `end`.
    body: Span,
    /// The functions and the aliases that it names.
    callees: Vec<Name>,
    aliases: Vec<AliasId>,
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
    /// Declares the type functions of a program.
    pub(crate) fn new(ast: &Ast) -> Self {
        let functions = ast.aliases.iter().filter_map(|(id, alias)| match alias.body {
            AliasBody::Function(body) => Some((id, alias, body)),
            AliasBody::Type(_) => None,
        });
        let (mut evaluator, mut counts) = (Self::default(), FxHashMap::default());
        for (id, Alias { name: Ident { name, .. }, .. }, _) in functions.clone() {
            let count = counts.entry(name).or_insert(usize::from(is_builtin(name)));
            *count += 1;
            let unique = if *count == 1 { name.clone() } else { format!("{name}#{count}").into() };
            evaluator.unique_names.insert(id, unique);
        }
        let names = &evaluator.unique_names;
        for (id, Alias { name, mentions, .. }, body) in functions {
            let callees = mentions.iter().filter_map(|it| names.get(it)).cloned().collect();
            let aliases = mentions.iter().filter(|it| !names.contains_key(it)).copied().collect();
            let definition = Definition { name: name.name.clone(), body, callees, aliases };
            evaluator.definitions.insert(names[&id].clone(), definition);
        }
        evaluator
    }

    /// The name for a [`Shape::Application`] of a declaration, if that is a type function.
    pub(crate) fn unique_name(&self, alias: AliasId) -> Option<&Name> {
        self.unique_names.get(&alias)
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
            match builtin::call(call.function, call.args, context.types) {
                Err(Failure::Stuck) if self.needs_itself(&key, call.args, context.types) => {
                    Err(Failure::Error(CIRCULAR.to_owned()))
                }
                outcome => outcome,
            }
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

    /// Whether a call that looks into the `needed` types waits for itself, perhaps through other
    /// calls. A built-in function looks into all its arguments.
    fn needs_itself(&self, call: &Key, needed: &[TypeId], types: &Types) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), needed.to_vec());
        while let Some(ty) = pending.pop() {
            match types.shape(ty) {
                _ if !seen.insert(ty) => {}
                Shape::Application { function, args } if (function, args) == (&call.0, &call.1) => {
                    return true;
                }
                Shape::Application { function, args }
                    if self.definitions.contains_key(function) =>
                {
                    pending.extend(self.waits.get(&(function.clone(), args.clone())));
                }
                Shape::Application { args: parts, .. }
                | Shape::Union(parts)
                | Shape::Intersection(parts) => {
                    pending.extend(parts);
                }
                _ => {}
            }
        }
        false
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
        let label =
            format!("printed by the type function `{}`", self.definitions[call.function].name);
        self.load(&mut vm, call.function, sources)?;
        let steps_before = self.steps;
        let mut caller = Caller {
            evaluator: self,
            aliases: call.aliases,
            surroundings,
            sources,
            diagnostics,
            at,
        };
        let run = vm.call(call.function, call.args, types, &mut |request| caller.serve(request));
        self.steps = steps_before + run.steps;
        self.idle_vms.push(vm);
        diagnostics.extend(
            run.printed.into_iter().map(|text| Diagnostic::warning(at, text).label(&label)),
        );
        if let Some(needed) = run.stuck_on {
            let key = (call.function.clone(), call.args.to_vec());
            if self.needs_itself(&key, &[needed], types) {
                return Err(Failure::Error(CIRCULAR.to_owned()));
            }
            self.waits.insert(key, needed);
        }
        run.outcome
    }

    /// Compiles a function, and all that it may call, unless the VM has them.
    fn load(&self, vm: &mut Vm, function: &Name, sources: &Sources) -> mlua::Result<()> {
        let mut seen = FxHashSet::default();
        let new = self.reachable(function, |it| !vm.has(it) && seen.insert(it.clone()));
        for &function in &new {
            vm.declare(function, source::chunk(self.definitions[function].body, sources));
        }
        for function in new {
            for callee in &self.definitions[function].callees {
                vm.link(function, &self.definitions[callee].name, callee)?;
            }
        }
        Ok(())
    }

    /// The declared functions that calls lead to from `root`, passing only those that `is_new` accepts.
    fn reachable<'a>(
        &'a self,
        root: &'a Name,
        mut is_new: impl FnMut(&Name) -> bool,
    ) -> Vec<&'a Name> {
        let (mut found, mut pending) = (Vec::new(), vec![root]);
        while let Some(function) = pending.pop() {
            if let Some(definition) = self.definitions.get(function).filter(|_| is_new(function)) {
                found.push(function);
                pending.extend(&definition.callees);
            }
        }
        found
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
            Some(Definition { name, body, .. }) => {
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
