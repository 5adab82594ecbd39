//! From the syntax of a type to a node of the graph. Aliases are named here, not expanded.

use std::collections::BTreeMap;

use coil_source::{Diagnostic, Span};
use coil_types::{Access, Indexer, Literal, Name, Pack, Property, Shape, Signature, Table, Tail};

use crate::ast::{
    self, AliasId, GenericId, Ident, LocalId, Mode, PackExpr, PackTail, TypeArg, TypeExprId,
    TypeKind, TypeTarget,
};
use crate::check::Checker;
use crate::functions;
use crate::graph::{Node, Origin, Ty};

const BUILT_IN: [(&str, Ty); 6] = [
    ("any", Ty::ANY),
    ("boolean", Ty::BOOLEAN),
    ("never", Ty::NEVER),
    ("number", Ty::NUMBER),
    ("string", Ty::STRING),
    ("unknown", Ty::UNKNOWN),
];
const PRIMITIVES: [&str; 3] = ["buffer", "thread", "vector"];

impl Checker<'_, '_> {
    pub(in crate::check) fn elaborate(&mut self, syntax: TypeExprId) -> Ty {
        self.deeper(|checker| checker.elaborate_kind(syntax)).unwrap_or(Ty::UNCHECKED)
    }

    pub(in crate::check) fn elaborate_pack(&mut self, pack: &PackExpr) -> Pack<Ty> {
        let items = self.elaborate_all(&pack.head);
        Pack {
            items,
            tail: pack.tail.as_ref().map_or(Tail::Closed, |tail| self.elaborate_tail(tail)),
        }
    }

    pub(in crate::check) fn elaborate_tail(&mut self, tail: &PackTail) -> Tail<Ty> {
        match tail {
            PackTail::Variadic(item) => Tail::Repeat(self.elaborate(*item)),
            PackTail::Generic(_, Some(generic)) => Tail::Spread(self.generic_type(*generic)),
            PackTail::Generic(name, None) => {
                let message = format!("there is no generic pack `{}...`", name.name);
                let help =
                    format!("any number of values of one type is written `...{}`", name.name);
                Tail::Repeat(self.problem(Diagnostic::error(name.span, message).help(help)))
            }
        }
    }

    pub(in crate::check) fn elaborate_argument(&mut self, arg: &TypeArg, as_pack: bool) -> Ty {
        let pack = match (arg, single_type(arg)) {
            (_, Some(ty)) if !as_pack => return self.elaborate(ty),
            (TypeArg::Type(ty), _) => Pack::closed(vec![self.elaborate(*ty)]),
            (TypeArg::Pack(pack), _) => self.elaborate_pack(pack),
        };
        self.graph.new_pack(pack)
    }

    /// Refuses an alias that would hide a built-in type, which messages could not tell apart from it.
    pub(super) fn check_alias_name(&mut self, name: &Ident) {
        if *name.name == *"typeof" || BUILT_IN.iter().any(|(known, _)| **known == *name.name) {
            let message = format!("`{}` is built in, so it cannot be declared", name.name);
            self.problem(Diagnostic::error(name.span, message));
        }
    }

    fn elaborate_all(&mut self, syntax: &[TypeExprId]) -> Vec<Ty> {
        syntax.iter().map(|&item| self.elaborate(item)).collect()
    }

    fn elaborate_kind(&mut self, syntax: TypeExprId) -> Ty {
        let ast = self.ast;
        let span = ast[syntax].span;
        let in_library = span.file == ast[self.declarations.library].file;
        let origin = if in_library { Origin::Library } else { Origin::Written };
        match &ast[syntax].kind {
            TypeKind::Nil => Ty::NIL,
            TypeKind::Bool(value) => self.graph.written(Shape::Singleton(Literal::Bool(*value))),
            TypeKind::String(text) => {
                self.graph.written(Shape::Singleton(Literal::Str(text.clone())))
            }
            TypeKind::Named { name, .. } if in_library && &*name.name == "any" => Ty::UNCHECKED,
            TypeKind::Named { name, target, args } => {
                self.named(span, name, target, args.as_deref())
            }
            TypeKind::Table { properties, indexer } => {
                let table = self.table_type(properties, indexer.as_ref());
                self.graph.new_table(table, origin)
            }
            TypeKind::Function { generics, params, results } => {
                let generics = generics.iter().map(|&generic| self.generic(generic)).collect();
                let (mut params, results) =
                    (self.elaborate_pack(params), self.elaborate_pack(results));
                if in_library && params.tail == Tail::Closed {
                    params.tail = Tail::Repeat(Ty::IGNORED);
                }
                self.graph.new_signature(Signature { generics, params, results }, origin)
            }
            TypeKind::Union(members) => {
                let members = self.elaborate_all(members);
                self.graph.new_union(members, origin)
            }
            TypeKind::Intersection(parts) => {
                let parts = self.elaborate_all(parts);
                self.graph.new_intersection(&parts, origin)
            }
            TypeKind::Typeof(value) => {
                let ty = self.type_of(*value);
                // `type T = typeof(new())` says nothing if `new` is declared to return a `T`.
                let current = self.declarations.current;
                let is_circular =
                    matches!(self.graph.node(ty), &Node::Use(it, _) if Some(it) == current);
                let ty = if is_circular { Ty::UNCHECKED } else { ty };
                self.graph.intern(Node::Typeof(syntax, ty), origin)
            }
        }
    }

