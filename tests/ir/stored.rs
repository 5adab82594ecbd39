//! IR text that people have stored must open in every later release.
//!
//! The samples are in `tests/programs/ir/stored`, so each also runs natively and in the interpreter.
//! A new operation or service gets a new sample.

use std::fs;

use crate::support::{Folder, coil, repository, run};

#[test]
fn no_sample_is_ever_changed() {
    let hash = |name| {
        let text = fs::read(repository("tests/programs/ir/stored").join(name)).unwrap();
        blake3::hash(&text).to_hex()[..16].to_owned()
    };
    let samples = ["version1.coil", "address.coil", "services1.coil", "repeat.coil"];
    assert_eq!(
        samples.map(hash),
        ["4f3db328e02f8111", "e596430c8671f3d5", "3529516886d5d103", "fcd23d49988adf68"]
    );
}

#[test]
fn version_1_serves_for_tests_and_libraries() {
    let (sample, folder) = (repository("tests/programs/ir/stored/version1.coil"), Folder::new());
    assert_eq!(run(coil().arg("test").arg(&sample), "").exits(0).stdout, "1 passed, 0 failed\n");
    run(coil().arg("build").arg(&sample).args(["--lib", "-o"]).arg(folder.path("v.a")), "")
        .exits(0);
    assert!(fs::read_to_string(folder.path("v.h")).unwrap().contains("version1_longs_plus("));
}
