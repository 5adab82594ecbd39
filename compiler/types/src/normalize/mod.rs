//! From a draft to canonical types. `docs/normal-form.md` gives the whole argument.
//!
//! The components of the draft are taken bottom-up, so that whatever one points out to is canonical
//! already. A node on no cycle is interned. A cycle goes through these steps:
//!
//! 1. [`egraph`] ties its knots and merges what is congruent.
//! 2. [`refine`] finds what is bisimilar, which is merged too, and ranks the rest canonically.
//! 3. The hash of the ranked members finds an old copy of the whole cycle, if there is one.
//! 4. [`embed`] finds an old cycle of which this one is a partial unrolling.
//! 5. Otherwise it is new.
//!
//! A component that a law may change first goes through [`laws`] and [`binders`].

pub(crate) mod egraph;
mod embed;
mod refine;

use std::borrow::Borrow;

use crate::budget::Budget;
use crate::draft::Node;
use crate::fingerprint::{Child, encode};
use crate::{
    Draft, DraftId, Normalized, Shape, TypeError, TypeErrorKind, TypeId, Types, binders, laws,
    strongly_connected_components,
};
use egraph::Graph;
pub(crate) use embed::ComponentIndex;

impl Types {
    /// Gives every node of a draft its canonical type. The cost depends on the size of the draft,
    /// not on that of the table.
    pub fn normalize(&mut self, draft: impl Borrow<Draft>) -> Result<Normalized, TypeError> {
        draft.borrow().check()?;
        self.add_components(draft.borrow(), Self::try_intern, |types, piece| {
            match piece.iter().all(|shape| laws::is_settled(types, &piece, shape)) {
                true => Ok(types.add_cycle(piece)),
                false => types.add_by_laws(piece),
            }
        })
    }

    /// The canonical type of each node of a piece to which laws may apply.
    pub(crate) fn add_by_laws(&mut self, piece: Piece) -> Result<Vec<TypeId>, TypeError> {
        let mut budget = Budget::for_piece(self, &piece);
        let (piece, roots) = laws::apply(self, piece, &mut budget)?;
        let (draft, roots) = binders::renumber(self, &piece, &roots, &mut budget)?;
        // The laws both make and break cycles, so the components are found anew.
        let normalized = self.add_components(
            &draft,
            |types, shape| Ok(types.insert(shape)),
            |types, piece| Ok(types.add_cycle(piece)),
        )?;
        Ok(roots.into_iter().map(|root| normalized[root]).collect())
    }

    /// Takes the components of a draft bottom-up, giving nodes on no cycle to `single`, and cycles to `cycle`.
    fn add_components(
        &mut self,
        draft: &Draft,
        single: fn(&mut Self, Shape<TypeId>) -> Result<TypeId, TypeError>,
        cycle: fn(&mut Self, Piece) -> Result<Vec<TypeId>, TypeError>,
    ) -> Result<Normalized, TypeError> {
        let successors = |node| draft.children(draft.id(node)).map(DraftId::index);
        let components = strongly_connected_components(draft.len(), successors);
        let mut links: Vec<Option<Link>> = vec![None; draft.len()];
        let stored = |link: Option<Link>| link.and_then(Link::stored).expect("it was done earlier");

        for members in components.iter() {
            let first = draft.id(members[0]);
            if components.is_cyclic(members[0]) {
                let piece = cut_piece(draft, members, &mut links)?;
                let types = cycle(self, piece).map_err(|error| error.at(first))?;
                for &member in members {
                    links[member] = links[member].map(|link| Link::Stored(link.resolve(&types)));
                }
                continue;
            }
            let ty = match draft.node(first) {
                Node::Reserved => Err(TypeErrorKind::Undefined.into()),
                Node::Existing(ty) => self.own(*ty),
                Node::Alias(other) => Ok(stored(links[other.index()])),
                Node::Shape(shape) => single(self, shape.map(|child| stored(links[child.index()]))),
            };
            links[members[0]] = Some(Link::Stored(ty.map_err(|error| error.at(first))?));
        }
        Ok(draft.normalized(links.into_iter().map(stored).collect()))
    }

