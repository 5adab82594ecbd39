//! The text form, the verifier and the interpreter, through the crate's public interface.

use coil_ir::text::parse;
use coil_ir::{
    Builder, Data, FunctionId, Host, HostValue, Memory, Op, Outcome, Program, Terminator, Value,
    interpret, print, verify, verify_optimized,
};
use coil_types::{Shape, Types};

const TOUR: &str = include_str!("tour.coil");

struct Echo;

impl Host for Echo {
    fn call(&mut self, name: &str, args: &[HostValue]) -> Result<HostValue, Outcome> {
        let ("echo", [HostValue::Bytes(text), HostValue::Scalar(bits)]) = (name, args) else {
            return Err(Outcome::Breach(format!("unknown call of {name}")));
        };
        Ok(HostValue::Bytes([text, f64::from_bits(*bits as u64).to_string().as_bytes()].concat()))
    }
}

fn run(text: &str) -> Outcome {
    let mut types = Types::new();
    let program = parse(text, &mut types).unwrap();
    interpret(&program, &types, program.entry.unwrap(), &mut Echo)
}

/// A program whose `main` has this body, which starts on line 3.
fn with_main(body: &str, rest: &str) -> String {
    format!("coil-ir 1\nfn main() -> I32 {{\n{body}\n}}\nentry main\n{rest}")
}

/// The text of a program, having checked that it prints the same when read back.
fn printed(program: &Program, types: &Types) -> String {
    let (text, mut fresh) = (print(program, types), Types::new());
    let again = parse(&text, &mut fresh).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(print(&again, &fresh), text);
    text
}

#[test]
fn the_tour_runs_as_written_and_as_printed() {
    let mut types = Types::new();
    let program = parse(TOUR, &mut types).unwrap();
    assert_eq!(run(TOUR), Outcome::Returned(Some(0)));
    assert_eq!(run(&printed(&program, &types)), Outcome::Returned(Some(0)));
    assert_eq!(
        interpret(&program, &types, program.tests[0].function, &mut Echo),
        Outcome::Returned(Some(1))
    );
}

#[test]
fn a_type_that_doubles_prints_as_a_graph_and_any_name_survives() {
    let mut types = Types::new();
    let mut ty = types.intern(Shape::Bool);
    let mut program = Program::default();
    for name in
        ["f", "f", "f.1", "", "true", "I64", "it's \\ \n\0", "9", "at"].iter().cycle().take(80)
    {
        ty = types.intern(Shape::Tuple(vec![ty, ty]));
        let mut builder = Builder::new(*name, &[ty], ty);
        builder.end(Terminator::Return(builder.params()[0]));
        program.functions.alloc(builder.finish());
        if program.type_names.len() < 9 {
            program.type_names.push((name.to_string(), ty));
        }
    }
    assert!(printed(&program, &types).len() < 10_000);
}

#[test]
fn faults_are_reported_at_their_place() {
    let deep = format!("type T = {}", "(".repeat(200_000));
    let cases = [
        ("x = ad(1, 2) return x", "", "3:5: there is no operation `ad`"),
        ("x = add(1, 2) return x", "", "3:9: nothing here says which type this has"),
        ("x: U8 = 256 return 0", "", "3:9: this is not a value of type `U8`"),
        ("x: I64 = 1\nreturn x", "", "4:1: the result has type `I64`, but must have type `I32`"),
        ("x = sqrt(true) return 0", "", "3:1: expected a float, found `Bool`"),
        ("x = true x = false return 0", "", "3:10: the value `x` is defined twice"),
        ("x = \"a\nreturn 0", "", "3:5: this quote is not closed on its line"),
        ("x = record(a: true, a: true) return 0", "", "3:21: the field `a` is given twice"),
        ("jump away", "", "3:6: no block `away` is defined here"),
        (
            "x: U8 = 1 switch x { 1 => a, 1 => a } a: return 0",
            "",
            "3:11: two cases have the same key",
        ),
        (
            "branch true, a, b a: x: I32 = 1 jump b\nb: return x",
            "",
            "4:4: operand 1 is not defined on every path that leads here",
        ),
        ("return 0", "type A = B type B = A", "6:6: the type `A` is only a name for itself"),
        ("return 0", "type A = {a: U8, a: U8}", "6:18: this type has `a` twice"),
        ("return 0", "extern f(I128) -> {}", "6:8: `I128` cannot cross to C"),
        ("return 0", "extern coil_free() -> {}", "6:8: the name `coil_free` is reserved"),
        (
            "return 0",
            "extern coil_sin(F32) -> F32",
            "6:8: `coil_sin` is not declared as the runtime",
        ),
        ("return 0", "export 'a b' = main", "6:8: \"a b\" is not a C identifier"),
        (
            "return 0",
            "test main",
            "6:6: the result of `main` has type `I32`, but must have type `Bool`",
        ),
        ("return 0", "const c: List(U8) = [@c]", "6:23: no constant `c` is defined here"),
        ("true = false return 0", "", "3:1: `true` is a keyword here"),
        ("return 0", "type Str = U8", "6:6: `Str` is a keyword here"),
        ("x: F32 = 1e39 return 0", "", "3:10: this is not a value of type `F32`"),
        ("x: F64 = -infinity return 0", "", "3:10: this is not a value of type `F64`"),
        ("x: List(U8) = constant (1, 2) return 0", "", "3:24: this is not a value of type"),
        ("x: Box(Bool) = ref(true) return 0", "", "3:1: `ref` cannot make a `Box(Bool)`"),
        ("return 0", &deep, "6:211: this is nested deeper than the limit of 200 levels"),
    ];
    for (body, rest, expected) in cases {
        let error = parse(&with_main(body, rest), &mut Types::new()).unwrap_err();
        assert!(error.starts_with(expected), "{body}: {error}");
    }
}

