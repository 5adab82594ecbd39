//! The types that have no layout yet, as a graph of what holds what in place.

use coil_types::{Shape, TypeId, Types};
use rustc_hash::FxHashMap;

/// New types, numbered from 0. The numbers depend on the root, so no choice may rest on them.
pub(crate) struct Graph {
    pub(crate) types: Vec<TypeId>,
    /// Whether each has values.
    pub(crate) inhabited: Vec<bool>,
    /// The new types that a value of each would hold in place if nothing were boxed.
    pub(crate) holds: Vec<Vec<usize>>,
}

impl Graph {
    /// Everything new that `root` reaches. `known` says whether an old type has values.
    pub(crate) fn new(types: &Types, root: TypeId, known: impl Fn(TypeId) -> Option<bool>) -> Self {
        let mut found = vec![root];
        let mut numbers = FxHashMap::from_iter([(root, 0)]);
        let mut next = 0;
        while let Some(&ty) = found.get(next) {
            next += 1;
            for child in types.shape(ty).children().filter(|&child| known(child).is_none()) {
                numbers.entry(child).or_insert_with(|| {
                    found.push(child);
                    found.len() - 1
                });
            }
        }

        let mut ways = Vec::new();
        for (node, &ty) in found.iter().enumerate() {
            for parts in ways_to_build(types.shape(ty)) {
                if parts.iter().all(|&part| known(part) != Some(false)) {
                    let needs = parts.iter().filter_map(|part| numbers.get(part).copied());
                    ways.push(Way { node, needs: needs.collect() });
                }
            }
        }
        let inhabited = inhabited(found.len(), &ways);
        let mut holds = vec![Vec::new(); found.len()];
        for Way { node, needs } in ways {
            let behind_pointer = matches!(types.shape(found[node]), Shape::Box(_));
            if !behind_pointer && needs.iter().all(|&need| inhabited[need]) {
                holds[node].extend(needs);
            }
        }
        Self { types: found, inhabited, holds }
    }
}

/// The fields that a value holds side by side: one list for each variant of a union, one for a
/// record or for the cell of a pointer, and none for anything else.
pub(crate) fn field_lists(shape: &Shape<TypeId>) -> Vec<Vec<TypeId>> {
    match shape {
        Shape::Record(fields) | Shape::Ref(fields) => vec![fields.iter().map(|it| it.ty).collect()],
        Shape::Tuple(fields) => vec![fields.clone()],
        Shape::Box(content) => vec![vec![*content]],
        Shape::Tagged(variants) => variants.iter().map(|it| it.payload.clone()).collect(),
        _ => Vec::new(),
    }
}

/// One way to make a value of `node`, from values of some other new types.
struct Way {
    node: usize,
    needs: Vec<usize>,
}

/// A list can be empty and a function can crash, so they need nothing. Nor does a `Ref`, which
/// mutation can tie into a cycle.
fn ways_to_build(shape: &Shape<TypeId>) -> Vec<Vec<TypeId>> {
    match shape {
        Shape::Record(_) | Shape::Tuple(_) | Shape::Box(_) | Shape::Tagged(_) => field_lists(shape),
        _ => vec![Vec::new()],
    }
}

/// Which types have a finite value: the least solution of the Horn clauses `ways`.
fn inhabited(count: usize, ways: &[Way]) -> Vec<bool> {
    let mut missing: Vec<usize> = ways.iter().map(|way| way.needs.len()).collect();
    let mut waiting = vec![Vec::new(); count];
    for (index, way) in ways.iter().enumerate() {
        way.needs.iter().for_each(|&need| waiting[need].push(index));
    }
    let mut ready: Vec<&Way> = ways.iter().filter(|way| way.needs.is_empty()).collect();
    let mut inhabited = vec![false; count];
    while let Some(way) = ready.pop() {
        inhabited[way.node] = true;
        for index in std::mem::take(&mut waiting[way.node]) {
            missing[index] -= 1;
            if missing[index] == 0 {
                ready.push(&ways[index]);
            }
        }
    }
    inhabited
}
