//! What tests and assignments have shown of variables and their fields, at one point of the code.
//!
//! As in Luau itself, a call is trusted to leave these facts alone.

use std::rc::Rc;

use coil_types::Name;
use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::survey::{field_access, without_parentheses};
use crate::ast::{Ast, BinaryOp, ExprId, ExprKind, LocalId, UnaryOp};
use crate::check::Checker;
use crate::graph::{Origin, Ty};

/// Facts are kept for paths of at most this many levels.
const LONGEST_PLACE: usize = 8;
/// Each branch copies the facts, so only the latest are kept. A function has at most 200 locals.
const MOST_FACTS: usize = 256;

/// A variable, and the keys that lead from it to a part, as in `a.b[i + 1]`.
pub(super) type Place = SmallVec<[Key; 2]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Local(LocalId),
    /// A field, or as the first key a global.
    Name(Name),
    Number(u64),
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// These two stand around a place that is part of a key.
    Bracket,
    EndBracket,
    /// The last key of a fact that says that a table is frozen.
    Frozen,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Fact {
    pub ty: Ty,
    /// Whether it narrows a written union, so that joining it gives one again.
    pub is_firm: bool,
    /// Which members of `ty`, a wide union, are left (see `tags`).
    pub members: Option<Rc<FixedBitSet>>,
}

impl Fact {
    pub(super) fn new(ty: Ty, is_firm: bool) -> Self {
        Self { ty, is_firm, members: None }
    }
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

    pub(super) fn forget_oldest(&mut self) {
        self.facts.drain(..self.facts.len().saturating_sub(MOST_FACTS));
    }

    /// Forgets the facts that mention a local of which `is_gone` holds.
    pub(super) fn forget_locals(&mut self, is_gone: impl Fn(LocalId) -> bool) {
        self.facts.retain(|place, _| {
            !place.iter().any(|key| matches!(key, &Key::Local(l) if is_gone(l)))
        });
    }
}

impl Checker<'_, '_> {
    pub(super) fn place(&self, expr: ExprId) -> Option<Place> {
        let mut keys = Place::new();
        push_path(self.ast, expr, LONGEST_PLACE, &mut keys).map(|()| keys)
    }

    /// The narrowed type of an expression here, if it has one.
    pub(super) fn fact(&mut self, expr: ExprId) -> Option<Ty> {
        if self.code.flow.facts.is_empty() {
            return None;
        }
        self.fact_at(&self.place(expr)?)
    }

    pub(super) fn fact_at(&mut self, place: &[Key]) -> Option<Ty> {
        let fact = self.code.flow.facts.get(place)?.clone();
        Some(self.stated(&fact))
    }

    /// Whether an expression is known here to be only some members of a written union.
    pub(super) fn is_firmly_narrowed(&self, expr: ExprId) -> bool {
        self.place(expr)
            .and_then(|place| self.code.flow.facts.get(&place))
            .is_some_and(|it| it.is_firm)
    }

    /// The narrowed type of a field of an object that has been inferred, if it has one.
    pub(super) fn field_fact(&mut self, object: ExprId, name: &Name) -> Option<Ty> {
        let mut place = self.place(object)?;
        place.push(Key::Name(name.clone()));
        let known = self.fact_at(&place)?;
        if !self.is_firmly_narrowed(object) {
            return Some(known);
        }
        // What has been found of the object since may say more.
        let members = self.leaves(self.values.exprs[object]);
        let own: Option<Vec<_>> = members.into_iter().map(|it| self.lookup(it, name)).collect();
        let own = own.map(|own| self.union_from(&own, Origin::Written));
        Some(own.filter(|&own| !self.is_unchecked(own) && self.fits(own, known)).unwrap_or(known))
    }

    /// Notes an assignment, which ends what was known of the target and of all that depends on it.
    pub(super) fn overwrite(&mut self, target: ExprId, fact: Option<Fact>) {
        let Some(place) = self.place(target) else { return };
        self.code.flow.facts.retain(|other, _| {
            let mut starts =
                (0..other.len()).filter(|&at| at == 0 || other[at - 1] == Key::Bracket);
            !starts.any(|at| other[at..].starts_with(&place))
        });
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
            joined.facts.insert(place, self.either(&fact, other));
        }
        joined
    }

    /// Goes on from here or from another way.
    pub(super) fn merge_flow(&mut self, other: Flow) {
        let here = std::mem::take(&mut self.code.flow);
        self.code.flow = self.join(here, other);
    }

    fn either(&mut self, left: &Fact, right: &Fact) -> Fact {
        let is_firm = left.is_firm || right.is_firm;
        if left.ty == right.ty {
            let members = left.members.as_deref().zip(right.members.as_deref());
            return Fact { ty: left.ty, is_firm, members: members.map(|(a, b)| Rc::new(a | b)) };
        }
        let types = [self.stated(left), self.stated(right)];
        let origin = if is_firm { Origin::Written } else { Origin::Inferred };
        Fact::new(self.union_from(&types, origin), is_firm)
    }
}

/// Appends the keys of a variable or a part of one, if that is at most `depth` levels deep.
fn push_path(ast: &Ast, expr: ExprId, depth: usize, keys: &mut Place) -> Option<()> {
    let (expr, depth) = (without_parentheses(ast, expr), depth.checked_sub(1)?);
    match (&ast[expr].kind, field_access(ast, expr)) {
        (_, Some((object, name))) => {
            push_path(ast, object, depth, keys)?;
            keys.push(Key::Name(name));
        }
        (&ExprKind::Index { object, key }, _) => {
            push_path(ast, object, depth, keys)?;
            push_operand(ast, key, depth, keys)?;
        }
        (ExprKind::Local(local), _) => keys.push(Key::Local(*local)),
        (ExprKind::Global(name), _) => keys.push(Key::Name(name.clone())),
        _ => return None,
    }
    Some(())
}

/// Appends a key that is computed, with each operator before its operands.
fn push_operand(ast: &Ast, expr: ExprId, depth: usize, keys: &mut Place) -> Option<()> {
    let (expr, inner) = (without_parentheses(ast, expr), depth.checked_sub(1)?);
    match ast[expr].kind {
        ExprKind::Number(number) => keys.push(Key::Number(number.to_bits())),
        ExprKind::Unary { op, operand } => {
            keys.push(Key::Unary(op));
            push_operand(ast, operand, inner, keys)?;
        }
        ExprKind::Binary { op, left, right } => {
            keys.push(Key::Binary(op));
            push_operand(ast, left, inner, keys)?;
            push_operand(ast, right, inner, keys)?;
        }
        _ => {
            keys.push(Key::Bracket);
            push_path(ast, expr, depth, keys)?;
            keys.push(Key::EndBracket);
        }
    }
    Some(())
}
