//! What every target does: any input may be refused, but none may panic, hang or give invalid IR.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use coil::ir::{Checked, Context, Goal, Options, Program};
use coil::source::{FileId, Sources};
use coil::types::Types;

pub type FrontEnd = fn(FileId, Options, &mut Context<'_>) -> Option<Box<dyn Checked>>;

/// Checks and lowers `bytes` on a stack as large as the command's, and hands each program to `then`.
pub fn lower(name: &str, bytes: &[u8], front_end: FrontEnd, then: fn(Program, &mut Types)) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    let work = || {
        let mut sources = Sources::new(HashMap::from([(PathBuf::from(name), text.to_owned())]));
        let Ok(file) = sources.load(Path::new(name)) else { return };
        let (mut types, mut diagnostics) = (Types::new(), vec![]);
        let mut context =
            Context { sources: &mut sources, types: &mut types, diagnostics: &mut diagnostics };
        let Some(mut checked) = front_end(file, Options::default(), &mut context) else {
            return assert!(
                diagnostics.iter().any(|found| found.is_error()),
                "refused without a cause"
            );
        };
        checked.signatures(context.types);
        checked.declared_types(&mut context);
        for goal in [Goal::Binary, Goal::Tests] {
            if let Some(program) = checked.lower(goal, &mut context) {
                coil::ir::verify(&program, context.types).unwrap();
                then(program, context.types);
            }
        }
    };
    std::thread::scope(|scope| {
        drop(std::thread::Builder::new().stack_size(1 << 30).spawn_scoped(scope, work).unwrap())
    });
}
