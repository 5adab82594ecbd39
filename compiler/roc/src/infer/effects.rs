//! Which functions have effects. As in Roc, it is an error only to pass an effectful function for a
//! pure one; the rest are warnings. A function without effects may stand for one with them.

use coil_source::{Diagnostic, Span};

use super::{Inference, Reason};
use crate::store::{RowKind, Ty};
use crate::syntax::ast;
use crate::tree::{Expr, ExprKind};

impl Inference<'_> {
    /// Where a callee's type does not say whether it has effects, the `!` of its name does.
    pub(super) fn note_call(&mut self, callee: &Expr, effect: Ty, span: Span) {
        let name = match &callee.kind {
            ExprKind::Local(id) => self.program.local_name(*id),
            ExprKind::Global(id) => self.program.global_name(*id),
            ExprKind::Field(_, label) => &label.name,
            _ => "",
        };
        if name.ends_with('!') && self.is_unknown(effect) {
            self.constrain(Ty::EFFECTFUL, effect, span, Reason::Other);
        }
        if self.program.store.resolve(effect) == Ty::EFFECTFUL {
            self.effect.get_or_insert(span);
            self.actions += 1;
        }
    }

    /// Notes that a lambda makes an effectful call.
    pub(super) fn has_effect(&mut self, effect: Ty, call: Span, annotation: Option<Span>) {
        if self.program.store.unify(Ty::EFFECTFUL, effect).is_ok() {
            return;
        }
        self.report(match annotation {
            Some(annotation) => Diagnostic::warning(call, "this call has effects, but the function around it is pure")
                .also(annotation, "`->` says that it has no effects")
                .help("write `=>` in the annotation, and end the function's name with `!`"),
            None => Diagnostic::error(call, "this call has effects, but the function around it must be pure")
                .help("functions that accept effectful ones have names that end in `!`, such as `List.for_each!`"),
        });
    }

    pub(super) fn check_name_of_function(&mut self, name: ast::Name, ty: Ty) {
        let (store, text) = (&self.program.store, &self.program.symbols[name.symbol]);
        let warning = match store.as_function(ty).map(|(_, _, effect)| store.resolve(effect)) {
            Some(Ty::EFFECTFUL) if !text.ends_with('!') && text != "_" => Diagnostic::warning(
                name.span,
                format!("`{text}` has effects, but its name does not say so"),
            )
            .help(format!("call it `{text}!`")),
            Some(Ty::PURE) if text.ends_with('!') => Diagnostic::warning(
                name.span,
                format!("`{text}` is pure, but its name ends in `!`"),
            )
            .help("remove the `!`, or write `=>` in its annotation"),
            _ => return,
        };
        self.report(warning);
    }

    pub(super) fn refuse_top_level_effect(&mut self) {
        if let Some(call) = self.effect.take() {
            let warning =
                Diagnostic::warning(call, "this call has effects, but it is in a top-level value");
            self.report(warning.help("move it into a function"));
        }
    }

    /// An expression as a statement.
    pub(super) fn run(&mut self, expr: &mut Expr) {
        let (actions, reported) = (self.actions, self.program.diagnostics.len());
        match expr.kind {
            ExprKind::Dbg(_) => drop(self.infer(expr)),
            _ => self.check(expr, Ty::empty(RowKind::Record), Reason::Statement),
        }
        if self.actions == actions && self.program.diagnostics.len() == reported {
            let warning = Diagnostic::warning(expr.span, "this statement has no effect");
            self.report(warning.help("remove it, or give its result a name"));
        }
    }
}
