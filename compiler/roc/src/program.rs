//! Everything that is known of a Roc program: its modules, definitions and types.

use std::path::PathBuf;
use std::rc::Rc;

use coil_ir::Context;
use coil_source::{Diagnostic, FileId, Span};
use coil_types::{Name, Recursion, TypeId};
use la_arena::{Arena, Idx};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::expand::Expansions;
use crate::instance::Optionals;
use crate::store::{Head, Kinds, Obligation, Store, Ty};
use crate::syntax::{Symbol, Symbols, ast};
use crate::tree::{Body, Definition, Expect, Expr};
use crate::written::Annotation;

pub(crate) type AbilityId = Idx<Ability>;
pub(crate) type AnnotationId = Idx<Annotation>;
pub(crate) type DeclarationId = Idx<Declaration>;
pub(crate) type GlobalId = Idx<Global>;
pub(crate) type ImportId = Idx<Import>;
pub(crate) type LocalId = Idx<Local>;
pub(crate) type ModuleId = Idx<Module>;
pub(crate) type PackageId = Idx<Package>;

#[derive(Default)]
pub(crate) struct Program {
    /// The top-level expects of the root file and of the modules beside it.
    pub tests: Vec<Rc<Expect>>,
    /// For an app, what runs it and gives its exit status, an `I32`.
    pub entry: Option<Rc<Expr>>,
    /// The values that the root file exposes.
    pub exports: Vec<GlobalId>,

    pub recursion: Recursion,
    /// What has been found since the last [`Program::report`].
    pub diagnostics: Vec<Diagnostic>,
    pub symbols: Symbols,
    labels: FxHashMap<Symbol, Name>,

    pub packages: Arena<Package>,
    pub modules: Arena<Module>,
    /// `None` for a file that does not parse.
    pub module_of_file: FxHashMap<FileId, Option<ModuleId>>,
    pub package_of_file: FxHashMap<FileId, PackageId>,
    /// The modules of the standard library and the platform that have been read.
    pub built_in: FxHashMap<String, ModuleId>,
    /// The modules that are being read, each imported by the one before.
    pub loading: Vec<ModuleId>,
    /// The program's own modules, each after those that it imports.
    pub order: Vec<ModuleId>,
    pub imports: Arena<Import>,

    pub globals: Arena<Global>,
    pub locals: Arena<Local>,
    pub annotations: Arena<Annotation>,
    pub abilities: Arena<Ability>,
    pub declarations: Arena<Declaration>,
    /// How many of the declarations have been checked.
    pub settled: usize,
    /// Opaque types by their names in canonical types.
    pub nominals: FxHashMap<Name, DeclarationId>,

    pub store: Store,
    pub expansions: Expansions,
    /// For an opaque type and an ability, the most general instance that has it.
    pub instances: FxHashMap<(DeclarationId, AbilityId), Option<Ty>>,
    /// Obligations to meet once the implementations that they depend on have been inferred.
    pub postponed: Vec<(Obligation, Span)>,
    /// Variables that decide which implementation of an ability a use takes.
    pub choices: Vec<(Ty, Span)>,
    pub optionals: Optionals,
    /// Types whose parts have been asked for a derivable ability.
    pub derived: FxHashSet<(Ty, AbilityId)>,
    /// The canonical types of those that reach no generic variable.
    pub canonical: FxHashMap<Ty, TypeId>,
}

/// A folder of modules: the root file's, or one that a header names.
pub(crate) struct Package {
    pub folder: PathBuf,
    pub shorthands: FxHashMap<Symbol, Dependency>,
    /// The modules that other packages may import.
    pub exposes: Vec<Symbol>,
}

#[derive(Clone, Copy)]
pub(crate) enum Dependency {
    Platform,
    /// basic-cli, by the URL of a release before 0.20.
    EarlierPlatform,
    Package(PackageId),
    /// Already reported.
    Refused,
}

pub(crate) struct Module {
    pub name: String,
    pub file: FileId,
    /// `None` for the standard library and the platform.
    pub package: Option<PackageId>,
    pub header: ast::Header,
    pub exposes: FxHashSet<Symbol>,
    pub scope: Scope,
    /// In source order.
    pub globals: Vec<GlobalId>,
    pub declarations: Vec<DeclarationId>,
    pub expects: Vec<(Span, ast::Expr)>,
}

/// The names of a module's top level, or those that a block declares or imports. Locals are apart.
#[derive(Default)]
pub(crate) struct Scope {
    pub values: FxHashMap<Symbol, Binding<GlobalId>>,
    pub types: FxHashMap<Symbol, Binding<TypeName>>,
    pub modules: FxHashMap<Symbol, Binding<ModuleId>>,
    /// Names whose import failed. Their uses are not reported again.
    pub broken: FxHashSet<Symbol>,
}

#[derive(Clone, Copy)]
pub(crate) struct Binding<T> {
    pub target: T,
    pub span: Span,
    pub import: Option<ImportId>,
}

