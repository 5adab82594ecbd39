//! Which unions on a cycle are boxed.
//!
//! The fewest boxes that break every cycle are a minimum feedback vertex set, which is NP-hard to
//! find (Karp, 1972). This finds a set from which no box can be dropped. It starts with every
//! union of a component boxed, and unboxes each in turn unless that closes a cycle. The turns go:
//!
//! 1. to the unions with the fewest ways in times ways out, so that hubs keep their boxes;
//! 2. to those with no payload-free variant, since a box costs those an allocation for every value;
//! 3. by fingerprint, so that nothing depends on names or numbering.
//!
//! With `Even : [Zero, Next Odd]` and `Odd : [Next Even]`, both have one way in and out. `Odd` has
//! no payload-free variant, so it goes first, and is unboxed. Unboxing `Even` would then close the
//! cycle, so it stays boxed.

use coil_types::{Shape, TypeId, Types};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::Graph;

/// A union on a cycle is boxed if it would take more bytes than this in place. Otherwise one box on
/// a long cycle would have to hold all the rest of it.
#[doc(hidden)]
pub const MAX_INLINE_ON_CYCLE: u64 = 1024;

/// A search follows at most this many edges, which keeps the whole rule linear.
const SEARCH_LIMIT: usize = 1024;

/// Why a union is boxed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
#[non_exhaustive]
pub enum BoxReason {
    /// It holds itself with no other union between, so there is no choice.
    HoldsItself,
    /// It was chosen to break a cycle of several unions.
    BreaksCycle,
    /// It is on a cycle, and would take more than [`MAX_INLINE_ON_CYCLE`] bytes in place.
    TooLargeInPlace,
    /// It is on a cycle, and holds so many other types that the search for a better place gave up.
    LongCycle,
}

/// The nodes to box, in a strongly connected component that has a cycle.
pub(crate) fn choose(
    types: &Types,
    graph: &Graph,
    component: &[usize],
    has_immediate: impl Fn(TypeId) -> bool,
) -> Vec<(usize, BoxReason)> {
    let shape = |node: usize| types.shape(graph.types[node]);
    let unions = Unions::new(graph, component, |node| matches!(shape(node), Shape::Tagged(_)));
    let mut boxed = unions.forced.clone();
    let mut turns: Vec<usize> = (0..boxed.len()).filter(|&union| boxed[union].is_none()).collect();
    let ways = unions.ways_through(&turns);
    turns.sort_by_cached_key(|&union| {
        let ty = graph.types[unions.nodes[union]];
        (ways[union], has_immediate(ty), types.fingerprint(ty))
    });

    let mut inline = vec![false; boxed.len()];
    for union in turns {
        let edges = |union: usize| &unions.holds[union][..];
        boxed[union] = match search(edges(union), edges, |other| inline[other]) {
            None => Some(BoxReason::LongCycle),
            Some(reached) => reached.contains(&union).then_some(BoxReason::BreaksCycle),
        };
        inline[union] = boxed[union].is_none();
    }
    unions.nodes.into_iter().zip(boxed).filter_map(|(node, why)| Some((node, why?))).collect()
}

/// A component with its records contracted away.
struct Unions {
    nodes: Vec<usize>,
    /// The unions that each holds, directly or in records.
    holds: Vec<Vec<usize>>,
    /// The boxes that are settled from the start.
    forced: Vec<Option<BoxReason>>,
}

impl Unions {
    fn new(graph: &Graph, component: &[usize], is_union: impl Fn(usize) -> bool) -> Self {
        // The unions come first, so that a member's number is also its number as a union.
        let (nodes, records): (Vec<usize>, Vec<usize>) =
            component.iter().partition(|&&node| is_union(node));
        let members = || nodes.iter().chain(&records);
        let numbers: FxHashMap<usize, usize> = members().copied().zip(0..).collect();
        let within = |node: &usize| {
            let held = graph.holds[*node].iter().filter_map(|child| numbers.get(child).copied());
            let mut seen = FxHashSet::default();
            held.filter(|&member| seen.insert(member)).collect()
        };
        let edges: Vec<Vec<usize>> = members().map(within).collect();

        let (mut holds, mut forced) = (Vec::new(), Vec::new());
        for union in 0..nodes.len() {
            let reached = search(&edges[union], |it| &edges[it], |it| it >= nodes.len());
            forced.push(match &reached {
                Some(reached) => reached.contains(&union).then_some(BoxReason::HoldsItself),
                None if edges[union].contains(&union) => Some(BoxReason::HoldsItself),
                None => Some(BoxReason::LongCycle),
            });
            holds.push(reached.unwrap_or_default());
        }
        Self { nodes, holds, forced }
    }

    /// For each union, its edges in times its edges out, counting only those between `free` unions.
    fn ways_through(&self, free: &[usize]) -> Vec<u64> {
        let (mut ins, mut outs) = (vec![0; self.nodes.len()], vec![0; self.nodes.len()]);
        for &from in free {
            for &to in self.holds[from].iter().filter(|&&to| self.forced[to].is_none()) {
                outs[from] += 1;
                ins[to] += 1;
            }
        }
        ins.into_iter().zip(outs).map(|(ins, outs): (u64, u64)| ins * outs).collect()
    }
}

/// The nodes where paths from `start` stop, passing only `through` others; `None` past the limit.
fn search<'a>(
    start: &'a [usize],
    edges: impl Fn(usize) -> &'a [usize],
    through: impl Fn(usize) -> bool,
) -> Option<Vec<usize>> {
    let (mut pending, mut stops) = (vec![start], Vec::new());
    let mut seen = FxHashSet::default();
    let mut budget = SEARCH_LIMIT + start.len();
    while let Some(nodes) = pending.pop() {
        budget = budget.checked_sub(nodes.len())?;
        for &node in nodes.iter().filter(|&&node| seen.insert(node)) {
            if through(node) { pending.push(edges(node)) } else { stops.push(node) }
        }
    }
    Some(stops)
}
