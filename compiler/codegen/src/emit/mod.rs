//! Writes one function in Cranelift's IR and compiles it.
//!
//! A value is the list of its layout's slots, each a Cranelift value. Records exist only as ranges
//! of that list, so building and projecting them emits nothing.

mod body;
mod boundary;
mod call;
mod cell;
mod count;
mod crowding;
mod dead_code;
mod dispatch;
mod edges;
mod emitter;
mod equal;
mod free;
mod memory;
mod number;
mod sequence;
mod sinking;
mod union;

use coil_ir::Location;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{ExternalName, Function};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::isa::unwind::{UnwindInfo, systemv};
use cranelift_codegen::{CodegenError, CompiledCode, Context, FinalizedRelocTarget};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

pub(crate) use self::boundary::variadic_stub;
use self::emitter::Emitter;
use crate::plan::Plan;
use crate::symbol::{Code, Symbol};
use crate::{Error, Listing, limits};

const TOO_LARGE: &str = "the function passes the limit of about 2 million machine values; split it, or box its widest records";

/// One compiled function.
#[derive(Default)]
pub(crate) struct Machine {
    pub(crate) bytes: Vec<u8>,
    pub(crate) references: Vec<Reference>,
    pub(crate) lines: Vec<(u32, Location)>,
    pub(crate) unwind: Option<systemv::UnwindInfo>,
    pub(crate) listing: Option<String>,
    /// The symbols, as the listing numbers them.
    pub(crate) symbols: Vec<Symbol>,
}

/// A place in the code that the linker fills in.
pub(crate) struct Reference {
    pub(crate) offset: u32,
    pub(crate) kind: Reloc,
    pub(crate) symbol: Symbol,
    pub(crate) addend: i64,
}

/// Allocations that one thread reuses from function to function.
pub(crate) struct Workspace {
    context: Context,
    builder: FunctionBuilderContext,
}

impl Default for Workspace {
    fn default() -> Self {
        Self { context: Context::new(), builder: FunctionBuilderContext::new() }
    }
}

pub(crate) fn compile(
    code: Code,
    plan: &Plan<'_>,
    workspace: &mut Workspace,
) -> Result<Machine, Error> {
    let context = &mut workspace.context;
    context.clear();
    let mut emitter =
        Emitter::new(plan, FunctionBuilder::new(&mut context.func, &mut workspace.builder));
    emitter.define(code);
    let (symbols, locations) = emitter.finish();
    let refused =
        |cause: &str| Error::Backend(format!("in `{}`: {cause}", Symbol::from(code).spell(plan).0));
    if limits::is_too_long(&context.func) {
        return Err(refused(TOO_LARGE));
    }
    let isa = prepare(&mut context.func, plan);
    context.set_disasm(plan.options.listing == Some(Listing::Asm));
    context.compile(isa, &mut ControlPlane::default()).map_err(|error| match error.inner {
        CodegenError::CodeTooLarge | CodegenError::ImplLimitExceeded => refused(TOO_LARGE),
        other => refused(&format!("{other:?}")),
    })?;
    let mut compiled = context.take_compiled_code().expect("compiling succeeded");
    let mut references = vec![];
    for reloc in compiled.buffer.relocs() {
        let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = reloc.target else {
            return Err(refused(&format!("Cranelift asks for {:?}", reloc.target)));
        };
        let symbol = symbols[context.func.params.user_named_funcs()[name].index as usize];
        references.push(Reference {
            offset: reloc.offset,
            kind: reloc.kind,
            symbol,
            addend: reloc.addend,
        });
    }
    Ok(Machine {
        bytes: compiled.code_buffer().to_vec(),
        references,
        lines: lines(&compiled, &locations),
        unwind: match compiled.create_unwind_info(&*plan.isa).map_err(Error::backend)? {
            Some(UnwindInfo::SystemV(info)) => Some(info),
            _ => None,
        },
        listing: plan
            .options
            .listing
            .map(|_| compiled.vcode.take().unwrap_or_else(|| context.func.to_string())),
        symbols,
    })
}

impl Emitter<'_> {
    fn define(&mut self, code: Code) {
        match code {
            Code::Function(id) => self.define_function(id),
            Code::Main => self.define_main(),
            Code::Entry(id) => self.define_entry(id),
            Code::Watch => self.define_watch(),
            Code::ReleaseGlobals => self.define_release_globals(),
            Code::Export(index) => self.define_export(index),
            Code::ExportedCount(step, ty) => self.define_exported_count(step, ty),
            Code::Count(step, ty) => self.define_count(step, ty),
            Code::CountEach(step, ty) => self.define_count_each(step, ty),
            Code::Free(ty) => self.define_free(ty),
            Code::FreeClosure(id, captures) => self.define_free_closure(id, captures),
            Code::CallClosure(id, captures) => self.define_call_closure(id, captures),
            Code::EqualBehind(ty) => self.define_equal_behind(ty),
            Code::EqualInline(ty) => self.define_equal_inline(ty),
            Code::Refill => self.define_refill(),
            Code::Crash(message) => self.define_crash(message),
        }
    }
}

/// Runs our own passes over Cranelift's IR, and chooses how hard Cranelift will work on it.
fn prepare<'a>(function: &mut Function, plan: &'a Plan<'_>) -> &'a dyn TargetIsa {
    dead_code::remove(function);
    if crowding::is_crowded(function) {
        crowding::spill_between_blocks(function);
        return &*plan.hasty_isa;
    }
    sinking::sink_loads(function);
    &*plan.isa
}

/// Where the code of each line starts. The prologue belongs to the first location, the function's own.
fn lines(compiled: &CompiledCode, locations: &[Location]) -> Vec<(u32, Location)> {
    let ranges =
        compiled.buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
    let mut lines: Vec<_> = locations.first().map(|&first| (0, first)).into_iter().collect();
    lines.extend(ranges.map(|range| (range.start, locations[range.loc.bits() as usize])));
    lines.dedup_by_key(|(_, location)| *location);
    lines
}
