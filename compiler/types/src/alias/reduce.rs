//! Replaces applications of type functions by their results.
//!
//! Types are taken bottom-up, so a function sees arguments that are reduced already. The exception is a
//! call on a cycle with its own argument, as in `T = { key: keyof<T> }`. It is given `T` as it stands, with
//! the call still inside, and wherever its result mentions the call, the result takes that place.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Aliases, Call, TermId};
use crate::budget::Budget;
use crate::{Draft, DraftId, Shape, TypeError, TypeId, Types};

/// The nodes that one instantiation may copy to tie results into cycles.
const COPY_LIMIT: usize = 2_000_000;

type Hook<'a> = &'a mut dyn FnMut(&mut Types, Call<'_>) -> Option<TypeId>;

#[derive(Default)]
pub(super) struct Reducer {
    /// A term that makes each application.
    pub(super) sites: FxHashMap<TypeId, TermId>,
    /// What each type that holds applications reduces to.
    reduced: FxHashMap<TypeId, TypeId>,
    /// What the front end said of each application.
    answers: FxHashMap<TypeId, Option<TypeId>>,
}

impl Reducer {
    /// What a type reduces to, if that is known.
    pub(super) fn result(&self, ty: TypeId) -> Option<TypeId> {
        self.reduced.get(&ty).copied()
    }
}

pub(super) fn reduce(
    aliases: &mut Aliases,
    types: &mut Types,
    root: TypeId,
    at: TermId,
    hook: Hook<'_>,
) -> Result<TypeId, TypeError> {
    let budget = Budget::new(COPY_LIMIT, "nodes copied for type functions");
    let mut run = Run { types, aliases, at, hook, budget };
    for ty in run.unreduced(&[root]) {
        if run.types.is_recursive(ty) {
            run.reduce_cycle(ty)?;
        } else {
            run.reduce_node(ty)?;
        }
    }
    Ok(aliases.reducer.result(root).unwrap_or(root))
}

struct Run<'a> {
    types: &'a mut Types,
    aliases: &'a mut Aliases,
    /// The term to blame when no better one is known.
    at: TermId,
    hook: Hook<'a>,
    budget: Budget,
}

