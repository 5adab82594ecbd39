//! The Roc front end, beyond the programs in `tests/programs/roc`.

mod checking;
mod equivalent_spellings;
mod generated;
mod lowering;
mod platform;
