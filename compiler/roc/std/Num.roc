## Integers and fractions. The number types themselves are built into the compiler.
##
## One definition serves every type of number. The tests `is_float`, `is_dec`, `is_signed` and
## `has_bits` are settled at compile time, and only the branch that they choose is compiled.
module [
    Num, Int, Frac, Integer, FloatingPoint, Decimal, Binary32, Binary64,
    I8, I16, I32, I64, I128, U8, U16, U32, U64, U128, F32, F64, Dec,
    Signed8, Signed16, Signed32, Signed64, Signed128,
    Unsigned8, Unsigned16, Unsigned32, Unsigned64, Unsigned128,
    add, sub, mul, div, div_trunc, div_ceil, rem, neg, abs, abs_diff, pow, pow_int,
    add_wrap, sub_wrap, mul_wrap, add_saturated, sub_saturated, mul_saturated,
    add_checked, sub_checked, mul_checked, div_checked, div_trunc_checked, div_ceil_checked, rem_checked,
    is_lt, is_lte, is_gt, is_gte, compare, min, max, is_approx_eq,
    is_zero, is_positive, is_negative, is_even, is_odd, is_multiple_of, is_nan, is_infinite, is_finite,
    sqrt, sqrt_checked, log, log_checked, sin, cos, tan, asin, acos, atan, round, floor, ceiling,
    bitwise_and, bitwise_or, bitwise_xor, bitwise_not, shift_left_by, shift_right_by, shift_right_zf_by,
    count_leading_zero_bits, count_trailing_zero_bits, count_one_bits,
    to_str, to_frac, int_cast, from_bool, to_f32, to_f64, to_f32_checked, to_f64_checked,
    to_i8, to_i16, to_i32, to_i64, to_i128, to_u8, to_u16, to_u32, to_u64, to_u128,
    to_i8_checked, to_i16_checked, to_i32_checked, to_i64_checked, to_i128_checked,
    to_u8_checked, to_u16_checked, to_u32_checked, to_u64_checked, to_u128_checked,
    with_decimal_point, without_decimal_point, f32_to_parts, f64_to_parts, f32_from_parts, f64_from_parts,
    f32_to_bits, f64_to_bits, dec_to_bits, f32_from_bits, f64_from_bits, dec_from_bits,
    e, pi, tau, nan_f32, nan_f64, infinity_f32, infinity_f64, min_f32, max_f32, min_f64, max_f64,
    min_i8, min_i16, min_i32, min_i64, min_i128, min_u8, min_u16, min_u32, min_u64, min_u128,
    max_i8, max_i16, max_i32, max_i64, max_i128, max_u8, max_u16, max_u32, max_u64, max_u128,
]

# Arithmetic. An integer or a Dec that goes out of range, or is divided by zero, is a crash.

add : Num a, Num a -> Num a
sub : Num a, Num a -> Num a
mul : Num a, Num a -> Num a
div : Frac a, Frac a -> Frac a
div_trunc : Int a, Int a -> Int a
rem : Int a, Int a -> Int a
add_wrap : Int a, Int a -> Int a
sub_wrap : Int a, Int a -> Int a
mul_wrap : Int a, Int a -> Int a

div_ceil : Int a, Int a -> Int a
div_ceil = |a, b| if a % b != 0 and (a < 0) == (b < 0) then a // b + 1 else a // b

neg : Num a -> Num a
neg = |n| if is_float(n) then float_neg(n) else 0 - n

abs : Num a -> Num a
abs = |n| if is_float(n) then float_abs(n) else if n < 0 then 0 - n else n

abs_diff : Num a, Num a -> Num a
abs_diff = |a, b| if a > b then a - b else b - a

pow : Frac a, Frac a -> Frac a
pow = |base, exponent|
    if is_dec(base) then
        cast(Internal.Dec.pow(cast(base), cast(exponent)))
    else
        cast(coil_pow(cast(base), cast(exponent)))

## A negative exponent gives the fraction cut towards zero.
pow_int : Int a, Int a -> Int a
pow_int = |base, exponent|
    if exponent >= 0 then
        by_squaring(1, base, exponent)
    else if base == 1 or base == bitwise_not(0) then
        if is_even(exponent) then 1 else base
    else if base == 0 then
        crash("integer division by zero")
    else
        0

by_squaring : Int a, Int a, Int a -> Int a
by_squaring = |product, base, exponent|
    next = if is_odd(exponent) then product * base else product
    if exponent < 2 then next else by_squaring(next, base * base, shift_right(exponent, 1))

