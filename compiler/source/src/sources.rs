//! The table of the files that one compilation has read.

use std::collections::HashMap;
use std::fmt;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::decode::decode;

/// Where files come from: the disk for the command, a map for tests and editors.
pub trait Loader: Send {
    /// The bytes of the file at `path`.
    fn read(&mut self, path: &Path) -> Result<Vec<u8>, LoadError>;
}

impl Loader for HashMap<PathBuf, String> {
    fn read(&mut self, path: &Path) -> Result<Vec<u8>, LoadError> {
        self.get(path).map(|text| text.clone().into_bytes()).ok_or(LoadError::Missing)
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
    Encoding {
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
            Self::Encoding { position, cause } => {
                write!(f, "at line {}, column {}, {cause}", position.line, position.column)
            }
        }
    }
}

impl std::error::Error for LoadError {}

/// A file in [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// The bytes `start..end` of `file`.
    pub fn new(file: FileId, start: usize, end: usize) -> Self {
        Self { file, start: start as u32, end: end as u32 }
    }

    /// The least span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// A line and a column, both counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

/// The files that one compilation has read.
pub struct Sources {
    loader: Box<dyn Loader>,
    files: Vec<File>,
    by_path: HashMap<PathBuf, FileId>,
    read: Vec<PathBuf>,
}

struct File {
    path: PathBuf,
    text: Arc<str>,
    line_starts: Vec<u32>,
}

impl Sources {
    /// An empty table that gets its files from `loader`.
    pub fn new(loader: impl Loader + 'static) -> Self {
        Self { loader: Box::new(loader), files: vec![], by_path: HashMap::new(), read: vec![] }
    }

    /// Reads a source file, once. Its text is UTF-8 with `\n` line ends and no byte-order mark,
    /// however it was saved.
    pub fn load(&mut self, path: &Path) -> Result<FileId, LoadError> {
        let key = without_dots(path);
        if let Some(&file) = self.by_path.get(&key) {
            return Ok(file);
        }
        let text = decode(&self.load_bytes(path)?)?;
        let file = self.add(&key, &text);
        self.by_path.insert(key, file);
        Ok(file)
    }

    /// Reads a data file as it is.
    pub fn load_bytes(&mut self, path: &Path) -> Result<Vec<u8>, LoadError> {
        let bytes = self.loader.read(path)?;
        if !self.read.iter().any(|known| known == path) {
            self.read.push(path.to_owned());
        }
        Ok(bytes)
    }

    /// Adds text that comes from no file: a built-in module, or a type given on the command line.
    pub fn add(&mut self, name: impl AsRef<Path>, text: &str) -> FileId {
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        self.files.push(File { path: name.as_ref().to_owned(), text: text.into(), line_starts });
        FileId(self.files.len() as u32 - 1)
    }

    /// The path or name of a file.
    pub fn path(&self, file: FileId) -> &Path {
        &self.file(file).path
    }

    /// The path of a file as seen from the folder of `root`, so that output does not depend on where
    /// coil is run. The name of a built-in module, which is in angle brackets, stays as it is.
    pub fn relative_path(&self, file: FileId, root: FileId) -> String {
        let (path, folder) = (self.path(file), self.path(root).parent().unwrap_or(Path::new("")));
        if path.to_string_lossy().starts_with('<') {
            return path.display().to_string();
        }
        let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
        let up = folder.components().skip(shared).map(|_| Component::ParentDir);
        up.chain(path.components().skip(shared)).collect::<PathBuf>().display().to_string()
    }

    /// The text of a file.
    pub fn text(&self, file: FileId) -> &Arc<str> {
        &self.file(file).text
    }

    /// The line on which a span starts.
    pub fn line(&self, span: Span) -> u32 {
        self.file(span.file).line_starts.partition_point(|&start| start <= span.start) as u32
    }

    /// Where a span starts.
    pub fn position(&self, span: Span) -> Position {
        let (file, line) = (self.file(span.file), self.line(span));
        let start = file.line_starts[line as usize - 1] as usize;
        let before = &file.text[start..file.text.floor_char_boundary(span.start as usize)];
        Position { line, column: before.chars().count() as u32 + 1 }
    }

    /// Every path that the loader has delivered, in the order of first reading.
    pub fn dependencies(&self) -> &[PathBuf] {
        &self.read
    }

    fn file(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }
}

/// `a/./b/../c` as `a/c`, so that one file reached by two routes is one module.
fn without_dots(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for part in path.components() {
        match (part, clean.components().next_back()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(clean.pop()),
            _ => clean.push(part),
        }
    }
    clean
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters() {
        let mut sources = Sources::new(HashMap::new());
        let file = sources.add("a", "one\n語é x");
        assert_eq!(sources.position(Span::new(file, 10, 11)), Position { line: 2, column: 4 });
    }

    #[test]
    fn paths_are_seen_from_the_folder_of_the_root() {
        let mut sources = Sources::new(HashMap::new());
        let files = ["a/b/main", "a/b/c/d", "a/e", "/f", "<g>/h"].map(|it| sources.add(it, ""));
        let paths = files.map(|file| sources.relative_path(file, files[0]));
        assert_eq!(paths, ["main", "c/d", "../e", "/f", "<g>/h"]);
    }

    #[test]
    fn two_routes_reach_one_file() {
        let mut sources = Sources::new(HashMap::from([(PathBuf::from("a/c"), String::new())]));
        assert_eq!(
            sources.load(Path::new("a/c")).unwrap(),
            sources.load(Path::new("a/./b/../c")).unwrap()
        );
    }
}
