//! Name resolution: from the syntax of a definition to a tree without names or sugar.

mod block;
mod declaration;
mod expr;
mod pattern;
mod sugar;
mod types;

use coil_source::{Diagnostic, Sources, Span};
use rustc_hash::FxHashMap;

pub(crate) use self::pattern::names_in;
pub(crate) use self::types::builtin_type;
use crate::modules::{BUILT_IN, duplicate, refuse_by_name};
use crate::program::{
    AnnotationId, Binding, GlobalId, Local, LocalId, ModuleId, Program, Reference, Scope, State,
};
use crate::store::Ty;
use crate::syntax::Symbol;
use crate::syntax::ast::{self, StatementKind};
use crate::tree::{Body, Branch, Expr, ExprKind, Sugar};
use crate::wording::{listed, undefined};

/// After this many diagnostics, no more time is spent on looking for similar names.
const MAX_SUGGESTIONS: usize = 200;

pub(crate) struct Resolver<'a> {
    program: &'a mut Program,
    sources: &'a mut Sources,
    module: ModuleId,
    /// What the enclosing blocks import or declare, the innermost last.
    scopes: Vec<Scope>,
    locals: FxHashMap<Symbol, LocalId>,
    /// The locals in scope, in order, each with the one that it hides.
    bound: Vec<(LocalId, Option<LocalId>)>,
    /// The locals that the pattern in hand is still to bind, if they were made before it: by its
    /// block, or by the first alternative of its branch.
    unbound: Option<Vec<LocalId>>,
    /// Every use of a variable so far.
    mentions: Vec<Mention>,
    /// How many early returns the innermost lambda has so far.
    returns: usize,
    pub references: Vec<Reference>,
    /// How many lambdas are around.
    lambdas: usize,
    /// How many of them run when the definition does: 1 if it is a function.
    own_lambdas: usize,
}

#[derive(Clone, Copy)]
struct Mention {
    value: Value,
    /// How many lambdas are around it.
    lambdas: usize,
    called: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    Local(LocalId),
    Global(GlobalId),
}

impl Program {
    /// Brings a definition that has only been parsed to [`State::Resolved`].
    pub(crate) fn resolve_global(&mut self, id: GlobalId, sources: &mut Sources) {
        let (module, name) = (self.globals[id].module, self.globals[id].name);
        let (statement, whole) = match &self.globals[id].state {
            State::Parsed(statement) => (Some(statement.clone()), None),
            State::Parts(statement, whole) => (Some(statement.clone()), Some(*whole)),
            State::Part(parts) => (None, Some(*parts)),
            _ => return,
        };
        let mut resolver = Resolver::new(self, module, sources);
        let (annotation, body) = match (statement.as_deref(), whole) {
            (
                Some(ast::Statement { kind: StatementKind::Value { pattern, .. }, .. }),
                Some(whole),
            ) => (None, Body::Expr(resolver.parts(pattern, whole))),
            (Some(statement), _) => resolver.definition(statement),
            (None, Some(parts)) => (None, Body::Expr(resolver.part(parts, name))),
            (None, None) => return,
        };
        let references = resolver.references;
        for reference in references.iter().filter(|reference| reference.target != id) {
            self.globals[reference.target].used = true;
        }
        self.globals[id].annotation = annotation;
        self.globals[id].state = State::Resolved(body, references);
    }
}

impl<'a> Resolver<'a> {
    pub(crate) fn new(
        program: &'a mut Program,
        module: ModuleId,
        sources: &'a mut Sources,
    ) -> Self {
        let (scopes, locals, bound, mentions, references) = Default::default();
        let (unbound, lambdas, own_lambdas) = (None, 0, 0);
        Resolver {
            program,
            sources,
            module,
            scopes,
            locals,
            bound,
            unbound,
            mentions,
            references,
            lambdas,
            own_lambdas,
            returns: 0,
        }
    }