add_checked : Num a, Num a -> Result (Num a) [Overflow]
add_checked = |a, b|
    if is_float(a) then finite(a + b) else if add_overflows(a, b) then Err(Overflow) else Ok(a + b)

sub_checked : Num a, Num a -> Result (Num a) [Overflow]
sub_checked = |a, b|
    if is_float(a) then finite(a - b) else if sub_overflows(a, b) then Err(Overflow) else Ok(a - b)

mul_checked : Num a, Num a -> Result (Num a) [Overflow]
mul_checked = |a, b|
    if is_float(a) then
        finite(a * b)
    else if is_dec(a) then
        Ok(cast(Internal.Dec.mul_checked(cast(a), cast(b))?))
    else if mul_overflows(a, b) then
        Err(Overflow)
    else
        Ok(a * b)

finite : Num a -> Result (Num a) [Overflow]
finite = |n| if n - n == 0 then Ok(n) else Err(Overflow)

add_saturated : Num a, Num a -> Num a
add_saturated = |a, b| if is_float(a) then a + b else add_checked(a, b) ?? extreme(a, b < 0)

sub_saturated : Num a, Num a -> Num a
sub_saturated = |a, b| if is_float(a) then a - b else sub_checked(a, b) ?? extreme(a, b > 0)

mul_saturated : Num a, Num a -> Num a
mul_saturated = |a, b| if is_float(a) then a * b else mul_checked(a, b) ?? extreme(a, (a < 0) != (b < 0))

## The least or the greatest value of the type of `like`, which is not a float.
extreme : Num a, Bool -> Num a
extreme = |like, least|
    if is_dec(like) then
        cast(extreme(0i128, least))
    else if is_signed(like) then
        lowest = shift_left(1, cast(bit_width(like) - 1))
        if least then lowest else -(lowest + 1)
    else if least then
        0
    else
        cast(-1i8)

div_checked : Frac a, Frac a -> Result (Frac a) [DivByZero]
div_checked = |a, b| if b == 0 then Err(DivByZero) else Ok(a / b)

