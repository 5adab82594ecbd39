// `build.rs` includes this file too, so it can have no module comment.

/// What `rustc` needs, besides `--target` and `--out-dir`, to turn the sources into one self-contained `coil_runtime.o`.
pub const RUSTC_FLAGS: &[&str] = &[
    "src/lib.rs",
    "--crate-name=coil_runtime",
    "--edition=2024",
    "--crate-type=staticlib",
    // Without `link`, rustc skips the link-time optimization that brings in `core`.
    "--emit=obj,link",
    "--cfg=coil_native",
    "--cap-lints=allow",
    "-Copt-level=3",
    "-Cpanic=abort",
    "-Clto",
    "-Ccodegen-units=1",
    "-Cforce-unwind-tables",
];