    fn definition(&mut self, statement: &ast::Statement) -> (Option<AnnotationId>, Body) {
        match &statement.kind {
            StatementKind::Value { annotation, body, .. } => {
                self.own_lambdas = usize::from(matches!(body.kind, ast::ExprKind::Lambda(..)));
                (annotation.as_ref().map(|it| self.annotation(it)), Body::Expr(self.expr(body)))
            }
            StatementKind::Declaration { annotation, .. }
                if self.program.is_built_in(self.module) =>
            {
                (Some(self.annotation(annotation)), Body::Primitive)
            }
            StatementKind::Declaration { name, annotation } => {
                (Some(self.annotation(annotation)), Body::Expr(self.undefined(*name)))
            }
            StatementKind::ImportFile { path, path_span, annotation, .. } => {
                let (annotation, value) = self.data_file(path, *path_span, annotation.as_ref());
                (annotation, Body::Expr(value))
            }
            _ => (None, Body::Expr(node(ExprKind::Error, statement.span))),
        }
    }

    /// What a lone annotation stands for.
    fn undefined(&mut self, name: ast::Name) -> Expr {
        let message = undefined(self.text(name.symbol));
        let warning =
            Diagnostic::warning(name.span, &message).note("a program that uses it will crash");
        self.report(warning.help("put the definition right below it"));
        node(ExprKind::Crash(Box::new(node(ExprKind::Str(message), name.span))), name.span)
    }

    /// One name of a top-level destructuring, as `parts.name`.
    fn part(&mut self, parts: GlobalId, name: ast::Name) -> Expr {
        node(ExprKind::Field(Box::new(self.global(parts, name.span)), self.label(name)), name.span)
    }

    /// All the names of a top-level destructuring, as `when whole is pattern -> { a, b }`.
    fn parts(&mut self, pattern: &ast::Pattern, whole: GlobalId) -> Expr {
        let reported = self.program.diagnostics.len();
        let resolved = self.pattern(pattern);
        // These locals are named like the top-level definitions that they are there to make.
        let mut found = self.program.diagnostics.split_off(reported);
        found.retain(|diagnostic| {
            diagnostic.labels.get(1).is_none_or(|it| it.span != diagnostic.labels[0].span)
        });
        self.program.diagnostics.append(&mut found);
        let bound = std::mem::take(&mut self.bound);
        let field = |(local, _): (LocalId, _)| {
            let name = self.program.locals[local].name;
            (self.label(name), node(ExprKind::Local(local), name.span))
        };
        let body = node(ExprKind::Record(bound.into_iter().map(field).collect()), pattern.span);
        let branch = Branch { patterns: vec![resolved], guard: None, body };
        let whole = self.global(whole, pattern.span);
        node(ExprKind::When(Box::new(whole), vec![branch], Sugar::None), pattern.span)
    }

    fn data_file(
        &mut self,
        path: &str,
        span: Span,
        ty: Option<&ast::Type>,
    ) -> (Option<AnnotationId>, Expr) {
        let wants_bytes =
            ty.map(|ty| matches!(&ty.kind, ast::TypeKind::Apply(_, args) if !args.is_empty()));
        let kind =
            match (self.program.read_data(self.module, path, span, self.sources), wants_bytes) {
                (None, _) => ExprKind::Error,
                (Some(bytes), Some(true)) => ExprKind::Bytes(bytes),
                (Some(bytes), _) => match String::from_utf8(bytes) {
                    Ok(text) => ExprKind::Str(text),
                    Err(error) if wants_bytes.is_none() => ExprKind::Bytes(error.into_bytes()),
                    Err(error) => {
                        let at = error.utf8_error().valid_up_to();
                        let message =
                            format!("this file is not UTF-8 at byte {at}, so it is not a `Str`");
                        self.report(
                            Diagnostic::error(span, message).help("import it as a `List U8`"),
                        );
                        ExprKind::Error
                    }
                },
            };
        (ty.map(|ty| self.lone_type(ty)), node(kind, span))
    }

