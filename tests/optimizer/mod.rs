//! The optimizer: a snapshot of each pass, and random programs against the interpreter.

mod generator;
mod snapshots;

use crate::support::{Folder, check_each, coil, interpret, run, run_native, seeds, targets};

#[test]
fn random_programs_mean_the_same_and_free_everything_once() {
    check_each(seeds(6), |&seed| {
        let folder = Folder::new();
        let path = folder.write("random.coil", generator::program(seed));
        let expected = interpret(&path, "").exits(0).stdout;

        // With `malloc`, the C library catches a second free and overwrites what has been freed.
        let mut watched = coil();
        watched.arg("run").arg(&path).args(["--heap-stats", "--malloc"]);
        watched.env("GLIBC_TUNABLES", "glibc.malloc.perturb=165:glibc.malloc.tcache_count=0");
        assert_eq!(run(&mut watched, "").exits(0).frees_everything().stdout, expected);

        let target = targets()[seed as usize % targets().len()];
        assert_eq!(run_native(&path, target, &[], "").exits(0).stdout, expected);
    });
}
