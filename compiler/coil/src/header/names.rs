//! C names for types and functions. Nothing from the source reaches the header but through
//! [`Identifiers`], so no name can be read as code, and no two collide.

use std::collections::VecDeque;

use coil_ir::Program;
use coil_layout::Layouts;
use coil_types::{Shape, TypeId, Types};
use rustc_hash::{FxHashMap, FxHashSet};

/// Made-up names are cut to this length, or they would grow with the depth of a type.
const MAX_DERIVED: usize = 64;

/// Every name has a prefix and an underscore, so only such names can clash: the keywords of C and
/// C++, and what the headers that ours includes declare, apart from the families of `stdint.h`.
const RESERVED: &str = "and_eq not_eq or_eq xor_eq co_await co_return co_yield const_cast \
    dynamic_cast reinterpret_cast static_cast static_assert thread_local typeof_unqual \
    contract_assert char8_t char16_t char32_t wchar_t size_t ptrdiff_t max_align_t nullptr_t \
    locale_t assert_perror explicit_bzero memset_explicit sigabbrev_np sigdescr_np strcasecmp_l \
    strncasecmp_l strcoll_l strerror_l strerror_r strerrordesc_np strerrorname_np strtok_r strxfrm_l";

/// What a library's names start with, given what it is called.
pub(super) fn prefix(stem: &str) -> String {
    let name = sanitize(stem);
    let is_ours = name.split('_').next().is_some_and(|word| word.eq_ignore_ascii_case("coil"));
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) && !is_ours {
        name
    } else {
        format!("lib{name}")
    }
}

/// Hands out C identifiers that differ from each other.
#[derive(Default)]
pub(super) struct Identifiers {
    /// For each, how many more have been wished for.
    taken: FxHashMap<String, usize>,
}

impl Identifiers {
    /// With the names that C and C++ have for themselves taken.
    fn beside_c() -> Self {
        let mut names: Vec<String> = RESERVED.split(' ').map(String::from).collect();
        let sized =
            ["", "_least", "_fast"].map(|kind| [8, 16, 32, 64].map(|bits| format!("{kind}{bits}")));
        let sizes = sized.iter().flatten().map(String::as_str).chain(["ptr", "max"]);
        let integers = sizes.flat_map(|size| [format!("int{size}"), format!("uint{size}")]);
        for ty in
            integers.chain(["size", "ptrdiff", "wchar", "wint", "sig_atomic"].map(String::from))
        {
            names.push(format!("{ty}_t"));
            names.extend(
                ["MIN", "MAX", "WIDTH", "C"].map(|end| format!("{}_{end}", ty.to_uppercase())),
            );
        }
        Self { taken: names.into_iter().map(|name| (name, 0)).collect() }
    }

    pub(super) fn is_taken(&self, name: &str) -> bool {
        self.taken.contains_key(name)
    }

    pub(super) fn fresh(&mut self, wish: &str) -> String {
        let wish = sanitize(wish);
        let mut name = wish.clone();
        while self.is_taken(&name) {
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
    /// The function of each export, in their order.
    pub(super) exports: Vec<String>,
    of: FxHashMap<TypeId, String>,
    structs: Vec<TypeId>,
    aliases: Vec<(String, TypeId)>,
}

impl Names {
    /// A type has the first name that the source gives it, or else one after where it is first used.
    pub(super) fn new(program: &Program, types: &Types, layouts: &Layouts, prefix: &str) -> Self {
        let mut identifiers = Identifiers::beside_c();
        let exports: Vec<_> =
            program.exports.iter().map(|it| identifiers.fresh(&it.name)).collect();
        let mut pending = VecDeque::new();
        for (name, export) in exports.iter().zip(&program.exports) {
            let function = &program.functions[export.function];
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
            exports,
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