    fn generic_type(&mut self, generic: GenericId) -> Ty {
        let variable = self.generic(generic);
        self.graph.variable(variable)
    }

    fn table_type(
        &mut self,
        properties: &[ast::Property],
        indexer: Option<&ast::Indexer>,
    ) -> Table<Ty> {
        let mut places = BTreeMap::<Name, Access<Ty>>::new();
        for property in properties {
            let new = access(property.access, self.elaborate(property.ty));
            let old = places
                .entry(property.name.name.clone())
                .or_insert(Access { read: None, write: None });
            if old.read.and(new.read).or(old.write.and(new.write)).is_some() {
                let message = format!("the property `{}` is declared twice", property.name.name);
                self.problem(Diagnostic::error(property.name.span, message));
            }
            *old = Access { read: new.read.or(old.read), write: new.write.or(old.write) };
        }
        Table {
            properties: places
                .into_iter()
                .map(|(name, access)| Property { name, access })
                .collect(),
            indexer: indexer.map(|indexer| Indexer {
                key: self.elaborate(indexer.key),
                access: access(indexer.access, self.elaborate(indexer.value)),
            }),
            metatable: None,
        }
    }

    fn named(
        &mut self,
        span: Span,
        name: &Ident,
        target: &TypeTarget,
        args: Option<&[TypeArg]>,
    ) -> Ty {
        let simple = match target {
            TypeTarget::Alias(alias) => return self.use_alias(span, *alias, args),
            TypeTarget::Imported { module, local } => {
                return self.imported(span, module, *local, name, args);
            }
            TypeTarget::Generic(generic) if self.ast[*generic].is_pack => {
                let error =
                    Diagnostic::error(span, format!("`{}` is a pack, not a type", name.name));
                return self.problem(error.help(format!("write `{}...`", name.name)));
            }
            TypeTarget::Generic(generic) => self.generic_type(*generic),
            TypeTarget::Global => match BUILT_IN.iter().find(|(known, _)| **known == *name.name) {
                Some(&(_, ty)) => ty,
                None if PRIMITIVES.contains(&&*name.name) => {
                    self.graph.written(Shape::Primitive(name.name.clone()))
                }
                None if args.is_some() && functions::is_builtin(&name.name) => {
                    return self.call_function(span, name.name.clone(), args);
                }
                None => return self.undeclared(span, name, args),
            },
        };
        match args {
            Some(_) => {
                self.problem(Diagnostic::error(span, format!("`{}` takes no arguments", name.name)))
            }
            None => simple,
        }
    }

    /// Whether a name that means nothing here is taken for one that the host declares.
    fn tolerates_unknowns(&self, span: Span) -> bool {
        let module = self.declarations.modules.get(&span.file);
        module.is_some_and(|&module| {
            self.options.types_only || self.ast[module].mode == Mode::NoCheck
        })
    }

    fn undeclared(&mut self, span: Span, name: &Ident, args: Option<&[TypeArg]>) -> Ty {
        let ast = self.ast;
        if self.tolerates_unknowns(span) {
            let name = self.declarations.unknowns.host_type(name);
            let args = self.loose_arguments(args);
            return self.graph.written(Shape::Opaque { name, args });
        }
        if *name.name == *"integer" {
            return self.problem(Diagnostic::error(span, "64-bit integers are not supported"));
        }
        let module = self.declarations.modules.get(&span.file).copied().unwrap_or(ast.root());
        let declared = ast[module].aliases.iter().map(|&alias| &*ast[alias].name.name);
        let candidates = BUILT_IN.iter().map(|&(name, _)| name).chain(PRIMITIVES).chain(declared);
        let error = Diagnostic::error(name.span, format!("there is no type named `{}`", name.name));
        let error = if self.may_suggest() { error.suggest(&name.name, candidates) } else { error };
        self.problem(error)
    }

    fn imported(
        &mut self,
        span: Span,
        module: &Ident,
        local: Option<LocalId>,
        name: &Ident,
        args: Option<&[TypeArg]>,
    ) -> Ty {
        let ast = self.ast;
        let error = match local.and_then(|local| self.declarations.imports.get(&local)) {
            None => Diagnostic::error(
                module.span,
                format!("`{}` is not a required module", module.name),
            ),
            Some(&from) => {
                let message = format!("`{}` exports no type named `{}`", module.name, name.name);
                let error = Diagnostic::error(name.span, message);
                match self.declarations.top_level.get(&(from, name.name.clone())) {
                    Some(&alias) if ast[alias].exported => {
                        return self.use_alias(span, alias, args);
                    }
                    Some(&alias) => {
                        error.also(ast[alias].name.span, "declared here without `export`")
                    }
                    None => {
                        let exports =
                            ast[from].aliases.iter().filter(|&&alias| ast[alias].exported);
                        error.suggest(&name.name, exports.map(|&alias| &*ast[alias].name.name))
                    }
                }
            }
        };
        if !self.tolerates_unknowns(span) {
            return self.problem(error);
        }
        let is_loaded = local.is_some_and(|local| self.declarations.imports.contains_key(&local));
        let name = self.declarations.unknowns.imported_type(module, local, name, is_loaded);
        let args = self.loose_arguments(args);
        self.graph.written(Shape::Opaque { name, args })
    }

