//! End-to-end, snapshot and property tests: one binary, one module per topic.

mod command;
mod embedding;
mod equivalent_spellings;
mod examples;
mod generated;
mod ir_text;
mod libraries;
mod luau_check;
mod luau_vm;
mod numbers;
mod optimizer;
mod process;
mod programs;
mod reports;
mod roc_checking;
mod roc_lowering;
mod roc_platform;
mod round_trip;
mod support;
