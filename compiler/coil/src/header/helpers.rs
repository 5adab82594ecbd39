//! The inline functions that make and read the values of one type.
//!
//! Both targets are little-endian, so every slot of a field is a run of bytes in the value or in
//! its cell, and the functions just copy those. A C compiler turns the copies into plain moves.

use std::ops::Range;

use coil_layout::{
    BoxedUnion, BoxedVariant, COUNT_SIZE, Cell, InlineUnion, Layout, POINTER_FLOOR,
    POINTER_TAG_MASK, Repr, TagValues,
};
use coil_types::{Shape, TypeId};

use super::Header;
use super::names::{Identifiers, fields, join};

/// A record, a cell or one variant of a union.
struct Group<'a> {
    /// The variant's name, or empty.
    variant: &'a str,
    fields: Vec<(String, TypeId)>,
    /// Which of the `homes` belong to each field.
    ranges: &'a [Range<usize>],
    homes: Vec<Home>,
    /// Whether the homes are in a cell rather than in the value.
    in_cell: bool,
    /// What the constructor does before it copies the fields in.
    setup: Vec<String>,
    /// The condition on which `value` is of this variant.
    test: Option<String>,
}

/// Where one slot of a field is kept.
#[derive(Clone, Copy)]
struct Home {
    offset: u32,
    /// If the slot doubles as a union's tag: the size of the tag, and the bias.
    in_tag: Option<(u8, u64)>,
}

impl<'a> Header<'a> {
    pub(super) fn helpers(&mut self, ty: TypeId) {
        let (layout, shape) = (self.layouts.get(ty), self.types.shape(ty));
        let name = self.names.of(ty).to_owned();
        self.text += &format!("\n/* {name} */\n");
        self.counting(ty, &name);
        let mut lists = fields(shape);
        let groups = match &layout.repr {
            Repr::Sequence => return self.sequence(shape, &name),
            Repr::Record(ranges) => {
                vec![Group::new(lists.remove(0), ranges, plain(&layout.offsets))]
            }
            Repr::Pointer(cell) => vec![Group::in_cell(lists.remove(0), cell, 0)],
            Repr::Inline(union) => inline_groups(union, layout, lists),
            Repr::Boxed(union) => boxed_groups(union, lists),
            _ => return,
        };
        let tests: Vec<_> = groups.iter().map(|group| self.test(&name, group)).collect();
        if matches!(shape, Shape::Tagged(_)) {
            self.tag(&name, &groups, &tests);
        }
        for (group, test) in groups.iter().zip(&tests) {
            self.constructor(&name, group);
            self.accessors(&name, group, test.as_deref());
        }
    }

    /// Every type has these, so that its users need not change when it gains a pointer.
    fn counting(&mut self, ty: TypeId, name: &str) {
        let (id, counted) = (self.types.fingerprint(ty), self.layouts.get(ty).counted);
        let call = |verb: &str| {
            if counted { format!("coil_{verb}_{id}(&value);") } else { "(void)value;".into() }
        };
        self.method(name, name, &["retain"], &[call("retain"), "return value;".into()]);
        self.method("void", name, &["release"], &[call("release")]);
    }

    fn sequence(&mut self, shape: &Shape<TypeId>, name: &str) {
        let item = match *shape {
            Shape::List(item) => self.takes_room(item).then(|| self.names.of(item).to_owned()),
            _ => Some("char".to_owned()),
        };
        let (mut params, mut source) =
            (vec!["size_t length".to_owned()], "\"\", length, 0".to_owned());
        if let Some(item) = &item {
            params.insert(0, format!("const {item} *items"));
            source = format!("items, length, sizeof({item})");
            let body = format!("return (const {item} *)coil_items(&value, sizeof({item}));");
            self.method(&format!("const {item} *"), name, &["items"], &[body]);
        }
        self.method("size_t", name, &["length"], &["return coil_peek(&value, 12, 4);".into()]);
        let body = [
            format!("{name} value;"),
            format!("coil_view_new(&value, {source});"),
            "return value;".into(),
        ];
        let new = self.names.identifiers.fresh(&join(&[name, "new"]));
        self.function(name, &new, &params, &body);
    }

    fn test(&mut self, name: &str, group: &Group<'_>) -> Option<String> {
        let body = match group.test.as_deref()? {
            "true" => vec!["(void)value;".to_owned(), "return true;".to_owned()],
            test => vec![format!("return {test};")],
        };
        Some(self.method("bool", name, &["is", group.variant], &body))
    }

