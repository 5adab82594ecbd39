//! Conditions: which tests they make, and the flow where each is true and where it is false.

use coil_source::Diagnostic;
use coil_types::{Literal, Name, Shape};

use super::builtins::Builtin;
use super::flow::{Fact, Flow};
use super::narrowing::Test;
use super::survey::{field_access, without_parentheses};
use crate::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::{Graph, Origin, Ty};

/// The type of a condition, and the two ways on from it.
pub(super) struct Branches {
    pub ty: Ty,
    pub truthy: Flow,
    pub falsy: Flow,
    /// Whether it tests for the last case of a type, so that it cannot be false.
    pub is_exhaustive: bool,
}

impl Checker<'_, '_> {
    /// Checks an expression that is tested. The caller picks the flow to go on with.
    pub(super) fn condition(&mut self, expr: ExprId, hint: Option<Ty>) -> Branches {
        let branches = match self.ast[expr].kind {
            ExprKind::Group(inner) => self.condition(inner, hint),
            ExprKind::Unary { op: UnaryOp::Not, operand } => {
                let Branches { truthy, falsy, .. } = self.condition(operand, None);
                Branches { ty: Ty::BOOLEAN, truthy: falsy, falsy: truthy, is_exhaustive: false }
            }
            ExprKind::Binary { op: BinaryOp::And, left, right } => {
                self.conjunction(left, right, hint)
            }
            ExprKind::Binary { op: BinaryOp::Or, left, right } => {
                self.disjunction(left, right, hint)
            }
            ExprKind::Binary { op: BinaryOp::Equal, left, right } => self.equality(left, right),
            ExprKind::Binary { op: BinaryOp::NotEqual, left, right } => {
                let Branches { ty, truthy, falsy, .. } = self.equality(left, right);
                Branches { ty, truthy: falsy, falsy: truthy, is_exhaustive: false }
            }
            _ => self.truthiness(expr, hint),
        };
        self.values.exprs.insert(expr, branches.ty);
        branches
    }

    /// The values of a type that pass a test for truth.
    pub(super) fn truthy(&mut self, ty: Ty) -> Ty {
        self.restrict(ty, Kinds::FALSY.others())
    }

    fn truthiness(&mut self, expr: ExprId, hint: Option<Ty>) -> Branches {
        let ty = self.infer_tested(expr, hint);
        let mut branches = self.test(expr, &Test::Presence(Kinds::FALSY.others()));
        match self.ast[expr].kind {
            ExprKind::Nil | ExprKind::Bool(false) => branches.truthy.is_dead = true,
            ExprKind::Bool(true)
            | ExprKind::Number(_)
            | ExprKind::String(_)
            | ExprKind::Table(_) => {
                branches.falsy.is_dead = true;
            }
            _ => {}
        }
        Branches { ty, ..branches }
    }

    /// Infers an expression, which may be a part of the library that only some hosts define.
    fn infer_tested(&mut self, expr: ExprId, hint: Option<Ty>) -> Ty {
        if self.is_lenient() && self.is_missing_from_library(expr) {
            self.overwrite(expr, Some(Fact::new(Ty::UNCHECKED, false)));
        }
        self.infer(expr, hint)
    }

    fn is_missing_from_library(&mut self, expr: ExprId) -> bool {
        let (root, field) = field_access(self.ast, expr).unzip();
        let ExprKind::Global(name) = &self.ast[root.unwrap_or(expr)].kind else { return false };
        match (self.global(name), field) {
            (Some(table), Some(field)) => {
                self.graph.origin(table) == Origin::Library && self.lookup(table, &field).is_none()
            }
            (global, field) => global.is_none() && field.is_none(),
        }
    }

    fn conjunction(&mut self, left: ExprId, right: ExprId, hint: Option<Ty>) -> Branches {
        let left = self.condition(left, None);
        self.code.flow = left.truthy;
        let right = self.condition(right, hint);
        // An input that is falsy is not the same as the input, so it must not become its generic.
        let refused = self.restrict(left.ty, Kinds::FALSY);
        let refused = self.filter(refused, &mut |c, member| {
            if c.is_input(member) { Ty::UNCHECKED } else { member }
        });
        let ty = self.union_as_firm_as(left.ty, &[refused, right.ty]);
        Branches {
            ty,
            truthy: right.truthy,
            falsy: self.join(left.falsy, right.falsy),
            is_exhaustive: false,
        }
    }

    fn disjunction(&mut self, first: ExprId, second: ExprId, hint: Option<Ty>) -> Branches {
        let left = self.condition(first, hint);
        self.code.flow = left.falsy;
        // In `a and b or c`, the falsy values of `a` never get out.
        let accepted = match self.ast[without_parentheses(self.ast, first)].kind {
            ExprKind::Binary { op: BinaryOp::And, right, .. } => self.values.exprs[right],
            _ => left.ty,
        };
        let accepted = self.truthy(accepted);
        let right = self.condition(second, hint);
        let ty = self.union(&[accepted, right.ty]);
        Branches { ty, truthy: self.join(left.truthy, right.truthy), ..right }
    }

