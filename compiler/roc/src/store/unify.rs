//! Equirecursive unification, after Huet: two structures are merged before their children are
//! compared, so meeting the same pair again ends a cycle.
//!
//! To unify `a = [S a, Z]` with `b = [S [S b, Z], Z]`, merge `a` and `b`; their payloads give the
//! pair (`a`, `[S b, Z]`), which is merged too; the next pair (`a`, `b`) is already one node.
//!
//! Pairs are taken breadth first, so a failure comes with a shortest path to the difference. A
//! failure changes nothing.

use coil_types::Name;

use super::rows::Chain;
use super::{Args, Content, Entry, Head, Kinds, Level, Row, RowKind, Store, Ty, Undo, Var};
use crate::program::AbilityId;

/// A type that must have an ability, because a variable that needed it now stands for that type.
pub(crate) type Obligation = (Ty, AbilityId);

/// Where and how two types differ.
#[derive(Debug)]
pub(crate) struct Mismatch {
    pub path: Vec<Step>,
    pub actual: Ty,
    pub expected: Ty,
    pub cause: Cause,
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Label(RowKind, Name),
    /// Into an argument of this head, and how many it has.
    Argument(Head, usize, usize),
}

#[derive(Debug)]
pub(crate) enum Cause {
    Different,
    /// The labels that only the actual type has, and those that only the expected one has.
    Labels(RowKind, Vec<Name>, Vec<Name>),
}

impl Store {
    pub(crate) fn unify(&mut self, actual: Ty, expected: Ty) -> Result<Vec<Obligation>, Mismatch> {
        self.trail.clear();
        if self.find(actual) == self.find(expected) {
            return Ok(Vec::new());
        }
        let mut unifier = Unifier {
            store: self,
            pairs: Vec::new(),
            current: 0,
            obligations: Vec::new(),
            keeps_apart: false,
        };
        let mut pair = Pair { actual, expected, flipped: false, from: None };
        loop {
            if let Err(cause) = unifier.compare(&pair) {
                return Err(unifier.fail(pair, cause));
            }
            let Some(next) = unifier.pairs.get(unifier.current) else { break };
            pair = next.clone();
            unifier.current += 1;
        }
        let Unifier { obligations, keeps_apart, .. } = unifier;
        if keeps_apart {
            self.undo(|undo| matches!(undo, Undo::Parent(..)));
        }
        Ok(obligations)
    }

    fn undo(&mut self, wanted: impl Fn(&Undo) -> bool) {
        for undo in self.trail.drain(..).rev().filter(wanted) {
            match undo {
                Undo::Bound(ty) => self.nodes[ty.index()].parent = ty,
                Undo::Parent(ty, parent) => self.nodes[ty.index()].parent = parent,
                Undo::Content(ty, content) => self.nodes[ty.index()].content = content,
                Undo::Level(ty, level) => self.nodes[ty.index()].level = level,
            }
        }
    }
}

struct Unifier<'a> {
    store: &'a mut Store,
    /// Every pair but the first.
    pairs: Vec<Pair>,
    /// How many of them have been taken up. The last of those is being compared.
    current: usize,
    obligations: Vec<Obligation>,
    /// The types are compatible, not the same: a pure function stands in for an effectful one, or
    /// only one of them knows the type of a field that is left out.
    keeps_apart: bool,
}

#[derive(Clone)]
struct Pair {
    actual: Ty,
    expected: Ty,
    /// Inside an odd number of function parameters.
    flipped: bool,
    /// The value of `current` when this pair was found, and the way down from there.
    from: Option<(usize, Step)>,
}

/// One of two rows, with the entries that the other lacks.
struct Side {
    head: Ty,
    chain: Chain,
    /// Each with the level of the node that it is a part of, from before the two rows are merged.
    extra: Vec<(Level, Row)>,
}

type Outcome = Result<(), Cause>;

