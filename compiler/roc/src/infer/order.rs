//! The order of inference: modules after their imports, and definitions after those they use.

use std::rc::Rc;

use coil_source::{Diagnostic, Sources};
use coil_types::{Recursion, strongly_connected_components};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::group::{Binder, Member};
use super::{Inference, Reason};
use crate::nominal::Group;
use crate::program::{
    Conformance, DeclarationId, Derivable, GlobalId, ModuleId, Program, Reference, State,
};
use crate::resolve::{Resolver, node};
use crate::store::{Content, Kinds, RowKind, Ty};
use crate::syntax::ast::HeaderKind;
use crate::tree::{Body, Definition, Expect, Expr, ExprKind, Pattern, PatternKind, Sugar};

type Globals = IndexSet<GlobalId, FxBuildHasher>;

impl Program {
    /// Checks all of the program's own modules.
    pub(crate) fn check_modules(&mut self, root: ModuleId, sources: &mut Sources) {
        let mut groups = Vec::new();
        let mut next = 0;
        while let Some(&module) = self.order.get(next) {
            let own = self.modules[module].globals.clone();
            let expects = self.resolve_expects(module, sources);
            let used = expects.iter().flat_map(|(_, uses)| uses.iter().copied());
            let mut new =
                self.check_globals(&own.into_iter().chain(used).collect::<Vec<_>>(), sources);
            for (mut expect, uses) in expects {
                let first = self.store.len();
                let mut inference = Inference::new(self);
                inference.expect(&mut expect);
                inference.check_matches(0);
                let nodes = first..self.store.len();
                new.push(Group { members: Vec::new(), span: expect.span, uses, nodes });
                if self.modules[module].package == self.modules[root].package {
                    self.tests.push(Rc::new(expect));
                }
            }
            if module == root && self.modules[root].header.kind == HeaderKind::App {
                self.entry = self.check_entry(root, sources).map(Rc::new);
            }
            self.refuse_ambiguous_uses();
            // What the module has not decided about its values, each importer decides for itself.
            let types = new.iter().flat_map(|group| &group.members).map(|&id| self.globals[id].ty);
            self.store.generalize(&types.collect::<Vec<_>>(), 0);
            groups.extend(new);
            next += 1;
        }
        if !self.diagnostics.iter().any(Diagnostic::is_error) {
            self.refuse_endless_wrapping(&groups);
        }
        if self.recursion == Recursion::Nominal
            && !self.diagnostics.iter().any(Diagnostic::is_error)
        {
            self.refuse_anonymous_recursion(&groups);
        }
        self.warn_of_unused();
    }

    /// Checks these definitions and all that they use, as far as that has not been done.
    pub(crate) fn check_globals(
        &mut self,
        roots: &[GlobalId],
        sources: &mut Sources,
    ) -> Vec<Group> {
        let globals = self.resolve_all(roots, sources);
        let declarations = self.settle_declarations(sources);
        let components = strongly_connected_components(globals.len(), |index| {
            let references = self.references(globals[index]).iter().rev();
            references.filter_map(|reference| globals.get_index_of(&reference.target))
        });
        let mut groups = Vec::new();
        for component in components.iter() {
            let mut members: Vec<GlobalId> =
                component.iter().map(|&index| globals[index]).collect();
            members.sort_unstable();
            let is_recursive = components.is_cyclic(component[0]);
            let is_circular = is_recursive && self.refuse_circular_values(&members);
            let uses =
                members.iter().flat_map(|&id| self.references(id)).map(|it| it.target).collect();
            let first = self.store.len();
            let reported = self.diagnostics.len();
            Inference::new(self).globals(&members, is_recursive);
            if is_recursive && !is_circular && self.diagnostics.len() == reported {
                self.refuse_recursive_data(&members);
            }
            let span = self.globals[members[0]].name.span;
            groups.push(Group { members, span, uses, nodes: first..self.store.len() });
        }
        Inference::new(self).discharge_postponed();
        for id in declarations {
            if !self.is_built_in(self.declarations[id].module) {
                self.check_claims(id);
            }
        }
        groups
    }

    /// Checks what an opaque type says that it implements, once those functions are checked.
    pub(crate) fn check_claims(&mut self, opaque: DeclarationId) {
        Inference::new(self).check_claims(opaque);
    }

