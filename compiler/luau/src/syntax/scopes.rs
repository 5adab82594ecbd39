//! Which declaration a name means.
//!
//! A variable is visible after its declaration, so it is resolved when it is read. An alias is
//! visible in its whole block, so the names of types are resolved once the file has been read.

use std::ops::Range;

use coil_source::{Diagnostic, Span};
use coil_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::Kind;
use super::{Parser, Result, error};
use crate::ast::{
    AliasId, ExprId, ExprKind, Function, FunctionId, GenericId, Ident, Local, LocalId, ModuleId,
    StatKind, TypeExprId, TypeKind, TypeTarget,
};

#[derive(Default)]
pub(super) struct Scopes {
    variables: Variables,
    constants: FxHashSet<LocalId>,
    /// The functions that are being parsed, outermost first.
    functions: Vec<OpenFunction>,
    /// Every scope of types so far.
    type_scopes: Vec<TypeScope>,
    type_scope: Option<usize>,
    /// The uses of names of types, each with its scope.
    unresolved: Vec<(TypeExprId, Option<usize>)>,
    /// The type functions, each with its tokens and its scope.
    type_functions: Vec<(AliasId, Range<usize>, Option<usize>)>,
    /// Code inside `typeof` never runs, so it captures nothing.
    pub in_typeof: bool,
}

#[derive(Default)]
struct Variables {
    /// For each name, the locals in scope that have it, innermost last.
    by_name: FxHashMap<Name, Vec<LocalId>>,
    declared: Vec<Name>,
}

struct OpenFunction {
    id: FunctionId,
    captures: FxHashSet<LocalId>,
    loops: u32,
}

struct TypeScope {
    parent: Option<usize>,
    names: FxHashMap<Name, TypeTarget>,
}

