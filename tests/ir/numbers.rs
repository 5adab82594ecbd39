//! Every operation on every number type, at the edges of its range: machine code against the interpreter.

use std::fmt::Write;

use coil::types::Int;

use crate::support::{Folder, check_each, interpret, run_native, targets};

const COMPARISONS: [&str; 6] = ["eq", "ne", "lt", "le", "gt", "ge"];

#[test]
fn integers_agree_with_the_interpreter() {
    check_each(Int::ALL, |&int| {
        let (ty, top) = (format!("{int:?}"), 1i128 << (int.bits() - 1));
        let edges = [
            0,
            1,
            2,
            3,
            7,
            10,
            -1,
            -2,
            -7,
            100,
            top,
            top.wrapping_sub(1),
            top.wrapping_add(1),
            top >> 1,
            1 << (int.bits() / 2),
        ];
        let spell = |value| {
            if int.is_signed() {
                int.wrap(value).to_string()
            } else {
                (int.wrap(value) as u128).to_string()
            }
        };
        let mut table = Table::new(&ty, edges.map(spell).join(", "));
        // A constant operand takes other paths through the code generator.
        for y in ["y".into(), spell(3), spell(-7), spell(-1), spell(top)] {
            for op in ["add", "sub", "mul"] {
                table.check(
                    &format!("o = {op}_overflows(x, {y}) branch o, skip, go go: r = {op}(x, {y})"),
                    &ty,
                );
            }
            let guard = format!(
                "z = eq(y, 0) m = eq(x, {}) w: {ty} = add_wrap({y}, y) v = sub_wrap(w, y) k = eq(v, {})",
                spell(top),
                spell(-1)
            );
            table.check(
                &format!(
                    "{guard} b = and(m, k) o = or(z, b) branch o, skip, go go: r = div(x, {y})"
                ),
                &ty,
            );
            table.check(&format!("z = eq(y, 0) branch z, skip, go go: r = rem(x, {y})"), &ty);
            for op in ["mul_wrap", "shift_left", "shift_right"] {
                table.check(&format!("r = {op}(x, {y})"), &ty);
            }
        }
        for op in [
            "add_wrap(x, y)",
            "sub_wrap(x, y)",
            "and(x, y)",
            "or(x, y)",
            "xor(x, y)",
            "not(x)",
            "leading_zeros(x)",
            "trailing_zeros(x)",
            "count_ones(x)",
        ] {
            table.check(&format!("r = {op}"), &ty);
        }
        let floats = if int.bits() < 128 { &["F32", "F64"][..] } else { &[] };
        table.finish(
            Int::ALL
                .iter()
                .map(|to| format!("{to:?}"))
                .chain(floats.iter().map(|to| to.to_string())),
        );
    });
}

#[test]
fn floats_agree_with_the_interpreter() {
    check_each(["F32", "F64"], |ty| {
        let edges = "0.0, -0.0, 0.5, -1.5, 2.5, 127.9, -129.0, 256.0, 40000.0, -3e9, 5e9, 1e19, -1e19, 1e30, inf, -inf, nan";
        let mut table = Table::new(ty, edges.into());
        for op in [
            "add(x, y)",
            "sub(x, y)",
            "mul(x, y)",
            "div(x, y)",
            "negate(x)",
            "abs(x)",
            "sqrt(x)",
            "floor(x)",
            "ceil(x)",
            "trunc(x)",
        ] {
            table.check(&format!("r = {op}"), ty);
        }
        let integers = Int::ALL.iter().filter(|to| to.bits() < 128).map(|to| format!("{to:?}"));
        table.finish(integers.chain(["F32".into(), "F64".into()]));
    });
}