    /// The unchecked definitions that the roots reach. The implementations of abilities come first,
    /// since any definition may depend on one without naming it.
    fn resolve_all(&mut self, roots: &[GlobalId], sources: &mut Sources) -> Globals {
        let mut reached = Globals::default();
        let mut implementations = Globals::default();
        let mut waiting: Vec<GlobalId> = roots.iter().rev().copied().collect();
        let mut scanned = 0;
        loop {
            while let Some(id) = waiting.pop() {
                if !matches!(self.globals[id].state, State::Checked(_)) && reached.insert(id) {
                    self.resolve_global(id, sources);
                    waiting.extend(self.references(id).iter().map(|reference| reference.target));
                }
            }
            while let Some(id) = self.unsettled(scanned) {
                waiting.extend(self.implementations_to_check(id, sources));
                scanned += 1;
            }
            if waiting.is_empty() {
                implementations.retain(|id| reached.contains(id));
                implementations.extend(reached);
                return implementations;
            }
            implementations.extend(&waiting);
        }
    }

    /// Of the library's implementations only the annotations are needed, and only for a generic type.
    fn implementations_to_check(
        &mut self,
        id: DeclarationId,
        sources: &mut Sources,
    ) -> Vec<GlobalId> {
        let declaration = &self.declarations[id];
        let is_own = !self.is_built_in(declaration.module);
        let matters = |claim: &&Conformance| {
            let derivable = self.abilities[claim.ability].derivable;
            is_own
                || (derivable != Some(Derivable::Always) && !declaration.body.variables.is_empty())
        };
        let pairs = declaration
            .implements
            .iter()
            .filter(matters)
            .flat_map(|it| it.members.iter().flatten());
        let mut functions: Vec<GlobalId> = pairs.map(|&(_, function)| function).collect();
        if !is_own {
            functions.drain(..).for_each(|function| self.resolve_global(function, sources));
        }
        functions
    }

    fn references(&self, id: GlobalId) -> &[Reference] {
        match &self.globals[id].state {
            State::Resolved(_, references) => references,
            _ => &[],
        }
    }

    /// A value may mention itself, but not in a way that must be followed to compute it.
    /// Gives whether one does.
    fn refuse_circular_values(&mut self, members: &[GlobalId]) -> bool {
        let is_function = |id: GlobalId| {
            matches!(
                &self.globals[id].state,
                State::Resolved(Body::Expr(Expr { kind: ExprKind::Lambda(..), .. }), _)
            )
        };
        let cycles = strongly_connected_components(members.len(), |index| {
            let followed = |it: &&Reference| it.immediate && (it.called || !is_function(it.target));
            let references = self.references(members[index]).iter().filter(followed);
            references.filter_map(|reference| members.binary_search(&reference.target).ok())
        });
        let mut errors = Vec::new();
        for cycle in cycles.iter().filter(|cycle| cycles.is_cyclic(cycle[0])) {
            let mut cycle: Vec<GlobalId> = cycle.iter().map(|&index| members[index]).collect();
            cycle.sort_unstable();
            let Some(&value) = cycle.iter().find(|&&id| !is_function(id)) else { continue };
            errors.push(self.circular(value, &cycle));
        }
        let is_circular = !errors.is_empty();
        self.diagnostics.extend(errors);
        is_circular
    }

    /// A value that holds no function has nowhere to keep a mention of itself for later.
    fn refuse_recursive_data(&mut self, members: &[GlobalId]) {
        let is_data = |&&id: &&GlobalId| !self.store.may_hold_function(self.globals[id].ty);
        self.diagnostics.extend(members.iter().find(is_data).map(|&id| self.circular(id, members)));
    }

    fn circular(&self, value: GlobalId, cycle: &[GlobalId]) -> Diagnostic {
        // The steps of a top-level destructuring have no names to show.
        let named = || cycle.iter().filter(|&&id| self.global_name(id) != "_");
        let value = *named().find(|&&id| id >= value).unwrap_or(&value);
        let message =
            format!("the value `{}` is defined in terms of itself", self.global_name(value));
        let error = Diagnostic::error(self.globals[value].name.span, message);
        let others = named().filter(|&&id| id != value).take(4);
        let error = others
            .fold(error, |error, &id| error.also(self.globals[id].name.span, "by way of this"));
        error.note("computing it would never end")
    }

    /// A module's expects, each with the definitions that it uses.
    fn resolve_expects(
        &mut self,
        module: ModuleId,
        sources: &mut Sources,
    ) -> Vec<(Expect, Vec<GlobalId>)> {
        let written = std::mem::take(&mut self.modules[module].expects);
        let mut resolver = Resolver::new(self, module, sources);
        let resolve = |(span, condition): &(_, _)| {
            let expect = resolver.expect(condition, *span);
            (expect, resolver.references.drain(..).map(|it| it.target).collect::<Vec<_>>())
        };
        let expects: Vec<_> = written.iter().map(resolve).collect();
        for &id in expects.iter().flat_map(|(_, uses)| uses) {
            self.globals[id].used = true;
        }
        expects
    }

