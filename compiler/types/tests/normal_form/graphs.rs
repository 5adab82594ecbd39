//! Random type graphs, and other spellings of them.

use coil_types::{
    Access, Draft, DraftId, Field, Indexer, Literal, Pack, Property, Shape, Signature, Table, Tail,
    TypeId, Types, Variable, Variant,
};
use fastrand::Rng;

pub(crate) type Graph = Vec<Shape<usize>>;

/// Which constructors a graph is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dialect {
    /// Tuples alone, so that only the shape of the graph tells nodes apart.
    Bare,
    Structural,
    /// Unions, mutable tables and functions.
    Unions,
    /// The same with many singletons, which tell the members of a union apart.
    Tags,
    /// Unions and intersections, of read-only tables and functions.
    Lattice,
    /// Generic functions, and unions of them.
    Binders,
    /// Unions of what the oracle does not know: indexers, metatables, packs and opaque types.
    Extras,
}

/// Runs a test on `count` seeds, or on those that `COIL_SEEDS` says, as `N` or `FIRST..END`.
pub(crate) fn for_seeds(count: u64, mut test: impl FnMut(u64, &mut Rng)) {
    let setting = std::env::var("COIL_SEEDS").unwrap_or(count.to_string());
    let (first, end) = setting.split_once("..").unwrap_or(("0", &setting));
    (first.parse().unwrap()..end.parse().unwrap())
        .for_each(|seed| test(seed, &mut Rng::with_seed(seed)));
}

pub(crate) fn random(rng: &mut Rng, dialect: Dialect, size: usize) -> Graph {
    (0..size).map(|node| random_node(rng, dialect, node, size)).collect()
}

/// Several copies of a graph, with each edge led to any copy of its target.
pub(crate) fn copied(rng: &mut Rng, graph: &Graph, copies: usize) -> Graph {
    let size = graph.len();
    let copy = |node: usize| graph[node % size].map(|child| child + size * rng.usize(..copies));
    (0..size * copies).map(copy).collect()
}

/// As [`copied`], with perhaps one node changed.
pub(crate) fn unrolled(rng: &mut Rng, dialect: Dialect, graph: &Graph, copies: usize) -> Graph {
    let (size, mut all) = (graph.len(), copied(rng, graph, copies));
    if rng.bool() {
        let node = rng.usize(..all.len());
        all[node] = random_node(rng, dialect, node % size, size);
    }
    all
}

/// The canonical type of each node. Nodes, fields and members enter the draft in a random order.
pub(crate) fn normalize(rng: &mut Rng, types: &mut Types, graph: &Graph) -> Vec<TypeId> {
    normalize_beside(rng, types, graph, &[])
}

/// As [`normalize`], with some edges led to the types that their targets are known to have.
pub(crate) fn normalize_beside(
    rng: &mut Rng,
    types: &mut Types,
    graph: &Graph,
    known: &[TypeId],
) -> Vec<TypeId> {
    let (draft, ids) = draft(rng, graph, known);
    let normalized = types.normalize(draft).unwrap();
    ids.into_iter().map(|id| normalized[id]).collect()
}

pub(crate) fn draft(rng: &mut Rng, graph: &Graph, known: &[TypeId]) -> (Draft, Vec<DraftId>) {
    let mut draft = Draft::new();
    let mut ids: Vec<DraftId> = graph.iter().map(|_| draft.reserve()).collect();
    rng.shuffle(&mut ids);
    for (shape, &id) in graph.iter().zip(&ids) {
        let mut shape = shape.map(|child| match (known.get(child), rng.u8(..6)) {
            (Some(&ty), 0 | 1) => draft.existing(ty),
            (_, 2) => {
                let alias = draft.reserve();
                draft.alias(alias, ids[child]);
                alias
            }
            _ => ids[child],
        });
        match &mut shape {
            Shape::Record(fields) => rng.shuffle(fields),
            Shape::Tagged(variants) => rng.shuffle(variants),
            Shape::Table(table) => rng.shuffle(&mut table.properties),
            Shape::Union(members) | Shape::Intersection(members) => rng.shuffle(members),
            _ => {}
        }
        draft.define(id, shape);
    }
    (draft, ids)
}

