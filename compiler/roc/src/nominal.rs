//! `--recursion=nominal`: every cycle in a type must pass through an opaque type.
//!
//! The graph of inference never looks inside an opaque type. So once the edges to the arguments of
//! opaque types are left out too, any cycle that remains is one to refuse.

use std::ops::Range;

use coil_source::{Diagnostic, Sources, Span};
use coil_types::{Components, strongly_connected_components};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::print::Printer;
use crate::program::{DeclarationId, GlobalId, Program};
use crate::store::{Content, Head, Ty};
use crate::written::{Written, WrittenKind};

/// Definitions that were inferred together, or a top-level `expect`, which has no members.
pub(crate) struct Group {
    pub members: Vec<GlobalId>,
    pub span: Span,
    pub uses: Vec<GlobalId>,
    /// The nodes that were made for them.
    pub nodes: Range<usize>,
}

const RULE: &str = "under `--recursion=nominal`, a type may recur only through an opaque type";

impl Program {
    /// Takes the declarations that mention themselves, which have been expanded, and reports one
    /// alias of each cycle.
    pub(crate) fn refuse_recursive_aliases(
        &mut self,
        recursive: &[DeclarationId],
        sources: &Sources,
    ) {
        let cycles = self.cycles();
        let mut reported = FxHashSet::default();
        // Any instance counts: `T a : [More a (T U8)]` only leads to the cycle of `T U8`.
        let mut on_cycle = FxHashMap::default();
        for instance in (0..self.store.len()).map(Ty::from_index) {
            let node = self.store.resolve(instance).index();
            if let Content::Alias { name: Some(id), .. } = self.store.content(instance)
                && cycles.is_cyclic(node)
            {
                on_cycle.entry(*id).or_insert(cycles.component_of(node));
            }
        }
        for id in recursive {
            if on_cycle.get(id).is_some_and(|&cycle| reported.insert(cycle)) {
                let declaration = &self.declarations[*id];
                let names = declaration.body.variables.iter().filter_map(|it| it.name);
                let head: Vec<&str> = [declaration.name.symbol]
                    .into_iter()
                    .chain(names)
                    .map(|it| &self.symbols[it])
                    .collect();
                let body = text_of(declaration.body.ty.span, sources);
                let error = not_opaque(head[0], declaration.name.span, &head.join(" "), body);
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
                self.diagnostics.push(self.anonymous_recursion(group, ty));
            }
        }
    }

    fn anonymous_recursion(&self, group: &Group, recursive: Ty) -> Diagnostic {
        let (user, label) = match group.members.first() {
            Some(&id) => (
                format!("`{}`", self.global_name(id)),
                format!("its type is `{}`", Printer::show_one(self, self.globals[id].ty)),
            ),
            None => (
                "this `expect`".into(),
                format!("that type is `{}`", Printer::show_one(self, recursive)),
            ),
        };
        let (head, body) = Printer::as_opaque(self, recursive, "Recursive");
        Diagnostic::error(group.span, format!("{user} uses a recursive type that has no name"))
        .label(label)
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

/// Refuses `body as name` if it recurs. `binder` is the number of that `as` in its annotation.
pub(crate) fn refuse_recursive_as(
    (name, span): (&str, Span),
    (body, binder): (&Written, usize),
    variable_name: impl Fn(usize) -> Option<String>,
    sources: &Sources,
) -> Option<Diagnostic> {
    let (mut uses, mut head) = (Vec::new(), vec![name.to_owned()]);
    if !name.starts_with(char::is_uppercase) {
        head[0] = "Recursive".into();
    }
    body.walk(&mut |part| match part.kind {
        WrittenKind::Back(it) if it == binder => uses.push(part.span),
        WrittenKind::Variable(it) => head.extend(variable_name(it).filter(|it| !head.contains(it))),
        _ => {}
    });
    uses.sort_unstable();
    let (mut text, start) = (text_of(body.span, sources).to_owned(), body.span.start as usize);
    let applied = if head.len() == 1 { head.join(" ") } else { format!("({})", head.join(" ")) };
    for used in uses.iter().rev() {
        let range = used.start as usize - start..used.end as usize - start;
        if text[range.clone()] == *name {
            text.replace_range(range, &applied);
        }
    }
    (!uses.is_empty()).then(|| not_opaque(name, span, &head.join(" "), &text))
}

/// The error for a recursive type with a name. `head := body` is the definition to write.
fn not_opaque(name: &str, span: Span, head: &str, body: &str) -> Diagnostic {
    Diagnostic::error(span, format!("`{name}` is a recursive type that is not opaque"))
        .note(RULE)
        .help(format!("define it as an opaque type:\n    {head} := {body}"))
}

fn text_of(span: Span, sources: &Sources) -> &str {
    &sources.text(span.file)[span.start as usize..span.end as usize]
}
