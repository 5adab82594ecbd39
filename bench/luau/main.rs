//! Times the Luau programs in this folder, compiled by coil and run by the Luau VM at its fastest,
//! and prints the ratios as Markdown: `cargo bench --bench luau [NAME...]`.
//!
//! The two must print the same. They run in turns, as whole processes, and each keeps its least time.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use mlua::Lua;
use mlua::chunk::Compiler;

const ROUNDS: usize = 5;
/// With this argument and a file, this program is the VM.
const AS_VM: &str = "--vm";

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let args: Vec<String> = env::args().skip(1).filter(|arg| arg != "--bench").collect();
    if let [flag, file] = &args[..]
        && flag == AS_VM
    {
        return run_in_vm(Path::new(file));
    }
    if cfg!(debug_assertions) {
        return Err("the VM is only optimized under `cargo bench`".into());
    }
    println!("| Program | coil | Luau VM | Ratio |\n| --- | --: | --: | --: |");
    let mut ratios = vec![];
    for program in programs(&args)? {
        let [ours, theirs] = measure(&program)?;
        let name = program.file_stem().unwrap_or_default().display();
        println!("| {name} | {ours:.3} s | {theirs:.3} s | {:.2} |", ours / theirs);
        ratios.push(ours / theirs);
    }
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    println!("| **geometric mean** | | | **{mean:.2}** |");
    Ok(())
}

fn programs(names: &[String]) -> Result<Vec<PathBuf>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../bench/luau");
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect();
    let is_named = |path: &Path| names.iter().any(|name| path.file_stem() == Some(name.as_ref()));
    paths.retain(|path| {
        path.extension() == Some("luau".as_ref()) && (names.is_empty() || is_named(path))
    });
    paths.sort();
    if paths.is_empty() { Err("there is no program of that name".into()) } else { Ok(paths) }
}

/// The least times of coil's binary and of the VM, in seconds.
fn measure(program: &Path) -> Result<[f64; 2]> {
    let folder = tempfile::tempdir()?;
    let binary = folder.path().join("program");
    timed(
        Command::new(env!("CARGO_BIN_EXE_coil")).arg("build").arg(program).arg("-o").arg(&binary),
    )?;
    let mut best = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        let ours = timed(&mut Command::new(&binary))?;
        let theirs = timed(Command::new(env::current_exe()?).arg(AS_VM).arg(program))?;
        if ours.1 != theirs.1 {
            return Err(format!("{} prints something else in the VM", program.display()).into());
        }
        best = [best[0].min(ours.0), best[1].min(theirs.0)];
    }
    Ok(best)
}

fn timed(command: &mut Command) -> Result<(f64, Vec<u8>)> {
    let start = Instant::now();
    let output = command.output()?;
    if !output.status.success() {
        return Err(
            format!("{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr)).into()
        );
    }
    Ok((start.elapsed().as_secs_f64(), output.stdout))
}

/// As `luau -O2 --codegen` does. The sandbox is what lets the VM call its library directly.
fn run_in_vm(program: &Path) -> Result<()> {
    let lua = Lua::new();
    lua.enable_jit(true);
    lua.set_compiler(Compiler::new().set_optimization_level(2).set_type_info_level(1));
    lua.sandbox(true)?;
    Ok(lua.load(fs::read(program)?).exec()?)
}
