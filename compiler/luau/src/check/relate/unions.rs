//! Takes unions apart, and builds the normalized unions that inference makes.

use coil_types::{Literal, Shape, Table};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::ast::Mode;
use crate::check::Checker;
use crate::graph::{Node, Origin, Ty};

/// An inferred union with more literals than this forgets their values, and one with more tables
/// or functions of different shapes is left unchecked.
const WIDEST: usize = 64;
/// Members are compared with each other only in a union of at most this many.
const PAIRWISE: usize = 12;

impl Checker<'_, '_> {
    /// Whether nothing is checked of the values of a type.
    pub(in crate::check) fn is_unchecked(&mut self, ty: Ty) -> bool {
        matches!(self.view(ty), Ty::ANY | Ty::UNCHECKED)
    }

    /// The members of a union, through any aliases and nested unions. Any other type is its own.
    pub(in crate::check) fn leaves(&mut self, ty: Ty) -> Vec<Ty> {
        let viewed = self.view(ty);
        if !matches!(self.graph.shape(viewed), Some(Shape::Union(_))) {
            return Vec::from_iter(self.leaf(ty, viewed));
        }
        let (mut leaves, mut pending, mut seen) = (vec![], vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let viewed = self.view(ty);
            match self.graph.shape(viewed) {
                _ if !seen.insert(viewed) => {}
                Some(Shape::Union(members)) => pending.extend(members.iter().rev()),
                _ => leaves.extend(self.leaf(ty, viewed)),
            }
        }
        leaves
    }

    /// How a type that is no union is listed. An alias of a table or a function is kept for its name.
    fn leaf(&self, ty: Ty, viewed: Ty) -> Option<Ty> {
        match self.graph.shape(viewed) {
            Some(Shape::Never) => None,
            Some(Shape::Table(_) | Shape::Signature(_) | Shape::Intersection(_)) | None => {
                Some(self.graph.follow(ty))
            }
            _ => Some(viewed),
        }
    }

    /// A type with what is known so far in the place of each variable at its top.
    pub(in crate::check) fn settle(&mut self, ty: Ty) -> Ty {
        let viewed = self.view(ty);
        match *self.graph.node(viewed) {
            Node::Cell { lower: Ty::NEVER, .. } => return Ty::UNCHECKED,
            Node::Cell { lower, .. } => return lower,
            Node::Input { .. } => return viewed,
            _ => {}
        }
        if !matches!(self.graph.shape(viewed), Some(Shape::Union(_))) || self.wide(ty).is_some() {
            return ty;
        }
        let members = self.leaves(viewed);
        if !members.iter().any(|&member| self.is_cell(member)) {
            return ty;
        }
        let settled: Vec<_> = members.into_iter().map(|member| self.settle(member)).collect();
        self.union_from(&settled, self.graph.origin(viewed))
    }

    /// Replaces each member of a union. What is left whole keeps its name.
    pub(in crate::check) fn filter(
        &mut self,
        ty: Ty,
        keep: &mut dyn FnMut(&mut Self, Ty) -> Ty,
    ) -> Ty {
        let viewed = self.view(ty);
        let parts = match self.graph.shape(viewed) {
            Some(Shape::Union(parts)) => parts.clone(),
            _ => {
                let Some(member) = self.leaf(ty, viewed) else { return ty };
                let kept = keep(self, member);
                return if kept == member { ty } else { kept };
            }
        };
        let mut kept = vec![];
        for &part in &parts {
            let before = self.leaves(part);
            let after: Vec<_> = before.iter().map(|&member| keep(self, member)).collect();
            kept.extend(if after == before { vec![part] } else { after });
        }
        if kept == parts {
            return ty;
        }
        kept.retain(|&member| member != Ty::NEVER);
        self.graph.new_union(kept, self.graph.origin(viewed))
    }

    /// The least upper bound. It is as firm as a written union if one of those went into it.
    pub(in crate::check) fn union(&mut self, parts: &[Ty]) -> Ty {
        let is_firm = parts.iter().any(|&part| self.is_written_union(part));
        self.union_from(parts, if is_firm { Origin::Written } else { Origin::Inferred })
    }

    pub(in crate::check) fn is_written_union(&mut self, ty: Ty) -> bool {
        let ty = self.view(ty);
        matches!(self.graph.shape(ty), Some(Shape::Union(_)))
            && self.graph.origin(ty) == Origin::Written
    }

    /// Whether a type is a union that a use must allow every member of, even outside strict code.
    pub(in crate::check) fn is_binding(&mut self, ty: Ty) -> bool {
        self.code.mode != Mode::NonStrict && self.is_written_union(ty)
    }

