//! The types of inference: a graph of nodes under union-find.
//!
//! A recursive type is just a cycle in this graph, so there is no occurs check and no place where
//! recursion is marked. Every node has a level, as in Rémy's generalization by ranks: no variable
//! that the node reaches belongs to a deeper definition than that. Walks stop at nodes whose level
//! is too low to matter, so a type without variables (level 0) is shared and never copied.

mod generic;
mod kinds;
mod rows;
mod unify;

use coil_types::Name;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

pub(crate) use self::generic::{MAX_TYPE_SIZE, OptionalVariables};
pub(crate) use self::kinds::{Kinds, Number};
pub(crate) use self::rows::{Entry, Row, RowKind};
pub(crate) use self::unify::{Cause, Mismatch, Obligation, Step};
use crate::program::{AbilityId, DeclarationId};
use crate::syntax::Symbol;

/// How many nodes the types of one program may have in all.
pub(crate) const MAX_NODES: usize = 16_000_000;

/// How many definitions deep a variable was made.
pub(crate) type Level = u32;

/// The level of a generic variable, and of each node that reaches one.
pub(crate) const GENERIC: Level = Level::MAX;

/// A node of the graph. Older nodes compare lower.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ty(u32);

pub(crate) type Args = SmallVec<[Ty; 4]>;

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Var(Var),
    Apply(Head, Args),
    Row(Row),
    /// The same type as `real`. The rest is kept for messages. An `as` type has no name.
    Alias {
        name: Option<DeclarationId>,
        args: Args,
        real: Ty,
    },
    /// Stands for something that was reported, and unifies with anything.
    Error,
}

/// A type variable. `Num a` is a variable too: one whose kinds are the numbers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Var {
    pub kinds: Kinds,
    /// Sorted.
    pub abilities: Box<[AbilityId]>,
    /// Written in an annotation, so it equals only itself.
    pub rigid: bool,
    pub name: Option<Symbol>,
    /// Set on the rest of a union that an annotation's result leaves open to callers, while the
    /// definition at that level is checked: its body may close the union, but not add to it.
    pub sealed: Option<Level>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Number(Number),
    Bool,
    Str,
    List,
    Box,
    /// Its arguments are the parameters, the result, and `Pure` or `Effectful`.
    Function,
    /// What a tag holds.
    Payload,
    Opaque(DeclarationId),
    Pure,
    Effectful,
    /// Whether a record has a field. For an optional field, a variable stands here.
    Present,
    Absent,
    /// Marks an optional field in the shared expansion of an alias. It counts as `Present`.
    Optional,
}

pub(crate) struct Store {
    nodes: Vec<Node>,
    /// How to take back what the current unification has changed.
    trail: Vec<Undo>,
    /// Tells the marks of the current walk from those of earlier ones.
    epoch: u32,
    /// The labels of tuple items: `0`, `1`, and so on.
    positions: Vec<Name>,
}

struct Node {
    parent: Ty,
    level: Level,
    epoch: u32,
    /// What the walk of that epoch has noted here.
    mark: u32,
    content: Content,
}

enum Undo {
    /// A variable was bound.
    Bound(Ty),
    /// Two structures were merged, or a path was shortened. This was the parent before.
    Parent(Ty, Ty),
    Content(Ty, Content),
    Level(Ty, Level),
}

/// The heads without arguments that have one shared node each, after those of the numbers.
const ATOMS: [Head; 8] = [
    Head::Bool,
    Head::Str,
    Head::Payload,
    Head::Pure,
    Head::Effectful,
    Head::Present,
    Head::Absent,
    Head::Optional,
];

impl Ty {
    pub(crate) const BOOL: Ty = Ty::atom(0);
    pub(crate) const STR: Ty = Ty::atom(1);
    pub(crate) const PURE: Ty = Ty::atom(3);
    pub(crate) const EFFECTFUL: Ty = Ty::atom(4);
    pub(crate) const PRESENT: Ty = Ty::atom(5);
    pub(crate) const ABSENT: Ty = Ty::atom(6);
    pub(crate) const OPTIONAL: Ty = Ty::atom(7);
    /// Also the type of a tree node that inference has not reached.
    pub(crate) const ERROR: Ty = Ty::atom(8);

    pub(crate) const fn number(number: Number) -> Ty {
        Ty(number.index() as u32)
    }

    /// The closed row without entries: `{}` or `[]`.
    pub(crate) const fn empty(kind: RowKind) -> Ty {
        Ty::atom(9 + kind as usize)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn from_index(index: usize) -> Ty {
        Ty(index as u32)
    }

    const fn atom(index: usize) -> Ty {
        Ty((Number::COUNT + index) as u32)
    }
}

impl Default for Store {
    fn default() -> Self {
        let mut store = Store { nodes: vec![], trail: vec![], epoch: 0, positions: vec![] };
        for head in Number::all().map(Head::Number).chain(ATOMS) {
            store.add(Content::Apply(head, Args::new()), 0);
        }
        store.add(Content::Error, 0);
        for kind in [RowKind::Record, RowKind::Tuple, RowKind::Union] {
            store.add(Content::Row(Row::new(kind, vec![], None)), 0);
        }
        store
    }
}

impl Store {
    /// How many nodes there are.
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn add(&mut self, content: Content, level: Level) -> Ty {
        let ty = Ty(self.nodes.len() as u32);
        self.nodes.push(Node { parent: ty, level, epoch: 0, mark: 0, content });
        ty
    }

    pub(crate) fn fresh(&mut self, kinds: Kinds, level: Level) -> Ty {
        self.add(Content::Var(Var { kinds, ..Var::default() }), level)
    }

