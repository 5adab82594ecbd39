//! The runtime that programs compiled by coil link against.
//!
//! The crate is built in two ways. With `--cfg coil_native` it is a `no_std` object file whose C
//! symbols generated code calls. As an ordinary dependency it carries that object and its own
//! sources, states the [`abi`] for the code generator, and lends its [`services`] to the interpreter.
//!
//! Nothing here is thread-safe: all code compiled by coil in one process runs on one thread at a time.

#![no_std]

extern crate alloc;
#[cfg(not(coil_native))]
extern crate std;

pub mod abi;
#[cfg(not(coil_native))]
pub mod embedded;
#[cfg(not(coil_native))]
mod flags;
// Only generated code calls these, so an ordinary build checks them and uses none.
#[cfg_attr(not(coil_native), allow(dead_code))]
mod native;
pub mod services;
mod state;
