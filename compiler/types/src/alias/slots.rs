//! Which parameters and variables the expansion of a term depends on.
//!
//! Instances are shared by what they depend on and nothing else. That is what ends the expansion of
//! `T<a> = { a, T<{ number }> }`, or of an alias whose parameter grows but never shows.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{AliasId, Definitions, Term, TermId};
use crate::{
    Declaration, Shape, Syntax, TypeError, TypeErrorKind, Types, Variable, live_parameters,
};

/// Something that a term needs a value for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slot {
    Parameter(usize),
    Variable(Variable),
}

#[derive(Default)]
pub(super) struct Slots {
    /// Whether each parameter of an alias shows in its expansion.
    live: FxHashMap<AliasId, Vec<bool>>,
    of_term: FxHashMap<TermId, Vec<Slot>>,
}

impl Slots {
    /// Sorted. The term must be reachable from one that was given to [`Slots::analyze`].
    pub(super) fn of(&self, term: TermId) -> &[Slot] {
        &self.of_term[&term]
    }

    /// Adds all that `root` reaches.
    pub(super) fn analyze(
        &mut self,
        definitions: &Definitions,
        types: &Types,
        root: TermId,
    ) -> Result<(), TypeError> {
        let mut aliases = IndexSet::<AliasId, FxBuildHasher>::default();
        let mut declarations = Vec::new();
        let mut terms = FxHashSet::default();
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            if self.of_term.contains_key(&term) || !terms.insert(term) {
                continue;
            }
            match definitions.term(term) {
                Term::Shape(shape) => pending.extend(shape.children()),
                Term::Use { alias: id, args } => {
                    let alias = definitions.alias(*id);
                    let body = alias.body.ok_or(TypeErrorKind::Undefined)?;
                    if args.len() != alias.parameters {
                        return Err(TypeErrorKind::ArgumentCount.into());
                    }
                    if !self.live.contains_key(id) && aliases.insert(*id) {
                        declarations.push(Declaration { parameters: alias.parameters, body });
                        pending.push(body);
                    }
                    pending.extend(args);
                }
                Term::Existing(ty) if !types.is_closed(types.own(*ty)?) => {
                    return Err(TypeErrorKind::Undefined.into());
                }
                Term::Parameter(_) | Term::Existing(_) => {}
            }
        }

        let live = live_parameters(&declarations, |term| match definitions.term(term) {
            Term::Parameter(index) => Syntax::Parameter(*index),
            Term::Use { alias, args } if let Some(alias) = aliases.get_index_of(alias) => {
                Syntax::Use { alias, args: args.clone() }
            }
            term => Syntax::Other(self.live_children(term)),
        });
        self.live.extend(aliases.into_iter().zip(live));

        // A term is made after its children.
        let mut terms = Vec::from_iter(terms);
        terms.sort_unstable();
        for term in terms {
            self.of_term.insert(term, self.collect(definitions.term(term)));
        }
        Ok(())
    }

    /// The children of a term that show in its expansion.
    pub(super) fn live_children(&self, term: &Term) -> Vec<TermId> {
        match term {
            Term::Shape(shape) => shape.children().collect(),
            Term::Use { alias, args } => args
                .iter()
                .zip(&self.live[alias])
                .filter(|(_, live)| **live)
                .map(|(arg, _)| *arg)
                .collect(),
            Term::Parameter(_) | Term::Existing(_) => Vec::new(),
        }
    }

    fn collect(&self, term: &Term) -> Vec<Slot> {
        let mut slots: Vec<Slot> = match term {
            Term::Parameter(index) => vec![Slot::Parameter(*index)],
            Term::Shape(Shape::Variable(variable)) => vec![Slot::Variable(*variable)],
            _ => self
                .live_children(term)
                .into_iter()
                .flat_map(|child| self.of(child))
                .copied()
                .collect(),
        };
        slots.sort_unstable();
        slots.dedup();
        if let Term::Shape(Shape::Signature(signature)) = term {
            slots.retain(
                |slot| !matches!(slot, Slot::Variable(v) if signature.generics.contains(v)),
            );
        }
        slots
    }
}
