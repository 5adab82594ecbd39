//! Luau's built-in type functions on tables. Those of the operators are in `operators`.

use std::collections::BTreeSet;

use coil_types::{Literal, Name, Shape, Table, TypeId, Types};

use super::show::show;
use super::{Failure, operators};

/// How many `__index` tables a lookup follows, which also ends a cycle of them.
const LONGEST_CHAIN: usize = 100;

pub(super) type Outcome<T = TypeId> = Result<T, Failure>;

pub(crate) fn is_builtin(name: &str) -> bool {
    arity(name).is_some()
}

/// The least and the most arguments. A binary operator that is given one uses it twice.
fn arity(name: &str) -> Option<(usize, usize)> {
    match name {
        "keyof" | "rawkeyof" | "getmetatable" | "len" | "unm" => Some((1, 1)),
        "index" | "rawget" | "setmetatable" => Some((2, 2)),
        "add" | "sub" | "mul" | "div" | "idiv" | "pow" | "mod" | "concat" | "lt" | "le" | "eq" => {
            Some((1, 2))
        }
        _ => None,
    }
}

pub(super) fn call(name: &str, args: &[TypeId], types: &mut Types) -> Outcome {
    let (least, most) = arity(name).ok_or(Failure::Stuck)?;
    if !(least..=most).contains(&args.len()) {
        let wanted = if most == 1 {
            "one type"
        } else if least == 2 {
            "two types"
        } else {
            "one or two types"
        };
        return Err(Failure::Error(format!("it takes {wanted}, and was given {}", args.len())));
    }
    let (first, second) = (args[0], args[args.len() - 1]);
    match name {
        "keyof" | "rawkeyof" => keys(types, first, name == "rawkeyof"),
        "index" | "rawget" => distribute(types, first, |types, table| {
            distribute(types, second, |types, key| index(types, table, key, name == "rawget"))
        }),
        "setmetatable" => {
            distribute(types, first, |types, table| set_metatable(types, table, second))
        }
        "getmetatable" => distribute(types, first, get_metatable),
        "len" | "unm" => {
            distribute(types, first, |types, operand| operators::unary(types, name, operand))
        }
        _ => distribute(types, first, |types, left| {
            distribute(types, second, |types, right| operators::binary(types, name, left, right))
        }),
    }
}

/// The union of what `f` gives for each member of a type. `any` gives `any`.
fn distribute(
    types: &mut Types,
    ty: TypeId,
    mut f: impl FnMut(&mut Types, TypeId) -> Outcome,
) -> Outcome {
    if *types.shape(ty) == Shape::Any {
        return Ok(ty);
    }
    let results =
        members(types, ty)?.into_iter().map(|member| f(types, member)).collect::<Outcome<_>>()?;
    Ok(types.try_intern(Shape::Union(results))?)
}

/// The members of a type as a union, if all are known.
fn members(types: &Types, ty: TypeId) -> Outcome<Vec<TypeId>> {
    let members = match types.shape(ty) {
        Shape::Never => Vec::new(),
        Shape::Union(members) => members.clone(),
        _ => vec![ty],
    };
    members.iter().try_for_each(|&member| factors(types, member).map(drop))?;
    Ok(members)
}

/// The members of a type as an intersection, if all are known.
pub(super) fn factors(types: &Types, ty: TypeId) -> Outcome<Vec<TypeId>> {
    let factors = match types.shape(ty) {
        Shape::Intersection(factors) => factors.clone(),
        _ => vec![ty],
    };
    let is_unknown = |&factor: &TypeId| {
        matches!(types.shape(factor), Shape::Opaque { .. } | Shape::Application { .. })
    };
    if factors.iter().any(is_unknown) { Err(Failure::Stuck) } else { Ok(factors) }
}

/// The tables of which a type is the intersection.
fn tables(types: &Types, ty: TypeId) -> Outcome<Vec<&Table<TypeId>>> {
    let table = |factor| match types.shape(factor) {
        Shape::Table(table) => Some(&**table),
        _ => None,
    };
    Ok(factors(types, ty)?.into_iter().filter_map(table).collect())
}

pub(super) fn is_table(types: &Types, ty: TypeId) -> Outcome<bool> {
    Ok(!tables(types, ty)?.is_empty())
}

fn require_table(types: &Types, ty: TypeId) -> Outcome<()> {
    match is_table(types, ty)? {
        true => Ok(()),
        false => Err(Failure::Error(format!("`{}` is not a table", show(types, ty)))),
    }
}

fn metatable_of(types: &Types, ty: TypeId) -> Outcome<Option<TypeId>> {
    Ok(tables(types, ty)?.iter().find_map(|table| table.metatable))
}

