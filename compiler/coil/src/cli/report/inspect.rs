//! Gathers what a report says about one type.

use std::collections::VecDeque;

use coil::layout::{
    BoxReason, BoxedVariant, COUNT_SIZE, Layout, LayoutError, Layouts, Repr, TagValues,
};
use coil::types::{Shape, TypeId, Types};
use coil_layout::MAX_INLINE_ON_CYCLE;
use rustc_hash::{FxHashMap, FxHashSet};

use super::byte_map::{Mapper, pattern};
use super::model::{
    Cell, Declared, Encoding, Entry, InnerUnion, Kind, Role, Span, Values, Variant,
};
use super::parts::{self, Group, Typed, join_path};
use super::printer::{Names, Printer};
use super::syntax::Syntax;
use super::words::{at_most, clip, printable};

const MAX_DECLARED_NAMES: usize = 100;
const MAX_INNER_UNIONS: usize = 8;
const MAX_INNER_VARIANTS: usize = 8;
/// How many types are searched for inner unions, and for the cycle that a box breaks.
const MAX_SEARCH: usize = 256;

pub(super) struct Inspector<'a> {
    pub(super) layouts: Layouts,
    pub(super) syntax: Syntax,
    pub(super) declared: &'a Names,
    /// Whether types may be written with their declared names. JSON has none, so that equivalent
    /// types have equal entries.
    pub(super) use_names: bool,
}

impl Inspector<'_> {
    pub(super) fn entry(
        &mut self,
        types: &mut Types,
        name: &str,
        ty: TypeId,
    ) -> Result<Entry, LayoutError> {
        let root = Typed { source: ty, stored: types.representation(ty) };
        self.layouts.measure(types, root.stored)?;
        let (layouts, no_names) = (&self.layouts, Names::default());
        let mut printer =
            Printer::new(self.syntax, if self.use_names { self.declared } else { &no_names });
        if self.syntax == Syntax::Luau {
            name_dynamic_values(types, &mut printer);
        }
        let normal_form = printer.normal_form(types, ty, self.use_names.then_some(name));
        let mut parts = parts::reachable(types, layouts, root, MAX_SEARCH);
        if self.syntax == Syntax::Luau {
            parts.retain(|part| !is_foreign(types, *part));
        }
        let mut mapper = Mapper { types, layouts, printer, targets: Default::default() };

        let (summary, layout) = (layouts.summary(root.stored), layouts.try_get(root.stored));
        let cells: Vec<Cell> = parts.iter().flat_map(|&part| cells(&mut mapper, part)).collect();
        let owner = mapper.types.fingerprint(root.stored).to_string();
        let own_cells = cells.iter().take_while(|cell| cell.owner == owner);
        let padding = summary.size() - summary.bytes();
        let spare = summary.niches().filter(|niche| niche.spare() > 0).map(|niche| Values {
            offset: layout.map(|layout| layout.offsets[niche.slot as usize]),
            size: niche.size,
            first: niche.used,
            last: niche.end() - 1,
        });
        let names = self.declared.of(ty);
        Ok(Entry {
            name: name.to_owned(),
            fingerprint: mapper.types.fingerprint(ty).to_string(),
            size: summary.size(),
            align: summary.align(),
            padding,
            waste: padding + own_cells.map(|cell| cell.padding).max().unwrap_or(0),
            kind: kind(mapper.types, layouts, root.stored),
            declared_as: Declared {
                name: names.iter().take(MAX_DECLARED_NAMES).cloned().collect(),
                count: names.len(),
            },
            normal_form,
            unknowns: if self.syntax == Syntax::Luau {
                unknowns(mapper.types, ty)
            } else {
                Vec::new()
            },
            spare_values: spare.collect(),
            bytes: layout.and_then(|layout| mapper.value(root, layout)),
            variants: layout.map(|layout| variants(&mut mapper, root, layout)).unwrap_or_default(),
            inner_unions: inner_unions(&mapper, parts.get(1..).unwrap_or_default()),
            cells,
        })
    }
}

/// The source has no words for how `any` is stored.
fn name_dynamic_values(types: &mut Types, printer: &mut Printer<'_>) {
    let any = types.intern(Shape::Any);
    let dynamic = types.representation(any);
    printer.call(dynamic, "any");
    for part in types.shape(dynamic).children() {
        if matches!(types.shape(part), Shape::Ref(fields) if !fields.is_empty()) {
            printer.call(part, "a table in an any");
        }
    }
}

