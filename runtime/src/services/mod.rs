//! Services: the functions that programs call as externs.
//!
//! Each is safe Rust over scalars and bytes, declared in a `services!` block. That makes it a C
//! symbol for compiled programs, and an entry in the table behind `find` for the interpreter.

mod console;
mod declare;
mod luau;
mod math;
mod numbers;
mod system;
mod text;

#[cfg(not(coil_native))]
pub use declare::{Datum, Kind, Service};

#[cfg(not(coil_native))]
const TOPICS: &[&[Service]] = &[
    console::SERVICES,
    luau::format::SERVICES,
    luau::noise::SERVICES,
    luau::numbers::SERVICES,
    luau::patterns::SERVICES,
    math::SERVICES,
    numbers::SERVICES,
    system::SERVICES,
    text::SERVICES,
];

/// The service with this symbol.
#[cfg(not(coil_native))]
pub fn find(name: &str) -> Option<&'static Service> {
    TOPICS.iter().copied().flatten().find(|service| service.name == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_bytes_straddle_the_last_argument_register() {
        for service in TOPICS.iter().copied().flatten() {
            let mut registers = 0;
            for param in service.params {
                assert!(
                    *param != Kind::Bytes || !matches!(registers, 5 | 7),
                    "reorder {}",
                    service.name
                );
                registers += match param {
                    Kind::Bytes => 2,
                    Kind::Int(_) => 1,
                    Kind::Unit | Kind::Float(_) => 0,
                };
            }
        }
    }

    #[test]
    fn the_table_calls_a_service_and_checks_its_arguments() {
        let call = find("coil_i64_to_str").unwrap().call;
        assert_eq!(call(&[Datum::Scalar(-12)]), Some(Datum::Bytes(b"-12".into())));
        assert_eq!(call(&[Datum::Unit]), None);
    }
}