    /// The arguments of something whose parameters are not declared.
    fn loose_arguments(&mut self, args: Option<&[TypeArg]>) -> Vec<Ty> {
        args.unwrap_or_default().iter().map(|arg| self.elaborate_argument(arg, false)).collect()
    }

    fn call_function(&mut self, span: Span, function: Name, args: Option<&[TypeArg]>) -> Ty {
        let count = |c: &Self| c.declarations.problems.get(&c.declarations.current).map(Vec::len);
        let (problems, args) = (count(self), self.loose_arguments(args));
        if count(self) != problems {
            return Ty::UNCHECKED;
        }
        let call = self.graph.written(Shape::Application { function, args });
        self.declarations.spans.entry((self.declarations.current, call)).or_insert(span);
        self.declarations.spans.entry((None, call)).or_insert(span);
        if self.declarations.current.is_none() {
            self.declarations.calls.push((call, span));
        }
        call
    }

    fn use_alias(&mut self, span: Span, alias: AliasId, args: Option<&[TypeArg]>) -> Ty {
        if let Some(function) = self.declarations.evaluator.unique_name(alias) {
            if args.is_none() {
                let name = &self.ast[alias].name.name;
                let error =
                    Diagnostic::error(span, format!("the type function `{name}` needs `<>`"));
                return self
                    .problem(error.help(format!("write `{name}<>` to call it with no arguments")));
            }
            return self.call_function(span, function.clone(), args);
        }
        let Some(args) = self.alias_arguments(alias, args) else {
            return self.wrong_arguments(span, alias);
        };
        let ty = self.graph.intern(Node::Use(alias, args.into()), Origin::Written);
        self.declarations.spans.entry((self.declarations.current, ty)).or_insert(span);
        ty
    }

    /// One argument for each parameter. Types that are left over fill the first pack.
    fn alias_arguments(&mut self, alias: AliasId, written: Option<&[TypeArg]>) -> Option<Vec<Ty>> {
        let ast = self.ast;
        let variables = self.parameters(alias);
        let hidden = &variables[..variables.len() - ast[alias].params.len()];
        let mut args: Vec<_> =
            hidden.iter().map(|&variable| self.graph.variable(variable)).collect();
        let mut rest = written.unwrap_or_default();
        for param in ast[alias].params.iter().map(|&param| &ast[param]) {
            let loose = rest.iter().map_while(|arg| match arg {
                TypeArg::Type(ty) => Some(*ty),
                TypeArg::Pack(_) => None,
            });
            let loose: Vec<_> = loose.collect();
            let arg = match (rest, &param.default) {
                ([], Some(default)) => {
                    let bindings: Vec<_> = variables.iter().copied().zip(args.clone()).collect();
                    let default = self.elaborate_argument(default, param.is_pack);
                    self.graph.substitute(default, &bindings)
                }
                _ if param.is_pack
                    && written.is_some()
                    && (rest.is_empty() || !loose.is_empty()) =>
                {
                    rest = &rest[loose.len()..];
                    let items = self.elaborate_all(&loose);
                    self.graph.new_pack(Pack::closed(items))
                }
                ([first, after @ ..], _) if param.is_pack || single_type(first).is_some() => {
                    rest = after;
                    self.elaborate_argument(first, param.is_pack)
                }
                _ => return None,
            };
            args.push(arg);
        }
        rest.is_empty().then_some(args)
    }

    fn wrong_arguments(&mut self, span: Span, alias: AliasId) -> Ty {
        let alias = &self.ast[alias];
        let params = alias.params.iter().map(|&param| &self.ast[param]);
        let names: Vec<_> = params
            .map(|param| format!("{}{}", param.name, if param.is_pack { "..." } else { "" }))
            .collect();
        let message = match names.len() {
            0 => format!("`{}` takes no arguments", alias.name.name),
            _ => format!("`{}` takes the arguments `<{}>`", alias.name.name, names.join(", ")),
        };
        self.problem(Diagnostic::error(span, message).also(alias.name.span, "declared here"))
    }
}

fn single_type(arg: &TypeArg) -> Option<TypeExprId> {
    match arg {
        TypeArg::Type(ty) => Some(*ty),
        TypeArg::Pack(PackExpr { head, tail: None, .. }) if head.len() == 1 => Some(head[0]),
        TypeArg::Pack(_) => None,
    }
}

fn access(written: ast::Access, ty: Ty) -> Access<Ty> {
    Access {
        read: (written != ast::Access::Write).then_some(ty),
        write: (written != ast::Access::Read).then_some(ty),
    }
}
