//! The Roc programs under `examples` do what they say.

use serde_json::Value;

use crate::support::{Folder, Ran, coil, repository, run};

/// Builds an example and passes its own `expect`s, then gives a way to run it on some input.
fn example(name: &str, expects: usize) -> impl Fn(&str) -> Ran {
    let (source, folder) = (repository(&format!("examples/{name}.roc")), Folder::new());
    run(
        coil().arg("build").arg(&source).args(["--heap-stats", "-o"]).arg(folder.path("example")),
        "",
    )
    .exits(0);
    if expects > 0 {
        let report = run(coil().arg("test").arg(&source), "").exits(0).stdout;
        assert!(report.ends_with(&format!("{expects} passed, 0 failed\n")), "{report}");
    }
    move |input| {
        run(&mut std::process::Command::new(folder.path("example")), input).frees_everything()
    }
}

#[test]
fn recursion_passes_one_spelling_as_the_other() {
    assert_eq!(
        example("recursion", 0)("").exits(0).stdout,
        "(Link 3 (Link 2 (Link 1 End))) adds up to 6\n"
    );
}

#[test]
fn json_is_formatted_as_serde_json_does() {
    let format = example("json", 3);
    for text in
        [r#" {"z":[1,-2.5,{"é\"":null,"b":[]},[[true]]], "a" : {} } "#, "false", r#"["\\"]"#]
    {
        let value: Value = serde_json::from_str(text).unwrap();
        assert_eq!(format(text).exits(0).stdout, format!("{value:#}\n"));
    }
    for (text, complaint) in [
        ("", "line 1: expected a value"),
        ("[1\n2]", "line 2: expected a comma or a closing bracket"),
        ("{\n\n1}", "line 3: expected a name in quotes"),
        ("\"a", "line 1: expected a closing quote"),
        ("1.e3", "line 1: expected a digit"),
    ] {
        assert!(serde_json::from_str::<Value>(text).is_err());
        assert_eq!(format(text).exits(1).stderr.lines().next(), Some(complaint));
    }
}

#[test]
fn lisp_runs_closures_and_long_loops() {
    let evaluate = example("lisp", 2);
    let program = "
        (define map (lambda (f xs) (if xs (cons (f (first xs)) (map f (rest xs))) (list))))
        (define adder (lambda (n) (lambda (x) (+ x n)))) ; keeps n
        (define sum (lambda (n total) (if (= n 0) total (sum (- n 1) (+ total n)))))
        (map (adder 10) (quote (1 2 -3)))
        (sum 100000 0)
        (adder 1 2)";
    let ran = evaluate(program).exits(1);
    assert_eq!(ran.stdout, "(11 12 7)\n5000050000\n");
    assert_eq!(ran.stderr.lines().next(), Some("error: <function> cannot take (1 2)"));
}
