//! Holds aliases to the middle-end's rule on recursion, and words its refusals.

use coil_source::{Diagnostic, Span};
use coil_types::{
    Components, Declaration, Recursion, Refusal, Shape, Syntax, Variable, check_recursion,
    live_parameters, strongly_connected_components,
};
use indexmap::IndexMap;

use crate::ast::AliasId;
use crate::check::Checker;
use crate::graph::{Graph, Node, Origin, Ty};

/// How many instances of an alias that grows are shown.
const EXPANSIONS: usize = 3;

/// Aliases that are validated together, with all that they use that has not been before.
type Batch = IndexMap<AliasId, Member>;

struct Member {
    parameters: Vec<Variable>,
    body: Ty,
    /// The uses of aliases in the body.
    uses: Vec<(AliasId, Ty)>,
}

/// A part of the body of a member of the batch.
type Part = (usize, Ty);

impl Checker<'_, '_> {
    /// Reports the mistakes in these aliases and in those that they use, once.
    pub(super) fn validate(&mut self, mut pending: Vec<AliasId>) {
        let mut batch = Batch::default();
        pending.reverse();
        while let Some(alias) = pending.pop() {
            if self.declarations.validated.insert(alias) {
                let member = self.member(alias);
                self.report_problems(Some(alias));
                pending.extend(member.uses.iter().map(|&(used, _)| used));
                batch.insert(alias, member);
            }
        }
        let (new, groups) = (batch.len(), groups(&batch));
        if (0..new).any(|member| groups.is_cyclic(member)) {
            // Whether `T<Maybe<a>>` grows depends on `Maybe`, even if that has been validated before.
            self.add_used_generics(&mut batch);
        }
        let view = |part| syntax(self.graph, &batch, part);
        let refusals = check_recursion(self.options.recursion, &declarations(&batch), view);
        for refusal in refusals.into_iter().filter(|refusal| refusal.alias < new) {
            let error = self.explain(&batch, &refusal);
            self.refuse(alias_at(&batch, refusal.alias), error);
        }
        if self.options.recursion == Recursion::Nominal {
            batch.truncate(new);
            self.refuse_cycles(&batch, &groups);
        }
    }

    /// If `--recursion=loose` would refuse an alias that this one reaches: for each that it reaches,
    /// which parameters show in its expansion.
    pub(super) fn live_parameters_if_irregular(
        &mut self,
        alias: AliasId,
    ) -> Vec<(AliasId, Vec<bool>)> {
        let mut batch = Batch::from([(alias, self.member(alias))]);
        self.add_used_generics(&mut batch);
        let declarations = declarations(&batch);
        let view = |(member, ty): Part| {
            // What `typeof` found may hold any of the parameters.
            if self.graph.is_mutable(ty) {
                let own = batch[member].parameters.iter();
                return Syntax::Other(own.map(|&own| (member, self.graph.variable(own))).collect());
            }
            syntax(self.graph, &batch, (member, ty))
        };
        let mut live = live_parameters(&declarations, view);
        let view = |part| syntax(self.graph, &batch, part);
        let refusals = check_recursion(Recursion::Loose, &declarations, view);
        for refusal in refusals.iter().filter(|refusal| refusal.grows) {
            // It will be refused, so the rest of its expansion does not matter.
            live[refusal.alias].fill(false);
        }
        match refusals.is_empty() {
            true => vec![],
            false => batch.into_keys().zip(live).collect(),
        }
    }

    fn member(&mut self, alias: AliasId) -> Member {
        let (parameters, body) = (self.parameters(alias), self.body(alias));
        Member { parameters, body, uses: self.uses(body) }
    }

    /// Adds the aliases to which the members may pass their parameters.
    fn add_used_generics(&mut self, batch: &mut Batch) {
        let mut pending: Vec<AliasId> = batch.keys().copied().collect();
        while let Some(user) = pending.pop() {
            if batch[&user].parameters.is_empty() {
                continue;
            }
            for (used, _) in batch[&user].uses.clone() {
                if !batch.contains_key(&used) && !self.parameters(used).is_empty() {
                    batch.insert(used, self.member(used));
                    pending.push(used);
                }
            }
        }
    }

    fn uses(&mut self, ty: Ty) -> Vec<(AliasId, Ty)> {
        let parts = self.graph.reachable(&[ty], Graph::children).into_iter();
        parts
            .filter_map(|part| match self.graph.node(part) {
                Node::Use(alias, _) => Some((*alias, part)),
                _ => None,
            })
            .collect()
    }

    fn refuse(&mut self, alias: AliasId, error: Diagnostic) {
        self.declarations.refused.insert(alias);
        self.context.diagnostics.push(error);
    }

    fn span_of_use(&self, alias: AliasId, ty: Ty) -> Span {
        self.declarations
            .spans
            .get(&(Some(alias), ty))
            .copied()
            .unwrap_or(self.ast[alias].name.span)
    }

