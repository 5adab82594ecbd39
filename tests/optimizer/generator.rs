//! Writes random, well-typed IR text that is hard on memory management.
//!
//! Values are shared, taken apart, rebuilt, captured and stored at random, across branches, loops
//! and calls. Each function takes *fuel*, which falls with every call, so every program ends.

use fastrand::Rng;

type Type = &'static str;

const TYPES: [Type; 14] = [
    "I64", "Str", "Ints", "Trees", "Tree", "Tree", "Tree", "Tree", "Pair", "Maybe", "Boxed",
    "Cell", "Outer", "Step",
];

/// Ways to make each type, where `$T` stands for a value of type `T`. The first needs the least.
const RECIPES: [(Type, &[&str]); 13] = [
    (
        "{}",
        &[
            "call show($Tree)",
            "store tree($Cell, $Tree)",
            "store trees($Cell, $Trees)",
            "store n($Cell, $I64)",
            "store cell($Outer, $Cell)",
            "store text($Outer, $Str)",
            "store_global shared($Pair)",
            "call push($Cell, $Tree)",
        ],
    ),
    (
        "I64",
        &[
            "3",
            "-8",
            "call mix($I64, $I64)",
            "and($I64, 7)",
            "load n($Cell)",
            "call weigh($Tree, 2)",
            "call weigh_text($Str)",
            "call weigh_ints($Ints)",
        ],
    ),
    (
        "Str",
        &[
            "\"static\"",
            "call_extern coil_i64_to_str($I64)",
            "call joined($Str, $Str, $I64)",
            "load text($Outer)",
        ],
    ),
    (
        "Ints",
        &[
            "list($I64, 5)",
            "append($Ints, $I64)",
            "call with_int($Ints, $I64)",
            "field items($Pair)",
        ],
    ),
    (
        "Trees",
        &[
            "list()",
            "list($Tree, $Tree)",
            "append($Trees, $Tree)",
            "call front($Trees, $I64)",
            "call with_stepped($Trees, $I64, $Step)",
            "call with_step($Trees, $I64, $Step)",
            "load trees($Cell)",
        ],
    ),
    (
        "Tree",
        &[
            "variant Leaf()",
            "variant Node($Tree, $I64, $Tree)",
            "variant Node($Tree, $I64, $Tree)",
            "variant Wrap($Maybe)",
            "variant Named($Fields)",
            "field tree($Pair)",
            "load tree($Cell)",
            "apply($Step, $Tree)",
            "call leftmost($Tree)",
            "call tree_at($Trees, $I64, $Tree)",
        ],
    ),
    ("Pair", &["record(items: $Ints, tree: $Tree)", "load 0($Boxed)", "load_global shared()"]),
    ("Maybe", &["variant None()", "variant Some($Tree)", "variant Both($Pair, $Str)"]),
    ("Boxed", &["box($Pair)"]),
    ("Cell", &["ref(n: $I64, tree: $Tree, trees: $Trees)", "load cell($Outer)"]),
    ("Outer", &["ref(cell: $Cell, text: $Str)"]),
    ("Step", &["closure same()"]),
    ("Fields", &["record(kids: $Trees, name: $Str, next: $Tree)"]),
];

type Variants = &'static [(&'static str, &'static [Type])];

/// The variants of each union, with the types of their payloads.
const UNIONS: [(Type, Variants); 2] = [
    (
        "Tree",
        &[
            ("Leaf", &[]),
            ("Node", &["Tree", "I64", "Tree"]),
            ("Named", &["Fields"]),
            ("Wrap", &["Maybe"]),
        ],
    ),
    ("Maybe", &[("None", &[]), ("Some", &["Tree"]), ("Both", &["Pair", "Str"])]),
];

const FIELDS: [(&str, Type); 3] = [("kids", "Trees"), ("name", "Str"), ("next", "Tree")];

pub(super) fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let signatures = (0..rng.usize(4..9)).map(|_| Signature::new(&mut rng)).collect();
    let text = include_str!("prelude.coil").to_owned();
    let mut writer = Writer { rng, text, signatures, names: 0, scope: vec![], current: 0 };
    (0..writer.signatures.len()).for_each(|number| writer.function(number));
    writer.main();
    writer.text
}

/// After the fuel. The last parameter is a `Tree`, so a function that gives one can be a `Step`.
#[derive(Clone)]
struct Signature {
    params: Vec<Type>,
    result: Type,
}

