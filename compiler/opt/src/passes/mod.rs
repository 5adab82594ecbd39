//! The passes that need not know what is borrowed, a file each.

pub(crate) mod bypass;
pub(crate) mod clean;
pub(crate) mod defunctionalize;
pub(crate) mod flatten;
pub(crate) mod hoist;
pub(crate) mod inline;
pub(crate) mod narrow;
pub(crate) mod params;
pub(crate) mod park;
pub(crate) mod prune;
pub(crate) mod simplify;
pub(crate) mod specialize;
pub(crate) mod split;
pub(crate) mod statics;
pub(crate) mod tail_cons;
pub(crate) mod tail_loops;
pub(crate) mod take_items;
pub(crate) mod thread;

use coil_ir::{Function, FunctionId};

use crate::context::{Context, Unit};

/// Each round of the local passes undoes one more level of nested matches. This many are enough in practice.
const POLISH_ROUNDS: usize = 8;

/// Cleans and polishes every function.
pub(crate) fn polish_all(unit: &mut Unit<'_>) {
    unit.for_each_function(|id, function, context| {
        clean::run(function);
        polish(id, function, context);
    });
}

/// Runs the passes that look at one clean function, until they find nothing more.
pub(crate) fn polish(id: FunctionId, function: &mut Function, context: Context<'_>) {
    simplify::run(function, context);
    for _ in 0..POLISH_ROUNDS {
        let changed = tail_loops::run(id, function)
            | thread::run(function, context)
            | split::run(function, context);
        if !changed {
            break;
        }
        simplify::run(function, context);
    }
}
