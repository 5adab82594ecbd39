//! Runs declared type functions in the Luau VM, within limits that count steps and bytes, never time.
//!
//! This relies on the following, which must be checked again when mlua or Luau is upgraded. The cases
//! `sandbox` and `limits` under `tests/programs/luau/type_functions` try most of it.
//!
//! | Assumption | Its source |
//! |---|---|
//! | Every call, return, turn of a loop and step of backtracking raises an interrupt, in which the stack may move. | `VM_INTERRUPT`; `match` in `lstrlib.cpp` |
//! | Only a *safe* environment lets the VM call a builtin without looking it up, so `Lua::sandbox` must stay off. | `safeenv` in `lvmexecute.cpp` |
//! | Interpolation calls `string.format`; it and `tostring` are the only ways to print an address. | `luaL_tolstring` |
//! | Only `next`, `pairs`, `table.foreach` and `for` show the order of hashes. Strings are hashed without a seed. | `ltable.cpp` |
//! | The libraries have no other function that `meter.luau` or `sandbox.luau` should wrap. | `l*lib.cpp` |
//! | Past the memory limit the error is `not enough memory`, and nothing is collected first. | mlua's `memory.rs` |
//! | Too many references are a `StackError`, and a panic that `pcall` caught resumes when Rust sees it. | mlua's `state/extra.rs`, `state/raw.rs` |
//! | A type's metatable is hidden, and `pairs` and `sequence_values` run no metamethod. | mlua's `userdata`, `table.rs` |

use std::cell::RefCell;
use std::rc::Rc;

use coil_types::{Literal, Name, Shape, TypeId, Types};
use mlua::{Function, Lua, LuaOptions, MultiValue, StdLib, Table, Value, VmState};
use rustc_hash::FxHashMap;

use super::request::{self, Handle, Reply, Request, Shared};
use super::session::{Session, TEXT_PER_STEP};
use super::{Failure, constructors, errors, methods};

/// What one call may hold.
pub(super) const MEMORY_LIMIT: usize = 128 << 20;
/// Garbage is collected once there is this much, or half as much as there is live data.
const GARBAGE_LIMIT: usize = 8 << 20;
/// A collection costs a step for so many bytes of the heap, which bounds the time spent on garbage.
const BYTES_PER_STEP: usize = 1024;

pub(super) struct Vm {
    lua: Lua,
    session: Shared,
    /// What `sandbox.luau` was given.
    host: Table,
    /// Makes the globals of a function.
    new_globals: Function,
    /// By unique name; or why one did not compile.
    functions: FxHashMap<Name, mlua::Result<Compiled>>,
}

/// What came of one call.
pub(super) struct Run {
    pub(super) outcome: Result<TypeId, Failure>,
    pub(super) printed: Vec<String>,
    pub(super) steps: usize,
    pub(super) stuck_on: Option<TypeId>,
}

