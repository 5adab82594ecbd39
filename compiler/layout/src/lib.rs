//! Unboxed memory layouts for coil's canonical types.

mod model;

pub use model::*;
