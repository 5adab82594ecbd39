//! Definitions: one, or several that use each other, inferred together and then made generic.
//!
//! An annotation does not say everything. `f : [A, B] -> [A, B]` leaves its result open to callers,
//! but the body `|x| x` closes it. So while a group is checked, each use of an annotated member gets
//! a provisional copy of its type, and if the bodies then change that type, the uses are told.

use coil_source::{Diagnostic, Span};

use super::{Inference, Reason};
use crate::expand::{Purpose, Signature};
use crate::program::{AnnotationId, GlobalId, LocalId, Program, StandIn};
use crate::resolve::circular_local;
use crate::store::{GENERIC, Kinds, Level, Ty};
use crate::syntax::ast;
use crate::tree::{Expect, Expr, ExprKind, LocalFunction, Pattern, PatternKind, Statement};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Binder {
    Global(GlobalId),
    Local(LocalId),
}

pub(super) struct Member<'t> {
    pub binder: Binder,
    pub name: ast::Name,
    pub annotation: Option<AnnotationId>,
    pub value: &'t mut Expr,
}

pub(super) struct Provisional {
    /// The level outside the group.
    floor: Level,
    uses: Vec<(Ty, Span)>,
    implied: Vec<Ty>,
    /// What the implied variables were when the uses were last told.
    told: Vec<Knowledge>,
}

/// Enough about a variable to notice any change that matters to a caller.
type Knowledge = (Ty, Level, Option<(Kinds, usize)>);

