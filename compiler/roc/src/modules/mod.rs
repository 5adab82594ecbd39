//! Finding, reading and importing modules.
//!
//! Reading a module gives its top-level names and its type declarations. Its values are resolved
//! and checked later, and those of the standard library only if something uses them.

mod declare;
mod packages;

use std::path::{Path, PathBuf};

use coil_source::{Diagnostic, FileId, LoadError, Sources, Span, closest};

pub(crate) use self::declare::duplicate;
use crate::library;
use crate::program::{
    Binding, Dependency, GlobalId, Import, Module, ModuleId, PackageId, Program, Scope, TypeName,
};
use crate::resolve::builtin_type;
use crate::syntax::{self, Symbol, ast};
use crate::wording::{roc_name, same_start};

/// The modules that a program may name without importing them.
pub(crate) const BUILT_IN: [&str; 10] =
    ["Bool", "Box", "Dict", "Hash", "Inspect", "List", "Num", "Result", "Set", "Str"];

impl Program {
    pub(crate) fn load_root(&mut self, file: FileId, sources: &mut Sources) -> Option<ModuleId> {
        let module = self.parse(file, sources)?;
        let package = self.add_package(file, &module.header, sources);
        let name =
            sources.path(file).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let root = self.add_module(name, file, Some(package), module, sources);
        if self.modules[root].header.kind == ast::HeaderKind::Package {
            for name in self.modules[root].header.exposes.clone() {
                self.load_from(package, name, root, sources);
            }
        }
        Some(root)
    }

    pub(crate) fn load_built_in(
        &mut self,
        name: &str,
        from_platform_too: bool,
        sources: &mut Sources,
    ) -> Option<ModuleId> {
        let text = library::source(name)
            .or_else(|| library::platform_source(name).filter(|_| from_platform_too))?;
        if let Some(&module) = self.built_in.get(name) {
            return Some(module);
        }
        let file = sources.add(format!("<built-in>/{name}.roc"), text);
        let module = self.parse(file, sources)?;
        Some(self.add_module(name.to_owned(), file, None, module, sources))
    }

    /// The names that an import brings into `importer`.
    pub(crate) fn import(
        &mut self,
        importer: ModuleId,
        import: &ast::Import,
        sources: &mut Sources,
    ) -> Scope {
        let mut scope = Scope::default();
        let qualifier = import.alias.unwrap_or(import.module);
        let Some(module) = self.find_module(importer, import, sources) else {
            scope.broken.extend(import.exposing.iter().chain([&qualifier]).map(|name| name.symbol));
            return scope;
        };
        let id =
            self.imports.alloc(Import { module: import.module, used: self.is_built_in(importer) });
        let (span, from) = (qualifier.span, Some(id));
        scope.modules.insert(qualifier.symbol, Binding { target: module, span, import: from });
        for &name in &import.exposing {
            let span = name.span;
            if let Some(target) = self.exported_type(module, name.symbol, importer) {
                scope.types.insert(name.symbol, Binding { target, span, import: from });
            } else if let Some(target) = self.exported_value(module, name.symbol, importer) {
                scope.values.insert(name.symbol, Binding { target, span, import: from });
            } else {
                self.report_unexposed(module, name);
                self.imports[id].used = true;
                scope.broken.insert(name.symbol);
            }
        }
        scope
    }

    /// The bytes of a file that `importer` imports as data.
    pub(crate) fn read_data(
        &mut self,
        importer: ModuleId,
        path: &str,
        span: Span,
        sources: &mut Sources,
    ) -> Option<Vec<u8>> {
        let path = folder_of(self.modules[importer].file, sources).join(path);
        let report = |error| {
            let message = format!("cannot import `{}`: {error}", path.display());
            self.diagnostics.push(Diagnostic::error(span, message));
        };
        sources.load_bytes(&path).map_err(report).ok()
    }

    pub(crate) fn exported_value(
        &self,
        module: ModuleId,
        name: Symbol,
        user: ModuleId,
    ) -> Option<GlobalId> {
        let look_up = |name| {
            let binding = self.modules[module].scope.values.get(&name)?;
            self.can_see(user, module, name).then_some(binding.target)
        };
        look_up(name).or_else(|| {
            let renamed = self.is_built_in(module).then(|| snake_case(&self.symbols[name]))?;
            look_up(self.symbols.get(&renamed)?)
        })
    }

