//! Aliases: their bodies, their instances, and the canonical types that they name.

mod elaborate;
mod export;
mod irregular;
mod recursion;
mod unknowns;

use std::rc::Rc;

use coil_source::{Diagnostic, FileId, Span};
use coil_types::{Draft, DraftId, Name, Shape, TypeId, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use crate::ast::{
    AliasBody, AliasId, Ast, ExprKind, GenericId, LocalId, ModuleId, StatKind, TypeExprId, TypeKind,
};
use crate::functions::Evaluator;
use crate::graph::{Node, Origin, Ty};

pub(super) struct Declarations {
    library: ModuleId,
    pub has_typeof: bool,
    modules: FxHashMap<FileId, ModuleId>,
    /// The locals that hold a required module.
    imports: FxHashMap<LocalId, ModuleId>,
    /// The aliases in the outermost block of each module.
    top_level: FxHashMap<(ModuleId, Name), AliasId>,
    generics: FxHashMap<GenericId, Variable>,
    /// `None` while the body is being worked out.
    bodies: FxHashMap<AliasId, Option<Ty>>,
    /// The alias whose body is being worked out.
    current: Option<AliasId>,
    /// What each use of an alias, and each call of a type function, stands for.
    expansions: FxHashMap<Ty, Ty>,
    /// Where a use or a call is first written, in an alias or outside any.
    spans: FxHashMap<(Option<AliasId>, Ty), Span>,
    /// The calls of type functions outside aliases.
    calls: Vec<(Ty, Span)>,
    /// Mistakes in type syntax. With `types_only`, one counts once its alias is needed.
    problems: FxHashMap<Option<AliasId>, Vec<Diagnostic>>,
    /// The aliases that have been held to the rule on recursion, and those that broke it.
    validated: FxHashSet<AliasId>,
    refused: FxHashSet<AliasId>,
    irregular: irregular::Irregular,
    unknowns: unknowns::Unknowns,
    evaluator: Evaluator,
    export: export::Export,
}

impl Declarations {
    pub(super) fn new(ast: &Ast, library: ModuleId) -> Self {
        let mut top_level = FxHashMap::default();
        for (id, module) in ast.modules.iter() {
            top_level.extend(module.aliases.iter().map(|&a| ((id, ast[a].name.name.clone()), a)));
        }
        Self {
            library,
            has_typeof: ast.types.values().any(|ty| matches!(ty.kind, TypeKind::Typeof(_))),
            modules: ast.modules.iter().map(|(id, module)| (module.file, id)).collect(),
            imports: imports(ast),
            top_level,
            generics: FxHashMap::default(),
            bodies: FxHashMap::default(),
            current: None,
            expansions: FxHashMap::default(),
            spans: FxHashMap::default(),
            calls: vec![],
            problems: FxHashMap::default(),
            validated: FxHashSet::default(),
            refused: FxHashSet::default(),
            irregular: irregular::Irregular::default(),
            unknowns: unknowns::Unknowns::default(),
            evaluator: Evaluator::new(ast),
            export: export::Export::default(),
        }
    }
}

fn imports(ast: &Ast) -> FxHashMap<LocalId, ModuleId> {
    let mut imports = FxHashMap::default();
    for stat in ast.stats.values() {
        let StatKind::Local { locals, values } = &stat.kind else { continue };
        for (&local, &(mut value)) in locals.iter().zip(values) {
            while let ExprKind::Group(inner) | ExprKind::Cast { value: inner, .. } = ast[value].kind
            {
                value = inner;
            }
            if let ExprKind::Require { module: Some(module), .. } = ast[value].kind {
                imports.insert(local, module);
            }
        }
    }
    imports
}

impl Checker<'_, '_> {
    /// The aliases without parameters at the top level of the root file.
    pub(crate) fn declared_types(&mut self) -> Option<Vec<(String, TypeId)>> {
        let ast = self.ast;
        let mut found = vec![];
        for &alias in &ast[ast.root()].aliases {
            if let Some(ty) = self.plain_use(alias) {
                let name = &ast[alias].name;
                found.push((name.name.to_string(), self.canonical(ty, name.span)?));
            }
        }
        Some(found)
    }

    /// The canonical type of a type that was given on the command line.
    pub(crate) fn resolve_type(&mut self, syntax: TypeExprId) -> Option<TypeId> {
        let ty = self.requested(syntax)?;
        self.canonical(ty, self.place_to_blame(ty, syntax))
    }

    /// Such types as they were written, before the laws apply.
    pub(crate) fn written(&mut self, syntax: &[TypeExprId]) -> Option<(Draft, Vec<DraftId>)> {
        let mut roots = vec![];
        for &syntax in syntax {
            let ty = self.requested(syntax)?;
            roots.push(self.drafted(ty, self.place_to_blame(ty, syntax))?);
        }
        Some((self.declarations.export.draft().clone(), roots))
    }

    /// Reports what is wrong with the aliases. Says whether their recursion is acceptable.
    pub(super) fn check_declarations(&mut self) -> bool {
        let ast = self.ast;
        // What was exported while the code was checked may have been of tables that grew since.
        self.declarations.export = export::Export::default();
        if self.options.types_only {
            self.validate(ast[ast.root()].aliases.clone());
            return self.declarations.refused.is_empty();
        }
        let library = ast[self.declarations.library].file;
        let declared = ast.aliases.iter().filter(|(_, alias)| alias.span.file != library);
        let aliases: Vec<_> = declared.map(|(id, _)| id).collect();
        aliases.iter().for_each(|&alias| self.check_alias_name(&ast[alias].name));
        self.validate(aliases.clone());
        self.report_problems(None);
        let uses = aliases.iter().filter_map(|&a| Some((self.plain_use(a)?, ast[a].name.span)));
        let mut closed: Vec<_> = uses.collect();
        closed.append(&mut self.declarations.calls);
        for (ty, span) in closed {
            if self.graph.free_variables(ty).is_empty() && self.canonical(ty, span).is_none() {
                return false;
            }
        }
        self.declarations.refused.is_empty()
    }

    /// The type of the table of globals.
    pub(super) fn library(&mut self) -> Ty {
        let alias = self.declarations.top_level[&(self.declarations.library, "Globals".into())];
        self.body(alias)
    }

    /// A type with aliases, type functions and solved variables at its top taken away.
    pub(super) fn unfold(&mut self, mut ty: Ty) -> Ty {
        let mut passed = FxHashSet::default();
        loop {
            ty = self.graph.follow(ty);
            let next = match (self.graph.node(ty), self.graph.shape(ty)) {
                (Node::Use(alias, args), _) => self.expand(ty, *alias, args.clone()),
                (_, Some(Shape::Application { .. })) => self.reduce(ty),
                (_, Some(Shape::Opaque { .. } | Shape::Negation(_))) | (Node::Unchecked, _) => {
                    return Ty::UNCHECKED;
                }
                (_, Some(&Shape::Variable(v))) if self.graph.is_inferred_generic(v) => {
                    return Ty::UNCHECKED;
                }
                _ => return ty,
            };
            if !passed.insert(ty) || self.is_exhausted() {
                return Ty::UNCHECKED;
            }
            ty = next;
        }
    }

    pub(super) fn generic(&mut self, generic: GenericId) -> Variable {
        let (name, is_pack) = (&self.ast[generic].name, self.ast[generic].is_pack);
        let declare = || self.graph.declare_generic(name.clone(), is_pack);
        *self.declarations.generics.entry(generic).or_insert_with(declare)
    }

    fn requested(&mut self, syntax: TypeExprId) -> Option<Ty> {
        self.declarations.problems.remove(&None);
        let ty = self.elaborate(syntax);
        (!self.report_problems(None)).then_some(ty)
    }

    /// Where a type from the command line is reported: at the declaration, if it just names one.
    fn place_to_blame(&self, ty: Ty, syntax: TypeExprId) -> Span {
        match self.graph.node(ty) {
            Node::Use(alias, args) if args.is_empty() => self.ast[*alias].name.span,
            _ => self.ast[syntax].span,
        }
    }

    /// The use of an alias that needs no arguments.
    fn plain_use(&mut self, alias: AliasId) -> Option<Ty> {
        let is_type = matches!(self.ast[alias].body, AliasBody::Type(_));
        (is_type && self.parameters(alias).is_empty())
            .then(|| self.graph.intern(Node::Use(alias, Rc::new([])), Origin::Written))
    }

    /// The generics of the functions around an alias, which it takes as hidden parameters, then its own.
    fn parameters(&mut self, alias: AliasId) -> Vec<Variable> {
        let ast = self.ast;
        let around: Vec<_> =
            std::iter::successors(Some(ast[alias].owner), |&f| ast[f].parent).collect();
        let hidden = around.iter().rev().flat_map(|&function| &ast[function].generics);
        hidden.chain(&ast[alias].params).map(|&generic| self.generic(generic)).collect()
    }

    /// What an alias stands for, in terms of its parameters.
    fn body(&mut self, alias: AliasId) -> Ty {
        if let Some(&known) = self.declarations.bodies.get(&alias) {
            return known.unwrap_or(Ty::UNCHECKED);
        }
        let AliasBody::Type(syntax) = self.ast[alias].body else { return Ty::UNCHECKED };
        self.declarations.bodies.insert(alias, None);
        let outer = self.declarations.current.replace(alias);
        let module = self.declarations.modules[&self.ast[alias].span.file];
        let body = self.at_alias(module, alias, |checker| checker.elaborate(syntax));
        self.declarations.current = outer;
        self.declarations.bodies.insert(alias, Some(body));
        body
    }

    fn expand(&mut self, ty: Ty, alias: AliasId, args: Rc<[Ty]>) -> Ty {
        if let Some(&known) = self.declarations.expansions.get(&ty) {
            return known;
        }
        let args = self.arguments_to_expand(alias, args);
        let bindings: Vec<_> =
            self.parameters(alias).into_iter().zip(args.iter().copied()).collect();
        let body = self.body(alias);
        let expansion = self.graph.substitute(body, &bindings);
        if body != Ty::UNCHECKED {
            self.declarations.expansions.insert(ty, expansion);
        }
        expansion
    }

    fn problem(&mut self, error: Diagnostic) -> Ty {
        self.declarations.problems.entry(self.declarations.current).or_default().push(error);
        Ty::UNCHECKED
    }

    /// Reports the mistakes in an alias, or those outside any. Says whether there were some.
    fn report_problems(&mut self, alias: Option<AliasId>) -> bool {
        let problems = self.declarations.problems.remove(&alias);
        problems.map(|problems| self.context.diagnostics.extend(problems)).is_some()
    }
}
