//! Compiled programs as processes: under a debugger, out of memory, and with their output cut off.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::support::{Folder, has_tool, run};

fn build(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "main.roc",
        format!("app [main!] {{ pf: platform \"basic-cli\" }}\nimport pf.Stdout\n{body}"),
    );
    folder.coil(&["build", "main.roc"]).exits(0);
    folder
}

#[test]
fn gdb_shows_a_backtrace_with_source_lines() {
    let folder = build(
        "descend = |n|
    if n == 0 then
        crash \"bottom\"
    else
        descend(n - 1) % descend(n + 1)
main! = |args| Stdout.line!(Num.to_str(descend(List.len(args) + 20)))",
    );
    if has_tool("gdb") {
        let mut gdb = Command::new("gdb");
        gdb.args([
            "-nx",
            "-batch",
            "-ex",
            "break coil_crash",
            "-ex",
            "run",
            "-ex",
            "backtrace",
            "./main",
        ]);
        let trace = run(gdb.current_dir(folder.path("")), "").stdout;
        let has_frame = |line: &str| {
            trace.lines().any(|frame| frame.contains("descend") && frame.ends_with(line))
        };
        assert!(
            has_frame("main.roc:5") && has_frame("main.roc:7") && !trace.contains("??"),
            "{trace}"
        );
    }
}

#[test]
fn running_out_of_memory_is_a_crash_with_a_message() {
    for grow in ["Cons(n, all)", "Big(List.repeat(n, 100_000), all)"] {
        let folder = build(&format!(
            "grow = |all, n| if n == 0 then all else grow({grow}, n + 1)
main! = |_|
    Stdout.line!(\"before\")?
    Stdout.line!(Inspect.to_str(grow(Nil, 1u64)))"
        ));
        let ran = run(
            Command::new("sh")
                .args(["-c", "ulimit -v 300000; ./main"])
                .current_dir(folder.path("")),
            "",
        )
        .exits(1);
        assert_eq!(
            (ran.stdout.as_str(), ran.stderr.as_str()),
            ("before\n", "crash: out of memory\n")
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly_and_a_full_disk_does_not() {
    let folder =
        build("again! = |{}|\n    Stdout.line!(\"y\")?\n    again!({})\nmain! = |_| again!({})");
    let mut child = Command::new(folder.path("main"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(0), &b""[..]));

    let full =
        run(Command::new("sh").args(["-c", "./main > /dev/full"]).current_dir(folder.path("")), "")
            .exits(1);
    assert!(full.stderr.contains("cannot write to standard output"), "{}", full.stderr);
}
