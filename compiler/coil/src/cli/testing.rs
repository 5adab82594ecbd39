//! `coil test`: builds one binary that holds every test, and runs it once for each.
//!
//! A process for each test is what keeps one that crashes from stopping the others.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Output, Stdio};

use coil::ir::{Builder, Edge, Extern, Goal, Op, Program, Terminator, Test};
use coil::source::{Diagnostic, Severity};
use coil::types::{Int, Shape, Types};

use crate::args::{Input, MessageFormat};
use crate::execute::Built;
use crate::session::Session;
use crate::{Failure, Outcome, print};

/// A file, as seen from the folder of the one under test, and a line.
type Place = Option<(String, u32)>;

pub(crate) fn run(input: &Input, session: &mut Session) -> Outcome {
    let mut program = session.lower(&input.file, Goal::Tests)?;
    let place = |test: &Test| {
        Some((program.files.get(test.location.file as usize)?.clone(), test.location.line))
    };
    let places: Vec<Place> = program.tests.iter().map(place).collect();
    let mut failed = 0;
    if !places.is_empty() {
        add_entry(&mut program, &mut session.types);
        let built = Built::new(program, input, session)?;
        session.finish();
        for (number, place) in places.iter().enumerate() {
            let mut command = built.command(&input.file);
            let ran = command
                .arg(number.to_string())
                .stdin(Stdio::null())
                .output()
                .map_err(|cause| built.cannot_start(&cause))?;
            let _ = io::stdout().write_all(&ran.stdout);
            failed += usize::from(!ran.status.success());
            report(&ran, place, &input.file, session);
        }
    }
    print(&format!("{} passed, {failed} failed\n", places.len() - failed))?;
    if failed == 0 { Ok(()) } else { Err(Failure::Input) }
}

/// Says that a test failed, and passes on what it wrote to standard error.
fn report(ran: &Output, place: &Place, root: &Path, session: &mut Session) {
    let shown = match place {
        Some((file, line)) => format!("{}:{line}", root.with_file_name(file).display()),
        None => root.display().to_string(),
    };
    let signal =
        if ran.status.code().is_none() { format!(" ({})", ran.status) } else { String::new() };
    if session.format == MessageFormat::Human {
        if !ran.status.success() {
            let _ = writeln!(io::stderr(), "FAILED {shown}{signal}");
        }
        let _ = io::stderr().write_all(&ran.stderr);
    } else if !ran.status.success() || !ran.stderr.is_empty() {
        let (severity, outcome) = match ran.status.success() {
            true => (Severity::Warning, "passed, and wrote to standard error"),
            false => (Severity::Error, "failed"),
        };
        let message = format!("the test at {shown} {outcome}{signal}");
        let mut diagnostic =
            match place.as_ref().and_then(|(file, line)| session.span_of_line(file, *line)) {
                Some(span) => Diagnostic::error(span, message),
                None => Diagnostic::unplaced(message),
            };
        diagnostic.severity = severity;
        diagnostic.notes.extend(String::from_utf8_lossy(&ran.stderr).lines().map(String::from));
        session.diagnostics.push(diagnostic);
        session.report();
    }
}

/// Adds an entry that runs the test whose number is the first argument, and gives 0 if it holds.
fn add_entry(program: &mut Program, types: &mut Types) {
    let [flag, number, status] =
        [Shape::Bool, Shape::Int(Int::U64), Shape::Int(Int::I32)].map(|shape| types.intern(shape));
    let wanted = program.externs.alloc(Extern::new("coil_test_number", vec![], number));
    let mut main = Builder::new("tests", &[], status);
    let (start, done) = (main.current(), main.block(&[flag]));
    let mut cases = vec![];
    for (test, key) in std::mem::take(&mut program.tests).into_iter().zip(0..) {
        let block = main.block(&[]);
        main.switch_to(block);
        let holds = main.emit(Op::Call(test.function), &[], flag);
        main.jump(done, &[holds]);
        cases.push((key, Edge::from(block)));
    }
    main.switch_to(start);
    let on = main.emit(Op::CallExtern(wanted), &[], number);
    main.end(Terminator::Switch { on, cases, default: None });
    main.switch_to(done);
    let failed = main.emit(Op::Unary(coil::ir::Unary::Not), &[main.block_param(done, 0)], flag);
    let failed = main.emit(Op::Convert, &[failed], status);
    main.end(Terminator::Return(failed));
    program.entry = Some(program.functions.alloc(main.finish()));
}
