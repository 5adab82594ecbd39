//! Runs a source file in the reference interpreter: no optimizer, no layouts, no generated code.

use std::path::Path;

use coil::ir::{Host, HostValue, Outcome};
use coil::types::Types;
use coil_runtime::services::{self, Datum};

use super::{Ran, coil, run};

/// The program goes through IR text, which tests that form as well.
pub(crate) fn interpret(path: &Path, stdin: &str) -> Ran {
    let text = run(coil().arg("build").arg(path).args(["--emit", "ir"]), "").exits(0).stdout;
    let mut types = Types::new();
    let program = coil::ir::text::parse(&text, &mut types).unwrap();
    assert!(coil::ir::print(&program, &types) == text, "printing after parsing changes the text");

    let mut console = Console { stdin: stdin.as_bytes(), stdout: vec![], stderr: vec![] };
    let status = match coil::ir::interpret(&program, &types, program.entry.unwrap(), &mut console) {
        Outcome::Returned(status) => i32::from(status.unwrap() as u8),
        Outcome::Crashed(message) => {
            console.stderr.extend(format!("crash: {message}\n").bytes());
            1
        }
        other => panic!("the program breaks a rule of the IR: {other:?}"),
    };
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran { status: Some(status), stdout: text(&console.stdout), stderr: text(&console.stderr) }
}

/// Stands in for the standard streams and the command line. Every other service is the real one.
struct Console<'a> {
    stdin: &'a [u8],
    stdout: Vec<u8>,
    stderr: Vec<u8>,
}

impl Host for Console<'_> {
    fn call(&mut self, name: &str, args: &[HostValue]) -> Result<HostValue, Outcome> {
        match (name, args) {
            ("coil_stdout_write", [HostValue::Bytes(bytes)]) => self.stdout.extend(bytes),
            ("coil_stderr_write", [HostValue::Bytes(bytes)]) => self.stderr.extend(bytes),
            ("coil_stdin_line", []) => {
                return Ok(self.take(
                    self.stdin
                        .iter()
                        .position(|&byte| byte == b'\n')
                        .map_or(usize::MAX, |at| at + 1),
                ));
            }
            ("coil_stdin_read", [HostValue::Scalar(most)]) => return Ok(self.take(*most as usize)),
            ("coil_argument_count", []) => return Ok(HostValue::Scalar(1)),
            ("coil_argument", _) => return Ok(HostValue::Bytes(b"program".into())),
            _ => {
                return call_service(name, args)
                    .ok_or_else(|| Outcome::Breach(format!("there is no service {name}{args:?}")));
            }
        }
        Ok(HostValue::Unit)
    }
}

impl Console<'_> {
    fn take(&mut self, most: usize) -> HostValue {
        HostValue::Bytes(self.stdin.split_off(..most.min(self.stdin.len())).unwrap().into())
    }
}

fn call_service(name: &str, args: &[HostValue]) -> Option<HostValue> {
    let datum = |arg: &HostValue| match arg {
        HostValue::Scalar(bits) => Datum::Scalar(*bits),
        HostValue::Bytes(bytes) => Datum::Bytes(bytes.clone()),
        _ => Datum::Unit,
    };
    Some(match (services::find(name)?.call)(&args.iter().map(datum).collect::<Vec<_>>())? {
        Datum::Unit => HostValue::Unit,
        Datum::Scalar(bits) => HostValue::Scalar(bits),
        Datum::Bytes(bytes) => HostValue::Bytes(bytes),
    })
}
