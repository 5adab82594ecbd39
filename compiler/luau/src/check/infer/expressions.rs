//! The type of each kind of expression.
//!
//! A *hint* is the type that the context expects. It types the parameters of function literals,
//! and is not itself enforced here.

use coil_source::{Diagnostic, Span};
use coil_types::{Literal, Name, Pack, Shape, Tail};

use super::flow::Flow;
use super::survey::field_access;
use crate::ast::{BinaryOp, ExprId, ExprKind, LocalId, Mode, TypeArg, TypeExprId, UnaryOp};
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::Ty;

impl Checker<'_, '_> {
    /// The type of the first value of an expression.
    pub(super) fn infer(&mut self, expr: ExprId, hint: Option<Ty>) -> Ty {
        if self.ast[expr].kind.is_multiple() {
            self.infer_all(expr, Some(1));
            return self.values.exprs[expr];
        }
        let ty = self.infer_single(expr, hint);
        let ty = self.settle(ty);
        self.values.exprs.insert(expr, ty);
        ty
    }

    /// The types of all the values of an expression, of which `wanted` are used if that is known.
    pub(super) fn infer_all(&mut self, expr: ExprId, wanted: Option<usize>) -> Pack<Ty> {
        let values = match &self.ast[expr].kind {
            ExprKind::Call { callee, args } => self.call(expr, *callee, args, wanted),
            ExprKind::MethodCall { object, name, args } => {
                self.call_method(expr, *object, name, args, wanted)
            }
            ExprKind::Varargs => Pack { items: vec![], tail: self.code.frame.varargs },
            _ => return Pack::closed(vec![self.infer(expr, None)]),
        };
        let mut values = self.graph.flatten(&values);
        values.items.iter_mut().for_each(|item| *item = self.settle(*item));
        if let Tail::Repeat(item) = &mut values.tail {
            *item = self.settle(*item);
        }
        let first = self.nth(&values, 0);
        self.values.exprs.insert(expr, first);
        values
    }

    /// The values of a list of expressions, of which the last may give many.
    pub(super) fn infer_list(
        &mut self,
        exprs: &[ExprId],
        hints: &[Option<Ty>],
        wanted: Option<usize>,
    ) -> Pack<Ty> {
        let mut values = Pack::closed(vec![]);
        for (position, &expr) in exprs.iter().enumerate() {
            if position + 1 == exprs.len() && self.ast[expr].kind.is_multiple() {
                let rest =
                    self.infer_all(expr, wanted.map(|wanted| wanted.saturating_sub(position)));
                values.items.extend(rest.items);
                values.tail = rest.tail;
            } else {
                values.items.push(self.infer(expr, hints.get(position).copied().flatten()));
            }
        }
        values
    }

    /// The type of a global, if the program or the library defines it.
    pub(super) fn global(&mut self, name: &Name) -> Option<Ty> {
        if self.values.survey.assigned_globals.contains(name) {
            let held = self.values.globals.get(name).copied();
            return Some(held.map_or(Ty::UNCHECKED, |held| self.unless_placeholder(held)));
        }
        let library = self.library();
        self.graph.table(library)?.property(name)?.access.read
    }

    /// What a place that is assigned elsewhere holds. `nil` or `false` alone only keep it free.
    pub(super) fn unless_placeholder(&self, held: Ty) -> Ty {
        let is_false = self.graph.value(held) == Some(&Literal::Bool(false));
        if is_false || matches!(held, Ty::NIL | Ty::NEVER) { Ty::UNCHECKED } else { held }
    }

    fn infer_single(&mut self, expr: ExprId, hint: Option<Ty>) -> Ty {
        if let Some((object, name)) = field_access(self.ast, expr) {
            self.infer(object, None);
            return self.read_field(expr, object, &name);
        }
        match &self.ast[expr].kind {
            ExprKind::Nil => Ty::NIL,
            ExprKind::Bool(value) => self.graph.literal(Literal::Bool(*value)),
            ExprKind::Number(_) => Ty::NUMBER,
            ExprKind::String(text) => self.graph.literal(Literal::Str(text.clone())),
            ExprKind::Interpolation { holes, .. } => {
                holes.iter().for_each(|&hole| _ = self.infer(hole, None));
                Ty::STRING
            }
            ExprKind::Local(local) => self.fact(expr).unwrap_or_else(|| self.read_local(*local)),
            ExprKind::Global(name) => {
                self.fact(expr).unwrap_or_else(|| self.read_global(expr, name))
            }
            ExprKind::Index { object, key } => {
                self.infer(*object, None);
                self.infer(*key, None);
                self.fact(expr).unwrap_or_else(|| self.read_item(*object, *key))
            }
            ExprKind::Require { module, .. } => module
                .and_then(|module| self.values.modules.get(module).copied())
                .unwrap_or(Ty::UNCHECKED),
            ExprKind::Function(function) => self.function(*function, hint, false),
            ExprKind::Table(items) => self.constructor(items, hint),
            ExprKind::Unary { op: UnaryOp::Not, .. }
            | ExprKind::Binary {
                op: BinaryOp::And | BinaryOp::Or | BinaryOp::Equal | BinaryOp::NotEqual,
                ..
            } => self.logical(expr, hint),
            ExprKind::Unary { op, operand } => self.unary(*op, *operand),
            ExprKind::Binary { op, left, right } => {
                self.infer(*left, None);
                self.infer(*right, None);
                self.operate(*op, *left, *right)
            }
            ExprKind::If { arms, otherwise } => self.choice(arms, *otherwise, hint),
            ExprKind::Group(inner) => self.infer(*inner, hint),
            ExprKind::Cast { value, ty } => self.cast(*value, *ty),
            ExprKind::Instantiate { function, args } => {
                let ty = self.infer(*function, None);
                self.instantiate_explicitly(ty, args, self.ast[*function].span)
            }
            ExprKind::Field { .. }
            | ExprKind::Call { .. }
            | ExprKind::MethodCall { .. }
            | ExprKind::Varargs => {
                unreachable!("these are handled above and by `infer_all`")
            }
        }
    }

