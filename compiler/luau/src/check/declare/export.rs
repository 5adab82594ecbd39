//! From the checker's types to canonical ones, and back for the results of type functions.
//!
//! Each alias becomes an alias of the middle-end, which instantiates and normalizes it. So does
//! each inferred table, as it may be part of a cycle.

use coil_source::{Diagnostic, Span};
use coil_types::{
    Access, Aliases, Draft, DraftId, Indexer, Name, Pack, Property, Shape, Signature, Table, Tail,
    Term, TermId, TypeId, Variable,
};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::unknowns;
use crate::ast::{AliasId, ExprKind, TypeExprId, TypeKind};
use crate::check::Checker;
use crate::functions::Surroundings;
use crate::graph::{Graph, Node, Origin, Ty};

#[derive(Default)]
pub(super) struct Export {
    aliases: Aliases,
    declared: FxHashMap<AliasId, coil_types::AliasId>,
    /// The alias made for each node that can change, with the generics that it mentions.
    anonymous: FxHashMap<Ty, (coil_types::AliasId, Vec<Variable>)>,
    undefined: Vec<(coil_types::AliasId, Scope, Ty)>,
    scopes: IndexSet<Scope>,
    terms: FxHashMap<(Option<usize>, Ty), TermId>,
    surroundings: Surroundings,
    /// The `typeof`s that have been warned about.
    warned: FxHashSet<TypeExprId>,
    imported: FxHashMap<TypeId, Ty>,
    imported_generics: FxHashMap<Variable, Variable>,
}

impl Export {
    pub(super) fn draft(&self) -> &Draft {
        self.aliases.draft()
    }
}

/// Where a part of a type stands.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Scope {
    alias: Option<AliasId>,
    parameters: Vec<Variable>,
    /// The generics of the signatures around it.
    bound: Vec<Variable>,
    /// The `typeof` around it.
    site: Option<TypeExprId>,
}

impl Checker<'_, '_> {
    /// The normal form of a type. If it has none, that is reported at `span`.
    pub(super) fn canonical(&mut self, ty: Ty, span: Span) -> Option<TypeId> {
        let term = self.export(ty);
        self.instantiate(term, span)
    }

    pub(super) fn drafted(&mut self, ty: Ty, span: Span) -> Option<DraftId> {
        let term = self.export(ty);
        self.instantiate(term, span)?;
        Some(self.declarations.export.aliases.written(term))
    }

    /// The result of a call of a type function, if its arguments are known.
    pub(super) fn reduce(&mut self, call: Ty) -> Ty {
        if let Some(&known) = self.declarations.expansions.get(&call) {
            return known;
        }
        if let Some(Shape::Application { function, args }) = self.graph.shape(call)
            && let (&[table, metatable], "setmetatable") = (&args[..], &**function)
        {
            // The canonical form would be a copy of a class that may still gain methods.
            let result = self.deeper(|checker| {
                // An inferred table would be changed in place.
                let mut table = checker.view(table);
                if let Some(copy) = checker.graph.table(table).cloned() {
                    table = checker.graph.new_table(copy, Origin::Written);
                }
                checker.with_metatable(table, metatable)
            });
            return result.unwrap_or(Ty::UNCHECKED);
        }
        let lower = |graph: &Graph, ty| match *graph.node(ty) {
            Node::Cell { lower, .. } => vec![lower],
            _ => graph.children(ty),
        };
        let parts = self.graph.reachable(&[call], lower);
        let is_open = |&part: &Ty| {
            matches!(
                self.graph.node(part),
                Node::Cell { lower: Ty::NEVER, .. } | Node::Input { .. }
            )
        };
        let is_busy = self.declarations.current.is_some() || self.options.types_only;
        if is_busy || parts.iter().any(is_open) || !self.graph.free_variables(call).is_empty() {
            return Ty::UNCHECKED;
        }
        let span = self.declarations.spans.get(&(None, call)).copied().unwrap_or(self.code.span);
        let exact = self.with_exact_key(call);
        let result = self.canonical(exact, span).map_or(Ty::UNCHECKED, |ty| self.import(ty));
        let is_stuck =
            matches!(self.graph.shape(self.graph.follow(result)), Some(Shape::Application { .. }));
        *self.declarations.expansions.entry(call).or_insert(if is_stuck {
            Ty::UNCHECKED
        } else {
            result
        })
    }

