//! Refinement: what is known where a condition is true, and where it is false.

use coil_source::Diagnostic;
use coil_types::{Literal, Name, Shape};
use smallvec::smallvec;

use super::builtins::Builtin;
use super::flow::{Fact, Flow, Key};
use super::survey::{field_access, without_parentheses};
use crate::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::{Graph, Node, Origin, Ty};

/// The type of a condition, and the two ways on from it.
pub(super) struct Branches {
    pub ty: Ty,
    pub truthy: Flow,
    pub falsy: Flow,
    /// Whether it tests for the last case of a type, so that it cannot be false.
    pub is_exhaustive: bool,
}

/// What a condition asks of a value.
#[derive(Clone)]
enum Test {
    /// That it is `nil`, or that it is truthy.
    Presence(Kinds),
    /// That `type` gives a certain name.
    Type(Kinds),
    Equals(Literal),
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
    fn tested_field(&mut self, expr: ExprId) -> Option<(ExprId, Name)> {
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

    /// Notes that a test of `subject` came out as `holds`. Says whether no value is left.
    fn narrow(&mut self, flow: &mut Flow, subject: ExprId, test: &Test, holds: bool) -> bool {
        let subject = without_parentheses(self.ast, subject);
        let (Some(place), Some(&before)) = (self.place(subject), self.values.exprs.get(subject))
        else {
            return false;
        };
        // A method that has been tested for may be called, even if no table is seen to have it.
        if before == Ty::UNCHECKED && place.len() > 1 {
            flow.facts.insert(place, Fact::new(before, false));
        }
        let after = self.passing(before, test, holds);
        self.learn(flow, subject, before, after);
        if let (ExprKind::Local(ok), Ty::TRUE) = (&self.ast[subject].kind, after) {
            for &(local, ty) in self.values.guarded.get(ok).into_iter().flatten() {
                let fact = Fact::new(ty, false);
                flow.facts.entry(smallvec![Key::Local(local)]).or_insert(fact);
            }
        }
        if let Some((object, name)) = self.tested_field(subject) {
            let before = self.values.exprs[object];
            let mut members = self.discriminate(object, &name, test, holds);
            if let Test::Equals(_) = test {
                members = self.tagged_within(members, &name, after);
            }
            self.learn(flow, object, before, members);
        }
        after == Ty::NEVER
    }

    fn learn(&mut self, flow: &mut Flow, subject: ExprId, before: Ty, after: Ty) {
        let Some(place) = self.place(subject).filter(|_| after != before) else { return };
        let is_firm =
            self.is_written_union(before) || flow.facts.get(&place).is_some_and(|f| f.is_firm);
        flow.facts.insert(place, Fact::new(after, is_firm));
    }

    /// The tables that `object` may be whose field `name` can give this outcome.
    fn discriminate(&mut self, object: ExprId, name: &Name, test: &Test, holds: bool) -> Ty {
        let ty = self.values.exprs[object];
        if self.is_input(ty) {
            // The other fields that it needs depend on the tag, which one table type cannot say.
            return if matches!(test, Test::Equals(_)) { Ty::UNCHECKED } else { ty };
        }
        // A call may have changed what was narrowed to one member, which leaves `never` here.
        let is_narrowed = self.is_firmly_narrowed(object);
        if self.leaves(ty).len() < 2 && !is_narrowed {
            return ty;
        }
        let kept = self.filter(ty, &mut |checker, member| {
            let field = checker.lookup(member, name).unwrap_or(Ty::NIL);
            let exact = checker.graph.value(field).cloned().map(Shape::Singleton);
            let field = exact.map_or(field, |singleton| checker.graph.written(singleton));
            if checker.passing(field, test, holds) == Ty::NEVER { Ty::NEVER } else { member }
        });
        if kept == Ty::NEVER && !is_narrowed && !self.is_written_union(ty) {
            Ty::UNCHECKED
        } else {
            kept
        }
    }

    /// The written tables in `ty` whose field `name` may hold one of `tags`, which earlier tests have left.
    fn tagged_within(&mut self, ty: Ty, name: &Name, tags: Ty) -> Ty {
        self.filter(ty, &mut |checker, member| {
            let table = checker.view(member);
            let own = checker.written_property(table, name).map(|own| checker.leaves(own));
            let is_gone = |c: &mut Self, tag| c.graph.value(tag).is_some() && !c.fits(tag, tags);
            match own {
                Some(own) if own.len() > 1 || tags == Ty::NEVER => {
                    if own.into_iter().all(|tag| is_gone(checker, tag)) {
                        Ty::NEVER
                    } else {
                        member
                    }
                }
                _ => member,
            }
        })
    }

    fn written_property(&self, table: Ty, name: &Name) -> Option<Ty> {
        self.graph
            .table(table)
            .filter(|_| !self.graph.is_mutable(table))?
            .property(name)?
            .access
            .read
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

    fn passing(&mut self, ty: Ty, test: &Test, holds: bool) -> Ty {
        match test {
            Test::Presence(kinds) | Test::Type(kinds) => {
                self.restrict(ty, if holds { *kinds } else { kinds.others() })
            }
            Test::Equals(value) => {
                self.filter(ty, &mut |checker, member| checker.equalling(member, value, holds))
            }
        }
    }

    /// The values of one member of a union that equal `value`, or that do not.
    fn equalling(&mut self, member: Ty, value: &Literal, holds: bool) -> Ty {
        let viewed = self.view(member);
        if let Some(Shape::Singleton(own)) = self.graph.shape(viewed) {
            return if (own == value) == holds { member } else { Ty::NEVER };
        }
        let literal = self.graph.literal(value.clone());
        let base = self.graph.widen(literal);
        match (viewed, value) {
            (Ty::BOOLEAN, &Literal::Bool(truth)) if truth == holds => Ty::TRUE,
            (Ty::BOOLEAN, Literal::Bool(_)) => Ty::FALSE,
            _ if !holds || matches!(self.graph.node(viewed), Node::Literal(_)) => member,
            _ if [base, Ty::UNKNOWN, Ty::ANY].contains(&viewed) => literal,
            _ if self.kinds(member).overlaps(self.kinds(base)) => member,
            _ => Ty::NEVER,
        }
    }
}
