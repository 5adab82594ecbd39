//! Reading source files, and writing outputs whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use coil_source::{LoadError, Loader};
use tempfile::TempPath;

use crate::Error;

/// One byte past what a source file may hold, so that an endless device is refused and not read for ever.
const MOST_BYTES: u64 = (1 << 30) + 1;

/// Gives a front end its files from the file system.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl Loader for Disk {
    fn read(&mut self, path: &Path) -> Result<Vec<u8>, LoadError> {
        let mut bytes = vec![];
        match File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes)) {
            Ok(size) if size as u64 == MOST_BYTES => {
                Err(LoadError::Unreadable("a file may hold at most 1 GiB".into()))
            }
            Ok(_) => Ok(bytes),
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                Err(LoadError::Missing)
            }
            Err(error) => Err(LoadError::Unreadable(error.to_string())),
        }
    }

    /// A link to a file is a module of its own, because its imports start from the link's folder.
    fn locate(&self, path: &Path) -> PathBuf {
        let folder = Path::new(".").join(path.parent().unwrap_or(path));
        match (fs::canonicalize(folder), path.file_name()) {
            (Ok(folder), Some(name)) => folder.join(name),
            _ => path.to_owned(),
        }
    }
}

/// Writes a file so that no reader sees a part of it.
pub(crate) fn replace_file(path: &Path, bytes: &[u8], executable: bool) -> Result<(), Error> {
    StagedFile::new(path, bytes, executable)?.commit()
}

/// An output that is written, but under a temporary name. Dropping it leaves the old file as it was.
pub struct StagedFile<'a> {
    path: &'a Path,
    step: LastStep<'a>,
}

enum LastStep<'a> {
    Rename {
        from: TempPath,
        to: PathBuf,
    },
    /// A device or a pipe cannot be replaced.
    Write(&'a [u8]),
}

impl<'a> StagedFile<'a> {
    /// Writes `bytes` beside the file that `path` names or links to.
    pub fn new(path: &'a Path, bytes: &'a [u8], executable: bool) -> Result<Self, Error> {
        let stage = || {
            if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
                return Ok(LastStep::Write(bytes));
            }
            let to = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
            let folder = to.parent().unwrap_or(&to);
            // Without this, the error would name the temporary file.
            fs::metadata(folder)?;
            let permissions = Permissions::from_mode(if executable { 0o777 } else { 0o666 });
            let mut file = tempfile::Builder::new()
                .prefix(".coil")
                .permissions(permissions)
                .tempfile_in(folder)?;
            file.as_file_mut().write_all(bytes)?;
            Ok(LastStep::Rename { from: file.into_temp_path(), to })
        };
        Ok(Self { path, step: stage().map_err(Error::at(path))? })
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<(), Error> {
        let done = match self.step {
            LastStep::Rename { from, to } => from.persist(to).map_err(io::Error::from),
            LastStep::Write(bytes) => fs::write(self.path, bytes),
        };
        done.map_err(Error::at(self.path))
    }
}
