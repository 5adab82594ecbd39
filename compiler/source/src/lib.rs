//! Source files, spans and diagnostics for coil's front ends.
//!
//! This crate does no I/O: files arrive through a [`Loader`] that the caller supplies.

#![warn(missing_docs)]

mod decode;
mod diagnostic;
mod loader;
mod paths;
mod sources;

pub use diagnostic::{Diagnostic, Label, Severity, closest};
pub use loader::{LoadError, Loader};
pub use sources::{FileId, Position, Sources, Span};
