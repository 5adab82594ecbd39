//! What is checked of aliases and opaque types once their names are resolved.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use coil_source::{Diagnostic, Sources};
use coil_types::{
    Recursion, Refusal, Syntax, check_recursion, live_parameters, strongly_connected_components,
};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::program::{DeclarationId, Program};
use crate::store::{Content, Head, Kinds, Ty};
use crate::written::{Variable, Written, WrittenKind};

/// A declaration and the position of one of its parameters.
type Parameter = (DeclarationId, usize);

/// The declarations that the rule on recursion sees, which numbers them by their places here.
type Batch = IndexSet<DeclarationId, FxBuildHasher>;

/// A piece of type syntax, told from others by its address.
#[derive(Clone, Copy)]
struct Term<'a>(&'a Written, Role);

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Plain,
    /// The body of an opaque type with so many parameters. They are part of it even if it wraps none.
    Opaque(usize),
    Parameter(usize),
}

impl Program {
    /// Checks the declarations that have been read since the last call, and gives them.
    pub(crate) fn settle_declarations(&mut self, sources: &Sources) -> Vec<DeclarationId> {
        let new: Vec<DeclarationId> = (0..).map_while(|index| self.unsettled(index)).collect();
        if new.is_empty() {
            return new;
        }
        self.imply_bounds(&new);
        self.refuse_growth(&new, sources);
        let first = std::mem::replace(&mut self.settled, self.declarations.len());
        let uses = strongly_connected_components(new.len(), |index| {
            let mut used = Vec::new();
            self.declarations[new[index]].body.ty.walk(&mut |written| {
                if let WrittenKind::Declared(id, _) = written.kind {
                    used.extend(position(id).checked_sub(first));
                }
            });
            used
        });
        for id in uses.iter().flatten().map(|&index| new[index]) {
            if self.declarations[id].nominal.is_none() {
                self.declarations[id].is_parameter =
                    self.as_parameter(&self.declarations[id].body.ty);
            }
        }
        let mut recursive = Vec::new();
        let mut guarded = FxHashSet::default();
        for (index, &id) in new.iter().enumerate() {
            let parameters = self.declarations[id].body.variables.len();
            // Generic types are expanded where they are used, unless a cycle may hide a fault.
            let mut is_needed = parameters == 0 || uses.is_cyclic(index);
            self.declarations[id].body.ty.walk(&mut |written| {
                is_needed |= matches!(written.kind, WrittenKind::Recursive(_))
            });
            if is_needed && !self.is_built_in(self.declarations[id].module) {
                let ty = self.representation(id, &vec![Ty::ERROR; parameters]);
                self.refuse_bare_wrapping(id, ty, &mut guarded);
                if uses.is_cyclic(index) {
                    recursive.push(id);
                }
            }
        }
        if self.recursion == Recursion::Nominal && !recursive.is_empty() {
            self.refuse_recursive_aliases(&recursive, sources);
        }
        new
    }

    /// One of the declarations that have been read but not checked.
    pub(crate) fn unsettled(&self, index: usize) -> Option<DeclarationId> {
        let position = self.settled + index;
        (position < self.declarations.len())
            .then(|| DeclarationId::from_raw((position as u32).into()))
    }

    /// The parameter that a type is, once aliases are seen through.
    fn as_parameter(&self, written: &Written) -> Option<usize> {
        match &written.kind {
            WrittenKind::Declared(id, args) => {
                self.as_parameter(&args[self.declarations[*id].is_parameter?])
            }
            _ => parameter_of(written),
        }
    }

    /// The new declarations, then the earlier aliases to which they pass their parameters.
    fn batch(&self, new: &[DeclarationId]) -> Batch {
        let (mut batch, mut next) = (Batch::from_iter(new.iter().copied()), 0);
        while let Some(body) = batch.get_index(next).map(|&id| &self.declarations[id].body) {
            body.ty.walk(&mut |written| {
                if let WrittenKind::Declared(used, args) = &written.kind
                    && !body.variables.is_empty()
                    && !args.is_empty()
                    && self.declarations[*used].nominal.is_none()
                {
                    batch.insert(*used);
                }
            });
            next += 1;
        }
        batch
    }

