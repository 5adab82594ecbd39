//! Roc source to verified IR.

#![no_main]

mod common;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| common::lower(
    "main.roc",
    bytes,
    coil::roc::check,
    |_, _| {}
));
