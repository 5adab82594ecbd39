//! Paths as text, with no look at a file system.

use std::path::{Component, Path, PathBuf};

/// `a/./b/../c` as `a/c`.
pub(crate) fn without_dots(path: &Path) -> PathBuf {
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

/// The way to `file` from the folder that holds `root`.
pub(crate) fn seen_from(root: &Path, file: &Path) -> PathBuf {
    let folder = root.parent().unwrap_or(Path::new(""));
    let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(file.components().skip(shared)).collect()
}
