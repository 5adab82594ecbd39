//! Turns the syntax of IR text into a program, and points the verifier's findings at the text.

mod body;
mod data;
mod operation;
mod types;

use coil_source::{Diagnostic, FileId, Sources, Span};
use coil_types::{TypeId, Types};
use rustc_hash::FxHashMap;

pub(super) use self::types::{intern, written};
use super::names::Scope;
use super::syntax::{File, Type};
use super::{Module, Parsed};
use crate::verify::Place;
use crate::{
    ConstantId, Context, Export, Extern, ExternId, Function, FunctionId, Global, GlobalId,
    Location, Options, Program, Test, verify,
};

/// Reading stops after so many faulty functions, since each message may search all names for a likely one.
const FAULT_LIMIT: usize = 100;

pub(super) fn module(
    file: FileId,
    syntax: &File,
    options: Options,
    context: &mut Context<'_>,
) -> Option<Module> {
    let Context { sources, types, diagnostics } = context;
    let (type_scope, type_names) =
        types::declare(&syntax.types, types).map_err(|error| diagnostics.push(error)).ok()?;
    let own_name = sources.path(file).file_name().unwrap_or_default().to_string_lossy().into();
    let files = syntax.files.clone().unwrap_or_else(|| vec![own_name]);
    let mut reader = Reader {
        sources,
        types,
        program: Program { type_names, files, ..Program::default() },
        is_own_source: syntax.files.is_none(),
        type_scope,
        functions: Scope::new("function"),
        externs: Scope::new("extern"),
        globals: Scope::new("global"),
        constants: Scope::new("constant"),
        spans: FxHashMap::default(),
        diagnostics: vec![],
    };
    if !options.types_only {
        reader.read(file, syntax);
    }
    let failed = reader.diagnostics.iter().any(Diagnostic::is_error);
    diagnostics.append(&mut reader.diagnostics);
    (!failed).then_some(Module {
        file,
        program: reader.program,
        type_scope: reader.type_scope,
        type_syntax: vec![],
    })
}

struct Reader<'a> {
    sources: &'a Sources,
    types: &'a mut Types,
    program: Program,
    /// The text lists no files, so its own lines are the program's locations.
    is_own_source: bool,
    type_scope: Scope<TypeId>,
    functions: Scope<FunctionId>,
    externs: Scope<ExternId>,
    globals: Scope<GlobalId>,
    constants: Scope<ConstantId>,
    spans: FxHashMap<Place, Span>,
    diagnostics: Vec<Diagnostic>,
}

impl Reader<'_> {
    /// Reports the first fault of the declarations, or else the first of each function.
    fn read(&mut self, file: FileId, syntax: &File) {
        if let Err(error) = self.declarations(syntax).and_then(|()| self.roots(syntax)) {
            return self.diagnostics.push(error);
        }
        let faults = syntax.functions.iter().filter_map(|it| body::read(self, it).err());
        let faults: Vec<Diagnostic> = faults.take(FAULT_LIMIT).collect();
        self.diagnostics.extend(faults);
        if !self.diagnostics.iter().any(Diagnostic::is_error)
            && let Err(error) = verify(&self.program, self.types)
        {
            let span = self.spans.get(&error.place).copied().unwrap_or(Span::new(file, 0, 0));
            self.diagnostics.push(Diagnostic::error(span, error.cause));
        }
    }

    fn declarations(&mut self, syntax: &File) -> Parsed<()> {
        for (name, params, result) in &syntax.externs {
            let callee = Extern {
                name: name.text.clone(),
                params: self.all_types(params)?,
                result: self.ty(result)?,
            };
            let id = self.program.externs.alloc(callee);
            self.externs.declare(name, id)?;
            self.spans.insert(Place::Extern(id), name.span);
        }
        for (name, ty) in &syntax.globals {
            let global = Global { name: name.text.clone(), ty: self.ty(ty)? };
            self.globals.declare(name, self.program.globals.alloc(global))?;
        }
        for written in &syntax.functions {
            let params = self.all_types(written.blocks[0].params.iter().map(|param| &param.1))?;
            let mut function =
                Function::new(&written.name.text, &params, self.ty(&written.result)?);
            function.is_cold = written.is_cold;
            function.location =
                self.location(written.location, written.name.span, Location::default());
            let id = self.program.functions.alloc(function);
            self.functions.declare(&written.name, id)?;
            self.spans.insert(Place::Function(id), written.name.span);
        }
        for (name, ty, term) in &syntax.constants {
            let ty = self.ty(ty)?;
            let id = self.constant(term, ty)?;
            self.constants.declare(name, id)?;
        }
        Ok(())
    }

    fn roots(&mut self, syntax: &File) -> Parsed<()> {
        if let Some(name) = &syntax.entry {
            self.program.entry = Some(self.functions.get(name)?);
            self.spans.insert(Place::Entry, name.span);
        }
        for (position, (symbol, name)) in syntax.exports.iter().enumerate() {
            self.program
                .exports
                .push(Export { name: symbol.text.clone(), function: self.functions.get(name)? });
            self.spans.insert(Place::Export(position), symbol.span);
        }
        for (position, (name, location)) in syntax.tests.iter().enumerate() {
            let location = self.location(*location, name.span, Location::default());
            self.program.tests.push(Test { function: self.functions.get(name)?, location });
            self.spans.insert(Place::Test(position), name.span);
        }
        Ok(())
    }

    fn location(&self, written: Option<Location>, span: Span, in_force: Location) -> Location {
        match written {
            Some(location) => location,
            None if self.is_own_source => Location { file: 0, line: self.sources.line(span) },
            None => in_force,
        }
    }

    fn ty(&mut self, ty: &Type) -> Parsed<TypeId> {
        intern(ty, &self.type_scope, self.types)
    }

    fn all_types<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>) -> Parsed<Vec<TypeId>> {
        types.into_iter().map(|ty| self.ty(ty)).collect()
    }

    fn describe(&self, ty: TypeId) -> String {
        super::describe(self.types.shape(ty), &self.program, self.types)
    }
}
