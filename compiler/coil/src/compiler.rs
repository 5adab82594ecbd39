//! From a program to an object file, a binary or a library.

use std::ffi::OsString;
use std::path::Path;

use coil_codegen::Compiled;
use coil_ir::Program;
use coil_layout::{Layouts, Target};
use coil_types::{TypeId, Types};

use crate::files::replace_file;
use crate::toolchain::{self, Linker};
use crate::{Error, header};

/// Verifies, optimizes and compiles programs for one target. The same program gives the same bytes.
pub struct Compiler<'a> {
    options: coil_codegen::Options,
    link_inputs: Vec<OsString>,
    observer: Box<dyn Fn(Phase) + 'a>,
}

/// What a C program needs to call a program's exports.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Library {
    /// The bytes of a `.a` file, which includes the runtime. Link it with `-lm`.
    pub archive: Vec<u8>,
    /// The text of a `.h` file.
    pub header: String,
}

/// A readable form of a program on its way to machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listing {
    /// IR text, which coil reads back.
    Ir,
    /// IR text after inlining and the other passes that suit any target. coil reads it back.
    Optimized,
    /// The IR after every pass, with its memory management. The form may change.
    Memory,
    /// Cranelift's IR. The form may change.
    Clif,
    /// Machine instructions. The form may change.
    Asm,
}

/// A step of a build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Checking that the program is well formed.
    Verify,
    /// Optimizing the IR.
    Optimize,
    /// Generating machine code.
    Generate,
    /// Linking and writing the output. Only this step makes files.
    Link,
}

impl<'a> Compiler<'a> {
    /// A compiler for this target.
    pub fn new(target: Target) -> Self {
        let options =
            coil_codegen::Options { target, heap_stats: false, malloc: false, listing: None };
        Self { options, link_inputs: vec![], observer: Box::new(|_| {}) }
    }

    /// Makes programs end by writing `heap: allocs=N frees=N peak_bytes=N` to standard error.
    pub fn heap_stats(mut self, on: bool) -> Self {
        self.options.heap_stats = on;
        self
    }

    /// Makes programs take every cell from `malloc`, where valgrind sees it.
    pub fn malloc(mut self, on: bool) -> Self {
        self.options.malloc = on;
        self
    }

    /// Adds an argument for the C compiler that links a binary: an object file, an archive or `-lNAME`.
    pub fn link(mut self, input: impl Into<OsString>) -> Self {
        self.link_inputs.push(input.into());
        self
    }

    /// Calls `observer` as each phase starts.
    pub fn on_phase(mut self, observer: impl Fn(Phase) + 'a) -> Self {
        self.observer = Box::new(observer);
        self
    }

    /// An ELF object file, made without any outside tool. Link it with [`runtime`](Self::runtime) and `-lm`.
    pub fn object(&self, program: Program, types: &mut Types) -> Result<Vec<u8>, Error> {
        self.verify(&program, types)?;
        if program.entry.is_none() && program.exports.is_empty() {
            return Err(Error::Refused("the program has neither an entry nor exports".into()));
        }
        Ok(self.compile(program, types, None)?.object)
    }

    /// The runtime as an object file. For a target other than the host, `rustc` compiles it once, and it is cached.
    pub fn runtime(&self) -> Result<Vec<u8>, Error> {
        toolchain::runtime(self.options.target)
    }

    /// Writes an executable that starts at the program's entry. If this fails, `output` is as it was.
    pub fn binary(
        &self,
        program: Program,
        types: &mut Types,
        output: impl AsRef<Path>,
    ) -> Result<(), Error> {
        let binary = self.executable(program, types)?;
        replace_file(output.as_ref(), &binary, true)
    }

    /// The bytes of the executable that [`binary`](Self::binary) writes.
    pub fn executable(&self, program: Program, types: &mut Types) -> Result<Vec<u8>, Error> {
        if program.entry.is_none() {
            return Err(Error::Refused("a binary needs an entry function".into()));
        }
        self.linker(&self.object(program, types)?)?.executable(&self.link_inputs)
    }

