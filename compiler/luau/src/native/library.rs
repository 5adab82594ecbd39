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
//! A call of a public function must have a value, if only `nil`, for each parameter up to the first
//! optional one. Otherwise the library is not type-checked. In its annotations `Table` is any table, and `Values` is a list of values
//! from `raw.listed`.

use coil_ir::Context;
use coil_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Ast, ExprId, ExprKind, FunctionId, LocalId, ModuleId, StatKind, TypeKind};
use crate::syntax::parse_module;

macro_rules! files {
    ($($name:literal),*) => {
        [$((concat!("<", $name, ">"), include_str!(concat!("library/", $name, ".luau")))),*]
    };
}

const FILES: [(&str, &str); 15] = files!(
    "base", "bit32", "buffer", "errors", "format", "math", "operator", "pack", "pattern", "sort",
    "storage", "string", "table", "utf8", "vector"
);

/// The table of the library's globals.
pub(super) const GLOBALS: &str = "_G";

const PUBLIC_NAMESPACES: [&str; 9] =
    [GLOBALS, "bit32", "buffer", "math", "os", "string", "table", "utf8", "vector"];

/// The parts of Luau's library that coil does not have, and what to write instead.
const REFUSED: [(&[&str], &str); 8] = [
    (&["coroutine"], "keep the state in a table or a closure, and call a function for each step"),
    (&["loadstring"], "put the code in a file, and `require` it"),
    (&["getfenv", "setfenv"], "share values through a module's table, or pass them as arguments"),
    (&["debug"], "pass what you need to know as an argument"),
    (&["newproxy"], "use a table with a metatable"),
    (
        &["gcinfo", "collectgarbage"],
        "remove the call: memory is freed at once, and `--heap-stats` measures it",
    ),
    (&["integer"], "use numbers, with `bit32` for each half"),
    (&["os.date", "require"], "write the function in Luau"),
];

#[derive(Default)]
pub(super) struct Library {
    pub modules: Vec<ModuleId>,
    /// By names such as `print` and `math.floor`.
    definitions: FxHashMap<String, ExprId>,
    namespaces: FxHashSet<String>,
    required: FxHashMap<FunctionId, Required>,
}

/// The arguments that a public function cannot do without.
pub(super) struct Required {
    pub function: Name,
    /// What the VM says that it expects of each. It is empty where any value will do.
    pub kinds: Vec<&'static str>,
}

impl Library {
    pub(super) fn load(ast: &mut Ast, context: &mut Context<'_>) -> Option<Self> {
        let mut library = Self::default();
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

    /// Users do not see the internal namespaces.
    pub(super) fn is_namespace(&self, name: &str, seen_from_library: bool) -> bool {
        PUBLIC_NAMESPACES.contains(&name) || seen_from_library && self.namespaces.contains(name)
    }

    pub(super) fn required(&self, function: FunctionId) -> Option<&Required> {
        self.required.get(&function)
    }

    /// What to write instead of a part of Luau's library, if it is one that coil lacks.
    pub(super) fn refusal(name: &str) -> Option<&'static str> {
        REFUSED.iter().find(|(names, _)| names.contains(&name)).map(|&(_, instead)| instead)
    }

    fn define(&mut self, ast: &Ast, target: ExprId, value: ExprId) {
        let (namespace, name) = match &ast[target].kind {
            ExprKind::Global(name) => (GLOBALS, name),
            ExprKind::Field { object, name }
                if let ExprKind::Global(namespace) = &ast[*object].kind =>
            {
                (&**namespace, &name.name)
            }
            _ => unreachable!("the library only defines globals and their fields"),
        };
        if let ExprKind::Function(function) = ast[value].kind
            && PUBLIC_NAMESPACES.contains(&namespace)
        {
            let kinds = ast[function].params.iter().map_while(|&param| expected(ast, param));
            self.required
                .insert(function, Required { function: name.clone(), kinds: kinds.collect() });
        }
        self.namespaces.insert(namespace.into());
        self.definitions.insert(member_name(namespace, name), value);
    }
}

/// `math.pi`, or just `print` for a global.
pub(super) fn member_name(namespace: &str, name: &str) -> String {
    if namespace == GLOBALS { name.into() } else { format!("{namespace}.{name}") }
}

/// What the VM calls the argument for a parameter, unless it is optional.
fn expected(ast: &Ast, param: LocalId) -> Option<&'static str> {
    Some(match &ast[ast[param].annotation?].kind {
        TypeKind::Function { .. } => "function",
        TypeKind::Named { name, .. } => match &*name.name {
            "number" | "Selector" => "number",
            "string" | "Literal" => "string",
            "buffer" => "buffer",
            "vector" => "vector",
            "Table" => "table",
            "Metatable" => "nil or table",
            "Replacement" => "string/function/table",
            _ => "",
        },
        _ => return None,
    })
}
