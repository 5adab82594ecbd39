//! IR text through the command, and on to object code.

use std::fs;
use std::path::PathBuf;

use coil::Compiler;
use coil::ir::text::parse;
use coil::ir::{Block, Program, Terminator, Value, print, verify};
use coil::layout::Target;
use coil::types::Types;
use fastrand::Rng;

use crate::programs::cases;
use crate::support::{
    Folder, check_each, coil, interpret, repository, run, run_native, seeds, targets,
};

#[test]
fn the_manual_s_example_works_with_every_command() {
    let manual = fs::read_to_string(repository("docs/ir.md")).unwrap();
    let example = manual.split("```").find_map(|block| block.strip_prefix("coil\n")).unwrap();
    let folder = Folder::new();
    folder.write("sum.coil", format!("{example}fn holds() -> Bool {{ return true }} test holds"));
    folder.coil(&["run", "sum.coil"]).exits(0);
    assert!(folder.coil(&["test", "sum.coil"]).exits(0).stdout.ends_with("1 passed, 0 failed\n"));
    assert!(
        folder
            .coil(&["check", "sum.coil", "--types"])
            .exits(0)
            .stdout
            .contains("fn(Longs, I64) -> I64")
    );
    assert!(folder.coil(&["layout", "sum.coil"]).exits(0).stdout.contains("Longs"));
    folder.coil(&["equiv", "sum.coil", "Longs", "[Nil, Cons(I64, Longs)]"]).exits(0);
    folder.coil(&["equiv", "sum.coil", "Longs", "[Nil, Cons(U8, Longs)]"]).exits(1);
}

/// Every other program makes this trip on its way to the interpreter.
#[test]
fn programs_that_crash_or_run_long_do_the_same_from_their_text() {
    let is_wanted = |text: String| text.contains(" native-only:") || text.contains(" crashes:");
    let wanted = cases("").into_iter().filter(|path| fs::read_to_string(path).is_ok_and(is_wanted));
    check_each(wanted, |path| {
        let text = run(coil().arg("build").arg(path).args(["--emit", "ir"]), "").exits(0).stdout;
        let (folder, mut types) = (Folder::new(), Types::new());
        assert!(print(&parse(&text, &mut types).unwrap(), &types) == text);
        let [direct, through_text] = [path, &folder.write("copy.coil", text)]
            .map(|path| run_native(path, targets()[0], &[], ""));
        assert_eq!((direct.status, &direct.stdout), (through_text.status, &through_text.stdout));
        assert!(direct.stderr.ends_with(&through_text.stderr), "{direct:?} {through_text:?}");
    });
}

#[test]
fn optimized_text_reads_back_and_does_the_same() {
    let runs =
        |path: &PathBuf| path.with_extension("out").exists() && !path.with_extension("in").exists();
    let mut all: Vec<PathBuf> = cases("").into_iter().filter(runs).collect();
    Rng::with_seed(0).shuffle(&mut all);
    check_each(seeds(4).map(|seed| &all[seed as usize % all.len()]), |path| {
        let text = run(coil().arg("build").arg(path).args(["--emit", "opt"]), "").exits(0).stdout;
        let folder = Folder::new();
        let optimized = folder.write("optimized.coil", text);
        let expected = fs::read(path.with_extension("out")).unwrap();
        let expected = String::from_utf8_lossy(&expected);
        assert_eq!(run_native(&optimized, targets()[0], &[], "").exits(0).stdout, expected);
        if !fs::read_to_string(path).is_ok_and(|source| source.contains(" native-only:")) {
            assert_eq!(interpret(&optimized, "").exits(0).stdout, expected);
        }
    });
}

/// Rewired code loops for ever, reads the wrong variants and refills what it never took. The
/// verifier allows all that, so the compiler must get through it.
#[test]
fn whatever_is_verified_compiles() {
    let tour = fs::read_to_string(repository("compiler/ir/tests/tour.coil")).unwrap();
    let emit = |path| {
        run(coil().arg("build").arg(repository(path)).args(["--emit", "ir"]), "").exits(0).stdout
    };
    let texts = [
        tour,
        emit("tests/programs/roc/speed/reuse.roc"),
        emit("tests/programs/roc/core/closure_cycles.roc"),
    ];
    check_each(seeds(12), |&seed| {
        let (mut random, mut types) = (Rng::with_seed(seed), Types::new());
        let mut program = parse(&texts[random.usize(..texts.len())], &mut types).unwrap();
        for _ in 0..60 {
            let mut changed = program.clone();
            rewire(&mut changed, &mut random);
            if verify(&changed, &types).is_ok() {
                program = changed;
            }
        }
        let text = print(&program, &types);
        let target = Target::ALL[random.usize(..Target::ALL.len())];
        Compiler::new(target)
            .object(program, &mut types)
            .unwrap_or_else(|error| panic!("{error}\n{text}"));
    });
}

/// Changes an operand to another of its type, or where a block goes next.
fn rewire(program: &mut Program, random: &mut Rng) {
    let function = random.choice(program.functions.values_mut().collect::<Vec<_>>()).unwrap();
    let (values, target) = (function.values.clone(), random.u32(..function.blocks.len() as u32));
    let block = random.choice(function.blocks.values_mut().collect::<Vec<_>>()).unwrap();
    let mut change = random.fork();
    match random.u8(..8) {
        0 => block.terminator = Terminator::Unreachable,
        1..4 => {
            let edge = random.choice(block.terminator.edges_mut().collect::<Vec<_>>());
            edge.into_iter().for_each(|edge| edge.to = Block::from_raw(target.into()));
        }
        _ => {
            let passed = block.terminator.edges_mut().flat_map(|edge| &mut edge.args);
            let operands: Vec<&mut Value> =
                block.insts.iter_mut().flat_map(|inst| &mut inst.args).chain(passed).collect();
            if let Some(operand) = random.choice(operands) {
                let alike = values.iter().filter(|&(_, &ty)| ty == values[*operand]);
                *operand = change.choice(alike.collect::<Vec<_>>()).unwrap().0;
            }
        }
    }
    function.keep_blocks(&function.reverse_postorder());
}
