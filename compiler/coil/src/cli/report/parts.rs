//! Walking a representation while remembering what the source called each part of it.

use std::collections::VecDeque;
use std::mem::discriminant;

use coil::layout::Layouts;
use coil::types::{Shape, Table, TypeId, Types};
use rustc_hash::{FxHashMap, FxHashSet};

/// A representation, and the type of the source that is stored so; failing that, itself again.
#[derive(Clone, Copy)]
pub(super) struct Typed {
    pub(super) source: TypeId,
    pub(super) stored: TypeId,
}

/// A variant of a union, or the one list of fields of another type.
pub(super) struct Group {
    pub(super) name: String,
    pub(super) fields: Vec<(String, Typed)>,
}

/// Every part that a value can hold or point to, each once, nearest first. Parts without counts
/// hold no cells, and are left out after the first `plain` parts.
pub(super) fn reachable(
    types: &mut Types,
    layouts: &Layouts,
    root: Typed,
    plain: usize,
) -> Vec<Typed> {
    let mut found = Vec::new();
    let mut pending = VecDeque::from([root]);
    let mut seen = FxHashSet::from_iter([root.stored]);
    while let Some(part) = pending.pop_front() {
        found.push(part);
        for (_, field) in possible(types, layouts, part).into_iter().flat_map(|group| group.fields)
        {
            let wanted = seen.len() < plain || layouts.summary(field.stored).is_counted();
            if wanted && seen.insert(field.stored) {
                pending.push_back(field);
            }
        }
    }
    found
}

/// The groups that can occur in a value.
pub(super) fn possible(types: &mut Types, layouts: &Layouts, parent: Typed) -> Vec<Group> {
    let is_ref = matches!(types.shape(parent.stored), Shape::Ref(_));
    let has_values = |(_, field): &(String, Typed)| layouts.summary(field.stored).is_inhabited();
    let mut groups = groups(types, parent);
    groups.retain(|group| is_ref || group.fields.iter().all(has_values));
    groups
}

/// The fields of a type by variant, in the order of its layout.
pub(super) fn groups(types: &mut Types, parent: Typed) -> Vec<Group> {
    let mut sources = sources(types, parent).into_iter();
    let mut group = |name: &str, fields: &mut dyn Iterator<Item = (String, TypeId)>| {
        let typed =
            |(label, stored)| (label, Typed { source: sources.next().unwrap_or(stored), stored });
        Group { name: name.to_owned(), fields: fields.map(typed).collect() }
    };
    let numbered = |items: &[TypeId]| (0..).map(|it: usize| it.to_string()).zip(items.to_vec());
    match types.shape(parent.stored) {
        Shape::Tagged(variants) => {
            variants.iter().map(|it| group(&it.name, &mut numbered(&it.payload))).collect()
        }
        shape @ (Shape::Record(fields) | Shape::Ref(fields)) => {
            let name = if matches!(shape, Shape::Ref(_)) { "Ref" } else { "" };
            vec![group(name, &mut fields.iter().map(|it| (it.name.to_string(), it.ty)))]
        }
        Shape::Tuple(items) => vec![group("", &mut numbered(items))],
        Shape::Box(content) => vec![group("Box", &mut numbered(&[*content]))],
        Shape::List(item) => vec![group("List", &mut numbered(&[*item]))],
        _ => Vec::new(),
    }
}

/// The source type of each child of a representation.
fn sources(types: &mut Types, Typed { mut source, stored }: Typed) -> Vec<TypeId> {
    while let Shape::Nominal { repr, .. } = types.shape(source) {
        source = *repr;
    }
    let guesses: Vec<Option<TypeId>> = match (types.shape(source), types.shape(stored)) {
        (Shape::Union(members), Shape::Tagged(variants)) => {
            let named: FxHashMap<_, _> =
                types.member_names(members).into_iter().zip(members).collect();
            let with_payload = variants.iter().filter(|variant| !variant.payload.is_empty());
            with_payload.map(|variant| named.get(&variant.name).map(|&&member| member)).collect()
        }
        (Shape::Table(table), Shape::Ref(fields)) => {
            let (table, fields) = (table.clone(), fields.clone());
            fields.iter().map(|field| table_field(types, &table, &field.name)).collect()
        }
        (source, stored) if discriminant(source) == discriminant(stored) => {
            source.children().map(Some).collect()
        }
        _ => Vec::new(),
    };
    let children = types.shape(stored).children();
    let confirm = |(child, guess): (TypeId, Option<TypeId>)| {
        guess.filter(|&guess| types.representation(guess) == child).unwrap_or(child)
    };
    children.zip(guesses).map(confirm).collect()
}

/// What a field of a table's cell holds; see [`Types::representation`].
fn table_field(types: &mut Types, table: &Table<TypeId>, name: &str) -> Option<TypeId> {
    let item = match name {
        "[metatable]" => return table.metatable,
        "[items]" => table.indexer?.access.either()?,
        "[entries]" => {
            let indexer = table.indexer?;
            types.intern(Shape::Tuple(vec![indexer.key, indexer.access.either()?]))
        }
        _ => return table.property(name)?.access.either(),
    };
    Some(types.intern(Shape::List(item)))
}

/// `a.b`, with the middle of a very long path left out.
pub(super) fn join_path(path: &str, label: &str) -> String {
    const KEPT: usize = 24;
    let joined = if path.is_empty() || label.is_empty() {
        [path, label].concat()
    } else {
        [path, label].join(".")
    };
    if joined.len() <= 3 * KEPT || path.is_empty() {
        return joined;
    }
    let (head, tail) =
        (joined.floor_char_boundary(KEPT), joined.ceil_char_boundary(joined.len() - KEPT));
    format!("{}…{}", &joined[..head], &joined[tail..])
}
