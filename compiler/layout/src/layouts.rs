//! The table of layouts, and the second step: spelling a measured type out slot by slot.

use std::ops::Range;

use coil_types::{Shape, TypeId, Types};
use rustc_hash::FxHashSet;

use crate::cells::{self, Word, cell_size};
use crate::error::MAX_SLOTS;
use crate::graph::field_lists;
use crate::measure::{Entries, Entry};
use crate::tags::Encoding;
use crate::{
    BoxReason, BoxedUnion, BoxedVariant, COUNT_SIZE, Cell, InlineUnion, InlineVariant, Layout,
    LayoutError, Repr, Slot, Summary, Target, Violation, check,
};

/// The layouts of the types of one [`Types`], for one target.
pub struct Layouts {
    target: Target,
    entries: Entries,
    /// The types that, with all that they reach, are within [`MAX_SLOTS`].
    compilable: FxHashSet<TypeId>,
}

impl Layouts {
    /// An empty table.
    pub fn new(target: Target) -> Self {
        Self { target, entries: Entries::default(), compilable: FxHashSet::default() }
    }

    /// The target that the layouts are for.
    pub fn target(&self) -> Target {
        self.target
    }

    /// Lays out a representation and every type that it mentions. Earlier work is not redone.
    pub fn compute(&mut self, types: &Types, ty: TypeId) -> Result<(), LayoutError> {
        types.get(ty).ok_or(LayoutError::Foreign(ty))?;
        if self.compilable.contains(&ty) {
            return Ok(());
        }
        self.measure(types, ty)?;
        let mut seen = FxHashSet::default();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if !self.compilable.contains(&ty) && seen.insert(ty) {
                if !self.can_list(ty) {
                    return Err(LayoutError::TooManySlots(ty));
                }
                pending.extend(types.shape(ty).children());
            }
        }
        self.compilable.extend(seen);
        Ok(())
    }

    /// As [`compute`](Self::compute), but it accepts types that have too many slots to list.
    /// The other hidden methods panic on a type that was neither measured nor computed.
    #[doc(hidden)]
    pub fn measure(&mut self, types: &Types, ty: TypeId) -> Result<(), LayoutError> {
        self.entries.measure(types, ty)
    }

    /// The layout of a computed type.
    ///
    /// # Panics
    ///
    /// Where [`Layouts::try_get`] gives `None`.
    pub fn get(&self, ty: TypeId) -> &Layout {
        self.try_get(ty).expect("a type is computed before its layout is asked for")
    }

    /// As [`Layouts::get`], with `None` for a type that was not computed, or has too many slots.
    pub fn try_get(&self, ty: TypeId) -> Option<&Layout> {
        let entry = self.entries.try_get(ty)?;
        if entry.layout.get().is_none() && !self.can_list(ty) {
            return None;
        }
        Some(entry.layout.get_or_init(|| {
            let layout = self.spell_out(ty, entry);
            debug_assert_eq!(self.check(ty, &layout), Ok(()), "{:?} {layout:?}", entry.shape);
            Box::new(layout)
        }))
    }

    /// The size, alignment and spare values of a measured type.
    #[doc(hidden)]
    pub fn summary(&self, ty: TypeId) -> &Summary {
        &self.entries.get(ty).summary
    }

    /// Why a measured type is a boxed union, if it is one.
    #[doc(hidden)]
    pub fn box_reason(&self, ty: TypeId) -> Option<BoxReason> {
        self.entries.get(ty).boxed
    }

    /// The size of each cell of a measured type, with its variant's number (0 for a `Box` or a `Ref`).
    #[doc(hidden)]
    pub fn cell_sizes(&self, ty: TypeId) -> Vec<(usize, u64)> {
        if !self.entries.has_cells(ty) {
            return Vec::new();
        }
        let entry = self.entries.get(ty);
        let lists = field_lists(&entry.shape);
        let size =
            |index: usize, header| cell_size(self.entries.in_cell(&lists[index]).counts, header);
        if entry.boxed.is_none() {
            return vec![(0, size(0, COUNT_SIZE))];
        }
        let words = cells::words(&self.payloads(&lists)).0.into_iter().enumerate();
        let sizes = words.filter_map(|(index, word)| match word {
            Word::Cell { header, .. } => Some((index, size(index, header))),
            Word::Absent | Word::Immediate(_) => None,
        });
        sizes.collect()
    }

    /// A cell with computed types as its fields, whose first `header_bytes` are reserved.
    #[doc(hidden)]
    pub fn cell(&self, fields: &[TypeId], header_bytes: u32) -> Cell {
        let size = cell_size(self.entries.in_cell(fields).counts, header_bytes) as u32;
        let (fields, slots) = self.slots_of(fields);
        Cell { size, fields, offsets: cells::offsets(&slots, header_bytes), slots }
    }

    /// Proves that `layout` is sound for a measured type, given the layouts of the types in it.
    /// Debug builds do this for every layout.
    #[doc(hidden)]
    pub fn check(&self, ty: TypeId, layout: &Layout) -> Result<(), Violation> {
        check::layout(self, &self.entries.get(ty).shape, self.summary(ty), layout)
    }

    /// The slots of some fields end to end, and the range of each field.
    pub(crate) fn slots_of(&self, fields: &[TypeId]) -> (Vec<Range<usize>>, Vec<Slot>) {
        let (mut ranges, mut slots, mut pending) = (Vec::new(), Vec::new(), Vec::new());
        for &field in fields {
            let start = slots.len();
            pending.push(field);
            while let Some(ty) = pending.pop() {
                let entry = self.entries.get(ty);
                if entry.parts.is_empty() {
                    slots.extend(entry.summary.counts.slots());
                }
                pending.extend(entry.parts.iter().rev());
            }
            ranges.push(start..slots.len());
        }
        (ranges, slots)
    }

    fn can_list(&self, ty: TypeId) -> bool {
        let entry = self.entries.get(ty);
        let fits = |summary: &Summary| summary.slot_count() <= MAX_SLOTS;
        let fields_fit = |fields: &Vec<TypeId>| match entry.shape {
            Shape::Ref(_) => fits(&self.entries.in_cell(fields)),
            _ => fits(&self.entries.side_by_side(fields)),
        };
        fits(&entry.summary) && field_lists(&entry.shape).iter().all(fields_fit)
    }

    fn spell_out(&self, ty: TypeId, entry: &Entry) -> Layout {
        let lists = field_lists(&entry.shape);
        let repr = match entry.shape {
            _ if !entry.summary.inhabited => Repr::Uninhabited,
            Shape::Str | Shape::List(_) => Repr::Sequence,
            Shape::Function { .. } => Repr::Function,
            Shape::Record(_) | Shape::Tuple(_) => Repr::Record(self.slots_of(&lists[0]).0),
            Shape::Box(_) | Shape::Ref(_) => Repr::Pointer(self.cell(&lists[0], COUNT_SIZE)),
            Shape::Tagged(_) if entry.boxed.is_some() => Repr::Boxed(self.boxed_union(&lists)),
            Shape::Tagged(_) => Repr::Inline(self.inline_union(&lists)),
            _ => Repr::Scalar,
        };
        let (_, slots) = self.slots_of(&[ty]);
        Layout {
            size: entry.summary.size() as u32,
            align: entry.summary.align() as u32,
            offsets: cells::offsets(&slots, 0),
            slots,
            counted: entry.summary.counted,
            inhabited: entry.summary.inhabited,
            repr,
        }
    }

    fn inline_union(&self, lists: &[Vec<TypeId>]) -> InlineUnion {
        let payloads = self.payloads(lists);
        let possible: Vec<usize> = (0..lists.len()).filter(|&it| payloads[it].inhabited).collect();
        let encoding =
            Encoding::choose(&possible.iter().map(|&it| payloads[it]).collect::<Vec<_>>());
        let mut variants = vec![None; lists.len()];
        for (index, variant) in possible.into_iter().enumerate() {
            let (fields, slots) = self.slots_of(&lists[variant]);
            let (tag, places) = encoding.variant(index, &slots);
            variants[variant] = Some(InlineVariant { tag, fields, places });
        }
        InlineUnion { tag: encoding.tag(), variants }
    }

    fn boxed_union(&self, lists: &[Vec<TypeId>]) -> BoxedUnion {
        let (words, header_tag_size) = cells::words(&self.payloads(lists));
        let variants = words.into_iter().zip(lists).map(|(word, fields)| match word {
            Word::Absent => BoxedVariant::Absent,
            Word::Immediate(word) => BoxedVariant::Immediate(word),
            Word::Cell { pointer_tag, header_tag, header } => {
                BoxedVariant::Cell { pointer_tag, header_tag, cell: self.cell(fields, header) }
            }
        });
        BoxedUnion { variants: variants.collect(), header_tag_size }
    }

    fn payloads(&self, lists: &[Vec<TypeId>]) -> Vec<Summary> {
        lists.iter().map(|fields| self.entries.side_by_side(fields)).collect()
    }
}
