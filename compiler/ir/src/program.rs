//! A whole program: functions, data, and the ways in.

use coil_types::TypeId;
use la_arena::{Arena, Idx};

use crate::{Constant, Function, Location};

/// A function of a [`Program`].
pub type FunctionId = Idx<Function>;
/// A C function that a [`Program`] calls.
pub type ExternId = Idx<Extern>;
/// A mutable variable of a [`Program`].
pub type GlobalId = Idx<Global>;

/// A whole program. Its types are ids in a `Types` that travels beside it, and each is its own
/// representation: no nominal types, untagged unions or tables.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Program {
    /// Every function.
    pub functions: Arena<Function>,
    /// The C functions that it calls, the runtime's services among them.
    pub externs: Arena<Extern>,
    /// Its mutable variables.
    pub globals: Arena<Global>,
    /// Its static data. A constant refers only to earlier ones.
    pub constants: Arena<Constant>,
    /// The source files that locations refer to, relative to the folder of the first.
    pub files: Vec<String>,
    /// Where a binary starts: it takes nothing and gives the exit status, an `I32`.
    pub entry: Option<FunctionId>,
    /// What a library offers to C.
    pub exports: Vec<Export>,
    /// What `coil test` runs.
    pub tests: Vec<Test>,
    /// Names for types, for IR text and C headers. They change no meaning.
    pub type_names: Vec<(String, TypeId)>,
}

/// A C function.
///
/// Parameters and the result are `Bool`, integers of up to 64 bits, floats, or bytes; the result
/// may also be `{}` for `void`. Bytes are a `Str` or a `List U8`. As a parameter they become a
/// pointer and a `size_t`, valid during the call. As a result they are a struct of those two, which
/// the caller copies at once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Extern {
    /// Its symbol.
    pub name: String,
    /// What it takes.
    pub params: Vec<TypeId>,
    /// What it gives.
    pub result: TypeId,
}

/// A mutable variable. A `Bool` or a number starts as zero; any other must be set before it is read.
/// What it holds is released when the entry function returns.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Global {
    /// For people.
    pub name: String,
    /// What it holds.
    pub ty: TypeId,
}

/// A function that a library offers to C. It takes over its arguments and hands over its result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Export {
    /// Its symbol: a C identifier.
    pub name: String,
    /// The function.
    pub function: FunctionId,
}

/// A check that `coil test` runs, in a process of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Test {
    /// Takes nothing and gives whether the check holds. It writes any details of a failure to standard error.
    pub function: FunctionId,
    /// Where the check is written.
    pub location: Location,
}

impl Extern {
    /// The C function with this symbol.
    pub fn new(name: impl Into<String>, params: Vec<TypeId>, result: TypeId) -> Self {
        Self { name: name.into(), params, result }
    }
}

impl Global {
    /// A variable that holds values of type `ty`.
    pub fn new(name: impl Into<String>, ty: TypeId) -> Self {
        Self { name: name.into(), ty }
    }
}

impl Export {
    /// Offers a function under this symbol.
    pub fn new(name: impl Into<String>, function: FunctionId) -> Self {
        Self { name: name.into(), function }
    }
}

impl Test {
    /// The check that a function makes.
    pub fn new(function: FunctionId, location: Location) -> Self {
        Self { function, location }
    }
}
