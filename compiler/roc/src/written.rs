//! Types as the program writes them, with their names resolved.

use std::rc::Rc;

use coil_source::Span;
use coil_types::Name;

use crate::program::{AbilityId, DeclarationId};
use crate::store::{Head, Kinds, RowKind};
use crate::syntax::Symbol;

/// The type of an annotation, or the body of an alias or opaque type.
#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub ty: Rc<Written>,
    /// For an alias or opaque type, its parameters.
    pub variables: Vec<Variable>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// `*` and `_` have none.
    pub name: Option<Symbol>,
    /// Written `_`: for inference to fill in.
    pub is_hole: bool,
    /// A parameter of an alias that never shows in its expansion.
    pub is_phantom: bool,
    /// For a parameter, these two include what the body implies.
    pub kinds: Kinds,
    pub abilities: Vec<AbilityId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub kind: WrittenKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum WrittenKind {
    /// An index into [`Annotation::variables`].
    Variable(usize),
    Builtin(Head, Vec<Written>),
    /// `Num a`, `Int a` or `Frac a`.
    Number(Kinds, Box<Written>),
    Declared(DeclarationId, Vec<Written>),
    Row(RowKind, Vec<WrittenEntry>, Option<Box<Written>>),
    /// `body as Name`. These are numbered within their annotation, in order.
    Recursive(Box<Written>),
    /// The name that an `as` has given.
    Back(usize),
    Error,
}

#[derive(Clone, Debug)]
pub(crate) struct WrittenEntry {
    pub label: Name,
    pub ty: Written,
    pub optional: bool,
}

impl Variable {
    pub(crate) fn new(name: Option<Symbol>) -> Variable {
        Variable {
            name,
            is_hole: false,
            is_phantom: false,
            kinds: Kinds::ANY,
            abilities: Vec::new(),
        }
    }
}

impl Written {
    pub(crate) fn children(&self) -> Vec<&Written> {
        match &self.kind {
            WrittenKind::Variable(_) | WrittenKind::Back(_) | WrittenKind::Error => Vec::new(),
            WrittenKind::Builtin(_, args) | WrittenKind::Declared(_, args) => args.iter().collect(),
            WrittenKind::Number(_, inner) | WrittenKind::Recursive(inner) => vec![inner],
            WrittenKind::Row(_, entries, rest) => {
                entries.iter().map(|entry| &entry.ty).chain(rest.as_deref()).collect()
            }
        }
    }

    /// Visits this type and all within it.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Written)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.walk(visit));
    }
}
