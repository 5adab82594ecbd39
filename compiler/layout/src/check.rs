//! A proof that a layout is sound, which knows the model but none of the rules that chose it.
//!
//! The proof is an induction. A type's [`Summary`] claims that some of its slots never hold some
//! values. Each layout is checked against the claims of its fields, and its own claims must follow
//! from theirs, so no check looks deeper than one level.

use std::fmt;
use std::ops::Range;

use coil_types::{Shape, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::MAX_SLOTS;
use crate::graph::field_lists;
use crate::{
    BoxedUnion, BoxedVariant, COUNT_SIZE, Cell, InlineUnion, InlineVariant, Layout, Layouts, Niche,
    POINTER_FLOOR, POINTER_TAG_MASK, Place, Repr, Slot, Summary, TagValues,
};

/// A rule that a layout breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Violation(&'static str);

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unsound layout: {}", self.0)
    }
}

impl std::error::Error for Violation {}

type Proof<T = ()> = Result<T, Violation>;

const WORD: Slot = Slot { size: 8, float: false };
const INDEX: Slot = Slot { size: 4, float: false };

pub(crate) fn layout(
    layouts: &Layouts,
    shape: &Shape<TypeId>,
    claims: &Summary,
    layout: &Layout,
) -> Proof {
    in_memory(&layout.slots, &layout.offsets, 0..layout.size, layout.align)?;
    let lists: Vec<Fields> = field_lists(shape).iter().map(|it| Fields::new(layouts, it)).collect();
    let pointer = Facts { counted: true, niches: vec![Niche { slot: 0, size: 8, used: 0 }] };
    let facts = match (&layout.repr, shape) {
        (
            Repr::Uninhabited,
            Shape::Record(_) | Shape::Tuple(_) | Shape::Tagged(_) | Shape::Box(_),
        ) => {
            require(lists.iter().all(|it| !it.inhabited), "a type with values has no room")?;
            Facts::default()
        }
        (Repr::Scalar, _) => scalar(shape, &layout.slots)?,
        (Repr::Sequence, Shape::Str | Shape::List(_)) => {
            require(layout.slots == [WORD, INDEX, INDEX], "a sequence has the wrong slots")?;
            pointer
        }
        (Repr::Function, Shape::Function { .. }) => {
            require(layout.slots == [WORD], "a pointer is not one word")?;
            pointer
        }
        (Repr::Pointer(content), Shape::Box(_) | Shape::Ref(_)) => {
            require(layout.slots == [WORD], "a pointer is not one word")?;
            cell(content, &lists[0], COUNT_SIZE)?;
            pointer
        }
        (Repr::Record(ranges), Shape::Record(_) | Shape::Tuple(_)) => {
            lists[0].are(ranges, &layout.slots)?;
            lists[0].facts.clone()
        }
        (Repr::Inline(union), Shape::Tagged(_)) => inline_union(union, &lists, &layout.slots)?,
        (Repr::Boxed(union), Shape::Tagged(_)) => {
            require(layout.slots == [WORD], "a pointer is not one word")?;
            boxed_union(union, &lists)?
        }
        _ => return Err(Violation("the representation does not suit the type")),
    };
    let inhabited = layout.repr != Repr::Uninhabited;
    require([layout.inhabited, claims.is_inhabited()] == [inhabited; 2], "`inhabited` is wrong")?;
    require([layout.counted, claims.is_counted()] == [facts.counted; 2], "`counted` is wrong")?;
    let follows = |claim: Niche| {
        facts
            .niche(claim.slot as usize)
            .is_some_and(|it| it.size == claim.size && it.used <= claim.used)
    };
    require(claims.niches().all(follows), "a value that is called spare is in use")
}

/// What has been proved about some slots.
#[derive(Clone, Default)]
struct Facts {
    counted: bool,
    niches: Vec<Niche>,
}

impl Facts {
    fn niche(&self, slot: usize) -> Option<Niche> {
        self.niches.iter().copied().find(|niche| niche.slot == slot as u64)
    }
}

/// The fields of a record, a variant or a cell, as their own layouts have them.
struct Fields {
    ranges: Vec<Range<usize>>,
    slots: Vec<Slot>,
    inhabited: bool,
    facts: Facts,
}

