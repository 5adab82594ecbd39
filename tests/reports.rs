//! `coil layout` and `coil equiv`.

use std::fs;

use coil::layout::Target;
use serde_json::Value;

use crate::support::{Folder, coil, repository, run, snapshot};

const RECURSIVE: &str = "module []

Longs : [Cons I64 Longs, Nil]
Twice : [Nil, Cons I64 [Cons I64 Twice, Nil]]
Almost : [Nil, Cons I64 [Cons U8 Almost, Nil]]
MaybeLongs : [Some Longs, None]
Tree a : [Leaf, Node [Red, Black] (Tree a) a (Tree a)]
Even : [Zero, Next Odd]
Odd : [Next Even, Half U16]
Rose : { label : U8, children : List Rose }
Endless : { next : Endless }
Many : [A Many, B Many, C Many, D Many, E Many, F Many, G Many, H Many U32, I Many U8, Stop]
";

const PACKED: &str = "module []

Maybe a : [Some a, None]
Colour : [Red, Green, Blue]
Id := U32

TwoEnums : [A Colour, B Colour, C]
Event : [Key U32 Bool, Mouse I16 I16 Colour, Quit, Never []]
Parsed : Result Str F64
User : { id : Id, name : Str, score : Maybe I64, place : (F32, U8), greet : Str -> Str }
Boxed : Box (U8, U16)
";

const LUAU: &str = r#"type Node = { value: number, next: Node?, read name: string }
type Direction = "north" | "south" | "east" | "west" | nil
type Json = nil | boolean | number | string | { Json } | { [string]: Json }
type Props = { extra: any, onClick: <T>(T, ...number) -> (T, string), ["two words"]: boolean }
type Single = { next: Single? }
type Doubled = { next: Doubled? } | { next: Single? }
type Merged = { x: number, y: string | never } & { z: true | false }
type Plain = { x: number, y: string, z: boolean }
"#;

const IR: &str = "coil-ir 1
type Counter = Ref {hits: U32, 'on change': fn(U32) -> {}, next: [None, Some(Counter)]}
";

const FILES: [(&str, &str); 4] = [
    ("recursive.roc", RECURSIVE),
    ("packed.roc", PACKED),
    ("tables.luau", LUAU),
    ("cells.coil", IR),
];

#[test]
fn layouts_on_both_targets() {
    for (file, source) in FILES {
        for target in Target::ALL {
            let name =
                format!("{}-{}", file.split('.').next().unwrap(), target.triple().architecture);
            transcript(
                &name,
                file,
                source,
                &[(&["layout", file, "--target", &target.to_string()], 0)],
            );
        }
    }
}

#[test]
fn json_and_svg() {
    let call = |format| {
        [
            "layout",
            "a.roc",
            "MaybeLongs",
            "Tree I32",
            "--target",
            "aarch64-linux-gnu",
            "--format",
            format,
        ]
    };
    transcript("json", "a.roc", RECURSIVE, &[(&call("json"), 0)]);
    transcript("svg", "a.roc", RECURSIVE, &[(&call("svg"), 0)]);
}

#[test]
fn the_picture_in_the_docs_is_current() {
    let args = ["layout", "examples/types.roc", "Expr", "--format", "svg"];
    let drawn = run(coil().args(args).current_dir(repository("")), "").exits(0).stdout;
    assert!(
        drawn == fs::read_to_string(repository("docs/layout.svg")).unwrap(),
        "run `coil {}`",
        args.join(" ")
    );
}

#[test]
fn the_docs_show_real_output() {
    let page = fs::read_to_string(repository("docs/inspecting.md")).unwrap();
    let blocks: Vec<&str> = page.split("```console\n$ coil ").skip(1).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let (call, shown) = block.split("```").next().unwrap().split_once('\n').unwrap();
        assert_eq!(run(coil().args(call.split(' ')).current_dir(repository("")), "").stdout, shown);
    }
}

#[test]
fn byte_maps_cover_each_byte_once() {
    let covers = |holder: &Value, size: &Value| {
        let mut end = 0;
        for span in holder["bytes"].as_array().unwrap() {
            assert_eq!(span["offset"], end, "{holder}");
            end += span["size"].as_u64().unwrap();
        }
        assert_eq!(*size, end, "{holder}");
    };
    for entry in FILES.into_iter().flat_map(|(file, source)| entries(file, source, &[])) {
        covers(&entry, &entry["size"]);
        entry["cells"].as_array().unwrap().iter().for_each(|cell| covers(cell, &cell["size"]));
        for variant in entry["variants"].as_array().unwrap() {
            if entry["kind"] == "union" && variant["encoding"] != "absent" {
                covers(variant, &entry["size"]);
            }
        }
    }
}

