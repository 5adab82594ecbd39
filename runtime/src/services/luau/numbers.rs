//! Luau's numbers: as text, as bits, and at random.

use alloc::ffi::CString;
use alloc::format;
use alloc::string::{String, ToString};
use core::ffi::{CStr, c_char, c_int, c_long};

use crate::services::declare::services;
use crate::state::state;

const CLOCKS_PER_SECOND: f64 = 1e6;

unsafe extern "C" {
    fn strtod(text: *const c_char, end: &mut *const c_char) -> f64;
    fn strtoull(text: *const c_char, end: &mut *const c_char, base: c_int) -> u64;
    safe fn clock() -> c_long;
    safe fn getpid() -> c_int;
}

state! {
    /// The state of a PCG32 generator, once it is seeded.
    static RANDOM: Option<u64> = None;
}

services! {
    /// The shortest digits that read back as the same number, laid out as Luau does.
    fn coil_luau_number_to_string(number: f64) -> String {
        match number.abs() {
            size if size.is_nan() => "nan".into(),
            1.0..1e15 if number == number as i64 as f64 => (number as i64).to_string(),
            0.0 | 1e-6..1e21 | f64::INFINITY => {
                with_even_tie(number, number.to_string(), |places| format!("{number:.places$}"))
            }
            _ => {
                let scientific = with_even_tie(number, format!("{number:e}"), |places| format!("{number:.places$e}"));
                let (digits, exponent) = scientific.split_once('e').unwrap_or_default();
                format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap_or_default())
            }
        }
    }

    /// NaN if the text is not a number.
    fn coil_luau_parse_number(text: &[u8], base: i64) -> f64 {
        parse(text, base).unwrap_or(f64::NAN)
    }

    fn coil_luau_is_number(text: &[u8], base: i64) -> i64 {
        parse(text, base).is_some().into()
    }

    fn coil_luau_f32_to_bits(number: f64) -> i64 {
        (number as f32).to_bits().into()
    }

    fn coil_luau_f32_from_bits(bits: i64) -> f64 {
        f32::from_bits(bits as u32).into()
    }

    /// The 32 bits from `shift` up.
    fn coil_luau_f64_to_bits(number: f64, shift: i64) -> i64 {
        ((number.to_bits() >> shift) as u32).into()
    }

    /// The lowest bit of a NaN is cleared, since arrays of numbers use all ones for `nil`.
    fn coil_luau_f64_from_bits(low: i64, high: i64) -> f64 {
        let bits = (high as u64) << 32 | low as u64;
        let is_nil_but_for_sign_and_quietness = bits | 1 << 63 | 1 << 51 == u64::MAX;
        f64::from_bits(bits - u64::from(is_nil_but_for_sign_and_quietness))
    }

    /// The processor time that the program has used, in seconds.
    fn coil_luau_clock() -> f64 {
        clock() as f64 / CLOCKS_PER_SECOND
    }

    fn coil_luau_random_seed(seed: i64) {
        RANDOM.with_borrow_mut(|state| *state = Some(seeded(seed as u64)));
    }

    /// A number from 0 up to 1.
    fn coil_luau_random() -> f64 {
        (random_bits() | random_bits() << 32) as f64 / 18_446_744_073_709_551_616.0
    }

    /// An integer from 0 up to `count`, which is below 2^32.
    fn coil_luau_random_below(count: i64) -> i64 {
        ((count as u64 * random_bits()) >> 32) as i64
    }
}

/// Two texts can be equally short and equally near, as 2^-25 ends in `3125` and needs all but the
/// last digit. Rust's `shortest` then rounds up, but the VM rounds to even, as `rounded` does.
fn with_even_tie(number: f64, shortest: String, rounded: impl Fn(usize) -> String) -> String {
    // A tie takes 16 digits or more, and a fraction of 25 bits at most.
    let scaled = (number - number as i64 as f64) * f64::from(1 << 25);
    if shortest.len() <= 16 || scaled != scaled as i64 as f64 {
        return shortest;
    }
    let fraction = shortest.split_once('.').unwrap_or_default().1;
    let even = rounded(fraction.bytes().take_while(u8::is_ascii_digit).count());
    if !fraction.is_empty() && parse(even.as_bytes(), 10) == Some(number) { even } else { shortest }
}

/// Reads as the VM does, with the C library: up to any NUL, and with spaces allowed around.
fn parse(text: &[u8], base: i64) -> Option<f64> {
    let text = CString::new(text.split(|&byte| byte == 0).next()?).ok()?;
    let (start, mut end) = (text.as_ptr(), text.as_ptr());
    // SAFETY: `start` is a C string, and both functions leave `end` within it.
    let (number, rest) = unsafe {
        let number = if base == 10 {
            strtod(start, &mut end)
        } else {
            strtoull(start, &mut end, base as c_int) as f64
        };
        (number, CStr::from_ptr(end).to_bytes())
    };
    (end != start && rest.iter().all(|&byte| super::matcher::is_space(byte))).then_some(number)
}

/// O'Neill's PCG32 with the VM's stream, so that a seed gives the same numbers in both.
fn advanced(state: u64) -> u64 {
    state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(105)
}

fn seeded(seed: u64) -> u64 {
    advanced(advanced(0).wrapping_add(seed))
}

fn random_bits() -> u64 {
    RANDOM.with_borrow_mut(|state| {
        let old = state.unwrap_or_else(|| seeded((getpid() as u64) << 32 ^ clock() as u64));
        *state = Some(advanced(old));
        ((((old >> 18) ^ old) >> 27) as u32).rotate_right((old >> 59) as u32).into()
    })
}
