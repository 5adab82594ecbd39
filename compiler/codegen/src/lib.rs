//! coil's back end: optimized IR and layouts to an object file, through Cranelift.
//!
//! It translates literally. Inlining and every decision about counts are the optimizer's; what is
//! added here are the functions that depend on layouts, such as those that free and compare.

mod constants;
mod data;
mod debug;
mod emit;
mod isa;
mod limits;
mod object;
mod plan;
mod symbol;

use std::fmt;

use coil_ir::Program;
use coil_layout::{LayoutError, Layouts, Target};
use coil_types::Types;

pub use object::version_marker;

/// How to compile a program.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The machine that will run it.
    pub target: Target,
    /// Count allocations, and report them at exit.
    pub heap_stats: bool,
    /// Take every cell from `malloc`, so that a memory checker sees it.
    pub malloc: bool,
    /// The text to give beside the object file.
    pub listing: Option<Listing>,
}

/// A readable form of the generated code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    /// Cranelift's IR, after its own optimizations.
    Clif,
    /// Machine instructions.
    Asm,
}

/// A compiled program.
pub struct Compiled {
    /// An ELF object file. It defines `main` if the program has an entry, and needs the runtime.
    pub object: Vec<u8>,
    /// Empty unless one was asked for.
    pub listing: String,
}

/// Why a program could not be compiled.
#[derive(Debug)]
pub enum Error {
    /// A type has no layout.
    Layout(LayoutError),
    /// The program passes a limit, or Cranelift or the object writer refused, for this reason.
    Backend(String),
}

/// Compiles a program that has been through the optimizer. The same program gives the same bytes.
pub fn compile(
    program: &Program,
    types: &Types,
    layouts: &mut Layouts,
    options: Options,
) -> Result<Compiled, Error> {
    object::write(&plan::Plan::new(program, types, layouts, options)?)
}

impl Error {
    fn backend(cause: impl fmt::Display) -> Self {
        Self::Backend(cause.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Layout(error) => error.fmt(f),
            Self::Backend(cause) => write!(f, "cannot generate code: {cause}"),
        }
    }
}

impl std::error::Error for Error {}
