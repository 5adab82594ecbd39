//! Subtyping, for types that may hold variables.
//!
//! The search is breadth first over pairs of types, so the first clash that it finds is the
//! nearest, and its depth costs no stack. A pair that it has met before is taken to hold, which
//! decides recursive types. A variable is not unified with what meets it. It collects bounds, as
//! in local type inference (Pierce and Turner, 2000): checking `number <: T` and then
//! `nil <: T` leaves `T` as `number?`. Where there is a choice, as of a member of a union, each
//! alternative is an attempt whose effects are undone if it fails.

mod functions;
mod intersections;
mod kinds;
mod mismatch;
mod tables;
mod unions;
mod wide;

use std::collections::VecDeque;

use coil_types::{Path, Shape, Step, Variable};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Checker;
use crate::graph::{Node, Origin, Ty};
pub(super) use functions::Surplus;
pub(super) use kinds::Kinds;
pub(super) use mismatch::{Clash, Mismatch};
pub(super) use wide::WideUnions;

/// The state of the attempts that are under way.
#[derive(Default)]
pub(super) struct Relation {
    attempts: usize,
    assumed: IndexSet<(Ty, Ty), FxBuildHasher>,
    refuted: FxHashSet<(Ty, Ty)>,
    /// How often each generic function has been given new variables.
    instances: FxHashMap<Variable, usize>,
    /// The nodes that have been changed, with what they were.
    trail: Vec<(Ty, Node)>,
}

/// That the values of `sub` can be used as values of `sup`.
#[derive(Clone, Copy)]
struct Goal {
    sub: Ty,
    sup: Ty,
    /// Whether an inferred union fits if one of its members does, and the like.
    lenient: bool,
    /// Whether this is the second half of a demand that two types be equal.
    reversed: bool,
    /// The last step on the way here, as an index into [`Search::steps`].
    way: Option<usize>,
}

#[derive(Default)]
struct Search {
    queue: VecDeque<Goal>,
    /// Each step with the one before it.
    steps: Vec<(Step, Option<usize>)>,
}

impl Search {
    /// Replaces a goal by one about the same place.
    fn refine(&mut self, goal: Goal, sub: Ty, sup: Ty) {
        self.queue.push_front(Goal { sub, sup, ..goal });
    }

    /// Adds a goal about a part.
    fn descend(&mut self, goal: Goal, step: Step, sub: Ty, sup: Ty) {
        if sub != sup {
            self.steps.push((step, goal.way));
            self.queue.push_back(Goal { sub, sup, way: Some(self.steps.len() - 1), ..goal });
        }
    }

    fn path(&self, way: Option<usize>) -> Path {
        let back = std::iter::successors(way, |&step| self.steps[step].1);
        let mut steps: Vec<_> = back.map(|step| self.steps[step].0.clone()).collect();
        steps.reverse();
        Path { steps }
    }
}

type Verdict = Result<(), Clash>;

fn verdict(holds: bool) -> Verdict {
    if holds { Ok(()) } else { Err(Clash::Different) }
}

impl Checker<'_, '_> {
    /// Requires `sub` to fit `sup`. Variables gain the bounds that this takes, unless it fails.
    pub(super) fn relate(&mut self, sub: Ty, sup: Ty, lenient: bool) -> Result<(), Mismatch> {
        if sub == sup {
            return Ok(());
        }
        let goal = Goal { sub, sup, lenient, reversed: false, way: None };
        self.attempt(|checker| checker.search(Search { queue: [goal].into(), steps: vec![] }))
    }

    /// Whether `sub` could fit `sup`. Nothing changes.
    pub(super) fn fits(&mut self, sub: Ty, sup: Ty) -> bool {
        let undone: Result<(), bool> = self.attempt(|c| Err(c.relate(sub, sup, false).is_ok()));
        undone == Err(true)
    }

