//! Tests of the layout calculator, through its public interface.

mod checker;
mod properties;
mod random;
mod rules;
mod rustc;
mod values;

/// The seeds of a property test: `default` of them, or as many as `COIL_SEEDS` says.
fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("COIL_SEEDS").map_or(default, |count| count.parse().expect("a number"))
}
