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
mod release;
mod reuse;
pub(crate) mod roles;

use coil_ir::{Function, Program};
use coil_layout::Layouts;
use coil_types::Types;
use rayon::prelude::*;

use crate::analysis::liveness::Liveness;
use crate::analysis::storage::Storage;
use crate::analysis::writes::Writes;
use crate::context::Basic;
use crate::passes::clean;
use roles::Signatures;

/// Adds the memory operations and each function's `ownership`.
pub(crate) fn run(program: &mut Program, types: &mut Types, layouts: &Layouts) {
    let basic = Basic::new(types);
    let (storage, writes) = (Storage::new(types, layouts), Writes::new(program));
    let signatures = borrow::infer(program, storage, &writes);
    let rules = Rules { storage, writes: &writes, signatures: &signatures };
    let functions: Vec<_> = program.functions.iter_mut().collect();
    functions.into_par_iter().for_each(|(id, function)| {
        function.ownership = signatures[id].clone();
        count::run(function, &rules, basic);
        clean::run(function);
    });
}

/// What is known of the whole program while one function is worked on.
struct Rules<'a> {
    storage: Storage<'a>,
    writes: &'a Writes,
    signatures: &'a Signatures,
}

impl Rules<'_> {
    /// The liveness of the values that may hold references.
    fn liveness(&self, function: &Function) -> Liveness {
        Liveness::new(function, |value| self.storage.is_counted(function.values[value]))
    }
}
