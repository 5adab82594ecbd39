//! The functions, blocks and patterns of a random program.
//!
//! Every program ends soon: each call between its functions spends fuel, a body makes few of them,
//! a closure calls at most one other, and lists and strings are cut to a length. A variable `noise`
//! is in scope everywhere, and makes literals and conditions unknown until the program runs.

use fastrand::Rng;

use super::types::{self, BOOL, Shape, Ty, tag};
use crate::support::join;

const PRELUDE: &str = r#"app [main!] { pf: platform "basic-cli" }

import pf.Stdout

mix : I64, I64 -> I64
mix = |a, b| Num.add_wrap(Num.mul_wrap(a, 1_000_003), b)

clip : Str -> Str
clip = |text| if Str.count_utf8_bytes(text) > 40 then "long" else text

twice = |x, f| f(f(x))

# A number below 8 that the optimizer cannot foresee.
die : I64, I64 -> I64
die = |noise, salt| Num.shift_right_zf_by(mix(mix(noise, salt), 0) |> Num.mul_wrap(6364136223846793005), 61)
"#;

pub(super) struct Generator {
    pub random: Rng,
    pub shapes: Vec<Shape>,
    /// The parameters after the fuel and the noise, and the result.
    pub functions: Vec<(Vec<Ty>, Ty)>,
    /// The few types that most values have, so that the functions fit together.
    focus: Vec<Ty>,
    pub scope: Vec<(String, Ty)>,
    pub allowance: Allowance,
    names: usize,
}

/// What the code that is being written may still do.
#[derive(Clone, Copy, Default)]
pub(super) struct Allowance {
    pub calls: u8,
    pub closure_calls: u8,
    pub loops: bool,
}

pub(super) fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let shapes = types::table(&mut random);
    let last = shapes.len() - 1;
    let focus = vec![last, last, random.usize(5..last), random.usize(2..last)];
    let mut generator = Generator {
        focus,
        random,
        shapes,
        functions: vec![],
        scope: vec![],
        allowance: Allowance::default(),
        names: 0,
    };
    let mut items = vec![PRELUDE.to_string()];
    for (ty, shape) in generator.shapes.clone().iter().enumerate() {
        items.extend([
            types::alias(ty, shape),
            types::digest(ty, shape, |param| generator.expression(param, 1)),
        ]);
    }
    for _ in 0..generator.random.usize(3..7) {
        let mut params: Vec<Ty> =
            (0..generator.random.usize(1..4)).map(|_| generator.any_type()).collect();
        let result = generator.any_type();
        params[0] = if generator.random.u8(..3) > 0 { result } else { params[0] };
        generator.functions.push((params, result));
    }
    items.extend((0..generator.functions.len()).map(|number| generator.function(number)));
    items.push(generator.main());
    items.join("\n")
}

impl Generator {
    pub(super) fn any_type(&mut self) -> Ty {
        let ordinary = self.random.usize(..self.shapes.len());
        self.focus.get(self.random.usize(..6)).copied().unwrap_or(ordinary)
    }

    pub(super) fn bind(&mut self, ty: Ty) -> String {
        self.names += 1;
        self.scope.push((format!("v{}", self.names), ty));
        format!("v{}", self.names)
    }