impl Fields {
    fn new(layouts: &Layouts, fields: &[TypeId]) -> Self {
        let inhabited = fields.iter().all(|&field| layouts.summary(field).is_inhabited());
        // Beside a field without values, another may be too large to list.
        let slot_count = fields.iter().map(|&it| u128::from(layouts.summary(it).slot_count()));
        let listed = if slot_count.sum::<u128>() <= MAX_SLOTS.into() { fields } else { &[] };
        let (ranges, slots) = layouts.slots_of(listed);
        let mut facts = Facts::default();
        for (&field, range) in fields.iter().zip(&ranges) {
            let summary = layouts.summary(field);
            facts.counted |= summary.is_counted();
            let shift = |niche: Niche| Niche { slot: niche.slot + range.start as u64, ..niche };
            facts.niches.extend(summary.niches().map(shift));
        }
        Self { ranges, slots, inhabited, facts }
    }

    fn are(&self, ranges: &[Range<usize>], slots: &[Slot]) -> Proof {
        require(
            self.ranges == ranges && self.slots == slots,
            "the slots are not those of the fields",
        )
    }
}

fn require(holds: bool, otherwise: &'static str) -> Proof {
    if holds { Ok(()) } else { Err(Violation(otherwise)) }
}

fn disjoint(mut ranges: Vec<Range<u64>>) -> bool {
    ranges.sort_by_key(|range| range.start);
    ranges.windows(2).all(|pair| pair[0].end <= pair[1].start)
}

/// The slots are aligned, inside `room` and apart, also when values follow each other in an array.
fn in_memory(slots: &[Slot], offsets: &[u32], room: Range<u32>, align: u32) -> Proof {
    require(slots.len() == offsets.len(), "a slot has no offset")?;
    require(align.is_power_of_two() && room.end.is_multiple_of(align), "the size is misaligned")?;
    let mut taken = Vec::new();
    for (slot, &offset) in slots.iter().zip(offsets) {
        let size = u32::from(slot.size);
        require(size <= align && offset.is_multiple_of(size), "a slot is misaligned")?;
        require(room.start <= offset && offset + size <= room.end, "a slot is out of bounds")?;
        taken.push(offset.into()..(offset + size).into());
    }
    require(disjoint(taken), "two slots overlap")
}

fn scalar(shape: &Shape<TypeId>, slots: &[Slot]) -> Proof<Facts> {
    let (bits, float) = match shape {
        Shape::Bool => (8, false),
        Shape::Int(int) => (int.bits(), false),
        Shape::F32 => (32, true),
        Shape::F64 => (64, true),
        _ => return Err(Violation("the representation does not suit the type")),
    };
    let expected = vec![Slot { size: (bits.min(64) / 8) as u8, float }; bits.div_ceil(64) as usize];
    require(slots == expected, "a scalar has the wrong slots")?;
    let niche = (*shape == Shape::Bool).then_some(Niche { slot: 0, size: 1, used: 2 });
    Ok(Facts { counted: false, niches: niche.into_iter().collect() })
}

fn cell(cell: &Cell, fields: &Fields, header: u32) -> Proof {
    fields.are(&cell.fields, &cell.slots)?;
    require(header <= cell.size, "a cell has no room for its header")?;
    in_memory(&cell.slots, &cell.offsets, header..cell.size, 8)
}

fn boxed_union(union: &BoxedUnion, lists: &[Fields]) -> Proof<Facts> {
    require(union.variants.len() == lists.len(), "a variant is missing")?;
    let mut immediates = FxHashSet::default();
    let mut header_tags: FxHashMap<u8, FxHashSet<Option<u32>>> = FxHashMap::default();
    for (variant, fields) in union.variants.iter().zip(lists) {
        let absent = *variant == BoxedVariant::Absent;
        require(absent != fields.inhabited, "a variant is wrongly absent or present")?;
        match *variant {
            BoxedVariant::Absent => {}
            BoxedVariant::Immediate(word) => {
                require(fields.slots.is_empty(), "an immediate has a payload")?;
                require(word < POINTER_FLOOR, "an immediate looks like a pointer")?;
                require(immediates.insert(word), "two variants look the same")?;
            }
            BoxedVariant::Cell { pointer_tag, header_tag, cell: ref content } => {
                let tag_size = header_tag.map_or(0, |_| union.header_tag_size.into());
                let fits = u64::from(header_tag.unwrap_or(0)) < 1 << (8 * tag_size);
                require(fits && u64::from(pointer_tag) <= POINTER_TAG_MASK, "a tag is too large")?;
                let sharing = header_tags.entry(pointer_tag).or_default();
                let distinct = sharing.insert(header_tag);
                let readable = sharing.len() == 1 || !sharing.contains(&None);
                require(distinct && readable, "two variants look the same")?;
                cell(content, fields, COUNT_SIZE + tag_size)?;
            }
        }
    }
    let used = immediates.into_iter().max().map_or(0, |last| last + 1);
    Ok(Facts { counted: true, niches: vec![Niche { slot: 0, size: 8, used }] })
}

