//! How the variants of a union share its slots.
//!
//! Sizes are powers of two, so a payload fits some slots exactly when, for each size, it has no
//! more bytes in slots at least that large than they do. The overlay therefore takes no more bytes
//! than its largest payload. For `[A U64 U8, B U32 U32 U16]`:
//!
//! | Bytes in slots of at least | 8 | 4 | 2 | 1 |
//! |---|---|---|---|---|
//! | `A` | 8 | 8 | 8 | 9 |
//! | `B` | 0 | 8 | 10 | 10 |
//! | the overlay | 8 | 8 | 10 | 10 |
//!
//! That is one slot of 8 bytes, which both `U32`s of `B` share, and one of 2.

use std::cmp::Reverse;
use std::ops::Range;

use crate::summary::{Counts, KINDS, float, integer, kind_of};
use crate::{Place, Slot};

const SIZES: [u8; 4] = [8, 4, 2, 1];

/// The fewest bytes of slots that hold any one of the payloads, with as many float slots as can be.
pub(crate) fn overlay(payloads: &[Counts]) -> Counts {
    let mut shared = Counts::default();
    for size in SIZES {
        let needed = payloads.iter().map(|payload| payload.bytes_from(size)).max().unwrap_or(0);
        shared.0[kind_of(integer(size))] = (needed - shared.bytes()) / u64::from(size);
    }
    for size in [8, 4] {
        let (integers, floats) = (kind_of(integer(size)), kind_of(float(size)));
        let wanted = payloads.iter().map(|payload| payload.0[floats]).max().unwrap_or(0);
        let reserved = payloads
            .iter()
            .map(|&payload| unneeded(shared, payload, size))
            .fold(wanted.min(shared.0[integers]), u64::min);
        shared.0[integers] -= reserved;
        shared.0[floats] = reserved;
    }
    shared
}

/// How many shared integer slots of `size` the payload could do without, but for its floats of that size.
fn unneeded(mut shared: Counts, mut payload: Counts, size: u8) -> u64 {
    payload.0[kind_of(float(size))] = 0;
    let doubles = kind_of(float(8));
    payload.0[doubles] = payload.0[doubles].saturating_sub(shared.0[doubles]);
    shared.0[doubles] = 0;
    let smaller = SIZES.into_iter().filter(|&other| other <= size);
    let room = smaller.map(|other| shared.bytes_from(other) - payload.bytes_from(other)).min();
    room.unwrap_or(0) / u64::from(size)
}

/// Gives each slot of a payload a place among a union's slots, which are listed by kind.
///
/// The union's tag, if any, is the first integer slot of its size. `in_tag` is the slot of the
/// payload that lives there, and its bias.
pub(crate) fn place(
    union: Counts,
    tag_size: Option<u8>,
    payload: &[Slot],
    in_tag: Option<(usize, u64)>,
) -> Vec<Place> {
    let mut room = Room::new(union);
    let tag = tag_size.and_then(|size| room.empty[kind_of(integer(size))].next());
    let mut order: Vec<usize> = (0..payload.len()).collect();
    order.sort_by_key(|&index| Reverse((payload[index].size, payload[index].float)));
    let mut places = vec![Place { slot: 0, shift: 0, bias: 0 }; payload.len()];
    for index in order {
        places[index] = match (tag, in_tag) {
            (Some(slot), Some((donated, bias))) if donated == index => {
                Place { slot, shift: 0, bias }
            }
            _ => room.take(payload[index]),
        };
    }
    places
}

/// What is left of a union's slots while a payload moves in, largest slots first.
struct Room {
    /// By kind, the slots that hold nothing yet.
    empty: [Range<usize>; 6],
    /// Slots that are partly taken, with their free bytes.
    partial: Vec<(usize, Range<u8>)>,
}

impl Room {
    fn new(union: Counts) -> Self {
        let slots = |kind| union.first(kind) as usize..union.first(kind + 1) as usize;
        Self { empty: std::array::from_fn(slots), partial: Vec::new() }
    }

    /// Prefers a slot of its own, which needs no shifting, and of those the smallest.
    fn take(&mut self, wanted: Slot) -> Place {
        let larger = SIZES.into_iter().rev().filter(|&size| size >= wanted.size).map(integer);
        let mut kinds = std::iter::once(wanted).chain(larger).map(kind_of);
        let empty = kinds.find_map(|kind| Some((self.empty[kind].next()?, 0..KINDS[kind].size)));
        let (slot, free) =
            empty.or_else(|| self.partial.pop()).expect("the overlay has room for every payload");
        if free.start + wanted.size < free.end {
            self.partial.push((slot, free.start + wanted.size..free.end));
        }
        Place { slot, shift: 8 * free.start, bias: 0 }
    }
}
