//! What `expect` and `dbg` write, and how lowering copes with what is very deep, wide or endless.

use crate::support::{Folder, interpret, join, repository, run_native, targets};

fn app(definitions: &str, shown: &str) -> String {
    format!(
        "app [main!] {{ pf: platform \"basic-cli\" }}\nimport pf.Stdout\n{definitions}\n\
         main! = |_args| Stdout.line!(Inspect.to_str({shown}))\n"
    )
}

fn refusal(source: &str) -> String {
    let folder = Folder::new();
    folder.write("main.roc", source);
    folder.coil(&["build", "main.roc", "--emit", "ir"]).exits(1).stderr
}

#[test]
fn failed_expects_show_their_variables_and_do_not_stop_the_others() {
    let folder = Folder::new();
    let source = "module []
half = |n|
    expect n % 2 == 0
    n // 2
expect
    list = Cons(1, Cons(2, Nil))
    list == Nil
expect half(3) == 1
expect 1 // (half(2) - 1) == 0
expect half(4) == 2
";
    folder.write("Half.roc", source);
    let ran = folder.coil(&["test", "Half.roc"]).exits(1);
    assert_eq!(ran.stdout.lines().last(), Some("1 passed, 3 failed"));
    let said = ran.stdout + &ran.stderr;
    for part in [
        "hold: list == Nil\nlist = (Cons 1 (Cons 2 Nil))",
        "[Half.roc:3]",
        "n = 3",
        "division by zero",
    ] {
        assert!(said.contains(part), "{part} is not in {said}");
    }
}

#[test]
fn the_files_of_expects_pass() {
    for name in ["guards_and_defaults", "number_edges", "optional_fields"] {
        let path = repository(&format!("tests/roc/expects/{name}.roc"));
        let ran = Folder::new().coil(&["test", path.to_str().unwrap()]).exits(0);
        assert!(ran.stdout.contains("passed, 0 failed") && ran.stderr.is_empty(), "{ran:?}");
    }
}

#[test]
fn guards_inside_guards_do_not_multiply() {
    let nest = |innermost: &str| {
        let guard = (1..=30).rev().fold(innermost.to_owned(), |inner, depth| {
            let (when, branch) = ("  ".repeat(2 * depth), "  ".repeat(2 * depth + 1));
            format!("\n{when}when p is\n{branch}(A, _) | (_, A) if ({inner}\n{branch}) -> Bool.true\n{branch}_ -> Bool.false")
        });
        app(&format!("f = |p|{guard}"), "(f((B, A)), f((B, B)))")
    };
    let folder = Folder::new();
    let path = folder.write("main.roc", nest("Bool.true"));
    assert_eq!(interpret(&path, "").exits(0).stdout, "(Bool.true, Bool.false)\n");
    let said = refusal(&nest("return Bool.true"));
    assert!(said.contains("main.roc:") && said.contains("limit of 1000"), "{said}");
}

#[test]
fn a_top_level_pattern_is_matched_once() {
    let names = join((0..100).map(|n| format!("a{n}")));
    let values = join((0..100).map(|n| format!("Num.to_str({n})")));
    let shown = format!("Str.join_with([{names}], \", \")");
    let folder = Folder::new();
    let path = folder.write("main.roc", app(&format!("({names}) = ({values})"), &shown));
    let ran = run_native(&path, targets()[0], &["--heap-stats"], "").exits(0).frees_everything();
    assert_eq!(ran.stdout, format!("{:?}\n", join((0..100).map(|n| n.to_string()))));
    assert!(folder.coil(&["build", "main.roc", "--emit", "ir"]).stdout.lines().count() < 5_000);
}

#[test]
fn dbg_gives_its_value_and_a_top_level_value_is_computed_once() {
    let folder = Folder::new();
    let path = folder.write("main.roc", app("once = dbg(List.len([1, 2]))", "once + once"));
    for ran in [interpret(&path, ""), run_native(&path, targets()[0], &[], "")] {
        assert_eq!((&*ran.stdout, &*ran.stderr), ("4\n", "[main.roc:3] List.len([1, 2]) = 2\n"));
    }
}

#[test]
fn a_result_that_cannot_fail_is_not_generic() {
    let folder = Folder::new();
    folder.write("k.roc", "module [sure]\nsure : I64 -> Result I64 []\nsure = |n| Ok(n)\n");
    let ran = folder.coil(&["build", "k.roc", "--lib", "--emit", "ir"]).exits(0);
    assert!(ran.stdout.contains("export sure") && ran.stderr.is_empty(), "{ran:?}");
}

