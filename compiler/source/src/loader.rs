//! Where files come from.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use crate::Position;
use crate::paths::without_dots;

/// Where files come from: the disk for the command, a map for tests and editors.
pub trait Loader: Send {
    /// The bytes of the file at `path`.
    fn read(&mut self, path: &Path) -> Result<Vec<u8>, LoadError>;

    /// One path for all the routes to a file, so that it is one module however it is reached.
    fn locate(&self, path: &Path) -> PathBuf {
        without_dots(path)
    }
}

impl Loader for HashMap<PathBuf, String> {
    fn read(&mut self, path: &Path) -> Result<Vec<u8>, LoadError> {
        let text = self.get(path).or_else(|| self.get(&without_dots(path)));
        text.map(|text| text.clone().into_bytes()).ok_or(LoadError::Missing)
    }
}

/// Why a file could not be had.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadError {
    /// There is no such file.
    Missing,
    /// It exists, but reading it failed for this reason.
    Unreadable(String),
    /// Its bytes are not text.
    #[non_exhaustive]
    Encoding {
        /// The text as far as it could be read.
        before: String,
        /// Where the text stops making sense.
        position: Position,
        /// What is there, and what to do about it.
        cause: String,
    },
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => f.write_str("no such file"),
            Self::Unreadable(cause) => f.write_str(cause),
            Self::Encoding { position, cause, .. } => {
                write!(f, "at line {}, column {}, {cause}", position.line, position.column)
            }
        }
    }
}

impl std::error::Error for LoadError {}
