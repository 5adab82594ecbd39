//! The top-level names of a module.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use coil_source::{Diagnostic, Sources, Span};
use coil_types::Name;
use rustc_hash::FxHashMap;

use crate::instance::DEC;
use crate::library;
use crate::program::{
    Ability, Binding, Declaration, Derivable, Global, GlobalId, Member, ModuleId, Program, Scope,
    State, TypeName,
};
use crate::resolve::{Resolver, names_in};
use crate::store::Ty;
use crate::syntax::ast::{self, PatternKind, StatementKind};
use crate::syntax::{Symbol, Symbols};
use crate::tree::Body;
use crate::written::{Annotation, Variable, Written, WrittenKind};

impl Program {
    /// Names come first, then what they stand for, so that the order of a module does not matter.
    pub(super) fn declare(
        &mut self,
        module: ModuleId,
        statements: Vec<ast::Statement>,
        sources: &mut Sources,
    ) {
        let mut types = Vec::new();
        let mut values = Vec::new();
        for statement in statements {
            if let StatementKind::Import(import) = &statement.kind {
                let imported = self.import(module, import, sources);
                self.modules[module].scope.absorb(imported, &self.symbols, &mut self.diagnostics);
            } else if let Some((id, names)) = self.declare_type(module, &statement) {
                self.modules[module].scope.absorb(names, &self.symbols, &mut self.diagnostics);
                if let TypeName::Declared(id) = id {
                    self.modules[module].declarations.push(id);
                }
                types.push((id, statement));
            } else if let StatementKind::Expect(condition) = statement.kind {
                self.modules[module].expects.push((statement.span, condition));
            } else {
                values.push(Rc::new(statement));
            }
        }
        let mut implementations = FxHashMap::default();
        for statement in values {
            self.declare_values(module, statement, &mut implementations);
        }
        let mut resolver = Resolver::new(self, module, sources);
        for (id, statement) in &types {
            resolver.define_type(*id, statement, &implementations);
        }
        self.check_exposes(module);
    }

    /// If the statement declares a type or an ability: that, still empty, and the names that it brings.
    pub(crate) fn declare_type(
        &mut self,
        module: ModuleId,
        statement: &ast::Statement,
    ) -> Option<(TypeName, Scope)> {
        let mut scope = Scope::default();
        let (name, target) = match &statement.kind {
            StatementKind::Alias { name, parameters, .. } => {
                (name, self.add_declaration(module, *name, parameters, None))
            }
            StatementKind::Opaque { name, parameters, .. } => {
                let nominal = self.nominal_name(module, name.symbol);
                (name, self.add_declaration(module, *name, parameters, Some(nominal)))
            }
            StatementKind::Ability { name, members } => {
                (name, self.add_ability(module, name.symbol, members, &mut scope))
            }
            _ => return None,
        };
        scope.types.insert(name.symbol, Binding { target, span: name.span, import: None });
        Some((target, scope))
    }

    fn add_declaration(
        &mut self,
        module: ModuleId,
        name: ast::Name,
        parameters: &[ast::Name],
        nominal: Option<Name>,
    ) -> TypeName {
        let variables = parameters.iter().map(|it| Variable::new(Some(it.symbol))).collect();
        let ty = Rc::new(Written { kind: WrittenKind::Error, span: name.span });
        let body = Annotation { ty, variables };
        let declaration = Declaration {
            name,
            module,
            nominal: nominal.clone(),
            body,
            is_parameter: None,
            implements: vec![],
        };
        let id = self.declarations.alloc(declaration);
        self.nominals.extend(nominal.map(|nominal| (nominal, id)));
        TypeName::Declared(id)
    }

    /// `Module.Name`, with a number after it if two packages or two blocks have the same.
    fn nominal_name(&self, module: ModuleId, name: Symbol) -> Name {
        let plain = format!("{}.{}", self.modules[module].name, &self.symbols[name]);
        let is_reserved =
            !self.is_built_in(module) && library::source(&self.modules[module].name).is_some();
        let mut nominal = plain.clone();
        let mut copies = 1;
        while self.nominals.contains_key(nominal.as_str())
            || nominal == DEC
            || (is_reserved && copies == 1)
        {
            copies += 1;
            nominal = format!("{plain}#{copies}");
        }
        nominal.into()
    }

    fn add_ability(
        &mut self,
        module: ModuleId,
        name: Symbol,
        members: &[(ast::Name, ast::Annotation)],
        scope: &mut Scope,
    ) -> TypeName {
        let derivable = match &self.symbols[name] {
            "Eq" | "Hash" if self.is_built_in(module) => Some(Derivable::Data),
            "Inspect" if self.is_built_in(module) => Some(Derivable::Always),
            _ => None,
        };
        let ability = self.abilities.alloc(Ability { name, members: Vec::new(), derivable });
        for (name, _) in members {
            let id = self.add_global(module, *name, State::Resolved(Body::Member, Vec::new()));
            self.globals[id].member = Some(Member { ability, variable: 0, subject: Ty::ERROR });
            self.globals[id].used = true;
            self.abilities[ability].members.push(id);
            let binding = Binding { target: id, span: name.span, import: None };
            insert(&mut scope.values, name.symbol, binding, &self.symbols, &mut self.diagnostics);
        }
        TypeName::Ability(ability)
    }