fn inline_union(union: &InlineUnion, lists: &[Fields], slots: &[Slot]) -> Proof<Facts> {
    require(union.variants.len() == lists.len(), "a variant is missing")?;
    let mut possible = Vec::new();
    for (variant, fields) in union.variants.iter().zip(lists) {
        require(variant.is_some() == fields.inhabited, "a variant is wrongly absent or present")?;
        if let Some(variant) = variant {
            payload(variant, fields, slots, union.tag)?;
            possible.push((variant, fields));
        }
    }
    let niches = match (union.tag, &possible[..]) {
        (Some(tag), _) => {
            let slot =
                slots.get(tag).filter(|it| !it.float).ok_or(Violation("the tag is no integer"))?;
            vec![tags(&possible, tag, slot.size)?]
        }
        (None, [(variant, fields)]) => {
            let moved = |niche: &Niche| {
                let slot = variant.places[niche.slot as usize].slot;
                (slots[slot].size == niche.size).then_some(Niche { slot: slot as u64, ..*niche })
            };
            fields.facts.niches.iter().filter_map(moved).collect()
        }
        (None, _) => return Err(Violation("two variants look the same")),
    };
    Ok(Facts { counted: possible.iter().any(|(_, fields)| fields.facts.counted), niches })
}

/// Each slot of the payload has bits of its own in a suitable slot of the union.
fn payload(variant: &InlineVariant, fields: &Fields, slots: &[Slot], tag: Option<usize>) -> Proof {
    let complete = variant.fields == fields.ranges && variant.places.len() == fields.slots.len();
    require(complete, "the slots are not those of the fields")?;
    let mut taken = Vec::new();
    for (&Place { slot, shift, bias }, inner) in variant.places.iter().zip(&fields.slots) {
        let outer = slots.get(slot).ok_or(Violation("a slot is out of bounds"))?;
        let (shift, mut bits) = (u64::from(shift), 8 * u64::from(inner.size));
        require(shift.is_multiple_of(bits), "a slot is misaligned")?;
        require(shift + bits <= 8 * u64::from(outer.size), "a slot is out of bounds")?;
        require(!outer.float || outer == inner, "a float slot holds something else")?;
        if tag == Some(slot) {
            require(shift == 0, "a slot is shifted in the tag")?;
            bits = 64;
        } else {
            require(bias == 0, "a slot outside the tag has a bias")?;
        }
        let start = 64 * slot as u64 + shift;
        taken.push(start..start + bits);
    }
    require(disjoint(taken), "two slots overlap")
}

/// Every value of a variant puts in the tag a value that means that variant and no other.
fn tags(variants: &[(&InlineVariant, &Fields)], tag: usize, size: u8) -> Proof<Niche> {
    let mut claimed = Vec::new();
    let mut rests = 0;
    for (variant, fields) in variants {
        let donated = variant.places.iter().position(|place| place.slot == tag);
        let written = match (donated, variant.tag) {
            (Some(index), _) => {
                let niche =
                    fields.facts.niche(index).ok_or(Violation("the tag has no spare values"))?;
                let bias = variant.places[index].bias;
                let is_rest = variant.tag == TagValues::Rest;
                require(
                    niche.size < 8 || is_rest && bias == 0,
                    "a pointer is read as a small tag",
                )?;
                bias..bias + niche.used
            }
            (None, TagValues::Range { first, last }) if first == last => first..first + 1,
            (None, _) => return Err(Violation("nothing writes the tag")),
        };
        claimed.push(match variant.tag {
            TagValues::Range { first, last } => {
                let within = first <= written.start && written.end <= last + 1;
                require(within, "a value has the tag of another variant")?;
                first..last + 1
            }
            TagValues::Rest => {
                rests += 1;
                written
            }
        });
    }
    claimed.retain(|values| !values.is_empty());
    let used = claimed.iter().map(|values| values.end).max().unwrap_or(0);
    require(rests <= 1 && disjoint(claimed), "two variants look the same")?;
    let niche = Niche { slot: tag as u64, size, used };
    require(used <= niche.end(), "a tag is too large")?;
    Ok(niche)
}
