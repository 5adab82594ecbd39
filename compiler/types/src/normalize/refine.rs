//! Partition refinement: which nodes have the same infinite unrolling.
//!
//! This is Hopcroft's algorithm (1971) on the flat partition of Valmari and Lehtinen (2008). The members
//! of a union are edges with one label, and nodes are split by how many such edges enter a block.
//!
//! Take the ring `a -> b -> c -> a`, where only `c` has an odd label. The first partition is `{a b} {c}`.
//! Of `a` and `b`, only `b` has an edge into `{c}`, which splits them, and `{a} {b} {c}` is stable.
//!
//! Every choice depends on labels, block numbers and block sizes, never on node numbers. So in a
//! minimal graph, where each block ends with one node, the block numbers are a canonical order.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Link, Piece};
use crate::Types;
use crate::fingerprint::{Child, encode};

/// The block of each node in the coarsest stable partition. Blocks are numbered from 0 without gaps.
pub(super) fn refine(types: &Types, piece: &Piece) -> Vec<u32> {
    let mut partition = Partition::new(colours(types, piece));
    let incoming = Incoming::new(piece);
    let mut edges = Vec::new();
    let mut touched = Vec::new();

    while let Some(splitter) = partition.next_splitter() {
        edges.clear();
        for &node in partition.members(splitter) {
            edges.extend_from_slice(incoming.of(node));
        }
        edges.sort_unstable();
        for same_label in edges.chunk_by(|a, b| a.label == b.label) {
            touched.clear();
            touched.extend(same_label.chunk_by(|a, b| a == b).map(|run| Touch {
                block: partition.block_of[run[0].source as usize],
                count: run.len() as u32,
                node: run[0].source,
            }));
            touched.sort_unstable();
            touched.chunk_by(|a, b| a.block == b.block).for_each(|group| partition.split(group));
        }
    }
    partition.block_of
}

/// Numbers the nodes by constructor and canonical children, in the order of their encodings.
fn colours(types: &Types, piece: &Piece) -> Vec<u32> {
    let child = |link: Link| {
        link.stored().map_or(Child::Masked, |ty| Child::Outside(types.fingerprint(ty)))
    };
    let mut seen = IndexSet::<Box<[u8]>, FxBuildHasher>::default();
    let mut bytes = Vec::new();
    let mut found = Vec::with_capacity(piece.len());
    for shape in piece {
        bytes.clear();
        encode(shape, child, &mut bytes);
        let known = seen.get_index_of(bytes.as_slice());
        found.push(known.unwrap_or_else(|| seen.insert_full(bytes.as_slice().into()).0));
    }
    let mut order: Vec<usize> = (0..seen.len()).collect();
    order.sort_unstable_by_key(|&index| &seen[index]);
    let mut colour = vec![0; seen.len()];
    for (rank, index) in order.into_iter().enumerate() {
        colour[index] = rank as u32;
    }
    found.into_iter().map(|index| colour[index]).collect()
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    /// The position of the child, or 0 in a set.
    label: u32,
    source: u32,
}

/// The edges of a piece, grouped by target.
struct Incoming {
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Incoming {
    fn new(piece: &Piece) -> Self {
        let mut starts = vec![0; piece.len() + 1];
        for target in piece.iter().flat_map(|shape| shape.children().filter_map(Link::local)) {
            starts[target] += 1;
        }
        for node in 1..starts.len() {
            starts[node] += starts[node - 1];
        }
        let mut edges = vec![Edge::default(); starts[piece.len()] as usize];
        for (source, shape) in piece.iter().enumerate() {
            for (position, child) in shape.children().enumerate() {
                let Some(target) = child.local() else { continue };
                let label = if shape.is_set() { 0 } else { position as u32 };
                starts[target] -= 1;
                edges[starts[target] as usize] = Edge { label, source: source as u32 };
            }
        }
        Self { starts, edges }
    }

    fn of(&self, node: u32) -> &[Edge] {
        &self.edges[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

/// A node that has `count` edges of one label into the splitter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Touch {
    block: u32,
    count: u32,
    node: u32,
}

struct Partition {
    /// The nodes, with the members of each block side by side.
    nodes: Vec<u32>,
    position_of: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    splitters: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Block {
    start: u32,
    end: u32,
    /// Whether it is among the splitters.
    waiting: bool,
}

impl Partition {
    fn new(colours: Vec<u32>) -> Self {
        let mut nodes: Vec<u32> = (0..colours.len() as u32).collect();
        nodes.sort_by_key(|&node| colours[node as usize]);
        let mut position_of = vec![0; nodes.len()];
        for (position, &node) in nodes.iter().enumerate() {
            position_of[node as usize] = position as u32;
        }
        let mut blocks: Vec<Block> = Vec::new();
        for run in nodes.chunk_by(|&a, &b| colours[a as usize] == colours[b as usize]) {
            let start = blocks.last().map_or(0, |block| block.end);
            blocks.push(Block { start, end: start + run.len() as u32, waiting: true });
        }
        // A colour says which edges a node has, so the partition is stable against the whole graph, and
        // one block need not be a splitter.
        let mut splitters: Vec<u32> = (0..blocks.len() as u32).collect();
        if let Some(largest) = (0..blocks.len()).max_by_key(|&it| blocks[it].end - blocks[it].start)
        {
            blocks[largest].waiting = false;
            splitters.remove(largest);
        }
        Self { nodes, position_of, block_of: colours, blocks, splitters }
    }

    fn next_splitter(&mut self) -> Option<u32> {
        if self.blocks.len() == self.nodes.len() {
            return None;
        }
        let block = self.splitters.pop()?;
        self.blocks[block as usize].waiting = false;
        Some(block)
    }

    fn members(&self, block: u32) -> &[u32] {
        let Block { start, end, .. } = self.blocks[block as usize];
        &self.nodes[start as usize..end as usize]
    }

    /// Splits one block by count. The nodes with the least count, touched or not, keep its number.
    fn split(&mut self, touched: &[Touch]) {
        let old = touched[0].block;
        let all_touched = touched.len() == self.members(old).len();
        let first_new = self.blocks.len() as u32;
        for group in touched.chunk_by(|a, b| a.count == b.count).skip(all_touched.into()) {
            self.carve(old, group);
        }
        // What is stable against a block and all its parts but one is stable against that one too.
        let parts = [old].into_iter().chain(first_new..self.blocks.len() as u32);
        let spared = match self.blocks[old as usize].waiting {
            true => Some(old),
            false => parts.clone().max_by_key(|&part| self.members(part).len()),
        };
        for part in parts.filter(|&part| Some(part) != spared) {
            self.blocks[part as usize].waiting = true;
            self.splitters.push(part);
        }
    }

    /// Moves some nodes to the end of their block, and makes them a new one.
    fn carve(&mut self, old: u32, group: &[Touch]) {
        let end = self.blocks[old as usize].end;
        let mut start = end;
        for &Touch { node, .. } in group {
            start -= 1;
            let other = self.nodes[start as usize];
            self.nodes.swap(start as usize, self.position_of[node as usize] as usize);
            self.position_of.swap(node as usize, other as usize);
            self.block_of[node as usize] = self.blocks.len() as u32;
        }
        self.blocks[old as usize].end = start;
        self.blocks.push(Block { start, end, waiting: false });
    }
}
