//! The types that one call of a type function works on: a mutable graph over canonical types.
//!
//! As in Luau, a setter stores the very type that it is given, which is how a function ties a cycle,
//! while a getter gives a copy, so changing that does not change its owner.

use coil_types::{
    Draft, DraftId, Literal, Name, Shape, TypeError, TypeErrorKind, TypeId, Types, Variable,
};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Failure;
use super::show::{printable, readable_members, variable_name};

/// The steps that one call may take. A call, a return and a turn of a loop are one each.
const STEP_LIMIT: usize = 5_000_000;
/// The steps that it costs to make or to normalize one node or edge.
const NODE_COST: usize = 4;
/// The bytes of a name or a string that a step pays for, each time that it is copied or hashed.
pub(super) const TEXT_PER_STEP: usize = 16;
/// The most lines that one call may print. The rest are dropped.
const MOST_PRINTED: usize = 100;
/// The variables of `types.generic` are numbered from here, unless a canonical one has that name.
const FIRST_NAMED: u32 = 1 << 30;

/// The fields of the `types` library that are types. They are the first nodes of every session.
pub(super) const CONSTANTS: [&str; 8] =
    ["unknown", "never", "any", "boolean", "number", "string", "thread", "buffer"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct NodeId(usize);

pub(super) struct Session {
    pub(super) types: Types,
    pub(super) printed: Vec<String>,
    /// Once this is set, every step fails, so `pcall` gains nothing.
    pub(super) passed_limit: Option<String>,
    /// The type that the function could not look into: an unreduced call, or a host class.
    pub(super) stuck_on: Option<TypeId>,
    /// The bytes in use at which garbage is next collected.
    pub(super) collect_at: usize,
    /// Whether it has looked at a type of which only the name is known.
    pub(super) saw_opaque: bool,
    steps_left: usize,
    nodes: Vec<Node>,
    /// The nodes that stand for the parts of canonical types. The function only gets copies of them.
    parts: FxHashMap<TypeId, NodeId>,
    /// The first node of each type that has been used as the key of a table.
    keys: FxHashMap<TypeId, NodeId>,
    /// The instances of aliases. Each mention gives a new node, so a change to one would be lost.
    frozen: FxHashSet<NodeId>,
    generic_names: IndexSet<Name>,
}

#[derive(Clone)]
struct Node {
    /// The type that it is, until it is changed.
    canonical: Option<TypeId>,
    /// That of a canonical type is unfolded on first use.
    shape: Option<Shape<NodeId>>,
    /// Whether the cycles of the canonical type come back to this node, so that a change shows in them.
    owns_cycles: bool,
}

impl NodeId {
    pub(super) fn constant(index: usize) -> Self {
        Self(index)
    }

    pub(super) fn index(self) -> usize {
        self.0
    }
}

impl Session {
    pub(super) fn new(types: Types) -> Self {
        let primitives = [Shape::Primitive("thread".into()), Shape::Primitive("buffer".into())];
        let constants =
            [Shape::Unknown, Shape::Never, Shape::Any, Shape::Bool, Shape::F64, Shape::Str];
        let node = |shape| Node { canonical: None, shape: Some(shape), owns_cycles: false };
        Self {
            types,
            printed: Vec::new(),
            passed_limit: None,
            stuck_on: None,
            collect_at: usize::MAX,
            saw_opaque: false,
            steps_left: STEP_LIMIT,
            nodes: constants.into_iter().chain(primitives).map(node).collect(),
            parts: FxHashMap::default(),
            keys: FxHashMap::default(),
            frozen: FxHashSet::default(),
            generic_names: IndexSet::new(),
        }
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Failure> {
        match self.steps_left.checked_sub(steps) {
            Some(left) => self.steps_left = left,
            None => return Err(self.stop(format!("{STEP_LIMIT} steps"))),
        }
        Ok(())
    }

    pub(super) fn steps_taken(&self) -> usize {
        STEP_LIMIT - self.steps_left
    }

    pub(super) fn stop(&mut self, limit: String) -> Failure {
        self.steps_left = 0;
        Failure::Limit(self.passed_limit.get_or_insert(limit).clone())
    }

    /// A limit of the laws ends the call as one of its own does.
    pub(super) fn refuse(&mut self, error: TypeError) -> Failure {
        match error.kind {
            TypeErrorKind::TooLarge { what, limit } => self.stop(format!("{limit} {what}")),
            _ => error.into(),
        }
    }

    pub(super) fn print(&mut self, text: &[u8]) {
        if self.printed.len() < MOST_PRINTED {
            self.printed.push(printable(text));
        }
    }

    pub(super) fn argument(&mut self, ty: TypeId) -> NodeId {
        self.push(Node { canonical: Some(ty), shape: None, owns_cycles: true })
    }

    pub(super) fn frozen(&mut self, ty: TypeId) -> NodeId {
        let node = self.argument(ty);
        self.frozen.insert(node);
        node
    }

    pub(super) fn add(&mut self, shape: Shape<NodeId>) -> Result<NodeId, Failure> {
        self.spend(NODE_COST * (1 + shape.children().len()))?;
        Ok(self.push(Node { canonical: None, shape: Some(shape), owns_cycles: false }))
    }

    /// A new node with the constructor and the children of another.
    pub(super) fn shallow_copy(&mut self, node: NodeId) -> Result<NodeId, Failure> {
        match &self.nodes[node.0] {
            Node { canonical: None, shape: Some(shape), .. } => self.add(shape.clone()),
            &Node { canonical, .. } => {
                self.spend(NODE_COST)?;
                Ok(self.push(Node { canonical, shape: None, owns_cycles: false }))
            }
        }
    }

    /// A copy that shares nothing that can be changed.
    pub(super) fn deep_copy(&mut self, root: NodeId) -> Result<NodeId, Failure> {
        let mut copies = IndexMap::<NodeId, NodeId, FxBuildHasher>::default();
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if !copies.contains_key(&node) {
                let copy = self.shallow_copy(node)?;
                copies.insert(node, copy);
                self.nodes[copy.0].owns_cycles = true;
                pending.extend(self.nodes[copy.0].shape.iter().flat_map(Shape::children));
            }
        }
        for copy in copies.values() {
            let shape = &mut self.nodes[copy.0].shape;
            *shape = shape.as_ref().map(|shape| shape.map(|child| copies[&child]));
        }
        Ok(copies[&root])
    }

    /// The constructor of a node, for a decision that the function will see.
    pub(super) fn inspect(&mut self, node: NodeId) -> Result<&Shape<NodeId>, Failure> {
        match self.shape(node)? {
            Shape::Application { .. } => return Err(self.stick(node)),
            Shape::Opaque { .. } => self.saw_opaque = true,
            _ => {}
        }
        self.shape(node)
    }

    /// Gives up the call, whatever the function does next.
    pub(super) fn stick(&mut self, node: NodeId) -> Failure {
        self.stuck_on = self.stuck_on.or(self.nodes[node.0].canonical);
        Failure::Stuck
    }

    pub(super) fn shape(&mut self, node: NodeId) -> Result<&Shape<NodeId>, Failure> {
        if let Node { canonical: Some(ty), shape: None, .. } = self.nodes[node.0] {
            self.nodes[node.0].shape = Some(self.unfold(ty, &FxHashMap::default())?);
        }
        Ok(self.nodes[node.0].shape.as_ref().expect("a node has a type or a shape"))
    }

    pub(super) fn shape_mut(&mut self, node: NodeId) -> Result<&mut Shape<NodeId>, Failure> {
        if self.frozen.contains(&node) {
            let problem =
                "the type of an alias cannot be changed; use `types.copy` to make one that can";
            return Err(Failure::Error(problem.to_owned()));
        }
        if let Node { canonical: Some(ty), owns_cycles: true, .. } = self.nodes[node.0] {
            let mut cycle = FxHashMap::default();
            for member in self.types.component(ty) {
                cycle.insert(member, if member == ty { node } else { self.add(Shape::Never)? });
            }
            for member in self.types.component(ty) {
                self.nodes[cycle[&member].0].shape = Some(self.unfold(member, &cycle)?);
            }
        }
        self.shape(node)?;
        self.nodes[node.0].canonical = None;
        Ok(self.nodes[node.0].shape.as_mut().expect("it has just been unfolded"))
    }

    /// The canonical type of a node as it is now.
    pub(super) fn canonical(&mut self, root: NodeId) -> Result<TypeId, Failure> {
        if let Some(ty) = self.nodes[root.0].canonical {
            return Ok(ty);
        }
        let mut draft = Draft::new();
        let mut ids =
            IndexMap::<NodeId, DraftId, FxBuildHasher>::from_iter([(root, draft.reserve())]);
        let (mut done, mut edges, mut text) = (0, 0, 0);
        while let Some((&node, &id)) = ids.get_index(done) {
            done += 1;
            let Node { canonical: None, shape: Some(shape), .. } = &self.nodes[node.0] else {
                continue;
            };
            edges += shape.children().len();
            text += text_size(shape);
            let shape = shape.map(|child| {
                *ids.entry(child).or_insert_with(|| match self.nodes[child.0].canonical {
                    Some(ty) => draft.existing(ty),
                    None => draft.reserve(),
                })
            });
            draft.define(id, shape);
        }
        self.spend(text / TEXT_PER_STEP)?;
        let types_before = self.types.len();
        let normalized = self.types.normalize(draft).map_err(|error| self.refuse(error))?;
        // The laws may make many more types than the graph has nodes.
        let grown = (self.types.len() - types_before).saturating_sub(done);
        self.spend(4 * NODE_COST * (done + edges + grown))?;
        Ok(normalized[ids[0]])
    }

    /// The node that stands for this one as a key. A type that may still be being built is its own.
    pub(super) fn key(&mut self, node: NodeId) -> Result<NodeId, Failure> {
        let ty = match &self.nodes[node.0] {
            Node { canonical: Some(ty), .. } => *ty,
            Node {
                shape: Some(Shape::Table(_) | Shape::Signature(_) | Shape::Variable(_)),
                ..
            } => {
                return Ok(node);
            }
            Node { shape: Some(leaf), .. } if leaf.children().len() == 0 => {
                let leaf = leaf.map(|_| unreachable!("it has no children"));
                self.spend(text_size(&leaf) / TEXT_PER_STEP)?;
                self.types.intern(leaf)
            }
            _ => return Ok(node),
        };
        Ok(*self.keys.entry(ty).or_insert(node))
    }

    /// The type that the function returns.
    pub(super) fn result(&mut self, node: NodeId) -> Result<TypeId, Failure> {
        // What its steps have built may cost several times as many to normalize.
        self.steps_left = 8 * STEP_LIMIT;
        self.closed(node)
    }

    /// The canonical type of a node that is to leave the function.
    pub(super) fn closed(&mut self, node: NodeId) -> Result<TypeId, Failure> {
        let ty = self.canonical(node)?;
        let problem = "a type holds a generic that no function in it declares";
        if self.types.is_closed(ty) { Ok(ty) } else { Err(Failure::Error(problem.to_owned())) }
    }

    /// The members of a set: as they were given if the function made it, and otherwise by name.
    pub(super) fn in_readable_order(
        &mut self,
        set: NodeId,
        members: Vec<NodeId>,
    ) -> Result<Vec<NodeId>, Failure> {
        let Some(ty) = self.nodes[set.0].canonical else { return Ok(members) };
        let members = readable_members(&self.types, ty);
        let text: usize = members.iter().map(|&member| text_size(self.types.shape(member))).sum();
        self.spend(text / TEXT_PER_STEP)?;
        Ok(members.iter().map(|member| self.parts[member]).collect())
    }

    /// The variable with a name. Two generics of one name are the same.
    pub(super) fn variable(&mut self, name: &str, is_pack: bool) -> Variable {
        let digits = name
            .get(1..)
            .and_then(|digits| digits.parse().ok())
            .filter(|&number| number < FIRST_NAMED);
        let canonical = (0..7).chain(digits).find(|&number| variable_name(number) == name);
        let number = canonical
            .unwrap_or_else(|| FIRST_NAMED + self.generic_names.insert_full(name.into()).0 as u32);
        Variable { number, is_pack }
    }

    pub(super) fn variable_name(&self, variable: Variable) -> String {
        match variable.number.checked_sub(FIRST_NAMED) {
            Some(index) => self.generic_names[index as usize].to_string(),
            None => variable_name(variable.number),
        }
    }

    fn unfold(
        &mut self,
        ty: TypeId,
        cycle: &FxHashMap<TypeId, NodeId>,
    ) -> Result<Shape<NodeId>, Failure> {
        let shape = self.types.shape(ty).clone();
        self.spend(1 + shape.children().len() / 4)?;
        Ok(shape.map(|child| match cycle.get(&child).or(self.parts.get(&child)) {
            Some(&node) => node,
            None => {
                let node =
                    self.push(Node { canonical: Some(child), shape: None, owns_cycles: false });
                self.parts.insert(child, node);
                node
            }
        }))
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() - 1)
    }
}

/// The bytes of text in a constructor. Nodes share it, but normalizing reads it for each.
fn text_size<T>(shape: &Shape<T>) -> usize {
    match shape {
        Shape::Singleton(Literal::Str(bytes)) => bytes.len(),
        Shape::Table(table) => table.properties.iter().map(|property| property.name.len()).sum(),
        _ => 0,
    }
}
