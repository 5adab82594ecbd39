//! Coinductive subtyping on flattened types.
//!
//! A goal `a <: b` needs all, or one, of some other goals. Every goal is believed until it is refuted, and
//! a refutation spreads to the goals that needed it; what is left is the greatest fixed point. So with
//! `A = { read x: A, y: string }` and `B = { read x: B }`, the goal `A <: B` needs only itself, and holds.
//! Each goal is expanded once, whichever question first meets it.
//!
//! Reads are covariant and writes contravariant, so a property that has both is invariant. The normal
//! form relies on two facts: the relation is transitive, and two types that are subtypes of each other
//! are bisimilar once their unions and intersections have absorbed what they can.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::kind::{are_disjoint, contains};
use super::members::Members;
use crate::binders::{free_at, free_in_piece};
use crate::budget::Budget;
use crate::normalize::Link;
use crate::{Access, Literal, Pack, Shape, Signature, Table, Tail, TypeError, Types, Variable};

pub(super) struct Subtyping<'a> {
    types: &'a Types,
    piece: &'a [Shape<Link>],
    budget: &'a mut Budget,
    free: Vec<Vec<Variable>>,
    shapes: FxHashMap<Link, Rc<Shape<Link>>>,
    unions: FxHashMap<Link, Rc<Members>>,
    goals: IndexMap<Goal, State, FxBuildHasher>,
    queue: VecDeque<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Goal {
    sub: Link,
    sup: Link,
    /// Which free variables of `sub` and of `sup` are one and the same. Sorted.
    same: Vec<(Variable, Variable)>,
}

#[derive(Default)]
struct State {
    expanded: bool,
    refuted: bool,
    /// How many of the goals that it needs may fall before it does.
    spare: usize,
    needed_by: Vec<usize>,
}

enum Needs {
    All(Vec<Goal>),
    One(Vec<Goal>),
}

impl<'a> Subtyping<'a> {
    pub(super) fn new(types: &'a Types, piece: &'a [Shape<Link>], budget: &'a mut Budget) -> Self {
        let (shapes, unions, goals, queue) = Default::default();
        Self {
            types,
            piece,
            budget,
            free: free_in_piece(types, piece),
            shapes,
            unions,
            goals,
            queue,
        }
    }

    /// Whether `sub <: sup`, where both stand under the same binders.
    pub(super) fn holds(&mut self, sub: Link, sup: Link) -> Result<bool, TypeError> {
        let same: Vec<_> = self.free(sub).iter().map(|&variable| (variable, variable)).collect();
        let root = self.enter(self.goal(sub, sup, &same));
        while let Some(index) = self.queue.pop_front() {
            let state = &self.goals[index];
            let matters =
                index == root || state.needed_by.iter().any(|&by| !self.goals[by].refuted);
            if !state.expanded && matters {
                self.expand(index)?;
            }
        }
        Ok(!self.goals[root].refuted)
    }

    pub(super) fn shape(&mut self, link: Link) -> Rc<Shape<Link>> {
        let shape = self.shapes.entry(link).or_insert_with(|| match link {
            Link::Local(node) => Rc::new(self.piece[node as usize].clone()),
            Link::Stored(ty) => Rc::new(self.types.shape(ty).map(Link::Stored)),
        });
        shape.clone()
    }

    /// Whether a type can be compared with another such by its id.
    pub(super) fn is_canonical(&self, link: Link) -> bool {
        link.stored().is_some() && self.free(link).is_empty()
    }

    fn free(&self, link: Link) -> &[Variable] {
        free_at(self.types, &self.free, link)
    }

    fn goal(&self, sub: Link, sup: Link, same: &[(Variable, Variable)]) -> Goal {
        let is_free = |link, variable| self.free(link).binary_search(variable).is_ok();
        let mut same: Vec<_> =
            same.iter().filter(|(a, b)| is_free(sub, a) && is_free(sup, b)).copied().collect();
        same.sort_unstable();
        Goal { sub, sup, same }
    }

    fn enter(&mut self, goal: Goal) -> usize {
        let entry = self.goals.entry(goal);
        let index = entry.index();
        if !entry.or_default().expanded {
            self.queue.push_back(index);
        }
        index
    }

