//! Random values of random types, sent through compiled code and back.
//!
//! A C program builds each value with the header's constructors. Compiled code hashes it, and takes
//! it apart and builds it again; C then reads every leaf of the copy, and of the same value as
//! static data. The header and the code generator share nothing but the layouts.

#[path = "../../compiler/layout/tests/layout/random.rs"]
mod random;

use coil::types::{Shape, TypeId};
use fastrand::Rng;

use self::random::{Graph, Laid};
use crate::support::{Folder, cc, check_each, join, on_target, run, seeds, targets};

const VALUES_PER_TYPE: usize = 4;

#[test]
fn random_values_survive_compiled_code() {
    check_each(seeds(4), |&seed| {
        let mut rng = Rng::with_seed(seed);
        let case = Case(Graph::random(&mut rng, 14, seed % 3 != 0).lay_out());
        let (library, program, count) = case.sources(&mut rng);
        let folder = Folder::new();
        folder.write("r.coil", library);
        folder.write("main.c", program);
        for &target in targets() {
            folder.coil(&["build", "r.coil", "--lib", "--target", &target.to_string()]).exits(0);
            let flags = [
                "-std=c11", "-Wall", "-Wextra", "-Werror", "main.c", "libr.a", "-lm", "-o", "main",
            ];
            run(cc(target).args(flags).current_dir(folder.path("")), "").exits(0);
            let ran = run(&mut on_target(target, folder.path("main")), "").exits(0);
            assert_eq!(ran.stdout, "ok\n".repeat(count));
        }
    });
}

enum Value {
    /// The bits of a scalar.
    Scalar(u128),
    Items(Vec<Value>),
    /// A variant's number, or 0, and the fields.
    Fields(usize, Vec<Value>),
}

/// Random types. The first is `U8`.
struct Case(Laid);

impl Case {
    /// The library in IR text, the C program, and how many values that checks.
    fn sources(&self, rng: &mut Rng) -> (String, String, usize) {
        let (mut library, mut checks) = ("coil-ir 1\n".to_owned(), Vec::new());
        let distinct =
            self.0.ids.iter().enumerate().filter(|&(index, &ty)| self.number(ty) == index);
        for (n, &ty) in distinct {
            library += &format!("type T{n} = {}\n{}", self.spell(ty), self.functions(ty));
            if !self.takes_room(ty) {
                continue;
            }
            library += &format!("export copy{n} export hash{n}\n");
            let values = (0..10 * VALUES_PER_TYPE).filter_map(|_| self.draw(ty, rng, &mut 40));
            for (k, value) in values.take(VALUES_PER_TYPE).enumerate() {
                library += &format!(
                    "const c{n}_{k}: T{n} = {}\nfn data{n}_{k}() -> T{n} {{ return @c{n}_{k} }} export data{n}_{k}\n",
                    self.data(ty, &value)
                );
                let (c_type, built) = (self.c_type(ty), self.build(ty, &value));
                checks.push(format!(
                    "assert(r_hash{n}({built}, 0) == {}u);\n\
                     {c_type} both[] = {{ r_copy{n}({built}), r_data{n}_{k}() }};\n\
                     for (int i = 0; i < 2; i++) {{\n(void)both;\n{}}}\nputs(\"ok\");",
                    hash(&value, 0),
                    self.assertions(ty, &value, "both[i]")
                ));
            }
        }
        let body: String = checks.iter().map(|check| format!("{{\n{check}\n}}\n")).collect();
        (
            library,
            format!("#include \"libr.h\"\n#include <stdio.h>\nint main(void) {{\n{body}}}\n"),
            checks.len(),
        )
    }

