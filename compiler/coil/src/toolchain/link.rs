//! Joins a program's object file and the runtime, in a scratch folder.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::process::Command;

use coil_layout::Target;
use tempfile::TempDir;

use super::{complaint, read, run, scratch, setting};
use crate::Error;

pub(crate) struct Linker {
    target: Target,
    folder: TempDir,
    objects: Vec<PathBuf>,
}

impl Linker {
    pub(crate) fn new(target: Target, program: &[u8], runtime: &[u8]) -> Result<Self, Error> {
        let mut linker = Self { target, folder: scratch()?, objects: vec![] };
        linker.add("program.o", program)?;
        linker.add("coil_runtime.o", runtime)?;
        Ok(linker)
    }

    pub(crate) fn executable(self, inputs: &[OsString]) -> Result<Vec<u8>, Error> {
        self.make(
            self.cc().args(&self.objects).args(inputs).args([
                "-Wl,--gc-sections,--as-needed",
                "-lm",
                "-o",
            ]),
            &[],
        )
    }

    pub(crate) fn relocatable(self) -> Result<Vec<u8>, Error> {
        self.make(self.cc().args(&self.objects).args(["-r", "-nostdlib", "-o"]), &[])
    }

    /// The runtime is a member of its own, so that a program that links several libraries takes it once.
    pub(crate) fn archive(mut self, version_marker: &[u8]) -> Result<Vec<u8>, Error> {
        self.add("coil_version.o", version_marker)?;
        let found = run(self.cc().arg("-print-prog-name=ar"))
            .map_err(|cause| self.missing(&self.cc(), &cause))?;
        let archiver = OsString::from_vec(found.stdout.trim_ascii().into());
        self.make(
            Command::new(if archiver.is_empty() { "ar".into() } else { archiver }).arg("crsD"),
            &self.objects,
        )
    }

    fn add(&mut self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let path = self.folder.path().join(name);
        fs::write(&path, bytes).map_err(Error::at(&path))?;
        self.objects.push(path);
        Ok(())
    }

    fn cc(&self) -> Command {
        let usual = || {
            if self.is_host() {
                "cc".into()
            } else {
                format!("{}-linux-gnu-gcc", self.architecture()).into()
            }
        };
        Command::new(setting("COIL_CC").unwrap_or_else(usual))
    }

    /// Runs a tool with the output's path and then `rest` as its last arguments, and gives what it made.
    fn make(&self, tool: &mut Command, rest: &[PathBuf]) -> Result<Vec<u8>, Error> {
        let path = self.folder.path().join("output");
        let output = run(tool.arg(&path).args(rest).env("LC_ALL", "C"))
            .map_err(|cause| self.missing(tool, &cause))?;
        if output.status.success() {
            return read(&path);
        }
        let said = complaint(&output).replace(&format!("{}/", self.folder.path().display()), "");
        Err(if said.contains("undefined reference") || said.contains("undefined symbol") {
            Error::Refused(format!(
                "the program calls a C function that nothing defines; name its library with `--link`\n{said}"
            ))
        } else {
            Error::Tool(format!(
                "the linker `{}` failed: {said}\n{}",
                tool.get_program().display(),
                self.advice()
            ))
        })
    }

    fn missing(&self, tool: &Command, cause: &std::io::Error) -> Error {
        Error::Tool(format!(
            "cannot run `{}`, which coil needs as a linker: {cause}\n{}",
            tool.get_program().display(),
            self.advice()
        ))
    }

    fn advice(&self) -> String {
        let packages = match self.target {
            _ if self.is_host() => "gcc libc6-dev",
            Target::AARCH64 => "gcc-aarch64-linux-gnu libc6-dev-arm64-cross",
            _ => "gcc-x86-64-linux-gnu libc6-dev-amd64-cross",
        };
        format!(
            "Install a C compiler and C library for {} (on Debian: `apt-get install {packages}`), or name one in COIL_CC.",
            self.target
        )
    }

    fn is_host(&self) -> bool {
        Target::host() == Ok(self.target)
    }

    fn architecture(&self) -> String {
        self.target.triple().architecture.to_string()
    }
}