pub(crate) struct Import {
    pub module: ast::Name,
    pub used: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TypeName {
    Declared(DeclarationId),
    Ability(AbilityId),
    /// With its number of arguments.
    Builtin(Head, usize),
    /// `Num`, `Int` or `Frac`.
    Number(Kinds),
}

/// An alias or an opaque type.
pub(crate) struct Declaration {
    pub name: ast::Name,
    pub module: ModuleId,
    /// For an opaque type, its name in canonical types.
    pub nominal: Option<Name>,
    pub body: Annotation,
    /// For an alias that is just one of its parameters, as `Id a : a` is, which one.
    pub is_parameter: Option<usize>,
    pub implements: Vec<Conformance>,
}

/// An opaque type's claim to an ability.
#[derive(Clone)]
pub(crate) struct Conformance {
    pub ability: AbilityId,
    pub span: Span,
    /// Each member with its implementation, unless they are derived.
    pub members: Option<Vec<(GlobalId, GlobalId)>>,
}

pub(crate) struct Ability {
    pub name: Symbol,
    pub members: Vec<GlobalId>,
    pub derivable: Option<Derivable>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Derivable {
    /// `Eq` and `Hash`: for all structural types without a function in them.
    Data,
    /// `Inspect`.
    Always,
}

/// A top-level definition, or a member of an ability.
pub(crate) struct Global {
    pub name: ast::Name,
    pub module: ModuleId,
    pub used: bool,
    pub annotation: Option<AnnotationId>,
    pub member: Option<Member>,
    pub ty: Ty,
    pub state: State,
}

#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub ability: AbilityId,
    /// Which variable of its annotation implements the ability.
    pub variable: usize,
    /// That variable in its type.
    pub subject: Ty,
}

/// How far a top-level definition has come. Those of the standard library wait until they are used.
pub(crate) enum State {
    Parsed(Rc<ast::Statement>),
    /// A record of the names that a top-level pattern binds, and the value that it matches.
    Parts(Rc<ast::Statement>, GlobalId),
    /// One of those names, and that record.
    Part(GlobalId),
    Resolved(Body, Vec<Reference>),
    InProgress,
    Checked(Rc<Definition>),
}

/// One top-level definition's mention of another.
#[derive(Clone, Copy)]
pub(crate) struct Reference {
    pub target: GlobalId,
    /// Outside of any lambda, but for the one that the definition may itself be.
    pub immediate: bool,
    pub called: bool,
}

pub(crate) struct Local {
    pub name: ast::Name,
    pub used: bool,
    pub ty: Ty,
    pub stand_in: Option<StandIn>,
}

/// What takes the place of each use of a local.
#[derive(Clone)]
pub(crate) enum StandIn {
    /// Its definition, since each use may take a literal at another type.
    Number(ast::Number),
    /// A crash, since it has an annotation but no definition.
    Crash,
    /// A call with `{}`. It is a value that mentions itself, and has been made a function.
    Call,
}

impl Program {
    /// A top-level definition, which is checked now if it has not been.
    pub(crate) fn definition(&mut self, id: GlobalId, context: &mut Context<'_>) -> Rc<Definition> {
        loop {
            if let State::Checked(definition) = &self.globals[id].state {
                return definition.clone();
            }
            self.check_globals(&[id], context.sources);
            self.report(context);
        }
    }

    /// A definition of the standard library or the platform, whether or not it is exposed.
    pub(crate) fn library(
        &mut self,
        module: &str,
        name: &str,
        context: &mut Context<'_>,
    ) -> Option<GlobalId> {
        let module = self.load_built_in(module, true, context.sources)?;
        self.own_value(module, name)
    }

    /// A new local that the source cannot name.
    pub(crate) fn hidden_local(&mut self, span: Span) -> LocalId {
        let name = ast::Name { symbol: self.symbols.intern("_"), span };
        self.locals.alloc(Local { name, used: true, ty: Ty::ERROR, stand_in: None })
    }

    pub(crate) fn local_name(&self, id: LocalId) -> &str {
        &self.symbols[self.locals[id].name.symbol]
    }

    pub(crate) fn global_name(&self, id: GlobalId) -> &str {
        &self.symbols[self.globals[id].name.symbol]
    }

    pub(crate) fn declaration_name(&self, id: DeclarationId) -> &str {
        &self.symbols[self.declarations[id].name.symbol]
    }

    pub(crate) fn ability_name(&self, id: AbilityId) -> &str {
        &self.symbols[self.abilities[id].name]
    }

    pub(crate) fn own_value(&self, module: ModuleId, name: &str) -> Option<GlobalId> {
        Some(self.modules[module].scope.values.get(&self.symbols.get(name)?)?.target)
    }

    pub(crate) fn is_built_in(&self, module: ModuleId) -> bool {
        self.modules[module].package.is_none()
    }

    /// A symbol as the name of a field or a tag.
    pub(crate) fn label(&mut self, symbol: Symbol) -> Name {
        self.labels.entry(symbol).or_insert_with(|| self.symbols[symbol].into()).clone()
    }

    /// Hands over the diagnostics so far, in the order of the source. Gives whether none is an error.
    pub(crate) fn report(&mut self, context: &mut Context<'_>) -> bool {
        let mut found = std::mem::take(&mut self.diagnostics);
        let is_clean = !found.iter().any(Diagnostic::is_error);
        found.sort_by_key(|diagnostic| diagnostic.labels.first().map(|label| label.span));
        found.dedup();
        context.diagnostics.append(&mut found);
        is_clean
    }
}
