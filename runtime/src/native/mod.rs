//! What generated code calls to start, to manage memory and to stop.

mod buffer;
mod deep;
mod heap;
#[cfg(coil_native)]
mod language;
pub(crate) mod libc;
mod machine;
pub(crate) mod output;
pub(crate) mod process;
mod wide;