    fn variable(&mut self, path: ast::Path, span: Span) -> Expr {
        let name = path.name;
        let Some(qualifier) = path.module else {
            if let Some(&local) = self.locals.get(&name.symbol) {
                self.program.locals[local].used = true;
                self.mention(Value::Local(local));
                return node(ExprKind::Local(local), span);
            }
            let found = self.look_up(|scope| scope.values.get(&name.symbol));
            return found
                .map(|id| self.global(id, span))
                .unwrap_or_else(|| self.unknown_value(name));
        };
        if let ("Bool", value @ ("true" | "false")) =
            (self.text(qualifier.symbol), self.text(name.symbol))
        {
            return node(ExprKind::Bool(value == "true"), span);
        }
        let Some(module) = self.qualifier(qualifier) else { return node(ExprKind::Error, span) };
        match self.program.exported_value(module, name.symbol, self.module) {
            Some(id) => self.global(id, span),
            None => {
                self.program.report_unexposed(module, name);
                node(ExprKind::Error, span)
            }
        }
    }

    fn mention(&mut self, value: Value) {
        self.mentions.push(Mention { value, lambdas: self.lambdas, called: false });
    }

    fn global(&mut self, target: GlobalId, span: Span) -> Expr {
        self.mention(Value::Global(target));
        let immediate = self.lambdas <= self.own_lambdas;
        self.references.push(Reference { target, immediate, called: false });
        node(ExprKind::Global(target), span)
    }

    fn unknown_value(&mut self, name: ast::Name) -> Expr {
        if !self.is_broken(name.symbol) {
            let qualified = self.qualified_names(name.symbol);
            let text = self.text(name.symbol);
            let error =
                Diagnostic::error(name.span, format!("nothing is named `{text}` in this scope"));
            let globals = self.all_scopes().flat_map(|scope| scope.values.keys());
            let known = self.locals.keys().chain(globals).map(|&it| self.text(it));
            let mut error = self.suggest(error, text, known);
            if !qualified.is_empty() {
                error.help.get_or_insert(format!(
                    "write it with its module, as in {}",
                    listed(&qualified)
                ));
            }
            self.report(error);
        }
        node(ExprKind::Error, name.span)
    }

    /// `Module.name` for each imported or built-in module that exposes the name.
    fn qualified_names(&mut self, name: Symbol) -> Vec<String> {
        let built_in = BUILT_IN.map(|it| self.program.load_built_in(it, false, self.sources));
        let built_in = BUILT_IN.into_iter().zip(built_in).filter_map(|(it, id)| Some((it, id?)));
        let imported = self.all_scopes().flat_map(|scope| &scope.modules);
        let mut names: Vec<String> = imported
            .map(|(&qualifier, module)| (self.text(qualifier), module.target))
            .chain(built_in)
            .filter(|&(_, module)| self.program.modules[module].exposes.contains(&name))
            .map(|(qualifier, _)| format!("{qualifier}.{}", self.text(name)))
            .collect();
        names.sort();
        names.dedup();
        names
    }

    /// The module that the `Module` of `Module.name` means.
    fn qualifier(&mut self, name: ast::Name) -> Option<ModuleId> {
        if let Some(module) = self.look_up(|scope| scope.modules.get(&name.symbol)) {
            return Some(module);
        }
        let text = self.text(name.symbol).to_owned();
        let is_privileged = self.program.is_built_in(self.module);
        if (is_privileged || BUILT_IN.contains(&text.as_str()))
            && let Some(module) = self.program.load_built_in(&text, is_privileged, self.sources)
        {
            return Some(module);
        }
        if self.is_broken(name.symbol) {
            return None;
        }
        // A module may name itself. The root file does not know which folders its name starts with.
        let own = &self.program.modules[self.module].name;
        if text == *own || (!own.contains('.') && text.rsplit('.').next() == Some(own)) {
            return Some(self.module);
        }
        let error = Diagnostic::error(name.span, format!("the module `{text}` is not imported"));
        let error = match crate::library::is_platform_module(&text) {
            true => error.help(format!("add `import pf.{text}`")),
            false => {
                let imported = self.all_scopes().flat_map(|scope| scope.modules.keys());
                self.suggest(error, &text, imported.map(|&it| self.text(it)).chain(BUILT_IN))
            }
        };
        self.report(refuse_by_name(&text, name.span).unwrap_or(error));
        None
    }

