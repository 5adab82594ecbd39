//! What an annotation leaves open: the unions that a definition gives, and optional fields.
//!
//! A union that is written in the annotation is opened as it is built. One inside an alias belongs
//! to an expansion that all annotations share, so the nodes that lead to it are copied.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Expander, Purpose};
use crate::store::{Content, Head, Kinds, Level, Row, RowKind, Store, Ty, Var};

/// An alias with more parts than this is opened at its top only, since each use of a definition
/// copies all that is open in its type.
const MAX_OPENED: usize = 400;

/// Where a written type stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Position {
    /// Not in the body of an alias or opaque type.
    pub in_annotation: bool,
    /// In an argument of an alias or opaque type.
    pub is_shared: bool,
    /// Unions here are open to callers.
    pub is_open: bool,
    /// The errors of a `Result` here are open to callers.
    opens_errors: bool,
    /// The result of a function that is written here is open, even within a parameter.
    opens_results: bool,
    /// The caller supplies the value.
    is_input: bool,
}

impl Position {
    pub(super) const OF_DECLARATION: Position = Position {
        in_annotation: false,
        is_shared: false,
        is_open: false,
        opens_errors: false,
        opens_results: false,
        is_input: false,
    };

    pub(super) fn of_annotation(purpose: Purpose) -> Position {
        let is_open = matches!(purpose, Purpose::Generic | Purpose::Value);
        Position {
            in_annotation: true,
            is_open,
            opens_results: is_open,
            opens_errors: purpose == Purpose::Member,
            ..Self::OF_DECLARATION
        }
    }

    pub(super) fn closed(self) -> Position {
        Position { is_open: false, opens_errors: false, ..self }
    }

    /// Inside one of the `count` arguments of `head`.
    pub(super) fn argument(self, head: Head, index: usize, count: usize) -> Position {
        let is_parameter = head == Head::Function && index + 2 < count;
        if is_parameter { Position { is_input: !self.is_input, ..self.closed() } } else { self }
    }

    /// The same where `head` is written out, and does not come from an alias.
    pub(super) fn written_argument(self, head: Head, index: usize, count: usize) -> Position {
        let is_result = head == Head::Function && index + 2 == count;
        let inside = self.argument(head, index, count);
        Position { is_open: inside.is_open || (is_result && self.opens_results), ..inside }
    }

    pub(super) fn declared_argument(self, is_error: bool) -> Position {
        Position {
            is_shared: true,
            is_open: self.is_open || (self.opens_errors && is_error),
            ..self
        }
    }
}

/// The nodes of an expansion, each with the position in which it is reached.
type Reached = IndexSet<(Ty, Position), FxBuildHasher>;

