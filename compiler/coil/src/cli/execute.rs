//! `coil run`, and starting a freshly built program without leaving a file behind.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::Command;

use coil::ir::{Goal, Program};
use coil::layout::Target;

use crate::args::{Input, Run};
use crate::session::Session;
use crate::{Failure, Outcome};

pub(crate) fn run(args: &Run, session: &mut Session) -> Outcome {
    let program = session.lower(&args.input.file, Goal::Binary)?;
    let built = Built::new(program, &args.input, session)?;
    session.finish();
    let mut command = built.command(&args.input.file);
    command.args(&args.args);
    if built.emulated.is_none() {
        return Err(built.cannot_start(&command.exec()));
    }
    // The emulator reads the program from this process, which therefore has to stay.
    let status = command.status().map_err(|cause| built.cannot_start(&cause))?;
    std::process::exit(status.code().unwrap_or(128 + status.signal().unwrap_or(0)))
}

/// An executable that has no name: it is gone when the last process that uses it ends.
pub(crate) struct Built {
    file: File,
    /// Its architecture, if that is not this machine's.
    emulated: Option<String>,
}

impl Built {
    pub(crate) fn new(program: Program, input: &Input, session: &mut Session) -> Outcome<Self> {
        let bytes =
            session.compile(input, |compiler, types| compiler.executable(program, types))?;
        let write = || {
            let mut file = tempfile::tempfile()?;
            file.write_all(&bytes)?;
            file.set_permissions(PermissionsExt::from_mode(0o700))?;
            // Linux runs no file that is open for writing.
            File::open(path_of(&file))
        };
        let file = write()
            .map_err(|cause| Failure::Usage(format!("cannot write a temporary file: {cause}")))?;
        let target = input.target()?;
        Ok(Self {
            file,
            emulated: (Target::host() != Ok(target))
                .then(|| target.triple().architecture.to_string()),
        })
    }

    /// Runs the program under this name, through qemu if it is for another machine.
    pub(crate) fn command(&self, name: &Path) -> Command {
        let Some(architecture) = &self.emulated else {
            let mut command = Command::new(path_of(&self.file));
            command.arg0(name);
            return command;
        };
        let mut command = Command::new(format!("qemu-{architecture}"));
        // Where Debian's cross packages put the C library. Naming it twice keeps the loader from mixing it with another.
        let root = format!("/usr/{architecture}-linux-gnu");
        if Path::new(&root).is_dir() {
            command.args(["-L", &root, "-E", &format!("LD_LIBRARY_PATH={root}/lib")]);
        }
        command.arg("-0").arg(name).arg(path_of(&self.file));
        command
    }

    pub(crate) fn cannot_start(&self, cause: &io::Error) -> Failure {
        Failure::Usage(match &self.emulated {
            Some(name) => format!(
                "cannot run `qemu-{name}`: {cause}\nInstall it (on Debian: `apt-get install qemu-user`), or use `coil build`."
            ),
            None => format!(
                "cannot start the program: {cause}\nSet TMPDIR to a folder where programs may run, or use `coil build`."
            ),
        })
    }
}

fn path_of(file: &File) -> String {
    format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd())
}
