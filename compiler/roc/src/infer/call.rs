//! Lambdas, calls and early returns.

use coil_source::{Diagnostic, Span};

use super::reason::name_of;
use super::{Function, Inference, Reason};
use crate::print::Printer;
use crate::store::Ty;
use crate::tree::{Expr, ExprKind, Pattern, Sugar};
use crate::wording::count;

impl Inference<'_> {
    pub(super) fn lambda(
        &mut self,
        patterns: &mut [Pattern],
        body: &mut Expr,
        span: Span,
        expected: Ty,
        reason: Reason<'_>,
    ) {
        let known = self
            .program
            .store
            .as_function(expected)
            .filter(|known| known.0.len() == patterns.len());
        let (parameters, result, effect) = match &known {
            Some((parameters, result, effect)) => (parameters.to_vec(), *result, *effect),
            None => (self.fresh_list(patterns.len()), self.fresh(), self.fresh()),
        };
        // A type that does not fit is reported last, when there is more to show of it.
        let mut own =
            known.is_none().then(|| self.program.store.function(&parameters, result, effect));
        if let Some(own) = own.take_if(|_| self.is_unknown(expected)) {
            self.constrain(own, expected, span, reason);
        }
        let annotation = match reason {
            Reason::Annotation(_, annotation) if known.is_some() => Some(annotation),
            _ => None,
        };
        let outer = self.function.replace(Function { result, annotation, early_return: None });
        let (outer_effect, outer_actions) = (self.effect.take(), self.actions);
        for (pattern, ty) in patterns.iter_mut().zip(parameters) {
            self.destructure(pattern, ty);
        }
        self.body(body, result, if annotation.is_some() { reason } else { Reason::Result(None) });
        (self.function, self.actions) = (outer, outer_actions);
        if let Some(call) = std::mem::replace(&mut self.effect, outer_effect) {
            self.has_effect(effect, call, annotation);
        }
        if let Some(own) = own {
            self.constrain(own, expected, span, reason);
        }
    }

    pub(super) fn early_return(&mut self, value: &mut Expr, sugar: Sugar, span: Span) -> Ty {
        self.actions += 1;
        match self.function {
            Some(function) => {
                let reason = match (sugar, function.annotation) {
                    (Sugar::Try, annotation) => Reason::Try(annotation),
                    (_, Some(annotation)) => Reason::Annotation(None, annotation),
                    (_, None) => Reason::Result(function.early_return),
                };
                self.check(value, function.result, reason);
                self.function
                    .iter_mut()
                    .for_each(|it| it.early_return = it.early_return.or(Some(span)));
            }
            None => drop(self.infer(value)),
        }
        self.fresh()
    }

    pub(super) fn call(
        &mut self,
        callee: &mut Expr,
        args: &mut [Expr],
        sugar: Sugar,
        span: Span,
    ) -> Ty {
        let ty = self.infer(callee);
        if self.program.store.as_function(ty).is_none() {
            let (parameters, result, effect) =
                (self.fresh_list(args.len()), self.fresh(), self.fresh());
            let wanted = self.program.store.function(&parameters, result, effect);
            self.constrain(ty, wanted, callee.span, Reason::Callee);
        }
        let function = self.program.store.as_function(ty);
        let Some((parameters, result, effect)) =
            function.clone().filter(|it| it.0.len() == args.len())
        else {
            if let Some((parameters, ..)) = function {
                self.wrong_arity(callee, parameters.len(), args, span);
            }
            args.iter_mut().for_each(|arg| self.check(arg, Ty::ERROR, Reason::Other));
            self.actions += 1;
            return Ty::ERROR;
        };
        for (index, (arg, parameter)) in args.iter_mut().zip(parameters).enumerate() {
            let reason = match sugar {
                Sugar::Operator(sign) => Reason::Operand(sign),
                _ => Reason::Argument(callee, index),
            };
            self.check(arg, parameter, reason);
        }
        self.note_call(callee, effect, span);
        result
    }

    /// The last expression of a function is blamed along with any early return before it.
    fn body(&mut self, body: &mut Expr, result: Ty, reason: Reason<'_>) {
        let early_return = self.function.and_then(|function| function.early_return);
        match (&mut body.kind, reason) {
            (ExprKind::Block(statements, last), _) => {
                body.ty = result;
                self.statements(statements);
                self.body(last, result, reason);
            }
            (_, Reason::Result(_)) => self.check(body, result, Reason::Result(early_return)),
            _ => self.check(body, result, reason),
        }
    }

    fn wrong_arity(&mut self, callee: &Expr, wanted: usize, args: &[Expr], span: Span) {
        let given = args.len();
        let name = name_of(self.program, callee).unwrap_or_else(|| "this function".into());
        let mut error = Diagnostic::error(
            span,
            format!("{name} takes {}, but is given {given}", count(wanted, "argument")),
        )
        .note(format!("its type is `{}`", Printer::show_one(self.program, callee.ty)));
        if matches!(args, [Expr { kind: ExprKind::Tuple(items), .. }] if items.len() == wanted) {
            error = error.help("after a space, `(a, b)` is one tuple: write `f(a, b)`");
        } else if given < wanted {
            error = error.help(
                "Roc has no partial application: to leave arguments for later, write a lambda",
            );
        }
        self.report(error);
    }
}
