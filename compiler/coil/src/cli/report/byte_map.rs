//! What each byte of a value, a variant or a cell is for.

use coil::layout::{COUNT_SIZE, Cell, InlineVariant, Layout, Layouts, Repr, TagValues};
use coil::types::{Shape, TypeId, Types};
use rustc_hash::FxHashMap;

use super::model::{Role, Span};
use super::parts::{self, Typed, join_path};
use super::printer::Printer;

/// Anything with more slots than this gets no map.
const MAX_MAPPED_SLOTS: usize = 8192;
/// Records are opened this many levels deep.
const MAX_DEPTH: usize = 32;
/// A union with more slots than this is not searched for pointers, and no search takes more steps.
const MAX_POINTER_SEARCH: usize = 32;
/// The most bytes in a bit pattern.
const MAX_PATTERN: usize = 64;

pub(super) struct Mapper<'a> {
    pub(super) types: &'a mut Types,
    pub(super) layouts: &'a Layouts,
    pub(super) printer: Printer<'a>,
    /// What each slot of a type may point to. Every cell of a wide union may hold that union again.
    pub(super) targets: FxHashMap<(TypeId, usize), Vec<String>>,
}

impl Mapper<'_> {
    /// A value that stands alone.
    pub(super) fn value(&mut self, ty: Typed, layout: &Layout) -> Option<Vec<Span>> {
        let mut spans = self.slots(&[(String::new(), ty)], layout.slots.len())?;
        spans.iter_mut().zip(&layout.offsets).for_each(|(span, &offset)| span.offset = offset);
        Some(tidy(spans, layout.size, Role::Padding))
    }

    /// One variant of an inline union whose tag is the slot `tag`.
    pub(super) fn variant(
        &mut self,
        fields: &[(String, Typed)],
        variant: &InlineVariant,
        union: &Layout,
        tag: Option<usize>,
    ) -> Option<Vec<Span>> {
        let mut spans = self.slots(fields, variant.places.len())?;
        for (span, place) in spans.iter_mut().zip(&variant.places) {
            span.offset = union.offsets[place.slot] + u32::from(place.shift / 8);
            if Some(place.slot) == tag {
                span.size = union.slots[place.slot].size.into();
                span.tag_bias = Some(place.bias);
            }
        }
        if let Some(tag) = tag.filter(|_| spans.iter().all(|span| span.tag_bias.is_none())) {
            spans.push(Span::new(union.offsets[tag], union.slots[tag].size.into(), Role::Tag));
        }
        Some(tidy(spans, union.size, Role::Unused))
    }

    pub(super) fn cell(
        &mut self,
        fields: &[(String, Typed)],
        cell: &Cell,
        tag_size: u8,
    ) -> Option<Vec<Span>> {
        let mut spans = self.slots(fields, cell.slots.len())?;
        spans.iter_mut().zip(&cell.offsets).for_each(|(span, &offset)| span.offset = offset);
        spans.push(Span::new(0, COUNT_SIZE, Role::Count));
        spans.extend((tag_size > 0).then(|| Span::new(COUNT_SIZE, tag_size.into(), Role::Tag)));
        Some(tidy(spans, cell.size, Role::Padding))
    }

    /// A span for each of the `count` slots of some fields, in order, with no offset yet.
    fn slots(&mut self, fields: &[(String, Typed)], count: usize) -> Option<Vec<Span>> {
        if count > MAX_MAPPED_SLOTS {
            return None;
        }
        let mut spans = Vec::with_capacity(count);
        let mut pending: Vec<_> =
            fields.iter().rev().map(|(path, ty)| (path.clone(), *ty, 0)).collect();
        while let Some((path, ty, depth)) = pending.pop() {
            if self.layouts.summary(ty.stored).slot_count() == 0 {
                continue;
            }
            let is_record =
                matches!(self.types.shape(ty.stored), Shape::Record(_) | Shape::Tuple(_));
            if is_record && depth < MAX_DEPTH {
                let fields = parts::groups(self.types, ty).remove(0).fields.into_iter().rev();
                pending.extend(fields.map(|(label, ty)| (join_path(&path, &label), ty, depth + 1)));
            } else {
                spans.extend(self.leaf(&path, ty));
            }
        }
        Some(spans)
    }

    fn leaf(&mut self, path: &str, ty: Typed) -> Vec<Span> {
        let Some(layout) = self.layouts.try_get(ty.stored) else { return Vec::new() };
        let name = self.printer.brief(self.types, ty.source);
        let searched = layout.counted && layout.slots.len() <= MAX_POINTER_SEARCH;
        let span = |(index, slot): (usize, &coil::layout::Slot)| Span {
            field: path.to_owned(),
            ty: name.clone(),
            points_to: if searched && slot.size == 8 {
                self.targets(ty.stored, index)
            } else {
                Vec::new()
            },
            ..Span::new(0, slot.size.into(), role(layout, index))
        };
        layout.slots.iter().enumerate().map(span).collect()
    }

    /// The fingerprints of the types whose cells a slot may point to.
    fn targets(&mut self, ty: TypeId, slot: usize) -> Vec<String> {
        if !self.targets.contains_key(&(ty, slot)) {
            self.targets.insert((ty, slot), self.search_targets(ty, slot));
        }
        self.targets[&(ty, slot)].clone()
    }

    fn search_targets(&self, ty: TypeId, slot: usize) -> Vec<String> {
        let mut found = Vec::new();
        let mut pending = vec![(ty, slot)];
        for _ in 0..MAX_POINTER_SEARCH {
            let Some((ty, slot)) = pending.pop() else { break };
            let (Some(layout), shape) = (self.layouts.try_get(ty), self.types.shape(ty)) else {
                continue;
            };
            let mut enter = |fields: &[TypeId], ranges: &[std::ops::Range<usize>], slot: usize| {
                let index = ranges.partition_point(|range| range.end <= slot);
                if self.layouts.summary(fields[index]).is_counted() {
                    pending.push((fields[index], slot - ranges[index].start));
                }
            };
            match (&layout.repr, shape) {
                (Repr::Pointer(_) | Repr::Boxed(_), _) => {
                    found.push(self.types.fingerprint(ty).to_string())
                }
                (Repr::Record(ranges), _) => {
                    enter(&shape.children().collect::<Vec<_>>(), ranges, slot)
                }
                (Repr::Inline(union), Shape::Tagged(variants)) => {
                    for (variant, declared) in union.variants.iter().zip(variants) {
                        let Some(variant) = variant else { continue };
                        if let Some(inner) = variant.places.iter().position(|it| it.slot == slot) {
                            enter(&declared.payload, &variant.fields, inner);
                        }
                    }
                }
                _ => {}
            }
        }
        found.sort();
        found.dedup();
        found
    }
}