    fn read_local(&mut self, local: LocalId) -> Ty {
        let held = self.values.locals.get(local).copied().unwrap_or(Ty::UNCHECKED);
        let is_open = self.ast[local].assigned && self.ast[local].annotation.is_none();
        if is_open { self.unless_placeholder(held) } else { held }
    }

    fn read_global(&mut self, expr: ExprId, name: &Name) -> Ty {
        if let Some(ty) = self.global(name) {
            return ty;
        }
        let (span, library) = (self.ast[expr].span, self.library());
        let diagnostic =
            if self.code.mode == Mode::NonStrict { Diagnostic::warning } else { Diagnostic::error };
        let mut error = diagnostic(span, format!("there is no variable named `{name}`"));
        if **name == *"integer" {
            error = error.note("64-bit integers are not supported");
        } else if self.is_reporting() && self.may_suggest() {
            let earlier =
                self.ast.locals.values().filter(|l| l.span.file == span.file && l.span < span);
            let globals = self.graph.table(library).into_iter().flat_map(|table| &table.properties);
            error = error.suggest(
                name,
                earlier.map(|local| &*local.name).chain(globals.map(|global| &*global.name)),
            );
        }
        self.report(error);
        Ty::UNCHECKED
    }

    /// A condition that is used as a value. It leaves the facts as they are, unless one way fails.
    fn logical(&mut self, expr: ExprId, hint: Option<Ty>) -> Ty {
        let before = self.code.flow.clone();
        let branches = self.condition(expr, hint);
        self.code.flow = match (branches.truthy.is_dead, branches.falsy.is_dead) {
            (true, false) => branches.falsy,
            (false, true) => branches.truthy,
            _ => before,
        };
        branches.ty
    }

    fn choice(&mut self, arms: &[(ExprId, ExprId)], otherwise: ExprId, hint: Option<Ty>) -> Ty {
        self.code.frame.has_branches = true;
        let (mut after, mut types) = (Flow::dead(), vec![]);
        for &(condition, value) in arms {
            let branches = self.condition(condition, None);
            self.code.flow = branches.truthy;
            types.push(self.infer(value, hint));
            let end = std::mem::replace(&mut self.code.flow, branches.falsy);
            after = self.join(after, end);
        }
        types.push(self.infer(otherwise, hint));
        self.merge_flow(after);
        self.union(&types)
    }

    /// A cast may widen or narrow. It is refused only where no value could have both types.
    fn cast(&mut self, value: ExprId, syntax: TypeExprId) -> Ty {
        let target = self.elaborate(syntax);
        let found = self.infer(value, Some(target));
        if !Kinds::NIL.contains(self.kinds(found)) {
            let kinds = self.kinds(target);
            if kinds != Kinds::NONE && !kinds.overlaps(self.kinds(found)) {
                let message = format!("cannot cast {} to {}", self.show(found), self.show(target));
                let error = Diagnostic::error(self.ast[value].span, message);
                self.report(error.note("no value has both types, and a cast converts nothing"));
            }
        }
        target
    }

    /// The type of a function, written at `span`, with these types for its generics.
    pub(super) fn instantiate_explicitly(&mut self, ty: Ty, written: &[TypeArg], span: Span) -> Ty {
        let viewed = self.view(ty);
        let Some(Shape::Signature(signature)) = self.graph.shape(viewed).cloned() else {
            written.iter().for_each(|arg| _ = self.elaborate_argument(arg, false));
            if ty != Ty::NEVER && !self.kinds(ty).overlaps(Kinds::FUNCTION) {
                let message =
                    format!("{} is no function, so it takes no type arguments", self.show(ty));
                self.report(Diagnostic::error(span, message));
            }
            return ty;
        };
        if written.len() > signature.generics.len() {
            let message = format!("too many type arguments for {}", self.show(ty));
            self.report(Diagnostic::error(span, message));
        }
        let mut args = vec![];
        for (position, generic) in signature.generics.iter().enumerate() {
            args.push(match written.get(position) {
                Some(arg) => self.elaborate_argument(arg, generic.is_pack),
                None => self.graph.new_cell(),
            });
        }
        let instance = self.graph.instantiate(&signature, &args);
        self.graph.new_signature(instance, self.graph.origin(viewed))
    }
}
