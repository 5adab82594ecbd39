//! Random well-typed Roc programs do the same optimized, on every target, as their unoptimized IR
//! does in the interpreter, and free all that they allocate.
//!
//! The programs pass recursive unions, records, lists, strings and closures around, share them, and
//! now and then overflow. A failure keeps its program in the build folder.

mod code;
mod expression;
mod types;

use std::fs;
use std::path::Path;

use crate::support::{check_each, interpret, run_native, seeds, targets};

#[test]
fn optimized_programs_agree_with_the_interpreter() {
    check_each(seeds(6), |&seed| {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("generated_{seed}.roc"));
        fs::write(&path, code::program(seed)).unwrap();
        let expected = interpret(&path, "");
        for &target in targets() {
            let ran = run_native(&path, target, &["--heap-stats"], "");
            let place = format!(
                "{} on {target}: {}",
                path.display(),
                ran.stderr.lines().last().unwrap_or_default()
            );
            assert_eq!((ran.status, &ran.stdout), (expected.status, &expected.stdout), "{place}");
            if ran.status == Some(0) {
                ran.frees_everything();
            } else {
                assert!(
                    ran.stderr.contains(&expected.stderr),
                    "{place} is not {}",
                    expected.stderr
                );
            }
        }
        fs::remove_file(path).unwrap();
    });
}
