//! Type graphs as they were written, before normalization.

use std::ops::Index;

use la_arena::{Arena, Idx, RawIdx};
use rustc_hash::FxHashMap;

use crate::{Name, Shape, TypeId};

/// A graph of types that may have cycles, for [`Types::normalize`](crate::Types::normalize).
///
/// ```
/// use coil_types::{Draft, Shape, Types};
///
/// let mut draft = Draft::new();
/// let (once, twice) = (draft.reserve(), draft.reserve());
/// draft.define(once, Shape::List(once));
/// let inner = draft.add(Shape::List(twice));
/// draft.define(twice, Shape::List(inner));
///
/// let normalized = Types::new().normalize(draft).unwrap();
/// assert_eq!(normalized[once], normalized[twice]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Draft {
    nodes: Arena<Node>,
    names: FxHashMap<DraftId, Name>,
}

/// A node of a [`Draft`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DraftId(Idx<Node>);

/// The canonical type of each node of a [`Draft`].
#[derive(Clone, Debug)]
pub struct Normalized(pub(crate) Vec<TypeId>);

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Reserved,
    Existing(TypeId),
    Alias(DraftId),
    Shape(Shape<DraftId>),
}

impl Draft {
    /// An empty graph.
    pub fn new() -> Self {
        Self::default()
    }

    /// A node to be given its meaning later, by [`Draft::define`] or [`Draft::alias`].
    pub fn reserve(&mut self) -> DraftId {
        DraftId(self.nodes.alloc(Node::Reserved))
    }

    /// Gives a reserved node its constructor.
    pub fn define(&mut self, id: DraftId, shape: Shape<DraftId>) {
        self.nodes[id.0] = Node::Shape(shape);
    }

    /// Makes a reserved node stand for another.
    pub fn alias(&mut self, id: DraftId, other: DraftId) {
        self.nodes[id.0] = Node::Alias(other);
    }

    /// A new node with this constructor.
    pub fn add(&mut self, shape: Shape<DraftId>) -> DraftId {
        DraftId(self.nodes.alloc(Node::Shape(shape)))
    }

    /// A node that stands for a canonical type.
    pub fn existing(&mut self, ty: TypeId) -> DraftId {
        DraftId(self.nodes.alloc(Node::Existing(ty)))
    }

    /// Records what the source calls a node. Only explanations use it.
    pub fn name(&mut self, id: DraftId, name: impl Into<Name>) {
        self.names.insert(id, name.into());
    }

    /// What the source calls a node, if [`Draft::name`] was told.
    pub fn name_of(&self, id: DraftId) -> Option<&Name> {
        self.names.get(&id)
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether it has no nodes.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub(crate) fn node(&self, id: DraftId) -> &Node {
        &self.nodes[id.0]
    }

    /// The nodes from `known.len()` on, numbered from 0, with `known` as the types of those before.
    pub(crate) fn rest(&self, known: &[TypeId]) -> Self {
        let mut rest = Self::new();
        let ids: Vec<DraftId> = (known.len()..self.len()).map(|_| rest.reserve()).collect();
        for (offset, &id) in ids.iter().enumerate() {
            let mut moved = |old: DraftId| match known.get(old.index()) {
                Some(&ty) => rest.existing(ty),
                None => ids[old.index() - known.len()],
            };
            rest.nodes[id.0] = match self.node(DraftId::new(known.len() + offset)) {
                Node::Alias(other) => Node::Alias(moved(*other)),
                Node::Shape(shape) => Node::Shape(shape.map(moved)),
                leaf => leaf.clone(),
            };
        }
        rest
    }

    /// Forgets all but the first `len` nodes.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.nodes =
            std::mem::take(&mut self.nodes).into_iter().take(len).map(|(_, node)| node).collect();
        self.names.retain(|id, _| id.index() < len);
    }

    /// The numbers of the nodes that a node points to.
    pub(crate) fn successors(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        let (alias, children) = match self.node(DraftId::new(index)) {
            Node::Reserved | Node::Existing(_) => (None, None),
            Node::Alias(other) => (Some(*other), None),
            Node::Shape(shape) => (None, Some(shape.children())),
        };
        alias.into_iter().chain(children.into_iter().flatten()).map(DraftId::index)
    }
}

impl DraftId {
    /// Nodes are numbered from 0, in the order in which they were made.
    pub fn index(self) -> usize {
        self.0.into_raw().into_u32() as usize
    }

    pub(crate) fn new(index: usize) -> Self {
        Self(Idx::from_raw(RawIdx::from_u32(index as u32)))
    }
}

impl Index<DraftId> for Normalized {
    type Output = TypeId;

    fn index(&self, id: DraftId) -> &TypeId {
        &self.0[id.index()]
    }
}