    /// One object file that holds the program and the runtime, for a C compiler to link with `-lm`.
    pub fn object_with_runtime(
        &self,
        program: Program,
        types: &mut Types,
    ) -> Result<Vec<u8>, Error> {
        self.linker(&self.object(program, types)?)?.relocatable()
    }

    /// A static library of the program's exports. Its C names start with `name`, which is made a
    /// C identifier if it is not one: the export `sum` of the library `lists` is `lists_sum`.
    pub fn library(
        &self,
        mut program: Program,
        types: &mut Types,
        name: &str,
    ) -> Result<Library, Error> {
        if program.exports.is_empty() {
            return Err(Error::Refused("a library needs at least one export".into()));
        }
        program.entry = None;
        self.verify(&program, types)?;
        let mut layouts = Layouts::new(self.options.target);
        let header = header::write(&mut program, types, &mut layouts, name)?;
        let marker = coil_codegen::version_marker(self.options.target)?;
        let linker = self.linker(&self.compile(program, types, None)?.object)?;
        Ok(Library { archive: linker.archive(&marker)?, header })
    }

    /// The program as text, at one stage of its compilation.
    pub fn listing(
        &self,
        mut program: Program,
        types: &mut Types,
        listing: Listing,
    ) -> Result<String, Error> {
        self.verify(&program, types)?;
        let machine = match listing {
            Listing::Ir => return Ok(coil_ir::print(&program, types)),
            Listing::Optimized => {
                (self.observer)(Phase::Optimize);
                let layouts = &mut Layouts::new(self.options.target);
                coil_opt::optimize_portably(&mut program, types, layouts);
                return Ok(coil_ir::print(&program, types));
            }
            Listing::Memory => {
                return self.optimize(&mut program, types).map(|_| coil_ir::print(&program, types));
            }
            Listing::Clif => coil_codegen::Listing::Clif,
            Listing::Asm => coil_codegen::Listing::Asm,
        };
        Ok(self.compile(program, types, Some(machine))?.listing)
    }

    fn linker(&self, object: &[u8]) -> Result<Linker, Error> {
        (self.observer)(Phase::Link);
        Linker::new(self.options.target, object, &self.runtime()?)
    }

    fn verify(&self, program: &Program, types: &Types) -> Result<(), Error> {
        (self.observer)(Phase::Verify);
        coil_ir::verify(program, types).map_err(Error::Invalid)
    }

    fn optimize(&self, program: &mut Program, types: &mut Types) -> Result<Layouts, Error> {
        (self.observer)(Phase::Optimize);
        let mut layouts = Layouts::new(self.options.target);
        coil_opt::optimize(program, types, &mut layouts).map_err(|cause| Error::Layout {
            cause,
            place: place_of_refusal(program, types, &mut layouts),
        })?;
        debug_assert_eq!(coil_ir::verify_optimized(program, types), Ok(()));
        Ok(layouts)
    }

    fn compile(
        &self,
        mut program: Program,
        types: &mut Types,
        listing: Option<coil_codegen::Listing>,
    ) -> Result<Compiled, Error> {
        let mut layouts = self.optimize(&mut program, types)?;
        (self.observer)(Phase::Generate);
        Ok(coil_codegen::compile(
            &program,
            types,
            &mut layouts,
            coil_codegen::Options { listing, ..self.options },
        )?)
    }
}

/// The first line that has a value of a type without a layout, in the program's first file if any does.
fn place_of_refusal(
    program: &Program,
    types: &Types,
    layouts: &mut Layouts,
) -> Option<(String, u32)> {
    let mut made: Vec<(u32, u32, TypeId)> = vec![];
    for function in program.functions.values() {
        // A constant has been moved from its line, so the instruction that uses it stands for it.
        for inst in function
            .blocks
            .values()
            .flat_map(|block| &block.insts)
            .filter(|inst| !inst.args.is_empty())
        {
            let (at, values) = (inst.location, inst.args.iter().chain([&inst.result]));
            made.extend(
                values
                    .filter(|_| at.line != 0)
                    .map(|&value| (at.file, at.line, function.values[value])),
            );
        }
    }
    made.sort_unstable();
    let (file, line, _) = made.into_iter().find(|&(.., ty)| layouts.compute(types, ty).is_err())?;
    Some((program.files.get(file as usize)?.clone(), line))
}