    /// A value of at most `fuel` nodes, if chance finds one.
    fn draw(&self, ty: TypeId, rng: &mut Rng, fuel: &mut u32) -> Option<Value> {
        *fuel = fuel.checked_sub(1)?;
        let whole = rng.i16(..);
        let bits = [rng.u128(..), rng.u128(..4), u128::MAX][rng.usize(..3)];
        Some(match self.shape(ty) {
            Shape::Bool => Value::Scalar(bits & 1),
            Shape::Int(int) => Value::Scalar(bits & u128::MAX >> (128 - int.bits())),
            Shape::F32 => Value::Scalar((f32::from(whole) / 8.0).to_bits().into()),
            Shape::F64 => Value::Scalar((f64::from(whole) / 8.0).to_bits().into()),
            Shape::Str => Value::Items(
                (0..rng.u8(..4)).map(|_| Value::Scalar(rng.lowercase().into())).collect(),
            ),
            Shape::List(item) => {
                Value::Items((0..rng.u8(..4)).map_while(|_| self.draw(*item, rng, fuel)).collect())
            }
            _ => {
                let (variant, (_, fields)) = rng.choice(self.groups(ty).into_iter().enumerate())?;
                let fields = fields.iter().map(|(_, field)| self.draw(*field, rng, fuel));
                Value::Fields(variant, fields.collect::<Option<_>>()?)
            }
        })
    }

    fn shape(&self, ty: TypeId) -> &Shape<TypeId> {
        self.0.types.shape(ty)
    }

    fn number(&self, ty: TypeId) -> usize {
        self.0.ids.iter().position(|&id| id == ty).unwrap()
    }

    fn takes_room(&self, ty: TypeId) -> bool {
        self.0.layouts.summary(ty).size() > 0
    }

    fn item(&self, ty: TypeId) -> TypeId {
        self.shape(ty).children().next().unwrap_or(self.0.ids[0])
    }

    /// The labelled fields of each variant, or of a record, a tuple or a box.
    fn groups(&self, ty: TypeId) -> Vec<(String, Vec<(String, TypeId)>)> {
        let numbered =
            |fields: Vec<TypeId>| (0..).map(|at: u32| at.to_string()).zip(fields).collect();
        match self.shape(ty) {
            Shape::Tagged(all) => {
                all.iter().map(|it| (it.name.to_string(), numbered(it.payload.clone()))).collect()
            }
            Shape::Record(all) => {
                vec![(String::new(), all.iter().map(|it| (it.name.to_string(), it.ty)).collect())]
            }
            shape => vec![(String::new(), numbered(shape.children().collect()))],
        }
    }

    /// A constructor around its parts, as IR text writes both types and data.
    fn wrap(&self, ty: TypeId, variant: usize, parts: impl Iterator<Item = String>) -> String {
        let (name, fields) = &self.groups(ty)[variant];
        if matches!(self.shape(ty), Shape::Record(_)) {
            return format!(
                "{{{}}}",
                join(fields.iter().zip(parts).map(|((label, _), it)| format!("{label}: {it}")))
            );
        }
        format!("{name}({})", join(parts))
    }

    fn spell(&self, ty: TypeId) -> String {
        let group = |(variant, (_, fields)): (usize, (String, Vec<(String, TypeId)>))| {
            self.wrap(ty, variant, fields.iter().map(|(_, it)| format!("T{}", self.number(*it))))
        };
        let groups = join(self.groups(ty).into_iter().enumerate().map(group));
        match self.shape(ty) {
            Shape::Int(int) => format!("{int:?}"),
            Shape::List(_) => format!("List{groups}"),
            Shape::Box(_) => format!("Box{groups}"),
            Shape::Tagged(_) => format!("[{groups}]"),
            Shape::Record(_) | Shape::Tuple(_) => groups,
            simple => format!("{simple:?}"),
        }
    }

    fn data(&self, ty: TypeId, value: &Value) -> String {
        match (self.shape(ty), value) {
            (Shape::Bool, Value::Scalar(bits)) => (*bits == 1).to_string(),
            (Shape::Int(int), Value::Scalar(bits)) if int.is_signed() => {
                int.wrap(*bits as i128).to_string()
            }
            (_, Value::Scalar(bits)) => format!("{bits:#x}"),
            (Shape::Str, Value::Items(bytes)) => {
                let text = bytes.iter().map(|it| char::from(hash(it, 0) as u8));
                format!("{:?}", text.collect::<String>())
            }
            (_, Value::Items(items)) => {
                format!("[{}]", join(items.iter().map(|it| self.data(self.item(ty), it))))
            }
            (_, Value::Fields(variant, values)) => {
                let fields = self.groups(ty).swap_remove(*variant).1.into_iter().zip(values);
                self.wrap(ty, *variant, fields.map(|((_, ty), value)| self.data(ty, value)))
            }
        }
    }