#[test]
fn endless_specialization_is_refused_at_its_place() {
    let growing = "grow : a, U64 -> U64\ngrow = |x, n| if n == 0 then 0 else grow((x, x), n - 1) + grow([x], n - 1)";
    let said = refusal(&app(growing, "grow(1, 3)"));
    assert!(said.contains("main.roc:4:") && said.contains("limit of 256 nested"), "{said}");

    let step = |n| format!("f{n} : a -> U64\nf{n} = |x| f{0}(A(x)) + f{0}(B(x))\n", n + 1);
    let doubling = (0..39).map(step).collect::<String>() + "f39 = |_| 1";
    let said = refusal(&app(&doubling, "f0({})"));
    assert!(said.contains("main.roc:") && said.contains("limit of 20000"), "{said}");
}

#[test]
fn a_wide_opaque_type_with_too_many_instances_is_refused() {
    let step = |n| format!("T{} a := [V {}(T{n} [A a]) (T{n} [B a])]\n", n + 1, "a ".repeat(500));
    let types =
        (0..39).map(step).collect::<String>() + "T0 a := a\nnone : List (T39 U8)\nnone = []";
    let said = refusal(&app(&types, "none"));
    assert!(said.contains("main.roc:") && said.contains("8000000 terms"), "{said}");
}

#[test]
fn a_module_named_like_a_built_in_one_keeps_its_own_types_and_members() {
    let folder = Folder::new();
    let source = "Same implements
    is_eq : a, a -> Str where a implements Same
Bit := U8 implements [Inspect]
expect List.map([], |x| is_eq(x, x)) == []
expect Inspect.to_str(@Bit(1)) == \"(@Bit 1)\"
";
    folder.write("Bool.roc", source);
    folder.coil(&["test", "Bool.roc"]).exits(0);
}

/// Each row tests its own pair of columns, so a plain decision tree would have 2^24 leaves.
#[test]
fn a_match_grows_no_faster_than_its_source() {
    const ROWS: usize = 24;
    let tuple = |item: &dyn Fn(usize) -> &'static str| {
        (0..2 * ROWS).map(item).collect::<Vec<_>>().join(", ")
    };
    let row = |row| {
        format!("        ({}) -> {row}\n", tuple(&|at| if at % ROWS == row { "1" } else { "_" }))
    };
    let function = format!(
        "find = |x|\n    when x is\n{}        _ -> -1",
        (0..ROWS).map(row).collect::<String>()
    );
    let call = |row| {
        format!("find(({}))", tuple(&|at| if at < ROWS || at >= ROWS + row { "1" } else { "0" }))
    };
    let folder = Folder::new();
    let path = folder
        .write("main.roc", app(&function, &format!("[{}]", [0, 7, 23, 24].map(call).join(", "))));
    assert_eq!(interpret(&path, "").exits(0).stdout, "[0, 7, 23, -1]\n");
    assert!(folder.coil(&["build", "main.roc", "--emit", "ir"]).stdout.lines().count() < 10_000);
}

/// The derived functions are loops: were one to call itself, depth would cost stack.
#[test]
fn derived_functions_do_not_recur() {
    let definitions = "Id := U8 implements [Eq { is_eq: same }, Hash, Inspect]
same = |@Id(a), @Id(b)| a == b
Deep : [End Id, Down { items : List Deep, id : Id }]
deep : U64, Deep -> Deep
deep = |n, rest| if n == 0 then rest else deep(n - 1, Down({ items: [rest], id: @Id(1) }))
value = deep(2500, End(@Id(0)))
Nest : [Nest (Dict U8 Nest)]
nest : Nest
nest = Nest(Dict.single(1, Nest(Dict.empty({}))))";
    let shown = "(Set.len(Set.from_list([value, value])), Str.count_utf8_bytes(Inspect.to_str(value)), nest == nest, nest)";
    let folder = Folder::new();
    let path = folder.write("main.roc", app(definitions, shown));
    let length = 2500 * "(Down {id: (@Id 1), items: []})".len() + "(End (@Id 0))".len();
    assert_eq!(
        interpret(&path, "").exits(0).stdout,
        format!("(1, {length}, Bool.true, (Nest {{1: (Nest {{}})}}))\n")
    );

    let text = folder.coil(&["build", "main.roc", "--emit", "ir"]).stdout;
    let program = coil::ir::text::parse(&text, &mut coil::types::Types::new()).unwrap();
    let callees = |function: usize| {
        let blocks = program.functions.values().nth(function).unwrap().blocks.values();
        blocks.flat_map(|block| &block.insts).filter_map(|inst| match inst.op {
            coil::ir::Op::Call(callee) => Some(callee.into_raw().into_u32() as usize),
            _ => None,
        })
    };
    let cycles = coil::types::strongly_connected_components(program.functions.len(), callees);
    let derived =
        program.functions.values().enumerate().filter(|(_, it)| it.name.starts_with("derived."));
    assert!(derived.map(|(at, _)| cycles.is_cyclic(at)).max() == Some(false));
}