#[test]
fn other_versions_are_refused_by_name() {
    for (text, words) in [
        ("# later\ncoil-ir 2\n$ new syntax", "2:1: this is version 2 of IR text"),
        ("coil-ir listing", "1:1: this is a listing"),
        ("coil-ir1", "1:1: IR text must start with the line `coil-ir 1`"),
        ("", "1:1: IR text must start"),
    ] {
        let error = parse(text, &mut Types::new()).unwrap_err();
        assert!(error.starts_with(words), "{error}");
    }
}

#[test]
fn a_misused_builder_leaves_an_error_for_the_verifier() {
    type Misuse<'a> = &'a dyn Fn(&mut Builder);
    let mut types = Types::new();
    let bool = types.intern(Shape::Bool);
    let mut other = Builder::new("other", &[bool; 9], bool);
    let (value, variable) = (other.params()[8], other.variable(bool));
    let block = (0..9).map(|_| other.block(&[bool])).last().unwrap();
    let cases: [(Misuse<'_>, &str); 9] = [
        (&|b| _ = b.type_of(value), "another function"),
        (&|b| _ = b.get(variable), "another function"),
        (&|b| b.switch_to(block), "another function"),
        (&|b| b.jump(block, &[]), "another function"),
        (&|b| b.end(Terminator::Return(value)), "there is no value 8"),
        (&|b| _ = b.block_param(b.current(), 1), "a parameter that it lacks"),
        (
            &|b| {
                let forgotten = b.block(&[]);
                b.jump(forgotten, &[]);
            },
            "never ended",
        ),
        (
            &|b| {
                let entry = b.current();
                b.end(Terminator::Unreachable);
                b.switch_to(entry);
            },
            "ended twice",
        ),
        (
            &|b| {
                let unset = b.variable(bool);
                let read = b.get(unset);
                b.end(Terminator::Return(read));
            },
            "not defined",
        ),
    ];
    for (misuse, words) in cases {
        let (mut builder, mut program) = (Builder::new("f", &[bool], bool), Program::default());
        misuse(&mut builder);
        builder.end(Terminator::Return(builder.params()[0]));
        program.functions.alloc(builder.finish());
        let error = verify(&program, &types).unwrap_err().to_string();
        assert!(error.contains("function `f`") && error.contains(words), "{error}");
    }
}

#[test]
fn crashes_and_breaches_differ() {
    let crash = |message: &str| Outcome::Crashed(message.into());
    assert_eq!(
        run(&with_main("x: I32 = mul(65536, 32768) return x", "")),
        crash("integer multiplication overflowed")
    );
    assert_eq!(run(&with_main("crash \"why\"", "")), crash("why"));
    for body in [
        "get(\"ab\", 2) return 0",
        "slice(\"ab\", 1, 2) return 0",
        "load_global g() return 0",
        "x: [A(I32), B] = variant B() y = payload A 0(x) return y",
        "r = ref(a: true) take a(r) load a(r) return 0",
        "r = ref(a: true) take a(r) return 0",
        "x = take_item(\"ab\", 0) put_item(\"ab\", 0, x) return 0",
        "s = reserve(\"ab\", 0) put_item(s, 0, 1) return 0",
        "s = reserve(\"ab\", 0) x = take_item(s, 0) get(s, 1) put_item(s, 0, x) return 0",
        "s = reserve(\"ab\", 0) x = take_item(s, 0) put_item(s, 0, x) get(s, 1) return 0",
        "s = reserve(\"ab\", 0) t = tuple(s) x = take_item(s, 0) field 0(t) put_item(s, 0, x) return 0",
        "unreachable",
    ] {
        assert!(matches!(run(&with_main(body, "global g: Str")), Outcome::Breach(_)), "{body}");
    }
}

/// Quadratic copying, a recursive drop or a walk of the shared tree would each never finish.
#[test]
fn depth_and_sharing_cost_no_more_than_size() {
    let helpers = "type T = [Fork(T, T), Tip]
        fn grow(n: U64, tree: T, list: List(T)) -> T {
            switch n { 0 => done, _ => more }
          more:
            fork: T = variant Fork(tree, tree)
            longer = append(list, fork)
            changed = set(longer, 0, fork)
            less = sub(n, 1)
            grown = call grow(less, fork, changed)
            return grown
          done:
            return tree
        }";
    let body = "tip: T = variant Tip() none: List(T) = list()
        a = call grow(50000, tip, none) b = call grow(50000, tip, none)
        same = equal(a, b) status: I32 = convert(same) return status";
    assert_eq!(run(&with_main(body, helpers)), Outcome::Returned(Some(1)));
}

#[test]
fn memory_operations_are_for_the_optimizer() {
    let mut types = Types::new();
    let mut program = parse(&with_main("x = \"a\" y = tuple(x) return 0", ""), &mut types).unwrap();
    let function = &mut program.functions[program.entry.unwrap()];
    let entry = function.entry();
    function.blocks[entry].insts[1].op = Op::Memory(Memory::Retain(None));
    function.values[function.blocks[entry].insts[1].result] = types.unit();
    assert!(verify(&program, &types).unwrap_err().to_string().contains("function `main`"));
    assert_eq!(verify_optimized(&program, &types), Ok(()));
    assert!(print(&program, &types).contains("retain(v0)"));
}

/// Whatever the verifier lets through can be printed and read back. Nothing panics on the rest.
#[test]
fn damaged_programs_are_refused_or_whole() {
    let mut types = Types::new();
    let whole = parse(TOUR, &mut types).unwrap();
    let mut refused = 0;
    for seed in 0..600 {
        let mut program = whole.clone();
        damage(&mut program, &mut fastrand::Rng::with_seed(seed));
        match verify(&program, &types) {
            Ok(()) => drop(printed(&program, &types)),
            Err(error) => {
                let outcome = interpret(&program, &types, whole.entry.unwrap(), &mut Echo);
                assert_eq!(outcome, Outcome::Breach(error.to_string()));
                assert!(!print(&program, &types).is_empty());
                refused += 1;
            }
        }
    }
    assert!(refused > 400, "{refused}");
}

fn damage(program: &mut Program, random: &mut fastrand::Rng) {
    let blocks = || program.functions.values().flat_map(|function| function.blocks.values());
    let ops: Vec<Op> =
        blocks().flat_map(|block| &block.insts).map(|inst| inst.op.clone()).collect();
    let ends: Vec<Terminator> = blocks().map(|block| block.terminator.clone()).collect();
    let value = Value::from_raw(random.u32(..30).into());
    let id = FunctionId::from_raw(random.u32(..program.functions.len() as u32).into());
    let function = &mut program.functions[id];
    let block = function.blocks.values_mut().next().unwrap();
    let at = random.usize(..block.insts.len().max(1));
    match (random.u8(..9), block.insts.get_mut(at)) {
        (0 | 1, Some(inst)) => inst.op = ops[random.usize(..ops.len())].clone(),
        (2, Some(inst)) => inst.args.iter_mut().take(1).for_each(|arg| *arg = value),
        (3, Some(inst)) => drop(inst.args.pop()),
        (4, Some(inst)) => inst.result = value,
        (5, _) => block.params.push(value),
        (6, _) => function.blocks.clear(),
        (7, _) => {
            let constant = program.constants.values_mut().nth(random.usize(..12)).unwrap();
            constant.data = Data::Variant(random.u32(..3), vec![]);
        }
        _ => block.terminator = ends[random.usize(..ends.len())].clone(),
    }
}

#[test]
fn damaged_text_is_refused_or_whole() {
    let words: Vec<&str> = TOUR.split_inclusive([' ', '(', ')', '\n']).collect();
    for seed in 0..300 {
        let (mut random, mut words, mut types) =
            (fastrand::Rng::with_seed(seed), words.clone(), Types::new());
        let (at, other) = (random.usize(..words.len()), words[random.usize(..words.len())]);
        words[at] = if random.bool() { other } else { "" };
        if let Ok(program) = parse(&words.concat(), &mut types) {
            printed(&program, &types);
        }
    }
}
