//! The border between the VM and Rust: types as userdata, and the arguments of one call of the API.

use std::cell::RefCell;
use std::rc::Rc;

use coil_types::{Literal, Name, Pack, Shape, Tail, Variable};
use mlua::{
    AnyUserData, IntoLua, Lua, MetaMethod, MultiValue, Table, UserDataFields, UserDataMethods,
    Value,
};

use super::session::{NodeId, Session, TEXT_PER_STEP};
use super::{Failure, errors, methods};

/// The steps that a call of the API costs, besides those of the nodes that it makes.
const CALL_COST: usize = 4;

pub(super) type Shared = Rc<RefCell<Session>>;
pub(super) type Reply = Result<Value, Failure>;
pub(super) type Functions = &'static [(&'static str, fn(&mut Request<'_>) -> Reply)];

/// A type, as the VM holds it.
#[derive(Clone, Copy)]
pub(super) struct Handle(pub(super) NodeId);

/// One call of a function of the API. It reads tables raw, so no Luau code runs while it lasts.
pub(super) struct Request<'a> {
    pub(super) lua: &'a Lua,
    pub(super) session: &'a mut Session,
    pub(super) args: MultiValue,
}

/// A table of functions. Their errors start with the caller's place, `prefix` and their name.
pub(super) fn library(
    lua: &Lua,
    session: &Shared,
    prefix: &str,
    functions: Functions,
) -> mlua::Result<Table> {
    let library = lua.create_table()?;
    for &(name, function) in functions {
        let (session, title) = (session.clone(), format!("{prefix}{name}"));
        library.set(
            name,
            lua.create_function(move |lua, args| serve(lua, &session, &title, function, args))?,
        )?;
    }
    Ok(library)
}

/// Gives types their methods, their `tag`, `==` and `tostring`.
pub(super) fn register(lua: &Lua, session: &Shared, methods: Table) -> mlua::Result<()> {
    let [for_tag, for_eq, for_text] = [(); 3].map(|()| session.clone());
    lua.register_userdata_type::<Handle>(|registry| {
        registry.add_meta_field(MetaMethod::Type, "type");
        registry.add_meta_function(MetaMethod::Index, move |lua, (this, key): (Value, Value)| {
            match &key {
                Value::String(key) if key == "tag" => {
                    serve(lua, &for_tag, "type.tag", methods::tag, vec![this].into())
                }
                _ => methods.raw_get(key),
            }
        });
        registry.add_meta_function(MetaMethod::Eq, move |lua, args| {
            serve(lua, &for_eq, "==", methods::equals, args)
        });
        registry.add_meta_function(MetaMethod::ToString, move |lua, args| {
            serve(lua, &for_text, "tostring", methods::to_string, args)
        });
    })
}

