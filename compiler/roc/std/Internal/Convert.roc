## Conversions between the types of number. A parameter named `like` only gives the result's type.
module []

exactly : Int a -> Result (Int b) [OutOfBounds]
exactly = |n|
    converted = Num.cast(n)
    if Num.cast(converted) == n and (converted < 0) == (n < 0) then Ok(converted) else Err(OutOfBounds)

to_frac : Num a, Frac b -> Frac b
to_frac = |n, like|
    if Num.is_dec(like) then
        Num.cast(to_dec(n))
    else if Num.is_dec(n) then
        Num.cast(wide_to_f64(Num.cast(n)) / 1e18)
    else if Num.has_bits(n, 128) then
        if Num.is_signed(n) then Num.cast(wide_to_f64(Num.cast(n))) else Num.cast(magnitude_to_f64(Num.cast(n)))
    else
        Num.cast(n)

## Cuts towards zero. A result that does not fit is the nearest that does.
to_int : Frac a, Int b -> Int b
to_int = |x, like|
    if Num.is_dec(x) then
        Internal.Dec.to_int(Num.cast(x), 0, like)
    else if Num.has_bits(like, 128) then
        f64_to_wide(Num.cast(x), like)
    else
        Num.cast(x)

to_dec : Num a -> Dec
to_dec = |n|
    if Num.is_dec(n) then
        Num.cast(n)
    else if Num.is_float(n) then
        Internal.Dec.from_f64(Num.cast(n))
    else
        Internal.Dec.from_int(Num.cast(n), n < 0)

magnitude : I128 -> U128
magnitude = |n| Num.cast(if n < 0 then Num.sub_wrap(0, n) else n)

wide_to_f64 : I128 -> F64
wide_to_f64 = |n| if n < 0 then -magnitude_to_f64(magnitude(n)) else magnitude_to_f64(magnitude(n))

## Keeps the top 64 bits, with the lowest one set if any was dropped, so that it rounds only once.
magnitude_to_f64 : U128 -> F64
magnitude_to_f64 = |n|
    dropped = 64 - Num.count_leading_zero_bits(Num.to_u64(Num.shift_right(n, 64)))
    top = Num.shift_right_zf_by(n, dropped)
    sticky = Num.from_bool(Num.shift_left_by(top, dropped) != n)
    scale = Num.f64_from_bits(Num.shift_left(1023 + Num.to_u64(dropped), 52))
    Num.cast(Num.bitwise_or(Num.to_u64(top), sticky)) * scale

f64_to_wide : F64, Int b -> Int b
f64_to_wide = |x, like|
    word = 18_446_744_073_709_551_616.0f64
    size = Num.abs(x)
    limit = if Num.is_signed(like) then word * word / 2 else word * word
    if size >= limit or (x < 0 and Num.extreme(like, Bool.true) == 0) then
        Num.extreme(like, x < 0)
    else
        high = to_int(size / word, 0u64)
        low = to_int(size - Num.to_f64(high) * word, 0u64)
        joined = Num.cast(Num.shift_left(Num.to_u128(high), 64) + Num.to_u128(low))
        if x < 0 then Num.sub_wrap(0, joined) else joined