    /// The canonical type of each node of a strongly connected piece to which no law applies.
    fn add_cycle(&mut self, piece: Piece) -> Vec<TypeId> {
        let (mut graph, nodes) = Graph::load(piece);
        let (minimal, ranks) = graph.minimize(self, &nodes);

        let mut bytes = Vec::new();
        let child = |link| match link {
            Link::Local(rank) => Child::Rank(rank),
            Link::Stored(ty) => Child::Outside(self.fingerprint(ty)),
        };
        minimal.iter().for_each(|shape| encode(shape, child, &mut bytes));
        let hash = blake3::hash(&bytes);

        let types = match self.find_component(&hash) {
            Some(first) => self.component(first).collect(),
            None => embed::find(self, &minimal).unwrap_or_else(|| {
                let first = self.insert_component(&minimal, hash);
                self.component(first).collect()
            }),
        };
        ranks.into_iter().map(|rank| types[rank as usize]).collect()
    }
}

/// Nodes that point to each other and to canonical types.
pub(crate) type Piece = Vec<Shape<Link>>;

/// An edge of a [`Piece`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Link {
    Local(u32),
    Stored(TypeId),
}

impl From<TypeId> for Link {
    fn from(ty: TypeId) -> Self {
        Self::Stored(ty)
    }
}

impl Link {
    pub(crate) fn local(self) -> Option<usize> {
        match self {
            Self::Local(index) => Some(index as usize),
            Self::Stored(_) => None,
        }
    }

    pub(crate) fn stored(self) -> Option<TypeId> {
        match self {
            Self::Local(_) => None,
            Self::Stored(ty) => Some(ty),
        }
    }

    fn resolve(self, locals: &[TypeId]) -> TypeId {
        match self {
            Self::Local(index) => locals[index as usize],
            Self::Stored(ty) => ty,
        }
    }
}

/// Copies a cyclic component out of a draft without its aliases, and links each member to its copy.
fn cut_piece(
    draft: &Draft,
    members: &[usize],
    links: &mut [Option<Link>],
) -> Result<Piece, TypeError> {
    let unguarded = |node| TypeError::from(TypeErrorKind::Unguarded).at(node);
    let mut shapes = Vec::new();
    for id in members.iter().map(|&member| draft.id(member)) {
        if let Node::Shape(shape) = draft.node(id) {
            links[id.index()] = Some(Link::Local(shapes.len() as u32));
            shapes.push((id, shape));
        }
    }
    // An alias has one edge, so a cycle of aliases is a whole component.
    if shapes.is_empty() {
        return Err(unguarded(draft.id(members[members.len() - 1])));
    }
    let mut chain = Vec::new();
    for mut id in members.iter().map(|&member| draft.id(member)) {
        while let (None, Node::Alias(other)) = (links[id.index()], draft.node(id)) {
            chain.push(id);
            id = *other;
        }
        let target = links[id.index()];
        chain.drain(..).for_each(|alias| links[alias.index()] = target);
    }

    let mut piece = Piece::with_capacity(shapes.len());
    for &(id, shape) in &shapes {
        let mut shape = shape.map(|child| links[child.index()].expect("it is linked by now"));
        shape.sort_names().map_err(|error| error.at(id))?;
        piece.push(shape);
    }
    match find_unguarded(&piece) {
        Some(node) => Err(unguarded(shapes[node].0)),
        None => Ok(piece),
    }
}

/// A node on a cycle that passes through no constructor.
fn find_unguarded(piece: &Piece) -> Option<usize> {
    let bare = |node: usize| piece[node].unguarded_children().into_iter().filter_map(Link::local);
    let components = strongly_connected_components(piece.len(), bare);
    (0..piece.len()).find(|&node| components.is_cyclic(node))
}

/// The nodes that point to each node, once for each edge.
pub(crate) fn parents(piece: &[Shape<Link>]) -> Vec<Vec<usize>> {
    let mut parents = vec![Vec::new(); piece.len()];
    for (parent, shape) in piece.iter().enumerate() {
        shape.children().filter_map(Link::local).for_each(|child| parents[child].push(parent));
    }
    parents
}