    /// Gives each parameter the kinds and abilities that its uses need: in `Bag a : Dict a (Num b)`,
    /// `a` can be hashed and `b` is a number.
    fn imply_bounds(&mut self, new: &[DeclarationId]) {
        let mut passed_to: FxHashMap<Parameter, Vec<Parameter>> = FxHashMap::default();
        let mut changed = Vec::new();
        for &id in new {
            let body = &mut self.declarations[id].body;
            body.ty.clone().walk(&mut |written| match &written.kind {
                WrittenKind::Number(kinds, inner) => narrow(&mut body.variables, inner, *kinds),
                WrittenKind::Row(kind, _, Some(rest)) => {
                    narrow(&mut body.variables, rest, Kinds::row(*kind))
                }
                WrittenKind::Declared(used, args) => {
                    for (index, arg) in args.iter().enumerate() {
                        if let Some(own) = parameter_of(arg) {
                            passed_to.entry((*used, index)).or_default().push((id, own));
                            changed.push((*used, index));
                        }
                    }
                }
                _ => {}
            });
        }
        changed.sort_unstable();
        changed.dedup();
        while let Some((used, index)) = changed.pop() {
            let needs = self.declarations[used].body.variables[index].clone();
            for &(id, own) in passed_to.get(&(used, index)).into_iter().flatten() {
                let parameter = &mut self.declarations[id].body.variables[own];
                let before = (parameter.kinds, parameter.abilities.len());
                parameter.kinds = parameter.kinds & needs.kinds;
                for &ability in &needs.abilities {
                    if !parameter.abilities.contains(&ability) {
                        parameter.abilities.push(ability);
                    }
                }
                if before != (parameter.kinds, parameter.abilities.len()) {
                    changed.push((id, own));
                }
            }
        }
    }

    /// Reports the recursive uses that `--recursion` does not allow, and empties their declarations.
    fn refuse_growth(&mut self, new: &[DeclarationId], sources: &Sources) {
        let batch = self.batch(new);
        let bodies: Vec<Rc<Written>> =
            batch.iter().map(|&id| self.declarations[id].body.ty.clone()).collect();
        let declare = |(&id, body): (&DeclarationId, _)| {
            let declaration = &self.declarations[id];
            let parameters = declaration.body.variables.len();
            let role =
                if declaration.nominal.is_some() { Role::Opaque(parameters) } else { Role::Plain };
            coil_types::Declaration { parameters, body: Term(Rc::as_ref(body), role) }
        };
        let declarations: Vec<_> = batch.iter().zip(&bodies).map(declare).collect();
        if declarations.iter().all(|declaration| declaration.parameters == 0) {
            return;
        }
        for (&id, live) in new.iter().zip(live_parameters(&declarations, |term| term.view(&batch)))
        {
            let parameters = self.declarations[id].body.variables.iter_mut();
            parameters.zip(live).for_each(|(parameter, live)| parameter.is_phantom = !live);
        }
        let refusals = check_recursion(self.recursion, &declarations, |term| term.view(&batch));
        for refusal in refusals.into_iter().filter(|refusal| refusal.alias < new.len()) {
            self.diagnostics.push(self.explain_refusal(&refusal, new, sources));
            let span = refusal.at.0.span;
            self.declarations[new[refusal.alias]].body.ty =
                Rc::new(Written { kind: WrittenKind::Error, span });
        }
    }

