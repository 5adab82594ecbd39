//! coil's IR-to-IR optimizer. `docs/optimizer.md` describes its passes.
//!
//! It takes a verified program that says nothing about memory, and gives one that the code
//! generator can translate literally. It knows no source language and no machine.

mod analysis;
mod context;
mod edit;
mod memory;
mod passes;
mod table;

use coil_ir::Program;
use coil_layout::{LayoutError, Layouts};
use coil_types::Types;

use context::Unit;
use passes::{
    bypass, defunctionalize, flatten, hoist, inline, params, prune, specialize, statics, tail_cons,
    take_items,
};

/// Optimizes a verified program and makes its memory management explicit.
///
/// It fails only if a type of the program has no layout.
pub fn optimize(
    program: &mut Program,
    types: &mut Types,
    layouts: &mut Layouts,
) -> Result<(), LayoutError> {
    optimize_observed(program, types, layouts, &mut |_, _, _| {})
}

/// As [`optimize`], and shows `observer` the program after each pass, with the pass's name.
#[doc(hidden)]
pub fn optimize_observed(
    program: &mut Program,
    types: &mut Types,
    layouts: &mut Layouts,
    observer: &mut dyn FnMut(&str, &Program, &Types),
) -> Result<(), LayoutError> {
    let mut run = |name, pass: fn(&mut Unit<'_>), unit: &mut Unit<'_>| {
        pass(unit);
        prune::run(unit.program);
        observer(name, unit.program, unit.types);
    };
    let unit = &mut Unit::new(program, types, layouts);
    prune::run(unit.program);
    run("simplify", passes::polish_all, unit);
    for _ in 0..2 {
        run("inline", inline::run, unit);
        run("params", params::run, unit);
        run("specialize", specialize::run, unit);
    }
    run("defunctionalize", defunctionalize::run, unit);
    run("inline", inline::run, unit);
    run("params", params::run, unit);
    run("inline", inline::run, unit);
    unit.compute_layouts()?;
    run("statics", statics::run, unit);
    run("tail_cons", tail_cons::run, unit);
    run("unroll", inline::unroll::run, unit);
    run("heads", inline::heads::run, unit);
    run("flatten", flatten::run, unit);
    run("hoist", hoist::run, unit);
    run("take_items", take_items::run, unit);
    run("borrow", memory::infer_borrowing, unit);
    run("peel", memory::peel, unit);
    run("sink", memory::sink, unit);
    run("count", memory::count, unit);
    run("bypass", bypass::run, unit);
    Ok(())
}

/// A set that iterates in the order of insertion.
type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
/// A map that iterates in the order of insertion.
type Map<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