    /// `copy` and `hash` for one type.
    fn functions(&self, ty: TypeId) -> String {
        let (n, item) = (self.number(ty), self.number(self.item(ty)));
        let leaf = |steps: &str| {
            ("return x".to_owned(), format!("{steps} {} return sum", mix("sum", "h", "w")))
        };
        let (copy, hash) = match self.shape(ty) {
            Shape::Int(int) if int.bits() == 128 => {
                leaf("top = shift_right(x, 64) both = xor(x, top) w: U64 = convert(both)")
            }
            Shape::Int(int) => {
                leaf(&format!("u: U{} = convert(x) w: U64 = convert(u)", int.bits()))
            }
            Shape::Bool => leaf("w: U64 = convert(x)"),
            Shape::F32 => leaf("u: U32 = reinterpret(x) w: U64 = convert(u)"),
            Shape::F64 => leaf("w: U64 = reinterpret(x)"),
            Shape::Str | Shape::List(_) => {
                let each = |state: &str, start: &str, step: String| {
                    format!(
                        "n = len(x) {start} jump next(0, start) next(i: U64, s: {state}): more = lt(i, n) \
                         branch more, step, done step: item = get(x, i) {step} j = add(i, 1) jump next(j, t) done: return s"
                    )
                };
                let copy = format!("c = call copy{item}(item) t = append(s, c)");
                let hash = format!("t = call hash{item}(item, s)");
                (
                    each(&format!("T{n}"), &format!("start: T{n} = list()"), copy),
                    each("U64", "start = xor(h, 0)", hash),
                )
            }
            _ => self.compound(ty),
        };
        format!(
            "fn copy{n}(x: T{n}) -> T{n} {{ {copy} }}\nfn hash{n}(x: T{n}, h: U64) -> U64 {{ {hash} }}\n"
        )
    }

    fn compound(&self, ty: TypeId) -> (String, String) {
        let groups = self.groups(ty);
        let mut copy = match self.shape(ty) {
            Shape::Tagged(variants) if variants.is_empty() => "unreachable".to_owned(),
            Shape::Tagged(_) => format!(
                "switch x {{ {} }}",
                join(groups.iter().map(|(it, _)| format!("{it} => at{it}")))
            ),
            _ => "jump at".to_owned(),
        };
        let mut hash = copy.clone();
        for (v, (name, fields)) in groups.iter().enumerate() {
            let (read, make) = match self.shape(ty) {
                Shape::Tagged(_) => (format!("payload {name}"), "variant "),
                Shape::Box(_) => ("load".to_owned(), "box"),
                Shape::Tuple(_) => ("field".to_owned(), "tuple"),
                _ => ("field".to_owned(), "record"),
            };
            copy += &format!("\n at{name}:");
            hash += &format!("\n at{name}: {}", mix(&format!("h{v}_0"), "h", &v.to_string()));
            for (f, (label, field)) in fields.iter().enumerate() {
                let (get, m) = (format!("a{v}_{f} = {read} {label}(x)"), self.number(*field));
                copy += &format!(" {get} b{v}_{f} = call copy{m}(a{v}_{f})");
                hash += &format!(" {get} h{v}_{} = call hash{m}(a{v}_{f}, h{v}_{f})", f + 1);
            }
            let parts = self.wrap(ty, v, (0..fields.len()).map(|f| format!("b{v}_{f}")));
            let parts = parts.replace('{', "(").replace('}', ")");
            copy += &format!(" r{v}: T{} = {make}{parts} return r{v}", self.number(ty));
            hash += &format!(" return h{v}_{}", fields.len());
        }
        (copy, hash)
    }

    fn c_type(&self, ty: TypeId) -> String {
        if *self.shape(ty) == Shape::Str {
            "r_Str".into()
        } else {
            format!("r_T{}", self.number(ty))
        }
    }

