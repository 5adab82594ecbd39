//! Everything that code and data can refer to. Each is generated when something first does.

use coil_ir::{ExternId, FunctionId, GlobalId};
use coil_types::TypeId;
use cranelift_module::Linkage;

use crate::plan::Plan;

/// A function or a piece of data, by what it is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Code(Code),
    Data(Data),
    /// A C function that the program calls.
    Extern(ExternId),
    /// A stub that jumps to it, after saying that floats are in registers.
    Variadic(ExternId),
    /// A function of the runtime or the C library.
    Runtime(&'static str),
    /// A variable of the runtime.
    RuntimeData(&'static str),
}

/// A function in the object file. Those of the program and `CallClosure` use Cranelift's `tail`
/// convention, `Refill` preserves every register, and the rest use C's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Code {
    Function(FunctionId),
    /// C's `main`.
    Main,
    /// `() -> i32`: runs the entry function.
    Entry(FunctionId),
    /// `()`: turns on the heap's statistics or its use of `malloc`.
    Watch,
    /// `()`: runs at the exit of a watched program, so that only a leak is left.
    ReleaseGlobals,
    /// `(result*, arguments*...)`: the export with this index.
    Export(usize),
    /// `(value*)`, for C.
    ExportedCount(Step, TypeId),
    /// `(slots..., depth)`: counts a value that is too intricate to count inline.
    Count(Step, TypeId),
    /// `(items*, count)`.
    CountEach(Step, TypeId),
    /// `(word, depth)`: frees a cell or a buffer whose last reference has gone.
    Free(TypeId),
    /// `(cell, depth)`: frees a closure of this function with so many captures.
    FreeClosure(FunctionId, usize),
    /// `(cell, arguments...)`: calls a closure of this function with so many captures.
    CallClosure(FunctionId, usize),
    /// `(left, right, length, depth) -> bool`: compares two cells, or two runs of a list's items.
    EqualBehind(TypeId),
    /// `(left slots..., right slots..., depth) -> bool`: compares two unboxed unions.
    EqualInline(TypeId),
    /// `(size)`: fills an empty free list.
    Refill,
    /// `()`: crashes with this message.
    Crash(&'static str),
}

/// Data in the object file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Data {
    /// The cells and buffers of all constants.
    Constants,
    /// A global's value, then a word that says whether it is set.
    Global(GlobalId),
    /// The runtime's `Items` for a string or list type.
    Items(TypeId),
    /// The functions that call and free closures of this function with so many captures.
    Descriptor(FunctionId, usize),
    /// The one cell of a closure that captures nothing.
    BareClosure(FunctionId),
    Text(&'static str),
    /// The entry in `.init_array` that runs `Code::Watch`.
    Constructor,
}

/// A change to the counts of what a value points at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Retain,
    Release,
}

impl Symbol {
    /// Its name and linkage. A local name may still need a suffix to be unique.
    pub(crate) fn spell(self, plan: &Plan<'_>) -> (String, Linkage) {
        let program = plan.program;
        let function = |id: FunctionId| printable(&program.functions[id].name);
        let short = |ty: TypeId| format!("{:.8}", plan.types.fingerprint(ty).to_string());
        let local = match self {
            Self::Extern(id) => return (program.externs[id].name.clone(), Linkage::Import),
            Self::Variadic(id) => format!("coil.variadic.{}", program.externs[id].name),
            Self::Runtime(name) | Self::RuntimeData(name) => return (name.into(), Linkage::Import),
            Self::Code(code) => match code {
                Code::Main => return ("main".into(), Linkage::Export),
                Code::Export(index) => {
                    return (
                        format!("coil_export_{}", program.exports[index].name),
                        Linkage::Export,
                    );
                }
                // Weak, since two libraries may share a type.
                Code::ExportedCount(step, ty) => {
                    return (
                        format!("coil_{}_{}", step.verb(), plan.types.fingerprint(ty)),
                        Linkage::Preemptible,
                    );
                }
                Code::Function(id) => function(id),
                Code::Entry(_) => "coil.entry".into(),
                Code::Watch => "coil.watch".into(),
                Code::ReleaseGlobals => "coil.release_globals".into(),
                Code::Count(step, ty) => format!("coil.{}.{}", step.verb(), short(ty)),
                Code::CountEach(step, ty) => format!("coil.{}_each.{}", step.verb(), short(ty)),
                Code::Free(ty) => format!("coil.free.{}", short(ty)),
                Code::FreeClosure(id, _) => format!("coil.free.{}", function(id)),
                Code::CallClosure(id, _) => format!("coil.call.{}", function(id)),
                Code::EqualBehind(ty) | Code::EqualInline(ty) => {
                    format!("coil.equal.{}", short(ty))
                }
                Code::Refill => "coil.refill".into(),
                Code::Crash(message) => format!("coil.{}", printable(message)),
            },
            Self::Data(data) => match data {
                Data::Constants => "coil.constants".into(),
                Data::Global(id) => printable(&program.globals[id].name),
                Data::Items(ty) => format!("coil.items.{}", short(ty)),
                Data::Descriptor(id, _) => format!("coil.descriptor.{}", function(id)),
                Data::BareClosure(id) => format!("coil.closure.{}", function(id)),
                Data::Text(_) => "coil.text".into(),
                Data::Constructor => "coil.constructor".into(),
            },
        };
        (local, Linkage::Local)
    }
}

impl Step {
    fn verb(self) -> &'static str {
        match self {
            Self::Retain => "retain",
            Self::Release => "release",
        }
    }
}

impl From<Code> for Symbol {
    fn from(code: Code) -> Self {
        Self::Code(code)
    }
}

impl From<Data> for Symbol {
    fn from(data: Data) -> Self {
        Self::Data(data)
    }
}

/// Whether a symbol is in the part of the namespace that the runtime has to itself.
pub(crate) fn is_runtime_name(name: &str) -> bool {
    name.starts_with("coil_")
}

/// A name from the source, without what would mean something to a linker or a terminal.
fn printable(name: &str) -> String {
    let plain = |c: char| if c.is_alphanumeric() || "_.!:#".contains(c) { c } else { '_' };
    let name: String = name.chars().take(200).map(plain).collect();
    if name.is_empty() || name.starts_with('.') { format!("_{name}") } else { name }
}
