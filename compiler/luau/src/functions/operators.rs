//! The type functions of the operators, such as `add<A, B>`. Each operand is one member of a union.

use coil_types::{Literal, Shape, Signature, Tail, TypeId, Types};

use super::Failure;
use super::builtin::{Outcome, factors, is_table, metafield};
use super::show::show;

/// The kinds of operands that need no metamethod.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    String,
    Vector,
    Other,
}

pub(super) fn unary(types: &mut Types, name: &str, operand: TypeId) -> Outcome {
    let method = metafield(types, operand, &format!("__{name}"))?;
    let result = match (name, kind(types, operand)?, method) {
        (_, _, Some(method)) => apply(types, method, &[operand])?,
        ("unm", Kind::Number | Kind::Vector, _) => Some(operand),
        ("len", kind, _) if kind == Kind::String || is_table(types, operand)? => Some(operand),
        _ => None,
    };
    match result {
        Some(_) if name == "len" => Ok(types.intern(Shape::F64)),
        Some(result) => Ok(result),
        None => Err(Failure::Error(format!(
            "`{}` has no `__{name}` that takes it",
            show(types, operand)
        ))),
    }
}

pub(super) fn binary(types: &mut Types, name: &str, left: TypeId, right: TypeId) -> Outcome {
    let result = match built_in(name, kind(types, left)?, kind(types, right)?) {
        Some(shape) => Some(types.intern(shape)),
        None => {
            let field = format!("__{name}");
            let method = metafield(types, left, &field)?.or(metafield(types, right, &field)?);
            method.map_or(Ok(None), |method| apply(types, method, &[left, right]))?
        }
    };
    match result {
        Some(_) if matches!(name, "lt" | "le") => Ok(types.intern(Shape::Bool)),
        Some(result) => Ok(result),
        None => {
            let (left, right) = (show(types, left), show(types, right));
            Err(Failure::Error(format!("no `__{name}` takes `{left}` and `{right}`")))
        }
    }
}

/// The first result of calling a function, or the overloads that take these arguments, if any does.
pub(super) fn apply(types: &mut Types, callee: TypeId, args: &[TypeId]) -> Outcome<Option<TypeId>> {
    if *types.shape(callee) == Shape::Any {
        return Ok(Some(callee));
    }
    let mut results = Vec::new();
    for overload in factors(types, callee)? {
        let Shape::Signature(signature) = types.shape(overload) else { continue };
        if !signature.generics.is_empty() {
            return Err(Failure::Stuck);
        }
        if takes(types, signature, args)? {
            results.push(match (signature.results.items.first(), signature.results.tail) {
                (Some(&first), _) | (None, Tail::Repeat(first)) => first,
                (None, _) => types.nil(),
            });
        }
    }
    if results.is_empty() {
        return Ok(None);
    }
    Ok(Some(types.try_intern(Shape::Intersection(results))?))
}

/// The VM passes every operand, whether or not the function names it.
fn takes(types: &Types, signature: &Signature<TypeId>, args: &[TypeId]) -> Outcome<bool> {
    let params = &signature.params;
    for position in 0..args.len().max(params.items.len()) {
        let arg = args.get(position).copied().unwrap_or(types.nil());
        if let (Some(&param), _) | (None, Tail::Repeat(param)) =
            (params.items.get(position), params.tail)
            && !types.is_subtype(arg, param)?
        {
            return Ok(false);
        }
    }
    Ok(true)
}

fn built_in(name: &str, left: Kind, right: Kind) -> Option<Shape<TypeId>> {
    use Kind::{Number, String, Vector};
    match (name, left, right) {
        ("eq", ..) | ("lt" | "le", Number, Number) | ("lt" | "le", String, String) => {
            Some(Shape::Bool)
        }
        ("concat", Number | String, Number | String) => Some(Shape::Str),
        (_, Number, Number) => Some(Shape::F64),
        ("add" | "sub", Vector, Vector)
        | ("mul" | "div" | "idiv", Number | Vector, Number | Vector) => {
            Some(Shape::Primitive("vector".into()))
        }
        _ => None,
    }
}

fn kind(types: &Types, ty: TypeId) -> Outcome<Kind> {
    let kind = |factor| match types.shape(factor) {
        Shape::F64 => Some(Kind::Number),
        Shape::Str | Shape::Singleton(Literal::Str(_)) => Some(Kind::String),
        Shape::Primitive(name) if &**name == "vector" => Some(Kind::Vector),
        _ => None,
    };
    Ok(factors(types, ty)?.into_iter().find_map(kind).unwrap_or(Kind::Other))
}