impl Expander<'_> {
    pub(super) fn open_rest(&mut self, level: Level) -> Ty {
        let var = Var { kinds: Kinds::row(RowKind::Union), sealed: Some(level), ..Var::default() };
        self.imply(var, level)
    }

    /// The presence of an optional field. Where the caller decides it, the body may not.
    pub(super) fn optional(&mut self, level: Level, at: Position) -> Ty {
        if !at.in_annotation {
            self.program.expansions.has_optional = true;
            return Ty::OPTIONAL;
        }
        self.imply(Var { rigid: at.is_input, ..Var::default() }, level)
    }

    fn imply(&mut self, var: Var, level: Level) -> Ty {
        let ty = self.program.store.add(Content::Var(var), level);
        self.implied.push(ty);
        ty
    }

    /// Opens an instance of an alias, but for its arguments, which have been opened already.
    pub(super) fn open(&mut self, instance: Ty, args: &[Ty], level: Level, at: Position) -> Ty {
        if !at.is_open && !self.program.expansions.has_optional {
            return instance;
        }
        let store = &self.program.store;
        let Some((reached, edges)) = reach(store, instance, args, at) else {
            return self.open_top(instance, level, at);
        };
        let mut changes: Vec<bool> = (reached.iter())
            .map(|&(ty, at)| matches!(store.content(ty), Content::Row(row) if opens(row, at)))
            .collect();
        while let Some(newly) = spread(&edges, &changes) {
            newly.into_iter().for_each(|node| changes[node] = true);
        }
        let copies: Vec<Option<Ty>> = (changes.iter())
            .map(|changes| changes.then(|| self.program.store.add(Content::Error, level)))
            .collect();
        for (&(original, at), copy) in reached.iter().zip(&copies) {
            let Some(copy) = *copy else { continue };
            let content = self.program.store.content(original).clone();
            let mut positions = child_positions(&content, at).into_iter();
            let mut content = content.map(|child| {
                let key = positions.next().map(|(_, at)| (self.program.store.root(child), at));
                match key.and_then(|key| copies[reached.get_index_of(&key)?]) {
                    Some(copy) => copy,
                    None if child == Ty::OPTIONAL => self.optional(level, at),
                    None => child,
                }
            });
            if let Content::Row(row @ Row { kind: RowKind::Union, rest: None, .. }) = &mut content
                && at.is_open
            {
                row.rest = Some(self.open_rest(level));
                if let (true, Some(real)) = (row.entries().is_empty(), row.rest) {
                    content = Content::Alias { name: None, args: Default::default(), real };
                }
            }
            self.program.store.define(copy, content);
        }
        copies[0].unwrap_or(instance)
    }

    /// Opens only the outermost union or record of an instance.
    fn open_top(&mut self, instance: Ty, level: Level, at: Position) -> Ty {
        let store = &self.program.store;
        let (Content::Alias { name, args, .. }, Content::Row(row)) =
            (store.content(instance).clone(), store.real(instance))
        else {
            return instance;
        };
        if !opens(row, at) {
            return instance;
        }
        let mut content = Content::Row(row.clone());
        match &mut content {
            Content::Row(row) if row.kind == RowKind::Union => {
                row.rest = Some(self.open_rest(level))
            }
            _ => {
                content = content.map(|child| {
                    if child == Ty::OPTIONAL { self.optional(level, at) } else { child }
                })
            }
        }
        let real = self.program.store.add(content, level);
        self.program.store.add(Content::Alias { name, args, real }, level)
    }
}

/// The nodes that an instance reaches, and the edges between them, unless they are too many.
fn reach(
    store: &Store,
    instance: Ty,
    args: &[Ty],
    at: Position,
) -> Option<(Reached, Vec<(usize, usize)>)> {
    let args: Vec<Ty> = args.iter().map(|&arg| store.root(arg)).collect();
    let mut reached = Reached::from_iter([(store.root(instance), at)]);
    let mut edges = Vec::new();
    let (mut next, mut parts) = (0, 0);
    while let Some(&(ty, at)) = reached.get_index(next) {
        let content = store.content(ty);
        parts += if let Content::Row(row) = content { row.entries().len() } else { 1 };
        if parts > MAX_OPENED {
            return None;
        }
        for (child, at) in child_positions(content, at) {
            let child = store.root(child);
            let is_leaf =
                matches!(store.content(child), Content::Apply(_, args) if args.is_empty());
            if !is_leaf && !args.contains(&child) {
                edges.push((next, reached.insert_full((child, at)).0));
            }
        }
        next += 1;
    }
    Some((reached, edges))
}

fn child_positions(content: &Content, at: Position) -> Vec<(Ty, Position)> {
    let mut children = Vec::new();
    content.for_each_child(|child| children.push((child, at)));
    if let Content::Apply(head, args) = content {
        for (index, (_, position)) in children.iter_mut().enumerate() {
            *position = at.argument(*head, index, args.len());
        }
    }
    children
}

fn opens(row: &Row, at: Position) -> bool {
    match row.kind {
        RowKind::Union => at.is_open && row.rest.is_none(),
        _ => row.entries().iter().any(|entry| entry.presence == Ty::OPTIONAL),
    }
}

/// The nodes that do not change yet but have a child that does, if there are any.
fn spread(edges: &[(usize, usize)], changes: &[bool]) -> Option<Vec<usize>> {
    let newly = edges.iter().filter(|&&(parent, child)| changes[child] && !changes[parent]);
    Some(newly.map(|&(parent, _)| parent).collect::<Vec<_>>()).filter(|newly| !newly.is_empty())
}
