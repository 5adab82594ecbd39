//! Programs far larger than people write still compile, or are refused at their place.

use crate::support::{Folder, join, run_native, targets};

const HEADER: &str = "app [main!] { pf: platform \"basic-cli\" }\nimport pf.Stdout\n";

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    join((0..count).map(item))
}

/// So many values are live at once that registers are allocated in one pass.
#[test]
fn a_wide_record_passes_through_calls_and_memory() {
    let field = |n| {
        if n % 8 == 0 { format!("f{n}: Num.to_str(n + {n})") } else { format!("f{n}: n + {n}") }
    };
    let main = "main! = |args|
    all = List.map(List.range({ start: At(List.len(args)), end: Length(3) }), make)
    last = List.last(all) ?? make(0)
    Stdout.line!(\"${last.f8} ${Num.to_str(last.f999)} ${Inspect.to_str(List.map(all, |one| one == last))}\")";
    let folder = Folder::new();
    let path = folder
        .write("wide.roc", format!("{HEADER}make = |n| {{ {} }}\n{main}", joined(1000, field)));
    for &target in targets() {
        let ran = run_native(&path, target, &["--heap-stats"], "").exits(0).frees_everything();
        assert_eq!(ran.stdout, "11 1002 [Bool.false, Bool.false, Bool.true]\n");
    }
}

#[test]
fn a_long_list_of_computed_items_keeps_its_order() {
    let items = joined(1000, |n| format!("Num.to_str(List.len(args) + {n})"));
    let folder = Folder::new();
    folder.write(
        "long.roc",
        format!("{HEADER}main! = |args| Stdout.line!(Str.join_with([{items}], \", \"))"),
    );
    let ran = folder.coil(&["run", "long.roc", "--heap-stats"]).exits(0).frees_everything();
    assert_eq!(ran.stdout, joined(1000, |n| (n + 1).to_string()) + "\n");
}

#[test]
fn a_value_that_doubles_is_refused_where_it_grows_too_large() {
    let steps: String = (0..80).map(|n| format!("    x{} = (x{n}, x{n})\n", n + 1)).collect();
    let end = "    Stdout.line!(Num.to_str(List.len(List.repeat(x80, x0))))";
    let folder = Folder::new();
    folder.write(
        "huge.roc",
        format!("{HEADER}main! = |args|\n    x0 = List.len(args)\n{steps}{end}"),
    );
    let said = folder.coil(&["build", "huge.roc"]).exits(1).stderr;
    assert!(said.contains("size limit") && said.contains("x17 = (x16, x16)"), "{said}");
}

#[test]
fn a_record_whose_tree_is_endless_or_huge_but_empty_is_passed_whole() {
    let turn = "turn = |x, y, n| if n == 0 then x == y else turn(y, (x.1, x.0), n - 1)";
    let steps: String = (0..80).map(|n| format!("    x{} = (x{n}, x{n})\n", n + 1)).collect();
    let end = "    Stdout.line!(Inspect.to_str(turn(x80, x80, List.len(args))))";
    let folder = Folder::new();
    folder
        .write("empty.roc", format!("{HEADER}{turn}\nmain! = |args|\n    x0 = {{}}\n{steps}{end}"));
    assert_eq!(folder.coil(&["run", "empty.roc"]).exits(0).stdout, "Bool.true\n");

    let endless = "coil-ir 1
        type T = (T, T)
        fn walk(x: T) -> U8 { a = field 0(x) b = field 1(x) l = call walk(a) r = call walk(b) return r }
        export walk";
    folder.write("endless.coil", endless);
    folder.coil(&["build", "endless.coil", "--lib"]).exits(0);
}
