//! `coil build --lib`: libraries built apart share values, and their headers are clean C and C++.

use std::fs;
use std::process::Command;

use coil::layout::{LAYOUT_VERSION, Target};

use crate::support::{Folder, Ran, cc, has_tool, on_target, repository, run, snapshot, targets};

const STRICT: [&str; 5] = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"];

#[test]
fn two_libraries_share_a_type_that_they_spell_differently() {
    let folder = Folder::new();
    for name in ["Maker.roc", "Folder.roc", "main.c"] {
        folder.write(name, fs::read(repository("examples/c-libraries").join(name)).unwrap());
    }
    for &target in targets() {
        for source in ["Maker.roc", "Folder.roc"] {
            let triple = target.to_string();
            folder.coil(&["build", source, "--lib", "--heap-stats", "--target", &triple]).exits(0);
        }
        for ran in build_and_run(&folder, target, &["libMaker.a", "libFolder.a"]) {
            assert_eq!(ran.frees_everything().stdout, "sum 16\nfirst 20\n20 6 4 2 end\n");
        }
    }
}

#[test]
fn roc_values_are_exported_and_generic_functions_are_left_out() {
    let folder = Folder::new();
    folder.write(
        "k.roc",
        "module [total, same, bump!]\ntotal : I64\ntotal = List.sum([40, 2])\nsame = |x| x\n\
         bump! : I64 => I64\nbump! = |n| same(n) + total\n",
    );
    folder.write(
        "main.c",
        "#include \"libk.h\"\nint main(void) { return k_bump(k_total()) != 84; }\n",
    );
    let warnings = folder.coil(&["build", "k.roc", "--lib"]).exits(0).stderr;
    assert!(warnings.contains("`k.same` is generic"), "{warnings}");
    assert!(!fs::read_to_string(folder.path("libk.h")).unwrap().contains("k_same"));
    build_and_run(&folder, targets()[0], &["libk.a"]);
}

#[test]
fn every_kind_of_type_has_helpers() {
    let source = "coil-ir 1
type Tree = [Leaf, Node(Tree, {weight: F32, seen: Bool}, Tree)]
type Mixed = {names: List(Str), counter: Ref {hits: U8}, maybe: [None, Some([A(Bool), B(Bool)])]}
fn pair(tree: Tree, nothing: {}, mixed: Mixed) -> (Tree, Mixed) { both = tuple(tree, mixed) return both }
fn add(a: I64, b: I64) -> I64 { sum = add(a, b) return sum }
fn adder(a: I64) -> fn(I64) -> I64 { f = closure add(a) return f }
fn use(f: fn(I64) -> I64) -> I64 { sum = apply(f, 2) return sum }
export pair export adder export use";
    let program = r#"#include "libk.h"
int main(void) {
    k_Str word = k_Str_new("word", 4);
    k_Mixed_maybe_t maybe = k_Mixed_maybe_t_Some(k_Mixed_maybe_Some_0_t_B(true));
    k_Mixed mixed = k_Mixed_new(k_Mixed_counter_t_new(7), maybe, k_List_Str_new(&word, 1));
    k_Tree tree = k_Tree_Node(k_Tree_Leaf(), k_Tree_Node_1_t_new(true, 0.5f), k_Tree_Leaf());
    k_pair_result both = k_pair(tree, mixed);
    mixed = k_pair_result_get_1(both);
    assert(k_Tree_Node_1_t_get_weight(k_Tree_get_Node_1(k_pair_result_get_0(both))) == 0.5f);
    assert(k_Mixed_counter_t_get_hits(k_Mixed_get_counter(mixed)) == 7);
    assert(k_Mixed_maybe_Some_0_t_get_B_0(k_Mixed_maybe_t_get_Some_0(k_Mixed_get_maybe(mixed))));
    assert(memcmp(k_Str_items(k_List_Str_items(k_Mixed_get_names(mixed))[0]), "word", 4) == 0);
    k_pair_result_release(both);
    k_adder_result adder = k_adder(40);
    assert(k_use(k_adder_result_retain(adder)) == 42);
    k_adder_result_release(adder);
    return 0;
}
"#;
    for ran in with_library(source, program) {
        assert!(ran.frees_everything().heap().0 >= 5);
    }
}