/// A Luau value that belongs to the host is a pointer, but its cell is not coil's to describe.
fn is_foreign(types: &Types, ty: Typed) -> bool {
    *types.shape(ty.stored) == Shape::Ref(Vec::new())
        && !matches!(types.shape(ty.source), Shape::Table(_))
}

fn kind(types: &Types, layouts: &Layouts, ty: TypeId) -> Kind {
    match types.shape(ty) {
        _ if !layouts.summary(ty).is_inhabited() => Kind::Uninhabited,
        Shape::Str | Shape::List(_) => Kind::Sequence,
        Shape::Function { .. } => Kind::Function,
        Shape::Record(_) | Shape::Tuple(_) => Kind::Record,
        Shape::Box(_) | Shape::Ref(_) => Kind::Pointer,
        Shape::Tagged(_) if layouts.box_reason(ty).is_some() => Kind::BoxedUnion,
        Shape::Tagged(_) => Kind::Union,
        _ => Kind::Scalar,
    }
}

/// The types that the front end knew only by name.
fn unknowns(types: &Types, root: TypeId) -> Vec<String> {
    let (mut pending, mut names) = (vec![root], Vec::new());
    let mut seen = FxHashSet::from_iter([root]);
    while let Some(ty) = pending.pop() {
        if let Shape::Opaque { name, .. } = types.shape(ty) {
            names.push(name.to_string());
        }
        pending.extend(types.shape(ty).children().filter(|&child| seen.insert(child)));
    }
    names.sort();
    names.dedup();
    names
}

/// How each variant is recognized; nothing for a type that is no union.
fn encodings(layout: &Layout) -> Vec<Encoding> {
    match &layout.repr {
        Repr::Inline(union) => {
            let encoding = |variant: Option<TagValues>| match (variant, union.tag) {
                (None, _) => Encoding::Absent,
                (_, None) => Encoding::Only,
                (Some(TagValues::Rest), _) => Encoding::OtherTags,
                (Some(TagValues::Range { first, last }), Some(slot)) => {
                    let (offset, size) = (Some(layout.offsets[slot]), layout.slots[slot].size);
                    Encoding::Tag { tag: Values { offset, size, first, last } }
                }
            };
            union.variants.iter().map(|it| encoding(it.as_ref().map(|it| it.tag))).collect()
        }
        Repr::Boxed(union) => {
            let encoding = |variant: &BoxedVariant| match *variant {
                BoxedVariant::Absent => Encoding::Absent,
                BoxedVariant::Immediate(word) => Encoding::Immediate { word },
                BoxedVariant::Cell { pointer_tag, header_tag, .. } => {
                    Encoding::Cell { pointer_tag, header_tag }
                }
            };
            union.variants.iter().map(encoding).collect()
        }
        _ => Vec::new(),
    }
}

fn variants(mapper: &mut Mapper<'_>, ty: Typed, layout: &Layout) -> Vec<Variant> {
    let groups = parts::groups(mapper.types, ty).into_iter().zip(encodings(layout));
    let variant = |(index, (group, encoding)): (usize, (Group, Encoding))| {
        let (bits, bytes) = match (&layout.repr, encoding) {
            (Repr::Inline(union), _) if let Some(variant) = &union.variants[index] => {
                let bytes = mapper.variant(&group.fields, variant, layout, union.tag);
                (pattern(bytes.as_deref().unwrap_or_default(), variant.tag), bytes)
            }
            (_, Encoding::Immediate { word }) => {
                let tag = TagValues::Range { first: word, last: word };
                (pattern(&[Span::new(0, 8, Role::Tag)], tag), Some(Vec::new()))
            }
            (_, Encoding::Cell { .. }) => {
                (pattern(&[Span::new(0, 8, Role::Pointer)], TagValues::Rest), Some(Vec::new()))
            }
            _ => (String::new(), Some(Vec::new())),
        };
        Variant { variant: group.name, encoding, bits, bytes }
    };
    groups.enumerate().map(variant).collect()
}