/// The first bytes of a variant: hex where they are fixed, `xx` for data and `..` for unused.
pub(super) fn pattern(spans: &[Span], tag: TagValues) -> String {
    let byte = |span: &Span, index: u32| match (span.role, tag) {
        (Role::Unused, _) => "..".to_owned(),
        (Role::Tag, TagValues::Range { first, .. }) if span.field.is_empty() => {
            format!("{:02x}", first.to_le_bytes()[index as usize])
        }
        _ => "xx".to_owned(),
    };
    let mut bytes =
        spans.iter().flat_map(|span| (0..span.size).map(move |index| byte(span, index)));
    let mut shown: Vec<String> = bytes.by_ref().take(MAX_PATTERN).collect();
    shown.extend(bytes.next().map(|_| "…".to_owned()));
    shown.join(" ")
}

fn role(layout: &Layout, slot: usize) -> Role {
    match &layout.repr {
        Repr::Sequence => [Role::Buffer, Role::Start, Role::Length][slot],
        Repr::Function | Repr::Pointer(_) | Repr::Boxed(_) => Role::Pointer,
        Repr::Inline(_) if layout.slots.len() == 1 && layout.counted => Role::Pointer,
        Repr::Inline(_) if layout.slots.len() == 1 => Role::Data,
        Repr::Inline(union) if union.tag == Some(slot) => Role::Tag,
        Repr::Inline(_) => Role::Payload,
        _ => Role::Data,
    }
}

/// Sorts spans by offset, joins neighbours with one purpose, and marks the gaps.
fn tidy(mut spans: Vec<Span>, size: u32, gap: Role) -> Vec<Span> {
    spans.sort_by_key(|span| span.offset);
    let mut tidied: Vec<Span> = Vec::with_capacity(spans.len());
    let mut end = 0;
    for span in spans {
        if end < span.offset {
            tidied.push(Span::new(end, span.offset - end, gap));
        }
        end = span.offset + span.size;
        match tidied.last_mut() {
            Some(last)
                if (last.role, &last.field, last.tag_bias, &last.points_to)
                    == (span.role, &span.field, span.tag_bias, &span.points_to) =>
            {
                last.size += span.size;
            }
            _ => tidied.push(span),
        }
    }
    tidied.extend((end < size).then(|| Span::new(end, size - end, gap)));
    tidied
}
