## Arithmetic on Dec, which is an I128 count of 10^-18. What does not fit that is cut towards zero.
module []

mul : Dec, Dec -> Dec
mul = |a, b| mul_checked(a, b) ?? crash("Dec multiplication overflowed")

## With a = A + α and b = B + β in whole and fractional parts, a b = A b + α B + α β. The terms
## share a sign, and only the last has more than 18 places.
mul_checked : Dec, Dec -> Result Dec [Overflow]
mul_checked = |a, b|
    if Num.mul_overflows(count(a), count(b)) then
        whole_times_b = Num.mul_checked(whole_part(a), count(b))?
        rest = fraction(a) * whole_part(b) + (fraction(a) * fraction(b)) // 1_000_000_000_000_000_000
        Ok(Num.cast(Num.add_checked(whole_times_b, rest)?))
    else
        Ok(Num.cast((count(a) * count(b)) // 1_000_000_000_000_000_000))

div : Dec, Dec -> Dec
div = |a, b|
    if b == 0 then
        crash("Dec division by zero")
    else
        dividend = Internal.Convert.magnitude(count(a))
        divisor = Internal.Convert.magnitude(count(b))
        quotient =
            if Num.mul_overflows(dividend, 1_000_000_000_000_000_000) then
                join(dividend // divisor, places(dividend % divisor, divisor))
            else
                Ok((dividend * 1_000_000_000_000_000_000) // divisor)
        Result.try(quotient, |size| signed(size, (a < 0) != (b < 0))) ?? crash("Dec division overflowed")

## The first 18 places of `rest / divisor`, which is below 1.
places : U128, U128 -> U128
places = |rest, divisor|
    if Num.mul_overflows(divisor, 1_000_000_000) then
        places_bit_by_bit(rest, divisor, 60, 0, 0)
    else
        scaled = rest * 1_000_000_000
        (scaled // divisor) * 1_000_000_000 + ((scaled % divisor) * 1_000_000_000) // divisor

## Multiplies by 10^18, a number of 60 bits, while keeping the product as a quotient and a remainder.
places_bit_by_bit : U128, U128, U128, U128, U128 -> U128
places_bit_by_bit = |rest, divisor, bits, quotient, remainder|
    if bits == 0 then
        quotient
    else
        reduce = |q, r| if r >= divisor then (q + 1, r - divisor) else (q, r)
        (doubled, left) = reduce(quotient + quotient, remainder + remainder)
        is_set = Num.is_odd(Num.shift_right(1_000_000_000_000_000_000, bits - 1))
        (next_quotient, next_remainder) = reduce(doubled, if is_set then left + rest else left)
        places_bit_by_bit(rest, divisor, bits - 1, next_quotient, next_remainder)

## Only a whole exponent is worked out in decimal.
pow : Dec, Dec -> Dec
pow = |base, exponent|
    if fraction(exponent) != 0 then
        from_f64(Num.pow(Num.to_f64(base), Num.to_f64(exponent)))
    else if exponent < 0 then
        when power(base, -whole_part(exponent)) is
            Err(Overflow) -> 0
            # So small a power has lost half of its digits, or all.
            Ok(small) if -0.000_000_001 < small and small < 0.000_000_001 -> pow(1 / base, -exponent)
            Ok(divisor) -> 1 / divisor
    else
        power(base, whole_part(exponent)) ?? crash("Dec multiplication overflowed")

power : Dec, I128 -> Result Dec [Overflow]
power = |base, exponent|
    if exponent == 0 then
        Ok(1)
    else
        root = power(base, Num.shift_right(exponent, 1))?
        square = mul_checked(root, root)?
        if Num.is_odd(exponent) then mul_checked(square, base) else Ok(square)

## A float gives 15 digits, and each step of Newton's method doubles them.
sqrt : Dec -> Dec
sqrt = |x|
    if x < 0 then
        crash("the square root of a negative Dec")
    else if x == 0 then
        0
    else
        improve = |guess| Num.with_decimal_point(count(guess + x / guess) // 2)
        improve(improve(from_f64(Num.sqrt(Num.to_f64(x)))))

within_a_turn : Dec -> Dec
within_a_turn = |angle| Num.cast(count(angle) % count(Num.tau))

truncate : Dec -> Dec
truncate = |x| Num.cast(count(x) - fraction(x))

## The whole part plus `step`, or the nearest integer that has the type of `like`.
to_int : Dec, I128, Int a -> Int a
to_int = |x, step, like| Internal.Convert.exactly(whole_part(x) + step) ?? Num.extreme(like, x < 0)

from_f64 : F64 -> Dec
from_f64 = |x|
    scaled = x * 1e18
    if Num.abs(scaled) < 1.7014118346046923e38 then
        Num.cast(Internal.Convert.to_int(scaled, 0i128))
    else
        crash("this float is out of the range of Dec")

## The sign is given apart, since a large U128 looks negative as an I128.
from_int : I128, Bool -> Dec
from_int = |n, negative|
    if Num.mul_overflows(n, 1_000_000_000_000_000_000) or (n < 0) != negative then
        crash("this integer is out of the range of Dec")
    else
        Num.cast(n * 1_000_000_000_000_000_000)

## Always has a point, with at least one digit after it.
to_str : Dec -> Str
to_str = |x|
    sign = if x < 0 then "-" else ""
    digits = Str.to_utf8(Internal.Digits.print_18(Num.to_u64(Num.abs(fraction(x)))))
    last = List.find_last_index(digits, |digit| digit != '0') ?? 0
    "${sign}${Num.to_str(Num.abs(whole_part(x)))}.${Str.from_utf8_unchecked(List.take_first(digits, last + 1))}"

## Takes digits with an optional minus sign and point, and at most 18 places.
parse : List U8 -> Result Dec [Overflow, NotADigit]
parse = |text|
    negative = List.starts_with(text, ['-'])
    unsigned = if negative then List.drop_first(text, 1) else text
    { before, after } = List.split_first(unsigned, '.') ?? { before: unsigned, after: [] }
    if (List.is_empty(before) and List.is_empty(after)) or List.len(after) > 18 then
        Err(NotADigit)
    else
        whole = Internal.Digits.value(before, 10, Bool.false)?
        part = Internal.Digits.value(after, 10, Bool.false)? * Num.pow_int(10, Num.to_u128(18 - List.len(after)))
        Ok(signed(join(whole, part)?, negative)?)

join : U128, U128 -> Result U128 [Overflow]
join = |whole, part| Num.add_checked(Num.mul_checked(whole, 1_000_000_000_000_000_000)?, part)

signed : U128, Bool -> Result Dec [Overflow]
signed = |size, negative|
    n = Num.to_i128(if negative then Num.sub_wrap(0, size) else size)
    if size == 0 or (n < 0) == negative then Ok(Num.cast(n)) else Err(Overflow)

count : Dec -> I128
count = |x| Num.cast(x)

whole_part : Dec -> I128
whole_part = |x| count(x) // 1_000_000_000_000_000_000

fraction : Dec -> I128
fraction = |x| count(x) % 1_000_000_000_000_000_000
