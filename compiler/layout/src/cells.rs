//! Offsets in memory, and the words and cells of boxed unions.

use std::cmp::Reverse;

use crate::summary::{Counts, KINDS, Summary, capacity};
use crate::{COUNT_SIZE, POINTER_FLOOR, POINTER_TAG_MASK, Slot};

/// The offset of each slot after a header.
///
/// Small slots fill the rest of the header's last word, from its end. The others follow, largest
/// first, which aligns them with no padding.
pub(crate) fn offsets(slots: &[Slot], header: u32) -> Vec<u32> {
    let mut order: Vec<usize> = (0..slots.len()).collect();
    order.sort_by_key(|&index| Reverse(slots[index].size));
    let mut gap_end = header.next_multiple_of(8);
    let mut next = gap_end;
    let mut offsets = vec![0; slots.len()];
    for index in order {
        let size = u32::from(slots[index].size);
        if size <= gap_end - header {
            gap_end -= size;
            offsets[index] = gap_end;
        } else {
            offsets[index] = next;
            next += size;
        }
    }
    offsets
}

/// The size of a cell whose slots are placed by [`offsets`].
pub(crate) fn cell_size(counts: Counts, header: u32) -> u64 {
    let start = u64::from(header.next_multiple_of(8));
    let mut gap = start - u64::from(header);
    let mut rest = counts.bytes();
    for (kind, count) in KINDS.iter().zip(counts.0) {
        let size = u64::from(kind.size);
        let in_gap = count.min(gap / size) * size;
        gap -= in_gap;
        rest -= in_gap;
    }
    start + rest.next_multiple_of(8)
}

/// What the word of a boxed union is for one variant.
#[derive(Clone, Copy)]
pub(crate) enum Word {
    Absent,
    Immediate(u64),
    Cell { pointer_tag: u8, header_tag: Option<u32>, header: u32 },
}

/// The word of each variant of a boxed union, and the size of the tags in headers.
///
/// The first eight cells are told apart by their pointers. If there are more, seven are, and the
/// others share the last pointer tag: by choice, those that have a spare byte for a tag of their own.
pub(crate) fn words(payloads: &[Summary]) -> (Vec<Word>, u8) {
    let mut words = vec![Word::Absent; payloads.len()];
    let mut cells = Vec::new();
    let mut immediates = 0;
    for (index, payload) in payloads.iter().enumerate().filter(|(_, it)| it.inhabited) {
        if payload.slot_count() == 0 && immediates < POINTER_FLOOR {
            words[index] = Word::Immediate(immediates);
            immediates += 1;
        } else {
            cells.push(index);
        }
    }

    let last_tag = POINTER_TAG_MASK as usize;
    let mut sharing = Vec::new();
    let mut tag_size = 0;
    if cells.len() > last_tag + 1 {
        let fits = |&size: &u8| (cells.len() - last_tag) as u64 <= capacity(size);
        tag_size = [1, 2].into_iter().find(fits).unwrap_or(4);
        cells.sort_by_key(|&index| {
            let counts = payloads[index].counts;
            cell_size(counts, COUNT_SIZE + u32::from(tag_size)) == cell_size(counts, COUNT_SIZE)
        });
        sharing = cells.split_off(last_tag);
        cells.sort_unstable();
        sharing.sort_unstable();
    }
    for (pointer_tag, index) in (0..).zip(cells) {
        words[index] = Word::Cell { pointer_tag, header_tag: None, header: COUNT_SIZE };
    }
    for (tag, index) in (0..).zip(sharing) {
        let header = COUNT_SIZE + u32::from(tag_size);
        words[index] = Word::Cell { pointer_tag: last_tag as u8, header_tag: Some(tag), header };
    }
    (words, tag_size)
}
