//! What `coil check` says of Roc programs, and how it copes with huge ones.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, Ran, check_each, coil, repository, run, snapshot};

/// Each file or folder in `tests/checking/roc` has a snapshot. Apart from that, the lines that end
/// in `# error` or `# warning` must be just those that the diagnostics point at.
#[test]
fn diagnostics_point_at_the_marked_lines() {
    check_each(files_in(&repository("tests/checking/roc"), false), |case| {
        let (folder, root, files) = match case.is_dir() {
            true => (&**case, Path::new("main.roc"), files_in(case, true)),
            false => {
                (case.parent().unwrap(), Path::new(case.file_name().unwrap()), vec![case.clone()])
            }
        };
        let (mut input, mut marked) = (String::new(), Vec::new());
        for file in &files {
            let (name, text) =
                (file.strip_prefix(folder).unwrap().display(), fs::read_to_string(file).unwrap());
            writeln!(input, "# {name}\n{text}").unwrap();
            for (index, line) in text.lines().enumerate() {
                let marks = line.split(" # ").skip(1);
                marked.extend(marks.map(|severity| format!("{name}:{} {severity}", index + 1)));
            }
        }
        let flags = input.lines().filter_map(|line| line.strip_prefix("# flags: "));
        let ran = run(coil().arg("check").arg(root).args(flags).current_dir(folder), "");
        let ran = ran.exits(marked.iter().any(|mark| mark.ends_with("error")).into());
        marked.sort();
        assert_eq!(places(&ran.stderr), marked, "{}", ran.stderr);
        snapshot(
            "roc",
            case.file_stem().unwrap().to_str().unwrap(),
            &input,
            &(ran.stdout + &ran.stderr),
        );
    });
}

#[test]
fn wide_and_long_programs_are_accepted() {
    let ring = |name: &str, length| {
        lines(length, |n| format!("{name}{n} : [S {name}{}, Z]", (n + 1) % length))
    };
    let tags = lines(5_000, |n| format!("T{n} I64,"));
    let branches = lines(5_000, |n| format!("        T{n}(x) -> T{}(x)", (n + 1) % 5_000));
    let fields = lines(2_000, |n| format!("    f{n}: r.f{n} + 1,"));
    let doubling = |name: &str| lines(80, |n| format!("{name}{} : ({name}{n}, {name}{n})", n + 1));
    let programs = [
        // Coprime lengths: comparing these pair by pair would take 6 million steps.
        format!("{}{}f : A0 -> B0\nf = |x| x", ring("A", 3_001), ring("B", 2_000)),
        format!(
            "U : [{}]\nf : U -> U\nf = |u|\n    when u is\n{branches}",
            tags.replace('\n', " ")
        ),
        format!("f = |u|\n    when u is\n{branches}"),
        format!("f = |r| {{\n{fields}}}"),
        format!("f = [{}]", "1, ".repeat(100_000)),
        format!(
            "A0 : U8\nB0 : U8\n{}{}f : A80, B80 -> Bool\nf = |a, b| a == b",
            doubling("A"),
            doubling("B")
        ),
        format!("f = {{}}\nv0 = f\n{}", lines(500, |n| format!("v{} = [v{n}]", n + 1))),
        format!("f = |x0|\n{}    x80", lines(80, |n| format!("    x{} = (x{n}, x{n})", n + 1))),
    ];
    check_each(0..programs.len(), |&index| {
        let ran = check(&programs[index]).exits(0);
        assert!(ran.stdout.starts_with("f : ") && ran.stderr.is_empty(), "{ran:?}");
        assert!(!ran.stdout.contains(&"List (".repeat(100)), "deep types are cut short");
    });
}

#[test]
fn limits_are_named() {
    let instances = lines(39, |n| format!("T{} a : (T{n} [A a], T{n} [B a])", n + 1));
    let squaring = lines(80, |n| format!("g{} = |x| g{n}(g{n}(x))", n + 1));
    let refused = [
        (format!("T0 a : List a\n{instances}Huge : T39 U8"), "250000 instances", "main.roc:41:"),
        (format!("g0 = |x| (x, x)\n{squaring}"), "250000 nodes", "main.roc:20:"),
        (
            format!("f = |g| {{ g <-\n{}}}", lines(2_001, |n| format!("    f{n}: 1,"))),
            "limit of 2000",
            "main.roc:1:",
        ),
        ("f = |t| t.10000".to_owned(), "limit of 9999", "main.roc:1:"),
    ];
    check_each(0..refused.len(), |&index| {
        let (program, limit, place) = &refused[index];
        let errors = check(program).exits(1).stderr;
        assert!(errors.contains(limit) && errors.contains(place), "{errors}");
    });
}

#[test]
fn a_module_in_a_folder_finds_its_imports_beside_the_main_file() {
    let square = repository("tests/programs/roc/inference/modules/Shapes/Square.roc");
    assert_eq!(run(coil().arg("check").arg(square), "").exits(0).stderr, "");
}

#[test]
fn equiv_shows_the_pairs_as_they_are_spelled() {
    let folder = Folder::new();
    folder.write("main.roc", "One : [S One, Z]\nTwo : [S Odd, Z]\nOdd : [S Two, Z]\n");
    let report = folder.coil(&["equiv", "main.roc", "Two", "One"]).exits(0).stdout;
    let has_row =
        |words: [&str; 3]| report.lines().any(|line| line.split_whitespace().take(3).eq(words));
    assert!(has_row(["S.0", "Odd", "One"]), "{report}");
}

fn check(program: &str) -> Ran {
    let folder = Folder::new();
    folder.write("main.roc", program);
    folder.coil(&["check", "main.roc", "--types"])
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

fn files_in(folder: &Path, recursively: bool) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let expand = |path: PathBuf| {
        if recursively && path.is_dir() { files_in(&path, true) } else { vec![path] }
    };
    let mut files: Vec<PathBuf> = entries.flat_map(expand).collect();
    files.sort();
    files
}

/// `file:line severity` for each diagnostic, sorted.
fn places(stderr: &str) -> Vec<String> {
    let next_lines = stderr.lines().zip(stderr.lines().skip(1));
    let place = |(headline, next): (&str, &str)| {
        let (place, _column) = next.trim_start().strip_prefix("--> ")?.rsplit_once(':')?;
        Some(format!("{place} {}", headline.split_once(':')?.0))
    };
    let mut places: Vec<String> = next_lines.filter_map(place).collect();
    places.sort();
    places
}
