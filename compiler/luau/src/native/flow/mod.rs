//! What the analysis knows: the kinds of values, and which kinds each field, variable and
//! parameter can hold. Everything here only grows, so the analysis comes to an end.

mod facts;
mod instances;
mod join;
mod kinds;
mod range;

pub(super) use facts::{ClassId, Facts, Signature, Slot, Static};
pub(super) use instances::{Call, InstanceId, Instances, Place, Sharing, Status};
pub(super) use kinds::{Atom, Text, Ty};
pub(super) use range::Range;
