//! The e-graph in which a piece of a draft is normalized.
//!
//! An e-class is a set of spellings of one type. A cycle is tied by uniting a hole with its body, a law
//! unites a class with a simpler one, and canonical types enter as leaves. Each class has one *form*,
//! the spelling to extract; egg's own extractor cannot be used, as a cyclic class has no finite term.
//!
//! This relies on the following in egg's `egraph.rs`, which must be checked again on an upgrade:
//!
//! - Ids count up from 0, and `add` makes at most one, as long as explanations are off.
//! - `union` may keep either leader, and `find` is right at once; only congruence waits for `rebuild`.
//!   Until then `add` may make a second class for a node, which is why refinement has the last word.
//! - The leader is the class with more parents. `find` shortens no path, and is quick only for that reason.
//! - `rebuild` does not recurse, and reads the clock only for its log. It does not sort children again,
//!   so it may miss two equal sets; refinement finds them.
//!
//! Nothing here iterates over egg's classes, which come in hash order.

use egg::{EGraph, Id, Language};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::refine::refine;
use super::{Link, Piece};
use crate::fingerprint::encode_label;
use crate::{Shape, TypeId, Types};

#[derive(Default)]
pub(crate) struct Graph {
    egraph: EGraph<ENode, ()>,
    labels: IndexSet<Box<[u8]>, FxBuildHasher>,
    /// By id. That of a class's leader is the form of the class.
    forms: Vec<Form>,
    scratch: Vec<u8>,
}

#[derive(Clone)]
enum Form {
    /// A hole, or a group of children.
    None,
    Stored(TypeId),
    Shape(Shape<Id>),
}

impl Graph {
    /// An e-graph of a piece, and the class of each of its nodes.
    pub(crate) fn load(piece: Piece) -> (Self, Vec<Id>) {
        let mut graph = Self::default();
        let mut classes: Vec<Option<Id>> = vec![None; piece.len()];
        for (index, shape) in piece.into_iter().enumerate() {
            let shape = shape.map(|link| match link {
                Link::Local(node) => *classes[node as usize].get_or_insert_with(|| graph.hole()),
                Link::Stored(ty) => graph.stored(ty),
            });
            let class = graph.add(shape);
            if let Some(hole) = classes[index].replace(class) {
                graph.rewrite(hole, class);
            }
        }
        (graph, classes.into_iter().flatten().collect())
    }

    /// A class to be given its meaning by [`Graph::rewrite`].
    pub(crate) fn hole(&mut self) -> Id {
        self.add_node(Op::Hole(self.forms.len() as u32), &[], Form::None)
    }

    pub(crate) fn stored(&mut self, ty: TypeId) -> Id {
        self.add_node(Op::Stored(ty), &[], Form::Stored(ty))
    }

    pub(crate) fn add(&mut self, shape: Shape<Id>) -> Id {
        self.scratch.clear();
        encode_label(&shape, &mut self.scratch);
        let label = match self.labels.get_index_of(self.scratch.as_slice()) {
            Some(label) => label,
            None => self.labels.insert_full(self.scratch.as_slice().into()).0,
        };
        let mut children: SmallVec<[Id; WIDTH]> =
            shape.children().map(|id| self.find(id)).collect();
        if shape.is_set() {
            children.sort_unstable();
        }
        while children.len() > WIDTH {
            let groups = children.chunks(WIDTH);
            children = groups.map(|group| self.add_node(Op::Group, group, Form::None)).collect();
        }
        self.add_node(Op::Label(label as u32), &children, Form::Shape(shape))
    }

    /// Unites two classes, keeping the form of `new`.
    pub(crate) fn rewrite(&mut self, old: Id, new: Id) {
        let new = self.find(new);
        self.egraph.union(old, new);
        let leader = self.find(new);
        self.forms.swap(leader.into(), new.into());
    }

    pub(crate) fn find(&self, id: Id) -> Id {
        self.egraph.find(id)
    }

    /// The canonical type of a class, if it is known to have one.
    pub(crate) fn stored_type(&self, id: Id) -> Option<TypeId> {
        match self.forms[usize::from(self.find(id))] {
            Form::Stored(ty) => Some(ty),
            _ => None,
        }
    }