    pub(crate) fn apply(&mut self, head: Head, args: impl IntoIterator<Item = Ty>) -> Ty {
        let args: Args = args.into_iter().collect();
        match (head, ATOMS.iter().position(|&atom| atom == head)) {
            (Head::Number(number), _) => Ty::number(number),
            (_, Some(index)) if args.is_empty() => Ty::atom(index),
            _ => {
                let level = self.highest_level(args.iter().copied());
                self.add(Content::Apply(head, args), level)
            }
        }
    }

    pub(crate) fn function(&mut self, parameters: &[Ty], result: Ty, effect: Ty) -> Ty {
        self.apply(Head::Function, parameters.iter().copied().chain([result, effect]))
    }

    /// The parameters, result and effect, if `ty` is known to be a function.
    pub(crate) fn as_function(&self, ty: Ty) -> Option<(Args, Ty, Ty)> {
        match self.real(ty) {
            Content::Apply(Head::Function, args) => match &args[..] {
                [parameters @ .., result, effect] => Some((parameters.into(), *result, *effect)),
                _ => None,
            },
            _ => None,
        }
    }

    pub(crate) fn as_var(&self, ty: Ty) -> Option<&Var> {
        match self.real(ty) {
            Content::Var(var) => Some(var),
            _ => None,
        }
    }

    /// Changes `ty` if it is a variable.
    pub(crate) fn update_var(&mut self, ty: Ty, change: impl FnOnce(&mut Var)) {
        let ty = self.resolve(ty);
        if let Content::Var(var) = &mut self.nodes[ty.index()].content {
            change(var);
        }
    }

    /// Fills in a node that was made before what it holds.
    pub(crate) fn define(&mut self, ty: Ty, content: Content) {
        self.nodes[ty.index()].content = content;
    }

    /// The node that stands for `ty`, which may be an alias.
    pub(crate) fn root(&self, mut ty: Ty) -> Ty {
        while self.nodes[ty.index()].parent != ty {
            ty = self.nodes[ty.index()].parent;
        }
        ty
    }

    /// The node that stands for `ty`, behind any aliases.
    pub(crate) fn resolve(&self, mut ty: Ty) -> Ty {
        loop {
            ty = self.root(ty);
            match self.nodes[ty.index()].content {
                Content::Alias { real, .. } => ty = real,
                _ => return ty,
            }
        }
    }

    pub(crate) fn content(&self, ty: Ty) -> &Content {
        &self.nodes[self.root(ty).index()].content
    }

    /// What `ty` is, behind any aliases.
    pub(crate) fn real(&self, ty: Ty) -> &Content {
        &self.nodes[self.resolve(ty).index()].content
    }

    pub(crate) fn is_error(&self, ty: Ty) -> bool {
        matches!(self.real(ty), Content::Error)
    }

    pub(crate) fn may_hold_function(&self, ty: Ty) -> bool {
        let (mut waiting, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = waiting.pop() {
            match self.real(ty) {
                Content::Apply(Head::Function | Head::Opaque(_), _) | Content::Error => {
                    return true;
                }
                Content::Var(var) if var.kinds.contains(Kinds::OTHER) => return true,
                content if seen.insert(self.resolve(ty)) => {
                    content.for_each_child(|it| waiting.push(it))
                }
                _ => {}
            }
        }
        false
    }

    pub(crate) fn level(&self, ty: Ty) -> Level {
        self.nodes[self.root(ty).index()].level
    }

    pub(crate) fn highest_level(&self, types: impl IntoIterator<Item = Ty>) -> Level {
        types.into_iter().map(|ty| self.level(ty)).max().unwrap_or(0)
    }

    /// Like [`Store::root`], and shortens the path.
    fn find(&mut self, mut ty: Ty) -> Ty {
        let root = self.root(ty);
        while ty != root && self.nodes[ty.index()].parent != root {
            let parent = std::mem::replace(&mut self.nodes[ty.index()].parent, root);
            self.trail.push(Undo::Parent(ty, parent));
            ty = parent;
        }
        root
    }

    /// Replaces what a root holds, in a way that a failed unification takes back.
    fn rewrite(&mut self, root: Ty, content: Content) {
        let old = std::mem::replace(&mut self.nodes[root.index()].content, content);
        self.trail.push(Undo::Content(root, old));
    }
}

impl Var {
    pub(crate) fn add_abilities(&mut self, more: &[AbilityId]) {
        if more.iter().any(|ability| !self.abilities.contains(ability)) {
            let mut all = [&self.abilities, more].concat();
            all.sort();
            all.dedup();
            self.abilities = all.into();
        }
    }
}

impl Content {
    pub(crate) fn for_each_child(&self, mut visit: impl FnMut(Ty)) {
        match self {
            Content::Var(_) | Content::Error => {}
            Content::Apply(_, args) => args.iter().copied().for_each(visit),
            Content::Alias { args, real, .. } => {
                args.iter().copied().chain([*real]).for_each(visit)
            }
            Content::Row(row) => {
                for entry in row.entries() {
                    visit(entry.ty);
                    visit(entry.presence);
                }
                row.rest.into_iter().for_each(visit);
            }
        }
    }

    /// The same constructor over other children, which `replace` gets in the order of
    /// [`Content::for_each_child`].
    pub(crate) fn map(&self, mut replace: impl FnMut(Ty) -> Ty) -> Content {
        match self {
            Content::Var(_) | Content::Error => self.clone(),
            Content::Apply(head, args) => {
                Content::Apply(*head, args.iter().copied().map(replace).collect())
            }
            Content::Alias { name, args, real } => {
                let args = args.iter().copied().map(&mut replace).collect();
                Content::Alias { name: *name, args, real: replace(*real) }
            }
            Content::Row(row) => Content::Row(row.map(replace)),
        }
    }
}
