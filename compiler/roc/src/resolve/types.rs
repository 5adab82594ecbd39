//! Type annotations.

use std::rc::Rc;

use coil_source::{Diagnostic, Span};
use coil_types::Recursion;
use rustc_hash::FxHashMap;

use super::Resolver;
use crate::modules::refuse_by_name;
use crate::nominal::refuse_recursive_as;
use crate::program::{AbilityId, AnnotationId, TypeName};
use crate::store::{Head, Kinds, Number, RowKind};
use crate::syntax::Symbol;
use crate::syntax::ast::{self, TypeKind};
use crate::wording::count;
use crate::written::{Annotation, Variable, Written, WrittenEntry, WrittenKind};

/// The types of the standard library that every module has in scope, with their modules.
const PRELUDE: [(&str, &str); 11] = [
    ("Result", "Result"),
    ("Dict", "Dict"),
    ("Set", "Set"),
    ("Eq", "Bool"),
    ("Hash", "Hash"),
    ("Hasher", "Hash"),
    ("Inspect", "Inspect"),
    ("Inspector", "Inspect"),
    ("InspectFormatter", "Inspect"),
    ("ElemWalker", "Inspect"),
    ("KeyValWalker", "Inspect"),
];

/// The names within one annotation or declaration.
#[derive(Default)]
pub(super) struct TypeScope {
    pub variables: Vec<Variable>,
    /// For a declaration, which may use no variables but its parameters.
    pub declared: Option<ast::Name>,
    /// The name and parameters of each `as`.
    pub binders: Vec<(Symbol, Vec<Symbol>)>,
}

/// A type that the checker itself defines.
pub(crate) fn builtin_type(name: &str) -> Option<TypeName> {
    Some(match name {
        "Str" => TypeName::Builtin(Head::Str, 0),
        "Bool" => TypeName::Builtin(Head::Bool, 0),
        "List" => TypeName::Builtin(Head::List, 1),
        "Box" => TypeName::Builtin(Head::Box, 1),
        "Num" => TypeName::Number(Kinds::NUM),
        "Int" | "Integer" => TypeName::Number(Kinds::INT),
        "Frac" | "FloatingPoint" => TypeName::Number(Kinds::FRAC),
        "Decimal" => TypeName::Builtin(Head::Number(Number::DEC), 0),
        _ => {
            let short = name.replace("Unsigned", "U").replace("Signed", "I").replace("Binary", "F");
            TypeName::Builtin(Head::Number(Number::named(&short)?), 0)
        }
    })
}