    /// Does some work, and takes back the bounds that it added if it fails.
    pub(super) fn attempt<T, E>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let (assumed, trail) = (self.relation.assumed.len(), self.relation.trail.len());
        self.relation.attempts += 1;
        let result = work(self);
        self.relation.attempts -= 1;
        if result.is_err() {
            self.relation.assumed.truncate(assumed);
            for (ty, node) in self.relation.trail.drain(trail..).rev() {
                self.graph.replace(ty, node);
            }
        }
        if self.relation.attempts == 0 {
            self.relation = Relation::default();
        }
        result
    }

    pub(super) fn is_attempting(&self) -> bool {
        self.relation.attempts > 0
    }

    /// Changes a node in a way that a failed attempt takes back.
    pub(super) fn change(&mut self, ty: Ty, node: Node) {
        let old = self.graph.replace(ty, node);
        if self.is_attempting() {
            self.relation.trail.push((ty, old));
        }
    }

    fn search(&mut self, mut search: Search) -> Result<(), Mismatch> {
        while let Some(goal) = search.queue.pop_front() {
            if self.is_exhausted() {
                break;
            }
            if goal.sub == goal.sup || !self.relation.assumed.insert((goal.sub, goal.sup)) {
                continue;
            }
            self.step(goal, &mut search).map_err(|clash| Mismatch {
                path: search.path(goal.way),
                sub: goal.sub,
                sup: goal.sup,
                reversed: goal.reversed,
                clash,
            })?;
        }
        Ok(())
    }

    /// One alternative among several.
    fn holds(&mut self, goal: Goal, sub: Ty, sup: Ty) -> bool {
        if self.relation.refuted.contains(&(sub, sup)) {
            return false;
        }
        let holds = self.deeper(|checker| checker.relate(sub, sup, goal.lenient).is_ok());
        if holds == Some(false) {
            self.relation.refuted.insert((sub, sup));
        }
        holds != Some(false)
    }

    fn step(&mut self, goal: Goal, search: &mut Search) -> Verdict {
        if self.are_equal_instances(goal) {
            return Ok(());
        }
        let (sub, mut sup) = (self.view(goal.sub), self.unfold(goal.sup));
        if self.graph.origin(sup) == Origin::Written {
            sup = self.view(sup);
        }
        if sub == sup || sub == Ty::NEVER || matches!(sup, Ty::UNKNOWN | Ty::ANY | Ty::UNCHECKED) {
            return Ok(());
        }
        match (self.graph.node(sub), self.graph.node(sup), self.graph.shape(sup)) {
            (Node::Cell { .. }, ..) => self.bound_above(goal, sub, search),
            (_, Node::Cell { .. }, _) => self.bound_below(goal, sup, search),
            (.., Some(Shape::Intersection(parts))) => {
                parts.iter().rev().for_each(|&part| search.refine(goal, goal.sub, part));
            }
            (_, Node::Input { .. }, _) => {}
            (Node::Input { .. }, ..) => {
                for (sub, sup) in self.demand(sub, goal.sup) {
                    search.queue.push_back(Goal { sub, sup, ..goal });
                }
            }
            _ if sub == Ty::ANY || sub == Ty::UNCHECKED => {}
            _ => return self.compare(goal, sub, sup, search),
        }
        Ok(())
    }

    /// The rules for two types that are neither variables nor tops.
    fn compare(&mut self, goal: Goal, sub: Ty, sup: Ty, search: &mut Search) -> Verdict {
        if self.extends(goal, sup) {
            return Ok(());
        }
        match (self.graph.shape(sub), self.graph.shape(sup)) {
            (Some(Shape::Union(_)), _) => self.each_member(goal, sub, sup, search),
            (_, Some(Shape::Union(_))) => self.some_member(goal, sub, sup, search),
            (Some(Shape::Pack(_)), _) | (_, Some(Shape::Pack(_))) => {
                self.compare_packs(goal, search)
            }
            (_, Some(Shape::Table(_))) => self.compare_tables(goal, sub, sup, search),
            (Some(Shape::Intersection(_)), _) => verdict(self.some_part(goal, sub)),
            (Some(Shape::Signature(_)), Some(Shape::Signature(_))) => {
                self.compare_functions(goal, sub, sup, search)
            }
            (Some(Shape::Table(table)), Some(Shape::Signature(_))) => {
                verdict(table.metatable.is_some() && self.graph.origin(sup) == Origin::Usage)
            }
            _ => {
                let value = self.graph.value(sub);
                let is_same = value.is_some() && value == self.graph.value(sup);
                let base = self.graph.widen(sup);
                let is_base = matches!(base, Ty::STRING | Ty::BOOLEAN);
                verdict(is_same || (is_base && self.kinds(base).contains(self.kinds(sub))))
            }
        }
    }

    /// Two uses of one alias are equal if their arguments are, whatever the alias means.
    fn are_equal_instances(&mut self, goal: Goal) -> bool {
        let [sub, sup] =
            [goal.sub, goal.sup].map(|ty| self.graph.node(self.graph.follow(ty)).clone());
        let (Node::Use(left, subs), Node::Use(right, sups)) = (sub, sup) else { return false };
        // Equality would pin a variable down, which only a mutable table calls for.
        let has_variables = subs.iter().chain(sups.iter()).any(|&arg| self.is_cell(arg));
        let expansion = self.view(goal.sup);
        if left != right || (has_variables && self.graph.table(expansion).is_none()) {
            return false;
        }
        let mut pairs = subs.iter().zip(sups.iter());
        let mut all_equal =
            |c: &mut Self| pairs.all(|(&a, &b)| c.holds(goal, a, b) && c.holds(goal, b, a));
        self.attempt(|checker| verdict(all_equal(checker))).is_ok()
    }

    fn bound_above(&mut self, goal: Goal, cell: Ty, search: &mut Search) {
        let Node::Cell { lower, mut uppers } = self.graph.node(cell).clone() else { return };
        if let Some(Shape::Pack(_)) = self.graph.shape(self.graph.follow(goal.sup)) {
            return self.change(cell, Node::Link(goal.sup));
        }
        if !uppers.contains(&goal.sup) && !self.leaves(goal.sup).contains(&cell) {
            uppers.push(goal.sup);
            self.change(cell, Node::Cell { lower, uppers });
            search.refine(goal, lower, goal.sup);
        }
    }

    fn bound_below(&mut self, goal: Goal, cell: Ty, search: &mut Search) {
        let sub = self.graph.follow(goal.sub);
        if matches!(self.graph.shape(sub), Some(Shape::Pack(_)))
            || matches!(self.graph.shape(sub), Some(Shape::Variable(variable)) if variable.is_pack)
        {
            return self.change(cell, Node::Link(sub));
        }
        let leaves = self.leaves(sub);
        if leaves.iter().any(|&leaf| self.is_cell(leaf)) {
            return leaves.into_iter().for_each(|leaf| search.refine(goal, leaf, cell));
        }
        let Node::Cell { lower, uppers } = self.graph.node(cell).clone() else { return };
        uppers.iter().for_each(|&upper| search.refine(goal, sub, upper));
        let lower = self.union(&[lower, sub]);
        self.change(cell, Node::Cell { lower, uppers });
    }

    pub(super) fn is_cell(&self, ty: Ty) -> bool {
        matches!(self.graph.node(self.graph.follow(ty)), Node::Cell { .. })
    }

    fn each_member(&mut self, goal: Goal, sub: Ty, sup: Ty, search: &mut Search) -> Verdict {
        let is_optional =
            |shape: &Shape<Ty>| matches!(shape, Shape::Union(it) if it[..] == [goal.sub, Ty::NIL]);
        if self.graph.shape(sup).is_some_and(is_optional) {
            return Ok(());
        }
        let all = self.leaves(sub);
        if all.contains(&Ty::ANY) {
            search.refine(goal, Ty::ANY, goal.sup);
            return Ok(());
        }
        let shared: FxHashSet<_> = self.leaves(sup).into_iter().collect();
        let others: Vec<_> =
            all.iter().copied().filter(|member| !shared.contains(member)).collect();
        if goal.lenient && !self.is_binding(sub) {
            let fitting =
                others.iter().filter(|&&member| self.holds(goal, member, goal.sup)).count();
            if fitting > 0 || others.len() < all.len() {
                return Ok(());
            }
        }
        others.into_iter().rev().for_each(|member| search.refine(goal, member, goal.sup));
        Ok(())
    }

    fn some_member(&mut self, goal: Goal, sub: Ty, sup: Ty, search: &mut Search) -> Verdict {
        let mut members = self.members_like(sup, sub);
        let kinds = self.kinds(sub);
        // An input that was tested before its use may be `false` as well as `nil`.
        if members.contains(&goal.sub)
            || (self.graph.origin(sup) == Origin::Usage && Kinds::FALSY.contains(kinds))
        {
            return Ok(());
        }
        let mut clash = None;
        members.retain(|&member| {
            self.kinds(member).overlaps(kinds)
                && self.obvious_clash(sub, member).map(|found| clash = Some(found)).is_none()
        });
        members.sort_by_key(|&member| self.is_cell(member));
        let is_intersection = matches!(self.graph.shape(sub), Some(Shape::Intersection(_)));
        match members[..] {
            [only] if !is_intersection => search.refine(goal, goal.sub, only),
            _ if members.iter().any(|&member| self.holds(goal, goal.sub, member)) => {}
            _ if sub == Ty::BOOLEAN => {
                [Ty::TRUE, Ty::FALSE].into_iter().for_each(|value| search.refine(goal, value, sup));
            }
            [] if let Some(clash) = clash => return Err(clash),
            _ => return verdict(is_intersection && self.some_part(goal, sub)),
        }
        Ok(())
    }

    fn some_part(&mut self, goal: Goal, intersection: Ty) -> bool {
        self.graph.children(intersection).into_iter().any(|part| self.holds(goal, part, goal.sup))
    }
}