impl Parser<'_> {
    /// Parses something whose declarations end with it.
    pub(super) fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (declared, outer) = (self.scopes.variables.declared.len(), self.scopes.type_scope);
        self.open_type_scope();
        let parsed = parse(self);
        let Variables { by_name, declared: names } = &mut self.scopes.variables;
        for name in names.drain(declared..) {
            by_name.entry(name).or_default().pop();
        }
        self.scopes.type_scope = outer;
        parsed
    }

    /// Parses code that is no part of the program, and cannot see its variables.
    pub(super) fn detached<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let variables = std::mem::take(&mut self.scopes.variables);
        let functions = std::mem::take(&mut self.scopes.functions);
        let requires = self.requires.len();
        let parsed = parse(self);
        (self.scopes.variables, self.scopes.functions) = (variables, functions);
        self.requires.truncate(requires);
        parsed
    }

    /// Makes a function, and lets `parse` fill it in.
    pub(super) fn in_new_function(
        &mut self,
        start: Span,
        parse: impl FnOnce(&mut Self, FunctionId) -> Result<()>,
    ) -> Result<FunctionId> {
        let id = self.ast.functions.alloc(Function {
            span: start,
            name: None,
            parent: self.scopes.functions.last().map(|open| open.id),
            attributes: std::mem::take(&mut self.attributes),
            generics: vec![],
            is_method: false,
            params: vec![],
            is_variadic: false,
            variadic_annotation: None,
            result_annotation: None,
            body: vec![],
            captures: vec![],
        });
        self.enter_function(id);
        let parsed = self.scoped(|parser| parse(parser, id));
        self.scopes.functions.pop();
        self.ast.functions[id].span = self.since(start);
        parsed.map(|()| id)
    }

    pub(super) fn in_loop<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.open_function().loops += 1;
        let parsed = self.scoped(parse);
        self.open_function().loops -= 1;
        parsed
    }

    pub(super) fn is_in_loop(&mut self) -> bool {
        self.open_function().loops > 0
    }

    pub(super) fn function(&mut self) -> FunctionId {
        self.open_function().id
    }

    /// Brings back the names that are visible at the end of a module.
    pub(super) fn reopen(&mut self, module: ModuleId) {
        let main = self.ast[module].main;
        self.enter_function(main);
        self.open_type_scope();
        for stat in self.ast[main].body.clone() {
            match self.ast[stat].kind {
                StatKind::Local { ref locals, .. } => self.declare(&locals.clone()),
                StatKind::LocalFunction { local, .. } => self.declare(&[local]),
                StatKind::Type(alias) => {
                    self.bind_type(self.ast[alias].name.name.clone(), TypeTarget::Alias(alias));
                }
                _ => {}
            }
        }
    }

    /// A local that is not in scope yet.
    pub(super) fn new_local(&mut self, name: Ident, annotation: Option<TypeExprId>) -> LocalId {
        let owner = self.function();
        self.ast.locals.alloc(Local {
            name: name.name,
            span: name.span,
            annotation,
            owner,
            assigned: false,
            captured: false,
            assigned_in_closure: false,
        })
    }

    pub(super) fn declare(&mut self, locals: &[LocalId]) {
        for &local in locals {
            let name = &self.ast[local].name;
            self.scopes.variables.by_name.entry(name.clone()).or_default().push(local);
            self.scopes.variables.declared.push(name.clone());
        }
    }

    pub(super) fn make_constant(&mut self, locals: &[LocalId]) {
        self.scopes.constants.extend(locals);
    }

    pub(super) fn find_local(&self, name: &str) -> Option<LocalId> {
        self.scopes.variables.by_name.get(name)?.last().copied()
    }

    /// What a variable's name means here. Notes that the functions on the way capture it.
    pub(super) fn variable(&mut self, name: Name) -> ExprKind {
        let Some(local) = self.find_local(&name) else { return ExprKind::Global(name) };
        let owner = self.ast[local].owner;
        for open in self.scopes.functions.iter_mut().rev() {
            if open.id == owner || self.scopes.in_typeof || !open.captures.insert(local) {
                break;
            }
            self.ast.functions[open.id].captures.push(local);
            self.ast.locals[local].captured = true;
        }
        ExprKind::Local(local)
    }

    /// Checks that an expression can be assigned to, and notes that it is.
    pub(super) fn assign_to(&mut self, target: ExprId) -> Result<()> {
        let span = self.ast[target].span;
        match self.ast[target].kind {
            ExprKind::Local(id) if self.scopes.constants.contains(&id) => error(
                span,
                format!("`{}` is a constant, so it cannot be assigned", self.ast[id].name),
            ),
            ExprKind::Local(id) => {
                let function = self.function();
                let local = &mut self.ast.locals[id];
                local.assigned = true;
                local.assigned_in_closure |= local.owner != function;
                Ok(())
            }
            ExprKind::Global(_) | ExprKind::Field { .. } | ExprKind::Index { .. } => Ok(()),
            _ => error(span, "only a variable or a field can be assigned"),
        }
    }

    pub(super) fn declare_alias(&mut self, alias: AliasId) -> Result<()> {
        self.declare_type(self.ast[alias].name.clone(), TypeTarget::Alias(alias))
    }

    pub(super) fn declare_type(&mut self, name: Ident, target: TypeTarget) -> Result<()> {
        let key = match target {
            TypeTarget::Generic(generic) if self.ast[generic].is_pack => pack_key(&name.name),
            _ => name.name.clone(),
        };
        // A list of generics may not have both `T` and `T...`.
        let twin = if key == name.name { pack_key(&key) } else { name.name.clone() };
        let twin = self
            .scopes
            .type_scope
            .and_then(|scope| self.scopes.type_scopes[scope].names.get(&twin).cloned());
        let first = match self.bind_type(key, target).or(twin) {
            Some(TypeTarget::Alias(alias)) => self.ast[alias].name.span,
            Some(TypeTarget::Generic(generic)) => self.ast[generic].span,
            _ => return Ok(()),
        };
        let message = format!("the type `{}` is declared twice", name.name);
        Err(Box::new(Diagnostic::error(name.span, message).also(first, "first declared here")))
    }

    pub(super) fn find_pack(&self, name: &str) -> Option<GenericId> {
        match self.find_type(&pack_key(name), self.scopes.type_scope) {
            Some(TypeTarget::Generic(generic)) => Some(generic),
            _ => None,
        }
    }

    pub(super) fn resolve_later(&mut self, named: TypeExprId) {
        self.scopes.unresolved.push((named, self.scopes.type_scope));
    }

    pub(super) fn resolve_mentions_later(&mut self, function: AliasId, tokens: Range<usize>) {
        self.scopes.type_functions.push((function, tokens, self.scopes.type_scope));
    }

    pub(super) fn resolve_type_names(&mut self) {
        for (function, tokens, scope) in std::mem::take(&mut self.scopes.type_functions) {
            self.ast.aliases[function].mentions = self.mentions(tokens, scope);
        }
        for (id, scope) in std::mem::take(&mut self.scopes.unresolved) {
            if let TypeKind::Named { name, .. } = &self.ast[id].kind
                && let Some(found) = self
                    .find_type(&name.name, scope)
                    .or_else(|| self.find_misused_pack(&name.name, scope))
                && let TypeKind::Named { target, .. } = &mut self.ast.types[id].kind
            {
                *target = found;
            }
        }
    }

    fn mentions(&self, tokens: Range<usize>, scope: Option<usize>) -> Vec<AliasId> {
        let mut found = Vec::new();
        for token in self.tokens[tokens].iter().filter(|token| token.kind == Kind::Name) {
            let name = &self.text[token.start as usize..token.end as usize];
            if let Some(TypeTarget::Alias(alias)) = self.find_type(name, scope) {
                found.push(alias);
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// A pack that is written without its `...`, for the checker to refuse.
    fn find_misused_pack(&self, name: &str, scope: Option<usize>) -> Option<TypeTarget> {
        self.find_type(&pack_key(name), scope)
    }

    fn find_type(&self, name: &str, scope: Option<usize>) -> Option<TypeTarget> {
        let scopes = &self.scopes.type_scopes;
        std::iter::successors(scope, |&scope| scopes[scope].parent)
            .find_map(|scope| scopes[scope].names.get(name).cloned())
    }

    fn bind_type(&mut self, name: Name, target: TypeTarget) -> Option<TypeTarget> {
        self.scopes.type_scopes[self.scopes.type_scope?].names.insert(name, target)
    }

    fn open_type_scope(&mut self) {
        let parent = self.scopes.type_scope.replace(self.scopes.type_scopes.len());
        self.scopes.type_scopes.push(TypeScope { parent, names: FxHashMap::default() });
    }

    fn enter_function(&mut self, id: FunctionId) {
        self.scopes.functions.push(OpenFunction { id, captures: FxHashSet::default(), loops: 0 });
    }

    fn open_function(&mut self) -> &mut OpenFunction {
        self.scopes.functions.last_mut().expect("code is parsed inside a function")
    }
}

/// A pack does not hide a type of the same name.
fn pack_key(name: &str) -> Name {
    format!("{name}...").into()
}
