//! Our sizes against those that rustc gives the same shapes.

use std::fmt::Write as _;
use std::io::Write as _;
use std::process::{Command, Stdio};

use coil_types::Shape;
use fastrand::Rng;

use crate::random::Graph;
use crate::seeds;

#[test]
fn never_larger_than_rustc() {
    let (mut source, mut ours) = (String::new(), Vec::new());
    for seed in seeds(60) {
        let graph = Graph::random(&mut Rng::with_seed(seed), 10, false);
        let laid = graph.lay_out();
        writeln!(source, "mod seed{seed} {{").unwrap();
        for (index, shape) in graph.0.iter().enumerate() {
            writeln!(source, "pub {}", declaration(index, shape)).unwrap();
            if matches!(shape, Shape::Tuple(_) | Shape::Record(_) | Shape::Tagged(_)) {
                let size = laid.layouts.summary(laid.ids[index]).size();
                ours.push((format!("seed{seed}::T{index}"), size));
            }
        }
        source.push_str("}\n");
    }
    let sizes = ours.iter().map(|(name, _)| format!("size_of::<{name}>(),")).collect::<String>();
    writeln!(source, "fn main() {{ for size in [{sizes}] {{ println!(\"{{size}}\") }} }}").unwrap();

    let theirs: Vec<u64> = run(&source).lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(theirs.len(), ours.len());
    for ((name, ours), theirs) in ours.iter().zip(&theirs) {
        assert!(ours <= theirs, "{name} takes {ours} bytes, and {theirs} in Rust");
    }
    let smaller = ours.iter().zip(&theirs).filter(|((_, ours), theirs)| ours < theirs).count();
    let (total, rust) = (ours.iter().map(|it| it.1).sum::<u64>(), theirs.iter().sum::<u64>());
    println!("{smaller} of {} shapes are smaller; {total} bytes against {rust}", ours.len());
    assert!(smaller > 0);
}

/// Strings and lists become boxed slices, which are as large as ours, and 128-bit integers are
/// aligned to 8 as ours are. So only the layout rules are compared.
fn declaration(index: usize, shape: &Shape<usize>) -> String {
    let tuple = |fields: &[usize]| fields.iter().map(|it| format!("T{it},")).collect::<String>();
    let alias = match shape {
        Shape::Bool => "bool".to_owned(),
        Shape::Int(int) if int.bits() == 128 => "[u64; 2]".to_owned(),
        Shape::Int(int) => format!("u{}", int.bits()),
        Shape::F32 => "f32".to_owned(),
        Shape::F64 => "f64".to_owned(),
        Shape::Str => "Box<str>".to_owned(),
        Shape::List(item) => format!("Box<[T{item}]>"),
        Shape::Box(content) => format!("Box<T{content}>"),
        Shape::Tagged(variants) => {
            let variants =
                variants.iter().map(|it| format!("{}({}),", it.name, tuple(&it.payload)));
            return format!("enum T{index} {{ {} }}", variants.collect::<String>());
        }
        _ => return format!("struct T{index}({});", tuple(&shape.children().collect::<Vec<_>>())),
    };
    format!("type T{index} = {alias};")
}

fn run(source: &str) -> String {
    let program = format!("{}/sizes-{}", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
        .args(["--edition=2024", "-Awarnings", "-o", &program, "-"])
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    rustc.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
    assert!(rustc.wait().unwrap().success());
    let output = Command::new(&program).output().unwrap();
    std::fs::remove_file(program).unwrap();
    String::from_utf8(output.stdout).unwrap()
}
