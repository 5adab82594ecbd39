//! What every target does: any input may be refused, but none may panic, hang or give invalid IR.

use std::path::Path;

use coil::ir::{Checked, Context, Goal, Options, Program};
use coil::source::{FileId, LoadError, Loader, Sources};
use coil::types::Types;

pub type FrontEnd = fn(FileId, Options, &mut Context<'_>) -> Option<Box<dyn Checked>>;

/// The file `main`, and after a form feed the module `Other`, so that imports are reached too.
struct Input(Vec<u8>);

impl Loader for Input {
    fn read(&mut self, path: &Path) -> Result<Vec<u8>, LoadError> {
        let mut parts = self.0.split(|&byte| byte == b'\x0c');
        let part = match path.file_name().and_then(|name| name.to_str()) {
            Some("main.roc" | "main.luau" | "main.coil") => parts.next(),
            Some("Other.roc" | "Other.luau") => parts.nth(1),
            _ => None,
        };
        part.map(<[u8]>::to_vec).ok_or(LoadError::Missing)
    }
}

/// Checks and lowers `bytes` on a stack as large as the command's, and hands each program to `then`.
pub fn lower(name: &str, bytes: &[u8], front_end: FrontEnd, then: fn(Program, &mut Types)) {
    let work = || {
        let mut sources = Sources::new(Input(bytes.to_vec()));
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
        for goal in [Goal::Binary, Goal::Tests, Goal::Library] {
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
