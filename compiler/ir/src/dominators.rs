//! The dominator tree of a function.
//!
//! Block `a` dominates `b` when every path from the entry to `b` passes through `a`. This is the
//! simple form of Lengauer and Tarjan's "A fast algorithm for finding dominators in a flowgraph"
//! (1979), in O(m log n) and without recursion. In the diamond `0 -> 1, 2 -> 3`, a depth-first
//! search reaches 3 from 1, but 2 also leads there, so 3's *semidominator* is 0, as is its parent
//! in the tree.

use crate::{Block, Function, index};

/// Which blocks dominate which. Blocks that the entry does not reach are not in the tree.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Dominators {
    nodes: Vec<Option<Node>>,
    preorder: Vec<Block>,
}

#[derive(Clone, Debug, Default)]
struct Node {
    parent: Option<Block>,
    children: Vec<Block>,
    /// The block and all that it dominates are `preorder[start..start + size]`.
    start: usize,
    size: usize,
}

impl Dominators {
    /// The tree of a function whose edges all lead to blocks of its own.
    pub fn new(function: &Function) -> Self {
        let search = Search::new(function);
        let parents = search.immediate_dominators();
        let mut sizes = vec![1; parents.len()];
        for node in (1..parents.len()).rev() {
            sizes[parents[node]] += sizes[node];
        }
        let mut nodes: Vec<Option<Node>> = vec![None; function.blocks.len()];
        let mut preorder = search.blocks.clone();
        let mut next_free = vec![0; parents.len()];
        for (number, &block) in search.blocks.iter().enumerate() {
            let parent = (number > 0).then(|| search.blocks[parents[number]]);
            let start = next_free[parents[number]];
            next_free[parents[number]] += sizes[number];
            next_free[number] = start + 1;
            preorder[start] = block;
            if let Some(above) = parent.and_then(|parent| nodes[index(parent)].as_mut()) {
                above.children.push(block);
            }
            nodes[index(block)] =
                Some(Node { parent, start, size: sizes[number], children: vec![] });
        }
        Self { nodes, preorder }
    }

    /// Whether a path leads from the entry to this block.
    pub(crate) fn is_reachable(&self, block: Block) -> bool {
        self.node(block).is_some()
    }

    /// The nearest other block that dominates this one.
    pub fn parent(&self, block: Block) -> Option<Block> {
        self.node(block)?.parent
    }

    /// The blocks whose parent this is.
    pub fn children(&self, block: Block) -> &[Block] {
        self.node(block).map_or(&[], |node| &node.children)
    }

    /// Whether every path to `below` passes through `above`, in constant time. A block dominates itself.
    pub fn dominates(&self, above: Block, below: Block) -> bool {
        match (self.node(above), self.node(below)) {
            (Some(above), Some(below)) => {
                (above.start..above.start + above.size).contains(&below.start)
            }
            _ => false,
        }
    }

    /// The reachable blocks, each followed by those that it dominates.
    pub fn preorder(&self) -> &[Block] {
        &self.preorder
    }

    fn node(&self, block: Block) -> Option<&Node> {
        self.nodes.get(index(block))?.as_ref()
    }
}

/// A depth-first search. Its nodes are numbered in the order in which it finds them.
#[derive(Default)]
struct Search {
    blocks: Vec<Block>,
    parents: Vec<usize>,
    predecessors: Vec<Vec<usize>>,
}

impl Search {
    fn new(function: &Function) -> Self {
        let mut search = Self::default();
        let mut numbers: Vec<Option<usize>> = vec![None; function.blocks.len()];
        let mut stack = vec![(function.entry(), 0)];
        while let Some((block, from)) = stack.pop() {
            let number = *numbers[index(block)].get_or_insert_with(|| {
                let number = search.blocks.len();
                search.blocks.push(block);
                search.parents.push(from);
                search.predecessors.push(vec![]);
                stack.extend(
                    function.blocks[block].terminator.edges().map(|edge| (edge.to, number)),
                );
                number
            });
            search.predecessors[number].push(from);
        }
        search
    }

    fn immediate_dominators(&self) -> Vec<usize> {
        let count = self.blocks.len();
        let mut forest = Forest {
            ancestor: vec![None; count],
            least: (0..count).collect(),
            semi: (0..count).collect(),
        };
        let mut waiting = vec![vec![]; count];
        let mut dominator = vec![0; count];
        for node in (1..count).rev() {
            for &predecessor in &self.predecessors[node] {
                let least = forest.least_above(predecessor);
                forest.semi[node] = forest.semi[node].min(forest.semi[least]);
            }
            let parent = self.parents[node];
            waiting[forest.semi[node]].push(node);
            forest.ancestor[node] = Some(parent);
            for below in std::mem::take(&mut waiting[parent]) {
                let least = forest.least_above(below);
                dominator[below] =
                    if forest.semi[least] < forest.semi[below] { least } else { parent };
            }
        }
        for node in 1..count {
            if dominator[node] != forest.semi[node] {
                dominator[node] = dominator[dominator[node]];
            }
        }
        dominator
    }
}

/// The part of the search tree that has been processed, with compressed paths.
struct Forest {
    ancestor: Vec<Option<usize>>,
    least: Vec<usize>,
    semi: Vec<usize>,
}

impl Forest {
    /// The node with the least semidominator between `node` and the root of its tree.
    fn least_above(&mut self, node: usize) -> usize {
        let mut path = vec![];
        let mut at = node;
        while let Some(above) = self.ancestor[at].filter(|&above| self.ancestor[above].is_some()) {
            path.push((at, above));
            at = above;
        }
        for (at, above) in path.into_iter().rev() {
            if self.semi[self.least[above]] < self.semi[self.least[at]] {
                self.least[at] = self.least[above];
            }
            self.ancestor[at] = self.ancestor[above];
        }
        self.least[node]
    }
}

#[cfg(test)]
mod tests {
    use coil_types::{Shape, Types};

    use super::*;
    use crate::{BlockData, Terminator};

    fn reaches_without(function: &Function, goal: Block, avoided: Block) -> bool {
        let (mut seen, mut stack) = (vec![avoided], vec![function.entry()]);
        while let Some(block) = stack.pop() {
            if !seen.contains(&block) {
                seen.push(block);
                stack.extend(function.blocks[block].terminator.edges().map(|edge| edge.to));
            }
        }
        seen[1..].contains(&goal)
    }

    #[test]
    fn agrees_with_the_definition() {
        let bool = Types::new().intern(Shape::Bool);
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut function = Function::new("f", &[bool], bool);
            let on = function.params()[0];
            let targets: Vec<Block> = (0..random.usize(1..14))
                .map(|_| function.blocks.alloc(BlockData::default()))
                .collect();
            for block in function.blocks.values_mut() {
                let cases = (0..random.i128(1..4))
                    .map(|key| (key, targets[random.usize(..targets.len())].into()))
                    .collect();
                block.terminator = Terminator::Switch { on, cases, default: None };
            }
            let tree = Dominators::new(&function);
            let reachable = function.reverse_postorder();
            assert_eq!(tree.preorder().len(), reachable.len());
            for (&a, &b) in reachable.iter().flat_map(|a| reachable.iter().map(move |b| (a, b))) {
                assert_eq!(tree.dominates(a, b), !reaches_without(&function, b, a), "seed {seed}");
                assert_eq!(tree.children(a).contains(&b), tree.parent(b) == Some(a));
            }
        }
    }
}
