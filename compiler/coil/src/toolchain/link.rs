//! Joins a program's object file and the runtime, in a scratch folder.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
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
        let mut cc = self.cc();
        cc.args(&self.objects).args(inputs.iter().map(as_argument));
        cc.args(["-Wl,--gc-sections,--as-needed", "-lm", "-o"]).arg(self.output());
        self.make(&mut cc, inputs)
    }

    pub(crate) fn relocatable(self) -> Result<Vec<u8>, Error> {
        self.make(
            self.cc().args(&self.objects).args(["-r", "-nostdlib", "-o"]).arg(self.output()),
            &[],
        )
    }

    /// The runtime is a member of its own, so that a program that links several libraries takes it once.
    pub(crate) fn archive(mut self, version_marker: &[u8]) -> Result<Vec<u8>, Error> {
        self.add("coil_version.o", version_marker)?;
        let found = run(self.cc().arg("-print-prog-name=ar"))
            .map_err(|cause| self.missing(&self.cc(), &cause))?;
        let archiver = OsString::from_vec(found.stdout.trim_ascii().into());
        let mut ar = Command::new(if archiver.is_empty() { "ar".into() } else { archiver });
        self.make(ar.arg("crsD").arg(self.output()).args(&self.objects), &[])
    }

    fn output(&self) -> PathBuf {
        self.folder.path().join("output")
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

    /// Runs a tool, and gives the output that it made. `inputs` are those that the user named.
    fn make(&self, tool: &mut Command, inputs: &[OsString]) -> Result<Vec<u8>, Error> {
        let output = run(tool.env("LC_ALL", "C")).map_err(|cause| self.missing(tool, &cause))?;
        if output.status.success() {
            return read(&self.output());
        }
        let said = complaint(&output).replace(&format!("{}/", self.folder.path().display()), "");
        Err(if said.contains("undefined reference") || said.contains("undefined symbol") {
            Error::Refused(format!(
                "the program calls a C function that nothing defines; name its library with `--link`\n{said}"
            ))
        } else if let Some(input) = inputs.iter().find(|it| said.contains(&*it.to_string_lossy())) {
            Error::Tool(format!("cannot link `{}`\n{said}", input.display()))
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

/// A C compiler reads `-x.o` as an option and `@x.o` as a file of options, so such a file gets a folder.
fn as_argument(input: &OsString) -> OsString {
    let is_marked = matches!(input.as_encoded_bytes(), [b'-' | b'@', ..]);
    if is_marked && Path::new(input).is_file() {
        Path::new(".").join(input).into()
    } else {
        input.clone()
    }
}
