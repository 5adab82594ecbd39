//! The normal form against naive oracles, on examples, and at scale.

mod aliases;
mod comparison;
mod graphs;
mod laws;
mod misuse;
mod notation;
mod oracle;
mod properties;
mod scale;
