//! Type variables that a canonical type does not show, because they are in a field that is left out.
//!
//! Let `third = |{ x ?? 1.0 }| Num.to_str(x / 3)` be used as a `{ x ?? F32 } -> Str`, and be given
//! `{}`. Its canonical type is `{} -> Str`, yet it must divide an `F32`. So a use also passes what
//! it has made of each variable in the type of an optional field.

use std::rc::Rc;

use coil_types::{Shape, TypeError, TypeId, Types};
use rustc_hash::FxHashMap;

use super::Substitution;
use crate::program::Program;
use crate::store::{GENERIC, OptionalVariables, Ty};

/// What each variable in the optional fields of a generic type stands for.
pub(crate) type Hidden = Vec<(Ty, TypeId)>;

/// What is known of the variables in optional fields.
#[derive(Default)]
pub(crate) struct Optionals {
    /// By generic type.
    variables: FxHashMap<Ty, Rc<OptionalVariables>>,
    /// By the type of a use: each variable with its copy. A recursive use may copy nothing.
    copies: FxHashMap<Ty, Vec<(Ty, Ty)>>,
}

impl Program {
    /// Notes a use of `original`, whose type `copy` is the latest copy that the store has made.
    pub(crate) fn note_optionals(&mut self, original: Ty, copy: Ty) {
        if self.store.has_optional_field_since(copy) {
            let variables = self.store.optional_variables(original, 0).inside.into_iter();
            let copies = variables.filter_map(|it| Some((it, self.store.copy_of(it, copy)?)));
            self.optionals.copies.insert(copy, copies.collect());
        }
    }

    /// What a use of `generic` passes, if its type is `used` under `substitution`.
    pub(crate) fn hidden(
        &mut self,
        generic: Ty,
        used: Ty,
        substitution: &mut Substitution,
        types: &mut Types,
    ) -> Result<Hidden, TypeError> {
        let copies = self.optionals.copies.get(&used).into_iter().flatten();
        let copies: FxHashMap<Ty, Ty> =
            copies.map(|&(variable, copy)| (self.store.resolve(variable), copy)).collect();
        let mut hidden = Hidden::new();
        for &variable in &self.optional_variables(generic).inside {
            let copy = *copies.get(&variable).unwrap_or(&variable);
            if self.store.resolve(copy) != Ty::ABSENT {
                hidden.push((variable, self.canonical(copy, substitution, types)?));
            }
        }
        Ok(hidden)
    }

    /// What a member of an ability passes to its implementation: it is matched against the
    /// member's type with every optional field given.
    pub(crate) fn hidden_of_implementation(
        &mut self,
        implementation: Ty,
        member: Ty,
        substitution: &Substitution,
        types: &mut Types,
    ) -> Result<Hidden, TypeError> {
        let wanted = self.optional_variables(implementation);
        if wanted.inside.is_empty() {
            return Ok(Hidden::new());
        }
        let mut substitution = substitution.clone();
        for &presence in &self.optional_variables(member).presences {
            substitution.bound.insert(presence, types.intern(Shape::Bool));
        }
        let full = self.canonical(member, &mut substitution, types)?;
        let mut matched = Substitution::default();
        self.bind(&mut matched, implementation, full, types);
        let variables = wanted.inside.iter().filter(|it| !wanted.presences.contains(it));
        Ok(variables
            .filter_map(|it| Some((*it, self.bound_to(&mut matched, *it, types)?)))
            .collect())
    }

    fn optional_variables(&mut self, generic: Ty) -> Rc<OptionalVariables> {
        let find = || Rc::new(self.store.optional_variables(generic, GENERIC - 1));
        self.optionals.variables.entry(generic).or_insert_with(find).clone()
    }
}

impl Substitution {
    /// Binds those of the variables that the canonical type has not.
    pub(crate) fn reveal(&mut self, hidden: &Hidden) {
        for &(variable, ty) in hidden.iter().filter(|it| !self.rests.contains_key(&it.0)) {
            self.bound.entry(variable).or_insert(ty);
        }
    }
}
