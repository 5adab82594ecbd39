//! How the variants of an inline union are told apart.
//!
//! A variant may *donate* one slot with spare values to be the tag: a `Bool`, the tag of an inner
//! union, or a pointer. That shortens its payload, which pays only if all the longest variants do it.
//! In `[A Colour, B Colour, C]` the first two donate their colour, so one byte holds 0..=2 for `A`,
//! 3..=5 for `B` and 6 for `C`. A pointer cannot be shifted like that, so at most one variant
//! donates one, and the others take values below [`POINTER_FLOOR`](crate::POINTER_FLOOR).

use crate::overlay::{overlay, place};
use crate::summary::{Counts, Niche, Summary, capacity, integer, kind_of};
use crate::{Place, Slot, TagValues};

/// The candidates, as (bytes of the tag, bytes saved by donations). The first that works is taken:
/// they are in order of the bytes that they add, then of how simple the tag is to test.
const CANDIDATES: [(u8, u8); 8] = [(1, 1), (2, 2), (4, 4), (8, 8), (1, 0), (2, 1), (2, 0), (4, 0)];

/// The encoding of an inline union. Its variants are those that have values, in order.
pub(crate) struct Encoding {
    pub(crate) summary: Summary,
    tag_size: Option<u8>,
    variants: Vec<Tagging>,
}

#[derive(Clone, Copy)]
struct Tagging {
    /// The first of the variant's values of the tag.
    first: u64,
    donated: Option<Niche>,
}

impl Encoding {
    /// The tightest encoding of one or more payloads. A single one is stored as it is.
    pub(crate) fn choose(payloads: &[Summary]) -> Self {
        if let [summary] = *payloads {
            return Self { summary, tag_size: None, variants: Vec::new() };
        }
        let mut candidates = CANDIDATES.into_iter();
        let found = candidates.find_map(|(size, saving)| Self::attempt(payloads, size, saving));
        found.expect("a union has fewer than 2^32 variants")
    }

    /// The index of the tag among the union's slots.
    pub(crate) fn tag(&self) -> Option<usize> {
        self.tag_size.map(|size| self.summary.counts.first(kind_of(integer(size))) as usize)
    }

    /// The tag values of the `index`th possible variant, and the places of its payload's slots.
    pub(crate) fn variant(&self, index: usize, payload: &[Slot]) -> (TagValues, Vec<Place>) {
        let Some(&Tagging { first, donated }) = self.variants.get(index) else {
            let in_order = (0..payload.len()).map(|slot| Place { slot, shift: 0, bias: 0 });
            return (TagValues::Rest, in_order.collect());
        };
        let values = match donated {
            Some(Niche { size: 8, .. }) => TagValues::Rest,
            Some(niche) => TagValues::Range { first, last: first + niche.used - 1 },
            None => TagValues::Range { first, last: first },
        };
        let in_tag = donated.map(|niche| (niche.slot as usize, first));
        (values, place(self.summary.counts, self.tag_size, payload, in_tag))
    }

    fn attempt(payloads: &[Summary], tag_size: u8, saving: u8) -> Option<Self> {
        let longest = payloads.iter().map(Summary::bytes).max()?;
        let allowed = longest.checked_sub(saving.into())?;
        let mut variants = Vec::with_capacity(payloads.len());
        for payload in payloads {
            let donated = match payload.bytes().saturating_sub(allowed) {
                0 => None,
                excess => Some(donation(payload, excess, tag_size)?),
            };
            variants.push(Tagging { first: 0, donated });
        }
        let used = number(&mut variants).filter(|&used| used <= capacity(tag_size))?;

        let kept: Vec<Counts> = payloads.iter().zip(&variants).map(kept_slots).collect();
        let mut counts = overlay(&kept);
        counts.0[kind_of(integer(tag_size))] += 1;
        let counted = payloads.iter().any(Summary::is_counted);
        let summary = Summary { counts, counted, ..Summary::UNIT }.with_tag(tag_size, used);
        Some(Self { summary, tag_size: Some(tag_size), variants })
    }
}

/// The niche that frees `excess` bytes for the fewest values of the tag; a pointer only if it must be.
fn donation(payload: &Summary, excess: u64, tag_size: u8) -> Option<Niche> {
    let fitting = payload.niches().filter(|it| excess <= it.size.into() && it.size <= tag_size);
    fitting.min_by_key(|niche| (niche.size == 8, niche.used))
}

/// Hands out the values of the tag and says how many there are, or gives up if two pointers want it.
/// Donors come first, so that the usual single donor needs no bias.
fn number(variants: &mut [Tagging]) -> Option<u64> {
    let is_pointer = |variant: &Tagging| variant.donated.is_some_and(|niche| niche.size == 8);
    if variants.iter().filter(|variant| is_pointer(variant)).count() > 1 {
        return None;
    }
    let mut order: Vec<&mut Tagging> = variants.iter_mut().collect();
    order.sort_by_key(|variant| (!is_pointer(variant), variant.donated.is_none()));
    order.into_iter().try_fold(0u64, |next, variant| {
        variant.first = next;
        next.checked_add(variant.donated.map_or(1, |niche| niche.used))
    })
}

fn kept_slots((payload, variant): (&Summary, &Tagging)) -> Counts {
    let mut counts = payload.counts;
    if let Some(niche) = variant.donated {
        counts.0[kind_of(integer(niche.size))] -= 1;
    }
    counts
}
