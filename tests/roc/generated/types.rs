//! The types of a random program, and the function that sums up a value of each.

use fastrand::Rng;

use crate::support::join;

/// A position in the program's table of types. Its alias is `T` and that number.
pub(super) type Ty = usize;

pub(super) const I64: Ty = 0;
pub(super) const BOOL: Ty = 1;
pub(super) const STR: Ty = 2;

#[derive(Clone, PartialEq)]
pub(super) enum Shape {
    /// With the name of its type.
    Int(&'static str),
    Float,
    Bool,
    Str,
    List(Ty),
    Box(Ty),
    Record(Vec<Ty>),
    Tuple(Vec<Ty>),
    Union(Vec<Vec<Ty>>),
    Function(Ty, Ty),
}

/// The last is a union. Only lists and the later tags of unions refer forwards, so every type has a finite value.
pub(super) fn table(random: &mut Rng) -> Vec<Shape> {
    let narrow = ["U8", "I8", "U16", "I32", "U32", "U64", "I128"];
    let mut shapes = vec![Shape::Int("I64"), Shape::Bool, Shape::Str];
    shapes.extend([Shape::Int(narrow[random.usize(..narrow.len())]), Shape::Float]);
    let count = shapes.len() + random.usize(3..8);
    for own in shapes.len()..count {
        let some = |random: &mut Rng, least: usize, end: Ty| {
            (0..random.usize(least..4)).map(|_| random.usize(..end)).collect()
        };
        shapes.push(match if own + 1 == count { 11 } else { random.u8(..12) } {
            0..3 => Shape::List(random.usize(..count)),
            3 | 4 => Shape::Record(some(random, 1, own)),
            5 => Shape::Tuple(some(random, 2, own)),
            6 if random.bool() => Shape::Box(random.usize(..own)),
            6 | 7 => Shape::Function(random.usize(..own), random.usize(..own)),
            _ => {
                let mut tags = vec![if random.bool() { vec![] } else { some(random, 0, own) }];
                for _ in 0..random.usize(1..4) {
                    let mut payload: Vec<Ty> = some(random, 0, count);
                    (0..random.u8(..3))
                        .for_each(|_| payload.insert(random.usize(..=payload.len()), own));
                    tags.push(payload);
                }
                Shape::Union(tags)
            }
        });
    }
    shapes
}

/// Whether `==` works on it.
pub(super) fn has_equality(shapes: &[Shape], ty: Ty) -> bool {
    let (mut seen, mut pending) = (vec![], vec![ty]);
    while let Some(ty) = pending.pop() {
        match &shapes[ty] {
            _ if seen.contains(&ty) => continue,
            Shape::Function(..) => return false,
            Shape::List(part) | Shape::Box(part) => pending.push(*part),
            Shape::Record(parts) | Shape::Tuple(parts) => pending.extend(parts),
            Shape::Union(tags) => pending.extend(tags.concat()),
            _ => {}
        }
        seen.push(ty);
    }
    true
}

/// A tag of the union `ty`, in an expression or a pattern.
pub(super) fn tag(ty: Ty, number: usize, payload: Vec<String>) -> String {
    if payload.is_empty() {
        format!("K{ty}x{number}")
    } else {
        format!("K{ty}x{number}({})", join(payload))
    }
}

pub(super) fn alias(ty: Ty, shape: &Shape) -> String {
    let body = match shape {
        Shape::Int(name) => name.to_string(),
        Shape::Float => "F64".into(),
        Shape::Bool => "Bool".into(),
        Shape::Str => "Str".into(),
        Shape::List(item) => format!("List T{item}"),
        Shape::Box(content) => format!("Box T{content}"),
        Shape::Record(fields) => format!(
            "{{ {} }}",
            join(fields.iter().enumerate().map(|(at, ty)| format!("f{at} : T{ty}")))
        ),
        Shape::Tuple(items) => format!("({})", join(items.iter().map(|ty| format!("T{ty}")))),
        Shape::Function(param, result) => format!("T{param} -> T{result}"),
        Shape::Union(tags) => {
            let variant = |(at, payload): (usize, &Vec<Ty>)| {
                payload.iter().fold(tag(ty, at, vec![]), |text, ty| format!("{text} T{ty}"))
            };
            format!("[{}]", join(tags.iter().enumerate().map(variant)))
        }
    };
    format!("T{ty} : {body}\n")
}

/// `digest` and the type's number: a hash of all of a value down to a depth. A function is applied to `argument`.
pub(super) fn digest(ty: Ty, shape: &Shape, argument: impl FnOnce(Ty) -> String) -> String {
    let mixed = |start: usize, parts: &[Ty], prefix: &str| {
        let mix = |sum, (at, part)| format!("mix({sum}, digest{part}({prefix}{at}, depth - 1))");
        parts.iter().enumerate().fold(start.to_string(), mix)
    };
    let body = match shape {
        Shape::Int(_) => "Num.to_i64(x)".into(),
        Shape::Float => "if x < 1e9 and x > -1e9 then Num.floor(x * 64) else 1".into(),
        Shape::Bool => "if x then 1 else 2".into(),
        Shape::Str => "List.walk(Str.to_utf8(x), 3, |sum, byte| mix(sum, Num.to_i64(byte)))".into(),
        Shape::List(item) => {
            format!("List.walk(x, 5, |sum, item| mix(sum, digest{item}(item, depth // 2)))")
        }
        Shape::Box(content) => format!("digest{content}(Box.unbox(x), depth)"),
        Shape::Record(fields) => mixed(7, fields, "x.f"),
        Shape::Tuple(items) => mixed(11, items, "x."),
        Shape::Function(param, result) => {
            format!("digest{result}(x({}), depth - 1)", argument(*param))
        }
        Shape::Union(tags) => {
            tags.iter().enumerate().fold("when x is".into(), |text, (at, payload)| {
                let pattern =
                    tag(ty, at, (0..payload.len()).map(|field| format!("p{field}")).collect());
                format!("{text}\n            {pattern} -> {}", mixed(at, payload, "p"))
            })
        }
    };
    format!(
        "digest{ty} : T{ty}, I64 -> I64\ndigest{ty} = |x, depth|\n    noise = depth\n    if depth <= 0 then\n        0\n    else\n        {body}\n"
    )
}
