//! Keeps freeing and comparing in constant stack, and comparing linear on shared values.
//!
//! The generated functions recurse, which is fastest, until they are `MAX_DEPTH` cells deep. Then
//! they hand themselves over to here. The first to do so runs a work list until it is empty, and
//! the later ones only add to it, so the stack never holds more than twice that depth.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use crate::abi::MAX_DEPTH;
use crate::state::state;

type Free = unsafe extern "C" fn(cell: usize, depth: u32);
/// Compares two cells, or `length` items at two addresses. It gives 0 or 1, but no `bool`: on
/// aarch64 Rust expects that extended to 32 bits, and Cranelift does not extend it.
type Equal = unsafe extern "C" fn(left: usize, right: usize, length: usize, depth: u32) -> u8;
type Pair = [usize; 3];

/// Set to `EQUAL_FUEL` when a comparison starts, and counted down at each shared cell.
#[cfg_attr(coil_native, unsafe(export_name = "coil_equal_fuel"))]
static mut FUEL: i64 = 0;

state! {
    static TO_FREE: WorkList<(Free, usize)> = WorkList::new();
    static TO_COMPARE: WorkList<(Equal, Pair)> = WorkList::new();
    static MET: BTreeSet<Pair> = BTreeSet::new();
}

#[cfg_attr(coil_native, unsafe(no_mangle))]
unsafe extern "C" fn coil_free_later(free: Free, cell: usize) {
    if TO_FREE.with_borrow_mut(|list| list.add((free, cell))) {
        while let Some((free, cell)) = TO_FREE.with_borrow_mut(WorkList::next) {
            // SAFETY: generated code paired the cell with the function for its type.
            unsafe { free(cell, MAX_DEPTH) };
        }
    }
}

/// Gives `true` for a pair that it puts off: the call that runs the list answers for all.
#[cfg_attr(coil_native, unsafe(no_mangle))]
unsafe extern "C" fn coil_equal_later(
    equal: Equal,
    left: usize,
    right: usize,
    length: usize,
) -> bool {
    if TO_COMPARE.with_borrow_mut(|list| list.add((equal, [left, right, length]))) {
        while let Some((equal, [left, right, length])) = TO_COMPARE.with_borrow_mut(WorkList::next)
        {
            // SAFETY: generated code paired the values with the function for their type, and they outlive the comparison.
            if unsafe { equal(left, right, length, MAX_DEPTH) } == 0 {
                TO_COMPARE.with_borrow_mut(|list| *list = WorkList::new());
                return false;
            }
        }
    }
    true
}

/// Whether this comparison has met the pair since its fuel ran out. If so the pair may count as
/// equal, because one difference decides the whole comparison.
#[cfg_attr(coil_native, unsafe(no_mangle))]
extern "C" fn coil_equal_met(fuel: i64, left: usize, right: usize, length: usize) -> bool {
    MET.with_borrow_mut(|met| {
        if fuel == 0 {
            met.clear();
        }
        !met.insert([left, right, length])
    })
}

struct WorkList<T> {
    jobs: Vec<T>,
    running: bool,
}

impl<T> WorkList<T> {
    const fn new() -> Self {
        Self { jobs: Vec::new(), running: false }
    }

    /// Whether it falls to the caller to run the list.
    fn add(&mut self, job: T) -> bool {
        self.jobs.push(job);
        !core::mem::replace(&mut self.running, true)
    }

    fn next(&mut self) -> Option<T> {
        let job = self.jobs.pop();
        self.running = job.is_some();
        job
    }
}
