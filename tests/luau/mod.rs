//! The Luau front end, beyond the programs in `tests/programs/luau`.

mod checking;
mod vm;
