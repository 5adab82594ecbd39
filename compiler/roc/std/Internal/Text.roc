## The formatter behind `Inspect.to_str`: one line, in the spelling `(Tag payload)`.
module []

Text := Str implements [
    InspectFormatter {
        init, tag, tuple, record, list, set, dict, bool, str, opaque, function,
        u8: number, u16: number, u32: number, u64: number, u128: number,
        i8: number, i16: number, i32: number, i64: number, i128: number,
        f32: number, f64: number, dec: number,
    },
]

append : Str, Inspector Text -> Str
append = |before, inspector|
    @Text(written) = Inspect.apply(inspector, @Text(before))
    written

init : {} -> Text
init = |{}| @Text("")

tag : Str, List (Inspector Text) -> Inspector Text
tag = |name, payload|
    Inspect.custom(
        |text|
            if List.is_empty(payload) then
                write(text, name)
            else
                opened = text |> write("(") |> write(name)
                List.walk(payload, opened, |before, part| Inspect.apply(part, write(before, " "))) |> write(")"),
    )

tuple : List (Inspector Text) -> Inspector Text
tuple = |items| bracketed("(", ")", |start| List.walk(items, start, next_item))

record : List { key : Str, value : Inspector Text } -> Inspector Text
record = |fields|
    next_field = |state, { key, value }| next_pair(state, literal(key), value)
    bracketed("{", "}", |start| List.walk(fields, start, next_field))

list : items, Inspect.ElemWalker (Text, Bool) items elem, (elem -> Inspector Text) -> Inspector Text
list = |items, walk, show|
    bracketed("[", "]", |start| walk(items, start, |state, item| next_item(state, show(item))))

set : items, Inspect.ElemWalker (Text, Bool) items elem, (elem -> Inspector Text) -> Inspector Text
set = |items, walk, show|
    bracketed("{", "}", |start| walk(items, start, |state, item| next_item(state, show(item))))

dict : pairs, Inspect.KeyValWalker (Text, Bool) pairs key value, (key -> Inspector Text), (value -> Inspector Text) -> Inspector Text
dict = |pairs, walk, show_key, show_value|
    next_entry = |state, key, value| next_pair(state, show_key(key), show_value(value))
    bracketed("{", "}", |start| walk(pairs, start, next_entry))

bool : Bool -> Inspector Text
bool = |truth| literal(if truth then "Bool.true" else "Bool.false")

## As in Roc, only the characters of no width are escaped.
str : Str -> Inspector Text
str = |contents| literal(Str.from_utf8_unchecked(coil_quote(Str.to_utf8(contents))))

opaque : * -> Inspector Text
opaque = |_| literal("<opaque>")

function : * -> Inspector Text
function = |_| literal("<function>")

number : Num * -> Inspector Text
number = |n| literal(Num.to_str(n))

literal : Str -> Inspector Text
literal = |piece| Inspect.custom(|text| write(text, piece))

write : Text, Str -> Text
write = |@Text(written), piece| @Text(Str.concat(written, piece))

## The flag says whether an item has been written, so that the next needs a comma.
bracketed : Str, Str, ((Text, Bool) -> (Text, Bool)) -> Inspector Text
bracketed = |open, close, write_items|
    Inspect.custom(
        |text|
            (filled, _) = write_items((write(text, open), Bool.false))
            write(filled, close),
    )

next_item : (Text, Bool), Inspector Text -> (Text, Bool)
next_item = |(text, started), item|
    (Inspect.apply(item, if started then write(text, ", ") else text), Bool.true)

next_pair : (Text, Bool), Inspector Text, Inspector Text -> (Text, Bool)
next_pair = |state, key, value|
    (keyed, started) = next_item(state, key)
    (Inspect.apply(value, write(keyed, ": ")), started)

coil_quote : List U8 -> List U8