    /// An enum of the variants, for `switch`.
    fn tag(&mut self, name: &str, groups: &[Group<'_>], tests: &[Option<String>]) {
        let mut fresh = |words: &[&str]| self.names.identifiers.fresh(&join(words));
        let kind = fresh(&[name, "tag_t"]);
        let cases: Vec<String> =
            groups.iter().map(|it| fresh(&[name, "TAG", it.variant])).collect();
        self.text += &format!("\ntypedef enum {{\n    {}\n}} {kind};\n", cases.join(",\n    "));
        let (last, others) = cases.split_last().expect("a union that takes room has a variant");
        let tested = others.iter().zip(tests.iter().flatten());
        let mut body: Vec<_> =
            tested.map(|(case, test)| format!("if ({test}(value)) return {case};")).collect();
        body.extend(others.is_empty().then(|| "(void)value;".to_owned()));
        body.push(format!("return {last};"));
        self.method(&kind, name, &["tag"], &body);
    }

    fn constructor(&mut self, name: &str, group: &Group<'_>) {
        let (mut locals, mut params) = (Identifiers::default(), Vec::new());
        let mut body = vec![format!("{name} value = {{{{0}}}};")];
        body.extend(group.setup.iter().cloned());
        let base = if group.in_cell { "coil_cell(&value)" } else { "&value" };
        for (label, ty, homes) in group.stored_fields() {
            // It must not hide a type, which a library with the prefix `field` may have.
            let local = std::iter::repeat_with(|| locals.fresh(&format!("field_{label}")))
                .find(|local| !self.names.identifiers.is_taken(local))
                .expect("the names never run out");
            params.push(format!("{} {local}", self.names.of(ty)));
            body.extend(runs(self.layouts.get(ty), homes).map(|(Home { offset, in_tag }, inner, size)| {
                match in_tag {
                    None => format!("coil_copy({base}, {offset}, &{local}, {inner}, {size});"),
                    Some((tag_size, bias)) => format!(
                        "coil_poke({base}, {offset}, {tag_size}, coil_peek(&{local}, {inner}, {size}) + {bias});"
                    ),
                }
            }));
        }
        body.push("return value;".to_owned());
        let verb = if group.test.is_some() { group.variant } else { "new" };
        let function = self.names.identifiers.fresh(&join(&[name, verb]));
        self.function(name, &function, &params, &body);
    }

    fn accessors(&mut self, name: &str, group: &Group<'_>, test: Option<&str>) {
        let base = if group.in_cell { "coil_cell(&value)" } else { "&value" };
        for (label, ty, homes) in group.stored_fields() {
            let (result, layout) = (self.names.of(ty).to_owned(), self.layouts.get(ty));
            let zero = if layout.repr == Repr::Scalar { "" } else { " = {{0}}" };
            let mut body = vec![format!("{result} field{zero};")];
            body.extend(test.map(|test| format!("assert({test}(value));")));
            body.extend(runs(layout, homes).map(|(Home { offset, in_tag }, inner, size)| match in_tag {
                None => format!("coil_copy(&field, {inner}, {base}, {offset}, {size});"),
                Some((tag_size, bias)) => format!(
                    "coil_poke(&field, {inner}, {size}, coil_peek({base}, {offset}, {tag_size}) - {bias});"
                ),
            }));
            body.push("return field;".to_owned());
            self.method(&result, name, &["get", group.variant, label], &body);
        }
    }

    /// Writes a function of one `value` of the type `name`, and gives its name.
    fn method(&mut self, result: &str, name: &str, words: &[&str], body: &[String]) -> String {
        let function = self.names.identifiers.fresh(&join(&[name, &join(words)]));
        self.function(result, &function, &[format!("{name} value")], body);
        function
    }
}

type Fields<'a> = (&'a str, Vec<(String, TypeId)>);

impl<'a> Group<'a> {
    fn new((variant, fields): Fields<'a>, ranges: &'a [Range<usize>], homes: Vec<Home>) -> Self {
        Self { variant, fields, ranges, homes, in_cell: false, setup: Vec::new(), test: None }
    }

    fn in_cell(fields: Fields<'a>, cell: &'a Cell, pointer_tag: u8) -> Self {
        let setup = vec![format!("coil_cell_new(&value, {}, {pointer_tag});", cell.size)];
        Self { in_cell: true, setup, ..Self::new(fields, &cell.fields, plain(&cell.offsets)) }
    }