/// A field of the metatable of a type.
pub(super) fn metafield(types: &Types, ty: TypeId, name: &str) -> Outcome<Option<TypeId>> {
    let Some(metatable) = metatable_of(types, ty)? else { return Ok(None) };
    Ok(tables(types, metatable)?.iter().find_map(|table| table.property(name)?.access.read))
}

fn keys(types: &mut Types, ty: TypeId, is_raw: bool) -> Outcome {
    if *types.shape(ty) == Shape::Any {
        return Ok(ty);
    }
    // The keys that every member has; `None` stands for every string.
    let mut common: Option<BTreeSet<Name>> = None;
    let members = members(types, ty)?;
    for &member in &members {
        require_table(types, member)?;
        common = match (common, names(types, member, is_raw)?) {
            (Some(a), Some(b)) => Some(a.intersection(&b).cloned().collect()),
            (a, b) => a.or(b),
        };
    }
    let shape = match common {
        Some(names) => {
            let singleton =
                |name: Name| types.intern(Shape::Singleton(Literal::Str(name.as_bytes().into())));
            Shape::Union(names.into_iter().map(singleton).collect())
        }
        None if members.is_empty() => Shape::Never,
        None => Shape::Str,
    };
    Ok(types.try_intern(shape)?)
}

/// The names of a table's properties, and unless `is_raw` those that `__index` adds; `None` for every string.
fn names(types: &Types, mut ty: TypeId, is_raw: bool) -> Outcome<Option<BTreeSet<Name>>> {
    let mut names = BTreeSet::new();
    for _ in 0..LONGEST_CHAIN {
        for table in tables(types, ty)? {
            if table.indexer.is_some_and(|indexer| *types.shape(indexer.key) == Shape::Str) {
                return Ok(None);
            }
            names.extend(table.properties.iter().map(|property| property.name.clone()));
        }
        match if is_raw { None } else { metafield(types, ty, "__index")? } {
            Some(next) => ty = next,
            None => break,
        }
    }
    Ok(Some(names))
}

fn index(types: &mut Types, table: TypeId, key: TypeId, is_raw: bool) -> Outcome {
    require_table(types, table)?;
    let mut holder = table;
    for _ in 0..LONGEST_CHAIN {
        if let Some(found) = own_value(types, holder, key)? {
            return Ok(found);
        }
        if is_raw {
            return Ok(types.nil());
        }
        let Some(next) = metafield(types, holder, "__index")? else { break };
        if !is_table(types, next)? {
            // The VM passes the table and the key, but Luau's own checker passes just the key.
            let as_the_vm_does = operators::apply(types, next, &[holder, key])?;
            match as_the_vm_does.or(operators::apply(types, next, &[key])?) {
                Some(result) => return Ok(result),
                None => break,
            }
        }
        holder = next;
    }
    Err(Failure::Error(format!("`{}` has no key `{}`", show(types, table), show(types, key))))
}

/// What a table itself holds under a key.
fn own_value(types: &Types, ty: TypeId, key: TypeId) -> Outcome<Option<TypeId>> {
    let tables = tables(types, ty)?;
    if let Shape::Singleton(Literal::Str(name)) = types.shape(key)
        && let Ok(name) = str::from_utf8(name)
        && let Some(property) = tables.iter().find_map(|table| table.property(name))
    {
        return Ok(property.access.either());
    }
    for indexer in tables.iter().filter_map(|table| table.indexer) {
        if types.is_subtype(key, indexer.key)? {
            return Ok(indexer.access.either());
        }
    }
    Ok(None)
}

fn set_metatable(types: &mut Types, ty: TypeId, metatable: TypeId) -> Outcome {
    require_table(types, ty)?;
    // A metatable that is not known can still be attached.
    if *types.shape(metatable) != Shape::Any
        && !matches!(is_table(types, metatable), Err(Failure::Stuck))
    {
        require_table(types, metatable)?;
    }
    if let Ok(Some(_)) = metafield(types, ty, "__metatable") {
        return Err(Failure::Error(format!(
            "the metatable of `{}` is locked by `__metatable`",
            show(types, ty)
        )));
    }
    let mut parts = Vec::new();
    for factor in factors(types, ty)? {
        let mut shape = types.shape(factor).clone();
        if let Shape::Table(table) = &mut shape {
            table.metatable = Some(metatable);
        }
        parts.push(types.try_intern(shape)?);
    }
    Ok(types.try_intern(Shape::Intersection(parts))?)
}

fn get_metatable(types: &mut Types, ty: TypeId) -> Outcome {
    match types.shape(ty) {
        // That of strings is the host's.
        Shape::Str | Shape::Singleton(Literal::Str(_)) => Err(Failure::Stuck),
        Shape::Unknown => Ok(ty),
        _ => {
            let shown = metafield(types, ty, "__metatable").unwrap_or(None);
            Ok(shown.or(metatable_of(types, ty)?).unwrap_or(types.nil()))
        }
    }
}