#[test]
fn each_trap_has_its_message() {
    let cases = [
        ("I8", "127", "add(x, 1)", "integer addition overflowed"),
        ("U64", "0", "sub(x, 1)", "integer subtraction overflowed"),
        ("I128", "0x10000000000000000", "mul(x, x)", "integer multiplication overflowed"),
        ("U16", "0", "rem(7, x)", "integer division by zero"),
        ("I32", "-1", "div(-2147483648, x)", "integer division overflowed"),
    ];
    check_each(cases, |(ty, value, operation, message)| {
        let folder = Folder::new();
        let body = format!(
            "n = call_extern coil_argument_count() one: {ty} = convert(n) x = mul(one, {value}) r = {operation}"
        );
        let text = format!(
            "coil-ir 1\nextern coil_argument_count() -> U64 fn main() -> I32 {{ {body} return 0 }} entry main"
        );
        let path = folder.write("trap.coil", text);
        for ran in targets()
            .iter()
            .map(|&target| run_native(&path, target, &[], ""))
            .chain([interpret(&path, "")])
        {
            assert_eq!(ran.exits(1).stderr, format!("crash: {message}\n"));
        }
    });
}

/// A program that prints, for each check, a hash of its result `r` over all pairs `x`, `y` of edge values.
struct Table {
    ty: String,
    functions: String,
    calls: String,
    checks: usize,
}

impl Table {
    fn new(ty: &str, edges: String) -> Self {
        let functions = format!(
            "coil-ir 1
            extern coil_stdout_write(Str) -> {{}} extern coil_u64_to_str(U64) -> Str
            const edges: List({ty}) = [{edges}]
            fn table(name: Str, check: fn({ty}, {ty}) -> U64) -> {{}} {{
                n = len(@edges) all = mul(n, n) jump next(0, 0)
              next(at: U64, hash: U64):
                more = lt(at, all) branch more, step, done
              step:
                i = div(at, n) j = rem(at, n) x = get(@edges, i) y = get(@edges, j) r = apply(check, x, y)
                mixed = mul_wrap(hash, 1000003) new = add_wrap(mixed, r) after = add(at, 1) jump next(after, new)
              done:
                digits = call_extern coil_u64_to_str(hash) line = concat(digits, name) call_extern coil_stdout_write(line) return {{}}
            }}\n"
        );
        Self { ty: ty.into(), functions, calls: String::new(), checks: 0 }
    }

    /// `body` may branch to `skip` where the operation would crash.
    fn check(&mut self, body: &str, result: &str) {
        let digest = match result {
            "I128" | "U128" => {
                "s = shift_right(r, 64) h: U64 = convert(s) l: U64 = convert(r) t = mul_wrap(h, 31) d = add_wrap(t, l)"
            }
            // The sign and payload of a NaN differ between machines.
            "F32" | "F64" => {
                "nan1 = ne(r, r) branch nan1, skip, number number: e: F64 = convert(r) d: U64 = reinterpret(e)"
            }
            _ => "d: U64 = convert(r)",
        };
        let skip = if body.contains("skip") || digest.contains("skip") {
            "skip: return 12345"
        } else {
            ""
        };
        let (ty, number) = (&self.ty, self.checks);
        writeln!(
            self.functions,
            "fn check{number}(x: {ty}, y: {ty}) -> U64 {{ {body} {digest} return d {skip} }}"
        )
        .unwrap();
        writeln!(
            self.calls,
            "c{number} = closure check{number}() call table(\" {body}\\n\", c{number})"
        )
        .unwrap();
        self.checks += 1;
    }

    fn finish(mut self, conversions: impl Iterator<Item = String>) {
        COMPARISONS.iter().for_each(|op| self.check(&format!("r = {op}(x, y)"), "Bool"));
        conversions.for_each(|to| self.check(&format!("r: {to} = convert(x)"), &to));
        let folder = Folder::new();
        let path = folder.write(
            "table.coil",
            format!("{}fn main() -> I32 {{ {} return 0 }} entry main", self.functions, self.calls),
        );
        let expected = interpret(&path, "").exits(0).stdout;
        assert_eq!(expected.lines().count(), self.checks);
        for &target in targets() {
            let printed = run_native(&path, target, &[], "").exits(0).stdout;
            assert_eq!(printed.lines().count(), self.checks);
            printed
                .lines()
                .zip(expected.lines())
                .for_each(|(native, interpreted)| assert_eq!(native, interpreted, "on {target}"));
        }
    }
}