    pub(crate) fn exported_type(
        &self,
        module: ModuleId,
        name: Symbol,
        user: ModuleId,
    ) -> Option<TypeName> {
        match self.modules[module].scope.types.get(&name) {
            Some(binding) => self.can_see(user, module, name).then_some(binding.target),
            None => builtin_type(&self.symbols[name]).filter(|_| self.is_built_in(module)),
        }
    }

    pub(crate) fn report_unexposed(&mut self, id: ModuleId, name: ast::Name) {
        let (module, text) = (&self.modules[id], &self.symbols[name.symbol]);
        if module.scope.broken.contains(&name.symbol) {
            return;
        }
        let value = module.scope.values.get(&name.symbol).map(|binding| binding.span);
        let defined = value.or_else(|| Some(module.scope.types.get(&name.symbol)?.span));
        let error =
            Diagnostic::error(name.span, format!("`{}` does not expose `{text}`", module.name));
        self.diagnostics.push(match defined.filter(|_| !self.is_built_in(id)) {
            Some(span) => error
                .also(span, "it is defined here")
                .help(format!("add `{text}` to the list in that module's header")),
            None => {
                let exposed = module.exposes.iter().map(|&name| &self.symbols[name]);
                let meant = roc_name(text, exposed.clone().collect())
                    .or_else(|| closest(text, exposed.clone()))
                    .or_else(|| same_start(text, exposed));
                match meant {
                    Some(meant) => error.help(format!("did you mean `{meant}`?")),
                    None if self.is_built_in(id) && library::source(&module.name).is_none() => {
                        error.note("the built-in platform has only a part of basic-cli")
                    }
                    None => error,
                }
            }
        });
    }

    fn can_see(&self, user: ModuleId, module: ModuleId, name: Symbol) -> bool {
        let Module { header, exposes, .. } = &self.modules[module];
        let sees_all = user == module || self.is_built_in(user);
        sees_all || header.kind == ast::HeaderKind::Missing || exposes.contains(&name)
    }

    fn find_module(
        &mut self,
        importer: ModuleId,
        import: &ast::Import,
        sources: &mut Sources,
    ) -> Option<ModuleId> {
        let (name, span) = (self.symbols[import.module.symbol].to_owned(), import.module.span);
        let Some(package) = self.modules[importer].package else {
            return self.load_built_in(&name, true, sources);
        };
        let Some(shorthand) = import.package else {
            if BUILT_IN.contains(&name.as_str()) {
                return self.load_built_in(&name, false, sources);
            }
            return self.load_from(package, import.module, importer, sources);
        };
        match self.dependency(package, shorthand, &name, sources) {
            Dependency::Refused => None,
            Dependency::EarlierPlatform if name == "Env" => {
                self.load_built_in("EarlierEnv", true, sources)
            }
            Dependency::Platform | Dependency::EarlierPlatform
                if library::is_platform_module(&name) =>
            {
                self.load_built_in(&name, true, sources)
            }
            Dependency::Platform | Dependency::EarlierPlatform => {
                let message = format!("the built-in basic-cli platform has no module `{name}`");
                self.diagnostics.push(Diagnostic::error(span, message));
                None
            }
            Dependency::Package(other) => {
                let exposes = &self.packages[other].exposes;
                if !exposes.contains(&import.module.symbol) {
                    let package = &self.symbols[shorthand.symbol];
                    let error = Diagnostic::error(
                        span,
                        format!("the package `{package}` does not expose `{name}`"),
                    );
                    self.diagnostics
                        .push(error.suggest(&name, exposes.iter().map(|&it| &self.symbols[it])));
                    return None;
                }
                self.load_from(other, import.module, importer, sources)
            }
        }
    }

