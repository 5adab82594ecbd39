//! The aliases that a type function names: `Person` is a type there, and `List(types.number)` makes one.

use coil_ir::Context;
use coil_source::{Diagnostic, Sources, Span};
use coil_types::{AliasId, Aliases, Name, Pack, Shape, Term, TermId, TypeId};
use mlua::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use super::request::{Reply, Request};
use super::{Evaluator, Failure};
use crate::ast;

/// The steps that an instance of an alias costs, and those that each new type in it does.
const INSTANCE_COST: usize = 200;
const TYPE_COST: usize = 16;

/// What the calls of type functions among the terms of one [`Aliases`] need to know of the source.
#[derive(Default)]
pub(crate) struct Surroundings {
    /// Where each call is written.
    pub calls: FxHashMap<TermId, Span>,
    /// The aliases that each function names, and whether each parameter is a pack.
    pub aliases: FxHashMap<(Name, Name), (AliasId, Vec<bool>)>,
    /// The functions whose mentions have been given out.
    exposed: FxHashSet<Name>,
}

impl Surroundings {
    /// The aliases that `function` and those that it may call name, each with its function, but for
    /// any that were given before. The caller adds them to [`Surroundings::aliases`].
    pub(crate) fn new_mentions(
        &mut self,
        evaluator: &Evaluator,
        function: &Name,
    ) -> Vec<(Name, ast::AliasId)> {
        let mut mentions = Vec::new();
        for function in evaluator.reachable(function, |it| self.exposed.insert(it.clone())) {
            let aliases = evaluator.definitions[function].aliases.iter();
            mentions.extend(aliases.map(|&alias| (function.clone(), alias)));
        }
        mentions
    }
}

/// What a running function can reach of the code that called it.
pub(super) struct Caller<'a> {
    pub(super) evaluator: &'a mut Evaluator,
    pub(super) aliases: &'a mut Aliases,
    pub(super) surroundings: &'a Surroundings,
    pub(super) sources: &'a mut Sources,
    pub(super) diagnostics: &'a mut Vec<Diagnostic>,
    pub(super) at: Span,
}

impl Caller<'_> {
    /// Takes the function that asks, a name, and an array of arguments or nil. Gives the instance; or nil
    /// if there is no such alias, and true if it needs arguments.
    pub(super) fn serve(&mut self, request: &mut Request<'_>) -> Reply {
        let mut text =
            |index| request.text(index).map(|it| Name::from(String::from_utf8_lossy(&it)));
        let (function, name) = (text(0)?, text(1)?);
        let Some((alias, packs)) = self.surroundings.aliases.get(&(function, name.clone())) else {
            return Ok(Value::Nil);
        };
        if request.arg(2).is_nil() && !packs.is_empty() {
            return Ok(Value::Boolean(true));
        }
        let mut given = Vec::new();
        for value in request.items(&request.arg(2))? {
            let node = request.part(&value)?;
            given.push(request.session.closed(node)?);
        }
        let args = self.arguments(&name, packs, &given)?;
        let term = self.aliases.add(Term::Use { alias: *alias, args });

        let (steps, count) = (self.evaluator.steps, request.session.types.len());
        let (sources, diagnostics) = (&mut *self.sources, &mut *self.diagnostics);
        let context = &mut Context { sources, types: &mut request.session.types, diagnostics };
        let instance =
            self.evaluator.instantiate(self.aliases, term, self.at, self.surroundings, context);
        let instance = instance.map_err(|error| request.session.refuse(error))?;
        let grown = request.session.types.len() - count;
        request.session.spend(INSTANCE_COST + TYPE_COST * grown + self.evaluator.steps - steps)?;
        let node = request.session.frozen(instance);
        request.give(node)
    }

    /// A term for each parameter. The first pack takes all the types that are left over.
    fn arguments(
        &mut self,
        name: &str,
        packs: &[bool],
        given: &[TypeId],
    ) -> Result<Vec<TermId>, Failure> {
        let plain = packs.iter().filter(|is_pack| !**is_pack).count();
        if given.len() < plain || (given.len() > plain && plain == packs.len()) {
            return Err(Failure::Error(format!(
                "`{name}` takes {plain} types, and was given {}",
                given.len()
            )));
        }
        let mut args: Vec<TermId> =
            given.iter().map(|&ty| self.aliases.add(Term::Existing(ty))).collect();
        let mut rest = args.split_off(plain);
        for _ in plain..packs.len() {
            args.push(
                self.aliases.add(Term::Shape(Shape::Pack(Pack::closed(std::mem::take(&mut rest))))),
            );
        }
        Ok(args)
    }
}
