//! Strongly connected components, by Tarjan's algorithm with an explicit stack.

/// The strongly connected components of a graph. Each comes after all that it points to.
///
/// ```
/// let edges = [vec![1], vec![0, 2], vec![]];
/// let components = coil_types::strongly_connected_components(3, |node| edges[node].clone());
/// assert_eq!(components.iter().collect::<Vec<_>>(), [&[2][..], &[1, 0][..]]);
/// assert!(components.is_cyclic(0) && !components.is_cyclic(2));
/// ```
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Components {
    /// Every node, grouped by component.
    nodes: Vec<usize>,
    /// Where each component starts in `nodes`, and where the last one ends.
    bounds: Vec<usize>,
    component_of: Vec<usize>,
    points_to_itself: Vec<bool>,
}

/// Finds the components of the graph on the nodes `0..count`, in linear time and constant stack.
/// `successors` is called once for each node.
#[doc(hidden)]
pub fn strongly_connected_components<I: IntoIterator<Item = usize>>(
    count: usize,
    mut successors: impl FnMut(usize) -> I,
) -> Components {
    let mut found = Components {
        nodes: Vec::with_capacity(count),
        bounds: vec![0],
        component_of: vec![NONE; count],
        points_to_itself: vec![false; count],
    };
    // Nodes that have been entered and have no component yet, and the position of each among them.
    let mut open = Vec::new();
    let mut position = vec![NONE; count];
    let mut path: Vec<Visit> = Vec::new();
    let mut edges: Vec<usize> = (0..count).rev().collect();

    loop {
        if edges.len() > path.last().map_or(0, |visit| visit.first_edge) {
            let next = edges.pop().expect("an edge is left");
            if position[next] == NONE {
                position[next] = open.len();
                path.push(Visit { node: next, low: open.len(), first_edge: edges.len() });
                open.push(next);
                edges.extend(successors(next));
            } else if let (NONE, Some(visit)) = (found.component_of[next], path.last_mut()) {
                visit.low = visit.low.min(position[next]);
                found.points_to_itself[next] |= next == visit.node;
            }
            continue;
        }
        let Some(visit) = path.pop() else { return found };
        if visit.low == position[visit.node] {
            found.push(open.drain(visit.low..).rev());
        } else if let Some(parent) = path.last_mut() {
            parent.low = parent.low.min(visit.low);
        }
    }
}

impl Components {
    /// The nodes of each component, dependencies first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[usize]> + ExactSizeIterator {
        self.bounds.windows(2).map(|bounds| &self.nodes[bounds[0]..bounds[1]])
    }

    /// The position in [`Components::iter`] of the component that holds a node.
    pub fn component_of(&self, node: usize) -> usize {
        self.component_of[node]
    }

    /// Whether a node lies on a cycle.
    pub fn is_cyclic(&self, node: usize) -> bool {
        let component = self.component_of[node];
        self.points_to_itself[node] || self.bounds[component + 1] - self.bounds[component] > 1
    }

    fn push(&mut self, members: impl Iterator<Item = usize>) {
        for node in members {
            self.component_of[node] = self.bounds.len() - 1;
            self.nodes.push(node);
        }
        self.bounds.push(self.nodes.len());
    }
}

const NONE: usize = usize::MAX;

/// A node on the path of the search.
struct Visit {
    node: usize,
    /// The earliest open node that it is known to reach.
    low: usize,
    /// Where its untried edges start in the shared stack of edges.
    first_edge: usize,
}
