//! Runs everything under `tests/programs`. A case is a source file, or a folder with a `main` file.
//!
//! A case with a `.out` file beside it must print exactly that, in the interpreter and on each target,
//! and free all that it allocates. A `.in` file is its standard input. Comment lines expect more:
//!
//! | Line | Expects |
//! |---|---|
//! | `same: A B`, `differ: A B` | equal fingerprints and sizes, or different fingerprints |
//! | `size: A <= 8`, `cell: A Tag <= 24`, `no-cells: A` | so much of a layout |
//! | `accepts: FLAGS` | `coil check` exits 0 |
//! | `rejects: FLAGS 3\|4 WORDS` | `coil check` exits 1, points at one of those lines and says the words |
//! | `refuses: 3 WORDS` | the same of `coil build` |
//! | `crashes: TEXT` | the program exits 1 and says that |
//! | `expects: 3 passed, 1 failed` | the last line of `coil test` |
//! | `allocs: <= 100` | at most so many allocations |
//! | `cycles:` | frees may fall short |
//! | `native-only:` | the program is too long a run for the interpreter |

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use coil::layout::Target;
use serde_json::Value;

use crate::support::{
    self, Ran, check_each, coil, has_tool, interpret, repository, run_native, targets,
};

#[test]
fn ir() {
    check_each(cases("ir"), |path| Case::read(path).check());
}

#[test]
fn roc() {
    check_each(cases("roc"), |path| Case::read(path).check());
}

#[test]
fn luau() {
    check_each(cases("luau"), |path| Case::read(path).check());
}

#[test]
#[ignore = "takes minutes"]
fn valgrind_finds_no_fault() {
    assert!(has_tool("valgrind"));
    check_each(cases("").into_iter().filter(|path| path.with_extension("out").exists()), |path| {
        let (case, folder) = (Case::read(path), support::Folder::new());
        support::run(
            coil().arg("build").arg(path).args(["--malloc", "-o"]).arg(folder.path("case")),
            "",
        )
        .exits(0);
        let leaks =
            if case.setting("cycles").is_some() { "--leak-check=no" } else { "--leak-check=full" };
        let mut valgrind = std::process::Command::new("valgrind");
        valgrind
            .args(["-q", "--error-exitcode=9", "--errors-for-leak-kinds=definite", leaks])
            .arg(folder.path("case"));
        assert_eq!(support::run(&mut valgrind, &case.stdin).exits(0).stdout, case.stdout.unwrap());
    });
}

/// `COIL_CASE` narrows the cases to the paths that contain it.
pub(crate) fn cases(folder: &str) -> Vec<PathBuf> {
    let is_source = |path: &Path| {
        path.extension().is_some_and(|it| it == "roc" || it == "luau" || it == "coil")
    };
    let (mut found, mut folders) = (vec![], vec![repository("tests/programs").join(folder)]);
    while let Some(folder) = folders.pop() {
        let entries: Vec<PathBuf> =
            fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
        if let Some(main) =
            entries.iter().find(|path| is_source(path) && path.file_stem().unwrap() == "main")
        {
            found.push(main.clone());
        } else {
            found.extend(entries.iter().filter(|path| is_source(path)).cloned());
            folders.extend(entries.into_iter().filter(|path| path.is_dir()));
        }
    }
    let wanted = std::env::var("COIL_CASE").unwrap_or_default();
    found.retain(|path| path.to_string_lossy().contains(&wanted));
    found.sort();
    found
}

const DIRECTIVES: [&str; 13] = [
    "same",
    "differ",
    "size",
    "cell",
    "no-cells",
    "accepts",
    "rejects",
    "refuses",
    "crashes",
    "expects",
    "allocs",
    "cycles",
    "native-only",
];

struct Case {
    path: PathBuf,
    directives: Vec<(String, String)>,
    stdin: String,
    stdout: Option<String>,
}

impl Case {
    fn read(path: &Path) -> Self {
        let directive = |line: &str| {
            let (kind, text) =
                line.strip_prefix("# ").or(line.strip_prefix("-- "))?.split_once(':')?;
            DIRECTIVES.contains(&kind).then(|| (kind.to_owned(), text.trim().to_owned()))
        };
        let beside = |extension| {
            Some(
                String::from_utf8_lossy(&fs::read(path.with_extension(extension)).ok()?)
                    .into_owned(),
            )
        };
        let directives = fs::read_to_string(path).unwrap().lines().filter_map(directive).collect();
        Self {
            path: path.into(),
            directives,
            stdin: beside("in").unwrap_or_default(),
            stdout: beside("out"),
        }
    }

