//! Type inference: Hindley-Milner with levels, over rows and cyclic types.
//!
//! Expected types are pushed down through lambdas, branches and blocks, so that a mismatch is
//! reported at the smallest expression that has it. As in Roc, only functions and number literals
//! are generic, and so here are top-level values with an annotation.

mod abilities;
mod ambiguity;
mod call;
mod effects;
mod exhaustive;
mod expr;
mod group;
mod mismatch;
mod order;
mod pattern;
mod reason;
mod wrapping;

use coil_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use self::exhaustive::Match;
use self::group::{Binder, Provisional};
use self::reason::Reason;
use crate::program::Program;
use crate::store::{Kinds, Level, MAX_NODES, MAX_TYPE_SIZE, Obligation, Ty};
use crate::syntax::Symbol;

/// The level of a module's top. Variables stay here while a value that is not generic is open to
/// the rest of its module.
const TOP: Level = 1;

struct Inference<'a> {
    program: &'a mut Program,
    level: Level,
    /// The innermost lambda.
    function: Option<Function>,
    /// The first effectful call in that lambda, or in the top-level value.
    effect: Option<Span>,
    /// How many effectful calls, early returns and crashes there have been.
    actions: usize,
    /// The named variables of the annotations around.
    type_variables: Vec<(Symbol, Ty)>,
    /// Patterns whose exhaustiveness will be checked when their types are as known as they get.
    matches: Vec<Match>,
    /// The annotated definitions whose bodies are being checked.
    provisional: FxHashMap<Binder, Provisional>,
    /// What the latest obligations have left open, for want of the type of an implementation.
    undecided: Vec<Obligation>,
}

#[derive(Clone, Copy)]
struct Function {
    result: Ty,
    /// The annotation that gives the result.
    annotation: Option<Span>,
    /// The first `return` or `?`.
    early_return: Option<Span>,
}

impl<'a> Inference<'a> {
    fn new(program: &'a mut Program) -> Self {
        let (type_variables, matches, provisional, undecided) = Default::default();
        Inference {
            program,
            level: TOP,
            function: None,
            effect: None,
            actions: 0,
            type_variables,
            matches,
            provisional,
            undecided,
        }
    }

    /// Unifies, or reports why not. Gives whether it went well.
    fn constrain(&mut self, actual: Ty, expected: Ty, span: Span, reason: Reason<'_>) -> bool {
        match self.program.store.unify(actual, expected) {
            Ok(obligations) => {
                self.discharge(obligations, span);
                true
            }
            Err(mismatch) => {
                self.report(mismatch::explain(
                    self.program,
                    &mismatch,
                    (actual, expected),
                    span,
                    reason,
                ));
                false
            }
        }
    }

    fn fresh(&mut self) -> Ty {
        self.fresh_of(Kinds::ANY)
    }

    fn fresh_of(&mut self, kinds: Kinds) -> Ty {
        self.program.store.fresh(kinds, self.level)
    }

    fn fresh_list(&mut self, count: usize) -> Vec<Ty> {
        (0..count).map(|_| self.fresh()).collect()
    }

    fn is_unknown(&self, ty: Ty) -> bool {
        self.program.store.as_var(ty).is_some_and(|var| !var.rigid && var.kinds == Kinds::ANY)
    }

    fn instantiate(&mut self, ty: Ty, span: Span) -> Ty {
        let copy = self.program.store.instantiate(ty, self.level);
        copy.unwrap_or_else(|| self.too_large(span))
    }

    fn too_large(&mut self, span: Span) -> Ty {
        let limit = match self.program.store.len() + MAX_TYPE_SIZE > MAX_NODES {
            true => format!("the limit is {MAX_NODES} nodes in the types of one program"),
            false => {
                format!("the limit is {MAX_TYPE_SIZE} nodes in the type of a generic definition")
            }
        };
        if !self.program.diagnostics.iter().any(|earlier| earlier.notes.contains(&limit)) {
            self.report(Diagnostic::error(span, "the type of this is too large").note(limit));
        }
        Ty::ERROR
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.program.diagnostics.push(diagnostic);
    }
}
