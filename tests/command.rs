//! The command: its exit statuses, its outputs, and what it leaves behind.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use coil::layout::Target;
use serde_json::Value;

use crate::support::{Folder, cc, coil, has_tool, on_target, run, targets};

const HELLO: &str = "app [main!] { pf: platform \"basic-cli\" }

import pf.Stdout
import Words

main! = |_| Stdout.line!(Words.greeting(\"é\"))
";
const WORDS: &str = "module [greeting]\n\ngreeting = |name| \"hello ${name}\"\n";

fn project() -> Folder {
    let folder = Folder::new();
    folder.write("main.roc", HELLO);
    folder.write("Words.roc", WORDS);
    folder
}

fn names_in(folder: &Folder, part: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path(part)).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_wrong_call_or_a_missing_file_is_status_2() {
    let folder = project();
    let cases: [(&[&str], &str); 9] = [
        (&["run", "absent.roc"], "no such file"),
        (&["check", "notes.txt"], ".roc, .luau, .lua, .coil"),
        (
            &["build", "main.roc", "--target", "riscv64gc-unknown-linux-gnu"],
            "`riscv64gc-unknown-linux-gnu` is not supported",
        ),
        (&["build", "main.roc", "-o", "absent/out"], "absent/out"),
        (&["build", "main.roc", "-o", "."], "folder"),
        (&["build", "main.roc", "--lib", "-o", "-"], "standard output"),
        (&["build", "main.roc", "--lib", "--link", "-lz"], "`--link` is for binaries"),
        (&["build", "main.roc", "--emit", "ir", "--depfile", "deps"], "needs an output file"),
        (&["check", "main.roc", "--recursion=lazy"], "finite, loose, exact, nominal"),
    ];
    for (args, words) in cases {
        let said = folder.coil(args).exits(2).stderr;
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn a_missing_tool_says_what_to_install() {
    let folder = project();
    let other = Target::ALL.into_iter().find(|&target| target != targets()[0]).unwrap().to_string();
    let build = |flags: &[&str]| {
        let mut command = coil();
        command
            .arg("build")
            .arg(folder.path("main.roc"))
            .args(flags)
            .arg("-o")
            .arg(folder.path("out"));
        run(command.env("PATH", "").env("XDG_CACHE_HOME", folder.path("cache")), "").exits(2).stderr
    };
    assert!(build(&[]).contains("apt-get install gcc"));
    assert!(build(&["--target", &other]).contains(&format!("rustup target add {other}")));
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = project();
    symlink("main.roc", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("main.roc"), folder.path("hard")).unwrap();
    for flags in [
        ["-o", "./main.roc"],
        ["-o", "Words.roc"],
        ["-o", "soft"],
        ["-o", "hard"],
        ["--depfile", "main.roc"],
    ] {
        assert!(
            folder
                .coil(&[&["build", "main.roc"], &flags[..]].concat())
                .exits(2)
                .stderr
                .contains("overwrite an input")
        );
    }
    assert_eq!(fs::read_to_string(folder.path("main.roc")).unwrap(), HELLO);
    assert_eq!(fs::read_to_string(folder.path("Words.roc")).unwrap(), WORDS);
}

#[test]
fn a_failed_or_interrupted_link_leaves_the_old_output_and_no_other_file() {
    let half_written = "for last; do :; done; echo half > \"$last\"";
    for (ending, status, signal) in
        [("exit 1", Some(2), None), ("kill -TERM $PPID; exit 1", None, Some(15))]
    {
        let folder = project();
        let linker = folder.write("linker", format!("#!/bin/sh\n{half_written}; {ending}\n"));
        fs::set_permissions(&linker, PermissionsExt::from_mode(0o755)).unwrap();
        folder.write("out", "old");
        fs::create_dir(folder.path("tmp")).unwrap();
        let mut command = coil();
        command.args(["build", "main.roc", "-o", "out"]).current_dir(folder.path(""));
        let ended = command
            .env("COIL_CC", linker)
            .env("TMPDIR", folder.path("tmp"))
            .output()
            .unwrap()
            .status;
        assert_eq!((ended.code(), ended.signal()), (status, signal));
        assert_eq!(fs::read_to_string(folder.path("out")).unwrap(), "old");
        assert_eq!(names_in(&folder, ""), ["Words.roc", "linker", "main.roc", "out", "tmp"]);
        assert_eq!(names_in(&folder, "tmp"), [""; 0]);
    }
}

#[test]
fn the_bytes_are_the_same_from_any_folder_and_on_any_number_of_threads() {
    for target in targets() {
        let (one, other) = (project(), Folder::new());
        other.write("dossier à part/main.roc", HELLO);
        other.write("dossier à part/Words.roc", WORDS);
        one.coil(&["build", "main.roc", "--target", &target.to_string()]).exits(0);
        let mut command = coil();
        command.arg("build").arg(other.path("dossier à part/main.roc")).args([
            "--target",
            &target.to_string(),
            "--output=-out",
        ]);
        run(command.current_dir(other.path("")).env("RAYON_NUM_THREADS", "5"), "").exits(0);
        assert!(fs::read(one.path("main")).unwrap() == fs::read(other.path("-out")).unwrap());
        assert_eq!(run(&mut on_target(*target, one.path("main")), "").exits(0).stdout, "hello é\n");
    }
}

#[test]
fn a_module_that_is_reached_by_two_routes_is_loaded_once() {
    let folder = Folder::new();
    folder.write("top/app/state.luau", "return { n = 0 }");
    folder.write("top/lib/bump.luau", "require('../app/state').n += 1 return true");
    folder.write("top/app/main.luau", "require('../../top/lib/bump') print(require('./state').n)");
    symlink("top/app", folder.path("link")).unwrap();
    let routes = [
        ("", "top/app/main.luau"),
        ("top/app", "main.luau"),
        ("top/lib", "../app/main.luau"),
        ("", "link/main.luau"),
    ];
    let built = routes.map(|(start, main)| {
        let mut command = coil();
        command.args(["build", main, "-o"]).arg(folder.path("out"));
        run(command.current_dir(folder.path(start)), "").exits(0);
        assert_eq!(run(&mut Command::new(folder.path("out")), "").stdout, "1\n", "{main}");
        fs::read(folder.path("out")).unwrap()
    });
    assert!(built.iter().all(|bytes| *bytes == built[0]));
}

#[test]
fn outputs_stay_as_they_were_if_one_cannot_be_written() {
    let folder = project();
    folder.write("Sum.roc", "module [sum]\nsum : I64 -> I64\nsum = |n| n + n");
    let outputs = ["libSum.h", "main.coil"].map(|name| folder.write(name, "old"));
    folder.coil(&["build", "Sum.roc", "--lib", "--depfile", "absent/deps"]).exits(2);
    let mut limited = Command::new("sh");
    limited.args(["-c", "ulimit -f 1 && exec \"$0\" build main.roc --emit ir -o main.coil"]);
    let said =
        run(limited.arg(coil().get_program()).current_dir(folder.path("")), "").exits(2).stderr;
    assert!(said.contains("cannot write `main.coil`: File too large"), "{said}");
    assert_eq!(outputs.map(|path| fs::read_to_string(path).unwrap()), ["old", "old"]);
    assert_eq!(
        names_in(&folder, ""),
        ["Sum.roc", "Words.roc", "libSum.h", "main.coil", "main.roc"]
    );
}

#[test]
fn builds_at_the_same_time_share_a_cache_that_heals() {
    let (folder, target) = (project(), *targets().last().unwrap());
    let build = |name: &str| {
        let mut command = coil();
        command
            .args(["build", "main.roc", "--target", &target.to_string(), "-o", name])
            .current_dir(folder.path(""));
        run(command.env("XDG_CACHE_HOME", folder.path("cache")), "").exits(0);
        assert_eq!(run(&mut on_target(target, folder.path(name)), "").stdout, "hello é\n");
    };
    std::thread::scope(|scope| ["a", "b"].map(|name| scope.spawn(move || build(name))).len());
    if target != targets()[0] {
        let [entry] = &names_in(&folder, "cache/coil")[..] else {
            panic!("the cache should hold one file")
        };
        folder.write(&format!("cache/coil/{entry}"), "damaged");
        build("c");
    }
}

#[test]
fn make_rebuilds_by_the_depfile() {
    let folder = Folder::new();
    folder.write("my $rc/main.roc", HELLO);
    let words = folder.write("my $rc/Words.roc", WORDS);
    folder.coil(&["build", "my $rc/main.roc", "-o", "out", "--depfile", "out.d"]).exits(0);
    assert_eq!(
        fs::read_to_string(folder.path("out.d")).unwrap(),
        "out: my\\ $$rc/main.roc my\\ $$rc/Words.roc\n"
    );
    if has_tool("make") {
        folder.write("Makefile", "out:\n\ttrue\ninclude out.d\n");
        let question = || run(Command::new("make").arg("-qC").arg(folder.path("")), "");
        question().exits(0);
        let built = fs::metadata(folder.path("out")).unwrap().modified().unwrap();
        fs::File::open(words)
            .unwrap()
            .set_modified(built + std::time::Duration::from_secs(1))
            .unwrap();
        question().exits(1);
    }
}

#[test]
fn every_form_can_be_emitted() {
    let folder = project();
    for (form, words) in [
        ("ir", "coil-ir 1"),
        ("opt", "coil_stdout_write"),
        ("memory", "coil-ir listing"),
        ("clif", "function u0:0"),
        ("asm", "; main"),
    ] {
        assert!(
            folder.coil(&["build", "main.roc", "--emit", form]).exits(0).stdout.contains(words),
            "{form}"
        );
    }
    let piped = folder.coil(&["build", "main.roc", "--emit", "obj", "-o", "-"]).exits(0).stdout;
    folder.coil(&["build", "main.roc", "--emit", "obj"]).exits(0);
    assert!(piped == String::from_utf8_lossy(&fs::read(folder.path("main.o")).unwrap()));
    run(cc(targets()[0]).args(["main.o", "-lm", "-o", "linked"]).current_dir(folder.path("")), "")
        .exits(0);
    assert_eq!(run(&mut Command::new(folder.path("linked")), "").stdout, "hello é\n");
}

#[test]
fn ir_calls_c() {
    let folder = Folder::new();
    let c = "#include <stddef.h>\nint weigh(signed char k, const char *s, size_t n, float x) { return k * (int)(s[n - 1] * x); }";
    folder.write("weigh.c", c);
    let main = "fn main() -> I32 { r = call_extern weigh(-1, \"xy\", -0.5) return r }";
    folder.write(
        "main.coil",
        format!("coil-ir 1\nextern weigh(I8, Str, F32) -> I32 {main} entry main"),
    );
    assert!(folder.coil(&["run", "main.coil"]).exits(1).stderr.contains("weigh"));
    for target in targets() {
        run(cc(*target).args(["-O2", "-c", "weigh.c"]).current_dir(folder.path("")), "").exits(0);
        folder
            .coil(&["run", "main.coil", "--link", "weigh.o", "--target", &target.to_string()])
            .exits(60);
    }
}

#[test]
fn diagnostics_come_as_json_with_columns_in_characters() {
    let folder = Folder::new();
    folder.write("a.roc", "module [pair]\n\npair = (\"語é\", pare)\n");
    assert!(folder.coil(&["check", "a.roc"]).exits(1).stderr.contains("a.roc:3:15"));
    let said = folder.coil(&["check", "a.roc", "--message-format", "json"]).exits(1).stderr;
    let first: Value = serde_json::from_str(said.lines().next().unwrap()).unwrap();
    assert_eq!((&first["severity"], &first["file"]), (&"error".into(), &"a.roc".into()));
    assert_eq!([&first["line"], &first["column"], &first["labels"][0]["end_column"]], [3, 15, 19]);
}

#[test]
fn standard_error_holds_only_json_when_that_is_asked_for() {
    let folder = Folder::new();
    folder.write("a.roc", "module []\n\nexpect dbg(1) == 1\nexpect\n    n = 2\n    n == 3\n");
    let said = |args: &[&str], status| -> Vec<Value> {
        let ran = folder.coil(&[args, &["a.roc", "--message-format", "json"]].concat());
        ran.exits(status).stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let tests = said(&["test"], 1);
    assert_eq!([&tests[0]["severity"], &tests[1]["severity"]], ["warning", "error"]);
    assert_eq!((&tests[1]["line"], &tests[1]["notes"][1]), (&4.into(), &"n = 2".into()));
    assert_eq!(said(&["check", "--timings"], 0)[0]["phase"], "check");
    let wrong = said(&["build", "--target", "riscv64"], 2);
    assert!(wrong[0]["message"].as_str().unwrap().contains("`riscv64` is not supported"));
}

#[test]
fn a_binary_never_takes_the_name_of_a_source_file() {
    let folder = Folder::new();
    let other = folder.write("a.luau", "print(1)");
    folder.write("a.luau.luau", "print(2)");
    assert!(folder.coil(&["build", "a.luau.luau"]).exits(2).stderr.contains("a source file"));
    assert_eq!(fs::read_to_string(other).unwrap(), "print(1)");
}

#[test]
fn an_imported_name_cannot_become_a_command_in_a_depfile() {
    let folder = Folder::new();
    folder.write("a;b.luau", "return 1");
    folder.write("main.luau", "print(require(\"./a;b\"))");
    let ran = folder.coil(&[
        "build",
        "main.luau",
        "--emit",
        "ir",
        "-o",
        "main.coil",
        "--depfile",
        "main.d",
    ]);
    assert!(ran.exits(2).stderr.contains("a;b.luau\", because of its ';'"));
    assert!(!folder.path("main.d").exists() && !folder.path("main.coil").exists());
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let folder = project();
    let windows = format!("\u{FEFF}{}", HELLO.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let script = format!("#!/usr/bin/env coil\n{}", HELLO.trim_end());
    for bytes in [windows.into_bytes(), utf16, script.into_bytes()] {
        folder.write("main.roc", bytes);
        assert_eq!(folder.coil(&["run", "main.roc"]).exits(0).stdout, "hello é\n");
    }
    folder.write("main.roc", b"module []\n# caf\xE9\n");
    let said = folder.coil(&["check", "main.roc"]).exits(1).stderr;
    assert!(
        ["main.roc:2:6", "UTF-8", "# caf\u{FFFD}"].iter().all(|words| said.contains(words)),
        "{said}"
    );
}

#[test]
fn timings_and_completions_are_offered() {
    let folder = project();
    let timings = folder.coil(&["build", "main.roc", "--timings"]).exits(0).stderr;
    let phases: Vec<&str> = timings.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(phases, ["check", "lower", "verify", "optimize", "generate", "link", "total"]);
    assert!(folder.coil(&["completions", "bash"]).exits(0).stdout.contains("--heap-stats"));
}
