//! Compiles the runtime to one object file for the host, and lists its sources for other targets.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

include!("src/flags.rs");

fn main() -> io::Result<()> {
    println!("cargo::rustc-check-cfg=cfg(coil_native)");
    println!("cargo::rerun-if-changed=src");
    let variable = |name| env::var(name).map_err(io::Error::other);
    let (out, target) = (PathBuf::from(variable("OUT_DIR")?), variable("TARGET")?);
    println!("cargo::rustc-env=COIL_HOST={target}");

    let mut table = String::from("&[");
    for path in sources(Path::new("src"))? {
        let _ = write!(table, "({path:?}, include_str!({:?})),", path.canonicalize()?);
    }
    fs::write(out.join("sources.rs"), table + "]")?;

    let mut rustc = Command::new(variable("RUSTC")?);
    let status =
        rustc.args(RUSTC_FLAGS).args(["--target", &target, "--out-dir"]).arg(out).status()?;
    if status.success() { Ok(()) } else { Err(io::Error::other("the runtime did not compile")) }
}

fn sources(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = vec![];
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() { found.extend(sources(&path)?) } else { found.push(path) }
    }
    found.sort();
    Ok(found)
}
