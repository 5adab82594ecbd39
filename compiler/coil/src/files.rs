//! Reading source files, and writing outputs whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use coil_source::{LoadError, Loader};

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
}

/// Writes a file under another name and then renames it, so that no reader sees a part of it. A
/// symbolic link is followed, and a device or a pipe is written as it is.
pub fn replace_file(path: &Path, bytes: &[u8], executable: bool) -> Result<(), Error> {
    let write = || {
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            return fs::write(path, bytes);
        }
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().unwrap_or(&path);
        // Without this, the error would name the temporary file.
        fs::metadata(folder)?;
        let permissions = Permissions::from_mode(if executable { 0o777 } else { 0o666 });
        let mut file = tempfile::Builder::new()
            .prefix(".coil")
            .permissions(permissions)
            .tempfile_in(folder)?;
        file.as_file_mut().write_all(bytes)?;
        file.into_temp_path().persist(&path).map_err(io::Error::from)
    };
    write().map_err(Error::at(path))
}
