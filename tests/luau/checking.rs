//! Luau's front end up to type checking: syntax, modules, aliases, inference and their limits.
//!
//! Programs that must be accepted are under `tests/programs/luau`.

use std::fs;

use serde_json::Value;

use crate::support::{Folder, Ran, check_each, repository, seeds, snapshot};

fn sample(name: &str) -> String {
    fs::read_to_string(repository("tests/checking/luau").join(name)).unwrap()
}

/// Runs a command on `main.luau` with this text.
fn coil(command: &str, text: &str, args: &[&str]) -> Ran {
    let folder = Folder::new();
    folder.write("main.luau", text);
    folder.coil(&[&[command, "main.luau"], args].concat())
}

/// The lines of `main.luau` that diagnostics point at.
fn reported_lines(ran: &Ran) -> Vec<usize> {
    let places = ran.stderr.lines().filter_map(|line| line.trim().strip_prefix("--> main.luau:"));
    let mut lines: Vec<_> =
        places.map(|at| at.split(':').next().unwrap().parse().unwrap()).collect();
    lines.dedup();
    lines
}

fn lines_with(text: &str, marks: &[&str]) -> Vec<usize> {
    let is_marked = |line: &str| marks.iter().any(|mark| line.ends_with(mark));
    (1..).zip(text.lines()).filter(|(_, line)| is_marked(line)).map(|(number, _)| number).collect()
}

#[track_caller]
fn assert_says(ran: &Ran, words: &str) {
    assert!(ran.stderr.contains(words), "expected `{words}` in:\n{}", ran.stderr);
}

#[test]
fn every_mistake_is_reported_on_its_line() {
    for name in ["mistakes", "strict", "declarations"] {
        let text = sample(&format!("{name}.luau"));
        let ran = coil("check", &text, &[]).exits(1);
        assert_eq!(reported_lines(&ran), lines_with(&text, &["-- wrong"]), "{}", ran.stderr);
        snapshot("luau", name, &text, &ran.stderr);
    }
}

#[test]
fn signatures_are_printed() {
    let text = sample("signatures.luau");
    snapshot("luau", "signatures", &text, &coil("check", &text, &["--types"]).exits(0).stdout);
}

/// The check on the snapshot of signatures: each is a type that its function can be given.
#[test]
fn printed_signatures_can_be_written_as_annotations() {
    let mut text = format!("--!strict\n{}", sample("signatures.luau"));
    for line in coil("check", &text, &["--types"]).exits(0).stdout.lines() {
        let (name, ty) = line.split_once(" : ").unwrap();
        text += &format!("local _: {ty} = {}\n", name.replace(':', "."));
    }
    coil("check", &text, &[]).exits(0);
}

