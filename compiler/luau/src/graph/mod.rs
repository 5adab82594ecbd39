//! The types that the checker works with.
//!
//! They have the constructors of the middle-end's canonical types, and add what inference needs:
//! aliases that are not expanded yet, tables that still grow, and variables with bounds. A node
//! that cannot change is made only once, so equal ids are a quick proof of equal types.

mod print;
mod substitute;

use std::rc::Rc;

use coil_types::{Literal, Name, Pack, Shape, Signature, Table, Tail, Variable};
use rustc_hash::FxHashMap;

use crate::ast::{AliasId, FunctionId, TypeExprId};

/// How deep a walk over one type may go. Expanding an alias starts a new walk.
pub(crate) const DEPTH_LIMIT: usize = 4000;

/// A node of a [`Graph`]. One that cannot change is younger, so greater, than its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ty(u32);

impl Ty {
    pub(crate) const NEVER: Ty = Ty(0);
    pub(crate) const UNKNOWN: Ty = Ty(1);
    pub(crate) const ANY: Ty = Ty(2);
    pub(crate) const NIL: Ty = Ty(3);
    pub(crate) const BOOLEAN: Ty = Ty(4);
    pub(crate) const TRUE: Ty = Ty(5);
    pub(crate) const FALSE: Ty = Ty(6);
    pub(crate) const NUMBER: Ty = Ty(7);
    pub(crate) const STRING: Ty = Ty(8);
    pub(crate) const UNCHECKED: Ty = Ty(9);
    /// Each of the extra values that nothing is said of, such as the arguments that a literal drops.
    pub(crate) const IGNORED: Ty = Ty(10);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Shape(Rc<Shape<Ty>>),
    /// An alias with its arguments.
    Use(AliasId, Rc<[Ty]>),
    /// What this `typeof` gave.
    Typeof(TypeExprId, Ty),
    /// The type of a literal. It fits its singleton, and is otherwise a `string` or a `boolean`.
    Literal(Literal),
    /// What inference could not work out. It fits everything, as `any` does.
    Unchecked,
    /// A variable that has been solved.
    Link(Ty),
    /// A generic of a function that is being called: the union of what has flowed into it.
    Cell {
        lower: Ty,
        uppers: Vec<Ty>,
    },
    /// A value that the callers of `owner` supply, with what its uses demand of it.
    Input {
        owner: FunctionId,
        /// How many fields, items and results lie between a parameter and it.
        depth: usize,
        uppers: Vec<Ty>,
    },
    /// The place in a signature where that input is supplied.
    Slot(Ty),
}

/// Where a table, a union or a signature comes from, which decides how firmly it is held to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    /// The program states it.
    Written,
    /// The standard library states it.
    Library,
    /// It describes values that were made. Such a table grows with each assignment.
    Inferred,
    /// It describes how an input is used.
    Usage,
}

/// What is known of a [`Variable`].
struct Generic {
    name: Name,
    is_inferred: bool,
    /// No older node mentions it.
    oldest: Ty,
    /// Takes its place as a binder where it would capture itself.
    shadow: Option<Variable>,
}

pub(crate) struct Graph {
    nodes: Vec<(Node, Origin)>,
    interned: FxHashMap<(Node, Origin), Ty>,
    generics: Vec<Generic>,
    /// The variables that hold tables of functions, for printing.
    table_names: FxHashMap<Ty, Name>,
    /// The nodes that walks have visited so far.
    pub steps: usize,
    /// Whether a walk has been cut short at [`DEPTH_LIMIT`].
    pub too_deep: bool,
}

impl Default for Graph {
    fn default() -> Self {
        let mut graph = Self {
            nodes: vec![],
            interned: FxHashMap::default(),
            generics: vec![],
            table_names: FxHashMap::default(),
            steps: 0,
            too_deep: false,
        };
        let [nil, yes, no] =
            [Literal::Nil, Literal::Bool(true), Literal::Bool(false)].map(Shape::Singleton);
        let constants = [
            Shape::Never,
            Shape::Unknown,
            Shape::Any,
            nil,
            Shape::Bool,
            yes,
            no,
            Shape::F64,
            Shape::Str,
        ];
        for shape in constants {
            graph.written(shape);
        }
        graph.add(Node::Unchecked);
        graph.add(Node::Unchecked);
        graph
    }
}

impl Graph {
    /// The id that the next node will have.
    pub(crate) fn next(&self) -> Ty {
        Ty(self.nodes.len() as u32)
    }

