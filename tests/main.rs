//! End-to-end, snapshot and property tests: one binary, one module per topic.

mod command;
mod embedding;
mod numbers;
mod optimizer;
mod process;
mod programs;
mod round_trip;
mod support;
