//! Tests of the layout calculator, through its public interface.

mod checker;
mod properties;
mod random;
mod rules;
mod rustc;
mod values;

/// The seeds of a property test: `0..default`, or what `COIL_SEEDS` says, as `N` or `FIRST..END`.
fn seeds(default: u64) -> std::ops::Range<u64> {
    let setting = std::env::var("COIL_SEEDS").unwrap_or(default.to_string());
    let bounds: Vec<u64> = setting.split("..").map(|it| it.parse().expect("a number")).collect();
    if let [first, end] = bounds[..] { first..end } else { 0..bounds[0] }
}