impl Signature {
    fn new(rng: &mut Rng) -> Self {
        let params = (0..rng.usize(0..3)).map(|_| any_type(rng)).chain(["Tree"]).collect();
        Self { params, result: if rng.bool() { "Tree" } else { any_type(rng) } }
    }
}

fn any_type(rng: &mut Rng) -> Type {
    TYPES[rng.usize(..TYPES.len())]
}

fn recipes_for(name: &str) -> (Type, &'static [&'static str]) {
    RECIPES.into_iter().find(|&(ty, _)| ty == name).unwrap()
}

struct Writer {
    rng: Rng,
    text: String,
    signatures: Vec<Signature>,
    names: usize,
    scope: Vec<(String, Type)>,
    current: usize,
}

impl Writer {
    fn function(&mut self, number: usize) {
        let Signature { params, result } = self.signatures[number].clone();
        (self.scope, self.current) = (vec![], number);
        let params = self.bind(&params);
        self.line(format!("\nfn f{number}(given: I64, {params}) -> {result} {{"));
        self.line("fuel = sub(given, 1)\nswitch given { 0 => spent, _ => start }\nspent:");
        self.arm(|writer| {
            let value = writer.value(result, 0);
            writer.line(format!("return {value}\nstart:"));
        });
        self.end("return", result, 4);
        self.line("}");
    }

    fn main(&mut self) {
        self.scope.clear();
        self.line("\nfn main() -> I32 {\nfuel: I64 = 3");
        let first = self.value("Pair", 0);
        self.line(format!("store_global shared({first})"));
        for _ in 0..6 {
            let ty = any_type(&mut self.rng);
            self.value(ty, 2);
            self.current = self.rng.usize(..self.signatures.len());
            self.call(self.current, 1);
            self.cook("{}", "call show($Tree)", 1);
        }
        self.line("return 0\n}");
    }

    /// Ends the block, on each of its paths, with `exit` and a value of the type.
    fn end(&mut self, exit: &str, ty: Type, depth: u32) {
        match self.rng.u32(if depth == 0 { 5..8 } else { 0..8 }) {
            0 => self.branch(exit, ty, depth - 1),
            1..=3 => self.switch(exit, ty, depth - 1),
            4 => {
                let other = if self.rng.bool() { "{}" } else { any_type(&mut self.rng) };
                self.value(other, depth.min(2));
                self.end(exit, ty, depth - 1);
            }
            _ => {
                let value = self.value(ty, depth.clamp(1, 2));
                self.line(if exit == "return" {
                    format!("return {value}")
                } else {
                    format!("{exit}({value})")
                });
            }
        }
    }

    fn branch(&mut self, exit: &str, ty: Type, depth: u32) {
        let (test, yes, no) = (self.cook("Bool", "lt($I64, $I64)", 1), self.name(), self.name());
        self.line(format!("branch {test}, {yes}, {no}"));
        for label in [yes, no] {
            self.line(format!("{label}:"));
            self.arm(|writer| writer.end(exit, ty, depth));
        }
    }

    fn switch(&mut self, exit: &str, ty: Type, depth: u32) {
        let (union, variants) = UNIONS[usize::from(self.rng.u32(..4) == 0)];
        let (on, label) = (self.value(union, 1), self.name());
        let shown: Vec<_> =
            variants.iter().filter(|(name, _)| *name == "Node" || self.rng.u32(..3) == 0).collect();
        let cases: String =
            shown.iter().map(|(name, _)| format!("{name} => {label}{name}, ")).collect();
        self.line(format!("switch {on} {{ {cases}_ => {label} }}\n{label}:"));
        self.arm(|writer| writer.end(exit, ty, depth / 2));
        for &(name, payload) in shown {
            self.line(format!("{label}{name}:"));
            self.arm(|writer| {
                for (position, &field) in payload.iter().enumerate() {
                    let part = writer.define(field, format!("payload {name} {position}({on})"));
                    for (name, ty) in FIELDS.into_iter().filter(|_| field == "Fields") {
                        writer.define(ty, format!("field {name}({part})"));
                    }
                }
                writer.end(exit, ty, depth);
            });
        }
    }

