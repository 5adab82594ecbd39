app [main!] { pf: platform "basic-cli" }

import pf.Stdout
import Check exposing [group]

main! = |_args| Stdout.line!(Str.join_with([integers, edges, bits, conversions, decimals, floats], "\n"))

integers = group("integers", [
    -7 // 2 == -3, -7 % 2 == -1, Num.div_ceil(7, 2) == 4, Num.div_ceil(-7, 2) == -3, Num.div_ceil(-7, -2) == 4, Num.div_ceil(255u8, 2) == 128,
    Num.div_trunc_checked(1, 0) == Err(DivByZero), Num.rem_checked(1, 0) == Err(DivByZero), Num.div_ceil_checked(1, 0) == Err(DivByZero),
    Num.pow_int(3, 39) == 4052555153018976267, Num.pow_int(-2i8, 7) == -128, Num.pow_int(0, 0) == 1, Num.pow_int(2, -1) == 0, Num.pow_int(-1, -3) == -1,
    Num.is_multiple_of(0, 0), !Num.is_multiple_of(1, 0), Num.is_multiple_of(Num.min_i64, -1), Num.is_odd(-3), Num.abs_diff(3u8, 250) == 247,
    List.map([1, 2, 3], |n| Num.compare(n, 2)) == [LT, EQ, GT], Num.maxI64 == Num.max_i64, Num.toStr(-5i8) == "-5",
    Num.to_str(Num.min_i128) == "-170141183460469231731687303715884105728",
    Num.to_str(100_000_000_000_000_000_007u128) == "100000000000000000007", Num.to_str(Num.max_u64) == "18446744073709551615",
])

edges = group("edges", [
    Num.add_wrap(255u8, 2) == 1, Num.sub_wrap(Num.min_i32, 1) == Num.max_i32, Num.mul_wrap(16u8, 17) == 16,
    Num.add_checked(127i8, 1) == Err(Overflow), Num.sub_checked(0u64, 1) == Err(Overflow), Num.mul_checked(Num.min_i128, -1) == Err(Overflow),
    Num.add_saturated(200u8, 100) == 255, Num.add_saturated(-100i8, -100) == -128, Num.sub_saturated(1u64, 2) == 0,
    Num.sub_saturated(0i8, -128) == 127, Num.mul_saturated(-100i8, 2) == -128, Num.mul_saturated(-100i8, -2) == 127,
    Num.mul_saturated(Num.max_u128, 2) == Num.max_u128, Num.add_checked(Num.max_f64, Num.max_f64) == Err(Overflow),
    Num.without_decimal_point(Num.mul_saturated(1e20, -2)) == Num.min_i128,
])

bits = group("bits", [
    Num.shift_left_by(0x81u8, 1) == 2, Num.shift_left_by(1u64, 65) == 2, Num.shift_right_zf_by(22u32, 33) == 11, Num.shift_left_by(1u128, 127) == Num.max_u128 // 2 + 1,
    Num.shift_right_by(0x90u8, 2) == 0xE4, Num.shift_right_by(0x70u8, 9) == 0, Num.shift_right_by(-8i8, 200) == -1,
    Num.shift_right_zf_by(-1i8, 1) == 127, Num.shift_right_zf_by(-1i8, 0) == -1, Num.shift_right_zf_by(-1i128, 127) == 1, Num.shift_right_zf_by(255u8, 8) == 0,
    Num.bitwise_not(5u8) == 250, Num.count_leading_zero_bits(1u16) == 15, Num.count_trailing_zero_bits(0u128) == 128, Num.count_one_bits(-1i32) == 32,
    Num.f64_to_parts(-1.5) == { sign: Bool.true, exponent: 1023, fraction: 0x8_0000_0000_0000 },
    Num.f32_from_parts(Num.f32_to_parts(-0.1)) == -0.1, Num.f32_to_bits(1) == 0x3F80_0000,
])

conversions = group("conversions", [
    Num.to_u8(-1i64) == 255, Num.to_i128(-1i8) == -1, Num.to_i8_checked(128u8) == Err(OutOfBounds), Num.to_u64_checked(-1i8) == Err(OutOfBounds),
    Num.to_i8_checked(-128i64) == Ok(-128), Num.to_i128_checked(Num.max_u128) == Err(OutOfBounds),
    Num.to_f64(Num.max_u128) == 3.402823669209385e38, Num.to_f64(Num.min_i128) == -1.7014118346046923e38,
    Num.to_f64(0x1_0000_0000_0000_0801u128) == 18446744073709555712.0, Num.to_f32(0.5dec) == 0.5, Num.to_frac(3u8) == 3dec, Num.to_frac(0.25f64) == 0.25dec,
    Num.to_f32_checked(1e300f64) == Err(OutOfBounds), Num.from_bool(Bool.true) == 1.0,
    List.map([2.5, -2.5, 2.4, -0.4], Num.round) == [3, -3, 2, 0], List.map([2.5f64, -2.5, 0.49999999999999994], Num.round) == [3, -3, 0],
    (Num.floor(-0.1), Num.ceiling(-0.9), Num.ceiling(0.1), Num.floor(-0.1f32), Num.ceiling(1.1f64)) == (-1, 0, 1, -1, 2),
    Num.floor(-1e30f64) == -1000000000000000019884624838656i128, Num.round(300.0) == 255u8,
])

# The long results are those of Python's exact fractions, cut after 18 places.
decimals = group("decimals", [
    0.1 + 0.2 == 0.3, Num.to_str(4.0) == "4.0", Num.to_str(-0.05) == "-0.05", Num.to_str(2 / 3) == "0.666666666666666666",
    -123456.789 * 0.000000000000000123 == -0.000000000015185185, 12345678901.234567891 * -9876543210.987654321 == -121932631137021795233.622923322114007011,
    1000 / 700 == 1.428571428571428571, 1e20 / -3e19 == -3.333333333333333333, 7e15 / 9e15 == 0.777777777777777777,
    Num.mul_checked(1e11, 1e10) == Err(Overflow), Num.div_checked(1.0, 0) == Err(DivByZero),
    1.1 ^ 3 == 1.331, 2.0 ^ -2 == 0.25, Num.is_approx_eq(2.0 ^ 0.5, 1.41421356, {}), !Num.is_approx_eq(1.0, 1.1, { atol: 0.01 }),
    Num.sqrt(2.0) == 1.414213562373095048, Num.sqrt(0.01) == 0.1, Num.sqrt(1e20) == 1e10, Num.sqrt_checked(-1.0) == Err(SqrtOfNegative),
    Num.is_approx_eq(Num.sin(Num.pi / 6 + 1e9 * Num.tau), 0.5dec, {}), Num.is_finite(1.0),
])

floats = group("floats", [
    Num.to_str(4.0f64) == "4", Num.to_str(0.1f32) == "0.1", Num.to_str(0.1f64 + 0.2) == "0.30000000000000004", Num.to_str(1e21f64) == "1000000000000000000000",
    Num.to_str(Num.nan_f64) == "nan", Num.to_str(-1f64 / 0) == "-inf", Num.is_nan(Num.sqrt(-1f32)), Num.is_infinite(Num.infinity_f32), !Num.is_finite(Num.nan_f64),
    2f64 ^ 10 == 1024, Num.log(Num.e) == 1f64, Num.log_checked(0f64) == Err(LogNeedsPositive), Num.atan(1f64) * 4 == Num.pi, Num.cos(0f32) == 1,
    Num.f64_to_bits(Num.neg(0)) == 0x8000_0000_0000_0000, Num.abs(-1.5f32) == 1.5,
])
