//! Seeded properties: ids and fingerprints are equal exactly when the oracles say so.

use coil_types::{Comparison, Literal, Shape, TypeId, Types};
use fastrand::Rng;

use crate::graphs::{self, Dialect, Graph, for_seeds};
use crate::oracle::{Subtyping, distances};

#[test]
fn structural_types_are_equal_exactly_when_bisimilar() {
    let mut tally = Tally::default();
    for_seeds(250, |seed, rng| {
        let dialect = if seed % 2 == 0 { Dialect::Bare } else { Dialect::Structural };
        let graph = near_copies(rng, dialect, 7, 3);
        let (mut types, distances) = (Types::new(), distances(&graph));
        let ids = check_spellings(seed, rng, &mut types, &graph);
        for (a, b) in pairs(graph.len()) {
            let found =
                types.difference(ids[a], ids[b]).map(|difference| difference.path.steps.len());
            assert_eq!(found, distances[a][b], "seed {seed}: nodes {a} and {b} of {graph:?}");
            assert_eq!(tally.count(ids[a] == ids[b]), found.is_none(), "seed {seed}");
        }
    });
    tally.assert_balanced();
}

#[test]
fn unions_of_mutable_tables_are_equal_exactly_when_mutual_subtypes() {
    check_laws(Dialect::Unions);
    check_laws(Dialect::Tags);
}

#[test]
fn intersections_are_equal_exactly_when_mutual_subtypes() {
    check_laws(Dialect::Lattice);
}

#[test]
fn generic_functions_are_equal_exactly_up_to_renaming() {
    check_laws(Dialect::Binders);
}

/// No oracle knows these constructors, but an unrolling changes no type, and mutual subtypes are equal.
#[test]
fn indexers_metatables_and_packs_do_not_depend_on_their_spelling() {
    for_seeds(60, |seed, rng| {
        let size = rng.usize(2..=6);
        let graph = graphs::random(rng, Dialect::Extras, size);
        let mut types = Types::new();
        let ids = check_spellings(seed, rng, &mut types, &graph);
        let twice = graphs::copied(rng, &graph, 2);
        assert_eq!(graphs::normalize(rng, &mut types, &twice), ids.repeat(2), "seed {seed}");
        for (a, b) in pairs(size).map(|(a, b)| (ids[a], ids[b])) {
            let is_mutual = types.is_subtype(a, b).unwrap() && types.is_subtype(b, a).unwrap();
            assert_eq!(a == b, is_mutual, "seed {seed}: {graph:?}");
        }
    });
}

/// Scalar types are sets of values, so membership is an oracle that shares nothing with the laws.
#[test]
fn scalar_types_are_equal_exactly_when_they_hold_the_same_values() {
    let text = |text: &str| Shape::Singleton(Literal::Str(text.as_bytes().into()));
    let boolean = |value| Shape::Singleton(Literal::Bool(value));
    // One bit each for nil, true, false, "a", "b", other strings, numbers, and all else.
    let leaves: [(Shape<TypeId>, u8); 10] = [
        (Shape::Singleton(Literal::Nil), 0b1),
        (boolean(true), 0b10),
        (boolean(false), 0b100),
        (Shape::Bool, 0b110),
        (text("a"), 0b1000),
        (text("b"), 0b1_0000),
        (Shape::Str, 0b11_1000),
        (Shape::F64, 0b100_0000),
        (Shape::Never, 0),
        (Shape::Unknown, 0xff),
    ];
    for_seeds(100, |seed, rng| {
        let mut types = Types::new();
        let mut pool: Vec<_> =
            leaves.iter().map(|(shape, values)| (types.intern(shape.clone()), *values)).collect();
        for _ in 0..60 {
            let [(a, in_a), (b, in_b)] = [(); 2].map(|()| pool[rng.usize(..pool.len())]);
            let (shape, values) = match rng.u8(..3) {
                0 => (Shape::Union(vec![a, b]), in_a | in_b),
                1 => (Shape::Intersection(vec![a, b]), in_a & in_b),
                _ => (Shape::Negation(a), !in_a),
            };
            let ty = types.intern(shape);
            for &(other, in_other) in &pool {
                assert_eq!(
                    types.is_subtype(ty, other).unwrap(),
                    values & !in_other == 0,
                    "seed {seed}: {values:08b} and {in_other:08b} {:?} {:?}",
                    types.shape(ty),
                    types.shape(other)
                );
                assert_eq!(
                    ty == other,
                    values == in_other,
                    "seed {seed}: {values:08b} and {in_other:08b}"
                );
            }
            pool.push((ty, values));
        }
    });
}

