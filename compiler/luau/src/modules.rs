//! Loads a file and everything that it requires.
//!
//! A path starts with `./`, `../`, `@self` or an alias from a `.luaurc`, and names `path.luau`,
//! `path.lua`, `path/init.luau` or `path/init.lua`. An `init` file stands for its folder, so in
//! it `./` is the folder's parent and `@self` is the folder.

use std::path::{Path, PathBuf};

use coil_ir::Context;
use coil_source::{Diagnostic, FileId, LoadError, Sources, Span};
use rustc_hash::FxHashMap;

use crate::ast::{Ast, ExprId, ExprKind, Ident, Mode, ModuleId};
use crate::config::Configs;
use crate::syntax;

/// Loads `root` and what it requires.
///
/// With `types_only`, a `require` that cannot be followed is left without a module, and modules
/// may require each other.
pub(crate) fn load(root: FileId, types_only: bool, context: &mut Context<'_>) -> Option<Ast> {
    let mut loader = Loader {
        ast: Ast::default(),
        sources: context.sources,
        modules: FxHashMap::default(),
        open: vec![],
        configs: Configs::default(),
        errors: vec![],
        warning: None,
    };
    let is_parsed = loader.open(root).is_some();
    while let Some((module, requires)) = loader.open.last_mut() {
        match (*module, requires.next()) {
            (from, Some(require)) => loader.follow(from, require),
            (done, None) => {
                loader.ast.load_order.push(done);
                loader.open.pop();
            }
        }
    }
    context.diagnostics.extend(loader.warning.filter(|_| !types_only));
    if loader.errors.is_empty() || (types_only && is_parsed) {
        return Some(loader.ast);
    }
    context.diagnostics.append(&mut loader.errors);
    None
}

struct Loader<'a> {
    ast: Ast,
    sources: &'a mut Sources,
    /// `None` for a file with a syntax error.
    modules: FxHashMap<FileId, Option<ModuleId>>,
    /// The chain of modules from the root, each with the `require`s that it has left.
    open: Vec<(ModuleId, std::vec::IntoIter<ExprId>)>,
    configs: Configs,
    errors: Vec<Diagnostic>,
    /// About the first `.luaurc` whose mode could not be read.
    warning: Option<Diagnostic>,
}

impl Loader<'_> {
    fn open(&mut self, file: FileId) -> Option<ModuleId> {
        let module = match syntax::parse_module(&mut self.ast, file, self.sources.text(file)) {
            Ok(parsed) => {
                self.errors.extend(parsed.attributes.iter().filter_map(unknown_attribute));
                self.configure(parsed.module);
                self.open.push((parsed.module, parsed.requires.into_iter()));
                Some(parsed.module)
            }
            Err(errors) => {
                self.errors.extend(errors);
                None
            }
        };
        self.modules.insert(file, module);
        module
    }

    /// Gives a module without a mode comment the mode of its `.luaurc`.
    fn configure(&mut self, module: ModuleId) {
        let module = &mut self.ast.modules[module];
        if module.mode != Mode::Default {
            return;
        }
        match self.configs.mode(self.sources, module.file) {
            Ok(mode) => module.mode = mode,
            Err(cause) => {
                let warning = Diagnostic::warning(Span::new(module.file, 0, 0), cause);
                self.warning
                    .get_or_insert(warning.note("this file is checked as if it had no mode"));
            }
        }
    }

    fn follow(&mut self, from: ModuleId, require: ExprId) {
        let ExprKind::Require { path, .. } = self.ast[require].kind else { return };
        let module = match self.find(self.ast[from].file, path) {
            Ok(file) => match self.modules.get(&file).copied() {
                Some(module) => module.inspect(|&module| self.check_cycle(module, require)),
                None => self.open(file),
            },
            Err(error) => return self.errors.push(*error),
        };
        self.ast.exprs[require].kind = ExprKind::Require { path, module };
    }

    fn check_cycle(&mut self, module: ModuleId, require: ExprId) {
        let Some(first) = self.open.iter().position(|(open, _)| *open == module) else { return };
        let cycle = self.open[first..].iter().map(|(open, _)| *open).chain([module]);
        let paths: Vec<_> = cycle
            .map(|module| self.sources.path(self.ast[module].file).to_string_lossy())
            .collect();
        let error = Diagnostic::import_cycle(self.ast[require].span, &paths);
        self.errors.push(error);
    }

    fn find(&mut self, from: FileId, path: ExprId) -> Result<FileId, Box<Diagnostic>> {
        let span = self.ast[path].span;
        let ExprKind::String(text) = &self.ast[path].kind else {
            let error = Diagnostic::error(span, "the path of a `require` must be a string literal");
            return Err(Box::new(error.help("write a path such as \"./module\"")));
        };
        let text = String::from_utf8_lossy(text).replace('\\', "/");
        let base = self.locate(from, &text, span)?;
        let mut found = vec![];
        for ending in [".luau", ".lua", "/init.luau", "/init.lua"] {
            let mut candidate = base.clone().into_os_string();
            candidate.push(ending);
            match self.sources.load(candidate.as_ref()) {
                Ok(file) => found.push(file),
                Err(LoadError::Missing) => {}
                // A file where the folder would be hides nothing that was already found.
                Err(LoadError::Unreadable(_)) if !found.is_empty() => {}
                Err(cause) => {
                    let message = format!("cannot read {}: {cause}", candidate.display());
                    return Err(Box::new(Diagnostic::error(span, message)));
                }
            }
        }
        Err(Box::new(match found[..] {
            [file] => return Ok(file),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|file| self.sources.path(file).display());
                Diagnostic::error(span, format!("`{text}` could be {first} or {second}"))
            }
            [] if text.ends_with(".luau") || text.ends_with(".lua") => {
                Diagnostic::error(span, format!("there is no module `{text}`"))
                    .help("leave off the extension")
            }
            [] => Diagnostic::error(span, format!("there is no module `{text}`"))
                .note(format!("looked for {0}.luau and {0}/init.luau", base.display())),
        }))
    }

    /// The path that `text` names, without its extension.
    fn locate(&mut self, from: FileId, text: &str, span: Span) -> Result<PathBuf, Box<Diagnostic>> {
        let file = self.sources.path(from).to_owned();
        let folder = file.parent().unwrap_or(Path::new(""));
        let is_init = file.file_stem().is_some_and(|stem| stem == "init");
        let (first, rest) = text.split_once('/').unwrap_or((text, ""));
        let start = match first.strip_prefix('@') {
            Some("self") if is_init => folder.to_owned(),
            Some("self") => file.with_extension(""),
            Some(alias) => self
                .configs
                .alias(self.sources, folder, alias)
                .map_err(|cause| Diagnostic::error(span, cause))?,
            None if !matches!(first, "." | "..") => {
                let error = Diagnostic::error(span, "a path must start with `./`, `../` or `@`");
                return Err(Box::new(error.help(format!("write \"./{text}\""))));
            }
            None if is_init => folder.join("..").join(first),
            None => folder.join(first),
        };
        Ok(start.join(rest).components().collect())
    }
}

fn unknown_attribute(Ident { name, span }: &Ident) -> Option<Diagnostic> {
    const KNOWN: [&str; 3] = ["checked", "deprecated", "native"];
    let error = Diagnostic::error(*span, format!("there is no attribute `@{name}`"));
    (!KNOWN.contains(&&**name)).then(|| error.suggest(name, KNOWN))
}