    fn expand(&mut self, index: usize) -> Result<(), TypeError> {
        let goal = self.goals.get_index(index).expect("it was entered").0.clone();
        let (needed, mut spare) = match self.needs(&goal) {
            Some(Needs::All(goals)) => (goals, Some(0)),
            Some(Needs::One(goals)) => {
                let spare = goals.len().checked_sub(1);
                (goals, spare)
            }
            None => (Vec::new(), None),
        };
        self.budget.spend(1 + needed.len())?;
        for goal in needed {
            let other = self.enter(goal);
            match self.goals[other].refuted {
                true => spare = spare.and_then(|spare| spare.checked_sub(1)),
                false => self.goals[other].needed_by.push(index),
            }
        }
        self.goals[index].expanded = true;
        self.goals[index].spare = spare.unwrap_or(0);
        if spare.is_none() {
            self.refute(index);
        }
        Ok(())
    }

    fn refute(&mut self, index: usize) {
        let mut shaken = vec![index];
        while let Some(index) = shaken.pop() {
            let state = &mut self.goals[index];
            if state.spare > 0 {
                state.spare -= 1;
            } else {
                state.refuted = true;
                shaken.append(&mut state.needed_by);
            }
        }
    }

    /// What a goal needs, or `None` if it fails at once.
    fn needs(&mut self, goal: &Goal) -> Option<Needs> {
        let Goal { sub, sup, ref same } = *goal;
        let is_identity = same.len() == self.free(sub).len() && same.iter().all(|(a, b)| a == b);
        let given = |holds: bool| holds.then_some(Needs::All(Vec::new()));
        if sub == sup && is_identity {
            return given(true);
        }
        let (sub_shape, sup_shape) = (self.shape(sub), self.shape(sup));
        let below = |members: &[Link]| members.iter().map(|&m| self.goal(m, sup, same)).collect();
        let above = |members: &[Link]| members.iter().map(|&m| self.goal(sub, m, same)).collect();
        match (&*sub_shape, &*sup_shape) {
            (Shape::Never, _) | (_, Shape::Any) => given(true),
            (Shape::Union(members), _) => Some(Needs::All(below(members))),
            (_, Shape::Intersection(members)) => Some(Needs::All(above(members))),
            (shape, Shape::Unknown) => given(*shape != Shape::Any),
            (_, Shape::Union(members)) => {
                let candidates = self.members(sup, members).possibly_above(self, sub);
                Some(Needs::One(
                    candidates.into_iter().map(|it| self.goal(sub, members[it], same)).collect(),
                ))
            }
            (Shape::Intersection(members), _) => Some(Needs::One(below(members))),
            (Shape::Variable(a), Shape::Variable(b)) => given(same.contains(&(*a, *b))),
            (a, b) if contains(b, a) => given(true),
            (a, b) => {
                let mut parts = Parts { subtyping: self, same: same.clone(), goals: Vec::new() };
                parts.constructors(a, b)?;
                Some(Needs::All(parts.goals))
            }
        }
    }

    fn members(&mut self, union: Link, members: &[Link]) -> Rc<Members> {
        if !self.unions.contains_key(&union) {
            let index = Members::new(self, members);
            self.unions.insert(union, Rc::new(index));
        }
        self.unions[&union].clone()
    }
}

/// Collects what two constructors need of their children. A method gives `None` if they cannot be related.
struct Parts<'s, 'a> {
    subtyping: &'s mut Subtyping<'a>,
    same: Vec<(Variable, Variable)>,
    goals: Vec<Goal>,
}

impl Parts<'_, '_> {
    fn constructors(&mut self, sub: &Shape<Link>, sup: &Shape<Link>) -> Option<()> {
        match (sub, sup) {
            (Shape::Negation(a), Shape::Negation(b)) => self.flipped(|this| this.need(*b, *a)),
            (_, Shape::Negation(b)) => require(are_disjoint(sub, &self.subtyping.shape(*b))),
            (Shape::Table(a), Shape::Table(b)) => self.tables(a, b),
            (Shape::Signature(a), Shape::Signature(b)) => self.signatures(a, b),
            _ => {
                require(sub.map(drop) == sup.map(drop))?;
                sub.children().zip(sup.children()).try_for_each(|(a, b)| self.need_equal(a, b))
            }
        }
    }

