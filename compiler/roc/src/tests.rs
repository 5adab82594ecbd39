//! The standard library is checked only as far as a program uses it, so here all of it is.

use std::collections::HashMap;

use coil_source::Sources;

use crate::library::{PLATFORM, STANDARD};
use crate::program::Program;

#[test]
fn the_whole_library_checks_without_a_diagnostic() {
    let (mut program, mut sources) = (Program::default(), Sources::new(HashMap::new()));
    for (name, _) in STANDARD.iter().chain(PLATFORM) {
        program.load_built_in(name, true, &mut sources);
    }
    let globals: Vec<_> = program.globals.iter().map(|(id, _)| id).collect();
    let checked = program.check_globals(&globals, &mut sources);
    for opaque in program.declarations.iter().map(|(id, _)| id).collect::<Vec<_>>() {
        program.check_claims(opaque);
    }
    let describe = |it: &coil_source::Diagnostic| {
        let (label, file) = (&it.labels[0], sources.path(it.labels[0].span.file).display());
        format!(
            "{file}:{}: {}: {} {:?}",
            sources.line(label.span),
            it.message,
            label.text,
            it.notes
        )
    };
    let found: Vec<String> = program.diagnostics.iter().map(describe).collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
    assert_eq!(checked.iter().map(|group| group.members.len()).sum::<usize>(), globals.len());
}
