//! Aliases with parameters, instantiated on demand.

mod expand;
mod reduce;
mod slots;

use la_arena::{Arena, Idx};

use crate::owner::Owner;
use crate::{Draft, DraftId, Name, Shape, TypeError, TypeErrorKind, TypeId, Types};
use expand::Expansion;
use reduce::Reducer;

/// Alias definitions, and the instances made of them so far, for use with one [`Types`].
///
/// Adding to it never fails. After a mistake, such as defining an alias twice, every instantiation is an error.
///
/// ```
/// use coil_types::{Aliases, Shape, Term, Types};
///
/// // Stream<a> = (a, Stream<a>)
/// let mut aliases = Aliases::new();
/// let stream = aliases.declare("Stream", 1);
/// let a = aliases.add(Term::Parameter(0));
/// let rest = aliases.add(Term::Use { alias: stream, args: vec![a] });
/// let body = aliases.add(Term::Shape(Shape::Tuple(vec![a, rest])));
/// aliases.define(stream, body);
///
/// let text = aliases.add(Term::Shape(Shape::Str));
/// let texts = aliases.add(Term::Use { alias: stream, args: vec![text] });
/// let mut types = Types::new();
/// let ty = aliases.instantiate(texts, &mut types, &mut |_, _| None).unwrap();
/// assert_eq!(types.shape(ty).children().last(), Some(ty));
/// ```
#[derive(Default)]
pub struct Aliases {
    definitions: Definitions,
    expansion: Expansion,
    /// The type of each node of the expansion, before type functions are reduced.
    unreduced: Vec<TypeId>,
    reducer: Reducer,
    owner: Owner,
    /// The first one that was made.
    mistake: Option<TypeErrorKind>,
}

/// An alias of an [`Aliases`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AliasId(Idx<Alias>, Owner);

/// A term of an [`Aliases`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(Idx<Term>, Owner);

/// A type expression.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Term {
    /// A constructor. The variables of signatures may have any numbers, and are scoped lexically.
    Shape(Shape<TermId>),
    /// A parameter of the alias in whose body this stands.
    Parameter(usize),
    /// A use of an alias.
    Use {
        /// Which one.
        alias: AliasId,
        /// One for each parameter; a [`Shape::Pack`] for a parameter that is spread.
        args: Vec<TermId>,
    },
    /// A canonical type without free variables.
    Existing(TypeId),
}

/// A [`Shape::Application`] for the front end to reduce.
#[non_exhaustive]
pub struct Call<'a> {
    /// The type function.
    pub function: &'a Name,
    /// They have no free variables. If they lie on a cycle with the call, they hold it, unreduced.
    pub args: &'a [TypeId],
    /// A term that makes the call.
    pub at: TermId,
    /// For a function that instantiates aliases itself.
    pub aliases: &'a mut Aliases,
}

#[derive(Default)]
struct Definitions {
    aliases: Arena<Alias>,
    terms: Arena<Term>,
}

#[derive(Debug)]
struct Alias {
    name: Name,
    parameters: usize,
    body: Option<TermId>,
}

impl Aliases {
    /// No aliases yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// A new alias, which must be defined before anything that uses it is instantiated.
    pub fn declare(&mut self, name: impl Into<Name>, parameters: usize) -> AliasId {
        let alias = Alias { name: name.into(), parameters, body: None };
        AliasId(self.definitions.aliases.alloc(alias), self.owner)
    }

    /// Gives an alias its body.
    pub fn define(&mut self, alias: AliasId, body: TermId) {
        if [alias.1, body.1] != [self.owner; 2] {
            self.mistake.get_or_insert(TypeErrorKind::Foreign);
        } else if self.definitions.aliases[alias.0].body.replace(body).is_some() {
            self.mistake.get_or_insert(TypeErrorKind::Redefined);
        }
    }

    /// A new term.
    pub fn add(&mut self, term: Term) -> TermId {
        let is_own = |term: TermId| term.1 == self.owner;
        let has_own_parts = match &term {
            Term::Shape(shape) => shape.children().all(is_own),
            Term::Use { alias, args } => alias.1 == self.owner && args.iter().copied().all(is_own),
            Term::Parameter(_) | Term::Existing(_) => true,
        };
        if !has_own_parts {
            self.mistake.get_or_insert(TypeErrorKind::Foreign);
        }
        TermId(self.definitions.terms.alloc(term), self.owner)
    }

    /// The canonical type of a term that stands outside any alias. Instances made earlier are reused.
    ///
    /// `reduce` gives the result of a type function, or `None` to leave the call as it is. It is asked
    /// once for each function and canonical arguments.
    ///
    /// An infinite expansion passes the limit on nodes, but [`check_recursion`](crate::check_recursion)
    /// finds it sooner and says why.
    pub fn instantiate(
        &mut self,
        term: TermId,
        types: &mut Types,
        reduce: &mut dyn FnMut(&mut Types, Call<'_>) -> Option<TypeId>,
    ) -> Result<TypeId, TypeError> {
        let mistake =
            self.mistake.clone().or((term.1 != self.owner).then_some(TypeErrorKind::Foreign));
        mistake.map_or(Ok(()), Err)?;
        let start = self.unreduced.len();
        let root = self.expansion.expand(&self.definitions, types, term).and_then(|root| {
            let added = self.expansion.draft.len() - start;
            if added > 0 {
                let normalized = types.normalize(self.expansion.draft.rest(&self.unreduced))?;
                self.unreduced.extend(&normalized.types[..added]);
            }
            Ok(root)
        });
        let root = root.map_err(|error| {
            self.expansion.forget_from(start);
            TypeError::from(error.kind)
        })?;
        for (node, at) in self.expansion.calls.drain(..) {
            self.reducer.sites.entry(self.unreduced[node.index()]).or_insert(at);
        }
        let unreduced = types.own(self.unreduced[root.index()])?;
        reduce::reduce(self, types, unreduced, term, reduce)
    }

    /// The instances as they were written, with their aliases' names.
    pub fn draft(&self) -> &Draft {
        &self.expansion.draft
    }

    /// The node of [`Aliases::draft`] for a term that has been instantiated. If it calls type
    /// functions, that is just its canonical type.
    ///
    /// # Panics
    ///
    /// Where [`Aliases::try_written`] gives `None`.
    pub fn written(&mut self, term: TermId) -> DraftId {
        self.try_written(term).expect("the term has not been instantiated")
    }

    /// As [`Aliases::written`], with `None` for a term that has not been instantiated.
    pub fn try_written(&mut self, term: TermId) -> Option<DraftId> {
        let node = self.expansion.node_of(term)?;
        let unreduced = self.unreduced[node.index()];
        match self.reducer.result(unreduced).filter(|&reduced| reduced != unreduced) {
            Some(reduced) => {
                self.unreduced.push(reduced);
                let draft = &mut self.expansion.draft;
                let result = draft.existing(reduced);
                if let Some(name) = draft.name_of(node).cloned() {
                    draft.name(result, name);
                }
                Some(result)
            }
            None => Some(node),
        }
    }
}

impl Definitions {
    fn alias(&self, alias: AliasId) -> &Alias {
        &self.aliases[alias.0]
    }

    fn term(&self, term: TermId) -> &Term {
        &self.terms[term.0]
    }
}