impl Unifier<'_> {
    fn compare(&mut self, pair: &Pair) -> Outcome {
        let (named_a, named_b) = (self.store.find(pair.actual), self.store.find(pair.expected));
        let (a, b) = (self.store.resolve(named_a), self.store.resolve(named_b));
        match (self.store.content(a), self.store.content(b)) {
            _ if a == b => Ok(()),
            (Content::Var(var), _) if !var.rigid => self.bind(a, named_b),
            (_, Content::Var(var)) if !var.rigid => self.bind(b, named_a),
            (Content::Error, _) | (_, Content::Error) => Ok(()),
            (Content::Apply(x, xs), Content::Apply(y, ys)) if x == y && xs.len() == ys.len() => {
                let (head, xs, ys) = (*x, xs.clone(), ys.clone());
                self.applications(pair, (a, b), head, xs, ys);
                Ok(())
            }
            (Content::Apply(x, _), Content::Apply(y, _)) => self.atoms(*x, *y, pair.flipped),
            (Content::Row(x), Content::Row(y)) if x.kind == y.kind => self.rows(pair, x.kind, a, b),
            (Content::Row(_), Content::Apply(Head::Function, _)) => self.constructor(pair, a, b),
            (Content::Apply(Head::Function, _), Content::Row(_)) => self.constructor(pair, b, a),
            _ => Err(Cause::Different),
        }
    }

    fn push(&mut self, step: Step, actual: Ty, expected: Ty, flipped: bool) {
        if actual != expected {
            self.pairs.push(Pair { actual, expected, flipped, from: Some((self.current, step)) });
        }
    }

    fn applications(&mut self, pair: &Pair, (a, b): (Ty, Ty), head: Head, xs: Args, ys: Args) {
        if (self.store.level(a), a) < (self.store.level(b), b) {
            self.merge(b, a);
        } else {
            self.merge(a, b);
        }
        for (index, (&x, &y)) in xs.iter().zip(&ys).enumerate() {
            let is_parameter = head == Head::Function && index + 2 < xs.len();
            self.push(Step::Argument(head, index, xs.len()), x, y, pair.flipped != is_parameter);
        }
    }

    /// The few different heads that go together.
    fn atoms(&mut self, actual: Head, expected: Head, flipped: bool) -> Outcome {
        match if flipped { (expected, actual) } else { (actual, expected) } {
            (Head::Pure, Head::Effectful) => self.keeps_apart = true,
            (Head::Present, Head::Optional) | (Head::Optional, Head::Present) => {}
            _ => return Err(Cause::Different),
        }
        Ok(())
    }

    fn merge(&mut self, from: Ty, into: Ty) {
        self.store.lower(into, self.store.level(from));
        self.store.nodes[from.index()].parent = into;
        self.store.trail.push(Undo::Parent(from, from));
    }

    fn link(&mut self, variable: Ty, target: Ty) {
        self.store.lower(target, self.store.level(variable));
        self.store.nodes[variable.index()].parent = target;
        self.store.trail.push(Undo::Bound(variable));
    }

    fn flexible(&self, ty: Ty) -> Option<Var> {
        self.store.as_var(ty).filter(|var| !var.rigid).cloned()
    }

    /// Makes `variable` stand for `target`. Both are roots.
    fn bind(&mut self, variable: Ty, mut target: Ty) -> Outcome {
        if let Content::Error = self.store.content(variable) {
            return Ok(());
        }
        let var = self.flexible(variable).ok_or(Cause::Different)?;
        let real = self.store.resolve(target);
        let allowed = match self.store.content(real) {
            Content::Var(other) if !other.rigid => return self.merge_variables(variable, real),
            Content::Var(rigid) => var.kinds.widened().contains(rigid.kinds),
            Content::Apply(Head::Number(number), _) => var.kinds.contains(Kinds::number(*number)),
            Content::Row(row) if var.sealed.is_some() && !row.entries().is_empty() => false,
            Content::Row(row) => var.kinds.contains(Kinds::row(row.kind)),
            Content::Error => true,
            _ => var.kinds.contains(Kinds::OTHER),
        };
        if !allowed {
            return Err(Cause::Different);
        }
        if let Content::Row(Row { kind, .. }) = *self.store.content(real) {
            match self.store.tail(real) {
                // `r = [A]r` holds of any row that has an `A`.
                Some(tail) if tail == variable => {
                    let rest = self.store.fresh(var.kinds, self.store.level(variable));
                    target = self.store.row(kind, self.store.flatten(real).0, Some(rest));
                }
                Some(tail) if !var.kinds.contains(Kinds::CONSTRUCTOR) => self.settle(tail),
                _ => {}
            }
        }
        self.obligations.extend(var.abilities.iter().map(|&ability| (target, ability)));
        self.link(variable, target);
        Ok(())
    }

    /// Rules out that the union that ends in `tail` is a function.
    fn settle(&mut self, tail: Ty) {
        if let Some(var) = self.flexible(tail).filter(|var| var.kinds.contains(Kinds::CONSTRUCTOR))
        {
            let kinds = var.kinds.without(Kinds::CONSTRUCTOR);
            self.store.rewrite(tail, Content::Var(Var { kinds, ..var }));
        }
    }

    fn merge_variables(&mut self, a: Ty, b: Ty) -> Outcome {
        let (older, newer) = (a.min(b), a.max(b));
        let (Some(mut kept), Some(other)) = (self.flexible(older), self.flexible(newer)) else {
            return Err(Cause::Different);
        };
        kept.kinds = kept.kinds & other.kinds;
        if kept.kinds.without(Kinds::CONSTRUCTOR) == Kinds::NONE {
            return Err(Cause::Different);
        }
        kept.sealed = kept.sealed.into_iter().chain(other.sealed).min();
        kept.name = kept.name.or(other.name);
        kept.add_abilities(&other.abilities);
        if !kept.kinds.contains(Kinds::OTHER) {
            // A number or a row cannot have every ability.
            self.obligations.extend(kept.abilities.iter().map(|&ability| (older, ability)));
        }
        self.store.rewrite(older, Content::Var(kept));
        self.link(newer, older);
        Ok(())
    }

    /// Takes bare tags for functions that build those tags.
    fn constructor(&mut self, pair: &Pair, tags: Ty, function: Ty) -> Outcome {
        let (entries, tail) = self.store.flatten(tags);
        let var = tail.and_then(|tail| self.flexible(tail));
        let var =
            var.filter(|var| var.kinds.contains(Kinds::CONSTRUCTOR)).ok_or(Cause::Different)?;
        let (parameters, result, _) = self.store.as_function(function).ok_or(Cause::Different)?;
        let entries = entries.iter().map(|tag| self.store.tag(&tag.label, &parameters)).collect();
        let rest = self.store.fresh(Kinds::row(RowKind::Union), self.store.level(function));
        let built = self.store.row(RowKind::Union, entries, Some(rest));
        let tags_are_actual = tags == self.store.resolve(pair.actual);
        self.obligations.extend(var.abilities.iter().map(|&ability| (function, ability)));
        self.link(tags, function);
        let step = Step::Argument(Head::Function, parameters.len(), parameters.len() + 2);
        let (actual, expected) = if tags_are_actual { (built, result) } else { (result, built) };
        self.push(step, actual, expected, pair.flipped);
        Ok(())
    }

    fn rows(&mut self, pair: &Pair, kind: RowKind, a: Ty, b: Ty) -> Outcome {
        let mut a = Side { head: a, chain: self.store.short_chain(a), extra: vec![] };
        let mut b = Side { head: b, chain: self.store.short_chain(b), extra: vec![] };
        let shared = if a.chain.len() <= b.chain.len() {
            split(self.store, &mut a, &mut b)
        } else {
            split(self.store, &mut b, &mut a).into_iter().map(|(y, x)| (x, y)).collect()
        };
        let (only_a, only_b) = (self.refused(&a, &b), self.refused(&b, &a));
        if !only_a.is_empty() || !only_b.is_empty() {
            return Err(Cause::Labels(kind, only_a, only_b));
        }
        for (x, y) in shared {
            let step = Step::Label(kind, x.label);
            self.push(step.clone(), x.presence, y.presence, pair.flipped);
            self.push(step, x.ty, y.ty, pair.flipped);
        }
        if self.preference(&a, &b) < self.preference(&b, &a) {
            self.merge(b.head, a.head);
        } else {
            self.merge(a.head, b.head);
        }
        self.tails(kind, &a, &b)
    }

    /// The labels of `side` for which `other` has no room. Optional fields become absent instead.
    fn refused(&mut self, side: &Side, other: &Side) -> Vec<Name> {
        let has_room = other.chain.tail.is_some_and(|tail| match self.store.content(tail) {
            Content::Var(var) => !var.rigid && var.sealed.is_none(),
            _ => true,
        });
        let mut labels = Vec::new();
        if !has_room {
            for entry in side.extra.iter().flat_map(|(_, row)| row.entries()) {
                let presence = self.store.resolve(entry.presence);
                let left_out = other.chain.tail.is_none()
                    && (presence == Ty::ABSENT || self.bind(presence, Ty::ABSENT).is_ok());
                self.keeps_apart |= left_out;
                if !left_out {
                    labels.push(entry.label.clone());
                }
            }
        }
        labels.sort();
        labels
    }

    /// Which of two rows should stand for both: one that the other ends in, or else the one that
    /// already says the most, without absent fields.
    fn preference(&self, side: &Side, other: &Side) -> impl Ord + use<> {
        let is_open = side.chain.tail.is_some();
        let inner = other.chain.passes_through(side.head);
        let worse = is_open == side.extra.is_empty();
        (!inner, is_open, worse, self.store.level(side.head), side.head)
    }

    /// Gives each row's variable the entries that only the other row has.
    fn tails(&mut self, kind: RowKind, a: &Side, b: &Side) -> Outcome {
        match (a.chain.tail, b.chain.tail) {
            (None, None) => Ok(()),
            (Some(tail), None) => self.extend(kind, tail, &b.extra, None),
            (None, Some(tail)) => self.extend(kind, tail, &a.extra, None),
            (Some(x), Some(y)) if x == y && a.extra.is_empty() && b.extra.is_empty() => Ok(()),
            (Some(x), Some(y)) if x == y => {
                self.extend(kind, x, &[&a.extra[..], &b.extra].concat(), Some(x))
            }
            (Some(x), Some(y)) if a.extra.is_empty() && self.flexible(x).is_some() => {
                self.extend(kind, x, &b.extra, Some(y))
            }
            (Some(x), Some(y)) if b.extra.is_empty() => self.extend(kind, y, &a.extra, Some(x)),
            (Some(x), Some(y)) => {
                let rest =
                    self.store.fresh(Kinds::row(kind) | Kinds::CONSTRUCTOR, self.store.level(x));
                self.extend(kind, x, &b.extra, Some(rest))?;
                self.extend(kind, y, &a.extra, Some(rest))
            }
        }
    }

    /// Binds `tail` to a chain of `parts` that ends in `rest`.
    fn extend(
        &mut self,
        kind: RowKind,
        tail: Ty,
        parts: &[(Level, Row)],
        mut rest: Option<Ty>,
    ) -> Outcome {
        for (level, part) in parts.iter().rev() {
            let level = self.store.highest_level(rest).max(*level);
            let mut part = part.clone();
            part.rest = rest;
            rest = Some(self.store.add(Content::Row(part), level));
        }
        self.bind(tail, rest.unwrap_or(Ty::empty(kind)))
    }

    fn fail(self, pair: Pair, cause: Cause) -> Mismatch {
        let (actual, expected) = (self.store.root(pair.actual), self.store.root(pair.expected));
        let mut path = Vec::new();
        let mut from = &pair.from;
        while let Some((parent, step)) = from {
            path.push(step.clone());
            from = parent.checked_sub(1).map_or(&None, |parent| &self.pairs[parent].from);
        }
        path.reverse();
        self.store.undo(|_| true);
        Mismatch { path, actual, expected, cause }
    }
}