    fn tables(&mut self, sub: &Table<Link>, sup: &Table<Link>) -> Option<()> {
        for property in &sup.properties {
            self.accesses(sub.property(&property.name)?.access, property.access)?;
        }
        if let Some(indexer) = sup.indexer {
            self.need_equal(sub.indexer?.key, indexer.key)?;
            self.accesses(sub.indexer?.access, indexer.access)?;
            // A property that `sup` does not name can still be reached through its indexer.
            for hidden in sub.properties.iter().filter(|p| sup.property(&p.name).is_none()) {
                if self.may_hold_name(indexer.key, &hidden.name) {
                    self.accesses(hidden.access, indexer.access)?;
                }
            }
        }
        sup.metatable.map_or(Some(()), |metatable| self.need(sub.metatable?, metatable))
    }

    fn may_hold_name(&mut self, key: Link, name: &str) -> bool {
        let name = Shape::Singleton(Literal::Str(name.as_bytes().into()));
        match &*self.subtyping.shape(key) {
            Shape::Union(members) => {
                members.iter().any(|&m| !are_disjoint(&self.subtyping.shape(m), &name))
            }
            key => !are_disjoint(key, &name),
        }
    }

    fn accesses(&mut self, sub: Access<Link>, sup: Access<Link>) -> Option<()> {
        if let (Some(a), Some(b)) = (sub.read, sup.read)
            && sub.write == sub.read
            && sup.write == sup.read
        {
            return self.need_equal(a, b);
        }
        if let Some(read) = sup.read {
            self.need(sub.read?, read)?;
        }
        sup.write.map_or(Some(()), |write| self.flipped(|this| this.need(write, sub.write?)))
    }

    fn signatures(&mut self, sub: &Signature<Link>, sup: &Signature<Link>) -> Option<()> {
        require(sub.generics.iter().map(|v| v.is_pack).eq(sup.generics.iter().map(|v| v.is_pack)))?;
        self.same.extend(sub.generics.iter().copied().zip(sup.generics.iter().copied()));
        self.packs(&sub.results, &sup.results)?;

        // A caller may leave off parameters that accept nil.
        let given = sup.params.items.len();
        if sup.params.tail != Tail::Closed || given >= sub.params.items.len() {
            return self.flipped(|this| this.packs(&sup.params, &sub.params));
        }
        let (taken, left_off) = sub.params.items.split_at(given);
        require(!matches!(sub.params.tail, Tail::Spread(_)))?;
        let nil = Link::Stored(self.subtyping.types.nil());
        self.flipped(|this| {
            left_off.iter().try_for_each(|&param| this.need(nil, param))?;
            this.packs(&sup.params, &Pack::closed(taken.to_vec()))
        })
    }

    fn packs(&mut self, sub: &Pack<Link>, sup: &Pack<Link>) -> Option<()> {
        require(sub.items.len() >= sup.items.len())?;
        for (position, &item) in sub.items.iter().enumerate() {
            match (sup.items.get(position), sup.tail) {
                (Some(&other), _) | (None, Tail::Repeat(other)) => self.need(item, other)?,
                (None, _) => return None,
            }
        }
        match (sub.tail, sup.tail) {
            (Tail::Closed, Tail::Closed | Tail::Repeat(_)) => Some(()),
            (Tail::Repeat(a), Tail::Repeat(b)) | (Tail::Spread(a), Tail::Spread(b)) => {
                self.need(a, b)
            }
            _ => None,
        }
    }

    fn need(&mut self, sub: Link, sup: Link) -> Option<()> {
        self.goals.push(self.subtyping.goal(sub, sup, &self.same));
        Some(())
    }

    fn need_equal(&mut self, a: Link, b: Link) -> Option<()> {
        if self.subtyping.is_canonical(a) && self.subtyping.is_canonical(b) {
            return require(a == b);
        }
        self.need(a, b)?;
        self.flipped(|this| this.need(b, a))
    }

    /// Runs `f` with the two sides exchanged.
    fn flipped(&mut self, f: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        let flip = |this: &mut Self| this.same.iter_mut().for_each(|(a, b)| std::mem::swap(a, b));
        flip(self);
        let result = f(self);
        flip(self);
        result
    }
}

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}
