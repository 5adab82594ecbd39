//! IR text to object code for both targets.

#![no_main]

mod common;

use coil::ir::Program;
use coil::layout::Target;
use coil::types::Types;
use coil::{Compiler, Error};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| common::lower(
    "main.coil",
    bytes,
    coil::ir::text::check,
    compile
));

fn compile(program: Program, types: &mut Types) {
    let text = coil::ir::print(&program, types);
    let again = coil::ir::text::parse(&text, types).unwrap();
    assert_eq!(coil::ir::print(&again, types), text);
    let target = Target::ALL[text.len() % 2];
    if let Err(Error::Refused(cause)) = Compiler::new(target).object(program, types) {
        assert!(!cause.starts_with("cannot generate code"), "{cause}");
    }
}
