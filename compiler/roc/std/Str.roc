## Text, as valid UTF-8. A part of a string is a view that copies nothing.
module [
    Utf8Problem, is_empty, len, count_utf8_bytes, with_capacity, reserve, release_excess_capacity,
    concat, with_prefix, repeat, join_with,
    starts_with, ends_with, contains, caseless_ascii_equals,
    drop_prefix, drop_suffix, trim, trim_start, trim_end, split_on, split, split_first, split_last,
    replace_each, replace_first, replace_last, with_ascii_lowercased, with_ascii_uppercased,
    to_utf8, walk_utf8, walk_utf8_with_index,
    from_utf8, from_utf16, from_utf32, from_utf8_lossy, from_utf16_lossy, from_utf32_lossy,
    to_i8, to_i16, to_i32, to_i64, to_i128, to_u8, to_u16, to_u32, to_u64, to_u128, to_f32, to_f64, to_dec,
]

Utf8Problem : [
    InvalidStartByte,
    UnexpectedEndOfSequence,
    ExpectedContinuation,
    OverlongEncoding,
    CodepointTooLarge,
    EncodesSurrogateHalf,
]

is_empty : Str -> Bool
is_empty = |text| List.is_empty(to_utf8(text))

## As in Roc, this gives advice instead of a number, because text has several lengths.
len : Str -> [LearnAboutStringsInRoc Str]
len = |_| LearnAboutStringsInRoc("Text has no single length. Str.count_utf8_bytes counts its bytes.")

count_utf8_bytes : Str -> U64
count_utf8_bytes = |text| List.len(to_utf8(text))

with_capacity : U64 -> Str
with_capacity = |bytes| from_utf8_unchecked(List.with_capacity(bytes))

reserve : Str, U64 -> Str
reserve = |text, bytes| from_utf8_unchecked(List.reserve(to_utf8(text), bytes))

release_excess_capacity : Str -> Str
release_excess_capacity = |text| from_utf8_unchecked(List.copy(to_utf8(text)))

# Joining

concat : Str, Str -> Str

with_prefix : Str, Str -> Str
with_prefix = |text, prefix| concat(prefix, text)

repeat : Str, U64 -> Str
repeat = |text, times|
    if is_empty(text) then
        ""
    else
        List.count_up(0, times, with_capacity(times * count_utf8_bytes(text)), |out, _| concat(out, text))

join_with : List Str, Str -> Str
join_with = |pieces, separator|
    size = List.walk(pieces, 0, |total, piece| total + count_utf8_bytes(piece) + count_utf8_bytes(separator))
    when pieces is
        [] -> ""
        [only] -> only
        [head, ..] -> List.walk_from(pieces, 1, concat(with_capacity(size), head), |out, piece| out |> concat(separator) |> concat(piece))

# Searching

starts_with : Str, Str -> Bool
starts_with = |text, prefix| List.starts_with(to_utf8(text), to_utf8(prefix))

ends_with : Str, Str -> Bool
ends_with = |text, suffix| List.ends_with(to_utf8(text), to_utf8(suffix))

contains : Str, Str -> Bool
contains = |text, wanted| coil_bytes_find(to_utf8(text), to_utf8(wanted)) >= 0

caseless_ascii_equals : Str, Str -> Bool
caseless_ascii_equals = |a, b|
    size = count_utf8_bytes(a)
    differs = |i| ascii_lower(List.get_unsafe(to_utf8(a), i)) != ascii_lower(List.get_unsafe(to_utf8(b), i))
    size == count_utf8_bytes(b) and List.first_index(0, size, differs) == size

# Cutting

drop_prefix : Str, Str -> Str
drop_prefix = |text, prefix|
    if starts_with(text, prefix) then slice(text, count_utf8_bytes(prefix), count_utf8_bytes(text)) else text

drop_suffix : Str, Str -> Str
drop_suffix = |text, suffix|
    if ends_with(text, suffix) then slice(text, 0, count_utf8_bytes(text) - count_utf8_bytes(suffix)) else text

trim : Str -> Str
trim = |text| text |> trim_start |> trim_end

trim_start : Str -> Str
trim_start = |text|
    width = Internal.Unicode.space_width(to_utf8(text))
    if width == 0 then text else trim_start(slice(text, width, count_utf8_bytes(text)))

trim_end : Str -> Str
trim_end = |text|
    bytes = to_utf8(text)
    last = List.find_last_index(bytes, |byte| !Internal.Unicode.is_continuation(byte)) ?? 0
    if Internal.Unicode.space_width(List.drop_first(bytes, last)) == 0 then text else trim_end(slice(text, 0, last))

## An empty separator leaves the text whole.
split_on : Str, Str -> List Str
split_on = |text, separator| if is_empty(separator) then [text] else split_onto([], text, separator)

split_onto : List Str, Str, Str -> List Str
split_onto = |pieces, text, separator|
    when split_first(text, separator) is
        Ok({ before, after }) -> split_onto(List.append(pieces, before), after, separator)
        Err(NotFound) -> List.append(pieces, text)

## The earlier name of `split_on`.
split : Str, Str -> List Str
split = |text, separator| split_on(text, separator)

split_first : Str, Str -> Result { before : Str, after : Str } [NotFound]
split_first = |text, separator| around(text, separator, coil_bytes_find(to_utf8(text), to_utf8(separator)))

split_last : Str, Str -> Result { before : Str, after : Str } [NotFound]
split_last = |text, separator| around(text, separator, coil_bytes_find_last(to_utf8(text), to_utf8(separator)))

