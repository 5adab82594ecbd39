## Showing any value as text, for `dbg`, failed `expect`s and people.
module [
    Inspect, Inspector, InspectFormatter, ElemWalker, KeyValWalker,
    to_str, inspect, to_inspector, custom, apply,
    init, tag, tuple, record, list, set, dict, bool, str, opaque, function,
    u8, i8, u16, i16, u32, i32, u64, i64, u128, i128, f32, f64, dec,
]

## Every type has this ability. An opaque type that does not name it shows as `<opaque>`.
Inspect implements
    to_inspector : a -> Inspector f where a implements Inspect, f implements InspectFormatter

## A step that adds one value to a formatter.
Inspector f := f -> f

ElemWalker state collection elem : collection, state, (state, elem -> state) -> state

KeyValWalker state collection key value : collection, state, (state, key, value -> state) -> state

## A way to lay values out. While it walks a collection, its state is the formatter and a flag.
InspectFormatter implements
    init : {} -> f where f implements InspectFormatter
    tag : Str, List (Inspector f) -> Inspector f where f implements InspectFormatter
    tuple : List (Inspector f) -> Inspector f where f implements InspectFormatter
    record : List { key : Str, value : Inspector f } -> Inspector f where f implements InspectFormatter
    list : items, ElemWalker (f, Bool) items elem, (elem -> Inspector f) -> Inspector f where f implements InspectFormatter
    set : items, ElemWalker (f, Bool) items elem, (elem -> Inspector f) -> Inspector f where f implements InspectFormatter
    dict : pairs, KeyValWalker (f, Bool) pairs key value, (key -> Inspector f), (value -> Inspector f) -> Inspector f where f implements InspectFormatter
    bool : Bool -> Inspector f where f implements InspectFormatter
    str : Str -> Inspector f where f implements InspectFormatter
    opaque : * -> Inspector f where f implements InspectFormatter
    function : * -> Inspector f where f implements InspectFormatter
    u8 : U8 -> Inspector f where f implements InspectFormatter
    i8 : I8 -> Inspector f where f implements InspectFormatter
    u16 : U16 -> Inspector f where f implements InspectFormatter
    i16 : I16 -> Inspector f where f implements InspectFormatter
    u32 : U32 -> Inspector f where f implements InspectFormatter
    i32 : I32 -> Inspector f where f implements InspectFormatter
    u64 : U64 -> Inspector f where f implements InspectFormatter
    i64 : I64 -> Inspector f where f implements InspectFormatter
    u128 : U128 -> Inspector f where f implements InspectFormatter
    i128 : I128 -> Inspector f where f implements InspectFormatter
    f32 : F32 -> Inspector f where f implements InspectFormatter
    f64 : F64 -> Inspector f where f implements InspectFormatter
    dec : Dec -> Inspector f where f implements InspectFormatter

to_str : a -> Str where a implements Inspect
to_str = |value| append_text("", value)

## The compiler writes the brackets and names of a value itself, which takes no closures.
append_text : Str, a -> Str where a implements Inspect

## What `append_text` does with a number, a string or a type that has its own `to_inspector`.
append_inspected : Str, a -> Str where a implements Inspect
append_inspected = |text, value| Internal.Text.append(text, to_inspector(value))

inspect : a -> f where a implements Inspect, f implements InspectFormatter
inspect = |value| apply(to_inspector(value), init({}))

custom : (f -> f) -> Inspector f where f implements InspectFormatter
custom = |step| @Inspector(step)

apply : Inspector f, f -> f where f implements InspectFormatter
apply = |@Inspector(step), formatter| step(formatter)

## What a derived `to_inspector` does with a list.
of_list : List a -> Inspector f where a implements Inspect, f implements InspectFormatter
of_list = |items| list(items, List.walk, to_inspector)

## What a derived `to_inspector` does with a number.
of_number : Num a -> Inspector f where f implements InspectFormatter
of_number = |n|
    if Num.is_dec(n) then
        dec(Num.cast(n))
    else if Num.is_float(n) then
        if Num.has_bits(n, 32) then f32(Num.cast(n)) else f64(Num.cast(n))
    else if Num.has_bits(n, 8) then
        if Num.is_signed(n) then i8(Num.cast(n)) else u8(Num.cast(n))
    else if Num.has_bits(n, 16) then
        if Num.is_signed(n) then i16(Num.cast(n)) else u16(Num.cast(n))
    else if Num.has_bits(n, 32) then
        if Num.is_signed(n) then i32(Num.cast(n)) else u32(Num.cast(n))
    else if Num.has_bits(n, 64) then
        if Num.is_signed(n) then i64(Num.cast(n)) else u64(Num.cast(n))
    else if Num.is_signed(n) then
        i128(Num.cast(n))
    else
        u128(Num.cast(n))
