//! Trees are checked by parsing two spellings of one program, the second with nothing left to infer.

use std::collections::HashMap;

use coil_source::Sources;

use super::ast::{ExprKind, HeaderKind, Module, Number, NumberSuffix, NumberValue, StatementKind};
use super::parser::MAX_NESTING;
use super::{Symbols, number, parse};
use crate::library::{PLATFORM, STANDARD};

/// The tree, or each error as `line:column message`.
fn read(text: &str, symbols: &mut Symbols) -> Result<Module, Vec<String>> {
    let (mut sources, mut errors) = (Sources::new(HashMap::new()), Vec::new());
    let file = sources.add("test.roc", text);
    let module = parse(file, text, symbols, &mut errors);
    assert_eq!(module.is_some(), errors.is_empty());
    let describe = |error: &coil_source::Diagnostic| {
        let span = error.labels[0].span;
        assert!(text.get(span.start as usize..span.end as usize).is_some(), "{span:?} in {text}");
        let place = sources.position(span);
        format!("{}:{} {}", place.line, place.column, error.message)
    };
    module.ok_or_else(|| errors.iter().map(describe).collect())
}

fn errors(text: &str) -> Vec<String> {
    read(text, &mut Symbols::default()).err().unwrap_or_default()
}

#[track_caller]
fn same(pairs: &[(&str, &str)]) {
    let symbols = &mut Symbols::default();
    let mut without_spans = |text: &str| {
        let tree = read(text, symbols).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"));
        let shown = format!(" }}{:?}", tree.statements);
        shown.split("Span {").map(|piece| piece.split_once(" }").unwrap().1).collect::<String>()
    };
    for (left, right) in pairs {
        assert_eq!(without_spans(left), without_spans(right), "\n{left}\n{right}");
    }
}

