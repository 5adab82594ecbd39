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
    bypass, defunctionalize, flatten, hoist, inline, narrow, params, park, prune, specialize,
    statics, tail_cons, take_items,
};

type Pass = (&'static str, fn(&mut Unit<'_>));

/// These leave a program that a front end could have written, and that suits any target.
const PORTABLE: &[Pass] = &[
    ("simplify", passes::polish_all),
    ("inline", inline::run),
    ("params", params::run),
    ("specialize", specialize::run),
    ("inline", inline::run),
    ("params", params::run),
    ("specialize", specialize::run),
    ("defunctionalize", defunctionalize::run),
    ("inline", inline::run),
    ("params", params::run),
    ("inline", inline::run),
];

/// These know the layouts, and end with memory management made explicit.
const LAID_OUT: &[Pass] = &[
    ("statics", statics::run),
    ("tail_cons", tail_cons::run),
    ("unroll", inline::unroll::run),
    ("heads", inline::heads::run),
    ("narrow", narrow::run),
    ("flatten", flatten::run),
    ("hoist", hoist::run),
    ("take_items", take_items::run),
    ("park", park::run),
    ("borrow", memory::infer_borrowing),
    ("peel", memory::peel),
    ("sink", memory::sink),
    ("count", memory::count),
    ("bypass", bypass::run),
];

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

/// The first half of [`optimize`]. The program still says nothing about memory, so its text reads back.
pub fn optimize_portably(program: &mut Program, types: &mut Types, layouts: &mut Layouts) {
    run(PORTABLE, &mut Unit::new(program, types, layouts), &mut |_, _, _| {});
}

/// As [`optimize`], and shows `observer` the program after each pass, with the pass's name.
pub fn optimize_observed(
    program: &mut Program,
    types: &mut Types,
    layouts: &mut Layouts,
    observer: &mut dyn FnMut(&str, &Program, &Types),
) -> Result<(), LayoutError> {
    let unit = &mut Unit::new(program, types, layouts);
    run(PORTABLE, unit, observer);
    unit.compute_layouts()?;
    run(LAID_OUT, unit, observer);
    Ok(())
}

fn run(passes: &[Pass], unit: &mut Unit<'_>, observer: &mut dyn FnMut(&str, &Program, &Types)) {
    prune::run(unit.program);
    for (name, pass) in passes {
        pass(unit);
        prune::run(unit.program);
        observer(name, unit.program, unit.types);
    }
}

/// A set that iterates in the order of insertion.
type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
/// A map that iterates in the order of insertion.
type Map<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
