//! The types of expressions.

use coil_source::{Diagnostic, Span};

use super::group::Binder;
use super::{Inference, Reason};
use crate::program::{DeclarationId, LocalId, StandIn};
use crate::store::{Content, Entry, Head, Kinds, Number, RowKind, Ty};
use crate::syntax::ast::{self, NumberValue};
use crate::tree::{Branch, Expr, ExprKind, Label, Sugar};
use crate::wording::undefined;

impl Inference<'_> {
    pub(super) fn check(&mut self, expr: &mut Expr, expected: Ty, reason: Reason<'_>) {
        let span = expr.span;
        expr.ty = expected;
        match &mut expr.kind {
            ExprKind::If(arms, otherwise, Sugar::None | Sugar::Try) => {
                self.conditional(arms, otherwise, expected, reason)
            }
            ExprKind::When(value, branches, Sugar::None) => {
                self.when(value, branches, expected, reason)
            }
            ExprKind::Block(statements, result) => {
                self.statements(statements);
                self.check(result, expected, reason);
            }
            ExprKind::Lambda(parameters, body) => {
                self.lambda(parameters, body, span, expected, reason)
            }
            ExprKind::Number(number) => self.number(number, span, expected, reason),
            ExprKind::List(items) if let Some(item) = self.known_item(expected) => {
                self.items(items, item, Reason::Item(None));
            }
            _ => {
                let actual = self.infer(expr);
                self.constrain(actual, expected, span, reason);
            }
        }
    }

    pub(super) fn infer(&mut self, expr: &mut Expr) -> Ty {
        let span = expr.span;
        expr.ty = match &mut expr.kind {
            ExprKind::Error => Ty::ERROR,
            ExprKind::Bool(_) => Ty::BOOL,
            ExprKind::Str(_) => Ty::STR,
            ExprKind::Number(number) => self.literal(number, span),
            ExprKind::Bytes(_) => self.program.store.apply(Head::List, [Ty::number(Number::U8)]),
            ExprKind::Concat(parts) => {
                parts.iter_mut().for_each(|part| self.check(part, Ty::STR, Reason::Interpolation));
                Ty::STR
            }
            &mut ExprKind::Local(id) => self.local(id, expr),
            ExprKind::Global(id) => self.use_of(Binder::Global(*id), span),
            ExprKind::List(items) => self.list(items),
            ExprKind::Tuple(items) => {
                let items = self.infer_all(items);
                self.program.store.tuple(&items, None)
            }
            ExprKind::Record(fields) => {
                let field = |(label, value): &mut (Label, Expr)| {
                    Entry::new(label.name.clone(), self.infer(value))
                };
                let entries = fields.iter_mut().map(field).collect();
                self.program.store.row(RowKind::Record, entries, None)
            }
            ExprKind::Update(record, fields) => self.update(record, fields),
            ExprKind::Field(record, label) => {
                let ty = self.infer(record);
                self.part_of(ty, RowKind::Record, label)
            }
            ExprKind::Item(tuple, index) => {
                let (ty, name) =
                    (self.infer(tuple), self.program.store.position_label(*index as usize));
                self.part_of(ty, RowKind::Tuple, &Label { name, span })
            }
            ExprKind::Tag(name, payload) => {
                let bare = if payload.is_empty() { Kinds::CONSTRUCTOR } else { Kinds::NONE };
                let (payload, rest) =
                    (self.infer_all(payload), self.fresh_of(Kinds::row(RowKind::Union) | bare));
                let tag = self.program.store.tag(name, &payload);
                self.program.store.row(RowKind::Union, vec![tag], Some(rest))
            }
            ExprKind::Wrap(opaque, value) => {
                let (ty, inner) = self.opaque_instance(*opaque);
                self.check(value, inner, Reason::Wrapped(*opaque));
                ty
            }
            ExprKind::Call(callee, args, sugar) => self.call(callee, args, *sugar, span),
            ExprKind::If(arms, otherwise, Sugar::Operator(sign)) => {
                let operands =
                    arms.iter_mut().flat_map(|(test, then)| [test, then]).chain([&mut **otherwise]);
                operands.for_each(|operand| self.check(operand, Ty::BOOL, Reason::Operand(sign)));
                Ty::BOOL
            }
            ExprKind::When(result, branches, Sugar::Try) => self.on_result(result, branches, "?"),
            ExprKind::When(result, branches, Sugar::Operator(sign)) => {
                self.on_result(result, branches, sign)
            }
            ExprKind::Return(value, sugar) => self.early_return(value, *sugar, span),
            ExprKind::Crash(message) => {
                self.check(message, Ty::STR, Reason::Crash);
                self.actions += 1;
                self.fresh()
            }
            ExprKind::Dbg(value) => {
                self.actions += 1;
                self.infer(value)
            }
            ExprKind::If(..) | ExprKind::When(..) | ExprKind::Block(..) | ExprKind::Lambda(..) => {
                let ty = self.fresh();
                self.check(expr, ty, Reason::Other);
                ty
            }
        };
        expr.ty
    }

    /// A number, as an expression or a pattern.
    pub(super) fn number(
        &mut self,
        number: &ast::Number,
        span: Span,
        expected: Ty,
        reason: Reason<'_>,
    ) {
        if let (None, &Content::Apply(Head::Number(wanted), _)) =
            (number.suffix, self.program.store.real(expected))
            && family(&number.value).contains(Kinds::number(wanted))
        {
            self.check_fit(&number.value, wanted, span);
        } else {
            let actual = self.literal(number, span);
            self.constrain(actual, expected, span, reason);
        }
    }

    /// An opaque type at fresh arguments, and what it then wraps.
    pub(super) fn opaque_instance(&mut self, id: DeclarationId) -> (Ty, Ty) {
        let args = self.program.fresh_arguments(id, self.level);
        (self.program.declared_type(id, &args), self.program.representation(id, &args))
    }

    fn local(&mut self, id: LocalId, expr: &mut Expr) -> Ty {
        let (ty, span) = (self.use_of(Binder::Local(id), expr.span), expr.span);
        let typed = |kind, ty| Expr { kind, ty, span };
        match self.program.locals[id].stand_in.clone() {
            None => {}
            Some(StandIn::Number(number)) => expr.kind = ExprKind::Number(number),
            Some(StandIn::Crash) => {
                let message = ExprKind::Str(undefined(self.program.local_name(id)));
                expr.kind = ExprKind::Crash(Box::new(typed(message, Ty::STR)));
            }
            Some(StandIn::Call) => {
                let (unit, result) = (Ty::empty(RowKind::Record), self.fresh());
                let function = self.program.store.function(&[unit], result, Ty::PURE);
                self.constrain(ty, function, span, Reason::Recursion(self.program.locals[id].name));
                let args = vec![typed(ExprKind::Record(Vec::new()), unit)];
                expr.kind =
                    ExprKind::Call(Box::new(typed(ExprKind::Local(id), ty)), args, Sugar::None);
                return result;
            }
        }
        ty
    }

    fn literal(&mut self, number: &ast::Number, span: Span) -> Ty {
        if let Some(suffix) = number.suffix {
            self.check_fit(&number.value, Number::of_suffix(suffix), span);
            return Ty::number(Number::of_suffix(suffix));
        }
        let kinds = Kinds::holding(&number.value);
        if kinds == Kinds::NONE {
            self.report(Diagnostic::error(span, "this number is too large for any number type"));
            return Ty::ERROR;
        }
        self.fresh_of(kinds)
    }

    fn check_fit(&mut self, value: &NumberValue, number: Number, span: Span) {
        if number.holds(value) {
            return;
        }
        let (name, (least, greatest)) = (number.name(), number.range());
        let mut error = Diagnostic::error(span, format!("this number does not fit in `{name}`"));
        if number.int().is_some() || number == Number::DEC {
            let sign = if least == 0 { "" } else { "-" };
            error = error
                .note(format!("the whole numbers of `{name}` go from {sign}{least} to {greatest}"));
        }
        self.report(error);
    }

    fn infer_all(&mut self, exprs: &mut [Expr]) -> Vec<Ty> {
        exprs.iter_mut().map(|expr| self.infer(expr)).collect()
    }

    /// The items' type, if `list` is a list and something is known of them.
    fn known_item(&self, list: Ty) -> Option<Ty> {
        match self.program.store.real(list) {
            Content::Apply(Head::List, args) => {
                Some(args[0]).filter(|&item| !self.is_unknown(item))
            }
            _ => None,
        }
    }

    fn list(&mut self, items: &mut [Expr]) -> Ty {
        let (item, first) = (self.fresh(), items.first().map(|first| first.span));
        self.items(items, item, Reason::Item(first));
        self.program.store.apply(Head::List, [item])
    }

    /// After one item has an error, the others need not match: they would likely repeat it.
    fn items(&mut self, items: &mut [Expr], mut expected: Ty, reason: Reason<'_>) {
        for item in items {
            let reported = self.program.diagnostics.len();
            self.check(item, expected, reason);
            if self.program.diagnostics[reported..].iter().any(Diagnostic::is_error) {
                expected = Ty::ERROR;
            }
        }
    }

    /// The type of a field of a record, or of an item of a tuple.
    fn part_of(&mut self, whole: Ty, kind: RowKind, label: &Label) -> Ty {
        let store = &self.program.store;
        if matches!(store.real(whole), Content::Row(row) if row.kind == kind)
            && let Some(entry) =
                store.entry(whole, &label.name).filter(|it| it.presence == Ty::PRESENT)
        {
            return entry.ty;
        }
        let (part, rest) = (self.fresh(), self.fresh_of(Kinds::row(kind)));
        let wanted =
            self.program.store.row(kind, vec![Entry::new(label.name.clone(), part)], Some(rest));
        let is_there = self.constrain(whole, wanted, label.span, Reason::Access(kind, &label.name));
        if is_there && !self.program.store.is_error(whole) { part } else { Ty::ERROR }
    }

    fn update(&mut self, record: &mut Expr, fields: &mut [(Label, Expr)]) -> Ty {
        let ty = self.infer(record);
        if fields.is_empty() {
            let any_record = self.fresh_of(Kinds::row(RowKind::Record));
            self.constrain(ty, any_record, record.span, Reason::Other);
        }
        for (label, value) in fields {
            let field = self.part_of(ty, RowKind::Record, label);
            self.check(value, field, Reason::Update(&label.name));
        }
        ty
    }

    fn conditional(
        &mut self,
        arms: &mut [(Expr, Expr)],
        otherwise: &mut Expr,
        expected: Ty,
        reason: Reason<'_>,
    ) {
        let first = arms.first().map(|(_, then)| result_span(then));
        let later = first
            .filter(|_| self.is_unknown(expected))
            .map_or(reason, |first| Reason::Branch("if", first));
        for (index, (test, then)) in arms.iter_mut().enumerate() {
            self.check(test, Ty::BOOL, Reason::Condition("an `if`"));
            self.check(then, expected, if index == 0 { reason } else { later });
        }
        self.check(otherwise, expected, later);
    }

    fn when(
        &mut self,
        value: &mut Expr,
        branches: &mut [Branch],
        expected: Ty,
        reason: Reason<'_>,
    ) {
        let ty = self.infer(value);
        let first = branches.first().map(|branch| result_span(&branch.body));
        let later = first
            .filter(|_| self.is_unknown(expected))
            .map_or(reason, |first| Reason::Branch("when", first));
        if self.branches(ty, branches, expected, [reason, later]) {
            self.defer_when(value.span, branches);
        }
    }

    /// Takes the reasons for the first branch and for the others. Gives whether the patterns are well typed.
    fn branches(
        &mut self,
        value: Ty,
        branches: &mut [Branch],
        expected: Ty,
        reasons: [Reason<'_>; 2],
    ) -> bool {
        let reported = self.program.diagnostics.len();
        for pattern in branches.iter_mut().flat_map(|branch| &mut branch.patterns) {
            self.pattern(pattern, value);
        }
        let is_well_typed = self.program.diagnostics.len() == reported;
        for (index, branch) in branches.iter_mut().enumerate() {
            if let Some(guard) = &mut branch.guard {
                self.check(guard, Ty::BOOL, Reason::Condition("a guard"));
            }
            self.check(&mut branch.body, expected, reasons[index.min(1)]);
        }
        is_well_typed
    }

    /// The `when` that `?` or `??` stands for.
    fn on_result(&mut self, operand: &mut Expr, branches: &mut [Branch], sign: &'static str) -> Ty {
        let (ok, error) = (self.fresh(), self.fresh());
        let store = &mut self.program.store;
        let tags = vec![store.tag(&"Ok".into(), &[ok]), store.tag(&"Err".into(), &[error])];
        let result = store.row(RowKind::Union, tags, None);
        let actual = self.infer(operand);
        let fits = self.constrain(actual, result, operand.span, Reason::NotResult(sign));
        self.branches(result, branches, ok, [Reason::Default; 2]);
        if fits && !self.program.store.is_error(actual) { ok } else { Ty::ERROR }
    }
}

/// The number types that a literal's form allows, whatever its size.
fn family(value: &NumberValue) -> Kinds {
    match value {
        NumberValue::Int { radix: 10, .. } => Kinds::NUM,
        NumberValue::Int { .. } => Kinds::INT,
        NumberValue::Frac(_) => Kinds::FRAC,
    }
}

/// Where the value of an expression is written: for a block, at its end.
fn result_span(expr: &Expr) -> Span {
    match &expr.kind {
        ExprKind::Block(_, result) => result_span(result),
        _ => expr.span,
    }
}
