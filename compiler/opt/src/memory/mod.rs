//! Makes memory management explicit: reference counts, borrowing and reuse.
//!
//! The scheme is that of Reinking, Xie, de Moura and Leijen, "Perceus: garbage free reference
//! counting with reuse" (2021), on a graph of blocks. Perceus retains every field that a match binds
//! and cancels those counts afterwards. Here they are never written: a projection borrows from its
//! parent until the parent dies, and only then is the parent taken apart. For
//! `when list is Cons(x, rest) -> Cons(x + 1, f(rest))` that gives:
//!
//! ```text
//! x, rest = payload list
//! if is_unique list { cell = token list } else { cell = allocate; retain rest; release_shared list }
//! reuse cell as Cons(x + 1, f(rest))
//! ```

mod borrow;
mod count;
mod holders;
mod peel;
mod release;
mod reuse;
mod roles;
mod sink;
mod walks;

use coil_ir::{Function, FunctionId};

use crate::analysis::calls::Groups;
use crate::analysis::liveness::Liveness;
use crate::analysis::storage::Storage;
use crate::analysis::writes::Writes;
use crate::context::{Basic, Unit};
use crate::passes::clean;
use crate::table::Table;
use roles::Signatures;

/// Fills in each function's `ownership`.
pub(crate) fn infer_borrowing(unit: &mut Unit<'_>) {
    let signatures = borrow::infer(unit.program, unit.context(), &Writes::new(unit.program));
    for (id, function) in unit.program.functions.iter_mut() {
        function.ownership = signatures[id].clone();
    }
}

/// Copies the loops that would otherwise have to own what their function borrows.
pub(crate) fn peel(unit: &mut Unit<'_>) {
    let groups = Groups::direct(unit.program);
    for_each_function(unit, |id, function, rules| peel::run(id, function, rules, &groups));
}

/// Moves instructions down to where they are needed.
pub(crate) fn sink(unit: &mut Unit<'_>) {
    for_each_function(unit, |_, function, rules| sink::run(function, rules));
}

/// Adds the memory operations.
pub(crate) fn count(unit: &mut Unit<'_>) {
    for_each_function(unit, |_, function, rules| {
        count::run(function, rules);
        clean::run(function);
    });
}

fn for_each_function(
    unit: &mut Unit<'_>,
    pass: impl Fn(FunctionId, &mut Function, &Rules<'_>) + Sync,
) {
    let writes = &Writes::new(unit.program);
    let signatures =
        &Table::from_fn(&unit.program.functions, |_, function| function.ownership.clone());
    unit.for_each_function(|id, function, context| {
        pass(
            id,
            function,
            &Rules { storage: context.storage(), basic: context.basic, writes, signatures },
        );
    });
}

/// What is known of the whole program while one function is worked on.
struct Rules<'a> {
    storage: Storage<'a>,
    basic: Basic,
    writes: &'a Writes,
    signatures: &'a Signatures,
}

impl Rules<'_> {
    /// The liveness of the values that may hold references. What a loop walks lives until it ends.
    fn liveness(&self, function: &Function) -> Liveness {
        Liveness::of_counted(function, self.storage, walks::walked_values(function))
    }
}
