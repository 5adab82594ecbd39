//! The standard library: Luau source that is compiled along with each program.
//!
//! A library file only declares things: functions, and constants such as `math.pi`. Its code differs
//! from a user's in four ways.
//! - It may call the intrinsics, `raw.name(...)`, which `walk/intrinsics.rs` describes.
//! - It sees the internal namespaces, such as `hash` and `operator`.
//! - A function is expanded at each call, so that constants reach it and its tables belong to that
//!   call, unless it is marked `@noinline`. `@cold` keeps the optimizer from inlining it as well.
//! - A parameter of type `Literal` gets a specialization for each constant string.
//!
//! It is not type-checked. In its annotations `Table` is any table, and `Values` is a list of values
//! from `raw.listed`.

use coil_ir::Context;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Ast, ExprId, ExprKind, ModuleId, StatKind};
use crate::syntax::parse_module;

macro_rules! files {
    ($($name:literal),*) => {
        [$((concat!("<", $name, ">"), include_str!(concat!("library/", $name, ".luau")))),*]
    };
}

const FILES: [(&str, &str); 13] = files!(
    "base", "bit32", "buffer", "errors", "format", "math", "operator", "pattern", "sort",
    "storage", "string", "table", "utf8"
);

const PUBLIC_NAMESPACES: [&str; 7] = ["bit32", "buffer", "math", "os", "string", "table", "utf8"];

/// The parts of Luau's library that coil does not have, and what to write instead.
const REFUSED: [(&[&str], &str); 9] = [
    (&["coroutine"], "keep the state in a table or a closure, and call a function for each step"),
    (&["loadstring"], "put the code in a file, and `require` it"),
    (
        &["getfenv", "setfenv", "_G"],
        "share values through a module's table, or pass them as arguments",
    ),
    (&["debug"], "pass what you need to know as an argument"),
    (&["newproxy"], "use a table with a metatable"),
    (
        &["gcinfo", "collectgarbage"],
        "remove the call: memory is freed at once, and `--heap-stats` measures it",
    ),
    (&["vector", "integer"], "use numbers, or a table of numbers"),
    (&["string.pack", "string.unpack", "string.packsize"], "use the `buffer` library"),
    (&["math.noise", "os.date", "require"], "write the function in Luau"),
];

pub(super) struct Library {
    pub modules: Vec<ModuleId>,
    /// By names such as `print` and `math.floor`.
    definitions: FxHashMap<String, ExprId>,
    namespaces: FxHashSet<String>,
}

impl Library {
    pub(super) fn load(ast: &mut Ast, context: &mut Context<'_>) -> Option<Self> {
        let mut library = Self {
            modules: vec![],
            definitions: FxHashMap::default(),
            namespaces: FxHashSet::default(),
        };
        for (name, text) in FILES {
            let file = context.sources.add(name, text);
            let parsed =
                parse_module(ast, file, text).map_err(|errors| context.diagnostics.extend(errors));
            let module = parsed.ok()?.module;
            library.modules.push(module);
            for &stat in &ast[ast[module].main].body {
                if let StatKind::Assign { targets, values } = &ast[stat].kind {
                    library.define(ast, targets[0], values[0]);
                }
            }
        }
        Some(library)
    }

    /// What `print` or `math.floor` stands for.
    pub(super) fn definition(&self, name: &str) -> Option<ExprId> {
        self.definitions.get(name).copied()
    }

    pub(super) fn is_namespace(&self, name: &str, seen_from_library: bool) -> bool {
        if seen_from_library {
            self.namespaces.contains(name)
        } else {
            PUBLIC_NAMESPACES.contains(&name)
        }
    }

    /// What to write instead of a part of Luau's library, if it is one that coil lacks.
    pub(super) fn refusal(name: &str) -> Option<&'static str> {
        REFUSED.iter().find(|(names, _)| names.contains(&name)).map(|&(_, instead)| instead)
    }

    fn define(&mut self, ast: &Ast, target: ExprId, value: ExprId) {
        let name = match &ast[target].kind {
            ExprKind::Global(name) => name.to_string(),
            ExprKind::Field { object, name }
                if let ExprKind::Global(namespace) = &ast[*object].kind =>
            {
                self.namespaces.insert(namespace.to_string());
                format!("{namespace}.{}", name.name)
            }
            _ => unreachable!("the library only defines globals and their fields"),
        };
        self.definitions.insert(name, value);
    }
}
