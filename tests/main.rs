//! End-to-end, snapshot and property tests: one binary, one module per topic.

mod numbers;
mod optimizer;
mod programs;
mod support;
