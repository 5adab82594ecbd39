## Integers and floats, to and from text.
module []

print_int : Num a -> Str
print_int = |n|
    if Num.has_bits(n, 128) then
        if n < 0 then Str.concat("-", print_wide(Internal.Convert.magnitude(Num.cast(n)))) else print_wide(Num.cast(n))
    else if Num.is_signed(n) then
        coil_i64_to_str(Num.cast(n))
    else
        coil_u64_to_str(Num.cast(n))

print_wide : U128 -> Str
print_wide = |n|
    if Num.shift_right(n, 64) == 0 then
        coil_u64_to_str(Num.to_u64(n))
    else
        Str.concat(print_wide(n // 1_000_000_000_000_000_000), print_18(Num.to_u64(n % 1_000_000_000_000_000_000)))

## Exactly 18 digits, with leading zeros.
print_18 : U64 -> Str
print_18 = |n| Str.slice(coil_u64_to_str(1_000_000_000_000_000_000 + n), 1, 19)

print_float : Num a -> Str
print_float = |x|
    if x != x then
        "nan"
    else if Num.has_bits(x, 32) then
        coil_f32_to_str(Num.cast(x))
    else
        coil_f64_to_str(Num.cast(x))

## Takes an optional sign, an optional `0x`, `0o` or `0b`, and digits with `_` between them.
parse_int : Str -> Result (Int a) [InvalidNumStr]
parse_int = |text|
    (negative, unsigned) =
        when Str.to_utf8(text) is
            ['-', .. as rest] -> (Bool.true, rest)
            ['+', .. as rest] -> (Bool.false, rest)
            bytes -> (Bool.false, bytes)
    (radix, digits) =
        when unsigned is
            ['0', 'x', .. as rest] | ['0', 'X', .. as rest] -> (16, rest)
            ['0', 'o', .. as rest] | ['0', 'O', .. as rest] -> (8, rest)
            ['0', 'b', .. as rest] | ['0', 'B', .. as rest] -> (2, rest)
            _ -> (10, unsigned)
    when digits is
        [] | ['_', ..] | [.., '_'] -> Err(InvalidNumStr)
        _ ->
            plain = if List.contains(digits, '_') then List.drop_if(digits, |byte| byte == '_') else digits
            value(plain, radix, negative) |> Result.map_err(|_| InvalidNumStr)

## A negative number is built downwards, since the least of a type has no positive twin.
value : List U8, U8, Bool -> Result (Int a) [Overflow, NotADigit]
value = |digits, radix, negative|
    List.walk_try(
        digits,
        0,
        |total, byte|
            digit = digit_value(byte)
            if digit < radix then
                shifted = Num.mul_checked(total, Num.int_cast(radix))?
                unit = Num.int_cast(digit)
                if negative then Num.sub_checked(shifted, unit) else Num.add_checked(shifted, unit)
            else
                Err(NotADigit),
    )

digit_value : U8 -> U8
digit_value = |byte|
    letter = Str.ascii_lower(byte)
    if byte <= '9' then Num.sub_wrap(byte, '0') else if letter >= 'a' then letter - 'a' + 10 else 255

## The services give NaN for what they cannot read.
checked_float : Str, Frac a -> Result (Frac a) [InvalidNumStr]
checked_float = |text, x|
    if Num.is_nan(x) and !Str.caseless_ascii_equals(text, "nan") then Err(InvalidNumStr) else Ok(x)

coil_i64_to_str : I64 -> Str
coil_u64_to_str : U64 -> Str
coil_f32_to_str : F32 -> Str
coil_f64_to_str : F64 -> Str
coil_f32_from_str : Str -> F32
coil_f64_from_str : Str -> F64
