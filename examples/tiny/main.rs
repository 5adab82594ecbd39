//! A compiler for a tiny language with recursive types, on coil's public API alone.
//!
//! `cargo run --example tiny -- examples/tiny/sum.tiny sum`
//!
//! ```text
//! item = (type NAME (VARIANT TYPE...)...) | (fn NAME ((NAME TYPE)...) TYPE expr)
//! expr = INTEGER | NAME | (+ expr expr) | (- expr expr) | (if0 expr expr expr)
//!      | (new TYPE VARIANT expr...) | (match expr ((VARIANT NAME...) expr)...) | (FUNCTION expr...)
//! ```
//!
//! The binary prints the `Int` that the function `main` gives.

use std::collections::BTreeMap;
use std::process::ExitCode;

use coil::Compiler;
use coil::ir::{
    Arithmetic, Block, Builder, Edge, Extern, Function, FunctionId, Op, Overflow, Program,
    Terminator, Value,
};
use coil::layout::{Layouts, Target};
use coil::types::{Draft, Int, Shape, TypeId, Types, Variant};

mod read;

use read::{Result, Sexp};

fn main() -> ExitCode {
    let [_, source, output] = &std::env::args().collect::<Vec<_>>()[..] else {
        eprintln!("usage: tiny SOURCE OUTPUT");
        return ExitCode::from(2);
    };
    compile(source, output)
        .map(|report| print!("{report}"))
        .inspect_err(|error| eprintln!("{source}: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

/// Writes the binary, and gives a line about each type.
pub(crate) fn compile(source: &str, output: &str) -> Result<String> {
    let items = read::parse(&std::fs::read_to_string(source)?)?;
    let items_of = |kind| {
        items.iter().filter_map(move |item| {
            item.form().ok().filter(|form| form.0 == kind).map(|form| form.1)
        })
    };
    let mut types = Types::new();
    let named = declare_types(&items_of("type").collect::<Vec<_>>(), &mut types)?;

    let (mut report, mut layouts) = (String::new(), Layouts::new(Target::host()?));
    for (name, &ty) in &named {
        layouts.compute(&types, ty)?;
        report += &format!(
            "{name}: {} bytes, fingerprint {}\n",
            layouts.get(ty).size,
            types.fingerprint(ty)
        );
    }

    // Declare every function first, so that any can call any other.
    let mut unit =
        Unit { types: &types, named, functions: BTreeMap::new(), program: Program::default() };
    items_of("fn").try_for_each(|parts| unit.declare(parts))?;
    items_of("fn").try_for_each(|parts| unit.define(parts))?;
    let main = *find(&unit.functions, "main")?;
    let mut program = unit.program;
    add_entry(&mut program, main, &mut types);
    Compiler::new(Target::host()?).binary(program, &mut types, output)?;
    Ok(report)
}

/// Reserves every name, then defines each, so that types can refer to one another in any order.
fn declare_types(declarations: &[&[Sexp]], types: &mut Types) -> Result<BTreeMap<String, TypeId>> {
    let mut draft = Draft::new();
    let mut ids = BTreeMap::from([("Int".to_owned(), draft.add(Shape::Int(Int::I64)))]);
    for parts in declarations {
        ids.insert(read::head(parts)?.0.to_owned(), draft.reserve());
    }
    for parts in declarations {
        let variant = |variant: &Sexp| {
            let (name, payload) = variant.form()?;
            let payload =
                payload.iter().map(|ty| find(&ids, ty.atom()?).copied()).collect::<Result<_>>()?;
            Ok(Variant { name: name.into(), payload })
        };
        let (name, variants) = read::head(parts)?;
        draft
            .define(ids[name], Shape::Tagged(variants.iter().map(variant).collect::<Result<_>>()?));
    }
    let canonical = types.normalize(draft)?;
    Ok(ids.into_iter().map(|(name, id)| (name, canonical[id])).collect())
}

/// An entry that prints what `main` gives, through two of the runtime's services.
fn add_entry(program: &mut Program, main: FunctionId, types: &mut Types) {
    let [int, status, text, unit] =
        [Shape::Int(Int::I64), Shape::Int(Int::I32), Shape::Str, Shape::Record(vec![])]
            .map(|shape| types.intern(shape));
    let mut service =
        |name: &str, param, result| program.externs.alloc(Extern::new(name, vec![param], result));
    let (digits, write) =
        (service("coil_i64_to_str", int, text), service("coil_stdout_write", text, unit));
    let mut entry = Builder::new("entry", &[], status);
    let number = entry.emit(Op::Call(main), &[], int);
    let digits = entry.emit(Op::CallExtern(digits), &[number], text);
    entry.emit(Op::CallExtern(write), &[digits], unit);
    let success = entry.emit(Op::Scalar(0), &[], status);
    entry.end(Terminator::Return(success));
    program.entry = Some(program.functions.alloc(entry.finish()));
}

struct Unit<'a> {
    types: &'a Types,
    named: BTreeMap<String, TypeId>,
    functions: BTreeMap<String, FunctionId>,
    program: Program,
}

type Scope = BTreeMap<String, Value>;

impl Unit<'_> {
    fn declare(&mut self, parts: &[Sexp]) -> Result<()> {
        let (name, [params, result, _]) = read::head(parts)? else {
            return Err("expected (fn NAME PARAMS TYPE BODY)".into());
        };
        let param = |param: &Sexp| find(&self.named, read::head(param.form()?.1)?.0).copied();
        let params: Vec<TypeId> = params.list()?.iter().map(param).collect::<Result<_>>()?;
        let function = Function::new(name, &params, *find(&self.named, result.atom()?)?);
        self.functions.insert(name.into(), self.program.functions.alloc(function));
        Ok(())
    }

    fn define(&mut self, parts: &[Sexp]) -> Result<()> {
        let id = self.functions[parts[0].atom()?];
        let declared = &self.program.functions[id];
        let mut b = Builder::new(&declared.name, &declared.param_types(), declared.result);
        let params = parts[1].list()?.iter().zip(b.params());
        let scope = params
            .map(|(param, &value)| Ok((param.form()?.0.into(), value)))
            .collect::<Result<_>>()?;
        let result = self.lower(&parts[3], &scope, &mut b)?;
        b.end(Terminator::Return(result));
        self.program.functions[id] = b.finish();
        Ok(())
    }

    /// Says nothing of memory, and leaves type errors to coil's verifier.
    fn lower(&self, expr: &Sexp, scope: &Scope, b: &mut Builder) -> Result<Value> {
        let int = self.named["Int"];
        if let Ok(atom) = expr.atom() {
            return atom.parse().map_or_else(
                |_| find(scope, atom).copied(),
                |number| Ok(b.emit(Op::Scalar(number), &[], int)),
            );
        }
        let (op, args, ty) = match expr.form()? {
            ("+", args) => (Op::Arithmetic(Arithmetic::Add, Overflow::Crash), args, int),
            ("-", args) => (Op::Arithmetic(Arithmetic::Sub, Overflow::Crash), args, int),
            ("new", [ty, variant, args @ ..]) => {
                let ty = *find(&self.named, ty.atom()?)?;
                (Op::Variant(self.variant(ty, variant.atom()?)?.0), args, ty)
            }
            ("if0", [on, zero, other]) => {
                let (on, start, blocks) =
                    (self.lower(on, scope, b)?, b.current(), [b.block(&[]), b.block(&[])]);
                let mut ends = vec![];
                for (block, body) in blocks.into_iter().zip([zero, other]) {
                    b.switch_to(block);
                    ends.push((self.lower(body, scope, b)?, b.current()));
                }
                let choice = Terminator::Switch {
                    on,
                    cases: vec![(0, blocks[0].into())],
                    default: Some(blocks[1].into()),
                };
                return join(start, choice, &ends, b);
            }
            ("match", [on, arms @ ..]) => return self.lower_match(on, arms, scope, b),
            (name, args) => {
                let id = *find(&self.functions, name)?;
                (Op::Call(id), args, self.program.functions[id].result)
            }
        };
        let args: Vec<Value> =
            args.iter().map(|arg| self.lower(arg, scope, b)).collect::<Result<_>>()?;
        Ok(b.emit(op, &args, ty))
    }

    fn lower_match(
        &self,
        on: &Sexp,
        arms: &[Sexp],
        scope: &Scope,
        b: &mut Builder,
    ) -> Result<Value> {
        let on = self.lower(on, scope, b)?;
        let (start, mut cases, mut ends) = (b.current(), vec![], vec![]);
        for arm in arms {
            let [pattern, body] = arm.list()? else { return Err("expected (PATTERN BODY)".into()) };
            let (name, names) = pattern.form()?;
            let ((variant, payload), block, mut scope) =
                (self.variant(b.type_of(on), name)?, b.block(&[]), scope.clone());
            b.switch_to(block);
            for ((name, &ty), field) in names.iter().zip(payload).zip(0..) {
                scope
                    .insert(name.atom()?.into(), b.emit(Op::Payload { variant, field }, &[on], ty));
            }
            cases.push((variant.into(), Edge::from(block)));
            ends.push((self.lower(body, &scope, b)?, b.current()));
        }
        if !matches!(self.types.shape(b.type_of(on)), Shape::Tagged(variants) if variants.len() == cases.len())
        {
            return Err("a match needs one arm for each variant".into());
        }
        join(start, Terminator::Switch { on, cases, default: None }, &ends, b)
    }

    /// A variant's number and payload. Variants are numbered in the order of their names.
    fn variant(&self, ty: TypeId, name: &str) -> Result<(u32, &[TypeId])> {
        let variants =
            if let Shape::Tagged(variants) = self.types.shape(ty) { &variants[..] } else { &[] };
        let found = (0..).zip(variants).find(|(_, variant)| &*variant.name == name);
        found
            .map(|(number, variant)| (number, &variant.payload[..]))
            .ok_or(format!("no variant `{name}`").into())
    }
}

/// Ends `start` with `choice`, and joins the value and last block of each arm in a new block.
fn join(
    start: Block,
    choice: Terminator,
    arms: &[(Value, Block)],
    b: &mut Builder,
) -> Result<Value> {
    let joined = b.block(&[b.type_of(arms.first().ok_or("a match needs an arm")?.0)]);
    for &(value, last) in arms {
        b.switch_to(last);
        b.jump(joined, &[value]);
    }
    b.switch_to(start);
    b.end(choice);
    b.switch_to(joined);
    Ok(b.block_param(joined, 0))
}

fn find<'a, T>(names: &'a BTreeMap<String, T>, name: &str) -> Result<&'a T> {
    names.get(name).ok_or(format!("`{name}` is not defined").into())
}
