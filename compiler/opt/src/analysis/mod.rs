//! What passes find out about a program before they change it.

pub(crate) mod calls;
pub(crate) mod flow;
pub(crate) mod liveness;
pub(crate) mod storage;
pub(crate) mod writes;
