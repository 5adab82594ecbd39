//! Why a build failed.

use std::path::PathBuf;
use std::{fmt, io};

use coil_ir::VerifyError;
use coil_layout::LayoutError;

/// Why a [`Compiler`](crate::Compiler) gave no result.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The program is not well formed.
    Invalid(VerifyError),
    /// One of its types has no layout.
    #[non_exhaustive]
    Layout {
        /// Why not.
        cause: LayoutError,
        /// A file of the program's and a line where such a value is made, if that is known.
        place: Option<(String, u32)>,
    },
    /// It cannot be compiled or linked as asked, for this reason.
    Refused(String),
    /// A linker or a cross compiler is missing or does not work. The text says what to install.
    Tool(String),
    /// A file could not be written or read.
    Io(PathBuf, io::Error),
}

impl Error {
    /// Says which file an operation failed on.
    pub(crate) fn at(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::Io(path.into(), cause)
    }
}

impl From<LayoutError> for Error {
    fn from(cause: LayoutError) -> Self {
        Self::Layout { cause, place: None }
    }
}

impl From<coil_codegen::Error> for Error {
    fn from(error: coil_codegen::Error) -> Self {
        match error {
            coil_codegen::Error::Layout(cause) => cause.into(),
            coil_codegen::Error::Backend(_) => Self::Refused(error.to_string()),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(error) => write!(f, "the program is not valid: {error}"),
            Self::Layout { cause, .. } => cause.fmt(f),
            Self::Refused(text) | Self::Tool(text) => f.write_str(text),
            Self::Io(path, cause) => write!(f, "cannot write `{}`: {cause}", path.display()),
        }
    }
}

impl std::error::Error for Error {}
