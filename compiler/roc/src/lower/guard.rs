//! Guards that several leaves of a decision tree may reach.
//!
//! To write such a guard at each leaf would multiply the guards inside it. So it is written once, as
//! a function that the leaves call, and the optimizer inlines that if it is small.

use coil_ir::{Block, FunctionId, Op};
use coil_source::{Diagnostic, Span};
use coil_types::Shape;
use rustc_hash::FxHashMap;

use super::Lowered;
use super::body::Body;
use super::closure::walk;
use super::control::Target;
use crate::program::LocalId;
use crate::tree::{Expr, ExprKind};

/// How often one function may hold the code of a guard that returns early, or of a field's default.
const MAX_COPIES: usize = 1_000;

/// The guards of one match that have become functions, each with the variables that it takes.
pub(super) type LiftedGuards = FxHashMap<Span, (FunctionId, Vec<LocalId>)>;

impl<'a> Body<'a, '_> {
    /// Ends the current block by going to `holds` or to `fails`.
    pub(super) fn shared_guard(
        &mut self,
        guard: &'a Expr,
        lifted: &mut LiftedGuards,
        [holds, fails]: [Block; 2],
    ) -> Lowered<()> {
        let (function, captures) = match lifted.get(&guard.span) {
            Some(known) => known,
            None if returns_early(guard) => {
                self.count_copy(guard)?;
                return self.lower_into(guard, Target::Branch(holds, fails));
            }
            None => lifted.entry(guard.span).or_insert(self.lifted_guard(guard)?),
        };
        let args: Vec<_> = captures.iter().map(|local| self.locals[local]).collect();
        let result = self.emit_as(Op::Call(*function), &args, Shape::Bool);
        self.builder.branch(result, holds, fails);
        Ok(())
    }

    /// Counts, against the limit, that an expression of a pattern or a guard is written once more.
    pub(super) fn count_copy(&mut self, expr: &Expr) -> Lowered<()> {
        let count = self.copies.entry(expr.span).or_default();
        *count += 1;
        if *count <= MAX_COPIES {
            return Ok(());
        }
        let message = format!(
            "the patterns around this reach it in more ways than the limit of {MAX_COPIES}"
        );
        Err(Diagnostic::error(expr.span, message)
            .note(
                "a field's default, or a guard with `return` or `?`, is compiled once for each way",
            )
            .help("move it, or the `when` around it, to a function of its own"))
    }
}

/// Whether an expression may leave the function around it.
fn returns_early(expr: &Expr) -> bool {
    let mut found = false;
    walk([expr], |part| {
        found |= matches!(part.kind, ExprKind::Return(..));
        !found && !matches!(part.kind, ExprKind::Lambda(..))
    });
    found
}