/// Answers one call from the VM.
pub(super) fn serve(
    lua: &Lua,
    session: &Shared,
    title: &str,
    function: impl FnOnce(&mut Request<'_>) -> Reply,
    args: MultiValue,
) -> mlua::Result<Value> {
    let session = &mut *session.borrow_mut();
    let ready = session.spend(CALL_COST);
    let reply = ready.and_then(|()| function(&mut Request { lua, session, args }));
    reply.map_err(|failure| {
        match failure {
            Failure::Error(message) => {
                return mlua::Error::runtime(format!("{}{title}: {message}", errors::place(lua)));
            }
            Failure::Limit(limit) => _ = session.stop(limit),
            Failure::Stuck => {}
        }
        // The session knows why, whatever the function makes of this.
        mlua::Error::runtime("stopped")
    })
}

impl IntoLua for Handle {
    fn into_lua(self, lua: &Lua) -> mlua::Result<Value> {
        lua.create_any_userdata(self).map(Value::UserData)
    }
}

impl Handle {
    pub(super) fn of(value: &Value) -> Option<Self> {
        value
            .as_userdata()
            .and_then(|data: &AnyUserData| data.borrow::<Self>().ok())
            .map(|handle| *handle)
    }
}

/// The kind of a value, for a message.
pub(super) fn describe(value: &Value) -> String {
    match value {
        Value::Nil => "nil".to_owned(),
        Value::Integer(_) => "a number".to_owned(),
        Value::UserData(_) => "a type".to_owned(),
        other => format!("a {}", other.type_name()),
    }
}

pub(super) fn expected<T>(what: &str, found: &Value) -> Result<T, Failure> {
    Err(Failure::Error(format!("expected {what}, but got {}", describe(found))))
}

impl Request<'_> {
    pub(super) fn arg(&self, index: usize) -> Value {
        self.args.get(index).cloned().unwrap_or(Value::Nil)
    }

    /// An argument that is a type or a generic pack.
    pub(super) fn ty(&self, index: usize) -> Result<NodeId, Failure> {
        let value = self.arg(index);
        Handle::of(&value).map_or_else(|| expected("a type", &value), |handle| Ok(handle.0))
    }

    pub(super) fn text(&mut self, index: usize) -> Result<Vec<u8>, Failure> {
        match self.arg(index) {
            Value::String(text) => {
                self.session.spend(text.as_bytes().len() / TEXT_PER_STEP)?;
                Ok(text.as_bytes().to_vec())
            }
            other => expected("a string", &other),
        }
    }

    /// A value that is to become a part of a type.
    pub(super) fn part(&mut self, value: &Value) -> Result<NodeId, Failure> {
        let Some(Handle(node)) = Handle::of(value) else { return expected("a type", value) };
        match self.session.shape(node)? {
            Shape::Variable(Variable { is_pack: true, .. }) => {
                Err(Failure::Error("a generic pack can only be the tail of a pack".to_owned()))
            }
            _ => Ok(node),
        }
    }

    pub(super) fn optional_part(&mut self, value: &Value) -> Result<Option<NodeId>, Failure> {
        if value.is_nil() { Ok(None) } else { self.part(value).map(Some) }
    }

    /// The name of a property, which is given as a string singleton.
    pub(super) fn key(&mut self, value: &Value) -> Result<Name, Failure> {
        let node = self.part(value)?;
        let Shape::Singleton(Literal::Str(bytes)) = self.session.inspect(node)? else {
            return Err(self.wrong_kind(node, "a string singleton as the key"));
        };
        let Ok(name) = str::from_utf8(bytes).map(Name::from) else {
            return Err(Failure::Error("the name of a property must be UTF-8".to_owned()));
        };
        self.session.spend(name.len() / TEXT_PER_STEP)?;
        Ok(name)
    }

    pub(super) fn metatable(&mut self, value: &Value) -> Result<NodeId, Failure> {
        let node = self.part(value)?;
        match self.session.inspect(node)? {
            Shape::Table(_) => Ok(node),
            _ => Err(self.wrong_kind(node, "a table as the metatable")),
        }
    }

    /// A field of a table that may be left out.
    pub(super) fn field(&self, table: &Value, name: &str) -> Reply {
        match table {
            Value::Nil => Ok(Value::Nil),
            Value::Table(table) => Ok(table.raw_get(name)?),
            other => expected("a table", other),
        }
    }

    /// The items of an array that may be left out.
    pub(super) fn items(&mut self, array: &Value) -> Result<Vec<Value>, Failure> {
        let items: Vec<Value> = match array {
            Value::Nil => Vec::new(),
            Value::Table(table) => {
                self.session.spend(table.raw_len())?;
                table.sequence_values().collect::<mlua::Result<_>>()?
            }
            other => return expected("an array of types", other),
        };
        Ok(items)
    }

    pub(super) fn pack(&mut self, head: &Value, tail: &Value) -> Result<Pack<NodeId>, Failure> {
        let items =
            self.items(head)?.iter().map(|item| self.part(item)).collect::<Result<_, _>>()?;
        let tail = match Handle::of(tail) {
            Some(Handle(node)) => match self.session.shape(node)? {
                Shape::Variable(Variable { is_pack: true, .. }) => Tail::Spread(node),
                _ => Tail::Repeat(node),
            },
            None if tail.is_nil() => Tail::Closed,
            None => return expected("a type as the tail", tail),
        };
        Ok(Pack { items, tail })
    }

    pub(super) fn generics(&mut self, array: &Value) -> Result<Vec<Variable>, Failure> {
        let mut generics: Vec<Variable> = Vec::new();
        for item in self.items(array)? {
            let Some(Handle(node)) = Handle::of(&item) else { return expected("a generic", &item) };
            let Shape::Variable(variable) = *self.session.inspect(node)? else {
                return Err(self.wrong_kind(node, "a generic"));
            };
            self.session.spend(generics.len() / 16)?;
            if generics.contains(&variable) {
                let name = self.session.variable_name(variable);
                return Err(Failure::Error(format!("the generic `{name}` is declared twice")));
            }
            if !variable.is_pack && generics.last().is_some_and(|last| last.is_pack) {
                return Err(Failure::Error(
                    "a generic type cannot follow a generic pack".to_owned(),
                ));
            }
            generics.push(variable);
        }
        Ok(generics)
    }

    pub(super) fn wrong_kind(&mut self, node: NodeId, wanted: &str) -> Failure {
        match self.session.inspect(node) {
            Ok(shape) => {
                Failure::Error(format!("expected {wanted}, but got `{}`", methods::tag_of(shape)))
            }
            Err(failure) => failure,
        }
    }

    /// A new type.
    pub(super) fn make(&mut self, shape: Shape<NodeId>) -> Reply {
        let node = self.session.add(shape)?;
        self.give(node)
    }

    pub(super) fn give(&self, node: NodeId) -> Reply {
        Ok(Handle(node).into_lua(self.lua)?)
    }

    /// A copy of a part of a type, or nil.
    pub(super) fn give_part(&mut self, part: Option<NodeId>) -> Reply {
        let Some(part) = part else { return Ok(Value::Nil) };
        let copy = self.session.shallow_copy(part)?;
        self.give(copy)
    }

    /// An array of copies.
    pub(super) fn give_parts(&mut self, parts: &[NodeId]) -> Reply {
        let values =
            parts.iter().map(|&part| self.give_part(Some(part))).collect::<Result<Vec<_>, _>>()?;
        Ok(Value::Table(self.lua.create_sequence_from(values)?))
    }

    /// A table of copies, without the fields that have none.
    pub(super) fn give_record(
        &mut self,
        fields: &[(&str, Option<NodeId>)],
    ) -> Result<Table, Failure> {
        let record = self.lua.create_table()?;
        for &(name, part) in fields {
            record.raw_set(name, self.give_part(part)?)?;
        }
        Ok(record)
    }
}