    pub(super) fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let written = write(self);
        self.scope.truncate(outer);
        written
    }

    /// Each result may be passed on. Some are printed at once, and others only after more calls have had them.
    fn main(&mut self) -> String {
        let mut text = String::from("main! = |args|\n    noise = Num.to_i64(List.len(args))\n");
        let print =
            |name: &str, ty: Ty| format!("    Stdout.line!(Num.to_str(digest{ty}({name}, 8)))?\n");
        let mut later = String::new();
        for number in (0..self.functions.len()).cycle().take(3 * self.functions.len()) {
            let (params, result) = self.functions[number].clone();
            let args = join(params.iter().map(|&param| self.expression(param, 3)));
            let name = self.bind(result);
            text += &format!(
                "    {name} = f{number}({}, noise + {}, {args})\n",
                self.random.u8(2..7),
                text.len()
            );
            *(if self.random.u8(..3) == 0 { &mut later } else { &mut text }) +=
                &print(&name, result);
        }
        text + &later + "    Ok({})\n"
    }

    fn function(&mut self, number: usize) -> String {
        let (params, result) = self.functions[number].clone();
        self.scoped(|this| {
            let names: Vec<String> = params.iter().map(|&param| this.bind(param)).collect();
            let last = this.expression(result, 1);
            this.allowance = Allowance { calls: 3, closure_calls: 3, loops: true };
            let body = match this.shapes[result].clone() {
                Shape::Union(tags) if params[0] == result && this.random.bool() => this.rebuild(number, &names, &tags),
                _ => this.block(result, 3, 2),
            };
            this.allowance = Allowance::default();
            let (types, names) = (join(params.iter().map(|param| format!("T{param}"))), join(names));
            format!("f{number} : U64, I64, {types} -> T{result}\nf{number} = |fuel, noise, {names}|\n    if fuel == 0 then\n        {last}\n    else\n{body}")
        })
    }

    /// Takes a union apart and builds a like one, as `map` and `insert` do: the case for reuse in
    /// place, and for recursion under a constructor.
    fn rebuild(&mut self, number: usize, params: &[String], tags: &[Vec<Ty>]) -> String {
        let union = self.functions[number].1;
        let others: String = params[1..].iter().map(|param| format!(", {param}")).collect();
        let branch = |this: &mut Self, at: usize| {
            let names: Vec<String> = tags[at].iter().map(|&ty| this.bind(ty)).collect();
            let built = |this: &mut Self| {
                let fields =
                    names.iter().zip(&tags[at]).map(|(name, &ty)| match this.random.u8(..4) {
                        0 => this.expression(ty, 2),
                        1 | 2 if ty == union => {
                            format!("f{number}(fuel - 1, mix(noise, {at}), {name}{others})")
                        }
                        _ => name.clone(),
                    });
                tag(union, at, fields.collect())
            };
            let result = match this.random.u8(..4) {
                0 => format!(
                    "if {} then {} else {}",
                    this.expression(BOOL, 2),
                    built(this),
                    built(this)
                ),
                1 => format!(
                    "if {} then {} else {}",
                    this.expression(BOOL, 2),
                    built(this),
                    this.expression(union, 2)
                ),
                _ => built(this),
            };
            format!("            {} -> {result}\n", tag(union, at, names))
        };
        let branches: String =
            (0..tags.len()).map(|at| self.scoped(|this| branch(this, at))).collect();
        format!("        when {} is\n{branches}", params[0])
    }

    /// Lines at this level of indentation that end in a value of type `ty`.
    fn block(&mut self, ty: Ty, depth: u8, level: usize) -> String {
        let indent = "    ".repeat(level);
        self.scoped(|this| {
            let mut text = String::new();
            for _ in 0..this.random.u8(..=depth) {
                let bound = this.any_type();
                let value = this.block(bound, depth / 2, level + 1);
                let name = this.bind(bound);
                text += &format!("{indent}{name} : T{bound}\n{indent}{name} =\n{value}");
            }
            text + &match this.random.u8(..5) {
                0 | 1 if depth > 0 => this.when(ty, depth - 1, level),
                2 if depth > 0 => {
                    let (condition, yes) =
                        (this.expression(BOOL, 2), this.block(ty, depth - 1, level + 1));
                    format!(
                        "{indent}if {condition} then\n{yes}{indent}else\n{}",
                        this.block(ty, depth - 1, level + 1)
                    )
                }
                _ => format!("{indent}{}\n", this.expression(ty, 3)),
            }
        })
    }

    /// Its branches share an allowance, since only one of them runs.
    fn when(&mut self, ty: Ty, depth: u8, level: usize) -> String {
        let subject_type = self.any_type();
        let subject =
            self.variable(subject_type).unwrap_or_else(|| self.expression(subject_type, 2));
        let (indent, allowance) = ("    ".repeat(level), self.allowance);
        let mut text = format!("{indent}when {subject} is\n");
        let mut left = allowance.calls;
        for remaining in (0..self.random.u8(2..5)).rev() {
            text += &self.scoped(|this| {
                this.allowance = Allowance::default();
                let mut pattern = if remaining == 0 {
                    this.bind(subject_type)
                } else {
                    this.pattern(subject_type, 2)
                };
                if remaining > 0 && (this.random.u8(..4) == 0 || !pattern.starts_with(['K', '['])) {
                    pattern += &format!(" if {}", this.expression(BOOL, 2));
                }
                this.allowance = allowance;
                let body = this.block(ty, depth, level + 2);
                left = left.min(this.allowance.calls);
                format!("{indent}    {pattern} ->\n{body}")
            });
        }
        self.allowance.calls = left;
        text
    }

    fn pattern(&mut self, ty: Ty, depth: u8) -> String {
        let part = |this: &mut Self, ty: Ty| match this.random.u8(..5) {
            0 => "_".to_string(),
            1 | 2 if depth > 0 => this.pattern(ty, depth - 1),
            _ => this.bind(ty),
        };
        match self.shapes[ty].clone() {
            Shape::Int(_) => self.random.u8(..3).to_string(),
            Shape::Str => ["\"\"", "\"long\""][self.random.usize(..2)].into(),
            Shape::Tuple(items) => {
                format!("({})", join(items.into_iter().map(|item| part(self, item))))
            }
            Shape::Record(fields) => {
                format!(
                    "{{ {} }}",
                    join(
                        fields
                            .into_iter()
                            .enumerate()
                            .map(|(at, field)| format!("f{at}: {}", part(self, field)))
                    )
                )
            }
            Shape::Union(tags) => {
                let at = self.random.usize(..tags.len());
                tag(ty, at, tags[at].iter().map(|&field| part(self, field)).collect())
            }
            Shape::List(item) => {
                let mut items: Vec<String> =
                    (0..self.random.u8(..3)).map(|_| part(self, item)).collect();
                if !items.is_empty() && self.random.u8(..3) > 0 {
                    items.insert(
                        self.random.usize(..=items.len()),
                        format!(".. as {}", self.bind(ty)),
                    );
                }
                format!("[{}]", join(items))
            }
            _ => self.bind(ty),
        }
    }
}
