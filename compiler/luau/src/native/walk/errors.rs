//! Errors at run time, and refusals at compile time.
//!
//! Outside any `pcall` an error ends the program where it happens. Under one, the error goes into a
//! global and each function returns a mark that says so, which frees what it holds on the way.

use coil_ir::{Compare, GlobalId, Op};
use coil_source::Diagnostic;

use super::{Many, NOTHING, Val, Walk};
use crate::native::flow::{InstanceId, Static, Ty};
use crate::native::output::Held;

/// The VM's limit on nested calls.
const MAX_DEPTH: i64 = 20_000;

impl Walk<'_, '_> {
    pub(super) fn is_protected(&self) -> bool {
        self.world.instances[self.instance].is_protected || !self.catches.is_empty()
    }

    pub(super) fn raise<T>(&mut self, error: Val) -> Option<T> {
        if !self.is_protected() {
            return self.fail("errors.uncaught", &[error]);
        }
        self.set_static(Static::Thrown, error);
        self.propagate();
        None
    }

    /// Calls a function of the library that raises an error.
    pub(super) fn fail<T>(&mut self, name: &str, args: &[Val]) -> Option<T> {
        self.helper(name, args);
        None
    }

    /// Ends the current block by handing the error in flight to whoever catches it.
    pub(super) fn propagate(&mut self) {
        let block = self.current();
        self.catches.last_mut().unwrap_or(&mut self.failures).push(block);
    }

    /// `pcall`
    pub(super) fn protect(&mut self, callee: Val, args: Many) -> Option<Many> {
        let no_line = self.integer(0);
        (self.frame.caller, self.frame.blamed) = (no_line, self.frame.caller);
        self.catches.push(vec![]);
        let returns = self.call_paths(callee, args);
        let failures = self.catches.pop().expect("it was pushed above");
        let mut arms: Vec<_> =
            returns.into_iter().map(|(block, values)| (block, Some(values))).collect();
        let failures = failures.into_iter().map(|block| (block, ())).collect();
        if self.follow(failures, |_, ()| Some(())).is_some() {
            arms.push((self.current(), None));
        }
        self.follow(arms, |walk, results| match results {
            Some(results) => Some(results.after(Val::TRUE)),
            None => Some(vec![Val::FALSE, walk.get_static(Static::Thrown)?].into()),
        })
    }

    /// Whether calls of an instance count towards the VM's limit. That matters where a `pcall` could
    /// catch the overflow, and where a recursion that never returns might become an endless loop.
    pub(super) fn is_counted(&self, instance: InstanceId) -> bool {
        let instance = &self.world.instances[instance];
        let matters = instance.is_protected || instance.result == Ty::NEVER;
        instance.is_recursive && matters && !self.is_library(instance.function)
    }

    /// Counts one more call, and gives the depth to go back to.
    pub(super) fn descend(&mut self) -> Option<Val> {
        let depth = match self.depth_global() {
            Some(global) => self.produce(Op::LoadGlobal(global), &[], Ty::INT),
            None => Val::new(Ty::INT, NOTHING),
        };
        let (limit, one) = (self.integer(MAX_DEPTH), self.integer(1));
        let has_room = self.compare_numbers(Compare::Less, depth, limit);
        self.decide(
            has_room,
            |walk, has_room| if has_room { Some(()) } else { walk.fail("errors.overflow", &[]) },
        )?;
        let deeper = self.add_wrapping(depth, one);
        self.set_depth(deeper);
        Some(depth)
    }

    pub(super) fn set_depth(&mut self, depth: Val) {
        if let Some(global) = self.depth_global() {
            self.perform(Op::StoreGlobal(global), &[depth.ir]);
        }
    }

    fn depth_global(&mut self) -> Option<GlobalId> {
        self.is_writing().then(|| self.world.output.global(Held::Depth, "depth", self.common.i64))
    }

    pub(super) fn refuse<T>(&mut self, message: String, instead: &str) -> Option<T> {
        if self.is_writing() {
            self.world.refusals.push(Diagnostic::error(self.origin(), message).help(instead));
        }
        None
    }
}