impl Resolver<'_> {
    pub(super) fn annotation(&mut self, annotation: &ast::Annotation) -> AnnotationId {
        let resolved = self.bounded(&annotation.ty, &annotation.bounds, TypeScope::default());
        self.program.annotations.alloc(resolved)
    }

    pub(crate) fn lone_type(&mut self, ty: &ast::Type) -> AnnotationId {
        let resolved = self.bounded(ty, &[], TypeScope::default());
        self.program.annotations.alloc(resolved)
    }

    pub(super) fn bounded(
        &mut self,
        ty: &ast::Type,
        bounds: &[ast::Bound],
        mut scope: TypeScope,
    ) -> Annotation {
        let ty = Rc::new(self.written(ty, &mut scope));
        for bound in bounds {
            let abilities: Vec<_> =
                bound.abilities.iter().filter_map(|&it| self.ability(it)).collect();
            match scope.variables.iter_mut().find(|it| it.name == Some(bound.variable.symbol)) {
                Some(variable) => variable.abilities.extend(abilities),
                None => {
                    let message = format!(
                        "`{}` does not occur in this type",
                        self.text(bound.variable.symbol)
                    );
                    self.report(Diagnostic::warning(bound.variable.span, message));
                }
            }
        }
        Annotation { ty, variables: scope.variables }
    }

    pub(super) fn ability(&mut self, path: ast::Path) -> Option<AbilityId> {
        if let TypeName::Ability(ability) = self.type_name(path)? {
            return Some(ability);
        }
        let message = format!("`{}` is a type, not an ability", self.text(path.name.symbol));
        self.report(Diagnostic::error(path.name.span, message));
        None
    }

    fn type_name(&mut self, ast::Path { module, name }: ast::Path) -> Option<TypeName> {
        if let Some(qualifier) = module {
            let module = self.qualifier(qualifier)?;
            let found = self.program.exported_type(module, name.symbol, self.module);
            if found.is_none() {
                self.program.report_unexposed(module, name);
            }
            return found;
        }
        let found = self.look_up(|scope| scope.types.get(&name.symbol));
        let found = found.or_else(|| builtin_type(self.text(name.symbol))).or_else(|| {
            let (_, module) = PRELUDE.iter().find(|(ty, _)| *ty == self.text(name.symbol))?;
            let module = self.program.load_built_in(module, false, self.sources)?;
            Some(self.program.modules[module].scope.types.get(&name.symbol)?.target)
        });
        if found.is_none() && !self.is_broken(name.symbol) {
            self.unknown_type(name);
        }
        found
    }

    fn unknown_type(&mut self, name: ast::Name) {
        let text = self.text(name.symbol);
        let error =
            Diagnostic::error(name.span, format!("no type is named `{text}` in this scope"));
        let error = match text {
            "String" => error.help("write `Str`"),
            "Nat" => error.help("`Nat` has been replaced by `U64`"),
            "Float" => error.help("write `F64`, `F32` or `Dec`"),
            _ => {
                let declared = self.all_scopes().flat_map(|scope| scope.types.keys());
                let built_in = PRELUDE
                    .iter()
                    .map(|(ty, _)| *ty)
                    .chain(["Str", "Bool", "List", "Box", "Num", "Int", "Frac"]);
                let numbers = Number::all().map(|number| -> &str { number.name() });
                self.suggest(
                    error,
                    text,
                    declared.map(|&it| self.text(it)).chain(built_in).chain(numbers),
                )
            }
        };
        self.report(refuse_by_name(text, name.span).unwrap_or(error));
    }

    fn written(&mut self, ty: &ast::Type, scope: &mut TypeScope) -> Written {
        let span = ty.span;
        let kind = match &ty.kind {
            TypeKind::Variable(name) => self.type_variable(*name, span, scope),
            TypeKind::Wildcard => self.new_variable(Variable::new(None), "*", span, scope),
            TypeKind::Inferred => self.new_variable(
                Variable { is_hole: true, ..Variable::new(None) },
                "_",
                span,
                scope,
            ),
            TypeKind::Apply(path, args) => self.applied(*path, args, span, scope),
            TypeKind::Function { parameters, result, effectful } => {
                let mut args = self.all_written(parameters, scope);
                let effect = if *effectful { Head::Effectful } else { Head::Pure };
                args.push(self.written(result, scope));
                args.push(Written { kind: WrittenKind::Builtin(effect, Vec::new()), span });
                WrittenKind::Builtin(Head::Function, args)
            }
            TypeKind::Record { fields, extension } => {
                let field =
                    |it: &ast::FieldType| (it.name, self.written(&it.ty, scope), it.optional);
                let fields = fields.iter().map(field).collect();
                self.row(RowKind::Record, fields, extension.as_deref(), scope)
            }
            TypeKind::Union { tags, extension } => {
                let tag = |(name, payload): &(ast::Name, Vec<ast::Type>)| {
                    let kind =
                        WrittenKind::Builtin(Head::Payload, self.all_written(payload, scope));
                    (*name, Written { kind, span: name.span }, false)
                };
                let tags = tags.iter().map(tag).collect();
                self.row(RowKind::Union, tags, extension.as_deref(), scope)
            }
            TypeKind::Tuple { items, extension } => {
                let item = |(index, item)| {
                    let symbol = self.program.symbols.intern(&usize::to_string(&index));
                    (ast::Name { symbol, span }, self.written(item, scope), false)
                };
                let items = items.iter().enumerate().map(item).collect();
                self.row(RowKind::Tuple, items, extension.as_deref(), scope)
            }
            TypeKind::As { body, name, parameters } => {
                self.recursive(body, *name, parameters, scope)
            }
        };
        Written { kind, span }
    }

    /// `body as Name a b`.
    fn recursive(
        &mut self,
        body: &ast::Type,
        name: ast::Name,
        parameters: &[ast::Name],
        scope: &mut TypeScope,
    ) -> WrittenKind {
        let binder = scope.binders.len();
        scope.binders.push((name.symbol, parameters.iter().map(|it| it.symbol).collect()));
        let body = self.written(body, scope);
        if self.program.recursion == Recursion::Nominal {
            let variable_name = |at: usize| Some(self.text(scope.variables[at].name?).to_owned());
            let named = (self.text(name.symbol), name.span);
            if let Some(error) =
                refuse_recursive_as(named, (&body, binder), variable_name, self.sources)
            {
                self.report(error);
            }
        }
        WrittenKind::Recursive(Box::new(body))
    }

    fn all_written(&mut self, types: &[ast::Type], scope: &mut TypeScope) -> Vec<Written> {
        types.iter().map(|ty| self.written(ty, scope)).collect()
    }

    fn type_variable(&mut self, name: Symbol, span: Span, scope: &mut TypeScope) -> WrittenKind {
        if let Some(binder) = scope.binders.iter().rposition(|(it, _)| *it == name) {
            return WrittenKind::Back(binder);
        }
        match scope.variables.iter().position(|it| it.name == Some(name)) {
            Some(index) => WrittenKind::Variable(index),
            None => {
                let text = self.text(name).to_owned();
                self.new_variable(Variable::new(Some(name)), &text, span, scope)
            }
        }
    }

    fn new_variable(
        &mut self,
        variable: Variable,
        text: &str,
        span: Span,
        scope: &mut TypeScope,
    ) -> WrittenKind {
        let Some(declared) = scope.declared else {
            scope.variables.push(variable);
            return WrittenKind::Variable(scope.variables.len() - 1);
        };
        let name = self.text(declared.symbol);
        let error = match variable.name {
            Some(_) => Diagnostic::error(span, format!("`{text}` is not a parameter of `{name}`"))
                .help(format!("add `{text}` to the parameters after `{name}`")),
            None => {
                Diagnostic::error(span, format!("the definition of `{name}` cannot use `{text}`"))
                    .help(format!("give it a parameter instead, as in `{name} a`"))
            }
        };
        self.report(error);
        WrittenKind::Error
    }

    fn applied(
        &mut self,
        path: ast::Path,
        args: &[ast::Type],
        span: Span,
        scope: &mut TypeScope,
    ) -> WrittenKind {
        let binder = scope.binders.iter().rposition(|(name, _)| *name == path.name.symbol);
        if let Some(binder) = binder.filter(|_| path.module.is_none()) {
            let given = args
                .iter()
                .map(|arg| if let TypeKind::Variable(it) = arg.kind { Some(it) } else { None });
            if !given.eq(scope.binders[binder].1.iter().copied().map(Some)) {
                self.report(Diagnostic::error(
                    span,
                    "a type that `as` names takes the same arguments as it has there",
                ));
            }
            return WrittenKind::Back(binder);
        }
        let is_like_a_call = matches!(args, [ast::Type { kind: TypeKind::Tuple { .. }, .. }]);
        let (name, mut args) = (self.type_name(path), self.all_written(args, scope));
        let given = args.len();
        let (wanted, kind) = match name {
            None => return WrittenKind::Error,
            Some(TypeName::Builtin(head, wanted)) => (wanted, WrittenKind::Builtin(head, args)),
            Some(TypeName::Number(kinds)) => (
                1,
                args.pop()
                    .map_or(WrittenKind::Error, |it| WrittenKind::Number(kinds, Box::new(it))),
            ),
            Some(TypeName::Declared(id)) => (
                self.program.declarations[id].body.variables.len(),
                WrittenKind::Declared(id, args),
            ),
            Some(TypeName::Ability(_)) => {
                let name = self.text(path.name.symbol);
                let error = Diagnostic::error(span, format!("`{name}` is an ability, not a type"));
                self.report(
                    error.help(format!("use a variable, with `where a implements {name}`")),
                );
                return WrittenKind::Error;
            }
        };
        if wanted == given {
            return kind;
        }
        let wanted = count(wanted, "type argument");
        let message =
            format!("`{}` takes {wanted}, but has {given} here", self.text(path.name.symbol));
        let mut error = Diagnostic::error(span, message);
        if is_like_a_call {
            error =
                error.help("the arguments of a type follow it with spaces, as in `Dict Str U8`");
        }
        self.report(error);
        WrittenKind::Error
    }

    fn row(
        &mut self,
        kind: RowKind,
        parts: Vec<(ast::Name, Written, bool)>,
        rest: Option<&ast::Type>,
        scope: &mut TypeScope,
    ) -> WrittenKind {
        let mut seen = FxHashMap::default();
        let mut entries = Vec::with_capacity(parts.len());
        for (name, ty, optional) in parts {
            let label = self.program.label(name.symbol);
            if let Some(first) = seen.insert(name.symbol, name.span) {
                let error = Diagnostic::error(name.span, format!("this type has `{label}` twice"));
                self.report(error.also(first, "the first is here"));
            }
            entries.push(WrittenEntry { label, ty, optional });
        }
        WrittenKind::Row(kind, entries, rest.map(|rest| Box::new(self.written(rest, scope))))
    }
}
