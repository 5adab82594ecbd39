//! Inferred types that are nothing but wrappers around themselves.
//!
//! With `Id a := a`, the function `|x| [x, @Id(x)]` needs a type `t = Id t`. It has no structure,
//! and so no layout. Declarations are checked for the same fault when they are read.

use coil_source::Diagnostic;
use rustc_hash::FxHashMap;

use crate::nominal::Group;
use crate::program::{DeclarationId, Program};
use crate::store::{Content, Head, Ty};
use crate::written::{Written, WrittenKind};

/// The parameter that each declaration is stored as, if it is one.
type Wrapped = FxHashMap<DeclarationId, Option<usize>>;

impl Program {
    /// Reports the first definition that has such a type. Those that use it would repeat the error.
    pub(super) fn refuse_endless_wrapping(&mut self, groups: &[Group]) {
        let (mut wrapped, mut first_seen_from) = (Wrapped::default(), FxHashMap::default());
        for start in 0..self.store.len() {
            let mut ty = self.store.resolve(Ty::from_index(start));
            while let Content::Apply(Head::Opaque(id), args) = self.store.content(ty)
                && let Some(index) = self.wrapped_parameter(*id, &mut wrapped)
            {
                match first_seen_from.insert(ty, start) {
                    None => ty = self.store.resolve(args[index]),
                    Some(earlier) if earlier != start => break,
                    Some(_) => {
                        let group = groups.iter().find(|group| group.nodes.contains(&start));
                        return self.diagnostics.push(self.endless_wrapping(*id, group));
                    }
                }
            }
        }
    }

    /// Without a group, the type is an `as` in a declaration.
    fn endless_wrapping(&self, id: DeclarationId, group: Option<&Group>) -> Diagnostic {
        let (name, declared) = (self.declaration_name(id), self.declarations[id].name.span);
        let message = |what| format!("{what} is `{name}` of itself, with no structure in between");
        let label = "this is stored as its argument is";
        match group {
            Some(group) => {
                Diagnostic::error(group.span, message("a type here")).also(declared, label)
            }
            None => Diagnostic::error(declared, message("an `as` type")).label(label),
        }
    }

    fn wrapped_parameter(&self, id: DeclarationId, known: &mut Wrapped) -> Option<usize> {
        if let Some(&index) = known.get(&id) {
            return index;
        }
        known.insert(id, None);
        let index = self.stored_as(&self.declarations[id].body.ty, known);
        known.insert(id, index);
        index
    }

    fn stored_as(&self, written: &Written, known: &mut Wrapped) -> Option<usize> {
        match &written.kind {
            WrittenKind::Variable(index) => Some(*index),
            WrittenKind::Declared(id, args) => {
                self.stored_as(args.get(self.wrapped_parameter(*id, known)?)?, known)
            }
            WrittenKind::Recursive(body) => self.stored_as(body, known),
            _ => None,
        }
    }
}
