//! The `coil` command.

mod args;
mod build;
mod diagnostics;
mod execute;
mod progress;
mod report;
mod session;
mod signals;
mod testing;

use std::io::{self, Write};
use std::process::ExitCode;
use std::thread;

use clap::{CommandFactory, Parser};
use coil::source::{Diagnostic, Sources};

use args::{Cli, Command, MessageFormat};
use session::Session;

/// Front ends recurse over syntax, up to their nesting limits. Pages take memory only once they are touched.
const STACK_SIZES: [usize; 2] = [1 << 30, 128 << 20];

/// Why a command did not succeed.
enum Failure {
    /// Status 1: the input has errors, which have been reported, or an answer is "no".
    Input,
    /// Status 2, with this message: the call is wrong, or a file or a tool is missing.
    Usage(String),
}

type Outcome<T = ()> = Result<T, Failure>;

fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| refuse_call(&error));
    signals::install();
    let status = thread::scope(|scope| {
        let spawn =
            |size| thread::Builder::new().stack_size(size).spawn_scoped(scope, || run(&cli)).ok();
        match STACK_SIZES.into_iter().find_map(spawn) {
            Some(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            None => run(&cli),
        }
    });
    // Signals go to this thread, so only it is sure to have seen one that came at the last moment.
    signals::resume();
    status.into()
}

/// Ends a call that could not be parsed, or that asks for help. A tool that wants JSON gets it even then.
fn refuse_call(error: &clap::Error) -> ! {
    let words: Vec<_> = std::env::args_os().take_while(|word| word != "--").collect();
    let wants_json = words.iter().any(|word| word == "--message-format=json")
        || words.windows(2).any(|pair| pair == ["--message-format", "json"]);
    if !wants_json || !error.use_stderr() {
        error.exit();
    }
    let text = error.to_string();
    let message = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    diagnostics::write(
        &[Diagnostic::unplaced(message)],
        &Sources::new(coil::Disk),
        MessageFormat::Json,
    );
    std::process::exit(error.exit_code())
}

fn run(cli: &Cli) -> u8 {
    let mut session = Session::new(&cli.common);
    let outcome = dispatch(&cli.command, &mut session);
    signals::resume();
    let status = match outcome {
        Ok(()) => 0,
        Err(Failure::Input) => 1,
        Err(Failure::Usage(message)) => {
            session.diagnostics.push(Diagnostic::unplaced(message));
            2
        }
    };
    session.finish();
    // The process ends soon, and taking a large program apart takes time.
    std::mem::forget(session);
    status
}

fn dispatch(command: &Command, session: &mut Session) -> Outcome {
    match command {
        Command::Run(args) => execute::run(args, session),
        Command::Build(args) => build::run(args, session),
        Command::Test(args) => testing::run(args, session),
        Command::Check { file, types } => {
            let mut checked = session.check(file, false)?;
            let signatures = if *types { checked.signatures(&mut session.types) } else { vec![] };
            session.report();
            print(
                &signatures
                    .iter()
                    .map(|found| format!("{} : {}\n", found.name, found.ty))
                    .collect::<String>(),
            )
        }
        Command::Layout(args) => report::layout(args, session),
        Command::Equiv(args) => report::equiv(args, session),
        Command::Completions { shell } => {
            let mut script = vec![];
            clap_complete::generate(*shell, &mut Cli::command(), "coil", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Writes to standard output, with colours only on a terminal.
fn print(text: &str) -> Outcome {
    write_out(&mut anstream::stdout().lock(), text.as_bytes())
}

/// A reader that has left is no error.
fn write_out(out: &mut dyn Write, bytes: &[u8]) -> Outcome {
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Usage(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
