//! Works out intersections far enough to look inside them.

use std::collections::BTreeMap;

use coil_types::{Access, Property, Shape, Table};
use rustc_hash::FxHashSet;

use super::{Goal, Kinds};
use crate::check::Checker;
use crate::graph::{Graph, Origin, Ty};

/// An intersection of unions that multiplies out to more cases than this is left unchecked.
const MOST_CASES: usize = 64;

impl Checker<'_, '_> {
    /// The outermost constructor of a type. An intersection is worked out as far as it can be.
    pub(in crate::check) fn view(&mut self, ty: Ty) -> Ty {
        let ty = self.unfold(ty);
        if !matches!(self.graph.shape(ty), Some(Shape::Intersection(_))) {
            return ty;
        }
        if let Some(&known) = self.intersections.get(&ty) {
            return known;
        }
        if self.is_exhausted() {
            return Ty::UNCHECKED;
        }
        self.deeper(|checker| checker.intersect(ty)).unwrap_or(Ty::UNCHECKED)
    }

    /// Whether a goal is `A & B <: A` for a table `A`, which holds even if `B` narrows a property of `A`.
    pub(super) fn extends(&mut self, goal: Goal, table: Ty) -> bool {
        let whole = self.unfold(goal.sub);
        let names = |graph: &Graph, ty| {
            let properties = &graph.table(ty)?.properties;
            Some(Vec::from_iter(properties.iter().map(|property| property.name.clone())))
        };
        matches!(self.graph.shape(whole), Some(Shape::Intersection(_)))
            && self.graph.table(table).is_some()
            && self.flat_parts(whole).into_iter().any(|part| {
                names(self.graph, part) == names(self.graph, table) && self.holds(goal, part, table)
            })
    }

    /// Distributes an intersection over its unions, and merges its written tables.
    fn intersect(&mut self, ty: Ty) -> Ty {
        let (mut cases, mut is_final) = (vec![vec![]], true);
        for part in self.flat_parts(ty) {
            let members = self.leaves(part);
            is_final &= members.iter().all(|&member| {
                let member = self.view(member);
                member != Ty::UNCHECKED && !self.graph.is_mutable(member)
            });
            if cases.len() * members.len() > MOST_CASES.max(members.len()) {
                return Ty::UNCHECKED;
            }
            let extend = |case: &Vec<Ty>| {
                Vec::from_iter(members.iter().map(|&m| [&case[..], &[m]].concat()))
            };
            cases = cases.iter().flat_map(extend).collect();
        }
        let mut members: Vec<_> = cases.into_iter().map(|case| self.meet(&case)).collect();
        members.retain(|&member| member != Ty::NEVER);
        let result = self.graph.new_union(members, self.graph.origin(ty));
        // A part that is a solved variable may yet be taken back.
        if is_final && !self.graph.children(ty).into_iter().any(|it| self.graph.is_mutable(it)) {
            self.intersections.insert(ty, result);
        }
        result
    }

    pub(super) fn flat_parts(&mut self, ty: Ty) -> Vec<Ty> {
        let (mut parts, mut pending, mut seen) = (vec![], vec![ty], FxHashSet::default());
        while let Some(part) = pending.pop().map(|part| self.unfold(part)) {
            match self.graph.shape(part) {
                _ if !seen.insert(part) || part == Ty::UNKNOWN => {}
                Some(Shape::Intersection(inner)) => pending.extend(inner.iter().rev()),
                _ => parts.push(part),
            }
        }
        parts
    }

    /// The intersection of types that are no unions.
    fn meet(&mut self, case: &[Ty]) -> Ty {
        let (mut parts, mut merged, mut kinds) = (vec![], None::<Table<Ty>>, Kinds::ALL);
        let case: Vec<_> = case.iter().map(|&part| self.view(part)).collect();
        for &part in &case {
            kinds = kinds.and(self.kinds(part));
            match self.graph.table(part).cloned() {
                _ if part == Ty::ANY || part == Ty::UNCHECKED => return part,
                Some(table) if self.graph.origin(part) == Origin::Written => {
                    merged = Some(self.merge(merged.unwrap_or_default(), table));
                }
                _ => parts.push(part),
            }
        }
        let mut values = parts.iter().filter_map(|&part| Some((part, self.graph.value(part)?)));
        if let Some((singleton, value)) = values.next() {
            if values.any(|(_, other)| other != value) {
                return Ty::NEVER;
            }
            parts.retain(|&part| part == singleton || !matches!(part, Ty::STRING | Ty::BOOLEAN));
        }
        // A table that can be called is commonly written as a table and a function.
        let is_callable =
            merged.is_some() && parts.iter().all(|&part| self.graph.signature(part).is_some());
        parts.extend(merged.map(|table| self.graph.new_table(table, Origin::Written)));
        if kinds == Kinds::NONE && !is_callable {
            return Ty::NEVER;
        }
        self.graph.new_intersection(&parts, Origin::Written)
    }

    fn merge(&mut self, left: Table<Ty>, right: Table<Ty>) -> Table<Ty> {
        let mut places = BTreeMap::new();
        for Property { name, access } in left.properties.into_iter().chain(right.properties) {
            let place = places.entry(name).or_insert(access);
            let mut both = |a: Option<Ty>, b: Option<Ty>| match a.zip(b) {
                Some((a, b)) => Some(self.graph.new_intersection(&[a, b], Origin::Written)),
                None => a.or(b),
            };
            *place = Access {
                read: both(place.read, access.read),
                write: both(place.write, access.write),
            };
        }
        Table {
            properties: places
                .into_iter()
                .map(|(name, access)| Property { name, access })
                .collect(),
            indexer: left.indexer.or(right.indexer),
            metatable: left.metatable.or(right.metatable),
        }
    }
}