    fn explain_refusal(
        &self,
        refusal: &Refusal<Term<'_>>,
        new: &[DeclarationId],
        sources: &Sources,
    ) -> Diagnostic {
        let (id, span) = (new[refusal.alias], refusal.at.0.span);
        let name = self.declaration_name(id);
        let variables = self.declarations[id].body.variables.iter();
        let parameters: Vec<String> =
            variables.filter_map(|it| Some(self.symbols[it.name?].to_owned())).collect();
        if !refusal.grows {
            let allowed = match self.recursion {
                Recursion::Loose => {
                    "`--recursion=loose` wants its own parameters, in order, or arguments that mention none"
                }
                _ => "`--recursion=exact` wants its own parameters, in order",
            };
            return Diagnostic::error(span, format!("`{name}` recurs with different arguments"))
                .note(allowed)
                .help("the default, `--recursion=finite`, accepts this type");
        }
        let show = |(alias, args): &(usize, Vec<String>)| {
            format!("{} {}", self.declaration_name(new[*alias]), args.join(" "))
        };
        let start = show(&(refusal.alias, parameters.clone()));
        let expansions = refusal
            .expansions(3, parameters, |_, Term(term, _), args| substitute(term, args, sources));
        let expansions: Vec<String> = expansions.iter().map(show).collect();
        Diagnostic::error(span, format!("the expansion of `{name}` is infinite"))
            .label("this use grows each time round")
            .note(format!(
                "{start} needs\n  {}\n  and so on, so no layout can hold it",
                expansions.join(", which needs\n  ")
            ))
    }

    /// Refuses `A := B` with `B := A`. `guarded` holds the types that are known to be fine.
    fn refuse_bare_wrapping(&mut self, id: DeclarationId, mut ty: Ty, guarded: &mut FxHashSet<Ty>) {
        let mut path = FxHashSet::default();
        while let Content::Apply(Head::Opaque(inner), args) = self.store.real(ty).clone() {
            if !path.insert(ty) {
                let message = "this type is defined as itself, with no structure in between";
                self.diagnostics.push(Diagnostic::error(self.declarations[id].name.span, message));
            }
            if !guarded.insert(ty) {
                break;
            }
            ty = self.representation(inner, &args);
        }
    }
}

fn position(id: DeclarationId) -> usize {
    u32::from(id.into_raw()) as usize
}

/// The parameter that a type is, as `a` or as `Num a`.
fn parameter_of(written: &Written) -> Option<usize> {
    match &written.kind {
        WrittenKind::Variable(index) => Some(*index),
        WrittenKind::Number(_, inner) => parameter_of(inner),
        _ => None,
    }
}

fn narrow(parameters: &mut [Variable], written: &Written, kinds: Kinds) {
    if let Some(index) = parameter_of(written) {
        parameters[index].kinds = parameters[index].kinds & kinds;
    }
}

/// The source of a type, with `args` in the place of its parameters, fit to be an argument itself.
fn substitute(term: &Written, args: &[String], sources: &Sources) -> String {
    let text = sources.text(term.span.file);
    let (mut shown, mut copied) = (String::new(), term.span.start as usize);
    term.walk(&mut |written| {
        if let WrittenKind::Variable(index) = written.kind {
            shown += text.get(copied..written.span.start as usize).unwrap_or_default();
            shown += &args[index];
            copied = written.span.end as usize;
        }
    });
    shown += text.get(copied..term.span.end as usize).unwrap_or_default();
    let is_closed = !shown.contains(' ') || shown.starts_with(['(', '[', '{']);
    if is_closed { shown } else { format!("({shown})") }
}

impl Term<'_> {
    fn view(self, batch: &Batch) -> Syntax<Self> {
        let Term(written, role) = self;
        let children = || written.children().into_iter().map(|it| Term(it, Role::Plain)).collect();
        match (role, &written.kind) {
            (Role::Opaque(count), _) => {
                let roles = (0..count).map(Role::Parameter).chain([Role::Plain]);
                Syntax::Other(roles.map(|role| Term(written, role)).collect())
            }
            (Role::Parameter(index), _) => Syntax::Parameter(index),
            _ if let Some(index) = parameter_of(written) => Syntax::Parameter(index),
            (_, &WrittenKind::Declared(id, _)) if let Some(alias) = batch.get_index_of(&id) => {
                Syntax::Use { alias, args: children() }
            }
            _ => Syntax::Other(children()),
        }
    }
}

impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0) && self.1 == other.1
    }
}

impl Eq for Term<'_> {}

impl Hash for Term<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}