type Service<'a> = &'a mut dyn FnMut(&mut Request<'_>) -> Reply;

#[derive(Clone)]
struct Compiled {
    function: Function,
    /// The functions that it may call, by the names that they were declared with.
    callees: Table,
}

impl Vm {
    pub(super) fn new() -> mlua::Result<Self> {
        let libraries = StdLib::TABLE
            | StdLib::STRING
            | StdLib::UTF8
            | StdLib::BIT
            | StdLib::MATH
            | StdLib::BUFFER;
        let lua = Lua::new_with(libraries, LuaOptions::new())?;
        lua.enable_jit(false);
        let session = Rc::new(RefCell::new(Session::new(Types::new())));

        let methods = request::library(&lua, &session, "type.", methods::ALL)?;
        let host = request::library(&lua, &session, "", HOST)?;
        let draft_names = lua.load(include_str!("draft_names.luau")).set_name(INTERNAL);
        draft_names.call::<()>((&methods, &host))?;
        request::register(&lua, &session, methods)?;
        host.set("types", constructors::library(&lua, &session)?)?;
        host.set("message", lua.create_function(errors::message_of)?)?;
        let meter = lua.load(include_str!("meter.luau")).set_name(INTERNAL);
        meter.call::<()>(host.get::<Function>("spend")?)?;
        let new_globals = lua.load(include_str!("sandbox.luau")).set_name(INTERNAL).call(&host)?;

        let payer = session.clone();
        lua.set_interrupt(move |lua| match step(lua, &mut payer.borrow_mut()) {
            Ok(()) => Ok(VmState::Continue),
            Err(_) => Err(mlua::Error::runtime("stopped")),
        });
        lua.gc_stop();
        Ok(Self { lua, session, host, new_globals, functions: FxHashMap::default() })
    }

    pub(super) fn has(&self, function: &Name) -> bool {
        self.functions.contains_key(function)
    }

    /// Compiles a function.
    pub(super) fn declare(&mut self, unique: &Name, chunk: String) {
        let compiled = self.compile(unique, chunk);
        self.functions.insert(unique.clone(), compiled);
    }

    /// Lets one declared function call another by this name.
    pub(super) fn link(&self, caller: &Name, name: &str, callee: &Name) -> mlua::Result<()> {
        match (&self.functions[caller], &self.functions[callee]) {
            (Ok(caller), Ok(callee)) => caller.callees.set(name, &callee.function),
            _ => Ok(()),
        }
    }

    /// Runs a declared function. `alias` serves its uses of aliases.
    pub(super) fn call(
        &mut self,
        function: &Name,
        args: &[TypeId],
        types: &mut Types,
        alias: Service<'_>,
    ) -> Run {
        // The callbacks of the VM outlive this call, so the table moves into their session for its length.
        self.session.replace(Session::new(std::mem::take(types)));
        let returned = self.invoke(function, args, alias);
        let mut session = self.session.replace(Session::new(Types::new()));
        let steps = session.steps_taken();
        let outcome = conclude(&mut session, returned);
        *types = session.types;
        Run { outcome, printed: session.printed, steps, stuck_on: session.stuck_on }
    }

    fn compile(&mut self, unique: &str, chunk: String) -> mlua::Result<Compiled> {
        self.session.replace(Session::new(Types::new()));
        let callees = self.lua.create_table()?;
        let globals = self.new_globals.call((unique, &callees))?;
        let chunk = self.lua.load(chunk).set_name(format!("={unique}"));
        Ok(Compiled { function: chunk.set_environment(globals).call(())?, callees })
    }

    fn invoke(
        &mut self,
        function: &Name,
        args: &[TypeId],
        alias: Service<'_>,
    ) -> mlua::Result<MultiValue> {
        let function = self.functions[function].clone()?.function;
        let args: Vec<Handle> =
            args.iter().map(|&arg| Handle(self.session.borrow_mut().argument(arg))).collect();
        self.lua.set_named_registry_value(KEYS, self.lua.create_table()?)?;
        self.session.borrow_mut().collect_at = self.lua.used_memory() + GARBAGE_LIMIT;
        self.lua.set_memory_limit(self.lua.used_memory() + MEMORY_LIMIT)?;
        let returned = self.lua.scope(|scope| {
            let serve =
                |lua: &Lua, args| request::serve(lua, &self.session, "alias", &mut *alias, args);
            self.host.set("alias", scope.create_function_mut(serve)?)?;
            function.call(mlua::Variadic::from(args))
        });
        self.lua.set_memory_limit(0)?;
        self.lua.unset_named_registry_value(KEYS)?;
        if self.lua.used_memory() > GARBAGE_LIMIT / 2 {
            collect(&self.lua)?;
        }
        returned
    }
}

/// Pays for one step. The VM paces its own collector by the clock, so that stays off, and steps collect instead.
fn step(lua: &Lua, session: &mut Session) -> Result<(), Failure> {
    session.spend(1)?;
    if lua.used_memory() > session.collect_at {
        session.spend(lua.used_memory() / BYTES_PER_STEP)?;
        collect(lua)?;
        session.collect_at = lua.used_memory() + GARBAGE_LIMIT.max(lua.used_memory() / 2);
    }
    Ok(())
}

fn collect(lua: &Lua) -> mlua::Result<()> {
    lua.gc_collect()?;
    // A full collection turns the collector on again.
    lua.gc_stop();
    Ok(())
}

/// The name of the chunks that are not the user's.
pub(super) const INTERNAL: &str = "=coil";

/// What the chunks ask of their host.
const HOST: request::Functions = &[
    ("spend", |request| {
        let steps =
            request.arg(0).as_f64().or(request.arg(0).as_integer().map(|steps| steps as f64));
        request.session.spend(steps.unwrap_or(0.0) as usize).map(|()| Value::Nil)
    }),
    ("print", |request| {
        let text = request.text(0)?;
        request.session.print(&text);
        Ok(Value::Nil)
    }),
    ("outOfMemory", |_| Err(errors::memory_limit())),
    ("rank", rank),
    ("key", |request| key(request, request.arg(0))),
];

/// The registry's table from each node that has been used as a key to the value that stands for it.
const KEYS: &str = "keys";

/// The value that stands for a type, and for all that equal it, as the key of a table.
pub(super) fn key(request: &mut Request<'_>, value: Value) -> Reply {
    let Some(Handle(node)) = Handle::of(&value) else { return Ok(value) };
    let keys: Table = request.lua.named_registry_value(KEYS)?;
    if let Some(known) = keys.raw_get(node.index())? {
        return Ok(known);
    }
    let first: Option<Value> = keys.raw_get(request.session.key(node)?.index())?;
    let key = first.unwrap_or(value);
    keys.raw_set(node.index(), &key)?;
    Ok(key)
}

/// Text that orders strings by name, and before them other types by their making.
fn rank(request: &mut Request<'_>) -> Reply {
    let node = request.ty(0)?;
    let rank = match request.session.shape(node)? {
        Shape::Singleton(Literal::Str(name)) => [b"1", &name[..]].concat(),
        _ => format!("0{:020}", node.index()).into_bytes(),
    };
    request.session.spend(rank.len() / TEXT_PER_STEP)?;
    Ok(Value::String(request.lua.create_string(rank)?))
}

fn conclude(session: &mut Session, returned: mlua::Result<MultiValue>) -> Result<TypeId, Failure> {
    if let Some(limit) = session.passed_limit.take() {
        return Err(Failure::Limit(limit));
    }
    let values = match returned {
        _ if session.stuck_on.is_some() => return Err(Failure::Stuck),
        Ok(values) => values,
        // It may well have failed only because it could not see what the type really is.
        Err(_) if session.saw_opaque => return Err(Failure::Stuck),
        Err(error) => return Err(error.into()),
    };
    let mut values = values.into_iter();
    let problem = match (values.next(), values.next()) {
        (None, _) => "it returned no value".to_owned(),
        (Some(_), Some(_)) => "it returned more than one value".to_owned(),
        (Some(value), None) => match Handle::of(&value) {
            Some(Handle(node)) => return session.result(node),
            None => format!("it returned {}, which is not a type", request::describe(&value)),
        },
    };
    Err(if session.saw_opaque { Failure::Stuck } else { Failure::Error(problem) })
}
