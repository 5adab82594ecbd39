## UTF-8, UTF-16 and UTF-32, and which characters are white space.
module []

Fault : { problem : Str.Utf8Problem, index : U64 }

## The bytes so far, and the first thing that was wrong.
Output : (List U8, Result {} Fault)

is_continuation : U8 -> Bool
is_continuation = |byte| Num.bitwise_and(byte, 0xC0) == 0x80

## The length of the white-space character that `bytes` start with, or 0.
space_width : List U8 -> U64
space_width = |bytes|
    when bytes is
        [byte, ..] if byte < 0x80 -> if byte == ' ' or (byte >= '\t' and byte <= '\r') then 1 else 0
        [0xC2, 0x85, ..] | [0xC2, 0xA0, ..] -> 2
        [0xE2, 0x80, last, ..] -> if last <= 0x8A or List.contains([0x8E, 0x8F, 0xA8, 0xA9, 0xAF], last) then 3 else 0
        [0xE1, 0x9A, 0x80, ..] | [0xE2, 0x81, 0x9F, ..] | [0xE3, 0x80, 0x80, ..] -> 3
        _ -> 0

## How many bytes the first one announces, or 0 if it cannot start a character.
announced : List U8 -> U64
announced = |bytes|
    count = Num.count_leading_zero_bits(Num.bitwise_not(List.get_unsafe(bytes, 0)))
    if count >= 2 and count <= 4 then Num.to_u64(count) else 0

## How many bytes at the start look like one character.
extent : List U8 -> U64
extent = |bytes|
    end = Num.min(announced(bytes), List.len(bytes))
    List.first_index(1, end, |i| !is_continuation(List.get_unsafe(bytes, i)))

## What is wrong with the start of `bytes`, which is known to be no character.
utf8_problem : List U8 -> Str.Utf8Problem
utf8_problem = |bytes|
    wanted = announced(bytes)
    when bytes is
        _ if wanted == 0 -> InvalidStartByte
        _ if wanted > List.len(bytes) -> UnexpectedEndOfSequence
        _ if extent(bytes) < wanted -> ExpectedContinuation
        [0xED, ..] -> EncodesSurrogateHalf
        [lead, ..] if lead >= 0xF4 -> CodepointTooLarge
        _ -> OverlongEncoding

mend : List U8, List U8 -> List U8
mend = |mended, bytes|
    { before, others } = List.split_at(bytes, Str.coil_utf8_valid_length(bytes))
    more = List.concat(mended, before)
    if List.is_empty(others) then more else mend(encode(more, 0xFFFD), List.drop_first(others, extent(others)))

from_utf32 : List U32 -> (Str, Result {} Fault)
from_utf32 = |points| finish(List.walk_with_index(points, ([], Ok({})), add))

from_utf16 : List U16 -> (Str, Result {} Fault)
from_utf16 = |units| finish(add_utf16(([], Ok({})), units, 0))

add_utf16 : Output, List U16, U64 -> Output
add_utf16 = |output, units, index|
    when List.drop_first(units, index) is
        [] -> output
        [high, low, ..] if high // 0x400 == 0x36 and low // 0x400 == 0x37 ->
            point = 0x1_0000 + Num.to_u32(high % 0x400) * 0x400 + Num.to_u32(low % 0x400)
            add_utf16(add(output, point, index), units, index + 2)

        [unit, ..] -> add_utf16(add(output, Num.to_u32(unit), index), units, index + 1)

add : Output, U32, U64 -> Output
add = |(bytes, outcome), point, index|
    if point < 0xD800 or (point > 0xDFFF and point <= 0x10_FFFF) then
        (encode(bytes, point), outcome)
    else
        problem = if point > 0xDFFF then CodepointTooLarge else EncodesSurrogateHalf
        (encode(bytes, 0xFFFD), if Result.is_ok(outcome) then Err({ problem, index }) else outcome)

finish : Output -> (Str, Result {} Fault)
finish = |(bytes, outcome)| (Str.from_utf8_unchecked(bytes), outcome)

encode : List U8, U32 -> List U8
encode = |bytes, point|
    lead = |marker, shift| marker + Num.to_u8(Num.shift_right(point, shift))
    tail = |list, shift| List.append(list, 0x80 + Num.to_u8(Num.shift_right(point, shift) % 64))
    if point < 0x80 then
        List.append(bytes, Num.to_u8(point))
    else if point < 0x800 then
        bytes |> List.append(lead(0xC0, 6)) |> tail(0)
    else if point < 0x1_0000 then
        bytes |> List.append(lead(0xE0, 12)) |> tail(6) |> tail(0)
    else
        bytes |> List.append(lead(0xF0, 18)) |> tail(12) |> tail(6) |> tail(0)
