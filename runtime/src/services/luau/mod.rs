//! The services behind Luau's standard library.
//!
//! Every integer is an `i64`, and a yes or no is 1 or 0. A service that fails gives a negative
//! number, and leaves the VM's message for `coil_luau_complaint`.

pub(super) mod format;
mod matcher;
pub(super) mod noise;
pub(super) mod numbers;
pub(super) mod patterns;

use alloc::string::String;

use crate::state::state;

state! {
    static COMPLAINT: String = String::new();
}

/// Notes why a service failed, and gives what it should return.
fn complain(message: impl Into<String>) -> i64 {
    COMPLAINT.with_borrow_mut(|complaint| *complaint = message.into());
    -2
}
