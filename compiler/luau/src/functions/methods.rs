//! The methods of a type, as Luau ships them. `draft_names.luau` adds those of the first proposal.

use coil_types::{Access, Indexer, Literal, Pack, Property, Shape, Signature, Table, Tail};
use mlua::Value;

use super::request::{Functions, Handle, Reply, Request};
use super::session::{NodeId, TEXT_PER_STEP};
use super::show::show;
use super::{Failure, vm};

pub(super) const ALL: Functions = &[
    ("is", is),
    ("issubtypeof", is_subtype),
    ("value", value),
    ("inner", inner),
    ("components", components),
    ("properties", properties),
    ("readproperty", |request| property(request, |access| access.read)),
    ("writeproperty", |request| property(request, |access| access.write)),
    ("setproperty", |request| set_property(request, Modes::Both)),
    ("setreadproperty", |request| set_property(request, Modes::Read)),
    ("setwriteproperty", |request| set_property(request, Modes::Write)),
    ("indexer", indexer),
    ("readindexer", |request| half_indexer(request, |access| access.read)),
    ("writeindexer", |request| half_indexer(request, |access| access.write)),
    ("setindexer", |request| set_indexer(request, Modes::Both)),
    ("setreadindexer", |request| set_indexer(request, Modes::Read)),
    ("setwriteindexer", |request| set_indexer(request, Modes::Write)),
    ("metatable", metatable),
    ("setmetatable", set_metatable),
    ("parameters", |request| pack(request, |signature| &signature.params)),
    ("returns", |request| pack(request, |signature| &signature.results)),
    ("setparameters", |request| set_pack(request, |signature| &mut signature.params)),
    ("setreturns", |request| set_pack(request, |signature| &mut signature.results)),
    ("generics", generics),
    ("setgenerics", set_generics),
    ("readparent", parent),
    ("writeparent", parent),
    ("name", name),
    ("ispack", is_pack),
];

pub(super) fn tag_of(shape: &Shape<NodeId>) -> &str {
    match shape {
        Shape::Singleton(Literal::Nil) => "nil",
        Shape::Singleton(_) => "singleton",
        Shape::Unknown => "unknown",
        Shape::Never => "never",
        Shape::Any => "any",
        Shape::Bool => "boolean",
        Shape::F64 => "number",
        Shape::Str => "string",
        Shape::Primitive(name) if &**name != "vector" => name,
        Shape::Negation(_) => "negation",
        Shape::Union(_) => "union",
        Shape::Intersection(_) => "intersection",
        Shape::Table(_) => "table",
        Shape::Signature(_) => "function",
        Shape::Variable(_) => "generic",
        _ => "extern",
    }
}

pub(super) fn tag(request: &mut Request<'_>) -> Reply {
    let lua = request.lua;
    Ok(lua.pack(tag_of(this(request)?))?)
}

pub(super) fn equals(request: &mut Request<'_>) -> Reply {
    let Some(Handle(other)) = Handle::of(&request.arg(1)) else { return Ok(Value::Boolean(false)) };
    let this = request.session.canonical(request.ty(0)?)?;
    Ok(Value::Boolean(this == request.session.canonical(other)?))
}

pub(super) fn to_string(request: &mut Request<'_>) -> Reply {
    if let Shape::Variable(_) = request.session.shape(request.ty(0)?)? {
        return name(request);
    }
    let ty = request.session.canonical(request.ty(0)?)?;
    let text = show(&request.session.types, ty);
    request.session.spend(text.len())?;
    Ok(request.lua.pack(text)?)
}

/// The sides of a place that a setter changes.
#[derive(Clone, Copy, PartialEq)]
enum Modes {
    Read,
    Write,
    Both,
}

impl Modes {
    /// What is left of a place after setting these sides, if anything.
    fn set(self, old: Option<Access<NodeId>>, value: Option<NodeId>) -> Option<Access<NodeId>> {
        let read = if self == Self::Write { old.and_then(|old| old.read) } else { value };
        let write = if self == Self::Read { old.and_then(|old| old.write) } else { value };
        read.or(write).map(|_| Access { read, write })
    }
}

/// The constructor of the type on which a method was called.
fn this<'r>(request: &'r mut Request<'_>) -> Result<&'r Shape<NodeId>, Failure> {
    request.session.inspect(request.ty(0)?)
}