    /// In `index<T, K>`, a `K` that was given a string literal names that one field.
    fn with_exact_key(&mut self, call: Ty) -> Ty {
        let Some(Shape::Application { function, args }) = self.graph.shape(call).cloned() else {
            return call;
        };
        let (&[table, key], "index" | "rawget") = (&args[..], &*function) else { return call };
        let key = self.settle(key);
        let exact = self.filter(key, &mut |checker, member| {
            let value = checker.graph.value(member).cloned();
            value.map_or(member, |value| checker.graph.written(Shape::Singleton(value)))
        });
        if exact == key {
            return call;
        }
        self.graph.written(Shape::Application { function, args: vec![table, exact] })
    }

    fn instantiate(&mut self, term: TermId, span: Span) -> Option<TypeId> {
        let Export { aliases, surroundings, .. } = &mut self.declarations.export;
        let result = self.declarations.evaluator.instantiate(
            aliases,
            term,
            span,
            surroundings,
            self.context,
        );
        result
            .map_err(|error| {
                self.context.diagnostics.push(Diagnostic::error(span, error.to_string()))
            })
            .ok()
    }

    /// The term for a type, with every alias that it needs defined.
    fn export(&mut self, ty: Ty) -> TermId {
        let term = self.term_in(Scope::default(), ty);
        while let Some((alias, scope, body)) = self.declarations.export.undefined.pop() {
            let scope = self.declarations.export.scopes.insert_full(scope).0;
            let body = self.convert(scope, body);
            self.declarations.export.aliases.define(alias, body);
        }
        term
    }

    fn term_in(&mut self, scope: Scope, ty: Ty) -> TermId {
        let scope = self.declarations.export.scopes.insert_full(scope).0;
        self.term(scope, ty)
    }

    fn term(&mut self, scope: usize, ty: Ty) -> TermId {
        // An alias without arguments is one term wherever it stands, so it is expanded once.
        let is_plain = matches!(self.graph.node(ty), Node::Use(_, args) if args.is_empty());
        let key = (Some(scope).filter(|_| !is_plain), ty);
        if let Some(&known) = self.declarations.export.terms.get(&key) {
            return known;
        }
        if self.graph.is_mutable(ty) {
            return self.anonymous(scope, ty);
        }
        let Some(term) = self.deeper(|checker| checker.convert(scope, ty)) else {
            return self.unknown(scope);
        };
        // Each place that could not be inferred is an unknown of its own.
        if *self.graph.node(ty) != Node::Unchecked {
            self.declarations.export.terms.insert(key, term);
        }
        term
    }

    fn add(&mut self, term: Term) -> TermId {
        self.declarations.export.aliases.add(term)
    }

    fn scope(&self, scope: usize) -> &Scope {
        &self.declarations.export.scopes[scope]
    }

    /// The term for the outermost constructor of a node.
    fn convert(&mut self, scope: usize, ty: Ty) -> TermId {
        match self.graph.node(ty).clone() {
            Node::Shape(shape) => self.convert_shape(scope, ty, &shape),
            Node::Use(alias, args) => {
                let alias = self.declared(alias);
                let args = args.iter().map(|&arg| self.term(scope, arg)).collect();
                self.add(Term::Use { alias, args })
            }
            Node::Typeof(site, inner) => match self.unknown_variable(site, inner) {
                Some(name) => self.opaque(name, vec![]),
                None => {
                    self.term_in(Scope { site: Some(site), ..self.scope(scope).clone() }, inner)
                }
            },
            Node::Literal(_) => self.term(scope, self.graph.widen(ty)),
            Node::Cell { lower: Ty::NEVER, .. } | Node::Input { .. } | Node::Unchecked => {
                self.unknown(scope)
            }
            Node::Link(inner) | Node::Slot(inner) | Node::Cell { lower: inner, .. } => {
                self.term(scope, inner)
            }
        }
    }

