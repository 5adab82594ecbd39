//! Loads a file and everything that it requires.
//!
//! A path starts with `./`, `../`, `@self` or an alias from a `.luaurc`, and names `path.luau`,
//! `path.lua`, `path/init.luau` or `path/init.lua`. An `init` file stands for its folder, so in
//! it `./` is the folder's parent and `@self` is the folder.

use std::path::{Path, PathBuf};

use coil_ir::Context;
use coil_source::{Diagnostic, FileId, LoadError, Sources, Span};
use rustc_hash::FxHashMap;

use crate::ast::{Ast, ExprId, ExprKind, ModuleId};
use crate::syntax;

/// How many folders above a file are searched for a `.luaurc`.
const CONFIG_DEPTH: usize = 32;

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
        errors: vec![],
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
    errors: Vec<Diagnostic>,
}

impl Loader<'_> {
    fn open(&mut self, file: FileId) -> Option<ModuleId> {
        let module = match syntax::parse_module(&mut self.ast, file, self.sources.text(file)) {
            Ok(parsed) => {
                self.open.push((parsed.module, parsed.requires.into_iter()));
                Some(parsed.module)
            }
            Err(error) => {
                self.errors.push(*error);
                None
            }
        };
        self.modules.insert(file, module);
        module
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
        let error = Diagnostic::error(self.ast[require].span, "these modules require each other")
            .note(format!("the cycle is {}", paths.join(" -> ")))
            .help("move what they share into a module of its own");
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
            Some(alias) => self.alias(folder, alias, span)?,
            None if !matches!(first, "." | "..") => {
                let error = Diagnostic::error(span, "a path must start with `./`, `../` or `@`");
                return Err(Box::new(error.help(format!("write \"./{text}\""))));
            }
            None if is_init => folder.join("..").join(first),
            None => folder.join(first),
        };
        Ok(start.join(rest).components().collect())
    }

    /// What the nearest `.luaurc` that has this alias gives for it.
    fn alias(
        &mut self,
        folder: &Path,
        alias: &str,
        span: Span,
    ) -> Result<PathBuf, Box<Diagnostic>> {
        let (mut folder, mut alias, mut rest) =
            (folder.to_owned(), alias.to_owned(), PathBuf::new());
        for _ in 0..CONFIG_DEPTH {
            let Some(target) = self.look_up(&folder.join(".luaurc"), &alias, span)? else {
                folder.push("..");
                continue;
            };
            let Some(chained) = target.strip_prefix('@') else {
                return Ok(folder.join(target).join(rest));
            };
            let (next, inner) = chained.split_once('/').unwrap_or((chained, ""));
            (alias, rest) = (next.to_owned(), Path::new(inner).join(rest));
        }
        let error = Diagnostic::error(span, format!("no `.luaurc` gives a path for `@{alias}`"));
        Err(Box::new(error))
    }

    fn look_up(
        &mut self,
        config: &Path,
        alias: &str,
        span: Span,
    ) -> Result<Option<String>, Box<Diagnostic>> {
        let unreadable = |cause: String| {
            Box::new(Diagnostic::error(span, format!("cannot read {}: {cause}", config.display())))
        };
        let file = match self.sources.load(config) {
            Ok(file) => file,
            Err(LoadError::Missing) => return Ok(None),
            Err(cause) => return Err(unreadable(cause.to_string())),
        };
        let json: serde_json::Value = serde_json::from_slice(&strict_json(self.sources.text(file)))
            .map_err(|cause| unreadable(cause.to_string()))?;
        let mut aliases = json["aliases"].as_object().into_iter().flatten();
        let found = aliases.find(|(name, _)| name.eq_ignore_ascii_case(alias));
        Ok(found.and_then(|(_, target)| target.as_str()).map(str::to_owned))
    }
}

/// Blanks out the comments and trailing commas that a `.luaurc` may have.
fn strict_json(text: &str) -> Vec<u8> {
    let mut json = text.as_bytes().to_vec();
    let (mut at, mut in_string, mut comma) = (0, false, None);
    while let Some(rest) = json.get_mut(at..) {
        match *rest {
            [b'\\', ..] if in_string => at += 1,
            [b'"', ..] => (in_string, comma) = (!in_string, None),
            _ if in_string => {}
            [b'/', b'/', ..] | [b'-', b'-', ..] => {
                rest.iter_mut().take_while(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
            }
            [b',', ..] => comma = Some(at),
            [b'}' | b']', ..] => comma.take().into_iter().for_each(|comma| json[comma] = b' '),
            [byte, ..] if !byte.is_ascii_whitespace() => comma = None,
            _ => {}
        }
        at += 1;
    }
    json
}
