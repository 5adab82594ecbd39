//! A complete normal form for recursive structural types.

mod recursion;
mod shape;
mod store;

pub use recursion::Recursion;
pub use shape::{Field, Int, Name, Shape, Variant};
pub use store::{TypeId, Types};