#[test]
fn a_normal_form_reads_back_as_the_same_type() {
    for (file, source) in FILES {
        for entry in entries(file, source, &[]) {
            let lines = entry["normal_form"].as_array().unwrap().iter();
            let text: String = lines.map(|line| format!("{}\n", line.as_str().unwrap())).collect();
            let (text, name) = match file.rsplit('.').next().unwrap() {
                // An opaque type belongs to its module, and Roc's aliases are capitalized.
                "roc" if text.contains(":=") => continue,
                "roc" => (
                    (0..10).fold(format!("module []\n{text}"), |it, n| {
                        it.replace(&format!("t{n}"), &format!("T{n}"))
                    }),
                    "T0",
                ),
                "coil" => (format!("coil-ir 1\n{text}"), "t0"),
                _ => (text, "t0"),
            };
            assert_eq!(
                entries(file, &text, &[name])[0]["fingerprint"],
                entry["fingerprint"],
                "{text}"
            );
        }
    }
}

#[test]
fn names_and_order_change_nothing_but_names() {
    let other = "module []\nUnrelated : [A Str]\nB : [Half U16, Next A]\nA : [Next [Half U16, Next A], Zero]\nC : A";
    let mut both = [
        entries("a.roc", RECURSIVE, &["Even"]).remove(0),
        entries("b.roc", other, &["C"]).remove(0),
    ];
    assert_eq!(both[1]["declared_as"]["name"], serde_json::json!(["A", "C"]));
    for entry in &mut both {
        entry["name"].take();
        entry["declared_as"]["name"].take();
    }
    assert_eq!(both[0], both[1]);
}

#[test]
fn sorting_puts_the_worst_first() {
    for key in ["size", "waste"] {
        let sorted = entries("a.roc", PACKED, &["--sort", key]);
        let values: Vec<u64> = sorted.iter().map(|entry| entry[key].as_u64().unwrap()).collect();
        assert!(values.is_sorted_by(|a, b| a >= b) && values.first() > values.last(), "{values:?}");
    }
}

#[test]
fn huge_types_are_abbreviated_or_refused() {
    let levels = (0..80).map(|level| format!("T{level} : (T{0}, T{0})\n", level + 1));
    let tags: Vec<String> = (100..150).map(|tag| format!("V{tag}")).collect();
    let source = format!(
        "module []\nWide : [{}]\n{}T80 : Bool\n",
        tags.join(", "),
        levels.collect::<String>()
    );
    let calls: [(&[&str], _); 2] =
        [(&["layout", "a.roc", "Wide", "T40"], 0), (&["layout", "a.roc", "T0"], 1)];
    transcript("huge", "a.roc", &source, &calls);
    assert_eq!(entries("a.roc", &source, &["T40"])[0]["size"], 1u64 << 40);
    assert!(
        folder("a.roc", &source)
            .coil(&["layout", "a.roc", "Wide", "--full"])
            .stdout
            .contains("V149")
    );
}

#[test]
fn mistakes_are_explained() {
    let calls: [(&[&str], _); 4] = [
        (&["layout", "a.roc", "Longz", "Tree"], 1),
        (&["equiv", "a.roc", "Longs", "twice"], 1),
        (&["layout", "a.roc", "--check", "a.roc"], 1),
        (&["layout", "a.roc", "--check", "missing.json"], 2),
    ];
    transcript("mistakes", "a.roc", RECURSIVE, &calls);
}

#[test]
fn unknown_luau_types_are_marked() {
    let source = "type Held = { part: Instance, owner: Player? }\ntype Known = { n: number }";
    transcript("unknowns", "a.luau", source, &[(&["layout", "a.luau", "Held"], 0)]);
    let counts: Vec<_> = entries("a.luau", source, &[])
        .iter()
        .map(|it| it["unknowns"].as_array().unwrap().len())
        .collect();
    assert_eq!(counts, [2, 0]);
}

