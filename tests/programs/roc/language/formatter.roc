app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Outline := Str implements [
    InspectFormatter {
        init, tag, tuple, record, list, set: list, dict, bool, str, opaque, function: opaque,
        u8: number, u16: number, u32: number, u64: number, u128: number,
        i8: number, i16: number, i32: number, i64: number, i128: number,
        f32: number, f64: number, dec: number,
    },
]

write = |@Outline(before), text| @Outline("${before}${text} ")
word = |text| Inspect.custom(|out| write(out, text))

init = |{}| @Outline("")
tag = |name, parts| Inspect.custom(|out| List.walk(parts, write(out, name), |now, part| Inspect.apply(part, now)))
tuple = |parts| tag("tuple", parts)
record = |fields| tag("record", List.map(fields, |{ key, value }| tag(key, [value])))
list = |items, walk, show|
    Inspect.custom(|out| walk(items, (write(out, "items"), Bool.true), |(now, flag), item| (Inspect.apply(show(item), now), flag)).0)
dict = |pairs, walk, show_key, show_value|
    step = |(now, flag), key, value| (Inspect.apply(tag("pair", [show_key(key), show_value(value)]), now), flag)
    Inspect.custom(|out| walk(pairs, (out, Bool.true), step).0)
bool = |truth| word(if truth then "yes" else "no")
str = |text| word(text)
opaque = |_| word("?")
number = |n| word(Num.to_str(n))

Tree : [Leaf, Node Tree I64 Tree]

Shape implements
    area : a -> U64 where a implements Shape

main! = |_|
    tree : Tree
    tree = Node(Leaf, 1, Node(Leaf, 2, Leaf))
    # No shape is ever measured, so it does not matter which they are.
    @Outline(text) = Inspect.inspect({ a: List.map([], area), b: tree, c: Set.single("x"), d: (Bool.true, 1.5), e: Dict.single(7, bool_name) })
    Stdout.line!(Str.trim(text))

bool_name = |truth| Inspect.to_str(truth)
