//! What the tests share: folders, the command, the two targets, the interpreter and snapshots.

mod interpreter;

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs, thread};

use coil::layout::Target;

pub(crate) use interpreter::interpret;

/// How a process, or a program under the interpreter, ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ran {
    /// `None` if a signal ended it.
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert!(
            self.status == Some(status) && !self.stderr.contains("panicked at"),
            "expected status {status}, got {:?}\n{}\n{}",
            self.status,
            self.stdout,
            self.stderr
        );
        self
    }

    /// The allocations and frees that `--heap-stats` reported.
    #[track_caller]
    pub(crate) fn heap(&self) -> (u64, u64) {
        let line =
            self.stderr.lines().rfind(|line| line.starts_with("heap: ")).expect("no heap line");
        let mut numbers = line.split([' ', '=']).filter_map(|word| word.parse().ok());
        (numbers.next().unwrap(), numbers.next().unwrap())
    }

    #[track_caller]
    pub(crate) fn frees_everything(self) -> Self {
        let (allocs, frees) = self.heap();
        assert_eq!(allocs, frees, "allocations and frees");
        self
    }
}

/// A temporary folder for a test's files.
pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    /// Runs `coil` here, so that its messages show short paths.
    pub(crate) fn coil(&self, args: &[&str]) -> Ran {
        run(coil().args(args).current_dir(self.0.path()), "")
    }
}

/// A path from the top of the repository.
pub(crate) fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join(path)
}

/// The command under test, with its cache in the build folder.
pub(crate) fn coil() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_coil"));
    command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR")).env_remove("CLICOLOR_FORCE");
    command
}

pub(crate) fn run(command: &mut Command, stdin: &str) -> Ran {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child =
        command.spawn().unwrap_or_else(|cause| panic!("cannot run {command:?}: {cause}"));
    let mut input = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        // The program may end without reading.
        scope.spawn(move || drop(input.write_all(stdin.as_bytes())));
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

/// Builds a program for a target with these flags, and runs it.
pub(crate) fn run_native(path: &Path, target: Target, flags: &[&str], stdin: &str) -> Ran {
    run(coil().arg("run").arg(path).args(["--target", &target.to_string()]).args(flags), stdin)
}

/// A command that runs a binary built for `target`.
pub(crate) fn on_target(target: Target, binary: impl AsRef<OsStr>) -> Command {
    if Target::host() == Ok(target) {
        return Command::new(binary);
    }
    let architecture = target.triple().architecture;
    let root = format!("/usr/{architecture}-linux-gnu");
    let mut qemu = Command::new(format!("qemu-{architecture}"));
    qemu.args(["-L", &root, "-E", &format!("LD_LIBRARY_PATH={root}/lib")]).arg(binary);
    qemu
}

/// The C compiler for `target`.
pub(crate) fn cc(target: Target) -> Command {
    Command::new(if Target::host() == Ok(target) {
        "cc".into()
    } else {
        format!("{}-linux-gnu-gcc", target.triple().architecture)
    })
}

/// The targets that programs can be run for, the host first.
pub(crate) fn targets() -> &'static [Target] {
    static TARGETS: LazyLock<Vec<Target>> = LazyLock::new(|| {
        let (host, folder) = (Target::host().unwrap(), Folder::new());
        let probe =
            folder.write("probe.coil", "coil-ir 1\nfn main() -> I32 { return 0 } entry main");
        let works = |&target: &Target| {
            let ran = run_native(&probe, target, &[], "");
            // Status 2 is a missing tool. Any other failure is for the tests to find.
            ran.status != Some(2) || skip(&format!("running programs for {target}"), &ran.stderr)
        };
        [host]
            .into_iter()
            .chain(Target::ALL.into_iter().filter(|&target| target != host).filter(works))
            .collect()
    });
    &TARGETS
}

/// Whether an optional tool is installed.
pub(crate) fn has_tool(name: &str) -> bool {
    Command::new(name).arg("--version").output().is_ok()
        || skip(&format!("the tests that use {name}"), "it is not installed")
}

/// Says, past the test runner's capture, what is left out, and gives `false`. In CI nothing may be.
fn skip(what: &str, why: &str) -> bool {
    assert!(env::var_os("COIL_REQUIRE_TOOLS").is_none(), "cannot skip {what}: {why}");
    let _ = writeln!(std::io::stderr(), "SKIPPED {what}: {why}");
    false
}

/// The seeds of a property test: `0..usual`, or what `COIL_SEEDS` says, as `N` or `FIRST..END`.
pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(setting) = env::var("COIL_SEEDS") else { return 0..usual };
    let (first, end) = setting.split_once("..").unwrap_or(("0", &setting));
    first.parse().unwrap()..end.parse().unwrap()
}

/// The items with commas between them, for generated source.
pub(crate) fn join(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// Checks every case on all cores, and then names those that failed.
pub(crate) fn check_each<T: std::fmt::Debug + Sync>(
    cases: impl IntoIterator<Item = T>,
    check: impl Fn(&T) + Sync,
) {
    let (cases, next): (Vec<T>, _) = (cases.into_iter().collect(), AtomicUsize::new(0));
    assert!(!cases.is_empty(), "there is nothing to check");
    let work = || {
        let mine = std::iter::from_fn(|| cases.get(next.fetch_add(1, Ordering::Relaxed)));
        let fails = |case: &&T| {
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(case))).is_err()
        };
        mine.filter(fails)
            .inspect(|case| eprintln!("the failure above is {case:?}"))
            .collect::<Vec<_>>()
    };
    let failed: Vec<&T> = thread::scope(|scope| {
        let workers: Vec<_> = (0..thread::available_parallelism().map_or(1, usize::from))
            .map(|_| scope.spawn(work))
            .collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    assert!(failed.is_empty(), "{} of {} failed: {failed:#?}", failed.len(), cases.len());
}

/// Compares with `snapshots/TOPIC/NAME.snap`, which shows the input above the output.
pub(crate) fn snapshot(topic: &str, name: &str, input: &str, output: &str) {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(repository("snapshots").join(topic));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| {
        insta::assert_snapshot!(
            name,
            format!("--- input\n{}\n\n--- output\n{output}", input.trim_matches('\n'))
        )
    });
}
