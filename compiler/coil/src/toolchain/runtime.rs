//! The runtime's object file for a target: embedded for the host, compiled once and cached for another.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use coil_layout::Target;
use coil_runtime::embedded::{HOST, HOST_OBJECT, RUSTC_FLAGS, SOURCES};

use super::{complaint, read, run, scratch, setting};
use crate::Error;
use crate::files::replace_file;

pub(crate) fn runtime(target: Target) -> Result<Vec<u8>, Error> {
    let triple = target.to_string();
    if triple == HOST {
        return Ok(HOST_OBJECT.into());
    }
    let cache = cache_path(&triple);
    if let Some(object) = cache.as_deref().and_then(read_cached) {
        return Ok(object);
    }
    let object = compile(&triple)?;
    // Builds at the same time each write a whole entry. One that cannot write only loses time.
    if let Some(path) =
        cache.filter(|path| path.parent().is_some_and(|folder| fs::create_dir_all(folder).is_ok()))
    {
        let _ =
            replace_file(&path, &[&object, &blake3::hash(&object).as_bytes()[..]].concat(), false);
    }
    Ok(object)
}

fn cache_path(triple: &str) -> Option<PathBuf> {
    let folder = setting("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .filter(|folder| folder.is_absolute())
        .or_else(|| Some(env::home_dir()?.join(".cache")))?;
    let key =
        blake3::hash(format!("{:?}", (SOURCES, RUSTC_FLAGS, setting("COIL_RUSTC"))).as_bytes());
    Some(folder.join("coil").join(format!("runtime-{triple}-{}", &key.to_hex()[..16])))
}

/// An entry ends with the hash of the rest, so that a damaged one is compiled again.
fn read_cached(path: &Path) -> Option<Vec<u8>> {
    let entry = fs::read(path).ok()?;
    let (object, hash) = entry.split_last_chunk()?;
    (blake3::hash(object) == *hash).then(|| object.to_vec())
}

fn compile(triple: &str) -> Result<Vec<u8>, Error> {
    let (rustc, folder) = (find_rustc(triple)?, scratch()?);
    for (name, text) in SOURCES {
        let path = folder.path().join(name);
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(&path, text))
            .map_err(Error::at(&path))?;
    }
    let mut command = Command::new(&rustc);
    command
        .args(RUSTC_FLAGS)
        .args(["--target", triple, "--out-dir", "."])
        .current_dir(folder.path());
    let cause = match run(&mut command) {
        Ok(output) if output.status.success() => {
            return read(&folder.path().join("coil_runtime.o"));
        }
        Ok(output) => complaint(&output),
        Err(cause) => cause.to_string(),
    };
    Err(Error::Tool(format!(
        "`{}` cannot compile the runtime for {triple}: {cause}\n{}",
        rustc.display(),
        advice(triple)
    )))
}

/// `COIL_RUSTC`, or the first `rustc` on the path that has the target's standard library.
fn find_rustc(triple: &str) -> Result<PathBuf, Error> {
    let has_target = |rustc: &PathBuf| {
        let output =
            run(Command::new(rustc).args(["--print", "target-libdir", "--target", triple]));
        let folder = output
            .ok()
            .and_then(|output| fs::read_dir(String::from_utf8(output.stdout).ok()?.trim()).ok());
        folder.is_some_and(|mut entries| {
            entries.any(|entry| {
                entry.is_ok_and(|entry| entry.file_name().to_string_lossy().starts_with("libcore-"))
            })
        })
    };
    let path = env::var_os("PATH").unwrap_or_default();
    let found = setting("COIL_RUSTC")
        .map(PathBuf::from)
        .or_else(|| env::split_paths(&path).map(|folder| folder.join("rustc")).find(has_target));
    let found = found.ok_or_else(|| {
        Error::Tool(format!(
            "no `rustc` on PATH can compile the runtime for {triple}\n{}",
            advice(triple)
        ))
    })?;
    // It runs in another folder.
    Ok(if found.components().count() > 1 {
        std::path::absolute(&found).unwrap_or(found)
    } else {
        found
    })
}

fn advice(triple: &str) -> String {
    format!(
        "Install the target with `rustup target add {triple}`, or name a `rustc` that has it in COIL_RUSTC."
    )
}
