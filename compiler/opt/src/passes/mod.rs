//! The passes that come before memory management, a file each.

pub(crate) mod clean;
pub(crate) mod hoist;
pub(crate) mod prune;
pub(crate) mod tail_loops;
