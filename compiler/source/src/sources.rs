//! The table of the files that one compilation has read.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::decode::decode;
use crate::paths::{seen_from, without_dots};
use crate::{LoadError, Loader};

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
    by_location: HashMap<PathBuf, FileId>,
    read: Vec<PathBuf>,
    locations_read: HashSet<PathBuf>,
}

struct File {
    /// As messages show it.
    path: PathBuf,
    /// See [`Loader::locate`].
    location: PathBuf,
    text: Arc<str>,
    line_starts: Vec<u32>,
    /// Then columns need no counting, which is slow on one long line with many errors.
    is_ascii: bool,
}

impl Sources {
    /// An empty table that gets its files from `loader`.
    pub fn new(loader: impl Loader + 'static) -> Self {
        Self {
            loader: Box::new(loader),
            files: vec![],
            by_location: HashMap::new(),
            read: vec![],
            locations_read: HashSet::new(),
        }
    }

    /// Reads a source file, once. Its text is UTF-8 with `\n` line ends and no byte-order mark,
    /// however it was saved.
    pub fn load(&mut self, path: &Path) -> Result<FileId, LoadError> {
        let location = self.loader.locate(path);
        if let Some(&file) = self.by_location.get(&location) {
            return Ok(file);
        }
        let text = decode(&self.load_bytes(path)?)?;
        // After a symbolic link, `..` does not lead back, and the short path names another file.
        let short = without_dots(path);
        let shown = if self.loader.locate(&short) == location { &short } else { path };
        let file = self.add(shown, &text);
        self.files[file.0 as usize].location = location.clone();
        self.by_location.insert(location, file);
        Ok(file)
    }

    /// Reads a data file as it is.
    pub fn load_bytes(&mut self, path: &Path) -> Result<Vec<u8>, LoadError> {
        let bytes = self.loader.read(path)?;
        if self.locations_read.insert(self.loader.locate(path)) {
            self.read.push(path.to_owned());
        }
        Ok(bytes)
    }

    /// Adds text that comes from no file: a built-in module, or a type given on the command line.
    pub fn add(&mut self, name: impl AsRef<Path>, text: &str) -> FileId {
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        let path = name.as_ref().to_owned();
        let (location, is_ascii) = (path.clone(), text.is_ascii());
        self.files.push(File { location, path, text: text.into(), line_starts, is_ascii });
        FileId(self.files.len() as u32 - 1)
    }

    /// The path or name of a file.
    pub fn path(&self, file: FileId) -> &Path {
        &self.file(file).path
    }

    /// The path of a file as seen from the folder of `root`, so that output does not depend on where
    /// coil is run. The name of a built-in module, which is in angle brackets, stays as it is.
    pub fn relative_path(&self, file: FileId, root: FileId) -> String {
        let (file, root) = (self.file(file), self.file(root));
        if file.path.to_string_lossy().starts_with('<') {
            return file.path.display().to_string();
        }
        // The first may leave a folder only to come back; the second shows where a linked folder really is.
        let (written, real) =
            (seen_from(&root.path, &file.path), seen_from(&root.location, &file.location));
        let leads_there =
            self.loader.locate(&root.location.with_file_name(&written)) == file.location;
        let is_shorter = written.components().count() < real.components().count();
        if leads_there && is_shorter { written } else { real }.display().to_string()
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
        let width = if file.is_ascii { before.len() } else { before.chars().count() };
        Position { line, column: width as u32 + 1 }
    }

    /// Every path that the loader has delivered, in the order of first reading.
    pub fn dependencies(&self) -> &[PathBuf] {
        &self.read
    }

    fn file(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }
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
        let mut load = |path| sources.load(Path::new(path)).unwrap();
        assert_eq!(load("a/./b/../c"), load("a/c"));
    }
}