    /// The form of a class. That of a canonical type is unfolded by one step.
    pub(crate) fn shape(&mut self, types: &Types, id: Id) -> Shape<Id> {
        match self.forms[usize::from(self.find(id))].clone() {
            Form::Stored(ty) => types.shape(ty).map(|child| self.stored(child)),
            Form::Shape(shape) => shape.map(|child| self.find(child)),
            Form::None => unreachable!("a hole is filled before it is read"),
        }
    }

    /// The forms that `roots` reach, the class of each, and where the roots are among them.
    pub(crate) fn reachable(&self, roots: &[Id]) -> (Piece, Vec<Id>, Vec<Link>) {
        let mut classes = IndexSet::<Id, FxBuildHasher>::default();
        let link = |classes: &mut IndexSet<_, _>, id| match self.stored_type(id) {
            Some(ty) => Link::Stored(ty),
            None => Link::Local(classes.insert_full(self.find(id)).0 as u32),
        };
        let roots = roots.iter().map(|&root| link(&mut classes, root)).collect();
        let mut piece = Piece::new();
        while let Some(&class) = classes.get_index(piece.len()) {
            piece.push(self.local_form(class).map(|child| link(&mut classes, child)));
        }
        (piece, classes.into_iter().collect(), roots)
    }

    /// Merges the congruent and the bisimilar among `nodes`, which must be all that was loaded.
    /// Gives what is left, in canonical order, and the position there of each of `nodes`.
    pub(crate) fn minimize(&mut self, types: &Types, nodes: &[Id]) -> (Piece, Vec<u32>) {
        loop {
            self.egraph.rebuild();
            let mut classes: Vec<Id> = nodes.iter().map(|&node| self.find(node)).collect();
            classes.sort_unstable();
            classes.dedup();
            let mut position = vec![0; self.forms.len()];
            for (index, &class) in classes.iter().enumerate() {
                position[usize::from(class)] = index as u32;
            }

            let blocks = refine(types, &self.extract(&classes, &position));
            let mut leaders = vec![None; classes.len()];
            for (&class, &block) in classes.iter().zip(&blocks) {
                self.egraph.union(*leaders[block as usize].get_or_insert(class), class);
                position[usize::from(class)] = block;
            }
            // Block numbers are canonical only if the graph was minimal, so a merge takes a second round.
            if let Some(ranked) = leaders.into_iter().collect::<Option<Vec<Id>>>() {
                let ranks = nodes.iter().map(|&node| position[usize::from(self.find(node))]);
                return (self.extract(&ranked, &position), ranks.collect());
            }
        }
    }

    fn extract(&self, classes: &[Id], position: &[u32]) -> Piece {
        let link = |child| match self.stored_type(child) {
            Some(ty) => Link::Stored(ty),
            None => Link::Local(position[usize::from(self.find(child))]),
        };
        classes.iter().map(|&class| self.local_form(class).map(link)).collect()
    }

    fn local_form(&self, leader: Id) -> &Shape<Id> {
        match &self.forms[usize::from(leader)] {
            Form::Shape(shape) => shape,
            _ => unreachable!("holes are filled, and canonical types are leaves"),
        }
    }

    fn add_node(&mut self, op: Op, children: &[Id], form: Form) -> Id {
        let id = self.egraph.add(ENode { op, children: SmallVec::from_slice(children) });
        debug_assert!(usize::from(id) <= self.forms.len(), "egg's ids have no gaps");
        if usize::from(id) == self.forms.len() {
            self.forms.push(form);
        }
        id
    }
}

/// The most children of one e-node; more are put in groups. egg hashes a whole e-node again for each
/// of its children that merges, which would be quadratic in a wide one.
const WIDTH: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct ENode {
    op: Op,
    children: SmallVec<[Id; WIDTH]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Op {
    Hole(u32),
    Stored(TypeId),
    Label(u32),
    Group,
}

impl Language for ENode {
    // Only pattern matching uses this, and a single value keeps `rebuild` from making a set per label.
    type Discriminant = ();

    fn discriminant(&self) {}

    fn matches(&self, other: &Self) -> bool {
        self.op == other.op && self.children.len() == other.children.len()
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}