    /// A definition that is named like an ability's member goes into `implementations` instead, where
    /// only `implements` can find it.
    fn declare_values(
        &mut self,
        module: ModuleId,
        statement: Rc<ast::Statement>,
        implementations: &mut FxHashMap<Symbol, GlobalId>,
    ) {
        let state = State::Parsed(statement.clone());
        let ids = match &statement.kind {
            StatementKind::Declaration { name, .. } | StatementKind::ImportFile { name, .. } => {
                vec![self.add_global(module, *name, state)]
            }
            StatementKind::Value {
                pattern: ast::Pattern { kind: PatternKind::Bind(symbol), span },
                ..
            } => {
                vec![self.add_global(module, ast::Name { symbol: *symbol, span: *span }, state)]
            }
            StatementKind::Value { pattern, .. } => {
                let hidden = ast::Name { symbol: self.symbols.intern("_"), span: pattern.span };
                let whole = self.add_global(module, hidden, state);
                self.globals[whole].used = true;
                let mut names = Vec::new();
                names_in(pattern, &mut names);
                let parts = self.add_global(module, hidden, State::Parts(statement.clone(), whole));
                self.globals[parts].used = true;
                let part = |name| self.add_global(module, name, State::Part(parts));
                names.into_iter().map(part).collect()
            }
            _ => Vec::new(),
        };
        for id in ids {
            let ast::Name { symbol, span } = self.globals[id].name;
            let values = &mut self.modules[module].scope.values;
            let is_member =
                values.get(&symbol).is_some_and(|it| self.globals[it.target].member.is_some());
            if is_member && !implementations.contains_key(&symbol) {
                implementations.insert(symbol, id);
            } else {
                self.globals[id].used = values.contains_key(&symbol);
                let binding = Binding { target: id, span, import: None };
                insert(values, symbol, binding, &self.symbols, &mut self.diagnostics);
            }
        }
    }

    fn add_global(&mut self, module: ModuleId, name: ast::Name, state: State) -> GlobalId {
        let (annotation, member) = (None, None);
        let global = Global { name, module, used: false, annotation, member, ty: Ty::ERROR, state };
        let id = self.globals.alloc(global);
        self.modules[module].globals.push(id);
        id
    }

    fn check_exposes(&mut self, id: ModuleId) {
        if self.is_built_in(id) || self.modules[id].header.kind == ast::HeaderKind::Package {
            return;
        }
        for name in self.modules[id].header.exposes.clone() {
            let scope = &mut self.modules[id].scope;
            let value = scope.values.get(&name.symbol).map(|binding| binding.import);
            match value.or_else(|| Some(scope.types.get(&name.symbol)?.import)) {
                Some(import) => import.into_iter().for_each(|it| self.imports[it].used = true),
                None if !scope.broken.insert(name.symbol) => {}
                None => {
                    let text = &self.symbols[name.symbol];
                    let message =
                        format!("the header lists `{text}`, but this file does not define it");
                    let defined = scope.values.keys().chain(scope.types.keys());
                    let error = Diagnostic::error(name.span, message);
                    self.diagnostics
                        .push(error.suggest(text, defined.map(|&it| &self.symbols[it])));
                }
            }
        }
    }
}

impl Scope {
    /// Adds more names, and reports those that it already has.
    pub(crate) fn absorb(
        &mut self,
        more: Scope,
        symbols: &Symbols,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        for (name, binding) in more.values {
            insert(&mut self.values, name, binding, symbols, diagnostics);
        }
        for (name, binding) in more.types {
            insert(&mut self.types, name, binding, symbols, diagnostics);
        }
        for (name, binding) in more.modules {
            insert(&mut self.modules, name, binding, symbols, diagnostics);
        }
        self.broken.extend(more.broken);
    }
}

/// The error for a name that is given twice, at the later place.
pub(crate) fn duplicate(name: &str, one: Span, other: Span) -> Diagnostic {
    Diagnostic::error(one.max(other), format!("`{name}` is defined twice"))
        .label("it is defined again here")
        .also(one.min(other), "it is first defined here")
}

fn insert<T: PartialEq>(
    names: &mut FxHashMap<Symbol, Binding<T>>,
    name: Symbol,
    binding: Binding<T>,
    symbols: &Symbols,
    diagnostics: &mut Vec<Diagnostic>,
) {
    match names.entry(name) {
        Entry::Vacant(place) => drop(place.insert(binding)),
        Entry::Occupied(old) if old.get().target == binding.target => {}
        Entry::Occupied(old) => {
            diagnostics.push(duplicate(&symbols[name], binding.span, old.get().span))
        }
    }
}
