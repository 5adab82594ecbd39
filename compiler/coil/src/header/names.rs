//! C names for types and functions. Nothing from the source reaches the header but through
//! [`Identifiers`], so no name can be read as code, and no two collide.

use std::collections::VecDeque;

use coil_ir::Program;
use coil_layout::Layouts;
use coil_types::{Shape, TypeId, Types};
use rustc_hash::{FxHashMap, FxHashSet};

/// Made-up names are cut to this length, or they would grow with the depth of a type.
const MAX_DERIVED: usize = 64;

/// What a library's names start with, given what it is called.
pub(super) fn prefix(stem: &str) -> String {
    let name = sanitize(stem);
    let is_free =
        name.starts_with(|c: char| c.is_ascii_alphabetic()) && !name.eq_ignore_ascii_case("coil");
    if is_free { name } else { format!("lib{name}") }
}

/// Hands out C identifiers that differ from each other.
#[derive(Default)]
pub(super) struct Identifiers {
    /// For each, how many more have been wished for.
    taken: FxHashMap<String, usize>,
}

impl Identifiers {
    pub(super) fn fresh(&mut self, wish: &str) -> String {
        let wish = sanitize(wish);
        let mut name = wish.clone();
        while self.taken.contains_key(&name) {
            let again = self.taken.entry(wish.clone()).or_default();
            *again += 1;
            name = format!("{wish}_{}", *again + 1);
        }
        self.taken.insert(name.clone(), 0);
        name
    }
}

/// The C name of each type that takes room and that an export reaches.
pub(super) struct Names {
    pub(super) identifiers: Identifiers,
    of: FxHashMap<TypeId, String>,
    structs: Vec<TypeId>,
    aliases: Vec<(String, TypeId)>,
}

impl Names {
    /// A type has the first name that the source gives it, or else one after where it is first used.
    pub(super) fn new(program: &Program, types: &Types, layouts: &Layouts, prefix: &str) -> Self {
        let mut identifiers = Identifiers::default();
        let mut pending = VecDeque::new();
        for export in &program.exports {
            let (name, function) =
                (identifiers.fresh(&export.name), &program.functions[export.function]);
            let params = function.param_types().into_iter().enumerate();
            pending.extend(params.map(|(index, ty)| (ty, format!("{name}_arg{index}"))));
            pending.push_back((function.result, format!("{name}_result")));
        }
        let mut declared: FxHashMap<TypeId, VecDeque<String>> = FxHashMap::default();
        for (name, ty) in &program.type_names {
            declared
                .entry(*ty)
                .or_default()
                .push_back(identifiers.fresh(&format!("{prefix}_{name}")));
        }

        let mut names = Self {
            identifiers,
            of: FxHashMap::default(),
            structs: Vec::new(),
            aliases: Vec::new(),
        };
        let mut seen = FxHashSet::default();
        while let Some((ty, mut wish)) = pending.pop_front() {
            if layouts.summary(ty).size() == 0 || !seen.insert(ty) {
                continue;
            }
            let mut own = declared.remove(&ty).unwrap_or_default();
            let name = scalar(types.shape(ty)).unwrap_or_else(|| {
                names.structs.push(ty);
                wish.truncate(wish.floor_char_boundary(prefix.len() + MAX_DERIVED));
                let wish = builtin(types, ty).map_or(wish, |name| format!("{prefix}_{name}"));
                let is_text = *types.shape(ty) == Shape::Str;
                own.pop_front_if(|_| !is_text).unwrap_or_else(|| names.identifiers.fresh(&wish))
            });
            names.aliases.extend(own.into_iter().map(|alias| (alias, ty)));
            let stem = name.strip_suffix("_t").unwrap_or(&name);
            for (variant, fields) in fields(types.shape(ty)) {
                if matches!(types.shape(ty), Shape::Ref(_))
                    || fields.iter().all(|&(_, field)| layouts.summary(field).is_inhabited())
                {
                    let place = |label: &str| join(&[stem, variant, label, "t"]);
                    pending.extend(fields.into_iter().map(|(label, field)| (field, place(&label))));
                }
            }
            names.of.insert(ty, name);
        }
        names
    }

    pub(super) fn of(&self, ty: TypeId) -> &str {
        &self.of[&ty]
    }

    /// The types that are structs in C.
    pub(super) fn declared(&self) -> Vec<TypeId> {
        self.structs.clone()
    }

    /// The other names that the source has for those, and its names for scalars.
    pub(super) fn aliases(&self) -> Vec<(String, TypeId)> {
        self.aliases.clone()
    }
}

/// The named fields of each variant of a union, or those of another type under an empty name.
pub(super) fn fields(shape: &Shape<TypeId>) -> Vec<(&str, Vec<(String, TypeId)>)> {
    let numbered =
        |items: &[TypeId]| items.iter().enumerate().map(|(at, &ty)| (at.to_string(), ty)).collect();
    match shape {
        Shape::Tagged(variants) => {
            variants.iter().map(|it| (&*it.name, numbered(&it.payload))).collect()
        }
        Shape::Record(fields) | Shape::Ref(fields) => {
            vec![("", fields.iter().map(|it| (it.name.to_string(), it.ty)).collect())]
        }
        Shape::Tuple(items) => vec![("", numbered(items))],
        Shape::Box(content) => vec![("", vec![("value".to_owned(), *content)])],
        Shape::List(item) => vec![("", vec![("item".to_owned(), *item)])],
        _ => Vec::new(),
    }
}

/// The words that are not empty, with underscores between.
pub(super) fn join(words: &[&str]) -> String {
    words.iter().copied().filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

fn scalar(shape: &Shape<TypeId>) -> Option<String> {
    Some(match shape {
        Shape::Bool => "bool".to_owned(),
        Shape::F32 => "float".to_owned(),
        Shape::F64 => "double".to_owned(),
        Shape::Int(int) if int.bits() == 128 => format!("coil_{int:?}").to_lowercase(),
        Shape::Int(int) => format!("{}int{}_t", if int.is_signed() { "" } else { "u" }, int.bits()),
        _ => return None,
    })
}

/// `Str`, and lists of strings and scalars such as `List_I64`.
fn builtin(types: &Types, ty: TypeId) -> Option<String> {
    let simple = |shape: &Shape<TypeId>| match shape {
        Shape::Int(int) => Some(format!("{int:?}")),
        Shape::Bool | Shape::F32 | Shape::F64 | Shape::Str => Some(format!("{shape:?}")),
        _ => None,
    };
    match types.shape(ty) {
        Shape::List(item) => Some(format!("List_{}", simple(types.shape(*item))?)),
        shape => simple(shape),
    }
}

fn sanitize(text: &str) -> String {
    text.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}