#[test]
fn names_from_the_source_stay_names() {
    let source = r"coil-ir 1
type 'a */ b' = ['x y'(U8), x_y(U16), retain, '#error\n'({'int': I8, 'é': I8, 'è': I8}), never([])]
fn id(x: 'a */ b') -> 'a */ b' { return x }
export double = id export free = id export a____b_x_y = id";
    let program = r#"#include "libk.h"
#include "libk.h"
int main(void) {
    assert(k_a____b_get_x_y_0(k_double(k_free(k_a____b_x_y_2(9)))) == 9);
    assert(k_a____b_tag(k_a____b_retain_2()) == k_a____b_TAG_retain);
    return 0;
}
"#;
    assert!(with_library(source, program).iter().all(|ran| ran.heap() == (0, 0)));
}

#[test]
fn a_prefix_and_a_name_never_spell_something_of_cs_or_of_coils() {
    let source = "coil-ir 1
        type P = {x: I8} type Q = {P: P, R: P} fn id(q: Q) -> Q { return q }
        export t = id export assert = id export cast = id export new = id export MAX = id";
    let (folder, mut program) = (Folder::new(), String::new());
    folder.write("k.coil", source);
    for prefix in ["size", "static", "INT8", "coil_cell", "field"] {
        let archive = format!("{prefix}.a");
        folder.coil(&["build", "k.coil", "--lib", "--prefix", prefix, "-o", &archive]).exits(0);
        program += &format!("#include \"{prefix}.h\"\n");
    }
    program += "int main(void) { field_P p = field_P_new(0);
        return field_P_get_x(field_Q_get_R(size_t_2(libcoil_cell_new(field_Q_new(p, p))))); }\n";
    folder.write("main.c", program);
    build_and_run(&folder, targets()[0], &["size.a", "coil_cell.a"]);
}

/// It greets, and keeps the latest name in a global.
const GREETER: &str = r#"coil-ir 1
extern coil_stdout_write(Str) -> {} global last: Str
fn greet(name: Str) -> Box(Str) {
    line = concat(name, "! ") call_extern coil_stdout_write(line) store_global last(line)
    cell = box(line) return cell
} export greet"#;

#[test]
fn a_shared_object_serves_threads_in_turn_and_shares_standard_output() {
    let folder = Folder::new();
    folder.write("k.coil", GREETER);
    folder.write(
        "main.c",
        r#"#include <pthread.h>
#include <stdio.h>
#include "libk.h"
static k_greet_result kept;
static void *greet(void *name) { kept = k_greet(k_Str_new((char *)name, 1)); return NULL; }
int main(void) {
    char names[] = "ab";
    for (int at = 0; at < 2; at++) {
        pthread_t thread;
        printf("%d ", at);
        pthread_create(&thread, NULL, greet, names + at);
        pthread_join(thread, NULL);
        k_greet_result_release(kept);
    }
}
"#,
    );
    for &target in targets() {
        folder
            .coil(&["build", "k.coil", "--lib", "--heap-stats", "--target", &target.to_string()])
            .exits(0);
        let link = "-Wl,-z,defs,-z,text,--fatal-warnings,--whole-archive,libk.a,--no-whole-archive";
        in_folder(&folder, cc(target).args(["-shared", link, "-lm", "-o", "k.so"])).exits(0);
        for ran in
            build_and_run(&folder, target, &[folder.path("k.so").to_str().unwrap(), "-pthread"])
        {
            assert_eq!(ran.frees_everything().stdout, "0 a! 1 b! ");
        }
    }
}