    /// `Main.run!(main!)`.
    fn check_entry(&mut self, root: ModuleId, sources: &mut Sources) -> Option<Expr> {
        let header = &self.modules[root].header;
        let [name] = header.exposes[..] else {
            let error = Diagnostic::error(header.span, "an app provides exactly one function");
            self.diagnostics.push(error.help("write `app [main!]`"));
            return None;
        };
        let main = self.modules[root].scope.values.get(&name.symbol)?.target;
        let platform = self.load_built_in("Main", true, sources)?;
        let run = self.own_value(platform, "run!")?;
        self.check_globals(&[run], sources);
        let span = self.globals[main].name.span;
        let mut main_expr = node(ExprKind::Global(main), span);
        if self.takes_no_arguments(main) {
            let call = ExprKind::Call(
                Box::new(main_expr),
                vec![node(ExprKind::Record(vec![]), span)],
                Sugar::None,
            );
            let ignored = Pattern { kind: PatternKind::Wildcard, ty: Ty::ERROR, span };
            main_expr = node(ExprKind::Lambda(vec![ignored], Box::new(node(call, span))), span);
        }
        let mut callee = node(ExprKind::Global(run), span);
        let mut inference = Inference::new(self);
        let run_type = inference.infer(&mut callee);
        let (parameters, ty, _) = inference.program.store.as_function(run_type)?;
        inference.check(&mut main_expr, parameters[0], Reason::Entry);
        Some(Expr {
            kind: ExprKind::Call(Box::new(callee), vec![main_expr], Sugar::None),
            ty,
            span,
        })
    }

    /// Before it was given the arguments, basic-cli's `main!` took `{}`.
    fn takes_no_arguments(&self, main: GlobalId) -> bool {
        let parameters = self.store.as_function(self.globals[main].ty).map(|function| function.0);
        match parameters.as_deref().and_then(<[_]>::first).map(|&ty| self.store.real(ty)) {
            Some(Content::Row(row)) => row.kind == RowKind::Record && row.entries().is_empty(),
            Some(Content::Var(var)) => var.kinds == Kinds::row(RowKind::Record),
            _ => false,
        }
    }

    fn warn_of_unused(&mut self) {
        for import in self.imports.values().filter(|import| !import.used) {
            let message =
                format!("`{}` is imported but never used", &self.symbols[import.module.symbol]);
            self.diagnostics.push(Diagnostic::warning(import.module.span, message));
        }
        for module in self.order.iter().map(|&module| &self.modules[module]) {
            let is_public =
                |name| module.header.kind == HeaderKind::Missing || module.exposes.contains(name);
            for global in module.globals.iter().map(|&id| &self.globals[id]) {
                if !global.used && !is_public(&global.name.symbol) {
                    let message = format!("`{}` is never used", &self.symbols[global.name.symbol]);
                    self.diagnostics.push(Diagnostic::warning(global.name.span, message));
                }
            }
        }
    }
}

impl Inference<'_> {
    fn globals(&mut self, ids: &[GlobalId], is_recursive: bool) {
        let take = |&id: &GlobalId| match std::mem::replace(
            &mut self.program.globals[id].state,
            State::InProgress,
        ) {
            State::Resolved(body, _) => body,
            _ => unreachable!("a definition is resolved before it is inferred"),
        };
        let mut bodies: Vec<Body> = ids.iter().map(take).collect();
        let mut members = Vec::new();
        for (&id, body) in ids.iter().zip(&mut bodies) {
            let global = &self.program.globals[id];
            match body {
                Body::Expr(value) => {
                    members.push(Member {
                        binder: Binder::Global(id),
                        name: global.name,
                        annotation: global.annotation,
                        value,
                    });
                }
                Body::Primitive | Body::Member => self.bodiless(id),
            }
        }
        match &mut members[..] {
            [Member { annotation: None, value, .. }] if !is_recursive && !is_generic(value) => {
                self.program.globals[ids[0]].ty = self.infer(value);
                self.check_matches(0);
            }
            members => self.group(members),
        }
        self.refuse_top_level_effect();
        for (&id, body) in ids.iter().zip(bodies) {
            let global = &self.program.globals[id];
            let name = format!(
                "{}.{}",
                self.program.modules[global.module].name,
                self.program.global_name(id)
            );
            let definition = Definition { name, span: global.name.span, ty: global.ty, body };
            self.program.globals[id].state = State::Checked(Rc::new(definition));
        }
    }
}

/// Whether Roc lets a value without an annotation be generic.
fn is_generic(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Lambda(..) | ExprKind::Number(_) => true,
        ExprKind::Wrap(_, inner) => is_generic(inner),
        _ => false,
    }
}
