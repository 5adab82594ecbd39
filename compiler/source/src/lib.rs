//! Source files, spans and diagnostics for coil's front ends.
//!
//! This crate does no I/O: files arrive through a [`Loader`] that the caller supplies.

#![warn(missing_docs)]

mod decode;
mod diagnostic;
mod sources;

pub use diagnostic::{Diagnostic, Label, Severity, closest};
pub use sources::{FileId, LoadError, Loader, Position, Sources, Span};