    fn check(&self) {
        assert!(self.stdout.is_some() || !self.directives.is_empty(), "the case expects nothing");
        for (kind, text) in &self.directives {
            let words: Vec<&str> = text.split_whitespace().collect();
            match kind.as_str() {
                "same" | "differ" | "size" | "cell" | "no-cells" => Target::ALL
                    .into_iter()
                    .for_each(|target| self.check_layout(kind, &words, target)),
                "accepts" => drop(self.coil(&["check"], &words).exits(0)),
                "rejects" => self.check_refusal(&["check"], &words),
                "refuses" => self.check_refusal(&["build", "--emit", "ir"], &words),
                "crashes" => self
                    .runs(&[])
                    .for_each(|ran| assert!(ran.clone().exits(1).stderr.contains(text), "{ran:?}")),
                "expects" => {
                    let ran =
                        self.coil(&["test"], &[]).exits((!text.ends_with(" 0 failed")).into());
                    assert_eq!(ran.stdout.lines().last(), Some(text.as_str()), "{}", ran.stderr);
                }
                _ => {}
            }
        }
        if let Some(expected) = &self.stdout {
            self.check_output(expected);
        }
    }

    fn check_output(&self, expected: &str) {
        // Counting turns off the inline allocator, so each target runs without it too.
        for ran in self.runs(&[]).chain(
            self.setting("native-only").is_none().then(|| interpret(&self.path, &self.stdin)),
        ) {
            assert_eq!(ran.exits(0).stdout, expected);
        }
        let counted = run_native(&self.path, targets()[0], &["--heap-stats"], &self.stdin).exits(0);
        assert_eq!(counted.stdout, expected);
        if let Some(bound) = self.setting("allocs") {
            assert!(
                counted.heap().0 <= bound.trim_start_matches("<= ").parse().unwrap(),
                "{}",
                counted.stderr
            );
        }
        if self.setting("cycles").is_none() {
            counted.frees_everything();
        }
    }

    fn check_layout(&self, kind: &str, words: &[&str], target: Target) {
        let names = if matches!(kind, "same" | "differ") { words } else { &words[..1] };
        let ran = self
            .coil(&["layout", "--format", "json", "--target", &target.to_string()], names)
            .exits(0);
        let report: Value = serde_json::from_str(&ran.stdout).unwrap();
        let entries = report["types"].as_array().unwrap();
        assert_eq!(entries.len(), names.len());
        let kinds: HashSet<_> = entries
            .iter()
            .map(|entry| [&entry["fingerprint"], &entry["size"], &entry["align"]])
            .collect();
        let fits = |entry: &Value| {
            entry["size"].as_u64().unwrap() <= words[words.len() - 1].parse().unwrap()
        };
        let cells = entries[0]["cells"].as_array().unwrap();
        let holds = match kind {
            "same" => kinds.len() == 1,
            "differ" => {
                kinds.iter().map(|[fingerprint, ..]| fingerprint).collect::<HashSet<_>>().len()
                    == names.len()
            }
            "size" => fits(&entries[0]),
            "cell" => {
                cells.iter().filter(|cell| cell["variant"] == words[1]).map(fits).min()
                    == Some(true)
            }
            _ => cells.is_empty(),
        };
        assert!(holds, "{kind}: {words:?} does not hold on {target}");
    }

    fn check_refusal(&self, command: &[&str], words: &[&str]) {
        let (flags, words): (Vec<&str>, Vec<&str>) =
            words.iter().partition(|word| word.starts_with("--"));
        let message = self.coil(command, &flags).exits(1).stderr;
        let name = self.path.file_name().unwrap().display();
        assert!(
            words[0].split('|').any(|line| message.contains(&format!("{name}:{line}:"))),
            "wrong line:\n{message}"
        );
        assert!(words[1..].iter().all(|word| message.contains(word)), "wrong words:\n{message}");
    }

    fn runs(&self, flags: &[&str]) -> impl Iterator<Item = Ran> {
        targets().iter().map(move |&target| run_native(&self.path, target, flags, &self.stdin))
    }

    fn coil(&self, before: &[&str], after: &[&str]) -> Ran {
        support::run(coil().args(before).arg(&self.path).args(after), "")
    }

    fn setting(&self, wanted: &str) -> Option<&str> {
        self.directives.iter().find(|(kind, _)| kind == wanted).map(|(_, text)| text.as_str())
    }
}
