//! Uses of an ability for which nothing says whose implementation to take.
//!
//! In `name(default({}))`, any type with both members would do. Such a variable becomes `[]`. That
//! is harmless if every member of its ability takes a value of the type, since none can then be
//! called: `List.map([], area)` is `[]`. Otherwise the use is refused.

use std::ops::Range;

use coil_source::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use crate::program::{AbilityId, GlobalId, Program};
use crate::store::{Content, GENERIC, Head, Ty};
use crate::written::WrittenKind;

impl Program {
    /// Notes the variables, among the new nodes of one use, that must choose an implementation.
    pub(super) fn note_choices(&mut self, nodes: Range<usize>, span: Span) {
        for ty in nodes.map(Ty::from_index) {
            if let Content::Var(var) = self.store.content(ty)
                && var.abilities.iter().any(|&it| self.abilities[it].derivable.is_none())
            {
                self.choices.push((ty, span));
            }
        }
    }

    /// Reports the choices that a whole module has left open.
    pub(super) fn refuse_ambiguous_uses(&mut self) {
        let choices = std::mem::take(&mut self.choices);
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return;
        }
        let mut reported = FxHashSet::default();
        for (ty, span) in choices {
            let ty = self.store.resolve(ty);
            let is_open = self.store.level(ty) != GENERIC;
            let Some(var) = self.store.as_var(ty).filter(|var| is_open && !var.rigid) else {
                continue;
            };
            let ability = var.abilities.iter().find(|&&it| self.needs_a_type(it));
            if let Some(&ability) = ability.filter(|_| reported.insert(ty)) {
                let name = self.ability_name(ability);
                let error =
                    Diagnostic::error(span, format!("it is ambiguous which `{name}` this uses"))
                        .label(format!("any type that implements `{name}` would fit"))
                        .help("give the value a name, and an annotation with its type");
                self.diagnostics.push(error);
            }
        }
    }

    /// Whether some member can be used without a value of the implementing type.
    fn needs_a_type(&self, ability: AbilityId) -> bool {
        self.abilities[ability].members.iter().any(|&member| !self.takes_its_subject(member))
    }

    fn takes_its_subject(&self, id: GlobalId) -> bool {
        let global = &self.globals[id];
        let Some((annotation, member)) = global.annotation.zip(global.member) else { return true };
        let WrittenKind::Builtin(Head::Function, args) = &self.annotations[annotation].ty.kind
        else {
            return false;
        };
        let parameters = &args[..args.len() - 2];
        parameters
            .iter()
            .any(|it| matches!(it.kind, WrittenKind::Variable(at) if at == member.variable))
    }
}
