//! coil's front end for typed Luau.

mod ast;
