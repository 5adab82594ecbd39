//! The `types` library, with which a type function makes types.

use std::collections::BTreeMap;

use coil_types::{Access, Indexer, Literal, Property, Shape, Signature, Table};
use mlua::{Lua, Value};

use super::Failure;
use super::request::{self, Functions, Handle, Reply, Request, Shared, expected};
use super::session::{CONSTANTS, NodeId};

pub(super) fn library(lua: &Lua, session: &Shared) -> mlua::Result<mlua::Table> {
    let library = request::library(lua, session, "types.", ALL)?;
    for (index, name) in CONSTANTS.into_iter().enumerate() {
        library.set(name, Handle(NodeId::constant(index)))?;
    }
    Ok(library)
}

const ALL: Functions = &[
    ("singleton", singleton),
    ("generic", generic),
    ("negationof", negation),
    ("optional", optional),
    ("unionof", |request| set(request, Shape::Union, Shape::Never)),
    ("intersectionof", |request| set(request, Shape::Intersection, Shape::Unknown)),
    ("newtable", table),
    ("newfunction", function),
    ("copy", copy),
];

fn singleton(request: &mut Request<'_>) -> Reply {
    let literal = match request.arg(0) {
        Value::Nil => Literal::Nil,
        Value::Boolean(value) => Literal::Bool(value),
        Value::String(_) => Literal::Str(request.text(0)?.into()),
        other => return expected("a string, a boolean or nil", &other),
    };
    request.make(Shape::Singleton(literal))
}

fn generic(request: &mut Request<'_>) -> Reply {
    let name = request.text(0)?;
    if name.is_empty() {
        return Err(Failure::Error("the name of a generic cannot be empty".to_owned()));
    }
    let is_pack = request.arg(1) == Value::Boolean(true);
    let variable = request.session.variable(&String::from_utf8_lossy(&name), is_pack);
    request.make(Shape::Variable(variable))
}

fn negation(request: &mut Request<'_>) -> Reply {
    let inner = request.part(&request.arg(0))?;
    if let Shape::Table(_) | Shape::Signature(_) = request.session.inspect(inner)? {
        return Err(request.wrong_kind(inner, "a type that is no table or function"));
    }
    request.make(Shape::Negation(inner))
}

fn optional(request: &mut Request<'_>) -> Reply {
    let value = request.part(&request.arg(0))?;
    let mut members = match request.session.shape(value)? {
        Shape::Union(members) => members.clone(),
        _ => vec![value],
    };
    members.push(request.session.add(Shape::Singleton(Literal::Nil))?);
    request.make(Shape::Union(members))
}

/// A union or an intersection of all the arguments. Like Luau, it flattens and drops `neutral`, and
/// leaves the other laws until the type is compared or returned.
fn set(
    request: &mut Request<'_>,
    make: fn(Vec<NodeId>) -> Shape<NodeId>,
    neutral: Shape<NodeId>,
) -> Reply {
    let kind = std::mem::discriminant(&make(Vec::new()));
    let mut members = Vec::new();
    for index in 0..request.args.len() {
        let member = request.part(&request.arg(index))?;
        let before = members.len();
        match request.session.shape(member)? {
            shape if std::mem::discriminant(shape) == kind => members.extend(shape.children()),
            shape if *shape == neutral => {}
            _ => members.push(member),
        }
        request.session.spend(members.len() - before)?;
    }
    match members[..] {
        [] => request.make(neutral),
        [only] => request.give(only),
        _ => request.make(make(members)),
    }
}

fn table(request: &mut Request<'_>) -> Reply {
    let properties = properties(request)?;
    let written = request.arg(1);
    let mut indexer = None;
    if !written.is_nil() {
        let key = request.part(&request.field(&written, "index")?)?;
        let read = request.part(&request.field(&written, "readresult")?)?;
        let write = request.optional_part(&request.field(&written, "writeresult")?)?;
        indexer =
            Some(Indexer { key, access: Access { read: Some(read), write: write.or(Some(read)) } });
    }
    let metatable = Some(request.arg(2)).filter(|value| !value.is_nil());
    let metatable = metatable.map(|value| request.metatable(&value)).transpose()?;
    request.make(Shape::Table(Box::new(Table { properties, indexer, metatable })))
}

fn properties(request: &mut Request<'_>) -> Result<Vec<Property<NodeId>>, Failure> {
    let mut entries: Vec<(Value, Value)> = match request.arg(0) {
        Value::Nil => Vec::new(),
        Value::Table(table) => table.pairs().collect::<mlua::Result<_>>()?,
        other => return expected("a table of properties", &other),
    };
    request.session.spend(entries.len())?;
    if entries.iter().any(|(key, _)| Handle::of(key).is_none()) {
        return Err(Failure::Error(
            "the keys of the properties must be singleton types".to_owned(),
        ));
    }
    // The VM gave them in the order of their addresses.
    entries.sort_by_key(|(key, _)| Handle::of(key).map(|handle| handle.0));

    let mut properties = BTreeMap::new();
    for (key, value) in entries {
        let access = match value {
            Value::Table(_) => Access {
                read: request.optional_part(&request.field(&value, "read")?)?,
                write: request.optional_part(&request.field(&value, "write")?)?,
            },
            _ => Access::both(request.part(&value)?),
        };
        properties.insert(request.key(&key)?, access);
    }
    properties.retain(|_, access| access.either().is_some());
    Ok(properties.into_iter().map(|(name, access)| Property { name, access }).collect())
}

fn function(request: &mut Request<'_>) -> Reply {
    let mut pack = |index| {
        let written = request.arg(index);
        request.pack(&request.field(&written, "head")?, &request.field(&written, "tail")?)
    };
    let (params, results) = (pack(0)?, pack(1)?);
    let generics = request.generics(&request.arg(2))?;
    request.make(Shape::Signature(Box::new(Signature { generics, params, results })))
}

fn copy(request: &mut Request<'_>) -> Reply {
    let copy = request.session.deep_copy(request.ty(0)?)?;
    request.give(copy)
}