#[test]
fn both_spellings_give_one_tree() {
    same(&[
        (r"f = \x, y -> g x (h y) -1", "f = |x, y| g(x, h(y), -1)"),
        (r"f = \@Id n, Pair a _ -> Ok (@Id n)", "f = |@Id(n), Pair(a, _)| Ok(@Id(n))"),
        ("x = a && b || !c", "x = a and b or !c"),
        (r#"x = "a$(f b)c""#, r#"x = "a${f(b)}c""#),
        ("x = try f a", "x = f(a)?"),
        ("x = try(f, a) + (b |> try(g, c))", "x = f(a)? + g(b, c)?"),
        ("x = f? a", "x = f(a)?"),
        (r#"x = crash "no""#, r#"x = crash("no")"#),
        ("f = |{ a ? 1, b }| { a, b }", "f = |{ a ?? 1, b: b }| { a: a, b: b }"),
        ("x = map xs .a &b", "x = map(xs, .a, &b)"),
        (
            r#"app "x" packages { pf: "p" } imports [pf.Out, A.B.{ c }] provides [main] to pf"#,
            "app [main] { pf: platform \"p\" }\nimport pf.Out\nimport A.B exposing [c]",
        ),
    ]);
}

#[test]
fn operators_group_as_in_roc() {
    same(&[
        ("x = a - b - c ^ d ^ e", "x = (a - b) - (c ^ (d ^ e))"),
        ("x = a // b * c % d", "x = (a // (b * c)) % d"),
        ("x = a or b and c < d == e", "x = a or (b and (c < (d == e)))"),
        ("x = a-b - -c", "x = (a - b) - (-c)"),
        ("x = a!=b", "x = a != b"),
        ("x = -a.b.0 + !f(c)?.d", "x = (-((a.b).0)) + (!(((f(c))?).d))"),
        ("x = a + b |> f(c) |> g == d", "x = g(f(a + b, c)) == d"),
        ("x = a |> f(b)? |> g? |> try h c |> dbg", "x = dbg(h(g(f(a, b)?)?, c)?)"),
        ("x = a |> (f b) |> .c |> Ok", "x = Ok((.c)(f(b)(a)))"),
        ("x = f a ?? b + c", "x = (f(a) ?? b) + c"),
        ("T : (a, b -> c, d)", "T : ((a, b -> c), d)"),
        ("T : { f : a, b => L c, g ? d }r", "T : { f : (a, b => (L c)), g ?? d }r"),
    ]);
}

#[test]
fn indentation_ends_what_it_should() {
    same(&[
        ("x =\n    a\n    |> f \\b ->\n        b\n        + 1\n    |> g", "x = g(f(a, |b| b + 1))"),
        ("x =\n    f\n        a\n        -b", "x = f(a, -b)"),
        ("x =\n    f a\n    -b", "x = (\n  f(a)\n  (-b))"),
        (
            "x = if a then b else\n    if c then d else e",
            "x = if a then b else (if c then d else e)",
        ),
        (
            "x =\n  if a then\n    b\n    else\n\n  c = 1\n  c",
            "x = if a then b else (\n c = 1\n c)",
        ),
        (
            "x = when a is\n  B\n  | C ->\n    when d is\n      -1 -> e\n  _ if f -> g",
            "x = when a is\n B | C -> (when d is -1 -> e)\n _ if f -> g",
        ),
        ("x = f(\n    |a|\n        b = a\n        b,\n    c,\n)", "x = f(|a| (\n b = a\n b), c)"),
        ("x =\n  \"\"\"\n  a \"${b}\"\n\n   c\\u(E9)\n  \"\"\"", r#"x = "a \"${b}\"\n\n cé""#),
        ("f :\n    A,\n    B\n    -> C\n# note\nf = g", "f : A, B -> C\nf = g"),
    ]);
}

#[test]
fn literals_have_their_values() {
    let int = |magnitude, radix, suffix| {
        Ok(Number { value: NumberValue::Int { negative: true, magnitude, radix }, suffix })
    };
    assert_eq!(number::read("1_000", true), int(1000, 10, None));
    assert_eq!(number::read("0x1f32", true), int(0x1f32, 16, None));
    assert_eq!(number::read("0b11i8", true), int(3, 2, Some(NumberSuffix::I8)));
    assert_eq!(
        number::read("1_0.5e-3dec", true).unwrap().value,
        NumberValue::Frac("-10.5e-3".into())
    );

    let module = read(r#"x = "\\\"\n\r\t\$ $ \u(1F426)""#, &mut Symbols::default()).unwrap();
    assert_eq!(module.header.kind, HeaderKind::Missing);
    let StatementKind::Value { body, .. } = &module.statements[0].kind else { panic!() };
    assert!(matches!(&body.kind, ExprKind::Str(text) if text == "\\\"\n\r\t$ $ 🐦"));
}

#[test]
fn errors_give_place_and_cause() {
    for (text, wanted) in [
        ("x = [1,\n  (2]\ny = 1", "2:3 this `(` is never closed"),
        ("x = f(\"a)\ny = 1", "1:7 this string is never closed"),
        ("x = \"${a\"\ny = 1", "1:6 this `${` is never closed"),
        ("x = [\n  1\n  2\n]", "3:3 expected `,` or `]`, found `2`"),
        ("x =\ny = 1", "1:3 expected an expression after this"),
        ("x = if a then b\ny = 1", "1:15 expected `else` after this"),
        ("x =\n  y = 1\nz = 1", "2:3 this block ends without a result"),
        ("x =\n\t1", "2:1 Roc does not allow tabs in indentation"),
        ("x = a < b < c", "1:11 comparisons cannot be chained"),
        ("type A = [B]", "1:1 a definition needs no `type`"),
        ("Color = [Red]", "1:1 the name of a value starts with a small letter"),
        ("x = when a is\n  B -> 1\n    _ -> 2", "3:5 this branch is out of line"),
        ("f a = 1", "1:3 parameters cannot stand before `=`"),
        ("f : A\ng = 1", "2:1 this definition and the annotation above it have different names"),
        ("f : a -> b -> c", "1:12 a function type has one arrow"),
        ("x = 1.2.3", "1:5 this is not a number that Roc can read"),
        ("x = 'ab'", "1:5 single quotes hold exactly one character"),
        (r#"x = "é\q""#, "1:7 unknown escape"),
        (r#"x = "\u(D800)""#, "1:6 this is not a Unicode scalar value"),
        ("x = 1 \u{A0}+ 2", "1:7 the character U+00A0 has no meaning here"),
        ("module { a } -> [b]", "1:8 module parameters are not supported"),
        ("import A { b }", "1:10 module parameters are not supported"),
        ("hosted [f!]", "1:1 custom platforms are not supported, so neither is a `hosted` module"),
    ] {
        assert_eq!(errors(text), [wanted], "{text}");
    }
}

#[test]
fn each_definition_gets_its_own_error() {
    let found = errors("a = (1 +)\nb = 2\nc = when d\n  E -> 1\nexpect f(\ng : [h]\n");
    let lines: Vec<_> = found.iter().map(|error| &error[..1]).collect();
    assert_eq!(lines, ["1", "4", "5", "6"], "{found:?}");
}

#[test]
fn the_height_of_a_tree_is_limited_but_not_its_width() {
    let check = || {
        let (near, far) = (MAX_NESTING as usize - 10, 20_000);
        for (start, open, middle, close) in [
            ("x = ", "[", "1", "]"),
            ("x = ", "f(", "1", ")"),
            ("x = ", "\"${", "a", "}\""),
            ("x = ", "|a| ", "1", ""),
            ("x = ", "", "a", " + 1"),
            ("x = ", "", "a", " and b"),
            ("x = ", "", "a", ".b"),
            ("x = |", "A(", "a", ")"),
            ("X : ", "{ a : ", "A", " }"),
        ] {
            let end = if start.ends_with('|') { "| 1" } else { "" };
            let text = |depth| {
                format!("{start}{}{middle}{}{end}", open.repeat(depth), close.repeat(depth))
            };
            assert_eq!(errors(&text(near)), [""; 0], "{open}{close}");
            assert!(errors(&text(far))[0].contains("nesting limit"), "{open}{close}");
        }
        let stacked_chains =
            format!("x = {}a{}", "(".repeat(100), format!("{})", " + 1".repeat(100)).repeat(100));
        assert!(errors(&stacked_chains)[0].contains("nesting limit"));
        assert_eq!(errors(&format!("x = [{}]", "a.b + 1, ".repeat(far))), [""; 0]);
    };
    std::thread::Builder::new().stack_size(1 << 30).spawn(check).unwrap().join().unwrap();
}

#[test]
fn damaged_source_never_panics() {
    let setting = std::env::var("COIL_SEEDS").unwrap_or("2000".into());
    let (first, end) = setting.split_once("..").unwrap_or(("0", &setting));
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let noise: Vec<_> =
        "\" \"\"\" ${ ' \\ ( ) [ ] { } \n \t é , | -> = : ? . .. @ - 0x if when else try"
            .split(' ')
            .collect();
    let modules = [STANDARD, PLATFORM].concat();
    let (count, mut refused) = (seeds.clone().count(), 0);
    for seed in seeds {
        let mut random = fastrand::Rng::with_seed(seed);
        let lines: Vec<_> = modules[random.usize(..modules.len())].1.lines().collect();
        let mut text = lines[random.usize(..lines.len())..]
            .iter()
            .take(12)
            .copied()
            .collect::<Vec<_>>()
            .join("\n");
        for _ in 0..random.usize(1..4) {
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let end = text.floor_char_boundary(start + random.usize(..3));
            text.replace_range(start..end, noise[random.usize(..noise.len())]);
        }
        refused += usize::from(!errors(&text).is_empty());
    }
    assert!(count < 200 || (count / 2..count).contains(&refused), "{refused} of {count}");
}

#[test]
fn every_definition_of_the_library_is_annotated() {
    for (name, text) in [STANDARD, PLATFORM].concat() {
        let module = read(text, &mut Symbols::default())
            .unwrap_or_else(|errors| panic!("{name}: {errors:?}"));
        for statement in module.statements {
            let bare = matches!(statement.kind, StatementKind::Value { annotation: None, .. });
            assert!(
                !bare,
                "{name}: {}",
                &text[statement.span.start as usize..statement.span.end as usize]
            );
        }
    }
}