fn wrong_self<T>(request: &mut Request<'_>, wanted: &str) -> Result<T, Failure> {
    Err(request.wrong_kind(request.ty(0)?, wanted))
}

fn read_table<T>(
    request: &mut Request<'_>,
    read: impl FnOnce(&Table<NodeId>) -> T,
) -> Result<T, Failure> {
    match this(request)? {
        Shape::Table(table) => Ok(read(table)),
        _ => wrong_self(request, "a table"),
    }
}

fn read_signature<T>(
    request: &mut Request<'_>,
    read: impl FnOnce(&Signature<NodeId>) -> T,
) -> Result<T, Failure> {
    match this(request)? {
        Shape::Signature(signature) => Ok(read(signature)),
        _ => wrong_self(request, "a function"),
    }
}

fn change_table(request: &mut Request<'_>, change: impl FnOnce(&mut Table<NodeId>)) -> Reply {
    let width = read_table(request, |table| table.properties.len())?;
    request.session.spend(width / 256)?;
    if let Shape::Table(table) = request.session.shape_mut(request.ty(0)?)? {
        change(table);
    }
    Ok(Value::Nil)
}

fn change_signature(
    request: &mut Request<'_>,
    change: impl FnOnce(&mut Signature<NodeId>),
) -> Reply {
    read_signature(request, |_| ())?;
    if let Shape::Signature(signature) = request.session.shape_mut(request.ty(0)?)? {
        change(signature);
    }
    Ok(Value::Nil)
}

fn is(request: &mut Request<'_>) -> Reply {
    let wanted = request.text(1)?;
    let tag = tag_of(this(request)?);
    // `class` is what Luau used to call an `extern` type.
    Ok(Value::Boolean(wanted == tag.as_bytes() || (tag, &wanted[..]) == ("extern", b"class")))
}

fn is_subtype(request: &mut Request<'_>) -> Reply {
    let sub = request.session.canonical(request.ty(0)?)?;
    let sup = request.session.canonical(request.ty(1)?)?;
    let width = |ty| request.session.types.shape(ty).children().len();
    request.session.spend(32 + (width(sub) + width(sup)) / 16)?;
    match request.session.types.is_subtype(sub, sup) {
        Ok(holds) => Ok(Value::Boolean(holds)),
        Err(error) => Err(request.session.refuse(error)),
    }
}

fn value(request: &mut Request<'_>) -> Reply {
    match this(request)?.clone() {
        Shape::Singleton(Literal::Nil) => Ok(Value::Nil),
        Shape::Singleton(Literal::Bool(value)) => Ok(Value::Boolean(value)),
        Shape::Singleton(Literal::Str(bytes)) => {
            request.session.spend(bytes.len() / TEXT_PER_STEP)?;
            Ok(Value::String(request.lua.create_string(bytes)?))
        }
        _ => wrong_self(request, "a singleton"),
    }
}

fn inner(request: &mut Request<'_>) -> Reply {
    match *this(request)? {
        Shape::Negation(inner) => request.give_part(Some(inner)),
        _ => wrong_self(request, "a negation"),
    }
}

fn components(request: &mut Request<'_>) -> Reply {
    let (Shape::Union(members) | Shape::Intersection(members)) = this(request)? else {
        return wrong_self(request, "a union or an intersection");
    };
    let members = members.clone();
    let members = request.session.in_readable_order(request.ty(0)?, members)?;
    request.give_parts(&members)
}

fn properties(request: &mut Request<'_>) -> Reply {
    let all = request.lua.create_table()?;
    for Property { name, access } in read_table(request, |table| table.properties.clone())? {
        request.session.spend(name.len() / TEXT_PER_STEP)?;
        let key = request.make(Shape::Singleton(Literal::Str(name.as_bytes().into())))?;
        let key = vm::key(request, key)?;
        all.raw_set(key, request.give_record(&[("read", access.read), ("write", access.write)])?)?;
    }
    Ok(Value::Table(all))
}

fn property(request: &mut Request<'_>, side: fn(Access<NodeId>) -> Option<NodeId>) -> Reply {
    let name = request.key(&request.arg(1))?;
    let part = read_table(request, |table| side(table.property(&name)?.access))?;
    request.give_part(part)
}

