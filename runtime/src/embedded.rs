//! The runtime as data, so that an installed `coil` needs no files beside it.

pub use crate::flags::RUSTC_FLAGS;

/// The triple that [`HOST_OBJECT`] was compiled for.
pub const HOST: &str = env!("COIL_HOST");

/// The runtime, compiled for the machine that coil itself runs on.
pub static HOST_OBJECT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/coil_runtime.o"));

/// The path and text of each source file, for compiling the runtime for another target.
pub static SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
