//! The syntax of a whole program: a file and everything that it requires.
//!
//! All modules share one set of arenas, so an id is unique in the program. Every use of a local
//! variable or of a type's name is already resolved to its declaration.

mod code;
mod types;

use std::ops::Index;

use coil_source::{FileId, Span};
use coil_types::Name;
use la_arena::{Arena, Idx};
use rustc_hash::FxHashMap;

pub(crate) use code::*;
pub(crate) use types::*;

pub(crate) type ModuleId = Idx<Module>;

/// A file and everything that it requires.
#[derive(Debug, Default)]
pub(crate) struct Ast {
    pub modules: Arena<Module>,
    /// Each module comes after those that it requires, so the root file is the last.
    pub load_order: Vec<ModuleId>,
    pub stats: Arena<Stat>,
    pub exprs: Arena<Expr>,
    pub functions: Arena<Function>,
    pub locals: Arena<Local>,
    pub types: Arena<TypeExpr>,
    pub aliases: Arena<Alias>,
    pub generics: Arena<Generic>,
    /// The `A, B` of each `object:name<<A, B>>()`, by its object.
    pub method_type_args: FxHashMap<ExprId, Vec<TypeArg>>,
}

/// One source file.
#[derive(Debug)]
pub(crate) struct Module {
    pub file: FileId,
    pub mode: Mode,
    /// The file's code, as a variadic function without parameters.
    pub main: FunctionId,
    /// The aliases and type functions of the outermost block, in source order.
    pub aliases: Vec<AliasId>,
}

/// How much the checker reports, from the comment at the top of a file or from a `.luaurc`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Neither says.
    Default,
    Strict,
    NonStrict,
    NoCheck,
}

/// A name that is not a variable's, such as a field's, with its place.
#[derive(Clone, Debug)]
pub(crate) struct Ident {
    pub name: Name,
    pub span: Span,
}

impl Ast {
    /// The module of the file that coil was asked about.
    pub(crate) fn root(&self) -> ModuleId {
        *self.load_order.last().expect("the root file is always loaded")
    }
}

macro_rules! index_by_id {
    ($($arena:ident: $node:ty),*) => {$(
        impl Index<Idx<$node>> for Ast {
            type Output = $node;

            fn index(&self, id: Idx<$node>) -> &$node {
                &self.$arena[id]
            }
        }
    )*};
}

index_by_id!(
    modules: Module, stats: Stat, exprs: Expr, functions: Function, locals: Local,
    types: TypeExpr, aliases: Alias, generics: Generic
);
