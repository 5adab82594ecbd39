//! The outside tools of a build: a C compiler to link, and `rustc` for another target's runtime.

mod link;
mod runtime;

use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::{env, io};

use tempfile::TempDir;

pub(crate) use link::Linker;
pub(crate) use runtime::runtime;

use crate::Error;

/// A folder that is removed when it is dropped.
fn scratch() -> Result<TempDir, Error> {
    tempfile::Builder::new().prefix("coil").tempdir().map_err(|cause| {
        Error::Tool(format!(
            "cannot make a temporary folder in `{}`: {}\nSet TMPDIR to a folder that can be written.",
            env::temp_dir().display(),
            cause.kind()
        ))
    })
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    std::fs::read(path).map_err(|cause| {
        Error::Tool(format!("a tool succeeded but left no `{}`: {cause}", path.display()))
    })
}

/// The value of an environment variable that is set and not empty.
fn setting(name: &str) -> Option<std::ffi::OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

fn run(command: &mut Command) -> io::Result<Output> {
    command.stdin(Stdio::null()).output()
}

/// What a tool that failed had to say.
fn complaint(output: &Output) -> String {
    let text = String::from_utf8_lossy(&output.stderr);
    if text.trim().is_empty() { output.status.to_string() } else { text.trim().to_owned() }
}