around : Str, Str, I64 -> Result { before : Str, after : Str } [NotFound]
around = |text, separator, found|
    if found < 0 then
        Err(NotFound)
    else
        start = Num.to_u64(found)
        Ok({ before: slice(text, 0, start), after: slice(text, start + count_utf8_bytes(separator), count_utf8_bytes(text)) })

## Both ends must be in range, and between characters.
slice : Str, U64, U64 -> Str
slice = |text, start, end| from_utf8_unchecked(List.slice_unsafe(to_utf8(text), start, Num.sub_wrap(end, start)))

# Replacing

replace_each : Str, Str, Str -> Str
replace_each = |text, old, new| if contains(text, old) then join_with(split_on(text, old), new) else text

replace_first : Str, Str, Str -> Str
replace_first = |text, old, new| rejoin(split_first(text, old), new) ?? text

replace_last : Str, Str, Str -> Str
replace_last = |text, old, new| rejoin(split_last(text, old), new) ?? text

rejoin : Result { before : Str, after : Str } [NotFound], Str -> Result Str [NotFound]
rejoin = |parts, middle| Result.map_ok(parts, |{ before, after }| "${before}${middle}${after}")

with_ascii_lowercased : Str -> Str
with_ascii_lowercased = |text| from_utf8_unchecked(List.map(to_utf8(text), ascii_lower))

with_ascii_uppercased : Str -> Str
with_ascii_uppercased = |text|
    from_utf8_unchecked(List.map(to_utf8(text), |byte| if byte >= 'a' and byte <= 'z' then byte - 32 else byte))

ascii_lower : U8 -> U8
ascii_lower = |byte| if byte >= 'A' and byte <= 'Z' then byte + 32 else byte

# Encodings. The lossy forms put U+FFFD in the place of what is not text.

to_utf8 : Str -> List U8

walk_utf8 : Str, state, (state, U8 -> state) -> state
walk_utf8 = |text, state, step| List.walk(to_utf8(text), state, step)

walk_utf8_with_index : Str, state, (state, U8, U64 -> state) -> state
walk_utf8_with_index = |text, state, step| List.walk_with_index(to_utf8(text), state, step)

from_utf8 : List U8 -> Result Str [BadUtf8 { problem : Utf8Problem, index : U64 }]
from_utf8 = |bytes|
    index = coil_utf8_valid_length(bytes)
    if index == List.len(bytes) then
        Ok(from_utf8_unchecked(bytes))
    else
        Err(BadUtf8({ problem: Internal.Unicode.utf8_problem(List.drop_first(bytes, index)), index }))

from_utf8_lossy : List U8 -> Str
from_utf8_lossy = |bytes|
    from_utf8_unchecked(if coil_utf8_valid_length(bytes) == List.len(bytes) then bytes else Internal.Unicode.mend([], bytes))

from_utf16 : List U16 -> Result Str [BadUtf16 { problem : Utf8Problem, index : U64 }]
from_utf16 = |units|
    when Internal.Unicode.from_utf16(units) is
        (text, Ok({})) -> Ok(text)
        (_, Err(fault)) -> Err(BadUtf16(fault))

from_utf16_lossy : List U16 -> Str
from_utf16_lossy = |units| Internal.Unicode.from_utf16(units).0

from_utf32 : List U32 -> Result Str [BadUtf32 { problem : Utf8Problem, index : U64 }]
from_utf32 = |points|
    when Internal.Unicode.from_utf32(points) is
        (text, Ok({})) -> Ok(text)
        (_, Err(fault)) -> Err(BadUtf32(fault))

from_utf32_lossy : List U32 -> Str
from_utf32_lossy = |points| Internal.Unicode.from_utf32(points).0

# Numbers

to_i8 : Str -> Result I8 [InvalidNumStr]
to_i8 = |text| Internal.Digits.parse_int(text)

to_i16 : Str -> Result I16 [InvalidNumStr]
to_i16 = |text| Internal.Digits.parse_int(text)

to_i32 : Str -> Result I32 [InvalidNumStr]
to_i32 = |text| Internal.Digits.parse_int(text)

to_i64 : Str -> Result I64 [InvalidNumStr]
to_i64 = |text| Internal.Digits.parse_int(text)

to_i128 : Str -> Result I128 [InvalidNumStr]
to_i128 = |text| Internal.Digits.parse_int(text)

to_u8 : Str -> Result U8 [InvalidNumStr]
to_u8 = |text| Internal.Digits.parse_int(text)

to_u16 : Str -> Result U16 [InvalidNumStr]
to_u16 = |text| Internal.Digits.parse_int(text)

to_u32 : Str -> Result U32 [InvalidNumStr]
to_u32 = |text| Internal.Digits.parse_int(text)

to_u64 : Str -> Result U64 [InvalidNumStr]
to_u64 = |text| Internal.Digits.parse_int(text)

to_u128 : Str -> Result U128 [InvalidNumStr]
to_u128 = |text| Internal.Digits.parse_int(text)

to_f32 : Str -> Result F32 [InvalidNumStr]
to_f32 = |text| Internal.Digits.checked_float(text, Internal.Digits.coil_f32_from_str(text))

to_f64 : Str -> Result F64 [InvalidNumStr]
to_f64 = |text| Internal.Digits.checked_float(text, Internal.Digits.coil_f64_from_str(text))

to_dec : Str -> Result Dec [InvalidNumStr]
to_dec = |text| Internal.Dec.parse(to_utf8(text)) |> Result.map_err(|_| InvalidNumStr)

# Primitives that only the library uses

from_utf8_unchecked : List U8 -> Str
coil_utf8_valid_length : List U8 -> U64
coil_bytes_find : List U8, List U8 -> I64
coil_bytes_find_last : List U8, List U8 -> I64
