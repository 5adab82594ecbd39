//! How each parameter of an alias shows in its expansion: not at all, bare, in a set, or under a constructor.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Declaration, Syntax};
use crate::{Components, TypeError, TypeErrorKind, strongly_connected_components};

pub(super) struct Usage<T> {
    /// The nodes of each body, children first.
    pub(super) bodies: Vec<Vec<BodyNode<T>>>,
    /// By alias and parameter.
    pub(super) depths: Vec<Vec<Depth>>,
    /// The sets of aliases that use each other.
    pub(super) groups: Components,
}

pub(super) struct BodyNode<T> {
    pub(super) term: T,
    pub(super) syntax: Syntax<usize>,
}

/// The deepest that a parameter stands in a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    Absent,
    /// It is the type.
    Bare,
    /// It is a member of the union that the type is.
    InUnion,
    InIntersection,
    Nested,
}

impl Depth {
    /// The deeper of two. Unions and intersections flatten only into their own kind.
    pub(super) fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Absent, depth) | (depth, Self::Absent) => depth,
            (Self::Bare, depth) | (depth, Self::Bare) => depth,
            _ if self == other => self,
            _ => Self::Nested,
        }
    }
}

impl<T: Copy + Eq + Hash> Usage<T> {
    pub(super) fn new(
        declarations: &[Declaration<T>],
        mut view: impl FnMut(T) -> Syntax<T>,
    ) -> Result<Self, TypeError> {
        let bodies = declarations.iter().map(|alias| flatten(alias.body, &mut view));
        let bodies = bodies.collect::<Result<Vec<_>, _>>()?;
        if bodies.iter().flat_map(|body| used_aliases(body)).any(|used| used >= bodies.len()) {
            return Err(TypeErrorKind::Undefined.into());
        }
        let groups =
            strongly_connected_components(bodies.len(), |alias| used_aliases(&bodies[alias]));
        let depths =
            declarations.iter().map(|alias| vec![Depth::Absent; alias.parameters]).collect();
        let mut usage = Self { bodies, depths, groups };
        usage.deepen();
        Ok(usage)
    }

    /// Raises the depths to their least fixed point.
    fn deepen(&mut self) {
        let mut users = vec![Vec::new(); self.bodies.len()];
        for (alias, body) in self.bodies.iter().enumerate() {
            used_aliases(body).for_each(|used| users[used].push(alias));
        }
        let mut queue: VecDeque<usize> = self.groups.iter().flatten().copied().collect();
        let mut queued = vec![true; self.bodies.len()];
        while let Some(alias) = queue.pop_front() {
            queued[alias] = false;
            if self.depths[alias].iter().all(|&depth| depth == Depth::Nested) {
                continue;
            }
            let mut changed = false;
            for (parameter, depth) in self.occurrences(alias).pop().unwrap_or_default() {
                changed |= std::mem::replace(&mut self.depths[alias][parameter], depth) != depth;
            }
            for &user in users[alias].iter().filter(|_| changed) {
                if !std::mem::replace(&mut queued[user], true) {
                    queue.push_back(user);
                }
            }
        }
    }
}

impl<T> Usage<T> {
    /// For each node of a body, the parameters that show in its expansion.
    pub(super) fn occurrences(&self, alias: usize) -> Vec<Vec<(usize, Depth)>> {
        let mut all: Vec<Vec<(usize, Depth)>> = Vec::with_capacity(self.bodies[alias].len());
        for node in &self.bodies[alias] {
            let mut found = Vec::new();
            if let Syntax::Parameter(parameter) = node.syntax
                && parameter < self.depths[alias].len()
            {
                found.push((parameter, Depth::Bare));
            }
            for (_, child, outer) in self.live_children(&node.syntax) {
                found.extend(
                    all[child].iter().map(|&(parameter, inner)| (parameter, inner.join(outer))),
                );
            }
            found.sort_unstable_by_key(|&(parameter, _)| parameter);
            found.dedup_by(|next, kept| {
                if next.0 == kept.0 {
                    kept.1 = kept.1.join(next.1);
                }
                next.0 == kept.0
            });
            all.push(found);
        }
        all
    }

    /// The children that show in the expansion of a node: the position of each, itself, and its depth.
    pub(super) fn live_children(
        &self,
        syntax: &Syntax<usize>,
    ) -> impl Iterator<Item = (usize, usize, Depth)> {
        syntax.children().iter().enumerate().filter_map(move |(position, &child)| {
            let depth = match syntax {
                Syntax::Use { alias, .. } => *self.depths[*alias].get(position)?,
                Syntax::Union(_) => Depth::InUnion,
                Syntax::Intersection(_) => Depth::InIntersection,
                _ => Depth::Nested,
            };
            (depth != Depth::Absent).then_some((position, child, depth))
        })
    }
}

impl<T> Syntax<T> {
    pub(super) fn children(&self) -> &[T] {
        match self {
            Self::Parameter(_) => &[],
            Self::Use { args: children, .. }
            | Self::Union(children)
            | Self::Intersection(children)
            | Self::Other(children) => children,
        }
    }
}

fn used_aliases<T>(body: &[BodyNode<T>]) -> impl Iterator<Item = usize> {
    body.iter().filter_map(|node| match node.syntax {
        Syntax::Use { alias, .. } => Some(alias),
        _ => None,
    })
}

/// The distinct terms of a body, children first and otherwise in source order.
fn flatten<T: Copy + Eq + Hash>(
    body: T,
    view: &mut impl FnMut(T) -> Syntax<T>,
) -> Result<Vec<BodyNode<T>>, TypeError> {
    let mut nodes = Vec::new();
    // A term that has been entered has no number until its children have theirs.
    let mut numbers = FxHashMap::<T, Option<usize>>::default();
    let mut stack: Vec<(T, Option<Syntax<T>>)> = vec![(body, None)];
    while let Some((term, viewed)) = stack.pop() {
        let Some(syntax) = viewed else {
            if let Entry::Vacant(entry) = numbers.entry(term) {
                entry.insert(None);
                let syntax = view(term);
                let children = syntax.children().to_vec();
                stack.push((term, Some(syntax)));
                stack.extend(children.into_iter().rev().map(|child| (child, None)));
            }
            continue;
        };
        let children: Option<_> = syntax.children().iter().map(|child| numbers[child]).collect();
        let children = children.ok_or(TypeErrorKind::Unguarded)?;
        let syntax = match syntax {
            Syntax::Parameter(parameter) => Syntax::Parameter(parameter),
            Syntax::Use { alias, .. } => Syntax::Use { alias, args: children },
            Syntax::Union(_) => Syntax::Union(children),
            Syntax::Intersection(_) => Syntax::Intersection(children),
            Syntax::Other(_) => Syntax::Other(children),
        };
        numbers.insert(term, Some(nodes.len()));
        nodes.push(BodyNode { term, syntax });
    }
    Ok(nodes)
}