    /// The fields that take room.
    fn stored_fields(&self) -> impl Iterator<Item = (&str, TypeId, &[Home])> {
        let fields = self.fields.iter().zip(self.ranges).filter(|(_, range)| !range.is_empty());
        fields.map(|((label, ty), range)| (label.as_str(), *ty, &self.homes[range.clone()]))
    }
}

fn plain(offsets: &[u32]) -> Vec<Home> {
    offsets.iter().map(|&offset| Home { offset, in_tag: None }).collect()
}

/// The copies that move a field: a home, the offset in the field itself, and a size.
fn runs(field: &Layout, homes: &[Home]) -> impl Iterator<Item = (Home, u32, u32)> {
    let mut runs: Vec<(Home, u32, u32)> = Vec::new();
    for ((&home, &inner), slot) in homes.iter().zip(&field.offsets).zip(&field.slots) {
        let home = Home { in_tag: home.in_tag.filter(|&tag| tag != (slot.size, 0)), ..home };
        match runs.last_mut() {
            Some((last, from, size))
                if last.in_tag.or(home.in_tag).is_none()
                    && (last.offset + *size, *from + *size) == (home.offset, inner) =>
            {
                *size += u32::from(slot.size);
            }
            _ => runs.push((home, inner, slot.size.into())),
        }
    }
    runs.into_iter()
}

fn inline_groups<'a>(
    union: &'a InlineUnion,
    layout: &Layout,
    lists: Vec<Fields<'a>>,
) -> Vec<Group<'a>> {
    let (offset, size) =
        union.tag.map_or((0, 0), |tag| (layout.offsets[tag], layout.slots[tag].size));
    let tag = format!("coil_peek(&value, {offset}, {size})");
    let within = |values: TagValues| match values {
        TagValues::Range { first, last } if first == last => Some(format!("{tag} == {first}")),
        TagValues::Range { first, last } => Some(format!("{tag} - {first} <= {}", last - first)),
        TagValues::Rest => None,
    };
    let none_of_the_others = || {
        let others = union.variants.iter().flatten().filter_map(|it| within(it.tag));
        let others = others.collect::<Vec<_>>().join(" || ");
        if others.is_empty() { "true".to_owned() } else { format!("!({others})") }
    };
    let mut groups = Vec::new();
    for (fields, variant) in lists.into_iter().zip(&union.variants) {
        let Some(variant) = variant else { continue };
        let homes = variant.places.iter().map(|place| Home {
            offset: layout.offsets[place.slot] + u32::from(place.shift / 8),
            in_tag: (Some(place.slot) == union.tag).then_some((size, place.bias)),
        });
        let mut group = Group::new(fields, &variant.fields, homes.collect());
        group.test = Some(within(variant.tag).unwrap_or_else(none_of_the_others));
        if let TagValues::Range { first, .. } = variant.tag
            && group.homes.iter().all(|home| home.in_tag.is_none())
        {
            group.setup.push(format!("coil_poke(&value, {offset}, {size}, {first});"));
        }
        groups.push(group);
    }
    groups
}

fn boxed_groups<'a>(union: &'a BoxedUnion, lists: Vec<Fields<'a>>) -> Vec<Group<'a>> {
    let group = |(fields, variant): (Fields<'a>, &'a BoxedVariant)| match variant {
        BoxedVariant::Absent => None,
        BoxedVariant::Immediate(word) => Some(Group {
            setup: vec![format!("value.bits[0] = {word};")],
            test: Some(format!("value.bits[0] == {word}")),
            ..Group::new(fields, &[], Vec::new())
        }),
        BoxedVariant::Cell { pointer_tag, header_tag, cell } => {
            let mut group = Group::in_cell(fields, cell, *pointer_tag);
            let mut test = format!(
                "value.bits[0] >= {POINTER_FLOOR} && (value.bits[0] & {POINTER_TAG_MASK}) == {pointer_tag}"
            );
            if let Some(tag) = header_tag {
                let place = format!("coil_cell(&value), {COUNT_SIZE}, {}", union.header_tag_size);
                group.setup.push(format!("coil_poke({place}, {tag});"));
                test += &format!(" && coil_peek({place}) == {tag}");
            }
            Some(Group { test: Some(test), ..group })
        }
    };
    lists.into_iter().zip(&union.variants).filter_map(group).collect()
}
