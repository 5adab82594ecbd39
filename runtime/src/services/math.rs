//! The functions of floats that the processor has no instruction for. The C library works them out.

use core::ffi::c_int;

use super::declare::services;

#[link(name = "m")]
unsafe extern "C" {
    safe fn sin(x: f64) -> f64;
    safe fn cos(x: f64) -> f64;
    safe fn tan(x: f64) -> f64;
    safe fn asin(x: f64) -> f64;
    safe fn acos(x: f64) -> f64;
    safe fn atan(x: f64) -> f64;
    safe fn log(x: f64) -> f64;
    safe fn sinh(x: f64) -> f64;
    safe fn cosh(x: f64) -> f64;
    safe fn tanh(x: f64) -> f64;
    safe fn exp(x: f64) -> f64;
    safe fn log2(x: f64) -> f64;
    safe fn log10(x: f64) -> f64;
    safe fn atan2(y: f64, x: f64) -> f64;
    safe fn fmod(x: f64, y: f64) -> f64;
    safe fn ldexp(x: f64, exponent: c_int) -> f64;
    safe fn frexp(x: f64, exponent: &mut c_int) -> f64;
    safe fn pow(base: f64, exponent: f64) -> f64;
}

services! {
    fn coil_sin(x: f64) -> f64 {
        sin(x)
    }

    fn coil_cos(x: f64) -> f64 {
        cos(x)
    }

    fn coil_tan(x: f64) -> f64 {
        tan(x)
    }

    fn coil_asin(x: f64) -> f64 {
        asin(x)
    }

    fn coil_acos(x: f64) -> f64 {
        acos(x)
    }

    fn coil_atan(x: f64) -> f64 {
        atan(x)
    }

    fn coil_log(x: f64) -> f64 {
        log(x)
    }

    fn coil_sinh(x: f64) -> f64 {
        sinh(x)
    }

    fn coil_cosh(x: f64) -> f64 {
        cosh(x)
    }

    fn coil_tanh(x: f64) -> f64 {
        tanh(x)
    }

    fn coil_exp(x: f64) -> f64 {
        exp(x)
    }

    fn coil_log2(x: f64) -> f64 {
        log2(x)
    }

    fn coil_log10(x: f64) -> f64 {
        log10(x)
    }

    fn coil_atan2(y: f64, x: f64) -> f64 {
        atan2(y, x)
    }

    fn coil_fmod(x: f64, y: f64) -> f64 {
        fmod(x, y)
    }

    fn coil_ldexp(x: f64, exponent: i64) -> f64 {
        ldexp(x, exponent as c_int)
    }

    /// The power of two that leaves a fraction from a half up to one.
    fn coil_exponent(x: f64) -> i64 {
        let mut exponent = 0;
        frexp(x, &mut exponent);
        exponent.into()
    }

    fn coil_pow(base: f64, exponent: f64) -> f64 {
        pow(base, exponent)
    }
}
