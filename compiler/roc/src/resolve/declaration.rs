//! The bodies of aliases, opaque types and abilities.

use coil_source::Diagnostic;
use rustc_hash::FxHashMap;

use super::Resolver;
use super::types::TypeScope;
use crate::modules::duplicate;
use crate::program::{AbilityId, Conformance, DeclarationId, GlobalId, Member, TypeName};
use crate::store::Ty;
use crate::syntax::Symbol;
use crate::syntax::ast::{self, StatementKind};
use crate::wording::the;
use crate::written::WrittenKind;

/// The definitions that are named like the members that they implement.
type Implementations = FxHashMap<Symbol, GlobalId>;

impl Resolver<'_> {
    /// Fills in what `Program::declare_type` has made for this statement.
    pub(crate) fn define_type(
        &mut self,
        id: TypeName,
        statement: &ast::Statement,
        implementations: &Implementations,
    ) {
        match (id, &statement.kind) {
            (TypeName::Declared(id), StatementKind::Alias { parameters, body, .. }) => {
                self.declaration_body(id, parameters, body);
                self.check_parameters_used(id, parameters);
            }
            (
                TypeName::Declared(id),
                StatementKind::Opaque { parameters, body, implements, .. },
            ) => {
                self.declaration_body(id, parameters, body);
                for claim in implements {
                    self.conformance(id, claim, implementations);
                }
            }
            (TypeName::Ability(ability), StatementKind::Ability { members, .. }) => {
                for (index, (_, annotation)) in members.iter().enumerate() {
                    self.member(
                        ability,
                        self.program.abilities[ability].members[index],
                        annotation,
                    );
                }
            }
            _ => {}
        }
    }

    /// The opaque type that `@Name` means. Only its own module may wrap and unwrap it.
    pub(super) fn opaque(&mut self, name: ast::Name) -> Option<DeclarationId> {
        let found = self.look_up(|scope| scope.types.get(&name.symbol));
        let text = self.text(name.symbol);
        let error = match found {
            Some(TypeName::Declared(id)) => match &self.program.declarations[id] {
                it if it.nominal.is_none() => Diagnostic::error(
                    name.span,
                    format!("`{text}` is an alias, so there is nothing to wrap"),
                )
                .also(it.name.span, "an opaque type is defined with `:=`"),
                it if it.module != self.module => {
                    let module = &self.program.modules[it.module].name;
                    Diagnostic::error(
                        name.span,
                        format!("only the module `{module}` can wrap and unwrap `{text}`"),
                    )
                }
                _ => return Some(id),
            },
            _ if self.is_broken(name.symbol) => return None,
            _ => {
                let message = format!("this module defines no opaque type `{text}`");
                let known = self.all_scopes().flat_map(|scope| scope.types.keys());
                self.suggest(
                    Diagnostic::error(name.span, message),
                    text,
                    known.map(|&it| self.text(it)),
                )
            }
        };
        self.report(error);
        None
    }

    fn declaration_body(
        &mut self,
        id: DeclarationId,
        parameters: &[ast::Name],
        body: &ast::Annotation,
    ) {
        for (index, parameter) in parameters.iter().enumerate() {
            if let Some(first) = parameters[..index].iter().find(|it| it.symbol == parameter.symbol)
            {
                self.report(duplicate(self.text(parameter.symbol), first.span, parameter.span));
            }
        }
        let declaration = &self.program.declarations[id];
        let variables = declaration.body.variables.clone();
        let scope = TypeScope { variables, declared: Some(declaration.name), binders: Vec::new() };
        self.program.declarations[id].body = self.bounded(&body.ty, &body.bounds, scope);
    }

    fn check_parameters_used(&mut self, id: DeclarationId, parameters: &[ast::Name]) {
        let mut used = vec![false; parameters.len()];
        if !used.is_empty() {
            self.program.declarations[id].body.ty.walk(&mut |written| match written.kind {
                WrittenKind::Variable(index) => used[index] = true,
                WrittenKind::Error => used.fill(true),
                _ => {}
            });
        }
        for (parameter, _) in parameters.iter().zip(used).filter(|(_, used)| !used) {
            let (parameter_name, alias) =
                (self.text(parameter.symbol), self.program.declaration_name(id));
            let message = format!("`{alias}` does not use its parameter `{parameter_name}`");
            self.report(Diagnostic::warning(parameter.span, message));
        }
    }

    fn member(&mut self, ability: AbilityId, id: GlobalId, annotation: &ast::Annotation) {
        let resolved = self.annotation(annotation);
        let variables = &self.program.annotations[resolved].variables;
        let subjects: Vec<usize> =
            (0..variables.len()).filter(|&it| variables[it].abilities.contains(&ability)).collect();
        let has_holes = variables.iter().any(|variable| variable.is_hole);
        let (member, name) = (self.program.global_name(id), self.program.ability_name(ability));
        let message = match subjects[..] {
            _ if has_holes => {
                format!("the type of `{member}` cannot have a `_`: it has no body to infer it from")
            }
            [variable] => {
                self.program.globals[id].annotation = Some(resolved);
                self.program.globals[id].member =
                    Some(Member { ability, variable, subject: Ty::ERROR });
                return;
            }
            [] => format!("the type of `{member}` needs a variable that `implements {name}`"),
            _ => format!("only one variable in the type of `{member}` may implement `{name}`"),
        };
        self.report(Diagnostic::error(self.program.globals[id].name.span, message));
    }

    fn conformance(
        &mut self,
        opaque: DeclarationId,
        claim: &ast::Implements,
        implementations: &Implementations,
    ) {
        let Some(ability) = self.ability(claim.ability) else { return };
        let (span, name) = (claim.ability.name.span, self.program.ability_name(ability).to_owned());
        if self.program.declarations[opaque].implements.iter().any(|it| it.ability == ability) {
            return self.report(Diagnostic::warning(span, format!("`{name}` is listed twice")));
        }
        let is_derived =
            claim.members.is_none() && self.program.abilities[ability].derivable.is_some();
        let listed = claim.members.as_deref().unwrap_or_default();
        let mut pairs = Vec::new();
        let mut missing = self.program.abilities[ability].members.clone();
        for &(member, function) in listed {
            let Some(position) = missing.iter().position(|&it| self.is_called(it, member.symbol))
            else {
                let text = self.text(member.symbol);
                let warning = Diagnostic::warning(
                    member.span,
                    format!("`{name}` has no further member `{text}`"),
                );
                self.report(
                    warning.suggest(text, missing.iter().map(|&it| self.program.global_name(it))),
                );
                continue;
            };
            let member = missing.remove(position);
            pairs.extend(
                self.implementing_function(function, implementations).map(|it| (member, it)),
            );
        }
        if !is_derived && !missing.is_empty() {
            let missing: Vec<&str> =
                missing.iter().map(|&it| self.program.global_name(it)).collect();
            let message =
                format!("this implementation of `{name}` lacks {}", the("member", &missing));
            let mut error = Diagnostic::error(span, message);
            if claim.members.is_none() {
                error = error.note("only `Eq`, `Hash` and `Inspect` can be derived");
            }
            self.report(error.help(format!(
                "list each with its function, as in `{name} {{ {}: … }}`",
                missing[0]
            )));
        }
        let members = (!is_derived).then_some(pairs);
        self.program.declarations[opaque].implements.push(Conformance { ability, span, members });
    }

    /// Members of the built-in abilities go by their earlier names too, as in `Eq { isEq: same }`.
    fn is_called(&self, member: GlobalId, name: Symbol) -> bool {
        let global = &self.program.globals[member];
        global.name.symbol == name
            || self.program.exported_value(global.module, name, self.module) == Some(member)
    }

    fn implementing_function(
        &mut self,
        name: ast::Name,
        implementations: &Implementations,
    ) -> Option<GlobalId> {
        let found = implementations.get(&name.symbol).copied();
        let found = found.or_else(|| self.look_up(|scope| scope.values.get(&name.symbol)));
        let Some(function) = found.filter(|&it| self.program.globals[it].member.is_none()) else {
            let text = self.text(name.symbol);
            let error =
                Diagnostic::error(name.span, format!("no top-level function is named `{text}`"));
            let known = self.all_scopes().flat_map(|scope| scope.values.keys());
            self.report(self.suggest(error, text, known.map(|&it| self.text(it))));
            return None;
        };
        self.program.globals[function].used = true;
        Some(function)
    }
}