    fn value(&mut self, ty: Type, depth: u32) -> String {
        let known: Vec<_> = self
            .scope
            .iter()
            .rev()
            .filter(|(_, other)| *other == ty && ty != "{}")
            .take(4)
            .collect();
        if !known.is_empty() && (depth == 0 || self.rng.u32(..3) == 0) {
            return known[self.rng.usize(..known.len())].0.clone();
        }
        let (_, recipes) = recipes_for(ty);
        let Some(depth) = depth.checked_sub(1) else { return self.cook(ty, recipes[0], 0) };
        let callee =
            if self.rng.bool() { self.current } else { self.rng.usize(..self.signatures.len()) };
        match self.rng.u32(..12) {
            0..=3 if self.signatures[callee].result == ty => self.call(callee, depth),
            0..=7 if ty == "Step" && self.signatures[callee].result == "Tree" => {
                self.closure(callee, depth)
            }
            4 if depth > 0 => self.join(ty, depth),
            5 if ty != "{}" && depth > 0 => self.repeat(ty, depth),
            _ => {
                let recipe = recipes[self.rng.usize(..recipes.len())];
                self.cook(ty, recipe, depth)
            }
        }
    }

    fn call(&mut self, callee: usize, depth: u32) -> String {
        let Signature { params, result } = self.signatures[callee].clone();
        self.cook(result, &format!("call f{callee}(fuel, ${})", params.join(", $")), depth)
    }

    fn closure(&mut self, callee: usize, depth: u32) -> String {
        let params = &self.signatures[callee].params;
        let captures: String =
            params[..params.len() - 1].iter().map(|ty| format!(", ${ty}")).collect();
        self.cook("Step", &format!("closure f{callee}(fuel{captures})"), depth)
    }

    fn join(&mut self, ty: Type, depth: u32) -> String {
        let label = self.name();
        self.arm(|writer| writer.end(&format!("jump {label}"), ty, depth));
        let param = self.bind(&[ty]);
        self.line(format!("{label}({param}):"));
        self.scope[self.scope.len() - 1].0.clone()
    }

    /// A loop of three rounds. Some can be entered in two places.
    fn repeat(&mut self, ty: Type, depth: u32) -> String {
        let (first, label) = (self.value(ty, depth), self.name());
        if self.rng.u32(..4) == 0 {
            let test = self.cook("Bool", "lt($I64, 1)", 0);
            self.line(format!("branch {test}, {label}(3, {first}), {label}again(3, {first})"));
        } else {
            self.line(format!("jump {label}(3, {first})"));
        }
        let state = self.bind(&[ty]);
        let result = self.scope[self.scope.len() - 1].0.clone();
        self.line(format!("{label}({label}n: I64, {state}):\nswitch {label}n {{ 0 => {label}done, _ => {label}more }}"));
        self.line(format!("{label}more:"));
        self.arm(|writer| writer.end(&format!("jump {label}next"), ty, depth));
        self.line(format!("{label}next({label}a: {ty}):\njump {label}again({label}n, {label}a)"));
        self.line(format!(
            "{label}again({label}m: I64, {label}b: {ty}):\n{label}less = sub({label}m, 1)"
        ));
        self.line(format!("jump {label}({label}less, {label}b)\n{label}done:"));
        result
    }

    /// Defines a value by a recipe, after making what that asks for.
    fn cook(&mut self, ty: Type, recipe: &str, depth: u32) -> String {
        let mut pieces = recipe.split('$');
        let mut code = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let (wanted, rest) = piece.split_at(piece.find([',', ')']).unwrap());
            code += &(self.value(recipes_for(wanted).0, depth) + rest);
        }
        self.define(ty, code)
    }

    fn define(&mut self, ty: Type, code: String) -> String {
        let name = self.name();
        self.line(format!("{name}: {ty} = {code}"));
        self.scope.push((name.clone(), ty));
        name
    }

    /// Brings parameters into scope, and gives their declarations.
    fn bind(&mut self, types: &[Type]) -> String {
        let declare = |&ty: &Type| {
            let name = self.name();
            self.scope.push((name.clone(), ty));
            format!("{name}: {ty}")
        };
        types.iter().map(declare).collect::<Vec<_>>().join(", ")
    }

    /// Writes code whose values are not seen by what follows.
    fn arm(&mut self, write: impl FnOnce(&mut Self)) {
        let outer = self.scope.len();
        write(self);
        self.scope.truncate(outer);
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}_", self.names)
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref();
        self.text.push('\n');
    }
}
