//! Families of type graphs on which a normal form can go quadratic, or worse.

use coil_types::{Access, Draft, DraftId, Literal, Property, Shape, Table, Variant};

pub(crate) type Graph = Vec<Shape<usize>>;

pub(crate) struct Family {
    pub(crate) name: &'static str,
    /// A graph of about so many nodes.
    pub(crate) make: fn(usize) -> Graph,
    /// How many distinct types the graph has, by its number of nodes.
    pub(crate) distinct: fn(usize) -> usize,
}

pub(crate) const ALL: [Family; 10] = [
    Family {
        name: "ring with one odd member",
        make: |size| ring(size, size),
        distinct: |size| size,
    },
    Family {
        name: "ring that folds in four",
        make: |size| ring(size, size / 4),
        distinct: |size| size / 4,
    },
    Family { name: "wide recursive tagged union", make: wide_tagged, distinct: |_| 2 },
    Family { name: "dense component", make: dense, distinct: |size| size },
    Family { name: "deep chain", make: |size| stacked(size, 1), distinct: |size| size },
    Family { name: "doubling DAG", make: |size| stacked(size, 2), distinct: |size| size },
    Family { name: "union of singletons", make: singletons, distinct: |size| size },
    Family { name: "recursive union of tables", make: tagged_tables, distinct: |size| size },
    Family { name: "ring of optional tables", make: optional_ring, distinct: |size| size },
    Family { name: "the same, with a repeated nil", make: redundant_ring, distinct: |size| size },
];

pub(crate) fn draft(graph: &Graph) -> (Draft, Vec<DraftId>) {
    let mut draft = Draft::new();
    let nodes: Vec<DraftId> = graph.iter().map(|_| draft.reserve()).collect();
    for (shape, &node) in graph.iter().zip(&nodes) {
        draft.define(node, shape.map(|child| nodes[child]));
    }
    (draft, nodes)
}

/// Lists of lists, with a box in the place of one in each `period`.
pub(crate) fn ring(size: usize, period: usize) -> Graph {
    let make = |node: usize| if node.is_multiple_of(period) { Shape::Box } else { Shape::List };
    (0..size).map(|node| make(node)((node + 1) % size)).collect()
}

fn wide_tagged(size: usize) -> Graph {
    let variant = |node| Variant { name: format!("V{node}").into(), payload: vec![node] };
    let mut graph = vec![Shape::Tagged((1..size).map(variant).collect())];
    graph.resize(size, Shape::List(0));
    graph
}

/// A ring in which each node also points to three others at random.
fn dense(size: usize) -> Graph {
    let mut rng = fastrand::Rng::with_seed(0);
    let node = |node| {
        Shape::Tuple(vec![
            (node + 1) % size,
            rng.usize(..size),
            rng.usize(..size),
            rng.usize(..size),
        ])
    };
    [Shape::Box(1)].into_iter().chain((1..size).map(node)).collect()
}

/// Each node holds the one before, `width` times.
fn stacked(size: usize, width: usize) -> Graph {
    [Shape::Str]
        .into_iter()
        .chain((0..size - 1).map(|below| Shape::Tuple(vec![below; width])))
        .collect()
}

fn singletons(size: usize) -> Graph {
    (1..size).map(singleton).chain([Shape::Union((0..size - 1).collect())]).collect()
}

/// `T = { kind: "1", next: T } | { kind: "2", next: T } | ...`
fn tagged_tables(size: usize) -> Graph {
    let count = size / 2;
    let tables = (0..count).map(|kind| table(&[("kind", kind), ("next", 2 * count)]));
    (0..count)
        .map(singleton)
        .chain(tables)
        .chain([Shape::Union((count..2 * count).collect())])
        .collect()
}

/// `T0 = { first: T1? }`, `T1 = { next: T2? }`, and so on back to `T0`.
fn optional_ring(size: usize) -> Graph {
    let count = size / 2;
    let tables =
        (0..count).map(|node| table(&[(if node == 0 { "first" } else { "next" }, count + node)]));
    let optionals = (0..count).map(|node| Shape::Union(vec![(node + 1) % count, 2 * count]));
    tables.chain(optionals).chain([Shape::Singleton(Literal::Nil)]).collect()
}

/// As [`optional_ring`], with `T1? | nil` in one place, so that the whole ring goes through the laws.
fn redundant_ring(size: usize) -> Graph {
    let (mut graph, count) = (optional_ring(size), size / 2);
    graph[count] = Shape::Union(vec![1, 2 * count, 2 * count]);
    graph
}

fn singleton(number: usize) -> Shape<usize> {
    Shape::Singleton(Literal::Str(number.to_string().as_bytes().into()))
}

fn table(properties: &[(&str, usize)]) -> Shape<usize> {
    let property =
        |&(name, ty): &(&str, usize)| Property { name: name.into(), access: Access::both(ty) };
    Shape::Table(Box::new(Table {
        properties: properties.iter().map(property).collect(),
        ..Table::default()
    }))
}
