//! Cranelift's settings for each target.

use coil_layout::Target;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

use crate::Error;

/// How hard Cranelift works on a function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    Full,
    /// Nothing is optimized, and registers are allocated in one pass.
    Hasty,
}

/// Code is position-independent either way. `shared` also lets it become part of a shared library,
/// at the price of a load for each address of data.
pub(crate) fn for_target(
    target: Target,
    shared: bool,
    effort: Effort,
) -> Result<OwnedTargetIsa, Error> {
    let switch = |on: bool| if on { "true" } else { "false" };
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if effort == Effort::Full { "speed" } else { "none" }),
        ("regalloc_algorithm", if effort == Effort::Full { "backtracking" } else { "single_pass" }),
        ("is_pic", switch(shared)),
        ("enable_verifier", switch(cfg!(debug_assertions))),
        // Tail calls on x86-64 need frame pointers.
        ("preserve_frame_pointers", "true"),
        // So that a large frame cannot step over the guard. Only this strategy exists on aarch64.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(Error::backend)?;
    }
    let mut builder = isa::lookup(target.triple()).map_err(Error::backend)?;
    if target == Target::X86_64 {
        // A fixed level, not the host's, so that every machine builds the same bytes. Below
        // this one, Cranelift rounds floats by calling the C library.
        builder.enable("x86-64-v2").map_err(Error::backend)?;
    }
    builder.finish(settings::Flags::new(flags)).map_err(Error::backend)
}
