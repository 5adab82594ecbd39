//! Finding a new cycle inside an old one that it points into.
//!
//! With `A = f(A, A)` in the table, `B = f(B, A)` is `A` again, though its own hash differs. If one
//! member of a cycle equals an old type then all do, and all of those lie in one old component. It must be
//! the newest that the cycle points into, as it reaches all the others.
//!
//! Refining the two together would decide it, but costs the size of the old component each time. So an
//! index of that component gives the few members that could be the image of some new node, and each
//! guess is followed along the edges. Only when guessing costs more than refining is it given up.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::refine::refine;
use super::{Link, Piece};
use crate::fingerprint::{Child, encode};
use crate::{Shape, TypeId, Types};

/// The members of a component, by what can be seen of each without following an edge.
pub(crate) struct ComponentIndex {
    /// The outline of each member, by rank.
    outlines: Vec<u64>,
    /// By outline, and by the hash of an outline with one edge that stays inside.
    members: FxHashMap<u64, SmallVec<[TypeId; 2]>>,
    edge_count: usize,
}

/// The old type that each node of a minimal cycle equals, if they are old.
pub(super) fn find(types: &mut Types, piece: &Piece) -> Option<Vec<TypeId>> {
    let newest = piece.iter().flat_map(|shape| shape.children().filter_map(Link::stored)).max()?;
    let first = types.component(newest).next()?;
    let old = Old { first, len: types.component(first).len() };
    if !types.indexes.contains_key(&first) {
        let index = ComponentIndex::new(types, old);
        types.indexes.insert(first, index);
    }
    let index = &types.indexes[&first];

    let outlines: Vec<u64> = piece.iter().map(|shape| old.outline(types, shape)).collect();
    let keys = piece
        .iter()
        .enumerate()
        .flat_map(|(node, shape)| old.keys(outlines[node], shape).map(move |key| (node, key)));
    let (start, guesses) = keys
        .map(|(node, key)| (node, index.members.get(&key).map_or(&[][..], |found| found)))
        .min_by_key(|(_, guesses)| guesses.len())?;

    let fuel = index.edge_count + piece.len();
    let mut search = Search { types, piece, old, index, outlines: &outlines, fuel };
    for &guess in guesses {
        match search.follow(start, guess) {
            Ok(images) => return Some(images),
            Err(Failure::Mismatch) => {}
            Err(Failure::GaveUp) => return refine_together(types, piece, old),
        }
    }
    None
}

/// The old component.
#[derive(Clone, Copy)]
struct Old {
    first: TypeId,
    len: usize,
}

impl Old {
    fn rank(self, ty: TypeId) -> Option<usize> {
        ty.index().checked_sub(self.first.index()).filter(|&rank| rank < self.len)
    }

    /// A hash of a node's constructor, and of those children that lie below the component.
    fn outline(self, types: &Types, shape: &Shape<Link>) -> u64 {
        let child = |link: Link| match link.stored() {
            Some(ty) if self.rank(ty).is_none() => Child::Outside(types.fingerprint(ty)),
            _ => Child::Masked,
        };
        let mut bytes = Vec::new();
        encode(shape, child, &mut bytes);
        FxBuildHasher.hash_one(bytes)
    }

    /// The keys under which the index lists any image of a node.
    fn keys(self, outline: u64, shape: &Shape<Link>) -> impl Iterator<Item = u64> + use<> {
        let is_set = shape.is_set();
        let edges = shape.children().enumerate().filter_map(move |(position, child)| {
            let rank = self.rank(child.stored()?)?;
            Some(FxBuildHasher.hash_one((outline, if is_set { 0 } else { position }, rank)))
        });
        edges.chain([outline])
    }
}

impl ComponentIndex {
    fn new(types: &Types, old: Old) -> Self {
        let mut index = Self { outlines: Vec::new(), members: FxHashMap::default(), edge_count: 0 };
        for member in types.component(old.first) {
            let shape = types.shape(member).map(Link::Stored);
            let outline = old.outline(types, &shape);
            index.outlines.push(outline);
            index.edge_count += shape.children().len();
            for key in old.keys(outline, &shape) {
                index.members.entry(key).or_default().push(member);
            }
        }
        index
    }
}

enum Failure {
    Mismatch,
    GaveUp,
}

struct Search<'a> {
    types: &'a Types,
    piece: &'a Piece,
    old: Old,
    index: &'a ComponentIndex,
    outlines: &'a [u64],
    fuel: usize,
}

impl Search<'_> {
    /// The image of every node, given that of one.
    fn follow(&mut self, start: usize, guess: TypeId) -> Result<Vec<TypeId>, Failure> {
        let mut images = FxHashMap::default();
        let mut pending = vec![(Link::Local(start as u32), guess)];
        while let Some((link, image)) = pending.pop() {
            let Some(node) = link.local() else {
                require(link == Link::Stored(image))?;
                continue;
            };
            if let Some(earlier) = images.insert(node, image) {
                require(earlier == image)?;
                continue;
            }
            let (new, old) = (&self.piece[node], self.types.shape(image));
            require(self.outline_of(image) == Some(self.outlines[node]))?;
            require(new.map(drop) == old.map(drop))?;
            self.fuel = self.fuel.checked_sub(new.children().len()).ok_or(Failure::GaveUp)?;
            if new.is_set() {
                self.pair_members(new, old, &mut pending)?;
            } else {
                pending.extend(new.children().zip(old.children()));
            }
        }
        Ok((0..self.piece.len()).map(|node| images[&node]).collect())
    }

    /// Pairs the members of two sets, if their outlines leave no choice.
    fn pair_members(
        &self,
        new: &Shape<Link>,
        old: &Shape<TypeId>,
        pending: &mut Vec<(Link, TypeId)>,
    ) -> Result<(), Failure> {
        let stored: FxHashSet<TypeId> = new.children().filter_map(Link::stored).collect();
        let mut by_outline = FxHashMap::default();
        for member in old.children().filter(|member| !stored.contains(member)) {
            let outline = self.outline_of(member).ok_or(Failure::Mismatch)?;
            if by_outline.insert(outline, member).is_some() {
                return Err(Failure::GaveUp);
            }
        }
        for node in new.children().filter_map(Link::local) {
            let image = by_outline.remove(&self.outlines[node]).ok_or(Failure::Mismatch)?;
            pending.push((Link::Local(node as u32), image));
        }
        require(by_outline.is_empty())
    }

    fn outline_of(&self, ty: TypeId) -> Option<u64> {
        self.old.rank(ty).map(|rank| self.index.outlines[rank])
    }
}

fn require(condition: bool) -> Result<(), Failure> {
    if condition { Ok(()) } else { Err(Failure::Mismatch) }
}

fn refine_together(types: &Types, piece: &Piece, old: Old) -> Option<Vec<TypeId>> {
    let inside = |ty| old.rank(ty).map_or(Link::Stored(ty), |rank| Link::Local(rank as u32));
    let shifted = |link| match link {
        Link::Local(node) => Link::Local(node + old.len as u32),
        Link::Stored(ty) => inside(ty),
    };
    let old_shapes = types.component(old.first).map(|member| types.shape(member).map(inside));
    let both: Piece = old_shapes.chain(piece.iter().map(|shape| shape.map(shifted))).collect();

    let blocks = refine(types, &both);
    let owners: FxHashMap<u32, TypeId> =
        blocks.iter().copied().zip(types.component(old.first)).collect();
    blocks[old.len..].iter().map(|block| owners.get(block).copied()).collect()
}
