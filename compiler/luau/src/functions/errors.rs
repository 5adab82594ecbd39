//! What the errors of the VM mean. The VM starts a message with `chunk:line:`, where each function is a chunk.

use mlua::{Lua, Value};

use super::Failure;
use super::vm::{INTERNAL, MEMORY_LIMIT};

impl From<mlua::Error> for Failure {
    fn from(error: mlua::Error) -> Self {
        match error {
            mlua::Error::CallbackError { cause, .. } => (*cause).clone().into(),
            mlua::Error::MemoryError(_) => memory_limit(),
            mlua::Error::StackError => Self::Limit("values in one list that the VM allows".into()),
            mlua::Error::RuntimeError(text) | mlua::Error::SyntaxError { message: text, .. } => {
                failure_of(&text)
            }
            other => Self::Error(other.to_string()),
        }
    }
}

pub(super) fn memory_limit() -> Failure {
    Failure::Limit(format!("{} MiB of memory", MEMORY_LIMIT >> 20))
}

/// An error as `pcall` should give it: one of the host is a string, and none has a place in coil's own chunks.
pub(super) fn message_of(lua: &Lua, value: Value) -> mlua::Result<Value> {
    match &value {
        Value::Error(error) if let Failure::Error(text) = (**error).clone().into() => {
            lua.pack(text)
        }
        Value::String(text)
            if let Some(rest) = text.to_str().ok().as_deref().and_then(internal) =>
        {
            lua.pack(rest)
        }
        _ => Ok(value),
    }
}

/// The nearest line of the user's code on the stack, as the VM would write it before a message.
pub(super) fn place(lua: &Lua) -> String {
    let at_level = |level| {
        lua.inspect_stack(level, |frame| {
            let chunk = frame.source().short_src.filter(|chunk| *chunk != INTERNAL[1..])?;
            Some(format!("{chunk}:{}: ", frame.current_line()?))
        })
    };
    (1..5).find_map(|level| at_level(level).flatten()).unwrap_or_default()
}

fn failure_of(text: &str) -> Failure {
    let (message, traceback) = text.split_once("\nstack traceback:").unwrap_or((text, ""));
    if message.ends_with("stack overflow") {
        return Failure::Limit("nested calls that the VM allows".to_owned());
    }
    // An error value that is no string would be shown by its address.
    if let Some((kind @ ("table" | "function" | "buffer"), _)) = message.split_once(": 0x") {
        return Failure::Error(format!("it raised a {kind}"));
    }
    // The error of a wrapped library function belongs to the line that called it.
    let caller = traceback.lines().map(str::trim).find_map(|frame| {
        let (chunk, line) = frame.split_once(": in ")?.0.split_once(':')?;
        (*chunk != INTERNAL[1..]).then(|| format!("{chunk}:{line}: "))
    });
    let moved = internal(message).map(|rest| caller.unwrap_or_default() + rest);
    Failure::Error(moved.unwrap_or_else(|| message.to_owned()))
}

/// A message without its place, if that is in one of coil's own chunks.
fn internal(message: &str) -> Option<&str> {
    Some(message.strip_prefix(&INTERNAL[1..])?.strip_prefix(':')?.split_once(": ")?.1)
}
