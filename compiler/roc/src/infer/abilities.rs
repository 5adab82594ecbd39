//! Which types have which abilities.
//!
//! A variable carries the abilities that it needs. When it comes to stand for a type, that type is
//! asked for them: a structural type asks its parts, and an opaque type must have claimed them.

use coil_source::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::{Inference, Reason};
use crate::expand::Purpose;
use crate::print::Printer;
use crate::program::{AbilityId, Conformance, DeclarationId, Derivable, GlobalId, State};
use crate::store::{Content, Head, Kinds, Obligation, Ty};

impl Inference<'_> {
    pub(super) fn discharge(&mut self, obligations: Vec<Obligation>, span: Span) {
        for (ty, ability) in obligations {
            if let Err((part, lacked)) = self.require(ty, ability) {
                self.report(self.lacks(ty, part, lacked, span));
            }
        }
        self.program
            .postponed
            .extend(self.undecided.drain(..).map(|obligation| (obligation, span)));
    }

    /// Asks again of the opaque types whose implementations had no types yet.
    pub(super) fn discharge_postponed(&mut self) {
        for ((ty, ability), span) in std::mem::take(&mut self.program.postponed) {
            let instance = self.instantiate(ty, span);
            self.discharge(vec![(instance, ability)], span);
        }
    }

    /// Checks what an opaque type says that it implements.
    pub(super) fn check_claims(&mut self, opaque: DeclarationId) {
        for claim in self.program.declarations[opaque].implements.clone() {
            self.most_general(opaque, &claim);
            for &(member, function) in claim.members.iter().flatten() {
                self.check_implementation(opaque, member, function);
            }
        }
    }

    /// Fails with the part that lacks an ability, and which it lacks.
    fn require(&mut self, ty: Ty, ability: AbilityId) -> Result<(), Obligation> {
        let mut waiting = vec![(ty, ability)];
        let mut seen = FxHashSet::default();
        while let Some((named, ability)) = waiting.pop() {
            let (ty, derivable) =
                (self.program.store.resolve(named), self.program.abilities[ability].derivable);
            let has_it = match self.program.store.content(ty) {
                Content::Var(_) => self.variable_has(ty, ability),
                Content::Error => true,
                _ if derivable == Some(Derivable::Always) => true,
                Content::Apply(Head::Opaque(opaque), args) => {
                    let (opaque, args) = (*opaque, args.clone());
                    !seen.insert((ty, ability))
                        || self.opaque_has(ty, opaque, &args, ability, &mut waiting)
                }
                Content::Apply(Head::Function, _) => false,
                _ if derivable.is_none() => false,
                Content::Apply(_, args) if args.is_empty() => true,
                _ if !self.program.derived.insert((ty, ability)) => true,
                Content::Row(row) => {
                    let store = &self.program.store;
                    let given =
                        row.entries().iter().filter(|it| store.resolve(it.presence) != Ty::ABSENT);
                    waiting.extend(given.map(|it| it.ty).chain(row.rest).map(|it| (it, ability)));
                    true
                }
                content => {
                    content.for_each_child(|child| waiting.push((child, ability)));
                    true
                }
            };
            if !has_it {
                return Err((named, ability));
            }
        }
        Ok(())
    }

    fn variable_has(&mut self, ty: Ty, ability: AbilityId) -> bool {
        let derivable = self.program.abilities[ability].derivable;
        let mut has_it = true;
        self.program.store.update_var(ty, |var| {
            // No opaque type is a number or a row.
            let is_structural = !var.kinds.contains(Kinds::OTHER);
            has_it = match (is_structural, var.rigid) {
                (true, _) => derivable.is_some(),
                (false, true) => {
                    derivable == Some(Derivable::Always) || var.abilities.contains(&ability)
                }
                (false, false) => true,
            };
            if has_it && !var.kinds.is_numeric() && (is_structural || !var.rigid) {
                var.add_abilities(&[ability]);
            }
        });
        has_it
    }

    fn opaque_has(
        &mut self,
        ty: Ty,
        opaque: DeclarationId,
        args: &[Ty],
        ability: AbilityId,
        waiting: &mut Vec<Obligation>,
    ) -> bool {
        let claims = &self.program.declarations[opaque].implements;
        let Some(claim) = claims.iter().find(|claim| claim.ability == ability).cloned() else {
            return false;
        };
        if args.is_empty() {
            return true;
        }
        let Some(general) = self.most_general(opaque, &claim) else {
            match claim.members {
                // This is the type within its own definition.
                None => waiting.extend(args.iter().map(|&arg| (arg, ability))),
                Some(_) => self.undecided.push((ty, ability)),
            }
            return true;
        };
        let instance = self.instantiate(general, claim.span);
        self.program.store.unify(ty, instance).map(|more| waiting.extend(more)).is_ok()
    }

    /// The most general instance of an opaque type that has an ability: for `Dict` and `Eq`, that
    /// is `Dict k v where v implements Eq`.
    fn most_general(&mut self, opaque: DeclarationId, claim: &Conformance) -> Option<Ty> {
        let key = (opaque, claim.ability);
        if let Some(&known) = self.program.instances.get(&key) {
            return known;
        }
        self.program.instances.insert(key, None);
        self.level += 1;
        let (ty, wrapped) = self.opaque_instance(opaque);
        let mut pairs = claim.members.iter().flatten();
        let is_known = pairs.all(|&(member, function)| self.narrow_by(ty, member, function));
        if claim.members.is_none() {
            self.derive(ty, wrapped, claim);
        }
        self.level -= 1;
        self.program.store.generalize(&[ty], self.level);
        match is_known {
            true => self.program.instances.insert(key, Some(ty)),
            false => self.program.instances.remove(&key),
        };
        is_known.then_some(ty)
    }

    fn derive(&mut self, ty: Ty, wrapped: Ty, claim: &Conformance) {
        if let Err((part, lacked)) = self.require(wrapped, claim.ability) {
            let mut error = self.lacks(ty, part, lacked, claim.span);
            let (name, ability) =
                (Printer::show_one(self.program, ty), self.program.ability_name(claim.ability));
            error.message = format!("`{ability}` cannot be derived for `{name}`");
            self.report(error);
        }
    }

    /// Puts on the arguments of `subject` what one implementation needs of them. Gives false if its
    /// type is not known yet. Whether it fits the member is checked apart.
    fn narrow_by(&mut self, subject: Ty, member: GlobalId, function: GlobalId) -> bool {
        let global = &self.program.globals[function];
        let span = global.name.span;
        let actual = match (&global.state, global.annotation) {
            (State::Checked(_), _) => self.instantiate(global.ty, span),
            (_, Some(annotation)) => {
                self.program.signature(annotation, Purpose::Value, self.level, |_, _| None).ty
            }
            (_, None) => return false,
        };
        if let Some((wanted, _)) = self.member_type(member, subject) {
            let obligations = self.program.store.unify(actual, wanted).unwrap_or_default();
            for (ty, ability) in obligations {
                self.require(ty, ability).ok();
            }
        }
        true
    }

    fn check_implementation(
        &mut self,
        opaque: DeclarationId,
        member: GlobalId,
        function: GlobalId,
    ) {
        let (span, ty) =
            (self.program.globals[function].name.span, self.program.globals[function].ty);
        self.level += 1;
        let (subject, _) = self.opaque_instance(opaque);
        if let Some((wanted, open)) = self.member_type(member, subject) {
            let actual = self.instantiate(ty, span);
            let fits = self.constrain(actual, wanted, span, Reason::Implementation(member));
            if fits && open.iter().any(|&rest| self.program.store.as_var(rest).is_none()) {
                let name = self.program.global_name(member);
                let error = Diagnostic::error(
                    span,
                    format!(
                        "this function gives a closed union of errors, but callers of `{name}` may add to it"
                    ),
                );
                self.report(
                    error.help("match on the errors that it passes on, and give each tag anew"),
                );
            }
        }
        self.level -= 1;
    }

    /// The type of a member for one subject, and the variables that its annotation implies.
    fn member_type(&mut self, id: GlobalId, subject: Ty) -> Option<(Ty, Vec<Ty>)> {
        let global = &self.program.globals[id];
        let (annotation, member) = global.annotation.zip(global.member)?;
        let known = |index, _: &_| (index == member.variable).then_some(subject);
        let signature = self.program.signature(annotation, Purpose::Member, self.level, known);
        Some((signature.ty, signature.implied))
    }

    fn lacks(&self, whole: Ty, part: Ty, ability: AbilityId, span: Span) -> Diagnostic {
        let program = &*self.program;
        let name = program.ability_name(ability);
        let mut printer = Printer::new(program, &[whole]);
        let (whole, shown) = (printer.show(whole), printer.show(part));
        let mut error = Diagnostic::error(span, format!("`{whole}` does not implement `{name}`"));
        if whole != shown {
            error = error.label(format!("it holds `{shown}`, which does not"));
        }
        match program.store.real(part) {
            Content::Var(var) if var.rigid && var.kinds.contains(Kinds::OTHER) => match var.name {
                Some(_) => {
                    error.help(format!("add `where {shown} implements {name}` to the annotation"))
                }
                None => error.help(format!(
                    "name the `*` in the annotation, and add `where a implements {name}`"
                )),
            },
            Content::Apply(Head::Opaque(opaque), _)
                if !program.is_built_in(program.declarations[*opaque].module) =>
            {
                let declaration = &program.declarations[*opaque];
                match declaration.implements.iter().find(|claim| claim.ability == ability) {
                    Some(claim) => {
                        error.also(claim.span, "this implementation is for other type arguments")
                    }
                    None => error.also(
                        declaration.name.span,
                        format!("this definition has no `implements [{name}]`"),
                    ),
                }
            }
            Content::Apply(Head::Function, _) if program.abilities[ability].derivable.is_some() => {
                error.note("functions cannot be compared or hashed")
            }
            _ => error
                .note(format!("only an opaque type whose definition lists `{name}` implements it")),
        }
    }
}