impl Inference<'_> {
    /// The type of one use of a definition.
    pub(super) fn use_of(&mut self, binder: Binder, span: Span) -> Ty {
        let first = self.program.store.len();
        let ty = self.copy_for_use(binder, span);
        if ty.index() >= first {
            let original = *self.type_of(binder);
            self.program.note_optionals(original, ty);
        }
        self.program.note_choices(first..self.program.store.len(), span);
        ty
    }

    fn copy_for_use(&mut self, binder: Binder, span: Span) -> Ty {
        let ty = *self.type_of(binder);
        let Some(provisional) = self.provisional.get_mut(&binder) else {
            return self.instantiate(ty, span);
        };
        match self.program.store.copy_above(
            ty,
            provisional.floor,
            self.level,
            provisional.floor + 1,
        ) {
            Some(copy) => {
                provisional.uses.push((copy, span));
                copy
            }
            None => self.too_large(span),
        }
    }

    pub(super) fn group(&mut self, members: &mut [Member<'_>]) {
        let (floor, first_match) = (self.level, self.matches.len());
        self.level += 1;
        let signatures: Vec<Option<Signature>> =
            members.iter().map(|member| self.introduce(member)).collect();
        for (member, signature) in members.iter_mut().zip(&signatures) {
            let ty = *self.type_of(member.binder);
            match member.annotation.zip(signature.as_ref()) {
                Some((annotation, signature)) => {
                    self.check_annotated(member.value, Some(member.name), annotation, signature)
                }
                None => self.check(member.value, ty, Reason::Recursion(member.name)),
            }
            self.check_name_of_function(member.name, ty);
        }
        self.check_matches(first_match);
        self.tell_uses(members);
        self.level = floor;
        for (member, signature) in members.iter().zip(&signatures) {
            self.provisional.remove(&member.binder);
            if let Some((annotation, signature)) = member.annotation.zip(signature.as_ref()) {
                self.unseal(signature, floor + 1);
                self.refuse_escapes(member.name, annotation, signature);
            }
        }
        let types: Vec<Ty> = members.iter().map(|member| *self.type_of(member.binder)).collect();
        self.program.store.generalize(&types, floor);
    }

    /// A primitive, or a member of an ability.
    pub(super) fn bodiless(&mut self, id: GlobalId) {
        let global = &self.program.globals[id];
        let Some(annotation) = global.annotation else { return };
        let purpose = if global.member.is_some() { Purpose::Member } else { Purpose::Generic };
        let signature = self.program.signature(annotation, purpose, self.level + 1, |_, _| None);
        self.program.store.generalize(&[signature.ty], self.level);
        let global = &mut self.program.globals[id];
        global.ty = signature.ty;
        if let Some(member) = &mut global.member {
            member.subject = signature.variables[member.variable];
        }
    }

    pub(super) fn statements(&mut self, statements: &mut [Statement]) {
        for statement in statements {
            match statement {
                &mut Statement::Let(
                    Pattern { kind: PatternKind::Bind(local), .. },
                    annotation,
                    ref mut value,
                ) if matches!(self.program.locals[local].stand_in, Some(StandIn::Crash)) => {
                    let name = self.program.locals[local].name;
                    self.group(&mut [Member {
                        binder: Binder::Local(local),
                        name,
                        annotation,
                        value,
                    }]);
                    *statement = Statement::Functions(Vec::new());
                }
                Statement::Let(pattern, annotation, value) => {
                    self.value(pattern, *annotation, value)
                }
                Statement::Functions(functions) => self.local_functions(functions),
                Statement::Run(expr) => self.run(expr),
                Statement::Expect(expect) => self.expect(expect),
            }
        }
    }

    pub(super) fn expect(&mut self, expect: &mut Expect) {
        self.statements(&mut expect.setup);
        self.check(&mut expect.condition, Ty::BOOL, Reason::Condition("an `expect`"));
        expect.shown.retain_mut(|(_, variable)| {
            let binder = match variable.kind {
                ExprKind::Local(id) => Binder::Local(id),
                ExprKind::Global(id) => Binder::Global(id),
                _ => return false,
            };
            let ty = *self.type_of(binder);
            let choices = self.program.choices.len();
            let is_data =
                self.program.store.as_function(ty).is_none() && self.infer(variable) != Ty::ERROR;
            // A value that is generic in an ability has no one value to show.
            self.program.choices.drain(choices..).count() == 0 && is_data
        });
    }

    fn local_functions(&mut self, functions: &mut [LocalFunction]) {
        let mut members = Vec::new();
        for &mut LocalFunction { local, annotation, ref mut lambda } in &mut *functions {
            let name = self.program.locals[local].name;
            members.push(Member { binder: Binder::Local(local), name, annotation, value: lambda });
        }
        self.group(&mut members);
        // A value that holds no function has nowhere to keep a mention of itself for later.
        let Program { store, locals, diagnostics, .. } = self.program;
        let delayed = functions.iter().map(|function| &locals[function.local]);
        for local in delayed.filter(|local| matches!(local.stand_in, Some(StandIn::Call))) {
            if store.as_function(local.ty).is_some_and(|it| !store.may_hold_function(it.1)) {
                diagnostics.push(circular_local(local.name.span));
            }
        }
    }

    fn value(&mut self, pattern: &mut Pattern, annotation: Option<AnnotationId>, value: &mut Expr) {
        let local = if let PatternKind::Bind(local) = pattern.kind { Some(local) } else { None };
        let name = local.map(|local| self.program.locals[local].name);
        if let (Some((local, name)), ExprKind::Number(number)) = (local.zip(name), &value.kind) {
            let number = number.clone();
            self.group(&mut [Member { binder: Binder::Local(local), name, annotation, value }]);
            pattern.ty = self.program.locals[local].ty;
            if self.program.store.level(pattern.ty) == GENERIC {
                self.program.locals[local].stand_in = Some(StandIn::Number(number));
            }
            return;
        }
        let ty = match annotation {
            None => self.infer(value),
            Some(annotation) => {
                let signature = self.signature(annotation, Purpose::Value);
                // Its seal is one level in, so that taking it off leaves those of the function around.
                for &implied in &signature.implied {
                    self.program
                        .store
                        .update_var(implied, |var| var.sealed = var.sealed.map(|level| level + 1));
                }
                self.check_annotated(value, name, annotation, &signature);
                self.unseal(&signature, self.level + 1);
                signature.ty
            }
        };
        self.destructure(pattern, ty);
    }

    fn type_of(&mut self, binder: Binder) -> &mut Ty {
        match binder {
            Binder::Global(id) => &mut self.program.globals[id].ty,
            Binder::Local(id) => &mut self.program.locals[id].ty,
        }
    }

    /// An annotation's variables are those of the annotations around it that have the same names.
    fn signature(&mut self, annotation: AnnotationId, purpose: Purpose) -> Signature {
        let outer = &self.type_variables;
        self.program.signature(annotation, purpose, self.level, |_, variable| {
            outer.iter().rfind(|(name, _)| Some(*name) == variable.name).map(|&(_, ty)| ty)
        })
    }

    /// Gives a member its type, before any body is checked.
    fn introduce(&mut self, member: &Member<'_>) -> Option<Signature> {
        let Some(annotation) = member.annotation else {
            *self.type_of(member.binder) = self.fresh();
            return None;
        };
        let signature = self.signature(annotation, Purpose::Generic);
        *self.type_of(member.binder) = signature.ty;
        if !self.program.annotations[annotation].variables.iter().any(|variable| variable.is_hole) {
            let (implied, told) = (signature.implied.clone(), self.knowledge(&signature.implied));
            let provisional =
                Provisional { floor: self.level - 1, uses: Vec::new(), implied, told };
            self.provisional.insert(member.binder, provisional);
        }
        Some(signature)
    }

    fn check_annotated(
        &mut self,
        value: &mut Expr,
        name: Option<ast::Name>,
        id: AnnotationId,
        signature: &Signature,
    ) {
        let (annotation, outer) = (&self.program.annotations[id], self.type_variables.len());
        let variables = annotation.variables.iter().zip(&signature.variables);
        self.type_variables
            .extend(variables.filter_map(|(variable, &ty)| Some((variable.name?, ty))));
        self.check(value, signature.ty, Reason::Annotation(name, annotation.ty.span));
        self.type_variables.truncate(outer);
    }

    /// Each round can only close unions or join their rests, so this ends.
    fn tell_uses(&mut self, members: &[Member<'_>]) {
        let mut order: Vec<&Member<'_>> = members.iter().collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for member in &order {
                let Some(provisional) = self.provisional.get(&member.binder) else { continue };
                let known = self.knowledge(&provisional.implied);
                if provisional.uses.is_empty() || known == provisional.told {
                    continue;
                }
                let (floor, uses) = (provisional.floor, provisional.uses.clone());
                self.provisional.entry(member.binder).and_modify(|it| it.told = known);
                let ty = *self.type_of(member.binder);
                for (used, span) in uses {
                    let copy = self.program.store.copy_above(ty, floor, self.level, self.level);
                    self.constrain(
                        copy.unwrap_or(Ty::ERROR),
                        used,
                        span,
                        Reason::Recursion(member.name),
                    );
                }
                has_changed = true;
            }
            order.reverse();
        }
    }

    fn knowledge(&self, variables: &[Ty]) -> Vec<Knowledge> {
        let store = &self.program.store;
        let of = |&ty: &Ty| {
            let var = store.as_var(ty).map(|var| (var.kinds, var.abilities.len()));
            (store.resolve(ty), store.level(ty), var)
        };
        variables.iter().map(of).collect()
    }

    fn unseal(&mut self, signature: &Signature, seal: Level) {
        for &implied in &signature.implied {
            self.program
                .store
                .update_var(implied, |var| var.sealed = var.sealed.filter(|&it| it < seal));
        }
    }

    /// Reports the variables of an annotation that the body has tied to something outside it.
    fn refuse_escapes(&mut self, name: ast::Name, id: AnnotationId, signature: &Signature) {
        let annotation = &self.program.annotations[id];
        let is_outer = |ty| self.type_variables.iter().any(|&(_, outer)| outer == ty);
        let escaped =
            annotation.variables.iter().zip(&signature.variables).find(|&(variable, &ty)| {
                !variable.is_hole && !is_outer(ty) && self.program.store.level(ty) <= self.level
            });
        if let Some((variable, _)) = escaped {
            let symbols = &self.program.symbols;
            let (text, variable) =
                (&symbols[name.symbol], variable.name.map_or("*", |it| &symbols[it]));
            let error = Diagnostic::error(
                name.span,
                format!("`{text}` is less general than its annotation"),
            )
            .also(annotation.ty.span, format!("this says that `{variable}` can be any type"))
            .note(format!(
                "the body ties `{variable}` to a value from outside, which has only one type"
            ));
            self.report(error);
        }
    }
}