    fn convert_shape(&mut self, scope: usize, ty: Ty, shape: &Shape<Ty>) -> TermId {
        let converted = match shape {
            Shape::Variable(variable) => return self.convert_variable(scope, *variable),
            Shape::Opaque { name, args } => {
                let args = args.iter().map(|&arg| self.term(scope, arg)).collect();
                return self.opaque(name.clone(), args);
            }
            Shape::Signature(signature) => self.convert_signature(scope, signature),
            Shape::Table(table) => Shape::Table(Box::new(self.convert_table(scope, table))),
            _ => shape.map(|child| self.term(scope, child)),
        };
        let term = self.add(Term::Shape(converted));
        if let Shape::Application { function, .. } = shape {
            let span = self.declarations.spans.get(&(self.scope(scope).alias, ty));
            self.declarations.export.surroundings.calls.extend(span.map(|&span| (term, span)));
            self.expose_aliases(function);
        }
        term
    }

    /// Exports the aliases that a type function names, and those of the functions that it may call.
    fn expose_aliases(&mut self, function: &Name) {
        let (evaluator, export) = (&self.declarations.evaluator, &mut self.declarations.export);
        for (function, alias) in export.surroundings.new_mentions(evaluator, function) {
            let packs = self.parameters(alias).iter().map(|it| it.is_pack).collect();
            let (name, exposed) =
                (self.ast[alias].name.name.clone(), (self.declared(alias), packs));
            self.declarations.export.surroundings.aliases.insert((function, name), exposed);
        }
    }

    fn convert_table(&mut self, scope: usize, table: &Table<Ty>) -> Table<TermId> {
        // A place that is read and written at one unknown type must not get two.
        let access = |checker: &mut Self, access: Access<Ty>| {
            let read = access.read.map(|ty| checker.term(scope, ty));
            let write = if access.write == access.read {
                read
            } else {
                access.write.map(|ty| checker.term(scope, ty))
            };
            Access { read, write }
        };
        let properties = table
            .properties
            .iter()
            .map(|p| Property { name: p.name.clone(), access: access(self, p.access) });
        Table {
            properties: properties.collect(),
            indexer: table
                .indexer
                .map(|i| Indexer { key: self.term(scope, i.key), access: access(self, i.access) }),
            metatable: table.metatable.map(|ty| self.term(scope, ty)),
        }
    }

    fn convert_signature(&mut self, scope: usize, signature: &Signature<Ty>) -> Shape<TermId> {
        let mut inner = self.scope(scope).clone();
        inner.bound.extend(&signature.generics);
        let inner = self.declarations.export.scopes.insert_full(inner).0;
        let [params, results] =
            [&signature.params, &signature.results].map(|pack| match self.graph.flatten(pack) {
                Pack { items, tail: Tail::Repeat(Ty::IGNORED) } => Pack::closed(items),
                flat => flat,
            });
        let flat = Signature { generics: signature.generics.clone(), params, results };
        Shape::Signature(Box::new(flat)).map(|child| self.term(inner, child))
    }

    fn convert_variable(&mut self, scope: usize, variable: Variable) -> TermId {
        let Scope { parameters, bound, .. } = self.scope(scope);
        if bound.contains(&variable) {
            return self.add(Term::Shape(Shape::Variable(variable)));
        }
        match parameters.iter().position(|&parameter| parameter == variable) {
            Some(index) => self.add(Term::Parameter(index)),
            None if variable.is_pack => {
                let tail = Tail::Repeat(self.unknown(scope));
                self.add(Term::Shape(Shape::Pack(Pack { items: vec![], tail })))
            }
            None => self.unknown(scope),
        }
    }

    fn declared(&mut self, alias: AliasId) -> coil_types::AliasId {
        if let Some(&known) = self.declarations.export.declared.get(&alias) {
            return known;
        }
        self.validate(vec![alias]);
        let parameters = self.parameters(alias);
        let body =
            if self.declarations.refused.contains(&alias) { Ty::ANY } else { self.body(alias) };
        let export = &mut self.declarations.export;
        let id = export.aliases.declare(self.ast[alias].name.name.clone(), parameters.len());
        export.declared.insert(alias, id);
        export.undefined.push((
            id,
            Scope { alias: Some(alias), parameters, ..Scope::default() },
            body,
        ));
        id
    }

