//! What an outer type needs to know about an inner one, in constant space.

use crate::{POINTER_FLOOR, Slot};

/// The measurements of a type, which exist even when it has too many slots to list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Summary {
    pub(crate) counts: Counts,
    /// For slots of 1, 2, 4 and 8 bytes, the one with the most spare values.
    pub(crate) niches: [Option<Niche>; 4],
    pub(crate) counted: bool,
    pub(crate) inhabited: bool,
}

/// A slot that never holds the values from `used` up to [`Niche::end`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Niche {
    /// Its index among the type's slots.
    pub slot: u64,
    /// Its size in bytes. A niche of 8 bytes is a pointer, and also holds values from `end` up.
    pub size: u8,
    /// The first spare value.
    pub used: u64,
}

/// How many slots there are of each of the [`KINDS`]. The arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts(pub(crate) [u64; 6]);

/// Every kind of slot, largest first. A type that is not a record lists its slots in this order.
pub(crate) const KINDS: [Slot; 6] = [
    Slot { size: 8, float: false },
    Slot { size: 8, float: true },
    Slot { size: 4, float: false },
    Slot { size: 4, float: true },
    Slot { size: 2, float: false },
    Slot { size: 1, float: false },
];

impl Summary {
    /// The stride in an array.
    pub fn size(&self) -> u64 {
        self.bytes().next_multiple_of(self.align())
    }

    /// The alignment in an array.
    pub fn align(&self) -> u64 {
        let largest = KINDS.iter().zip(self.counts.0).find(|&(_, count)| count > 0);
        largest.map_or(1, |(kind, _)| kind.size.into())
    }

    /// The size without padding, which is what the type adds to a record that holds it.
    pub fn bytes(&self) -> u64 {
        self.counts.bytes()
    }

    /// The number of slots.
    pub fn slot_count(&self) -> u64 {
        self.counts.total()
    }

    /// Whether a value may hold a pointer to something with a count.
    pub fn is_counted(&self) -> bool {
        self.counted
    }

    /// Whether the type has any values.
    pub fn is_inhabited(&self) -> bool {
        self.inhabited
    }

    /// The slots that an outer union may put its tag in, at most one of each size, smallest first.
    pub fn niches(&self) -> impl Iterator<Item = Niche> + use<> {
        self.niches.into_iter().flatten()
    }

    pub(crate) const UNIT: Self =
        Self { counts: Counts([0; 6]), niches: [None; 4], counted: false, inhabited: true };

    pub(crate) const UNINHABITED: Self = Self { inhabited: false, ..Self::UNIT };

    /// `count` slots that may hold any bits.
    pub(crate) fn scalars(slot: Slot, count: u64) -> Self {
        let mut summary = Self::UNIT;
        summary.counts.0[kind_of(slot)] = count;
        summary
    }

    /// A word that is a pointer or one of the first few integers.
    pub(crate) fn pointer(immediates: u64) -> Self {
        Self { counted: true, ..Self::scalars(integer(8), 1) }.with_tag(8, immediates)
    }

    /// Notes that the first integer slot of this size has spare values from `used` on.
    pub(crate) fn with_tag(mut self, size: u8, used: u64) -> Self {
        let slot = self.counts.first(kind_of(integer(size)));
        self.niches[size.ilog2() as usize] = Some(Niche { slot, size, used });
        self
    }

    /// The slots of `self`, then those of `next`.
    pub(crate) fn then(mut self, next: &Self) -> Self {
        if !(self.inhabited && next.inhabited) {
            return Self::UNINHABITED;
        }
        for niche in next.niches() {
            let best = &mut self.niches[niche.size.ilog2() as usize];
            if best.is_none_or(|best| niche.used < best.used) {
                let slot = niche.slot.saturating_add(self.counts.total());
                *best = Some(Niche { slot, ..niche });
            }
        }
        for (count, more) in self.counts.0.iter_mut().zip(next.counts.0) {
            *count = count.saturating_add(more);
        }
        self.counted |= next.counted;
        self
    }
}

impl Niche {
    /// One past the last spare value.
    pub fn end(self) -> u64 {
        capacity(self.size)
    }

    /// How many values are spare.
    pub fn spare(self) -> u64 {
        self.end() - self.used
    }
}

impl Counts {
    pub(crate) fn total(&self) -> u64 {
        self.first(KINDS.len())
    }

    /// The index of the first slot of a kind, when slots are listed by kind.
    pub(crate) fn first(&self, kind: usize) -> u64 {
        self.0[..kind].iter().fold(0, |sum, &count| sum.saturating_add(count))
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.bytes_from(1)
    }

    /// The bytes in slots of at least this size.
    pub(crate) fn bytes_from(&self, size: u8) -> u64 {
        let large = KINDS.iter().zip(self.0).filter(|(kind, _)| kind.size >= size);
        large.fold(0, |sum, (kind, n)| sum.saturating_add(n.saturating_mul(kind.size.into())))
    }

    /// The slots, listed by kind.
    pub(crate) fn slots(self) -> impl Iterator<Item = Slot> {
        KINDS.into_iter().zip(self.0).flat_map(|(kind, n)| std::iter::repeat_n(kind, n as usize))
    }
}

/// How many small values a tag of this size can tell apart.
pub(crate) fn capacity(size: u8) -> u64 {
    if size == 8 { POINTER_FLOOR } else { 1 << (8 * size) }
}

pub(crate) const fn integer(size: u8) -> Slot {
    Slot { size, float: false }
}

pub(crate) const fn float(size: u8) -> Slot {
    Slot { size, float: true }
}

/// The index of a slot's kind in [`KINDS`].
pub(crate) fn kind_of(slot: Slot) -> usize {
    match slot.size {
        8 => usize::from(slot.float),
        4 => 2 + usize::from(slot.float),
        2 => 4,
        _ => 5,
    }
}