    /// The nodes from `start` on.
    pub(crate) fn since(&self, start: Ty) -> impl Iterator<Item = Ty> + use<> {
        (start.0..self.next().0).map(Ty)
    }

    /// A node of its own, which may change.
    pub(crate) fn add(&mut self, node: Node) -> Ty {
        self.nodes.push((node, Origin::Inferred));
        Ty(self.nodes.len() as u32 - 1)
    }

    /// A node that never changes.
    pub(crate) fn intern(&mut self, node: Node, origin: Origin) -> Ty {
        let next = self.next();
        *self.interned.entry((node, origin)).or_insert_with_key(|key| {
            self.nodes.push(key.clone());
            next
        })
    }

    /// A constructor. An inferred table, or one that describes uses, is a node of its own.
    pub(crate) fn make(&mut self, shape: Shape<Ty>, origin: Origin) -> Ty {
        let grows = matches!((&shape, origin), (Shape::Table(_), Origin::Inferred | Origin::Usage));
        let node = Node::Shape(Rc::new(shape));
        if !grows {
            return self.intern(node, origin);
        }
        self.nodes.push((node, origin));
        Ty(self.nodes.len() as u32 - 1)
    }

    pub(crate) fn written(&mut self, shape: Shape<Ty>) -> Ty {
        self.make(shape, Origin::Written)
    }

    pub(crate) fn new_table(&mut self, table: Table<Ty>, origin: Origin) -> Ty {
        self.make(Shape::Table(Box::new(table)), origin)
    }

    pub(crate) fn new_signature(&mut self, signature: Signature<Ty>, origin: Origin) -> Ty {
        self.make(Shape::Signature(Box::new(signature)), origin)
    }

    pub(crate) fn new_cell(&mut self) -> Ty {
        self.add(Node::Cell { lower: Ty::NEVER, uppers: vec![] })
    }

    /// A list of types as one node. One that only spreads another is that other.
    pub(crate) fn new_pack(&mut self, pack: Pack<Ty>) -> Ty {
        match pack.tail {
            Tail::Spread(inner) if pack.items.is_empty() => inner,
            _ => self.written(Shape::Pack(pack)),
        }
    }

    /// The union of exactly these members.
    pub(crate) fn new_union(&mut self, members: Vec<Ty>, origin: Origin) -> Ty {
        match members[..] {
            [] => Ty::NEVER,
            [only] => only,
            _ => self.make(Shape::Union(members), origin),
        }
    }

    /// The intersection of these parts, in their order.
    pub(crate) fn new_intersection(&mut self, parts: &[Ty], origin: Origin) -> Ty {
        let mut flat = indexmap::IndexSet::new();
        for &part in parts {
            match self.shape(part) {
                Some(Shape::Intersection(inner)) => flat.extend(inner),
                _ => flat.extend([part]),
            }
        }
        match flat.len() {
            0 => Ty::UNKNOWN,
            1 => flat[0],
            _ => self.make(Shape::Intersection(flat.into_iter().collect()), origin),
        }
    }

    pub(crate) fn literal(&mut self, value: Literal) -> Ty {
        self.intern(Node::Literal(value), Origin::Written)
    }

    pub(crate) fn declare_generic(&mut self, name: Name, is_pack: bool) -> Variable {
        self.generics.push(Generic { name, is_inferred: false, oldest: self.next(), shadow: None });
        Variable { number: self.generics.len() as u32 - 1, is_pack }
    }

    /// A generic that stands for an input of a function whose nodes begin at `oldest`.
    pub(crate) fn infer_generic(&mut self, name: Name, oldest: Ty) -> Variable {
        self.generics.push(Generic { name, is_inferred: true, oldest, shadow: None });
        Variable { number: self.generics.len() as u32 - 1, is_pack: false }
    }

    /// A generic for a variable of a canonical type.
    pub(crate) fn import_generic(&mut self, canonical: Variable) -> Variable {
        let variable =
            self.declare_generic(format!("T{}", canonical.number).into(), canonical.is_pack);
        // A cyclic type is built from the outside in, so its age says nothing.
        self.generics[variable.number as usize].oldest = Ty::NEVER;
        variable
    }

    pub(crate) fn generic_name(&self, variable: Variable) -> &Name {
        &self.generics[variable.number as usize].name
    }

    pub(crate) fn is_inferred_generic(&self, variable: Variable) -> bool {
        self.generics[variable.number as usize].is_inferred
    }

    pub(crate) fn variable(&mut self, variable: Variable) -> Ty {
        self.written(Shape::Variable(variable))
    }