fn set_property(request: &mut Request<'_>, modes: Modes) -> Reply {
    let name = request.key(&request.arg(1))?;
    let value = request.optional_part(&request.arg(2))?;
    change_table(request, |table| {
        let place = table.properties.partition_point(|property| property.name < name);
        let old = table.property(&name).map(|property| property.access);
        let new = modes.set(old, value).map(|access| Property { name, access });
        table.properties.splice(place..place + usize::from(old.is_some()), new);
    })
}

fn indexer(request: &mut Request<'_>) -> Reply {
    let Some(Indexer { key, access }) = read_table(request, |table| table.indexer)? else {
        return Ok(Value::Nil);
    };
    let fields = [("index", Some(key)), ("readresult", access.read), ("writeresult", access.write)];
    request.give_record(&fields).map(Value::Table)
}

fn half_indexer(request: &mut Request<'_>, side: fn(Access<NodeId>) -> Option<NodeId>) -> Reply {
    match read_table(request, |table| table.indexer)?
        .filter(|indexer| side(indexer.access).is_some())
    {
        Some(Indexer { key, access }) => {
            request.give_record(&[("index", Some(key)), ("result", side(access))]).map(Value::Table)
        }
        None => Ok(Value::Nil),
    }
}

fn set_indexer(request: &mut Request<'_>, modes: Modes) -> Reply {
    let key = request.part(&request.arg(1))?;
    let value = request.part(&request.arg(2))?;
    let has_keys = *request.session.shape(key)? != Shape::Never;
    change_table(request, |table| {
        let access = modes.set(table.indexer.map(|indexer| indexer.access), Some(value));
        table.indexer = access.filter(|_| has_keys).map(|access| Indexer { key, access });
    })
}

fn metatable(request: &mut Request<'_>) -> Reply {
    let metatable = read_table(request, |table| table.metatable)?;
    request.give_part(metatable)
}

fn set_metatable(request: &mut Request<'_>) -> Reply {
    let metatable = request.metatable(&request.arg(1))?;
    change_table(request, |table| table.metatable = Some(metatable))
}

fn pack(request: &mut Request<'_>, which: fn(&Signature<NodeId>) -> &Pack<NodeId>) -> Reply {
    let Pack { items, tail } = read_signature(request, |signature| which(signature).clone())?;
    let tail = match tail {
        Tail::Closed => None,
        Tail::Repeat(tail) | Tail::Spread(tail) => Some(tail),
    };
    let pack = request.give_record(&[("tail", tail)])?;
    if !items.is_empty() {
        pack.raw_set("head", request.give_parts(&items)?)?;
    }
    Ok(Value::Table(pack))
}

fn set_pack(
    request: &mut Request<'_>,
    which: fn(&mut Signature<NodeId>) -> &mut Pack<NodeId>,
) -> Reply {
    let pack = request.pack(&request.arg(1), &request.arg(2))?;
    change_signature(request, |signature| *which(signature) = pack)
}

fn generics(request: &mut Request<'_>) -> Reply {
    let generics = read_signature(request, |signature| signature.generics.clone())?;
    let nodes = generics.into_iter().map(|variable| request.session.add(Shape::Variable(variable)));
    let nodes = nodes.collect::<Result<Vec<_>, _>>()?;
    request.give_parts(&nodes)
}

fn set_generics(request: &mut Request<'_>) -> Reply {
    let generics = request.generics(&request.arg(1))?;
    change_signature(request, |signature| signature.generics = generics)
}

/// Nothing is known of a host class but its name, so the call cannot be answered.
fn parent(request: &mut Request<'_>) -> Reply {
    if let Shape::Opaque { .. } = this(request)? {
        return Err(request.session.stick(request.ty(0)?));
    }
    wrong_self(request, "an extern type")
}

fn name(request: &mut Request<'_>) -> Reply {
    let name = match this(request)? {
        &Shape::Variable(variable) => request.session.variable_name(variable),
        Shape::Opaque { name, .. } => name.to_string(),
        _ => return wrong_self(request, "a generic or an extern type"),
    };
    request.session.spend(name.len() / TEXT_PER_STEP)?;
    Ok(request.lua.pack(name)?)
}

fn is_pack(request: &mut Request<'_>) -> Reply {
    match this(request)? {
        Shape::Variable(variable) => Ok(Value::Boolean(variable.is_pack)),
        _ => wrong_self(request, "a generic"),
    }
}