impl Run<'_> {
    fn known(&self, ty: TypeId) -> Option<TypeId> {
        if self.types.has_application(ty) { self.aliases.reducer.result(ty) } else { Some(ty) }
    }

    /// The types that `roots` reach and that are yet to be reduced, bottom-up.
    fn unreduced(&self, roots: &[TypeId]) -> Vec<TypeId> {
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(ty) = pending.pop() {
            if self.known(ty).is_none() && seen.insert(ty) {
                pending.extend(self.types.shape(ty).children());
            }
        }
        // A type is made after all that it reaches, but for its own cycle.
        let mut found = Vec::from_iter(seen);
        found.sort_unstable();
        found
    }

    fn reduce_node(&mut self, ty: TypeId) -> Result<(), TypeError> {
        let shape = self.types.shape(ty).map(|child| self.known(child).expect("it came earlier"));
        let rebuilt = self.types.try_intern(shape)?;
        self.inherit_site(ty, rebuilt);
        let result = if self.is_callable(rebuilt) { self.ask(rebuilt)? } else { None };
        self.aliases.reducer.reduced.insert(ty, result.unwrap_or(rebuilt));
        Ok(())
    }

    fn reduce_cycle(&mut self, member: TypeId) -> Result<(), TypeError> {
        if self.known(member).is_some() {
            return Ok(());
        }
        let members: Vec<TypeId> = self.types.component(member).collect();
        let mut images = members.clone();
        let mut results = FxHashMap::default();
        loop {
            images = self.replace(&images, &results)?;
            results = self.next_results(&images, true)?;
            if results.is_empty() {
                // What is left may be waiting for itself, as in `T = wrap<T>`.
                results = self.next_results(&images, false)?;
            }
            if results.is_empty() {
                self.aliases.reducer.reduced.extend(members.into_iter().zip(images));
                return Ok(());
            }
        }
    }

    /// The results of the lowest calls that `roots` reach and that have any. If `patient`, a call
    /// is not made while it waits for another.
    fn next_results(
        &mut self,
        roots: &[TypeId],
        patient: bool,
    ) -> Result<FxHashMap<TypeId, TypeId>, TypeError> {
        let mut results = FxHashMap::default();
        let mut component = None;
        for ty in self.unreduced(roots) {
            let first = self.types.component(ty).next().unwrap_or(ty);
            if component.replace(first) != Some(first) && !results.is_empty() {
                break;
            }
            if self.is_callable(ty) && !(patient && self.waits_for_call(ty)) {
                results.extend(self.ask(ty)?.map(|result| (ty, result)));
            }
        }
        Ok(results)
    }

    fn is_callable(&self, ty: TypeId) -> bool {
        matches!(self.types.shape(ty), Shape::Application { .. }) && self.types.is_closed(ty)
    }

    /// Whether an argument of a call is, or has as a member, a call on the same cycle.
    fn waits_for_call(&self, call: TypeId) -> bool {
        let first = self.types.component(call).next();
        let mut pending: Vec<TypeId> = self.types.shape(call).children().collect();
        while let Some(ty) = pending.pop() {
            if first.is_some() && self.types.component(ty).next() == first {
                if self.is_callable(ty) {
                    return true;
                }
                pending.extend(self.types.shape(ty).unguarded_children());
            }
        }
        false
    }

    fn ask(&mut self, call: TypeId) -> Result<Option<TypeId>, TypeError> {
        if let Some(&answer) = self.aliases.reducer.answers.get(&call) {
            return Ok(answer);
        }
        let Shape::Application { function, args } = self.types.shape(call).clone() else {
            return Ok(None);
        };
        let at = self.aliases.reducer.sites.get(&call).copied().unwrap_or(self.at);
        let answer = (self.hook)(
            self.types,
            Call { function: &function, args: &args, at, aliases: self.aliases },
        );
        let answer = answer.map(|ty| self.types.own(ty)).transpose()?;
        self.aliases.reducer.answers.insert(call, answer);
        Ok(answer)
    }

    /// Copies `roots`, with each result in the place of its call, and each reduced type in that of its source.
    fn replace(
        &mut self,
        roots: &[TypeId],
        results: &FxHashMap<TypeId, TypeId>,
    ) -> Result<Vec<TypeId>, TypeError> {
        let mut draft = Draft::new();
        let mut copies = IndexMap::<TypeId, DraftId, FxBuildHasher>::default();
        roots.iter().for_each(|&root| _ = copies.entry(root).or_insert_with(|| draft.reserve()));
        let mut done = 0;
        while let Some((&ty, &node)) = copies.get_index(done) {
            done += 1;
            self.budget.spend(1)?;
            let mut copy = |ty| *copies.entry(ty).or_insert_with(|| draft.reserve());
            if let Some(known) = self.known(ty) {
                let existing = draft.existing(known);
                draft.alias(node, existing);
            } else if let Some(&result) = results.get(&ty) {
                let result = copy(result);
                draft.alias(node, result);
            } else {
                let shape = self.types.shape(ty).map(copy);
                draft.define(node, shape);
            }
        }
        let normalized =
            self.types.normalize(draft).map_err(|error| TypeError::from(error.kind))?;
        copies.iter().for_each(|(&old, &node)| self.inherit_site(old, normalized[node]));
        Ok(roots.iter().map(|root| normalized[copies[root]]).collect())
    }

    fn inherit_site(&mut self, old: TypeId, new: TypeId) {
        if let Some(&at) = self.aliases.reducer.sites.get(&old) {
            self.aliases.reducer.sites.entry(new).or_insert(at);
        }
    }
}