    pub(crate) fn name_table(&mut self, table: Ty, name: Name) {
        self.table_names.entry(table).or_insert(name);
    }

    pub(crate) fn node(&self, ty: Ty) -> &Node {
        &self.nodes[ty.0 as usize].0
    }

    /// Changes a node that was not interned, and gives what it was.
    pub(crate) fn replace(&mut self, ty: Ty, node: Node) -> Node {
        std::mem::replace(&mut self.nodes[ty.0 as usize].0, node)
    }

    pub(crate) fn origin(&self, ty: Ty) -> Origin {
        self.nodes[ty.0 as usize].1
    }

    pub(crate) fn shape(&self, ty: Ty) -> Option<&Shape<Ty>> {
        match self.node(ty) {
            Node::Shape(shape) => Some(shape),
            _ => None,
        }
    }

    pub(crate) fn table(&self, ty: Ty) -> Option<&Table<Ty>> {
        match self.shape(ty)? {
            Shape::Table(table) => Some(table),
            _ => None,
        }
    }

    pub(crate) fn signature(&self, ty: Ty) -> Option<&Signature<Ty>> {
        match self.shape(ty)? {
            Shape::Signature(signature) => Some(signature),
            _ => None,
        }
    }

    /// The value of a singleton or of a literal.
    pub(crate) fn value(&self, ty: Ty) -> Option<&Literal> {
        match (self.node(ty), self.shape(ty)) {
            (Node::Literal(value), _) | (_, Some(Shape::Singleton(value))) => Some(value),
            _ => None,
        }
    }

    /// The type that a literal belongs to. Any other type stays.
    pub(crate) fn widen(&self, ty: Ty) -> Ty {
        match self.node(ty) {
            Node::Literal(Literal::Str(_)) => Ty::STRING,
            Node::Literal(_) => Ty::BOOLEAN,
            _ => ty,
        }
    }

    pub(crate) fn is_inferred_table(&self, ty: Ty) -> bool {
        self.origin(ty) == Origin::Inferred && self.table(ty).is_some()
    }

    /// Whether the node can change, and so be part of a cycle.
    pub(crate) fn is_mutable(&self, ty: Ty) -> bool {
        match self.node(ty) {
            Node::Shape(_) => {
                self.table(ty).is_some()
                    && matches!(self.origin(ty), Origin::Inferred | Origin::Usage)
            }
            Node::Link(_) | Node::Cell { .. } | Node::Input { .. } | Node::Slot(_) => true,
            _ => false,
        }
    }

    /// Changes a table that still grows.
    pub(crate) fn update_table(&mut self, ty: Ty, update: impl FnOnce(&mut Table<Ty>)) {
        debug_assert!(self.is_mutable(ty));
        if let Node::Shape(shape) = &mut self.nodes[ty.0 as usize].0
            && let Shape::Table(table) = Rc::make_mut(shape)
        {
            update(table);
        }
    }

    /// The node behind solved variables and the like.
    pub(crate) fn follow(&self, mut ty: Ty) -> Ty {
        for _ in 0..DEPTH_LIMIT {
            match *self.node(ty) {
                Node::Link(next) | Node::Slot(next) | Node::Typeof(_, next) => ty = next,
                _ => return ty,
            }
        }
        Ty::UNCHECKED
    }

    /// A pack with whatever it spreads put in place.
    pub(crate) fn flatten(&self, pack: &Pack<Ty>) -> Pack<Ty> {
        let mut flat = pack.clone();
        for _ in 0..DEPTH_LIMIT {
            let Tail::Spread(rest) = flat.tail else { return flat };
            let rest = self.follow(rest);
            match (self.shape(rest), self.node(rest)) {
                (Some(Shape::Pack(rest)), _) => {
                    flat.items.extend(&rest.items);
                    flat.tail = rest.tail;
                }
                (Some(Shape::Variable(_)), _) | (_, Node::Cell { .. }) => {
                    return Pack { tail: Tail::Spread(rest), ..flat };
                }
                _ => break,
            }
        }
        Pack { tail: Tail::Repeat(Ty::UNCHECKED), ..flat }
    }

    /// The nodes that one is made of. The bounds of a variable are not among them.
    pub(crate) fn children(&self, ty: Ty) -> Vec<Ty> {
        match self.node(ty) {
            Node::Shape(shape) => shape.children().collect(),
            Node::Use(_, args) => args.to_vec(),
            Node::Link(inner) | Node::Typeof(_, inner) => vec![*inner],
            _ => vec![],
        }
    }
}
