//! What generated code and the runtime assume of Cranelift and of C, with `gcc` as the judge on both targets.

use std::fmt::Write;

use coil_runtime::embedded::SOURCES;

use crate::support::{Folder, cc, join, run, targets};

/// The C side reads each narrow integer as a whole `int`, as code from Clang and rustc may.
#[test]
fn arguments_reach_c_in_registers_and_on_the_stack() {
    let kinds = [
        ("I8", "int", "-128"),
        ("F32", "float", "1.5"),
        ("U8", "int", "255"),
        ("F64", "double", "-2.25"),
        ("I16", "int", "-2"),
        ("U16", "int", "65535"),
        ("Bool", "int", "true"),
        ("F64", "double", "1e100"),
        ("I64", "long", "-5000000000"),
    ];
    let all: Vec<_> = kinds.iter().cycle().take(4 * kinds.len()).enumerate().collect();
    // Cutting a wider value leaves its upper bits in the register.
    let mut values =
        "n = call_extern coil_argument_count() junk = mul(n, 0x7700770000)\n".to_owned();
    for &(at, &(ty, _, value)) in &all {
        let _ = match value.parse::<i64>() {
            Ok(low) if ty != "I64" => {
                writeln!(values, "w{at} = add(junk, {}) a{at}: {ty} = convert(w{at})", low as u16)
            }
            _ => writeln!(values, "a{at}: {ty} = {value}"),
        };
    }
    let program = format!(
        "coil-ir 1
        extern coil_argument_count() -> U64 extern narrow() -> I8 extern take({}, Str) -> Str
        fn main() -> I32 {{
            {values} said = call_extern take({}, \"text\") same = equal(said, \"ex\") branch same, on, bad
          on: small = call_extern narrow() wide: I32 = convert(small) status = add(wide, 45) return status
          bad: return 1
        }} entry main",
        join(all.iter().map(|(_, kind)| kind.0.to_owned())),
        join(all.iter().map(|(at, _)| format!("a{at}"))),
    );
    let c = format!(
        "#include <assert.h>\n#include <stdbool.h>\n#include <stddef.h>
        struct bytes {{ const char *start; size_t length; }};
        int narrow(void) {{ return 0x1234fd; }}
        struct bytes take({}, const char *text, size_t length) {{
            {}; assert(length == 4); return (struct bytes){{text + 1, 2}};
        }}",
        join(all.iter().map(|(at, kind)| format!("{} a{at}", kind.1))),
        join(all.iter().map(|(at, kind)| format!("assert(a{at} == {})", kind.2))),
    );
    let folder = Folder::new();
    folder.write("main.coil", program);
    folder.write("take.c", c);
    for target in targets() {
        folder
            .coil(&["run", "main.coil", "--link", "take.c", "--target", &target.to_string()])
            .exits(42);
    }
}

#[test]
fn printf_gets_its_floats_and_its_output_stays_in_order() {
    let folder = Folder::new();
    folder.write(
        "main.coil",
        r#"coil-ir 1
        extern printf(Str, F64) -> I32 extern zero() -> I64 extern coil_stdout_write(Str) -> {}
        fn main() -> I32 {
            call_extern printf("%.1f \x00", 1.5) call_extern coil_stdout_write("and ")
            call_extern zero() call_extern printf("%.1f\x00", 2.5) return 0
        } entry main"#,
    );
    folder.write("zero.c", "long zero(void) { return 0; }");
    for target in targets() {
        let ran =
            folder.coil(&["run", "main.coil", "--link", "zero.c", "--target", &target.to_string()]);
        assert_eq!(ran.exits(0).stdout, "1.5 and 2.5");
    }
}

/// `T0` is a word and each later type is a pair of the one before. `v0` is 1 when the program runs.
fn with_pairs(depth: usize, functions: &str, main: &str) -> String {
    let types: String = (0..depth).map(|n| format!("type T{} = (T{n}, T{n})\n", n + 1)).collect();
    let values: String = (0..depth).map(|n| format!("v{} = tuple(v{n}, v{n})\n", n + 1)).collect();
    format!(
        "coil-ir 1
        extern coil_argument_count() -> U64 type T0 = U64\n{functions}\n{types}
        fn main() -> I32 {{ v0 = call_extern coil_argument_count() {values} {main} }} entry main"
    )
}

/// Calls, tail calls, closures, counting and comparing each pass more slots than go on the stack.
#[test]
fn wide_values_pass_through_every_kind_of_call() {
    let functions = "type U = [None, Some(T7, [A(Str), B(Str, Str)], U64)]
        fn odd(a: U, n: U64, b: U) -> Bool cold {
            done = eq(n, 0) branch done, stop, go
          stop: same = equal(a, b) return same
          go: m = sub(n, 1) f = closure even(a) r = apply(f, b, m) return r
        }
        fn even(a: U, b: U, n: U64) -> Bool cold { r = call odd(b, n, a) return r }";
    let main = r#"n = mul(v0, 99) s = concat("a", "b") t = append(s, 1) text: [A(Str), B(Str, Str)] = variant B(s, t)
        x: U = variant Some(v7, text, 1) y: U = variant Some(v7, text, v0) z: U = variant Some(v7, text, n)
        same = call odd(x, n, y) other = call odd(x, n, z) differ = not(other) both = and(same, differ)
        status: I32 = convert(both) result = add(status, 41) return result"#;
    let folder = Folder::new();
    folder.write("main.coil", with_pairs(7, functions, main));
    for target in targets() {
        let ran =
            folder.coil(&["run", "main.coil", "--heap-stats", "--target", &target.to_string()]);
        ran.exits(42).frees_everything();
    }
}

#[test]
fn a_function_may_take_more_than_it_could_pop_but_has_a_limit() {
    let program = |depth: usize| {
        let function =
            format!("fn f(a: T{depth}, b: T{depth}, c: I32) -> I32 {{ return c }} export f");
        with_pairs(depth, &function, "return 0")
    };
    let folder = Folder::new();
    folder.write("wide.coil", program(12));
    folder.coil(&["build", "wide.coil", "--lib"]).exits(0);
    folder.write("wider.coil", program(15));
    let said = folder.coil(&["build", "wider.coil", "--lib"]).exits(1).stderr;
    assert!(said.contains("`f` at wider.coil:3 pass the limit of 65000 slots"), "{said}");
    folder.write("widest.coil", program(17));
    let said = folder.coil(&["build", "widest.coil", "--lib"]).exits(1).stderr;
    assert!(said.contains("widest.coil:3"), "{said}");
}

#[test]
fn constants_have_a_limit() {
    let pairs: String =
        (0..14).map(|n| format!("const c{0}: T{0} = (@c{n}, @c{n})\n", n + 1)).collect();
    let items = "@c14, ".repeat(9000);
    let constants =
        format!("const c0: T0 = 1 {pairs} const all: List(T14) = [{items}] global kept: List(T14)");
    let folder = Folder::new();
    folder.write("main.coil", with_pairs(14, &constants, "store_global kept(@all) return 0"));
    let said = folder.coil(&["build", "main.coil"]).exits(1).stderr;
    assert!(said.contains("constants pass the limit of 1 GiB"), "{said}");
}

#[test]
fn the_runtimes_constants_are_those_of_the_c_headers() {
    let headers =
        "errno fcntl limits poll signal time sys/auxv sys/mman sys/prctl sys/resource sys/stat";
    let mut c: String = headers.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    let (_, source) = SOURCES.iter().find(|(path, _)| path.ends_with("libc.rs")).unwrap();
    for line in source.lines().map(|line| line.trim_start_matches("pub(crate) ")) {
        if let Some((name, rest)) = line.strip_prefix("const ").and_then(|it| it.split_once(':')) {
            let value = rest.split_once('=').unwrap().1.replace(['_', ';'], "");
            c += &format!("_Static_assert((int)(long){name} == (int){value}, \"{name}\");\n");
        }
    }
    assert!(c.contains("MAP_NORESERVE"));
    let path = Folder::new();
    for &target in targets() {
        run(cc(target).args(["-D_GNU_SOURCE", "-fsyntax-only"]).arg(path.write("c.c", &c)), "")
            .exits(0);
    }
}
