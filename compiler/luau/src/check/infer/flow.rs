//! What tests and assignments have shown of variables and their fields, at one point of the code.
//!
//! As in Luau itself, a call is trusted to leave these facts alone.

use coil_types::Name;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::survey::field_access;
use crate::ast::{ExprId, ExprKind, LocalId};
use crate::check::Checker;
use crate::graph::{Origin, Ty};

/// Facts are kept for paths of at most this many keys.
const LONGEST_PLACE: usize = 8;

/// A variable, and the keys that lead from it to a part, as in `a.b[i]`.
pub(super) type Place = SmallVec<[Key; 2]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Local(LocalId),
    /// A field, or as the first key a global.
    Name(Name),
    Number(u64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Fact {
    pub ty: Ty,
    /// Whether it narrows a written union, so that joining it gives one again.
    pub is_firm: bool,
}

#[derive(Clone, Default)]
pub(super) struct Flow {
    pub facts: IndexMap<Place, Fact, FxBuildHasher>,
    /// Whether control cannot get here.
    pub is_dead: bool,
}

impl Flow {
    pub(super) fn dead() -> Self {
        Self { is_dead: true, ..Self::default() }
    }

    pub(super) fn of_local(&self, local: LocalId) -> Option<Ty> {
        self.facts.get(&[Key::Local(local)][..]).map(|fact| fact.ty)
    }

    /// Forgets the facts that mention a local of which `is_gone` holds.
    pub(super) fn forget_locals(&mut self, is_gone: impl Fn(LocalId) -> bool) {
        self.facts.retain(|place, _| {
            !place.iter().any(|key| matches!(key, &Key::Local(l) if is_gone(l)))
        });
    }
}

impl Checker<'_, '_> {
    pub(super) fn place(&self, mut expr: ExprId) -> Option<Place> {
        let mut keys: Place = smallvec![];
        while keys.len() < LONGEST_PLACE {
            let (object, key) = match (&self.ast[expr].kind, field_access(self.ast, expr)) {
                (ExprKind::Group(inner), _) => {
                    expr = *inner;
                    continue;
                }
                (_, Some((object, name))) => (Some(object), Key::Name(name)),
                (ExprKind::Local(local), _) => (None, Key::Local(*local)),
                (ExprKind::Global(name), _) => (None, Key::Name(name.clone())),
                (ExprKind::Index { object, key }, _) => match self.ast[*key].kind {
                    ExprKind::Local(local) => (Some(*object), Key::Local(local)),
                    ExprKind::Number(number) => (Some(*object), Key::Number(number.to_bits())),
                    _ => return None,
                },
                _ => return None,
            };
            keys.insert(0, key);
            let Some(object) = object else { return Some(keys) };
            expr = object;
        }
        None
    }

    /// The narrowed type of an expression here, if it has one.
    pub(super) fn fact(&self, expr: ExprId) -> Option<Ty> {
        if self.code.flow.facts.is_empty() {
            return None;
        }
        self.code.flow.facts.get(&self.place(expr)?).map(|fact| fact.ty)
    }

    /// Notes an assignment, which ends what was known of the target and of all that depends on it.
    pub(super) fn overwrite(&mut self, target: ExprId, fact: Option<Fact>) {
        let Some(place) = self.place(target) else { return };
        match place[..] {
            [Key::Local(local)] => self.code.flow.forget_locals(|other| other == local),
            _ => self.code.flow.facts.retain(|other, _| !other.starts_with(&place)),
        }
        self.code.flow.facts.extend(fact.map(|fact| (place, fact)));
    }

    /// What holds whichever of two ways control came by.
    pub(super) fn join(&mut self, left: Flow, right: Flow) -> Flow {
        if left.is_dead || right.is_dead {
            return if right.is_dead { left } else { right };
        }
        let mut joined = Flow::default();
        for (place, fact) in left.facts {
            let Some(other) = right.facts.get(&place) else { continue };
            let is_firm = fact.is_firm || other.is_firm;
            let origin = if is_firm { Origin::Written } else { Origin::Inferred };
            let ty = self.union_from(&[fact.ty, other.ty], origin);
            joined.facts.insert(place, Fact { ty, is_firm });
        }
        joined
    }

    /// Goes on from here or from another way.
    pub(super) fn merge_flow(&mut self, other: Flow) {
        let here = std::mem::take(&mut self.code.flow);
        self.code.flow = self.join(here, other);
    }
}
