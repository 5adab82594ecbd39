//! One example of each rule and each limit.

use coil_layout::{
    BoxReason, BoxedVariant, LayoutError, Layouts, MAX_INLINE_ON_CYCLE, POINTER_FLOOR, Repr, Target,
};
use coil_types::{Int, Shape, Types};

use crate::random::{Graph, Laid, union};

const WORD: usize = 0;
const BYTE: usize = 1;
const DOUBLE: usize = 2;
/// The index of the first type given to [`lay_out`].
const A: usize = 3;
const B: usize = A + 1;
const C: usize = A + 2;

fn lay_out(shapes: impl IntoIterator<Item = Shape<usize>>) -> Laid {
    let mut graph = Graph(vec![Shape::Int(Int::I64), Shape::Int(Int::U8), Shape::F64]);
    graph.0.extend(shapes);
    graph.lay_out()
}

fn boxed(laid: &Laid) -> Vec<usize> {
    (0..laid.ids.len())
        .filter(|&index| laid.layouts.box_reason(laid.ids[index]).is_some())
        .collect()
}

#[test]
fn targets_are_parsed_or_refused_by_name() {
    for target in Target::ALL {
        assert_eq!(target.to_string().parse(), Ok(target));
    }
    assert_eq!("aarch64-linux-gnu".parse(), Ok(Target::AARCH64));
    for name in ["x86_64-unknown-linux-musl", "aarch64-apple-darwin", "wasm32", "", "x"] {
        assert!(name.parse::<Target>().unwrap_err().to_string().contains(&format!("`{name}`")));
    }
}

#[test]
fn the_union_with_an_immediate_takes_the_box() {
    assert_eq!(
        boxed(&lay_out([union(vec![vec![B], vec![WORD]]), union(vec![vec![A], vec![]])])),
        [B]
    );
    // A payload without slots is an immediate too, whichever way the fingerprints fall.
    for leaf in [WORD, BYTE, DOUBLE] {
        for count in 1..4 {
            let (node, link) = (vec![vec![B], vec![leaf; count]], vec![vec![A], vec![C]]);
            assert_eq!(boxed(&lay_out([union(node), union(link), Shape::Tuple(vec![])])), [B]);
        }
    }
}

#[test]
fn only_representations_of_the_same_table_have_layouts() {
    let (mut here, mut there) = (Types::new(), Types::new());
    let (own, foreign) = (here.intern(Shape::Bool), there.intern(Shape::F64));
    let mut layouts = Layouts::new(Target::X86_64);
    assert_eq!(layouts.try_get(own), None);
    assert_eq!(layouts.compute(&here, own), Ok(()));
    assert_eq!(layouts.try_get(foreign), None);
    assert_eq!(layouts.compute(&here, foreign), Err(LayoutError::Foreign(foreign)));
    assert_eq!(layouts.compute(&there, own), Err(LayoutError::Foreign(own)));
    let list = here.intern(Shape::List(here.nil()));
    assert_eq!(layouts.compute(&here, list), Err(LayoutError::NotRepresentation(list)));
}

#[test]
fn one_box_on_a_hub_breaks_two_cycles() {
    let (spokes, back) = (C + 1, C + 2);
    let laid = lay_out([
        union(vec![vec![spokes], vec![WORD]]),
        union(vec![vec![back], vec![]]),
        union(vec![vec![back, BYTE], vec![]]),
        Shape::Tuple(vec![B, C]),
        Shape::Tuple(vec![A]),
    ]);
    assert_eq!(boxed(&laid), [A]);
}

#[test]
fn pointers_and_variants_without_values_need_no_box() {
    let laid = lay_out([
        union(vec![vec![B], vec![C], vec![A, C + 1], vec![C + 2]]),
        Shape::List(A),
        Shape::Function { params: vec![A], result: A },
        Shape::Tuple(vec![WORD, C + 1]),
        Shape::Box(A),
    ]);
    assert_eq!(boxed(&laid), []);
    assert_eq!(laid.layouts.get(laid.ids[C + 1]).repr, Repr::Uninhabited);
}