div_trunc_checked : Int a, Int a -> Result (Int a) [DivByZero]
div_trunc_checked = |a, b| if b == 0 then Err(DivByZero) else Ok(a // b)

div_ceil_checked : Int a, Int a -> Result (Int a) [DivByZero]
div_ceil_checked = |a, b| if b == 0 then Err(DivByZero) else Ok(div_ceil(a, b))

rem_checked : Int a, Int a -> Result (Int a) [DivByZero]
rem_checked = |a, b| if b == 0 then Err(DivByZero) else Ok(a % b)

# Comparing

is_lt : Num a, Num a -> Bool
is_lte : Num a, Num a -> Bool
is_gt : Num a, Num a -> Bool
is_gte : Num a, Num a -> Bool

## Sorting asks only whether the answer is `GT`, which one comparison settles here.
compare : Num a, Num a -> [LT, EQ, GT]
compare = |a, b| if a <= b then (if a < b then LT else EQ) else GT

min : Num a, Num a -> Num a
min = |a, b| if a < b then a else b

max : Num a, Num a -> Num a
max = |a, b| if a > b then a else b

## `atol` bounds the difference itself, and `rtol` its ratio to the larger number. Either will do.
is_approx_eq : Frac a, Frac a, { rtol ?? Frac a, atol ?? Frac a } -> Bool
is_approx_eq = |a, b, { rtol ?? 1e-5, atol ?? 1e-8 }|
    a == b or abs_diff(a, b) <= max(atol, rtol * max(abs(a), abs(b)))

is_zero : Num a -> Bool
is_zero = |n| n == 0

is_positive : Num a -> Bool
is_positive = |n| n > 0

is_negative : Num a -> Bool
is_negative = |n| n < 0

is_even : Int a -> Bool
is_even = |n| bitwise_and(n, 1) == 0

is_odd : Int a -> Bool
is_odd = |n| bitwise_and(n, 1) != 0

is_multiple_of : Int a, Int a -> Bool
is_multiple_of = |n, factor| if factor == 0 then n == 0 else n % factor == 0

is_nan : Frac * -> Bool
is_nan = |x| x != x

is_infinite : Frac * -> Bool
is_infinite = |x| !is_finite(x) and !is_nan(x)

is_finite : Frac * -> Bool
is_finite = |x| x - x == 0

# Functions of fractions

sqrt : Frac a -> Frac a
sqrt = |x| if is_dec(x) then cast(Internal.Dec.sqrt(cast(x))) else float_sqrt(x)

sqrt_checked : Frac a -> Result (Frac a) [SqrtOfNegative]
sqrt_checked = |x| if x < 0 then Err(SqrtOfNegative) else Ok(sqrt(x))

## The natural logarithm.
log : Frac a -> Frac a
log = |x| to_frac(coil_log(to_f64(x)))

log_checked : Frac a -> Result (Frac a) [LogNeedsPositive]
log_checked = |x| if x <= 0 then Err(LogNeedsPositive) else Ok(log(x))

sin : Frac a -> Frac a
sin = |angle| to_frac(coil_sin(radians(angle)))

cos : Frac a -> Frac a
cos = |angle| to_frac(coil_cos(radians(angle)))

tan : Frac a -> Frac a
tan = |angle| to_frac(coil_tan(radians(angle)))

asin : Frac a -> Frac a
asin = |x| to_frac(coil_asin(to_f64(x)))

acos : Frac a -> Frac a
acos = |x| to_frac(coil_acos(to_f64(x)))

atan : Frac a -> Frac a
atan = |x| to_frac(coil_atan(to_f64(x)))

radians : Frac * -> F64
radians = |angle| if is_dec(angle) then to_f64(Internal.Dec.within_a_turn(cast(angle))) else cast(angle)

## A half goes away from zero.
round : Frac * -> Int *
round = |x|
    whole = truncate(x)
    if is_dec(x) then
        Internal.Dec.to_int(cast(x), if x - whole >= 0.5 then 1 else if whole - x >= 0.5 then -1 else 0, 0)
    else
        Internal.Convert.to_int(if x - whole >= 0.5 then whole + 1 else if whole - x >= 0.5 then whole - 1 else whole, 0)

floor : Frac * -> Int *
floor = |x|
    if is_float(x) then
        Internal.Convert.to_int(float_floor(x), 0)
    else
        Internal.Dec.to_int(cast(x), if x < truncate(x) then -1 else 0, 0)

ceiling : Frac * -> Int *
ceiling = |x|
    if is_float(x) then
        Internal.Convert.to_int(float_ceil(x), 0)
    else
        Internal.Dec.to_int(cast(x), if x > truncate(x) then 1 else 0, 0)

truncate : Frac a -> Frac a
truncate = |x| if is_dec(x) then cast(Internal.Dec.truncate(cast(x))) else float_trunc(x)

# Bits

bitwise_and : Int a, Int a -> Int a
bitwise_or : Int a, Int a -> Int a
bitwise_xor : Int a, Int a -> Int a
bitwise_not : Int a -> Int a

## A shift's amount is taken modulo the width, or modulo 32 if that is more. Roc leaves it to the
## machine, and programs have come to rely on what both machines do.
places_for : Int a, U8 -> U8
places_for = |n, amount| bitwise_and(amount, sub_wrap(max(bit_width(n), 32), 1))

shift_left_by : Int a, U8 -> Int a
shift_left_by = |n, amount|
    places = places_for(n, amount)
    if places < bit_width(n) then shift_left(n, cast(places)) else 0

## Copies the top bit into the places left empty, even in an unsigned type.
shift_right_by : Int a, U8 -> Int a
shift_right_by = |n, amount|
    places = places_for(n, amount)
    top = sub_wrap(bit_width(n), 1)
    if is_signed(n) then
        shift_right(n, cast(min(places, top)))
    else
        fill = sub_wrap(0, shift_right(n, cast(top)))
        bitwise_xor(shift_right(bitwise_xor(n, fill), cast(min(places, top))), fill)

## Puts zeros in the places left empty.
shift_right_zf_by : Int a, U8 -> Int a
shift_right_zf_by = |n, amount|
    places = places_for(n, amount)
    if places >= bit_width(n) then
        0
    else if is_signed(n) then
        highest_kept = sub_wrap(sub_wrap(bit_width(n), 1), places)
        bitwise_and(shift_right(n, cast(places)), sub_wrap(shift_left(2, cast(highest_kept)), 1))
    else
        shift_right(n, cast(places))

count_leading_zero_bits : Int a -> U8
count_leading_zero_bits = |n| cast(leading_zeros(n))

count_trailing_zero_bits : Int a -> U8
count_trailing_zero_bits = |n| cast(trailing_zeros(n))

count_one_bits : Int a -> U8
count_one_bits = |n| cast(ones(n))

# Conversions. Those between integers keep the low bits, unless they are checked.

to_str : Num * -> Str
to_str = |n|
    if is_dec(n) then
        Internal.Dec.to_str(cast(n))
    else if is_float(n) then
        Internal.Digits.print_float(n)
    else
        Internal.Digits.print_int(n)

to_frac : Num * -> Frac *
to_frac = |n| Internal.Convert.to_frac(n, 0)

int_cast : Int a -> Int b
int_cast = |n| cast(n)

from_bool : Bool -> Num *
from_bool = |truth| if truth then 1 else 0

to_f32 : Num * -> F32
to_f32 = |n| to_frac(n)

to_f64 : Num * -> F64
to_f64 = |n| to_frac(n)

to_f32_checked : Num * -> Result F32 [OutOfBounds]
to_f32_checked = |n| if is_finite(to_f64(n)) and !is_finite(to_f32(n)) then Err(OutOfBounds) else Ok(to_f32(n))

to_f64_checked : Num * -> Result F64 [OutOfBounds]
to_f64_checked = |n| Ok(to_f64(n))

to_i8 : Int * -> I8
to_i8 = |n| cast(n)

to_i8_checked : Int * -> Result I8 [OutOfBounds]
to_i8_checked = |n| Internal.Convert.exactly(n)

to_u8 : Int * -> U8
to_u8 = |n| cast(n)

to_u8_checked : Int * -> Result U8 [OutOfBounds]
to_u8_checked = |n| Internal.Convert.exactly(n)

to_i16 : Int * -> I16
to_i16 = |n| cast(n)

to_i16_checked : Int * -> Result I16 [OutOfBounds]
to_i16_checked = |n| Internal.Convert.exactly(n)

to_u16 : Int * -> U16
to_u16 = |n| cast(n)

to_u16_checked : Int * -> Result U16 [OutOfBounds]
to_u16_checked = |n| Internal.Convert.exactly(n)

to_i32 : Int * -> I32
to_i32 = |n| cast(n)

to_i32_checked : Int * -> Result I32 [OutOfBounds]
to_i32_checked = |n| Internal.Convert.exactly(n)

to_u32 : Int * -> U32
to_u32 = |n| cast(n)

to_u32_checked : Int * -> Result U32 [OutOfBounds]
to_u32_checked = |n| Internal.Convert.exactly(n)

to_i64 : Int * -> I64
to_i64 = |n| cast(n)

to_i64_checked : Int * -> Result I64 [OutOfBounds]
to_i64_checked = |n| Internal.Convert.exactly(n)

to_u64 : Int * -> U64
to_u64 = |n| cast(n)

to_u64_checked : Int * -> Result U64 [OutOfBounds]
to_u64_checked = |n| Internal.Convert.exactly(n)

to_i128 : Int * -> I128
to_i128 = |n| cast(n)

to_i128_checked : Int * -> Result I128 [OutOfBounds]
to_i128_checked = |n| Internal.Convert.exactly(n)

to_u128 : Int * -> U128
to_u128 = |n| cast(n)

to_u128_checked : Int * -> Result U128 [OutOfBounds]
to_u128_checked = |n| Internal.Convert.exactly(n)

## A Dec is a count of 10^-18.
without_decimal_point : Dec -> I128
without_decimal_point = |x| cast(x)

with_decimal_point : I128 -> Dec
with_decimal_point = |count| cast(count)

dec_to_bits : Dec -> U128
dec_to_bits = |x| cast(x)

dec_from_bits : U128 -> Dec
dec_from_bits = |bits| cast(bits)

f32_to_bits : F32 -> U32
f32_to_bits = |x| reinterpret(x)

f32_from_bits : U32 -> F32
f32_from_bits = |bits| reinterpret(bits)

f32_to_parts : F32 -> { sign : Bool, exponent : U8, fraction : U32 }
f32_to_parts = |x|
    bits = f32_to_bits(x)
    exponent = cast(bitwise_and(shift_right(bits, 23), 0xFF))
    { sign: shift_right(bits, 31) == 1, exponent, fraction: bitwise_and(bits, 0x7F_FFFF) }

f32_from_parts : { sign : Bool, exponent : U8, fraction : U32 } -> F32
f32_from_parts = |{ sign, exponent, fraction }|
    top = shift_left(from_bool(sign), 8) + bitwise_and(cast(exponent), 0xFF)
    f32_from_bits(shift_left(top, 23) + bitwise_and(fraction, 0x7F_FFFF))

f64_to_bits : F64 -> U64
f64_to_bits = |x| reinterpret(x)

f64_from_bits : U64 -> F64
f64_from_bits = |bits| reinterpret(bits)

f64_to_parts : F64 -> { sign : Bool, exponent : U16, fraction : U64 }
f64_to_parts = |x|
    bits = f64_to_bits(x)
    exponent = cast(bitwise_and(shift_right(bits, 52), 0x7FF))
    { sign: shift_right(bits, 63) == 1, exponent, fraction: bitwise_and(bits, 0xF_FFFF_FFFF_FFFF) }

f64_from_parts : { sign : Bool, exponent : U16, fraction : U64 } -> F64
f64_from_parts = |{ sign, exponent, fraction }|
    top = shift_left(from_bool(sign), 11) + bitwise_and(cast(exponent), 0x7FF)
    f64_from_bits(shift_left(top, 52) + bitwise_and(fraction, 0xF_FFFF_FFFF_FFFF))

# Constants

e : Frac *
e = 2.718281828459045235

pi : Frac *
pi = 3.141592653589793238

tau : Frac *
tau = 6.283185307179586476

nan_f32 : F32
nan_f32 = f32_from_bits(0x7FC0_0000)

nan_f64 : F64
nan_f64 = f64_from_bits(0x7FF8_0000_0000_0000)

infinity_f32 : F32
infinity_f32 = f32_from_bits(0x7F80_0000)

infinity_f64 : F64
infinity_f64 = f64_from_bits(0x7FF0_0000_0000_0000)

min_f32 : F32
min_f32 = -3.4028234e38

max_f32 : F32
max_f32 = 3.4028234e38

min_f64 : F64
min_f64 = -1.7976931348623157e308

max_f64 : F64
max_f64 = 1.7976931348623157e308

min_i8 : I8
min_i8 = -128

max_i8 : I8
max_i8 = 127

min_u8 : U8
min_u8 = 0

max_u8 : U8
max_u8 = 255

min_i16 : I16
min_i16 = -32_768

max_i16 : I16
max_i16 = 32_767

min_u16 : U16
min_u16 = 0

max_u16 : U16
max_u16 = 65_535

min_i32 : I32
min_i32 = -2_147_483_648

max_i32 : I32
max_i32 = 2_147_483_647

min_u32 : U32
min_u32 = 0

max_u32 : U32
max_u32 = 4_294_967_295

min_i64 : I64
min_i64 = -9_223_372_036_854_775_808

max_i64 : I64
max_i64 = 9_223_372_036_854_775_807

min_u64 : U64
min_u64 = 0

max_u64 : U64
max_u64 = 18_446_744_073_709_551_615

min_i128 : I128
min_i128 = -170_141_183_460_469_231_731_687_303_715_884_105_728

max_i128 : I128
max_i128 = 170_141_183_460_469_231_731_687_303_715_884_105_727

min_u128 : U128
min_u128 = 0

max_u128 : U128
max_u128 = 340_282_366_920_938_463_463_374_607_431_768_211_455

# Primitives that only the library uses. To them a Dec is its count of 10^-18.

is_float : Num * -> Bool
is_dec : Num * -> Bool
is_signed : Num * -> Bool
has_bits : Num *, U8 -> Bool
bit_width : Num * -> U8

## Converts a number or a Bool as the machine does. Between equal types it does nothing.
cast : a -> b
reinterpret : Num a -> Num b

add_overflows : Num a, Num a -> Bool
sub_overflows : Num a, Num a -> Bool
mul_overflows : Num a, Num a -> Bool
mul_high : U64, U64 -> U64
shift_left : Num a, Num a -> Num a
shift_right : Num a, Num a -> Num a
leading_zeros : Int a -> Int a
trailing_zeros : Int a -> Int a
ones : Int a -> Int a

float_neg : Num a -> Num a
float_abs : Num a -> Num a
float_sqrt : Num a -> Num a
float_floor : Num a -> Num a
float_ceil : Num a -> Num a
float_trunc : Num a -> Num a

coil_sin : F64 -> F64
coil_cos : F64 -> F64
coil_tan : F64 -> F64
coil_asin : F64 -> F64
coil_acos : F64 -> F64
coil_atan : F64 -> F64
coil_log : F64 -> F64
coil_pow : F64, F64 -> F64
