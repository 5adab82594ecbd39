//! Type graphs for tests, written by hand or drawn at random.

use coil_layout::{Layouts, Target};
use coil_types::{Draft, Field, Int, Shape, TypeId, Types, Variant};
use fastrand::Rng;

/// Types that mention each other by index.
#[derive(Default)]
pub(crate) struct Graph(pub(crate) Vec<Shape<usize>>);

/// A graph with its canonical types and their layouts.
pub(crate) struct Laid {
    pub(crate) types: Types,
    pub(crate) ids: Vec<TypeId>,
    pub(crate) layouts: Layouts,
}

impl Graph {
    /// `count` random types on top of the scalars. Unless `cyclic`, each mentions only earlier ones.
    pub(crate) fn random(rng: &mut Rng, count: usize, cyclic: bool) -> Self {
        let ints = [Int::U8, Int::I16, Int::U32, Int::I64, Int::U128].map(Shape::Int);
        let mut graph = Self(ints.to_vec());
        graph.0.extend([Shape::F32, Shape::F64, Shape::Str, Shape::Bool, Shape::Bool]);
        let scalars = graph.0.len();
        for index in scalars..scalars + count {
            let end = if cyclic { scalars + count } else { index };
            let child = |rng: &mut Rng| match rng.bool() && scalars < end {
                true => rng.usize(scalars..end),
                false => rng.usize(..scalars),
            };
            let children = |rng: &mut Rng, most| -> Vec<usize> {
                (0..rng.usize(..=most)).map(|_| child(rng)).collect()
            };
            let shape = match rng.u8(..20) {
                0 => Shape::List(child(rng)),
                1 => Shape::Box(child(rng)),
                2..=3 => Shape::Tuple(children(rng, 4)),
                4..=5 => record(children(rng, 3)),
                6 => union(vec![Vec::new(); *rng.choice(&[1, 3, 100, 255, 256, 300]).unwrap()]),
                7 => union((0..rng.usize(8..16)).map(|_| children(rng, 2)).collect()),
                8..=10 => union(vec![Vec::new(), vec![child(rng)]]),
                _ => union((0..rng.usize(..=4)).map(|_| children(rng, 3)).collect()),
            };
            graph.0.push(shape);
        }
        graph
    }

    /// The canonical type of each node, when they are declared in this order.
    pub(crate) fn normalize(&self, types: &mut Types, order: &[usize]) -> Vec<TypeId> {
        let mut draft = Draft::new();
        let mut nodes: Vec<_> = order.iter().map(|&index| (index, draft.reserve())).collect();
        nodes.sort_by_key(|&(index, _)| index);
        for &index in order {
            draft.define(nodes[index].1, self.0[index].map(|child| nodes[child].1));
        }
        let normal = types.normalize(draft).unwrap();
        nodes.iter().map(|&(_, node)| normal[node]).collect()
    }

    /// Measures every type, first to last.
    pub(crate) fn lay_out(&self) -> Laid {
        let mut types = Types::new();
        let ids = self.normalize(&mut types, &(0..self.0.len()).collect::<Vec<_>>());
        let mut layouts = Layouts::new(Target::X86_64);
        ids.iter().for_each(|&id| layouts.measure(&types, id).unwrap());
        Laid { types, ids, layouts }
    }
}

/// A union whose variants sort as they are given.
pub(crate) fn union(payloads: Vec<Vec<usize>>) -> Shape<usize> {
    let variant = |(index, payload)| Variant { name: format!("V{index:06}").into(), payload };
    Shape::Tagged(payloads.into_iter().enumerate().map(variant).collect())
}

fn record(fields: Vec<usize>) -> Shape<usize> {
    let field = |(index, ty)| Field { name: format!("f{index}").into(), ty };
    Shape::Record(fields.into_iter().enumerate().map(field).collect())
}