    /// Reads a module of a package. `A.B` is `A/B.roc` in its folder, or else beside the importer,
    /// or beside the `main.roc` of a module that is checked by itself.
    fn load_from(
        &mut self,
        package: PackageId,
        name: ast::Name,
        importer: ModuleId,
        sources: &mut Sources,
    ) -> Option<ModuleId> {
        let text = self.symbols[name.symbol].to_owned();
        let relative = text.replace('.', "/") + ".roc";
        let path = self.packages[package].folder.join(&relative);
        let mut loaded = sources.load(&path);
        if loaded == Err(LoadError::Missing) && self.modules[importer].package == Some(package) {
            loaded = sources.load(&folder_of(self.modules[importer].file, sources).join(&relative));
        }
        if loaded == Err(LoadError::Missing)
            && let Some(main) = self.main_of_lone_module(package, sources)
        {
            loaded = sources.load(&folder_of(main, sources).join(&relative));
        }
        let file = loaded.map_err(|error| self.report_unreadable(name, &path, &error)).ok()?;
        if let Some(&known) = self.module_of_file.get(&file) {
            return known.filter(|&known| !self.reports_cycle(known, name.span));
        }
        self.module_of_file.insert(file, None);
        let module = self.parse(file, sources)?;
        if matches!(module.header.kind, ast::HeaderKind::App | ast::HeaderKind::Package) {
            let error = Diagnostic::error(
                name.span,
                format!("`{text}` is not a module, so it cannot be imported"),
            );
            self.diagnostics.push(error.also(module.header.span, "its header is not `module`"));
            return None;
        }
        Some(self.add_module(text, file, Some(package), module, sources))
    }

    fn report_unreadable(&mut self, name: ast::Name, path: &Path, error: &LoadError) {
        let text = &self.symbols[name.symbol];
        let mut diagnostic = Diagnostic::error(name.span, format!("cannot import `{text}`"))
            .label(format!("`{}`: {error}", path.display()));
        if *error == LoadError::Missing {
            if library::is_platform_module(text) {
                diagnostic = diagnostic.help(format!("the platform's module is `pf.{text}`"));
            }
            diagnostic = refuse_by_name(text, name.span).unwrap_or(diagnostic);
        }
        self.diagnostics.push(diagnostic);
    }

    fn reports_cycle(&mut self, module: ModuleId, span: Span) -> bool {
        let Some(start) = self.loading.iter().position(|&it| it == module) else { return false };
        let cycle = self.loading[start..].iter().chain([&module]);
        let names: Vec<&str> = cycle.map(|&it| self.modules[it].name.as_str()).collect();
        self.diagnostics.push(Diagnostic::import_cycle(span, &names));
        true
    }

    fn parse(&mut self, file: FileId, sources: &Sources) -> Option<ast::Module> {
        syntax::parse(file, sources.text(file), &mut self.symbols, &mut self.diagnostics)
    }

    fn add_module(
        &mut self,
        name: String,
        file: FileId,
        package: Option<PackageId>,
        ast::Module { header, statements }: ast::Module,
        sources: &mut Sources,
    ) -> ModuleId {
        let exposes = header.exposes.iter().map(|name| name.symbol).collect();
        let (scope, globals, declarations, expects) = Default::default();
        let module =
            Module { name, file, package, header, exposes, scope, globals, declarations, expects };
        let id = self.modules.alloc(module);
        self.module_of_file.insert(file, Some(id));
        if package.is_none() {
            self.built_in.insert(self.modules[id].name.clone(), id);
        }
        self.loading.push(id);
        self.declare(id, statements, sources);
        self.loading.pop();
        self.order.extend(package.map(|_| id));
        id
    }
}

/// The error for a module or type of Roc's that coil does not have.
pub(crate) fn refuse_by_name(name: &str, span: Span) -> Option<Diagnostic> {
    let message = match name {
        "Encode" | "Decode" | "Encoding" | "Decoding" | "Encoder" | "Decoder" | "DecodeResult"
        | "DecodeError" | "EncoderFormatting" | "DecoderFormatting" => {
            format!("`{name}` is not supported: coil has no Encode and Decode")
        }
        "Task" => "`Task` is not supported: use effectful functions, whose names end in `!`".into(),
        _ => return None,
    };
    Some(Diagnostic::error(span, message))
}

fn folder_of(file: FileId, sources: &Sources) -> PathBuf {
    sources.path(file).parent().map(Path::to_owned).unwrap_or_default()
}

/// Today's name for one of an earlier release: `toU8Checked` is `to_u8_checked`.
fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for letter in name.replace("NaN", "Nan").chars() {
        if letter.is_ascii_uppercase() {
            snake.push('_');
        }
        snake.push(letter.to_ascii_lowercase());
    }
    snake
}