fn random_node(rng: &mut Rng, dialect: Dialect, node: usize, size: usize) -> Shape<usize> {
    let [a, b, c] = [(); 3].map(|()| rng.usize(..size));
    // Members come earlier than their set, so every cycle is guarded.
    let members = |rng: &mut Rng| (0..rng.usize(2..4)).map(|_| rng.usize(..node)).collect();
    let variable = Variable { number: rng.u32(..2), is_pack: false };
    let function = |generics, param, result| {
        let (params, results) = (Pack::closed(vec![param]), Pack::closed(vec![result]));
        Shape::Signature(Box::new(Signature { generics, params, results }))
    };
    match (dialect, rng.u8(..10)) {
        (Dialect::Bare, 0) => Shape::Tuple(vec![a]),
        (Dialect::Bare, _) => Shape::Tuple(vec![a, b]),
        (Dialect::Structural, 0) => Shape::Str,
        (Dialect::Structural, 1 | 2) => Shape::List(a),
        (Dialect::Structural, 3) => Shape::Tuple(vec![a, b, c, a, b, c]),
        (Dialect::Structural, 4..=6) => Shape::Record(vec![
            Field { name: "x".into(), ty: a },
            Field { name: "y".into(), ty: b },
        ]),
        (Dialect::Structural, _) => Shape::Tagged(vec![
            Variant { name: "Cons".into(), payload: vec![a, b] },
            Variant { name: "Nil".into(), payload: vec![] },
        ]),
        (_, 0..=2) if node > 0 => Shape::Union(members(rng)),
        (Dialect::Extras, 3..=5 | 7) => random_extra(rng, [a, b, c]),
        (Dialect::Binders, 3..=5) => Shape::Variable(variable),
        (Dialect::Binders, 6) => Shape::Unknown,
        (Dialect::Binders, _) => function(vec![variable], a, b),
        (Dialect::Lattice, 3 | 4) if node > 0 => Shape::Intersection(members(rng)),
        (Dialect::Tags, 3 | 4) => Shape::Singleton(Literal::Str([rng.u8(..3)].into())),
        (_, 5) => function(vec![], a, b),
        (_, 6) => random_leaf(rng),
        _ => random_table(rng, dialect, [a, b]),
    }
}

fn random_extra(rng: &mut Rng, [a, b, c]: [usize; 3]) -> Shape<usize> {
    let mut pack = |item| Pack {
        items: vec![item; rng.usize(..3)],
        tail: if rng.bool() { Tail::Closed } else { Tail::Repeat(c) },
    };
    let signature = Signature { generics: Vec::new(), params: pack(a), results: pack(b) };
    let Shape::Table(mut table) = random_table(rng, Dialect::Unions, [a, b]) else {
        unreachable!()
    };
    match rng.u8(..4) {
        0 => return Shape::Opaque { name: "Host".into(), args: vec![a; rng.usize(..2)] },
        1 => return Shape::Signature(Box::new(signature)),
        2 => table.indexer = Some(Indexer { key: c, access: Access::both(b) }),
        _ => table.metatable = Some(c),
    }
    Shape::Table(table)
}

fn random_leaf(rng: &mut Rng) -> Shape<usize> {
    let literals =
        [Literal::Nil, Literal::Bool(true), Literal::Bool(false), Literal::Str(b"a"[..].into())];
    let others = [Shape::Bool, Shape::Str, Shape::Never, Shape::Unknown, Shape::Any];
    rng.choice(literals.map(Shape::Singleton).into_iter().chain(others).collect::<Vec<_>>())
        .unwrap()
}

fn random_table(rng: &mut Rng, dialect: Dialect, children: [usize; 2]) -> Shape<usize> {
    let mut properties = Vec::new();
    for (name, child) in ["x", "y"].into_iter().zip(children) {
        let access = match (dialect, rng.u8(..6)) {
            (_, 0 | 1) => continue,
            (Dialect::Lattice, _) | (_, 2) => Access { read: Some(child), write: None },
            (_, 3) => Access { read: None, write: Some(child) },
            _ => Access::both(child),
        };
        properties.push(Property { name: name.into(), access });
    }
    Shape::Table(Box::new(Table { properties, ..Table::default() }))
}
