//! Runs declared type functions in the Luau VM, within limits that count steps and bytes, never time.

use std::cell::RefCell;
use std::rc::Rc;

use coil_source::FileId;
use coil_types::{Literal, Name, Shape, TypeId, Types};
use mlua::{Function, Lua, LuaOptions, MultiValue, StdLib, Table, Value, VmState};
use rustc_hash::FxHashMap;

use super::request::{self, Handle, Reply, Request, Shared};
use super::session::Session;
use super::{Failure, constructors, methods};

/// What one call may hold.
const MEMORY_LIMIT: usize = 128 << 20;
/// Garbage is collected once there is this much, or as much as there is live data.
const GARBAGE_LIMIT: usize = 8 << 20;
/// A collection costs a step for so many bytes of the heap, which bounds the time spent on garbage.
const BYTES_PER_STEP: usize = 1024;

pub(super) struct Vm {
    lua: Lua,
    session: Shared,
    /// What `sandbox.luau` was given.
    host: Table,
    /// Makes the globals of a file from the table of its functions.
    new_scope: Function,
    scopes: FxHashMap<FileId, Scope>,
    /// By unique name; or why one did not compile.
    functions: FxHashMap<Name, mlua::Result<Function>>,
}

/// What came of one call.
pub(super) struct Run {
    pub(super) outcome: Result<TypeId, Failure>,
    pub(super) printed: Vec<String>,
    pub(super) steps: usize,
    pub(super) stuck_on: Option<TypeId>,
}

type Service<'a> = &'a mut dyn FnMut(&mut Request<'_>) -> Reply;

struct Scope {
    functions: Table,
    globals: Table,
}

impl Vm {
    pub(super) fn new() -> mlua::Result<Self> {
        let libraries = StdLib::TABLE
            | StdLib::STRING
            | StdLib::UTF8
            | StdLib::BIT
            | StdLib::MATH
            | StdLib::BUFFER;
        let lua = Lua::new_with(libraries, LuaOptions::new().catch_rust_panics(true))?;
        lua.enable_jit(false);
        let session = Rc::new(RefCell::new(Session::new(Types::new())));

        let methods = request::library(&lua, &session, "type.", methods::ALL)?;
        let host = request::library(&lua, &session, "", HOST)?;
        let draft_names = lua.load(include_str!("draft_names.luau")).set_name(INTERNAL);
        draft_names.call::<()>((&methods, &host))?;
        request::register(&lua, &session, methods)?;
        host.set("types", constructors::library(&lua, &session)?)?;
        host.set("message", lua.create_function(message_of)?)?;
        let new_scope = lua.load(include_str!("sandbox.luau")).set_name(INTERNAL).call(&host)?;

        let meter = session.clone();
        lua.set_interrupt(move |_| match meter.borrow_mut().spend(1) {
            Ok(()) => Ok(VmState::Continue),
            Err(_) => Err(mlua::Error::runtime("stopped")),
        });
        lua.gc_stop();
        let (scopes, functions) = Default::default();
        Ok(Self { lua, session, host, new_scope, scopes, functions })
    }

    pub(super) fn has(&self, function: &Name) -> bool {
        self.functions.contains_key(function)
    }

    /// Compiles a function of a file.
    pub(super) fn declare(&mut self, file: FileId, unique: &Name, name: &str, chunk: String) {
        let function = self.compile(file, unique, name, chunk);
        self.functions.insert(unique.clone(), function);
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

    fn compile(
        &mut self,
        file: FileId,
        unique: &str,
        name: &str,
        chunk: String,
    ) -> mlua::Result<Function> {
        self.session.replace(Session::new(Types::new()));
        if !self.scopes.contains_key(&file) {
            let functions = self.lua.create_table()?;
            let globals = self.new_scope.call(&functions)?;
            self.scopes.insert(file, Scope { functions, globals });
        }
        let scope = &self.scopes[&file];
        let chunk = self.lua.load(chunk).set_name(format!("={unique}"));
        let function: Function = chunk.set_environment(scope.globals.clone()).call(())?;
        scope.functions.set(name, &function)?;
        Ok(function)
    }

    fn invoke(
        &mut self,
        function: &Name,
        args: &[TypeId],
        alias: Service<'_>,
    ) -> mlua::Result<MultiValue> {
        let function = self.functions[function].clone()?;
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

/// The VM paces its own collector by the clock, so that stays off, and calls of the host collect instead.
pub(super) fn collect_if_due(lua: &Lua, session: &mut Session) -> Result<(), Failure> {
    if lua.used_memory() > session.collect_at {
        session.spend(lua.used_memory() / BYTES_PER_STEP)?;
        collect(lua)?;
        session.collect_at = lua.used_memory() + GARBAGE_LIMIT.max(lua.used_memory());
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
const INTERNAL: &str = "=coil";

/// What `sandbox.luau` asks of its host.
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
    ("outOfMemory", |request| Err(request.session.stop(memory_limit()))),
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
    let first: Option<Value> = keys.raw_get(request.session.key(node).index())?;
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
    request.session.spend(rank.len() / 64)?;
    Ok(Value::String(request.lua.create_string(rank)?))
}

fn memory_limit() -> String {
    format!("{} MiB of memory", MEMORY_LIMIT >> 20)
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
        Err(error) => return Err(failure_of(&error)),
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

fn failure_of(error: &mlua::Error) -> Failure {
    let message = match error {
        mlua::Error::CallbackError { cause, .. } => return failure_of(cause),
        mlua::Error::MemoryError(_) => return Failure::Limit(memory_limit()),
        mlua::Error::RuntimeError(message) | mlua::Error::SyntaxError { message, .. } => {
            message.clone()
        }
        other => other.to_string(),
    };
    let message = message.split("\nstack traceback:").next().unwrap_or_default();
    if message.ends_with("stack overflow") {
        return Failure::Limit("nested calls that the VM allows".to_owned());
    }
    let internal = message
        .strip_prefix(&INTERNAL[1..])
        .and_then(|rest| rest.strip_prefix(':')?.split_once(": "));
    // An error value that is no string would be shown by its address.
    let message = internal.map_or(message, |(_, rest)| rest);
    match message.split_once(": 0x") {
        Some((kind @ ("table" | "function" | "buffer"), _)) => {
            Failure::Error(format!("it raised a {kind}"))
        }
        _ => Failure::Error(message.to_owned()),
    }
}

/// An error of the host as the string that `pcall` should give; any other value as it is.
fn message_of(lua: &Lua, value: Value) -> mlua::Result<Value> {
    match &value {
        Value::Error(error) if let Failure::Error(message) = failure_of(error) => lua.pack(message),
        _ => Ok(value),
    }
}
