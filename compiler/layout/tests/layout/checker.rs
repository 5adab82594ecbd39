//! The checker refuses layouts that have been spoiled.

use coil_layout::{BoxedVariant, InlineVariant, Layout, Repr, TagValues};
use coil_types::{Int, Shape};

use crate::random::{Graph, union};

const RECORD: usize = 3;
const INLINE: usize = 4;
const BOXED: usize = 5;

#[test]
fn spoiled_layouts_are_refused() {
    refuses(RECORD, "overlap", |it| it.offsets[2] = it.offsets[0]);
    refuses(RECORD, "misaligned", |it| it.offsets[1] = 2);
    refuses(RECORD, "out of bounds", |it| it.size = 4);
    refuses(RECORD, "counted", |it| it.counted = true);
    refuses(INLINE, "look the same", |it| {
        variant(it, 2).tag = TagValues::Range { first: 3, last: 3 }
    });
    refuses(INLINE, "another variant", |it| variant(it, 1).places[0].bias += 1);
    refuses(INLINE, "called spare", |it| {
        variant(it, 2).tag = TagValues::Range { first: 9, last: 9 }
    });
    refuses(INLINE, "no spare values", |it| variant(it, 0).places.swap(0, 2));
    refuses(INLINE, "overlap", |it| variant(it, 0).places[0] = variant(it, 0).places[1]);
    refuses(INLINE, "float", |it| it.slots[0].float = true);
    refuses(BOXED, "look the same", |it| boxed(it)[1] = BoxedVariant::Immediate(0));
    refuses(BOXED, "like a pointer", |it| boxed(it)[1] = BoxedVariant::Immediate(1 << 16));
    refuses(BOXED, "absent", |it| boxed(it)[1] = BoxedVariant::Absent);
    refuses(BOXED, "look the same", |it| boxed(it)[3] = boxed(it)[2].clone());
    refuses(BOXED, "out of bounds", |it| {
        if let BoxedVariant::Cell { cell, .. } = &mut boxed(it)[2] {
            cell.offsets[0] = 0;
        }
    });
}

#[track_caller]
fn refuses(index: usize, complaint: &str, spoil: impl FnOnce(&mut Layout)) {
    let (byte, int, flag) = (0, 1, 2);
    let graph = Graph(vec![
        Shape::Int(Int::U8),
        Shape::Int(Int::U32),
        Shape::Bool,
        Shape::Tuple(vec![byte, int, flag]),
        union(vec![vec![RECORD], vec![flag, int, byte], vec![]]),
        union(vec![vec![], vec![], vec![BOXED], vec![BOXED]]),
    ]);
    let laid = graph.lay_out();
    let mut layout = laid.layouts.get(laid.ids[index]).clone();
    spoil(&mut layout);
    let violation = laid.layouts.check(laid.ids[index], &layout).unwrap_err().to_string();
    assert!(violation.contains(complaint), "{violation}");
}

fn variant(layout: &mut Layout, index: usize) -> &mut InlineVariant {
    let Repr::Inline(union) = &mut layout.repr else { panic!("not an inline union") };
    union.variants[index].as_mut().unwrap()
}

fn boxed(layout: &mut Layout) -> &mut [BoxedVariant] {
    let Repr::Boxed(union) = &mut layout.repr else { panic!("not a boxed union") };
    &mut union.variants
}