fn check_laws(dialect: Dialect) {
    let mut tally = Tally::default();
    for_seeds(120, |seed, rng| {
        let graph = near_copies(rng, dialect, 6, 2);
        let (mut types, mut oracle) = (Types::new(), Subtyping::new(&graph));
        let ids = check_spellings(seed, rng, &mut types, &graph);
        let (draft, nodes) = graphs::draft(rng, &graph, &[]);
        for (a, b) in pairs(graph.len()) {
            let (below, above) = (oracle.holds(a, b), oracle.holds(b, a));
            let found = (
                types.is_subtype(ids[a], ids[b]).unwrap(),
                types.is_subtype(ids[b], ids[a]).unwrap(),
            );
            assert_eq!(found, (below, above), "seed {seed}: nodes {a} and {b} of {graph:?}");
            assert_eq!(
                tally.count(ids[a] == ids[b]),
                below && above,
                "seed {seed}: nodes {a} and {b} of {graph:?}"
            );
            assert_eq!(types.difference(ids[a], ids[b]).is_none(), below && above, "seed {seed}");
            if a + graph.len() / 2 == b && rng.u8(..4) == 0 {
                let comparison = types.compare(&draft, nodes[a], nodes[b]).unwrap();
                assert_eq!(
                    matches!(comparison, Comparison::Equal(_)),
                    below && above,
                    "seed {seed}"
                );
            }
        }
    });
    tally.assert_balanced();
}

/// Normalizes a graph, and checks that no other way to enter it gives other ids or fingerprints.
fn check_spellings(seed: u64, rng: &mut Rng, types: &mut Types, graph: &Graph) -> Vec<TypeId> {
    let ids = graphs::normalize(rng, types, graph);
    for _ in 0..2 {
        assert_eq!(
            graphs::normalize_beside(rng, types, graph, &ids),
            ids,
            "seed {seed}: {graph:?}"
        );
    }
    let mut other = Types::new();
    let unrelated = graphs::random(rng, Dialect::Bare, 4);
    graphs::normalize(rng, &mut other, &unrelated);
    for (&here, there) in ids.iter().zip(graphs::normalize(rng, &mut other, graph)) {
        assert_eq!(types.fingerprint(here), other.fingerprint(there), "seed {seed}: {graph:?}");
        assert_eq!(types.intern(types.shape(here).clone()), here, "seed {seed}: {graph:?}");
        let stored = (types.representation(here), other.representation(there));
        assert_eq!(
            types.fingerprint(stored.0),
            other.fingerprint(stored.1),
            "seed {seed}: {graph:?}"
        );
    }
    for (a, b) in pairs(ids.len()) {
        assert_eq!(
            types.fingerprint(ids[a]) == types.fingerprint(ids[b]),
            ids[a] == ids[b],
            "seed {seed}"
        );
    }
    ids
}

fn near_copies(rng: &mut Rng, dialect: Dialect, most_nodes: usize, copies: usize) -> Graph {
    let size = rng.usize(2..=most_nodes);
    let graph = graphs::random(rng, dialect, size);
    graphs::unrolled(rng, dialect, &graph, copies)
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|b| (0..b).map(move |a| (a, b)))
}

/// A property that only ever met one answer has tested little.
#[derive(Default)]
struct Tally([usize; 2]);

impl Tally {
    fn count(&mut self, answer: bool) -> bool {
        self.0[usize::from(answer)] += 1;
        answer
    }

    fn assert_balanced(&self) {
        let [no, yes] = self.0;
        // Seeds that were chosen to repeat a failure, need not be balanced.
        let is_balanced =
            std::env::var_os("COIL_SEEDS").is_some() || (20 * no > yes && 20 * yes > no);
        assert!(is_balanced, "{yes} equal pairs and {no} different ones");
    }
}