/// Pairs up the entries that two rows share and notes the others, in time that depends on the small
/// row, and only logarithmically on the large one.
fn split(store: &Store, small: &mut Side, large: &mut Side) -> Vec<(Entry, Entry)> {
    if let ([(_, x)], [(_, y)]) = (&small.chain.links[..], &large.chain.links[..])
        && x.shares_entries(y)
    {
        return Vec::new();
    }
    let mut shared = Vec::new();
    let mut only_small = Vec::new();
    let mut taken = vec![Vec::new(); large.chain.links.len()];
    for entry in small.chain.entries() {
        let mut partner = None;
        for ((_, row), taken) in large.chain.links.iter().zip(&mut taken) {
            if let Some(position) = row.position(&entry.label) {
                taken.push(position);
                partner.get_or_insert_with(|| row.entries()[position].clone());
            }
        }
        match partner {
            Some(partner) => shared.push((entry, partner)),
            None => only_small.push(entry),
        }
    }
    if !only_small.is_empty() {
        let row = Row::new(small.chain.links[0].1.kind, only_small, None);
        small.extra.push((store.level(small.head), row));
    }
    for ((link, row), taken) in large.chain.links.iter().zip(taken) {
        let mut start = 0;
        for end in taken.into_iter().chain([row.entries().len()]) {
            if start < end {
                large.extra.push((store.level(*link), row.slice(start..end)));
            }
            start = end + 1;
        }
    }
    shared
}
