//! coil's IR-to-IR optimizer.

mod analysis;
mod context;
mod edit;
mod memory;
mod passes;
mod table;

use coil_ir::Program;
use coil_layout::{LayoutError, Layouts};
use coil_types::Types;

use analysis::storage::Storage;
use context::for_each_function;
use passes::{clean, hoist, prune, tail_loops};

/// Optimizes a verified program and makes its memory management explicit.
pub fn optimize(
    program: &mut Program,
    types: &mut Types,
    layouts: &mut Layouts,
) -> Result<(), LayoutError> {
    prune::run(program);
    for_each_function(program, types, |id, function, _| {
        clean::run(function);
        tail_loops::run(id, function);
        hoist::run(function);
    });
    Storage::prepare(program, types, layouts)?;
    memory::run(program, types, layouts);
    Ok(())
}

/// A set that iterates in the order of insertion.
type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