#[test]
fn floats_keep_their_registers() {
    let laid = lay_out([union(vec![vec![DOUBLE], vec![WORD, DOUBLE], vec![BYTE, BYTE]])]);
    let slots = &laid.layouts.get(laid.ids[A]).slots;
    assert_eq!(
        slots.iter().map(|it| (it.size, it.float)).collect::<Vec<_>>(),
        [(8, false), (8, true), (1, false)]
    );
}

#[test]
fn header_tags_go_where_they_are_free() {
    let mut payloads = vec![vec![A]; 3];
    payloads.extend(vec![vec![A, BYTE, BYTE, BYTE, BYTE]; 7]);
    payloads.push(Vec::new());
    let laid = lay_out([union(payloads)]);
    assert_eq!(
        laid.layouts.cell_sizes(laid.ids[A]),
        (0..10).map(|it| (it, 16)).collect::<Vec<_>>()
    );
}

#[test]
fn immediates_stay_below_pointers() {
    let mut payloads = vec![Vec::new(); POINTER_FLOOR as usize + 1];
    payloads.push(vec![A]);
    let laid = lay_out([union(payloads), union(vec![vec![A], vec![]])]);
    let Repr::Boxed(union) = &laid.layouts.get(laid.ids[A]).repr else { panic!("not boxed") };
    assert!(matches!(union.variants[POINTER_FLOOR as usize], BoxedVariant::Cell { .. }));
    assert_eq!(laid.layouts.get(laid.ids[B]).size, 16);
}

#[test]
fn a_long_ring_has_few_boxes_and_small_cells() {
    let length = 5000;
    let member = |index| {
        union(vec![vec![if index == 0 { BYTE } else { WORD }, A + (index + 1) % length], vec![]])
    };
    let laid = lay_out((0..length).map(member));
    let boxes = boxed(&laid);
    assert!(boxes.len() < length / 100, "{} boxes", boxes.len());
    for ty in boxes.into_iter().map(|index| laid.ids[index]) {
        assert_ne!(laid.layouts.box_reason(ty), Some(BoxReason::HoldsItself));
        assert!(laid.layouts.cell_sizes(ty)[0].1 <= MAX_INLINE_ON_CYCLE + 16);
    }
}

#[test]
fn doubling_types_are_measured_until_they_pass_a_limit() {
    let mut types = Types::new();
    let mut levels = vec![types.intern(Shape::Bool)];
    for level in 0..80 {
        levels.push(types.intern(Shape::Tuple(vec![levels[level]; 2])));
    }
    let list = types.intern(Shape::List(levels[17]));
    let mut layouts = Layouts::new(Target::AARCH64);
    assert_eq!(layouts.measure(&types, levels[80]), Err(LayoutError::TooLarge(levels[63])));
    assert_eq!(layouts.compute(&types, list), Err(LayoutError::TooManySlots(levels[17])));
    assert_eq!(layouts.compute(&types, levels[16]), Ok(()));
    assert_eq!(layouts.get(levels[16]).size, 1 << 16);
    assert_eq!(layouts.measure(&types, levels[62]), Ok(()));
    assert_eq!(layouts.summary(levels[62]).size(), 1 << 62);
    assert_eq!(layouts.try_get(levels[62]), None);
}

#[test]
fn a_deep_chain_takes_no_stack() {
    let mut types = Types::new();
    let word = types.intern(Shape::Int(Int::I64));
    let deep = (0..20_000).fold(word, |inner, _| types.intern(Shape::Tuple(vec![inner])));
    let mut layouts = Layouts::new(Target::X86_64);
    layouts.compute(&types, deep).unwrap();
    assert_eq!(layouts.get(deep).size, 8);
}
