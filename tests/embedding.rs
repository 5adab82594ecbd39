//! The library, as a front end outside this repository uses it.

use std::process::Command;

use coil::ir::{Builder, Extern, Op, Program, Terminator};
use coil::layout::Target;
use coil::types::{Int, Shape, Types};
use coil::{Compiler, Error};

use crate::support::{Folder, cc, repository, run};

#[allow(dead_code, reason = "the tests do not call the example's `main`")]
#[path = "../examples/tiny/main.rs"]
mod tiny;

#[test]
fn the_example_front_end_compiles_its_program() {
    let (folder, source) = (Folder::new(), repository("examples/tiny/sum.tiny"));
    let report =
        tiny::compile(source.to_str().unwrap(), folder.path("sum").to_str().unwrap()).unwrap();
    let about = |name: &str| report.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    assert!(
        about("Ints:") == about("Even:")
            && about("Ints:") == about("Odd:")
            && about("Ints:") != about("Int:")
    );
    assert_eq!(run(&mut Command::new(folder.path("sum")), "").exits(0).stdout, "500000500000");
}

#[test]
fn the_example_front_end_gets_type_errors_from_the_verifier() {
    let folder = Folder::new();
    let source =
        folder.write("bad.tiny", "(type Unit (Only)) (fn main () Int (+ 1 (new Unit Only)))");
    let error = tiny::compile(source.to_str().unwrap(), folder.path("bad").to_str().unwrap())
        .unwrap_err()
        .to_string();
    assert!(error.contains("main") && error.contains("I64") && error.contains("Only"), "{error}");
    assert!(!folder.path("bad").exists());
}

#[test]
fn an_object_links_with_the_runtime() {
    let (mut types, folder, host) = (Types::new(), Folder::new(), Target::host().unwrap());
    let program = returning(7, Shape::Int(Int::I32), &mut types);
    let compiler = Compiler::new(host);
    let objects = [
        folder.write("a.o", compiler.object(program, &mut types).unwrap()),
        folder.write("b.o", compiler.runtime().unwrap()),
    ];
    run(cc(host).args(objects).args(["-lm", "-o"]).arg(folder.path("seven")), "").exits(0);
    run(&mut Command::new(folder.path("seven")), "").exits(7);
}

#[test]
fn misuse_is_an_error_that_names_the_cause() {
    let (mut types, compiler) = (Types::new(), Compiler::new(Target::X86_64));
    let says = |error: Error, words: &str| assert!(error.to_string().contains(words), "{error}");
    let good = returning(0, Shape::Int(Int::I32), &mut types);

    says(
        compiler.object(Program::default(), &mut types).unwrap_err(),
        "neither an entry nor exports",
    );
    says(compiler.library(good.clone(), &mut types, "empty").unwrap_err(), "export");
    says(compiler.object(returning(0, Shape::Bool, &mut types), &mut types).unwrap_err(), "I32");
    says(compiler.object(good.clone(), &mut Types::new()).unwrap_err(), "type");

    let mut with_service = |name: &str| {
        let mut program = good.clone();
        program.externs.alloc(Extern::new(name, vec![], types.intern(Shape::Str)));
        compiler.object(program, &mut types).unwrap_err()
    };
    says(with_service("coil_stdout_write"), "(Str or List(U8)) -> {}");
    says(with_service("coil_alloc"), "reserved");
}

fn returning(bits: i128, shape: Shape<coil::types::TypeId>, types: &mut Types) -> Program {
    let ty = types.intern(shape);
    let mut main = Builder::new("main", &[], ty);
    let value = main.emit(Op::Scalar(bits), &[], ty);
    main.end(Terminator::Return(value));
    let mut program = Program::default();
    program.entry = Some(program.functions.alloc(main.finish()));
    program
}
