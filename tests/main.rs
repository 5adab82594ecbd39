//! End-to-end, snapshot and property tests: one binary, one module per topic.
//!
//! These folders are not modules:
//!
//! | Folder | Holds |
//! |---|---|
//! | `programs` | programs that `programs.rs` finds and runs, by language |
//! | `checking` | sources whose diagnostics and signatures have snapshots, by language |
//! | `saved` | layout reports as users have stored them, which are never made again |
//! | `fuzz` | targets for cargo-fuzz, in a workspace of their own |

mod abi;
mod command;
mod docs;
mod embedding;
mod examples;
mod ir;
mod libraries;
mod luau;
mod optimizer;
mod process;
mod programs;
mod reports;
mod roc;
mod scale;
mod support;
