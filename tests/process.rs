//! Compiled programs as processes: under a debugger, out of memory, and with their output cut off.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::support::{Folder, Ran, cc, has_tool, run, targets};

fn build(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "main.roc",
        format!("app [main!] {{ pf: platform \"basic-cli\" }}\nimport pf.Stdout\n{body}"),
    );
    folder.coil(&["build", "main.roc"]).exits(0);
    folder
}

fn shell(folder: &Folder, line: &str) -> Ran {
    run(Command::new("sh").args(["-c", line]).current_dir(folder.path("")), "")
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
        for limit in ["-v 12000", "-v 300000", "-d 20000"] {
            let ran = shell(&folder, &format!("ulimit {limit}; ./main")).exits(1);
            assert_eq!((&*ran.stdout, &*ran.stderr), ("before\n", "crash: out of memory\n"));
        }
    }
}

#[test]
fn a_program_that_fits_under_a_low_limit_runs() {
    let folder = build(
        "grow = |all, n| if n == 0 then all else grow(Cons(n, all), n - 1)
sum = |all, total| when all is
    Nil -> total
    Cons(n, rest) -> sum(rest, total + n)
main! = |_| Stdout.line!(Num.to_str(sum(grow(Nil, 500_000u64), 0)))",
    );
    assert_eq!(shell(&folder, "ulimit -v 30000; ./main").exits(0).stdout, "125000250000\n");
}

#[test]
fn a_crash_is_reported_whatever_became_of_standard_output() {
    let folder = build("main! = |_|\n    Stdout.line!(\"lost\")?\n    crash \"why\"");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let ended = Command::new(folder.path("main")).stdout(writer).output().unwrap();
    assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(1), &b"crash: why\n"[..]));
    assert_eq!(shell(&folder, "./main > /dev/full").exits(1).stderr, "crash: why\n");
}

#[test]
fn coil_run_names_the_process_after_the_source() {
    let folder = Folder::new();
    folder.write(
        "in/tool.coil",
        r#"coil-ir 1
        extern coil_file_read(Str) -> Str
        fn main() -> I32 { name = call_extern coil_file_read("/proc/self/comm") crash name } entry main"#,
    );
    assert_eq!(folder.coil(&["run", "in/tool.coil"]).exits(1).stderr, "crash: tool.coil\n\n");
}

#[test]
fn a_linked_file_is_a_file_whatever_its_name_and_a_missing_one_is_named() {
    let folder = Folder::new();
    folder.write(
        "main.coil",
        "coil-ir 1
        extern seven() -> I32 fn main() -> I32 { n = call_extern seven() return n } entry main",
    );
    let source = folder.write("seven.c", "int seven(void) { return 7; }");
    run(cc(targets()[0]).arg("-c").arg(source).arg("-o").arg(folder.path("x.o")), "").exits(0);
    for name in ["-x.o", "@x.o"] {
        std::fs::copy(folder.path("x.o"), folder.path(name)).unwrap();
        folder.coil(&["run", "main.coil", "--link", name]).exits(7);
    }
    for name in ["nope.o", "-lnope"] {
        let said = folder.coil(&["run", "main.coil", "--link", name]).exits(2).stderr;
        assert!(
            said.contains(&format!("cannot link `{name}`")) && !said.contains("Install"),
            "{said}"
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

    let full = shell(&folder, "./main > /dev/full").exits(1);
    assert!(full.stderr.contains("cannot write to standard output"), "{}", full.stderr);
}
