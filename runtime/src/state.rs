//! Mutable statics. In a compiled program they are plain memory; under the interpreter each thread has its own.

/// Declares `static NAME: Type = value;`, to be used as `NAME.with_borrow_mut(|value| ...)`.
macro_rules! state {
    ($($(#[$doc:meta])* $visibility:vis static $name:ident: $ty:ty = $value:expr;)*) => {$(
        #[cfg(coil_native)]
        $(#[$doc])*
        $visibility static $name: $crate::state::State<$ty> = $crate::state::State(core::cell::RefCell::new($value));
        #[cfg(not(coil_native))]
        std::thread_local! {
            $(#[$doc])*
            $visibility static $name: core::cell::RefCell<$ty> = const { core::cell::RefCell::new($value) };
        }
    )*};
}
pub(crate) use state;

#[cfg(coil_native)]
pub(crate) struct State<T>(pub(crate) core::cell::RefCell<T>);

// SAFETY: compiled programs use the runtime from one thread at a time.
#[cfg(coil_native)]
unsafe impl<T> Sync for State<T> {}

#[cfg(coil_native)]
impl<T> State<T> {
    pub(crate) fn with_borrow_mut<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        change(&mut self.0.borrow_mut())
    }
}
