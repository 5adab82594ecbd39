//! Facts that hold in the blocks which one block dominates.
//!
//! The dominator tree grows as the simplifier finds out which edges can be taken, so a branch that
//! folds strengthens the very next block. Ancestors are found by the jump pointers of Myers, "An
//! applicative random-access stack" (1983), in logarithmic time.

use std::hash::Hash;

use coil_ir::{Block, Function};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::table::Table;

/// A tree of blocks that grows at its leaves.
pub(super) struct Tree(Table<Block, Node>);

#[derive(Clone, Copy)]
struct Node {
    depth: u32,
    parent: Block,
    /// A further ancestor. The distances follow the skew binary numbers.
    skip: Block,
}

impl Tree {
    /// Only the entry is in it yet.
    pub(super) fn new(function: &Function) -> Self {
        let root = function.entry();
        Self(Table::new(&function.blocks, Node { depth: 0, parent: root, skip: root }))
    }

    pub(super) fn add(&mut self, block: Block, parent: Block) {
        let above = self.0[parent];
        let further = self.0[above.skip];
        let doubles = above.depth - further.depth == further.depth - self.0[further.skip].depth;
        let skip = if doubles { further.skip } else { parent };
        self.0[block] = Node { depth: above.depth + 1, parent, skip };
    }

    pub(super) fn common_ancestor(&self, a: Block, b: Block) -> Block {
        let depth = self.0[a].depth.min(self.0[b].depth);
        let (mut a, mut b) = (self.ancestor(a, depth), self.ancestor(b, depth));
        while a != b {
            let (x, y) = (self.0[a], self.0[b]);
            (a, b) = if x.skip == y.skip { (x.parent, y.parent) } else { (x.skip, y.skip) };
        }
        a
    }

    fn dominates(&self, above: Block, below: Block) -> bool {
        self.ancestor(below, self.0[above].depth) == above
    }

    fn ancestor(&self, mut block: Block, depth: u32) -> Block {
        while self.0[block].depth > depth {
            let node = self.0[block];
            block = if self.0[node.skip].depth >= depth { node.skip } else { node.parent };
        }
        block
    }
}

/// A map whose entries are seen from the blocks that theirs dominates.
pub(super) struct Scoped<K, V>(FxHashMap<K, SmallVec<[(Block, V); 1]>>);

impl<K: Hash + Eq, V: Copy> Scoped<K, V> {
    pub(super) fn new() -> Self {
        Self(FxHashMap::default())
    }

    /// The innermost entry that holds in `block`.
    pub(super) fn get(&self, key: &K, block: Block, tree: &Tree) -> Option<V> {
        let chain = self.0.get(key)?;
        let visible = chain.partition_point(|&(home, _)| tree.dominates(home, block));
        chain[..visible].last().map(|&(_, value)| value)
    }

    /// Adds an entry, and forgets those of its key that do not hold in `block`, so that they form a chain.
    pub(super) fn insert(&mut self, key: K, value: V, block: Block, tree: &Tree) {
        let chain = self.0.entry(key).or_default();
        chain.truncate(chain.partition_point(|&(home, _)| tree.dominates(home, block)));
        chain.push((block, value));
    }
}
