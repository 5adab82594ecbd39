//! The optimizer: a snapshot of each pass, and random programs against the interpreter.

mod generator;
mod snapshots;

use std::process::Command;

use crate::support::{Folder, cc, check_each, coil, interpret, run, run_native, seeds, targets};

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

/// Each string lives across hundreds of blocks, and the program may return between any two.
#[test]
fn a_crowd_of_far_travelling_values_is_parked() {
    let steps: String = (0..300)
        .map(|n| {
            format!(
                "s{n} = call_extern coil_i64_to_str({n}) stop{n} = call stops(count, {n})
                branch stop{n}, early, next{n}
                next{n}: call_extern coil_stdout_write(s{})\n",
                n / 2
            )
        })
        .collect();
    let joins: String = (0..300).map(|n| format!("t{} = concat(s{n}, t{n})\n", n + 1)).collect();
    let folder = Folder::new();
    let source = format!(
        "coil-ir 1
        extern coil_argument_count() -> U64
        extern coil_i64_to_str(I64) -> Str
        extern coil_stdout_write(Str) -> {{}}
        fn stops(count: U64, n: U64) -> Bool cold {{ end = mul(count, n) is = eq(end, 400) return is }}
        fn main() -> I32 {{
            count = call_extern coil_argument_count() t0 = \"\" {steps} {joins}
            call_extern coil_stdout_write(t300) return 0
          early: return 3
        }}
        entry main"
    );
    let path = folder.write("crowd.coil", source);
    let listing = folder.coil(&["build", "crowd.coil", "--emit", "memory"]).exits(0).stdout;
    assert!(listing.contains("Held") && listing.matches("release").count() < 300 * 50);

    folder.coil(&["build", "crowd.coil", "--heap-stats", "-o", "crowd"]).exits(0);
    let whole = run(&mut Command::new(folder.path("crowd")), "").exits(0).frees_everything();
    assert_eq!(whole.stdout, interpret(&path, "").stdout);
    run(Command::new(folder.path("crowd")).arg("early"), "").exits(3).frees_everything();
}

/// C calls an export that overwrites a global, while its caller holds what it read from there.
#[test]
fn an_extern_may_call_back_and_write() {
    let folder = Folder::new();
    let source = "coil-ir 1
        extern coil_i64_to_str(I64) -> Str
        extern coil_stdout_write(Str) -> {}
        extern visit(Str) -> {}
        global text: Str
        fn replace(n: I64) -> {} { new = call_extern coil_i64_to_str(n) store_global text(new) return {} }
        fn start() -> {} {
            call replace(111)
            before = load_global text()  call_extern visit(before)  after = load_global text()
            call_extern coil_stdout_write(before)  call_extern coil_stdout_write(after)
            return {}
        }
        export replace export start";
    folder.write("back.coil", source);
    let c = "#include \"back.h\"
        void visit(const char *s, size_t n) { back_replace(222); back_replace(333); }
        int main(void) { back_start(); }";
    folder.write("main.c", c);
    folder.coil(&["build", "back.coil", "--lib", "-o", "back.a"]).exits(0);
    let mut link = cc(targets()[0]);
    run(link.args(["main.c", "back.a", "-lm", "-o", "main"]).current_dir(folder.path("")), "")
        .exits(0);
    assert_eq!(run(&mut Command::new(folder.path("main")), "").exits(0).stdout, "111333");
}
