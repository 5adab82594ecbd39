//! Numbers as decimal text.

use alloc::string::{String, ToString};

use super::declare::services;

services! {
    fn coil_i64_to_str(number: i64) -> String {
        number.to_string()
    }

    fn coil_u64_to_str(number: u64) -> String {
        number.to_string()
    }

    /// The shortest digits that read back as the same number, without an exponent.
    fn coil_f64_to_str(number: f64) -> String {
        number.to_string()
    }
}