    fn explain(&mut self, batch: &Batch, refusal: &Refusal<Part>) -> Diagnostic {
        let (alias, ast) = (alias_at(batch, refusal.alias), self.ast);
        let own: Vec<_> =
            batch[&alias].parameters.iter().map(|&p| self.graph.variable(p)).collect();
        let instances = refusal.expansions(EXPANSIONS, own.clone(), |member, (_, ty), args| {
            let bindings: Vec<_> =
                batch[member].parameters.iter().copied().zip(args.to_vec()).collect();
            self.graph.substitute(ty, &bindings)
        });
        let mut chain = vec![];
        for (member, args) in [(refusal.alias, own)].into_iter().chain(instances) {
            let instance =
                self.graph.intern(Node::Use(alias_at(batch, member), args.into()), Origin::Written);
            chain.push(self.show(instance));
        }
        let (span, name) = (self.span_of_use(alias, refusal.at.1), &ast[alias].name.name);
        if refusal.grows {
            let is_certain = !self.may_simplify(alias);
            let verb = if is_certain { "is" } else { "may be" };
            let error =
                Diagnostic::error(span, format!("the expansion of `{name}` {verb} infinite"))
                    .label("this use grows each time round")
                    .note(format!("it expands as {} -> ...", chain.join(" -> ")));
            return match is_certain {
                true => error,
                false => error.note(
                    "growth is judged as written, before unions, intersections and type functions are reduced",
                ),
            };
        }
        let (rule, demand) = match self.options.recursion {
            Recursion::Exact => ("exact", "pass the alias's own parameters, in order"),
            _ => ("loose", "pass the alias's own parameters in order, or mention none of them"),
        };
        let used = &ast[alias_at(batch, refusal.used)].name.name;
        Diagnostic::error(span, format!("`--recursion={rule}` does not allow this use of `{used}`"))
            .label(format!("a recursive use must {demand}"))
            .note(format!("it expands as {}", chain.join(" -> ")))
            .help("the expansion is finite, so `--recursion=finite` accepts it")
    }

    /// Whether a law or a type function might undo the growth of an alias, as in `T<{ a } | unknown>`.
    fn may_simplify(&mut self, alias: AliasId) -> bool {
        let mut batch = Batch::from([(alias, self.member(alias))]);
        self.add_used_generics(&mut batch);
        let bodies: Vec<Ty> = batch.values().map(|member| member.body).collect();
        self.graph.reachable(&bodies, Graph::children).into_iter().any(|part| {
            let can_reduce = match self.graph.shape(part) {
                Some(Shape::Union(members)) => {
                    members.iter().filter(|&&it| it != Ty::NIL).count() > 1
                }
                Some(Shape::Intersection(_) | Shape::Application { .. }) => true,
                _ => false,
            };
            can_reduce && !self.graph.free_variables(part).is_empty()
        })
    }

    /// Luau has no nominal types, so no cycle passes through one.
    fn refuse_cycles(&mut self, batch: &Batch, groups: &Components) {
        for &first in groups.iter().filter_map(|group| group.iter().min()) {
            let Some((&alias, member)) = batch.get_index(first) else { continue };
            let in_group = |index| groups.component_of(index) == groups.component_of(first);
            let Some(&(_, ty)) =
                member.uses.iter().find(|(a, _)| batch.get_index_of(a).is_some_and(in_group))
            else {
                continue;
            };
            let message = format!("`{}` is recursive but not nominal", self.ast[alias].name.name);
            let error = Diagnostic::error(self.span_of_use(alias, ty), message).note(
                "`--recursion=nominal` allows no recursive alias, as Luau's are all structural",
            );
            self.refuse(alias, error);
        }
    }
}

fn declarations(batch: &Batch) -> Vec<Declaration<Part>> {
    let declare = |(index, member): (usize, &Member)| Declaration {
        parameters: member.parameters.len(),
        body: (index, member.body),
    };
    batch.values().enumerate().map(declare).collect()
}

/// The sets of members that use each other.
fn groups(batch: &Batch) -> Components {
    let used = |member: usize| batch[member].uses.iter().filter_map(|(a, _)| batch.get_index_of(a));
    strongly_connected_components(batch.len(), used)
}

fn alias_at(batch: &Batch, member: usize) -> AliasId {
    *batch.get_index(member).expect("the rule names only members of the batch").0
}

fn syntax(graph: &mut Graph, batch: &Batch, (member, ty): Part) -> Syntax<Part> {
    let children = graph.children(ty).into_iter().map(|child| (member, child)).collect();
    let parameters = &batch[member].parameters;
    // A generic function's variable is a new one each time round, so a set that gathers them grows.
    let gathers = !parameters.is_empty()
        && is_set(graph, batch, ty)
        && graph.free_variables(ty).iter().any(|free| !parameters.contains(free));
    match (graph.node(ty), graph.shape(ty)) {
        // What `typeof` found may be cyclic. The budget on instances bounds any growth through it.
        _ if graph.is_mutable(ty) => Syntax::Other(vec![]),
        _ if gathers => Syntax::Other(children),
        (Node::Use(alias, _), _) => match batch.get_index_of(alias) {
            Some(alias) => Syntax::Use { alias, args: children },
            None => Syntax::Other(children),
        },
        (_, Some(Shape::Variable(variable))) => {
            let index = parameters.iter().position(|own| own == variable);
            index.map_or(Syntax::Other(vec![]), Syntax::Parameter)
        }
        (_, Some(Shape::Union(_))) => Syntax::Union(children),
        (_, Some(Shape::Intersection(_))) => Syntax::Intersection(children),
        _ => Syntax::Other(children),
    }
}

/// Whether a type is a union or an intersection, or names one of all its arguments, as `Or<a, b>` does.
fn is_set(graph: &mut Graph, batch: &Batch, ty: Ty) -> bool {
    let members = |graph: &Graph, ty| match graph.shape(ty) {
        Some(Shape::Union(members) | Shape::Intersection(members)) => Some(members.clone()),
        _ => None,
    };
    let Node::Use(alias, _) = graph.node(ty) else { return members(graph, ty).is_some() };
    let Some(used) = batch.get(alias).filter(|used| used.uses.is_empty()) else { return false };
    members(graph, used.body).is_some_and(|members| {
        used.parameters.iter().all(|&parameter| members.contains(&graph.variable(parameter)))
    })
}