fn inner_unions(mapper: &Mapper<'_>, parts: &[Typed]) -> Vec<InnerUnion> {
    let describe = |part: &Typed| {
        let Shape::Tagged(variants) = mapper.types.shape(part.stored) else { return None };
        let encodings = encodings(mapper.layouts.try_get(part.stored)?);
        let tags = variants.iter().zip(encodings).map(|(variant, encoding)| {
            format!("{}: {}", printable(&variant.name), encoding.describe())
        });
        let ty = mapper.printer.brief(mapper.types, part.source);
        (tags.len() > 1)
            .then(|| InnerUnion { ty, tags: at_most(MAX_INNER_VARIANTS, tags).join(", ") })
    };
    parts.iter().take(MAX_SEARCH).filter_map(describe).take(MAX_INNER_UNIONS).collect()
}

fn cells(mapper: &mut Mapper<'_>, owner: Typed) -> Vec<Cell> {
    let layouts = mapper.layouts;
    let sizes = layouts.cell_sizes(owner.stored);
    if sizes.is_empty() {
        return Vec::new();
    }
    let groups = parts::groups(mapper.types, owner);
    let (ty, why) = (mapper.printer.brief(mapper.types, owner.source), why_boxed(mapper, owner));
    let repr = layouts.try_get(owner.stored).map(|layout| &layout.repr);
    let cell = |(index, size): (usize, u64)| {
        let Group { name, fields } = &groups[index];
        let (cell, tag_size) = match repr {
            Some(Repr::Pointer(cell)) => (Some(cell), 0),
            Some(Repr::Boxed(union))
                if let BoxedVariant::Cell { header_tag, cell, .. } = &union.variants[index] =>
            {
                (Some(cell), header_tag.map_or(0, |_| union.header_tag_size))
            }
            _ => (None, 0),
        };
        let data: u64 = fields.iter().map(|(_, field)| layouts.summary(field.stored).bytes()).sum();
        Cell {
            variant: name.clone(),
            size,
            padding: size - data - u64::from(COUNT_SIZE) - u64::from(tag_size),
            ty: ty.clone(),
            owner: mapper.types.fingerprint(owner.stored).to_string(),
            why: why.clone(),
            bytes: cell.and_then(|cell| mapper.cell(fields, cell, tag_size)),
        }
    };
    sizes.into_iter().map(cell).collect()
}

fn why_boxed(mapper: &mut Mapper<'_>, owner: Typed) -> String {
    let reason = mapper.layouts.box_reason(owner.stored);
    let mut by_way_of =
        || cycle(mapper, owner).map(|path| format!(", by way of {path}")).unwrap_or_default();
    match reason {
        Some(BoxReason::HoldsItself) => format!("it holds itself{}", by_way_of()),
        Some(BoxReason::BreaksCycle) => {
            format!(
                "it holds itself{}, and this box lets the other unions there stay in place",
                by_way_of()
            )
        }
        Some(BoxReason::TooLargeInPlace) => {
            format!(
                "it lies on a cycle and would take more than {MAX_INLINE_ON_CYCLE} bytes in place"
            )
        }
        Some(_) => "it lies on a cycle that is too long to search for a better place".to_owned(),
        None if matches!(mapper.types.shape(owner.stored), Shape::Box(_)) => {
            "it is a Box".to_owned()
        }
        None => "it is shared by reference".to_owned(),
    }
}

/// The shortest way from a boxed union back to itself that passes no other pointer.
fn cycle(mapper: &mut Mapper<'_>, owner: Typed) -> Option<String> {
    let mut paths = FxHashMap::from_iter([(owner.stored, Vec::new())]);
    let mut pending = VecDeque::from([owner]);
    while let Some(ty) = pending.pop_front().filter(|_| paths.len() <= MAX_SEARCH) {
        for group in parts::possible(mapper.types, mapper.layouts, ty) {
            for (label, field) in group.fields {
                let path = || [&paths[&ty.stored][..], &[join_path(&group.name, &label)]].concat();
                if field.stored == owner.stored {
                    return Some(clip(&printable(&path().join(" -> ")), 120));
                }
                let in_place = matches!(
                    kind(mapper.types, mapper.layouts, field.stored),
                    Kind::Record | Kind::Union
                );
                if in_place && !paths.contains_key(&field.stored) {
                    paths.insert(field.stored, path());
                    pending.push_back(field);
                }
            }
        }
    }
    None
}
