//! Snapshots of what each pass of the optimizer does to a small program.
//!
//! The programs are in `tests/programs/ir/optimizer`, so each is also run natively and in the
//! interpreter. A `# pass: NAME` line names the pass whose first change is shown.

use std::fs;
use std::path::Path;

use coil::layout::{Layouts, Target};
use coil::types::Types;
use coil_ir::{Terminator, print, text, verify_optimized};

use crate::support::{repository, snapshot};

#[test]
fn passes() {
    for entry in fs::read_dir(repository("tests/programs/ir/optimizer")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "coil") {
            show_pass(&path);
        }
    }
}

fn show_pass(path: &Path) {
    let source = fs::read_to_string(path).unwrap();
    let wanted = source.lines().find_map(|line| line.strip_prefix("# pass: ")).unwrap();
    let stages = stages(&source);
    let change = stages.windows(2).find(|pair| pair[1].0 == wanted && pair[0].1 != pair[1].1);
    let [(_, before), (_, after)] =
        change.unwrap_or_else(|| panic!("{wanted} changes nothing in {path:?}"))
    else {
        unreachable!()
    };
    let about = source.lines().next().unwrap();
    snapshot(
        "opt",
        path.file_stem().unwrap().to_str().unwrap(),
        &format!("{about}\n{before}"),
        after,
    );
}

/// The name of each pass and the program after it, which must be well formed. First comes the input.
fn stages(source: &str) -> Vec<(String, String)> {
    let mut types = Types::new();
    let mut program = text::parse(source, &mut types).unwrap();
    for function in program.functions.values_mut() {
        function.location = Default::default();
        for block in function.blocks.values_mut() {
            block.insts.iter_mut().for_each(|inst| inst.location = Default::default());
            if let Terminator::Crash(_, location) = &mut block.terminator {
                *location = Default::default();
            }
        }
    }
    program.files.clear();
    let mut stages = vec![(String::new(), print(&program, &types))];
    let layouts = &mut Layouts::new(Target::X86_64);
    coil_opt::optimize_observed(&mut program, &mut types, layouts, &mut |pass, program, types| {
        verify_optimized(program, types).unwrap_or_else(|error| panic!("after {pass}: {error}"));
        stages.push((pass.into(), print(program, types)));
    })
    .unwrap();
    stages
}