    /// The innermost binding that `select` finds. Its import then counts as used.
    fn look_up<T: Copy>(&mut self, select: impl Fn(&Scope) -> Option<&Binding<T>>) -> Option<T> {
        let binding = *self.all_scopes().find_map(select)?;
        if let Some(import) = binding.import {
            self.program.imports[import].used = true;
        }
        Some(binding.target)
    }

    fn all_scopes(&self) -> impl Iterator<Item = &Scope> {
        self.scopes.iter().rev().chain([&self.program.modules[self.module].scope])
    }

    fn is_broken(&self, name: Symbol) -> bool {
        self.all_scopes().any(|scope| scope.broken.contains(&name))
    }

    /// Brings a new local into scope.
    fn bind(&mut self, name: ast::Name) -> LocalId {
        let local =
            self.program.locals.alloc(Local { name, used: false, ty: Ty::ERROR, stand_in: None });
        let hidden = self.locals.insert(name.symbol, local);
        self.bound.push((local, hidden));
        // A block's later definitions are in scope too, but hiding one of those confuses nobody.
        let earlier = hidden
            .map(|it| self.program.locals[it].name.span)
            .filter(|span| span.start < name.span.start);
        let other = earlier
            .or_else(|| Some(self.all_scopes().find_map(|it| it.values.get(&name.symbol))?.span));
        if let Some(other) = other.filter(|_| !self.program.is_built_in(self.module)) {
            let error = duplicate(self.text(name.symbol), name.span, other);
            self.report(error.note("Roc does not let one name shadow another"));
            hidden.into_iter().chain([local]).for_each(|it| self.program.locals[it].used = true);
        }
        local
    }

    /// Resolves something in a scope of its own, and warns of the locals that it leaves unused.
    fn scoped<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let (scopes, bound) = (self.scopes.len(), self.bound.len());
        let resolved = resolve(self);
        self.scopes.truncate(scopes);
        for (local, hidden) in self.bound.split_off(bound).into_iter().rev() {
            let Local { name, used, .. } = self.program.locals[local];
            match hidden {
                Some(hidden) => self.locals.insert(name.symbol, hidden),
                None => self.locals.remove(&name.symbol),
            };
            if !used && !self.program.is_built_in(self.module) {
                let text = self.text(name.symbol);
                let warning = Diagnostic::warning(name.span, format!("`{text}` is never used"));
                self.report(match text {
                    "true" | "false" => warning.help("this pattern matches any value: use `if`"),
                    _ => warning.help(format!("remove it, or call it `_{text}`")),
                });
            }
        }
        resolved
    }

    fn suggest<'n>(
        &self,
        error: Diagnostic,
        name: &str,
        known: impl Iterator<Item = &'n str>,
    ) -> Diagnostic {
        // Any single letter is one change from any other.
        if name.len() > 1 && self.program.diagnostics.len() < MAX_SUGGESTIONS {
            error.suggest(name, known)
        } else {
            error
        }
    }

    fn text(&self, symbol: Symbol) -> &str {
        &self.program.symbols[symbol]
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.program.diagnostics.push(diagnostic);
    }
}

/// The error for a local value that is needed to compute itself.
pub(crate) fn circular_local(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this value is defined in terms of itself")
        .note("computing it would never end")
}

/// An expression whose type is still to be inferred.
pub(crate) fn node(kind: ExprKind, span: Span) -> Expr {
    Expr { kind, ty: Ty::ERROR, span }
}