    fn equality(&mut self, left: ExprId, right: ExprId) -> Branches {
        if let Some(branches) = self.compare_wide_tag(left, right) {
            return branches;
        }
        self.infer_tested(left, None);
        self.infer_tested(right, None);
        for (subject, other) in [(left, right), (right, left)] {
            let subject = without_parentheses(self.ast, subject);
            let constant = &self.ast[without_parentheses(self.ast, other)].kind;
            let (subject, test) = match (constant, self.type_query(subject)) {
                (ExprKind::String(name), Some(value)) => (value, Test::Type(Kinds::named(name))),
                (ExprKind::String(text), None) => {
                    self.check_tag(subject, other, text);
                    (subject, Test::Equals(Literal::Str(text.clone())))
                }
                (ExprKind::Bool(value), _) => (subject, Test::Equals(Literal::Bool(*value))),
                (ExprKind::Nil, _) => (subject, Test::Presence(Kinds::NIL)),
                _ => continue,
            };
            return self.test(subject, &test);
        }
        let (mut truthy, mut falsy) = (self.code.flow.clone(), self.code.flow.clone());
        for (subject, other) in [(left, right), (right, left)] {
            let (ty, other) = (self.values.exprs[subject], self.values.exprs[other]);
            let viewed = self.view(other);
            if let Some(Shape::Singleton(value @ Literal::Str(_))) =
                self.graph.shape(viewed).cloned()
            {
                self.narrow(&mut truthy, subject, &Test::Equals(value.clone()), true);
                self.narrow(&mut falsy, subject, &Test::Equals(value), false);
            } else if !self.kinds(other).overlaps(Kinds::NIL) && !self.is_input(ty) {
                self.narrow(&mut truthy, subject, &Test::Presence(Kinds::NIL), false);
            }
        }
        Branches { ty: Ty::BOOLEAN, truthy, falsy, is_exhaustive: false }
    }

    /// The `x` of `type(x)` or `typeof(x)`.
    fn type_query(&mut self, expr: ExprId) -> Option<ExprId> {
        let value = self.stored_in(expr);
        let ExprKind::Call { callee, args } = &self.ast[value].kind else { return None };
        let is_query = self.builtin(*self.values.exprs.get(*callee)?) == Some(Builtin::Type);
        args.first()
            .copied()
            .filter(|&subject| is_query && (value == expr || self.refresh(subject)))
    }

    /// The object and the name of `x.name`.
    pub(super) fn tested_field(&mut self, expr: ExprId) -> Option<(ExprId, Name)> {
        let value = self.stored_in(expr);
        field_access(self.ast, value).filter(|&(object, _)| value == expr || self.refresh(object))
    }

    /// The value of a local that is never assigned to, so that `local kind = type(x)` can be tested.
    pub(super) fn stored_in(&self, expr: ExprId) -> ExprId {
        let ExprKind::Local(local) = self.ast[expr].kind else { return expr };
        self.values.survey.constants.get(&local).copied().unwrap_or(expr)
    }

    /// Infers an earlier expression as of now, if it is a local that must still have the same value.
    fn refresh(&mut self, expr: ExprId) -> bool {
        self.is_constant(expr).then(|| self.infer(expr, None)).is_some()
    }

    pub(super) fn is_constant(&self, expr: ExprId) -> bool {
        matches!(self.ast[expr].kind, ExprKind::Local(local) if !self.ast[local].assigned)
    }

    fn test(&mut self, subject: ExprId, test: &Test) -> Branches {
        let (mut truthy, mut falsy) = (self.code.flow.clone(), self.code.flow.clone());
        self.narrow(&mut truthy, subject, test, true);
        let is_left_empty = self.narrow(&mut falsy, subject, test, false);
        // A table gives `nil` for a missing key whatever its type says, so no test for `nil` is idle.
        let is_exhaustive = is_left_empty && !matches!(test, Test::Presence(_));
        Branches { ty: Ty::BOOLEAN, truthy, falsy, is_exhaustive }
    }

    /// Reports a comparison of a written set of strings with one that is not in it.
    fn check_tag(&mut self, subject: ExprId, tag: ExprId, text: &[u8]) {
        if !self.excludes(self.values.exprs[subject], text) {
            return;
        }
        // A call may have undone what was known of a place.
        let ty = if self.place(subject).is_some() {
            self.unnarrowed(subject)
        } else {
            self.values.exprs[subject]
        };
        if self.excludes(ty, text) {
            let span = self.ast[tag].span;
            let message =
                format!("a value of type {} is never {}", self.show(ty), self.quote(span));
            self.report_if_strict(Diagnostic::error(span, message));
        }
    }

    fn excludes(&mut self, ty: Ty, text: &[u8]) -> bool {
        let differs = |graph: &Graph, member| match graph.shape(member) {
            Some(Shape::Singleton(Literal::Str(own))) => **own != *text,
            _ => member == Ty::NIL,
        };
        self.is_written_union(ty) && self.leaves(ty).into_iter().all(|it| differs(self.graph, it))
    }

    /// The type that a place would have without any facts.
    fn unnarrowed(&mut self, place: ExprId) -> Ty {
        let (flow, errors) = (std::mem::take(&mut self.code.flow), self.errors.len());
        let ty = self.type_of(place);
        self.errors.truncate(errors);
        self.code.flow = flow;
        self.infer(place, None);
        ty
    }
}