    /// A C expression for a value that takes room.
    fn build(&self, ty: TypeId, value: &Value) -> String {
        let name = self.c_type(ty);
        match (self.shape(ty), value) {
            (Shape::F32, &Value::Scalar(bits)) => {
                format!("{:?}", f64::from(f32::from_bits(bits as u32)))
            }
            (Shape::F64, &Value::Scalar(bits)) => format!("{:?}", f64::from_bits(bits as u64)),
            (Shape::Int(int), &Value::Scalar(bits)) if int.bits() == 128 => {
                format!("(({name}){{ {}u, {}u }})", bits as u64, bits >> 64)
            }
            (_, Value::Scalar(bits)) => format!("({name}){bits}u"),
            (Shape::Str, Value::Items(bytes)) => {
                format!("r_Str_new({}, {})", self.data(ty, value), bytes.len())
            }
            (_, Value::Items(items)) if !self.takes_room(self.item(ty)) => {
                format!("{name}_new({})", items.len())
            }
            (_, Value::Items(items)) if items.is_empty() => format!("{name}_new(NULL, 0)"),
            (_, Value::Items(items)) => {
                let (item, built) =
                    (self.item(ty), items.iter().map(|it| self.build(self.item(ty), it)));
                format!(
                    "{name}_new((({}[]){{ {} }}), {})",
                    self.c_type(item),
                    join(built),
                    items.len()
                )
            }
            (_, Value::Fields(variant, values)) => {
                let (variant, fields) = self.groups(ty).swap_remove(*variant);
                let stored = fields.iter().zip(values).filter(|((_, ty), _)| self.takes_room(*ty));
                let args = join(stored.map(|((_, ty), value)| self.build(*ty, value)));
                format!("{name}_{}({args})", if variant.is_empty() { "new" } else { &variant })
            }
        }
    }

    /// C statements that check every leaf of the expression `at`.
    fn assertions(&self, ty: TypeId, value: &Value, at: &str) -> String {
        let name = self.c_type(ty);
        match (self.shape(ty), value) {
            _ if !self.takes_room(ty) => String::new(),
            (Shape::Int(int), &Value::Scalar(bits)) if int.bits() == 128 => {
                format!("assert({at}.low == {}u && {at}.high == {}u);\n", bits as u64, bits >> 64)
            }
            (_, Value::Scalar(_)) => format!("assert({at} == {});\n", self.build(ty, value)),
            (_, Value::Items(items)) => {
                let item = |(i, it)| {
                    self.assertions(self.item(ty), it, &format!("{name}_items({at})[{i}]"))
                };
                let each: String = items.iter().enumerate().map(item).collect();
                format!("assert({name}_length({at}) == {});\n{each}", items.len())
            }
            (shape, Value::Fields(variant, values)) => {
                let (variant, fields) = self.groups(ty).swap_remove(*variant);
                let (mut text, mut get) = (String::new(), format!("{name}_get"));
                if !variant.is_empty() {
                    text = format!("assert({name}_tag({at}) == {name}_TAG_{variant});\n");
                    get += &format!("_{variant}");
                }
                for ((label, field), value) in fields.iter().zip(values) {
                    let label = if matches!(shape, Shape::Box(_)) { "value" } else { label };
                    text += &self.assertions(*field, value, &format!("{get}_{label}({at})"));
                }
                text
            }
        }
    }
}

/// What the compiled `hash` functions give.
fn hash(value: &Value, seed: u64) -> u64 {
    let mix = |word: u64| seed.wrapping_mul(31).wrapping_add(word);
    match value {
        Value::Scalar(bits) => mix((bits ^ bits >> 64) as u64),
        Value::Items(items) => items.iter().fold(seed, |seed, item| hash(item, seed)),
        Value::Fields(variant, fields) => {
            fields.iter().fold(mix(*variant as u64), |seed, it| hash(it, seed))
        }
    }
}

/// The same step in IR text.
fn mix(result: &str, seed: &str, word: &str) -> String {
    format!("{result}_times = mul_wrap({seed}, 31) {result} = add_wrap({result}_times, {word})")
}
