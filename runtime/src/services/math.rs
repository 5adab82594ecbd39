//! The functions of floats that the processor has no instruction for. The C library works them out.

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

    fn coil_pow(base: f64, exponent: f64) -> f64 {
        pow(base, exponent)
    }
}