    /// A union in which no member is a subtype of another.
    pub(in crate::check) fn union_from(&mut self, parts: &[Ty], origin: Origin) -> Ty {
        let parts: IndexSet<_, FxBuildHasher> =
            parts.iter().copied().filter(|&p| p != Ty::NEVER).collect();
        if parts.len() < 2 {
            return parts.first().copied().unwrap_or(Ty::NEVER);
        }
        let groups: Vec<_> = parts.iter().map(|&part| self.leaves(part)).collect();
        let all: IndexSet<_, FxBuildHasher> = groups.iter().flatten().copied().collect();
        let viewed: Vec<_> = all.iter().map(|&member| self.view(member)).collect();
        if let Some(top) =
            [Ty::UNCHECKED, Ty::ANY, Ty::UNKNOWN].into_iter().find(|top| viewed.contains(top))
        {
            return top;
        }
        let members = self.absorb_values(&all);
        let Some(members) = self.absorb_structures(members) else { return Ty::UNCHECKED };
        // A part that has all the members, or all but `nil`, is kept for its name.
        let set: FxHashSet<_> = members.iter().copied().collect();
        for (&part, group) in parts.iter().zip(&groups) {
            if matches!(self.graph.node(part), Node::Use(..))
                && group.iter().all(|m| set.contains(m))
            {
                match set.len() - group.len() {
                    0 => return part,
                    1 if set.contains(&Ty::NIL) && !group.contains(&Ty::NIL) => {
                        return self.graph.new_union(vec![part, Ty::NIL], origin);
                    }
                    _ => {}
                }
            }
        }
        self.graph.new_union(members, origin)
    }

    /// Drops the strings and booleans that another member covers.
    fn absorb_values(&mut self, all: &IndexSet<Ty, FxBuildHasher>) -> Vec<Ty> {
        let (mut literals, mut truths) = (0, IndexSet::new());
        for &member in all {
            literals += usize::from(self.graph.widen(member) != member);
            if let Some(&Literal::Bool(truth)) = self.graph.value(member) {
                truths.insert(truth);
            }
        }
        let mut members = IndexSet::<_, FxBuildHasher>::default();
        for &member in all {
            members.insert(match self.graph.value(member) {
                Some(Literal::Str(_)) if all.contains(&Ty::STRING) => Ty::STRING,
                Some(Literal::Str(_)) if literals > WIDEST => self.graph.widen(member),
                Some(Literal::Bool(_)) if truths.len() == 2 || all.contains(&Ty::BOOLEAN) => {
                    Ty::BOOLEAN
                }
                _ => member,
            });
        }
        members.into_iter().collect()
    }

    /// Drops the tables and functions that another member covers, unless there are too many.
    fn absorb_structures(&mut self, all: Vec<Ty>) -> Option<Vec<Ty>> {
        let (mut members, mut inferred) = (vec![], vec![]);
        for member in all {
            if self.graph.origin(member) == Origin::Inferred && self.graph.shape(member).is_some() {
                if inferred.iter().any(|&other| self.look_alike(member, other, 3)) {
                    continue;
                }
                inferred.push(member);
            }
            members.push(member);
            if inferred.len() > WIDEST {
                return None;
            }
        }
        let mut index = if members.len() <= PAIRWISE { members.len() } else { 0 };
        while let Some(previous) = index.checked_sub(1) {
            index = previous;
            let member = members[index];
            if members.iter().any(|&other| other != member && self.covers(other, member)) {
                members.remove(index);
            }
        }
        Some(members)
    }

    fn covers(&mut self, wide: Ty, narrow: Ty) -> bool {
        let (viewed_wide, viewed_narrow) = (self.view(wide), self.view(narrow));
        let is_empty = |table: &Table<Ty>| *table == Table::default();
        match (self.graph.shape(viewed_wide), self.graph.shape(viewed_narrow)) {
            (Some(Shape::Table(other)), Some(Shape::Table(table)))
                if self.graph.is_inferred_table(viewed_wide) =>
            {
                self.graph.is_inferred_table(viewed_narrow)
                    && is_empty(table)
                    && other.indexer.is_some()
            }
            (Some(Shape::Table(_)), Some(Shape::Table(_)))
            | (Some(Shape::Signature(_)), Some(Shape::Signature(_)))
            | (Some(_), Some(Shape::Intersection(_))) => self.fits(narrow, wide),
            _ => false,
        }
    }

    /// Whether two types are the same down to a small depth, below which they must be one node.
    fn look_alike(&self, left: Ty, right: Ty, depth: usize) -> bool {
        let (left, right) = (self.graph.follow(left), self.graph.follow(right));
        let (Some(a), Some(b)) = (self.graph.shape(left), self.graph.shape(right)) else {
            return left == right;
        };
        left == right
            || (depth > 0
                && a.map(|_| ()) == b.map(|_| ())
                && a.children().zip(b.children()).all(|(a, b)| self.look_alike(a, b, depth - 1)))
    }
}
