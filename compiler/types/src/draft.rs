//! Type graphs as they were written, before normalization.

use std::ops::Index;

use la_arena::{Arena, Idx, RawIdx};
use rustc_hash::FxHashMap;

use crate::owner::Owner;
use crate::{Name, Shape, TypeError, TypeErrorKind, TypeId};

/// A graph of types that may have cycles, for [`Types::normalize`](crate::Types::normalize).
///
/// Building one never fails. A mistake, such as defining a node twice, is an error when it is normalized.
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
    owner: Owner,
    /// The first one that was made.
    mistake: Option<TypeError>,
}

/// A node of a [`Draft`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DraftId(Idx<Node>, Owner);

/// The canonical type of each node of a [`Draft`].
///
/// # Panics
///
/// Indexing panics where [`Normalized::get`] gives `None`.
#[derive(Clone, Debug)]
pub struct Normalized {
    pub(crate) types: Vec<TypeId>,
    owner: Owner,
}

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
        DraftId(self.nodes.alloc(Node::Reserved), self.owner)
    }

    /// Gives a reserved node its constructor.
    pub fn define(&mut self, id: DraftId, shape: Shape<DraftId>) {
        self.fill(id, Node::Shape(shape));
    }

    /// Makes a reserved node stand for another.
    pub fn alias(&mut self, id: DraftId, other: DraftId) {
        self.fill(id, Node::Alias(other));
    }

    /// A new node with this constructor.
    pub fn add(&mut self, shape: Shape<DraftId>) -> DraftId {
        DraftId(self.nodes.alloc(Node::Shape(shape)), self.owner)
    }

    /// A node that stands for a canonical type.
    pub fn existing(&mut self, ty: TypeId) -> DraftId {
        DraftId(self.nodes.alloc(Node::Existing(ty)), self.owner)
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

    pub(crate) fn id(&self, index: usize) -> DraftId {
        DraftId(Idx::from_raw(RawIdx::from_u32(index as u32)), self.owner)
    }

    /// The same id, unless it comes from another draft.
    pub(crate) fn own(&self, id: DraftId) -> Result<DraftId, TypeError> {
        let is_own = id.1 == self.owner && id.index() < self.len();
        if is_own { Ok(id) } else { Err(TypeErrorKind::Foreign.into()) }
    }

    /// Finds the mistakes that were made in building it.
    pub(crate) fn check(&self) -> Result<(), TypeError> {
        self.mistake.clone().map_or(Ok(()), Err)?;
        (0..self.len()).map(|index| self.id(index)).try_for_each(|id| {
            let mut children = self.children(id);
            children.try_for_each(|child| self.own(child).map(drop)).map_err(|error| error.at(id))
        })
    }

    pub(crate) fn normalized(&self, types: Vec<TypeId>) -> Normalized {
        Normalized { types, owner: self.owner }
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
            rest.nodes[id.0] = match self.node(self.id(known.len() + offset)) {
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

    /// The nodes that a node points to.
    pub(crate) fn children(&self, id: DraftId) -> impl Iterator<Item = DraftId> + use<> {
        let (alias, children) = match self.node(id) {
            Node::Reserved | Node::Existing(_) => (None, None),
            Node::Alias(other) => (Some(*other), None),
            Node::Shape(shape) => (None, Some(shape.children())),
        };
        alias.into_iter().chain(children.into_iter().flatten())
    }

    fn fill(&mut self, id: DraftId, node: Node) {
        let mistake = match self.own(id).map(|id| self.node(id)) {
            Ok(Node::Reserved) => return self.nodes[id.0] = node,
            Ok(_) => TypeError::from(TypeErrorKind::Redefined).at(id),
            Err(foreign) => foreign,
        };
        self.mistake.get_or_insert(mistake);
    }
}

impl DraftId {
    /// Nodes are numbered from 0, in the order in which they were made.
    pub fn index(self) -> usize {
        self.0.into_raw().into_u32() as usize
    }
}

impl Normalized {
    /// The type of a node, unless it comes from another draft, or was added after normalizing.
    pub fn get(&self, id: DraftId) -> Option<TypeId> {
        self.types.get(id.index()).filter(|_| id.1 == self.owner).copied()
    }
}

impl Index<DraftId> for Normalized {
    type Output = TypeId;

    fn index(&self, id: DraftId) -> &TypeId {
        assert!(self.get(id).is_some(), "the node is not of the draft that was normalized");
        &self.types[id.index()]
    }
}