/// The cell comes from a free list and goes to `free`, before `main` starts.
#[test]
fn a_watched_library_takes_the_cells_of_one_that_is_not() {
    let folder = Folder::new();
    folder.write("k.coil", GREETER);
    folder.write(
        "w.coil",
        "coil-ir 1
        fn drop(cell: Box(Str)) -> {} { return {} } export drop",
    );
    folder.coil(&["build", "k.coil", "--lib"]).exits(0);
    folder.coil(&["build", "w.coil", "--lib", "--malloc"]).exits(0);
    folder.write(
        "main.c",
        "#include \"libk.h\"\n#include \"libw.h\"
        __attribute__((constructor)) static void early(void) { w_drop(k_greet(k_Str_new(\"a\", 1))); }
        int main(void) { early(); }\n",
    );
    for ran in build_and_run(&folder, targets()[0], &["libk.a", "libw.a"]) {
        assert_eq!(ran.stdout, "a! a! ");
    }
}

#[test]
fn the_header_of_a_list() {
    let source = "coil-ir 1
type Longs = [Cons(I64, Longs), Nil]
fn rest(list: Longs) -> Longs { tail = payload Cons 1(list) return tail }
export rest";
    let folder = Folder::new();
    folder.write("2 lists.coil", source);
    folder.coil(&["build", "2 lists.coil", "--lib", "-o", "a.a"]).exits(0);
    assert!(fs::read_to_string(folder.path("a.h")).unwrap().contains(" lib2_lists_rest("));
    folder.coil(&["build", "2 lists.coil", "--lib", "--prefix", "lists", "-o", "b.a"]).exits(0);
    snapshot("layout", "header", source, &fs::read_to_string(folder.path("b.h")).unwrap());
}

/// The other version's library is one of ours, with the version in its symbols and header changed.
#[test]
fn libraries_of_different_layout_versions_do_not_mix() {
    if !has_tool("objcopy") {
        return;
    }
    let (folder, host) = (Folder::new(), targets()[0]);
    for name in ["a.coil", "b.coil"] {
        folder.write(name, "coil-ir 1\nfn zero() -> I32 { return 0 } export zero");
        folder.coil(&["build", name, "--lib"]).exits(0);
    }
    folder.write("main.c", "#include \"liba.h\"\n#include \"libb.h\"\nint main(void) { return a_zero() + b_zero(); }\n");
    let link = |order: [&str; 2]| in_folder(&folder, cc(host).arg("main.c").args(order).arg("-lm"));
    link(["liba.a", "libb.a"]).exits(0);

    let (ours, next) = (LAYOUT_VERSION, LAYOUT_VERSION + 1);
    let rename = format!("--redefine-sym=coil_layout_version_{ours}=coil_layout_version_{next}");
    in_folder(&folder, Command::new("objcopy").args([&rename, "libb.a"])).exits(0);
    for order in [["liba.a", "libb.a"], ["libb.a", "liba.a"]] {
        assert!(
            link(order).exits(1).stderr.contains("coil_libraries_must_have_one_layout_version")
        );
    }

    let header = fs::read_to_string(folder.path("libb.h")).unwrap();
    folder.write(
        "libb.h",
        header.replace(&format!("VERSION != {ours}"), &format!("VERSION != {next}")),
    );
    assert!(link(["liba.a", "libb.a"]).exits(1).stderr.contains("different layout versions"));
}

/// Runs a C program against the library `k`, on the host.
fn with_library(source: &str, program: &str) -> Vec<Ran> {
    let folder = Folder::new();
    folder.write("k.coil", source);
    folder.write("main.c", program);
    folder.coil(&["build", "k.coil", "--lib", "--heap-stats"]).exits(0);
    build_and_run(&folder, targets()[0], &["libk.a"])
}

/// Builds `main.c` as C11, and on the host also as C++11, and runs each.
fn build_and_run(folder: &Folder, target: Target, libraries: &[&str]) -> Vec<Ran> {
    let mut compilers = vec![(cc(target), ["-std=c11", "-xc"])];
    if target == targets()[0] && has_tool("c++") {
        compilers.push((Command::new("c++"), ["-std=c++11", "-xc++"]));
    }
    let each = compilers.into_iter().map(|(mut compiler, language)| {
        compiler.args(STRICT).args(language).args(["-O2", "main.c", "-xnone"]).args(libraries);
        assert_eq!(in_folder(folder, compiler.args(["-lm", "-o", "main"])).exits(0).stderr, "");
        run(&mut on_target(target, folder.path("main")), "").exits(0)
    });
    each.collect()
}

fn in_folder(folder: &Folder, command: &mut Command) -> Ran {
    run(command.current_dir(folder.path("")), "")
}