#[test]
fn names_from_the_source_stay_text() {
    let folder =
        folder("a.luau", r#"type T = { ["<b>&\27[31m"]: "</text>\0" | "\27[2J" | number }"#);
    let svg = folder.coil(&["layout", "a.luau", "--format", "svg"]).exits(0).stdout;
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>"));
    assert_eq!(svg.matches("<text ").count(), svg.matches("</text>").count());
    assert!(!svg.contains(['\u{1b}', '\0']));

    let args = ["layout", "a.luau"];
    let coloured =
        run(coil().args(args).env("CLICOLOR_FORCE", "1").current_dir(folder.path("")), "").stdout;
    assert!(coloured.contains("\u{1b}[1m") && !coloured.contains("\u{1b}[2J"));
    assert!(!folder.coil(&args).stdout.contains('\u{1b}'));
}

#[test]
fn check_compares_with_a_saved_report() {
    let before =
        "module []\nLongs : [Cons I32 Longs, Nil]\nPoint : { x : F32, y : F32 }\nFlag : Bool\n";
    let folder = folder("a.roc", before);
    folder.write("saved.json", folder.coil(&["layout", "a.roc", "--format", "json"]).stdout);
    let check = |source: &str, status| {
        folder.write("a.roc", source);
        let ran = folder.coil(&["layout", "a.roc", "--check", "saved.json"]).exits(status);
        ran.stderr + &ran.stdout
    };
    let respelled = before.replace("I32 Longs", "I32 Other") + "Other : [Nil, Cons I32 Longs]\n";
    assert_eq!(check(&respelled, 0), "3 layouts unchanged\n");
    assert!(check(&before.replace("Flag", "Flags"), 1).contains("`Flag`"));

    let after = before.replace("I32", "I64").replace("y : F32", "y : F32, z : U8");
    snapshot("layout", "check", &format!("{before}\nbecomes\n\n{after}"), &check(&after, 1));

    let saved = fs::read_to_string(folder.path("saved.json")).unwrap();
    folder.write("saved.json", saved.replace("\"layout_version\": 1", "\"layout_version\": 0"));
    assert!(check(before, 1).starts_with("layout_version: 0 -> 1\n"));
}

#[test]
fn check_minds_facts_but_not_wording_or_keys_that_were_not_saved() {
    let folder = folder("a.roc", RECURSIVE);
    let saved = folder.coil(&["layout", "a.roc", "Longs", "--format", "json"]).stdout;
    let check = |edit: fn(&mut Value), status| {
        let mut report: Value = serde_json::from_str(&saved).unwrap();
        edit(&mut report["types"][0]);
        folder.write("saved.json", report.to_string());
        folder.coil(&["layout", "a.roc", "--check", "saved.json"]).exits(status).stdout
    };
    check(|entry| entry["cells"][0]["why"] = "it is recursive".into(), 0);
    check(|entry| drop(entry["cells"][0].as_object_mut().unwrap().remove("padding")), 0);
    assert!(check(|entry| entry["cells"][0]["padding"] = 0.into(), 1).contains("padding: 0 -> 4"));
    assert!(
        check(|entry| entry["cells"] = Value::Array(vec![]), 1).contains("+ cell Cons, size: 24")
    );
    let only_words = |entry: &mut Value| {
        *entry = serde_json::json!({"name": "Longs", "normal_form": ["t0 : U8"]})
    };
    assert!(check(only_words, 1).contains("normal_form"));
}

/// If this fails, a layout or a fingerprint has changed, which takes a new `LAYOUT_VERSION`.
#[test]
fn the_reports_of_layout_version_1_still_hold() {
    for (language, count) in [("roc", 4), ("luau", 2), ("coil", 2)] {
        let mut command = coil();
        command.args([
            "layout",
            &format!("types.{language}"),
            "--check",
            &format!("{language}.json"),
        ]);
        let ran = run(command.current_dir(repository("tests/saved/layout-version-1")), "").exits(0);
        assert_eq!(ran.stdout, format!("{count} layouts unchanged\n"));
    }
}

#[test]
fn equiv_explains_roc() {
    let calls: [(&[&str], _); 4] = [
        (&["equiv", "a.roc", "Longs", "Twice"], 0),
        (&["equiv", "a.roc", "Longs", "Almost"], 1),
        (&["equiv", "a.roc", "Tree U8", "Tree (List U8)"], 1),
        (&["equiv", "a.roc", "Even", "Odd"], 1),
    ];
    transcript("equiv-roc", "a.roc", RECURSIVE, &calls);
}

#[test]
fn equiv_explains_luau() {
    let calls: [(&[&str], _); 4] = [
        (&["equiv", "a.luau", "Doubled", "Single"], 0),
        (&["equiv", "a.luau", "Merged", "Plain"], 0),
        (&["equiv", "a.luau", "Node", "Single"], 1),
        (&["equiv", "a.luau", "Direction", "\"north\"?"], 1),
    ];
    transcript("equiv-luau", "a.luau", LUAU, &calls);
}

#[test]
fn equiv_explains_ir() {
    let source = "coil-ir 1\ntype Nest = List(Nest)\ntype Twice = List(List(Twice))";
    let calls: [(&[&str], _); 2] = [
        (&["equiv", "a.coil", "Nest", "List(Twice)"], 0),
        (&["equiv", "a.coil", "Twice", "List(List(U8))"], 1),
    ];
    transcript("equiv-ir", "a.coil", source, &calls);
}

fn folder(file: &str, source: &str) -> Folder {
    let folder = Folder::new();
    folder.write(file, source);
    folder
}

/// The entries of a JSON report.
fn entries(file: &str, source: &str, args: &[&str]) -> Vec<Value> {
    let ran = folder(file, source).coil(&[&["layout", file, "--format", "json"], args].concat());
    let mut report: Value = serde_json::from_str(&ran.exits(0).stdout).unwrap();
    serde_json::from_value(report["types"].take()).unwrap()
}

/// A snapshot of some calls, each with the status that it must have.
fn transcript(name: &str, file: &str, source: &str, calls: &[(&[&str], i32)]) {
    let folder = folder(file, source);
    let call = |&(args, status): &(&[&str], i32)| {
        let ran = folder.coil(args).exits(status);
        format!("$ coil {}\n{}{}", args.join(" "), ran.stderr, ran.stdout)
    };
    snapshot("layout", name, source, &calls.iter().map(call).collect::<Vec<_>>().join("\n"));
}