#[test]
fn each_mode_reports_more_than_the_one_before() {
    let code = "
        local n: number = 'one' -- nonstrict
        local function double(x) return x * 2 end
        double({}) -- default
        local function either(x) if x then return 1 end return {} end
        print(either(true) + 1) -- default
        local row = { 'total', 3 }
        print(row[2] * 2) -- strict
        if row.hook then row:hook() end -- strict
        local function pick(which, item) return if which then item.name else 'none' end
        pick(false, nil) -- strict
        print(math.ifloor or math.floor) -- strict
        print(({ a = 1 }).b) -- strict";
    let marks = ["-- nonstrict", "-- default", "-- strict"];
    for (count, comment) in
        ["--!nocheck", "--!nonstrict", "-- plain", "--!strict"].iter().enumerate()
    {
        let text = format!("{comment}{code}");
        assert_eq!(reported_lines(&coil("check", &text, &[])), lines_with(&text, &marks[..count]));
    }
    let folder = Folder::new();
    folder.write(".luaurc", r#"{ "languageMode": "nocheck" }"#);
    folder.write("inner/main.luau", code);
    folder.coil(&["check", "inner/main.luau"]).exits(0);
    folder.write(".luaurc", r#"{ "languageMode": "nochek" }"#);
    assert_says(&folder.coil(&["check", "inner/main.luau"]).exits(1), "is no `languageMode`");
}

#[test]
fn operations_on_any_are_checked_but_not_compiled() {
    let text = "local function f(x: any)
            print(x, x == 1, if type(x) == 'number' then x + 1 else (x :: string):upper())
            print(x + 1) -- wrong
            print(x.field) -- wrong
        end
        f(1)";
    coil("check", text, &[]).exits(0);
    assert_eq!(reported_lines(&coil("build", text, &[]).exits(1)), lines_with(text, &["-- wrong"]));
}

#[test]
fn layouts_of_tables_unions_and_unknowns() {
    let text = sample("layouts.luau");
    let ran = coil("layout", &text, &[]).exits(0);
    snapshot("luau", "layouts", &text, &format!("{}{}", ran.stderr, ran.stdout));
    assert_eq!(ran.stderr.matches("warning:").count(), 3);
    let report: Value =
        serde_json::from_str(&coil("layout", &text, &["--format=json"]).stdout).unwrap();
    let sizes: Vec<_> =
        report["types"].as_array().unwrap().iter().map(|ty| ty["size"].clone()).collect();
    assert_eq!(sizes, [1, 8, 8, 16, 8, 8, 8, 8]);
}

#[test]
fn types_are_equal_only_when_that_is_known() {
    let text = "
        local A, B = require(script.A), require(script.B)
        local one, two = { x = host() }, { x = host() }
        local function pair(a, b) return { a, b + 1 } end
        type Signal<T, A... = ...string> = (T, A...) -> ()
        type Wrap<T> = typeof({ item = (nil :: any) :: T })
        this_is_not_checked(1 + {})";
    let cases = [
        ("A.T", "A.T", true),
        ("A.T", "B.T", false),
        ("A.T<number>", "A.T<string>", false),
        ("typeof(game.X)", "typeof(game.X)", true),
        ("typeof(game.X)", "typeof(game.Y)", false),
        ("typeof(game.X * 2)", "number", false),
        ("typeof(one)", "typeof(one)", true),
        ("typeof(one)", "typeof(two)", false),
        ("typeof(pair)", "<T>(T, number) -> { T | number }", true),
        ("Signal<number>", "(number, ...string) -> ()", true),
        ("Signal<number, ()>", "(number) -> ()", true),
        ("Signal<number, string, boolean>", "Signal<number, (string, boolean)>", true),
        ("Wrap<number>", "{ item: number }", true),
    ];
    check_each(cases, |&(left, right, are_equal)| {
        let text = format!("{text}\ntype Left = {left}\ntype Right = {right}");
        coil("equiv", &text, &["Left", "Right"]).exits(if are_equal { 0 } else { 1 });
    });
    assert_says(&coil("layout", text, &["Signl<number>"]).exits(1), "did you mean `Signal`?");
}

#[test]
fn modules_are_found_by_path_and_by_alias() {
    let folder = Folder::new();
    folder.write(
        ".luaurc",
        "{ // paths\n \"aliases\": { \"Lib\": \"./lib\", \"geo\": \"@lib/geo\", }, }",
    );
    folder.write(
        "lib/geo/init.luau",
        "local p = require('@self/point')\nexport type Point = p.Point\nreturn require('./util')",
    );
    folder.write(
        "lib/geo/point.lua",
        "export type Point = { x: number }\ntype Hidden = number\nreturn nil",
    );
    folder.write("lib/util.luau", "return { norm = function(p: { x: number }) return p.x end }");
    let start = "local geo, point = require('@geo'), require('../lib/geo/point')\nlocal p: geo.Point = { x = 1 }\n";
    let check = |line: &str| {
        folder.write("app/main.luau", format!("{start}{line}"));
        folder.coil(&["check", "app/main.luau"])
    };
    check("local q: point.Point, n: number = p, geo.norm(p)").exits(0);
    assert_says(
        &check("local s: string = geo.norm(p)").exits(1),
        "expected `string`, found `number`",
    );
    assert_says(&check("type H = point.Hidden").exits(1), "declared here without `export`");
    assert_says(&check("require('./absent')").exits(1), "there is no module `./absent`");
    assert_says(&check("require('@absent/x')").exits(1), "no `.luaurc` gives a path for `@absent`");
    assert_says(&check("require('lib')").exits(1), "must start with");
    assert_says(&check("require(p)").exits(1), "must be a string literal");
}

#[test]
fn modules_in_a_cycle_can_be_laid_out_but_not_checked() {
    let folder = Folder::new();
    folder.write(
        "a.luau",
        "local b = require('./b')\nexport type A = { b: b.B? }\ntype Same = { b: { a: A }? }",
    );
    folder.write("b.luau", "local a = require('./a')\nexport type B = { a: a.A }");
    assert_says(&folder.coil(&["check", "a.luau"]).exits(1), "a.luau -> b.luau -> a.luau");
    folder.coil(&["equiv", "a.luau", "A", "Same"]).exits(0);
}

/// The Luau VM's own parser is the check on this snapshot: it refuses each of these too.
#[test]
fn syntax_errors_name_their_cause() {
    let cases = [
        "if a != b then end",
        "local s = 'open",
        "local s = '\\300'",
        "print(`{{`)",
        "local n = 1e",
        "--[[ open",
        "while true do",
        "return 1 print(2)",
        "break",
        "f() = 1",
        "x",
        "local f = g\n(f)()",
        "local function f() return ... end",
        "repeat continue until y local function f() repeat if x then continue end local y until y end",
        "type T =",
        "type T = A | B & C",
        "type T = { [string]: A, [number]: B }",
        "type T<A..., B> = B",
        "type T = () -> (count: number)",
        "@nativ function f() end",
        "local x = 1 +\n\n",
        "type T = typeof",
    ];
    let mut output = String::new();
    for text in cases {
        assert!(mlua::chunk::Compiler::new().compile(text).is_err(), "{text}");
        output += &coil("check", text, &[]).exits(1).stderr;
    }
    snapshot("luau", "syntax_errors", &cases.join("\n"), &output);
}

/// Luau would run this as far as the NUL, and print nothing.
#[test]
fn a_nul_is_refused_even_in_a_comment() {
    let ran = coil("run", "-- a\0b\nprint(1)", &[]).exits(1);
    assert_says(&ran, "NUL");
    assert_says(&ran, "main.luau:1:5");
}

#[test]
fn later_syntax_errors_are_reported_without_cascades() {
    let indented = "
local function f(a)
    if a = 1 then -- wrong
        for i = 1, 2 do break end
    else
        return
    end
    local b = { 1 2, -- wrong
        c = 3,
    }
    print(a, b
    return a -- wrong
end
type T = { a number } -- wrong
print(f(1))
const c, d = 1 -- wrong";
    let flat = "while a b do -- wrong\nprint(a)\nlocal b = 1\nbreak\nend";
    let unclosed = "local a = = 1 -- wrong\nlocal function f()\n  if a then\nend\nprint(a)";
    for text in [indented, flat, unclosed] {
        let ran = coil("check", text, &[]).exits(1);
        assert_eq!(reported_lines(&ran), lines_with(text, &["-- wrong"]), "{}", ran.stderr);
    }
}

/// Damages real programs by a word or two. Whatever is left gets a verdict, and the same one on its
/// syntax as the Luau VM gives.
#[test]
fn damaged_programs_are_parsed_as_luau_parses_them() {
    let folder = repository("tests/programs/luau/inference");
    let names = ["strict_classes", "strict_generics", "strict_refinements", "unannotated"];
    let programs =
        names.map(|name| fs::read_to_string(folder.join(format!("{name}.luau"))).unwrap());
    check_each(seeds(24), |&seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut words: Vec<_> =
            programs[random.usize(..names.len())].split_inclusive([' ', '\n', '(', '.']).collect();
        for _ in 0..random.usize(1..3) {
            let (from, to) = (random.usize(4..words.len()), random.usize(4..words.len()));
            words[to] = if random.bool() { words[from] } else { " " };
        }
        let text = words.concat();
        let ran = coil("check", &text, &[]);
        assert!(matches!(ran.status, Some(0 | 1)), "{text}\n{}", ran.stderr);
        // With no alias at the top level, `layout` holds only its syntax against a file.
        let text = format!("do\n{text}\nend");
        let is_valid = mlua::chunk::Compiler::new().compile(&text).is_ok();
        let ran = coil("layout", &text, &["number"]);
        let is_parsed =
            ran.status == Some(0) || (is_valid && ran.stderr.contains("declared twice"));
        assert_eq!(is_parsed, is_valid, "{text}\n{}", ran.stderr);
    });
}

#[test]
fn limits_are_named() {
    let lines = |count: usize, line: &dyn Fn(usize) -> String| {
        (1..=count).map(line).collect::<Vec<_>>().join("\n")
    };
    let params = lines(39, &|i| format!("a{i},")).trim_end_matches(',').to_owned();
    let fields = lines(39, &|i| {
        format!("p{i}: T<{}>, q{i}: a{i},", params.replace(&format!("\na{i},"), "\nnumber,"))
    });
    let cases = [
        (format!("local x = {}", "(".repeat(200_000)), "limit of 1000 levels"),
        (format!("type T = {}", "{".repeat(200_000)), "limit of 1000 levels"),
        (format!("local x = 1{}", " + 1".repeat(200_000)), "limit of 1000 levels"),
        (format!("local x = a{}", ".b".repeat(200_000)), "limit of 1000 levels"),
        ("do ".repeat(200_000), "limit of 1000 levels"),
        (
            format!(
                "type T<{params}> = {{ {fields} }}\ntype X = T<{}string>",
                "string, ".repeat(38)
            ),
            "limit of",
        ),
        (
            format!(
                "local function f0(x) return {{ x }} end\n{}",
                lines(40, &|i| {
                    format!("local function f{i}(x) return f{0}(f{0}(x)) end", i - 1)
                })
            ),
            "the types here are too large",
        ),
    ];
    check_each(0..cases.len(), |&index| {
        let ran = coil("check", &cases[index].0, &[]).exits(1);
        assert_says(&ran, cases[index].1);
        assert_says(&ran, "--> main.luau:");
    });
}

#[test]
fn large_programs_are_within_the_limits() {
    let join = |count: usize, between: &str, item: &dyn Fn(usize) -> String| {
        (1..=count).map(item).collect::<Vec<_>>().join(between)
    };
    let ring = |name: &str| {
        join(5000, "\n", &|i| format!("type {name}{i} = {{ next: {name}{}? }}", i % 5000 + 1))
    };
    let doubling = |name: &str| {
        format!(
            "type {name}0 = number\n{}",
            join(80, "\n", &|i| format!(
                "type {name}{i} = {{ a: {name}{0}, b: {name}{0} }}",
                i - 1
            ))
        )
    };
    let cases = [
        format!("local items = {{ {} }}", join(100_000, ", ", &|i| format!("'{i}'"))),
        format!("local items = {{ {} }}", join(10_000, ", ", &|i| format!("{{ id = '{i}' }}"))),
        format!(
            "type Tag = {}\nlocal tag: Tag = 't5000'\nlocal maybe: Tag? = tag",
            join(5000, " | ", &|i| format!("'t{i}'"))
        ),
        format!(
            "type Wide = {{ {} }}\nlocal wide: Wide = {{ {} }}",
            join(2000, ", ", &|i| format!("f{i}: number")),
            join(2000, ", ", &|i| format!("f{i} = {i}"))
        ),
        format!("{}\n{}\nlocal function f(a: A1): B2 return a end", ring("A"), ring("B")),
        format!("{}\n{}\nlocal function f(a: A80): B80 return a end", doubling("A"), doubling("B")),
    ];
    check_each(0..cases.len(), |&index| _ = coil("check", &cases[index], &[]).exits(0));
}

#[test]
fn a_long_chain_of_tags_narrows_each_arm() {
    let check = |members: usize, arms: usize, ending: &str| {
        let union: Vec<_> =
            (0..members).map(|i| format!("{{ kind: 'k{i}', v{i}: number }}")).collect();
        let arms: Vec<_> = (0..arms).map(|i| format!("u.kind == 'k{i}' then n = u.v{i}")).collect();
        let (union, arms) = (union.join(" | "), arms.join("\nelseif "));
        let text = format!(
            "--!strict\nlocal function f(u: {union}) local n\nif {arms}\n{ending} end return n + 1 end"
        );
        coil("check", &text, &[])
    };
    check(5000, 5000, "").exits(0);
    check(41, 40, "else n = u.v40").exits(0);
    assert_says(&check(41, 40, "").exits(1), "`number?`");
    assert_says(&check(41, 40, "n = u.v0").exits(1), "has no property `v0`");
}

#[test]
fn separate_tests_of_a_wide_union_narrow_it() {
    let each = |count: usize, between: &str, item: &dyn Fn(usize) -> String| {
        (0..count).map(item).collect::<Vec<_>>().join(between)
    };
    let union = each(40, " | ", &|i| format!("{{ kind: 'k{i}', v{i}: number }}"));
    let leaving = each(38, " ", &|i| format!("if kind == 'k{i}' then return u.v{i} end"));
    let text = format!(
        "--!strict
        type U = {union}
        local function f(u: U): number
            if u.kind == 'k0' or u.kind == 'k1' then print(u.v0) end -- wrong
            if u.kind ~= 'k2' then print(u.v2) end -- wrong
            if u.kind ~= 'k2' then print(u.kind) else print(u.v2) end
            if u.kind == 'k40' then print(u) end -- wrong
            local kind = u.kind
            {leaving}
            local left: 'k38' | 'k39' = kind
            print(u.v39) -- wrong
            if u.kind == 'k38' then return u.v38 end
            return u.v39
        end
        f({{ kind = 'k7', v7 = 1 }})
        f({{ kind = 'k7', v8 = 1 }}) -- wrong"
    );
    let ran = coil("check", &text, &[]).exits(1);
    assert_eq!(reported_lines(&ran), lines_with(&text, &["-- wrong"]), "{}", ran.stderr);
}