    fn anonymous(&mut self, scope: usize, ty: Ty) -> TermId {
        if !self.declarations.export.anonymous.contains_key(&ty) {
            let (site, parameters) = (self.scope(scope).site, self.graph.free_variables(ty));
            let name = site.map_or("typeof".to_owned(), |site| self.quote(self.ast[site].span));
            let export = &mut self.declarations.export;
            let alias = export.aliases.declare(name, parameters.len());
            export.anonymous.insert(ty, (alias, parameters.clone()));
            export.undefined.push((alias, Scope { site, parameters, ..Scope::default() }, ty));
        }
        let (alias, parameters) = self.declarations.export.anonymous[&ty].clone();
        let args = parameters.into_iter().map(|p| self.convert_variable(scope, p)).collect();
        self.add(Term::Use { alias, args })
    }

    fn opaque(&mut self, name: Name, args: Vec<TermId>) -> TermId {
        let warning = self.declarations.unknowns.take_warning(&name);
        self.context.diagnostics.extend(warning.filter(|_| self.options.types_only));
        self.add(Term::Shape(Shape::Opaque { name, args }))
    }

    /// The name for `typeof(a.b.c)` when nothing is known of it.
    fn unknown_variable(&mut self, site: TypeExprId, ty: Ty) -> Option<Name> {
        let TypeKind::Typeof(mut value) = self.ast[site].kind else { return None };
        let mut fields = String::new();
        while let ExprKind::Field { object, name } = &self.ast[value].kind {
            fields.insert_str(0, &format!(".{}", name.name));
            value = *object;
        }
        let (root, local) = match &self.ast[value].kind {
            _ if ty != Ty::UNCHECKED => return None,
            ExprKind::Local(local) => (&self.ast[*local].name, Some(*local)),
            ExprKind::Global(name) => (name, None),
            _ => return None,
        };
        let (text, span) = (format!("typeof({root}{fields})"), self.ast[site].span);
        Some(self.declarations.unknowns.named(text, local, span, "its type could not be inferred"))
    }

    /// A new unknown, for a part of a `typeof` that could not be inferred.
    fn unknown(&mut self, scope: usize) -> TermId {
        let Some(site) = self.scope(scope).site else { return self.add(Term::Shape(Shape::Any)) };
        let span = self.ast[site].span;
        let text = self.quote(span);
        if self.options.types_only && self.declarations.export.warned.insert(site) {
            self.context.diagnostics.push(unknowns::partly_inferred(span, &text));
        }
        let name = self.declarations.unknowns.fresh(&text);
        let args =
            (0..self.scope(scope).parameters.len()).map(|i| self.add(Term::Parameter(i))).collect();
        self.add(Term::Shape(Shape::Opaque { name, args }))
    }

    fn import(&mut self, root: TypeId) -> Ty {
        let mut pending = vec![];
        let ty = self.placeholder(root, &mut pending);
        while let Some((canonical, placeholder)) = pending.pop() {
            let shape = self.context.types.shape(canonical).clone();
            let mut shape = shape.map(|child| self.placeholder(child, &mut pending));
            match &mut shape {
                Shape::Variable(variable) => *variable = self.import_generic(*variable),
                Shape::Signature(f) => {
                    f.generics.iter_mut().for_each(|g| *g = self.import_generic(*g))
                }
                _ => {}
            }
            let node = Node::Link(self.graph.written(shape));
            self.graph.replace(placeholder, node);
        }
        ty
    }

    fn placeholder(&mut self, canonical: TypeId, pending: &mut Vec<(TypeId, Ty)>) -> Ty {
        *self.declarations.export.imported.entry(canonical).or_insert_with(|| {
            let placeholder = self.graph.add(Node::Link(Ty::UNCHECKED));
            pending.push((canonical, placeholder));
            placeholder
        })
    }

    fn import_generic(&mut self, canonical: Variable) -> Variable {
        *self
            .declarations
            .export
            .imported_generics
            .entry(canonical)
            .or_insert_with(|| self.graph.import_generic(canonical))
    }
}
