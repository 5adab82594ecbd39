//! `--recursion=nominal`: every cycle in a type must pass through an opaque type.
//!
//! The graph of inference never looks inside an opaque type. So once the edges to the arguments of
//! opaque types are left out too, any cycle that remains is one to refuse.

use std::ops::Range;

use coil_source::{Diagnostic, Sources, Span};
use coil_types::{Components, strongly_connected_components};
use rustc_hash::FxHashSet;

use crate::print::Printer;
use crate::program::{DeclarationId, GlobalId, Program};
use crate::store::{Content, Head, Ty};

/// Definitions that were inferred together.
pub(crate) struct Group {
    pub members: Vec<GlobalId>,
    pub uses: Vec<GlobalId>,
    /// The nodes that were made for them.
    pub nodes: Range<usize>,
}

const RULE: &str = "under `--recursion=nominal`, a type may recur only through an opaque type";

impl Program {
    /// Takes the declarations that mention themselves, with their expansions, and reports one
    /// alias of each cycle.
    pub(crate) fn refuse_recursive_aliases(
        &mut self,
        recursive: &[(DeclarationId, Ty)],
        sources: &Sources,
    ) {
        let cycles = self.cycles();
        let mut reported = FxHashSet::default();
        for &(id, ty) in recursive {
            let (declaration, node) = (&self.declarations[id], self.store.resolve(ty).index());
            if declaration.nominal.is_none()
                && cycles.is_cyclic(node)
                && reported.insert(cycles.component_of(node))
            {
                let names = declaration.body.variables.iter().filter_map(|it| it.name);
                let head: Vec<&str> = [declaration.name.symbol]
                    .into_iter()
                    .chain(names)
                    .map(|it| &self.symbols[it])
                    .collect();
                let error =
                    not_opaque(declaration.name.span, &head, declaration.body.ty.span, sources);
                self.diagnostics.push(error);
            }
        }
    }

    /// Reports the definitions that bring in a recursive type, but not those that merely use them.
    pub(crate) fn refuse_anonymous_recursion(&mut self, groups: &[Group]) {
        let cycles = self.cycles();
        let mut tainted = FxHashSet::<GlobalId>::default();
        for group in groups {
            let nodes = group.nodes.clone().map(|node| self.store.resolve(Ty::from_index(node)));
            let is_inherited = group.uses.iter().any(|used| tainted.contains(used));
            let found = nodes.filter(|ty| cycles.is_cyclic(ty.index())).min_by_key(|&ty| {
                // A union makes the best definition, then whatever is not a payload.
                match self.store.content(ty) {
                    Content::Row(row) => (2 - row.kind as u8, ty),
                    Content::Apply(Head::Payload, _) => (4, ty),
                    _ => (3, ty),
                }
            });
            if found.is_some() || is_inherited {
                tainted.extend(&group.members);
            }
            if let (Some(ty), false) = (found, is_inherited) {
                self.diagnostics.push(self.anonymous_recursion(group.members[0], ty));
            }
        }
    }

    fn anonymous_recursion(&self, id: GlobalId, recursive: Ty) -> Diagnostic {
        let (global, name) = (&self.globals[id], self.global_name(id));
        let (head, body) = Printer::as_opaque(self, recursive, "Recursive");
        Diagnostic::error(
            global.name.span,
            format!("`{name}` uses a recursive type that has no name"),
        )
        .label(format!("its type is `{}`", Printer::show_one(self, global.ty)))
        .note(RULE)
        .help(format!(
            "define one, and wrap and unwrap its values with `@Recursive`:\n    {head} := {body}"
        ))
    }

    fn cycles(&self) -> Components {
        strongly_connected_components(self.store.len(), |node| {
            let (ty, mut children) = (Ty::from_index(node), Vec::new());
            match self.store.content(ty) {
                _ if self.store.resolve(ty) != ty => {}
                Content::Apply(Head::Opaque(_), _) => {}
                content => {
                    content.for_each_child(|child| children.push(self.store.resolve(child).index()))
                }
            }
            children
        })
    }
}

/// The error for a recursive type with a name. `head` is that name and its parameters.
pub(crate) fn not_opaque(span: Span, head: &[&str], body: Span, sources: &Sources) -> Diagnostic {
    let body = &sources.text(body.file)[body.start as usize..body.end as usize];
    let error =
        Diagnostic::error(span, format!("`{}` is a recursive type that is not opaque", head[0]));
    error.note(RULE).help(match head[0].starts_with(char::is_uppercase) {
        true => format!("define it as an opaque type:\n    {} := {body}", head.join(" ")),
        false => "define it as an opaque type, with `:=`".into(),
    })
}
