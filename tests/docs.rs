//! What the README and the docs show is run, and what they link to exists.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use coil::ir::{Builder, Context, Goal, Op, Options, Program, Terminator};
use coil::layout::{Layouts, Target};
use coil::source::{LoadError, Sources};
use coil::types::{Draft, Int, Shape, TypeId, Types, Variant};
use coil::{Compiler, Disk};

use crate::support::{Folder, coil, repository, run};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths =
        docs.filter(|path| path.extension().unwrap() == "md").chain([repository("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The fenced blocks of a page that are in this language.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(repository(page)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned()))
        .collect()
}

#[test]
fn the_two_types_of_the_readme_are_one() {
    let folder = Folder::new();
    folder.write("Rec.roc", format!("module [same]\n\n{}", blocks("README.md", "roc")[0]));
    assert_eq!(folder.coil(&["check", "Rec.roc"]).exits(0).stderr, "");
    folder.coil(&["equiv", "Rec.roc", "{ from1 : Rec1 }", "Rec2"]).exits(0);
    folder.coil(&["equiv", "Rec.roc", "Rec1", "Rec2"]).exits(1);
}

#[test]
fn the_first_command_of_the_readme_runs() {
    let script = &blocks("README.md", "sh")[0];
    let args = script.lines().next().unwrap().strip_prefix("cargo run --release -- ").unwrap();
    let ran = run(coil().args(args.split(' ')).current_dir(repository("")), "").exits(0);
    assert!(ran.stdout.ends_with("adds up to 6\n"), "{}", ran.stdout);
}

#[test]
fn the_examples_of_the_normal_form_are_equal_as_it_says() {
    let folder = Folder::new();
    folder.write("a.roc", format!("module []\n{}", blocks("docs/normal-form.md", "roc")[0]));
    for name in ["Even", "Odd", "Led"] {
        folder.coil(&["equiv", "a.roc", "Longs", name]).exits(0);
    }
    folder.write("a.luau", &blocks("docs/normal-form.md", "lua")[0]);
    folder.coil(&["equiv", "a.luau", "Single", "Doubled"]).exits(0);
}

#[test]
fn the_luau_pages_show_real_results() {
    let folder = Folder::new();
    folder.write("find.luau", &blocks("docs/luau.md", "lua")[0]);
    let inferred = folder.coil(&["check", "--types", "find.luau"]).exits(0).stdout;
    let shown = &blocks("docs/luau.md", "console")[0];
    assert_eq!(*shown, format!("$ coil check --types find.luau\n{inferred}"));

    let misused = repository("tests/programs/luau/types/promise_misused.luau");
    let said = run(coil().arg("check").arg(misused), "").exits(1).stderr;
    assert!(
        blocks("docs/luau.md", "text")[0].lines().all(|line| said.contains(line.trim())),
        "{said}"
    );

    let partial = &blocks("docs/type-functions.md", "lua")[0];
    folder.write("partial.luau", partial);
    let (_, result) = partial.trim_end().rsplit_once("-- ").unwrap();
    folder.coil(&["equiv", "partial.luau", "Patch", result]).exits(0);

    folder.write("area.luau", &blocks("docs/luau-native.md", "luau")[0]);
    let areas = format!("{}\t6.25\n", std::f64::consts::PI * 2.25);
    assert_eq!(folder.coil(&["run", "area.luau"]).exits(0).stdout, areas);
}

#[test]
fn the_script_of_the_page_on_c_libraries_runs() {
    let folder = Folder::new();
    for name in ["Maker.roc", "Folder.roc", "main.c"] {
        let path = format!("examples/c-libraries/{name}");
        folder.write(&path, fs::read(repository(&path)).unwrap());
    }
    let script = format!("coil() {{ \"$0\" \"$@\"; }}\n{}", blocks("docs/c-libraries.md", "sh")[0]);
    let mut shell = Command::new("sh");
    shell.args(["-ec", &script]).arg(coil().get_program()).current_dir(folder.path(""));
    assert!(run(&mut shell, "").exits(0).stdout.starts_with("sum 16\n"));
}

#[test]
fn the_steps_of_the_embedding_page_build_a_program() -> Result<(), Box<dyn std::error::Error>> {
    let folder = Folder::new();
    let output = &folder.path("seven");
    let mut draft = Draft::new();
    let (list, int) = (draft.reserve(), draft.add(Shape::Int(Int::I64)));
    let cons = Variant { name: "Cons".into(), payload: vec![int, list] };
    let nil = Variant { name: "Nil".into(), payload: vec![] };
    draft.define(list, Shape::Tagged(vec![cons, nil]));

    let mut types = Types::new();
    let list: TypeId = types.normalize(draft)?[list];

    let mut layouts = Layouts::new(Target::host()?);
    layouts.compute(&types, list)?;
    assert_eq!(layouts.get(list).size, 8);

    let status = types.try_intern(Shape::Int(Int::I32))?;
    let mut main = Builder::new("main", &[], status);
    let seven = main.emit(Op::Scalar(7), &[], status);
    main.end(Terminator::Return(seven));

    let mut program = Program::default();
    program.entry = Some(program.functions.alloc(main.finish()));

    Compiler::new(Target::host()?).binary(program, &mut types, output)?;

    run(&mut Command::new(output), "").exits(7);

    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    for block in blocks("docs/embedding.md", "rust") {
        assert!(squeezed(include_str!("docs.rs")).contains(&squeezed(&block)), "not run:\n{block}");
    }
    Ok(())
}

#[test]
fn the_deepest_nesting_fits_the_stack_that_the_embedding_page_asks_for() {
    fn lower(path: PathBuf) -> Result<bool, LoadError> {
        let mut sources = Sources::new(Disk);
        let file = sources.load(&path)?;
        let (mut types, mut diagnostics) = (Types::new(), vec![]);
        let mut context =
            Context { sources: &mut sources, types: &mut types, diagnostics: &mut diagnostics };
        let program = coil::roc::check(file, Options::default(), &mut context)
            .and_then(|mut checked| checked.lower(Goal::Binary, &mut context));
        assert_eq!(program.is_none(), diagnostics.iter().any(|it| it.message.contains("5000")));
        Ok(program.is_some())
    }
    let folder = Folder::new();
    for (depth, is_accepted) in [(4990, true), (200_000, false)] {
        let value = format!("{}1{}", "Num.neg(".repeat(depth), ")".repeat(depth));
        let main = format!(
            "app [main!] {{ pf: platform \"basic-cli\" }}\nmain! = |_| Err(Exit({value}, \"\"))"
        );
        let path = folder.write("deep.roc", main);
        let worker = std::thread::Builder::new().stack_size(256 << 20).spawn(|| lower(path));
        assert_eq!(worker.unwrap().join().unwrap(), Ok(is_accepted));
    }
}

#[test]
fn every_link_leads_somewhere() {
    for (path, text) in pages() {
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{} links to {link}", path.display());
            let is_it = |line: &str| line.starts_with('#') && anchor(line) == heading;
            assert!(
                heading.is_empty() || fs::read_to_string(target).unwrap().lines().any(is_it),
                "{} links to {link}",
                path.display()
            );
        }
    }
}

/// The name that GitHub gives a heading in links.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.replace(|c: char| !c.is_alphanumeric() && !matches!(c, '-' | '_'), "")
}
