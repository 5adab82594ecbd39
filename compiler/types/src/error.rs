//! Why a type has no normal form.

use std::fmt;

use crate::{DraftId, Name};

/// A type that cannot be normalized.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeError {
    /// What is wrong.
    pub kind: TypeErrorKind,
    /// The node at fault, if the type came from the caller's [`Draft`](crate::Draft).
    pub at: Option<DraftId>,
}

/// What is wrong with a type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeErrorKind {
    /// A node was reserved and never defined, or an alias, a parameter or a variable has no meaning.
    Undefined,
    /// A node or an alias was given a meaning when it had one.
    Redefined,
    /// An id comes from another table, draft or set of aliases.
    Foreign,
    /// An alias was used with too few or too many arguments.
    ArgumentCount,
    /// Two fields, variants or properties have this name.
    Duplicate(Name),
    /// A cycle passes through nothing but aliases, nominal wrappers, unions, intersections and negations.
    Unguarded,
    /// The work passed a fixed limit.
    TooLarge {
        /// What was counted, in the plural.
        what: &'static str,
        /// How many are allowed.
        limit: usize,
    },
}

impl TypeError {
    pub(crate) fn at(self, node: DraftId) -> Self {
        Self { at: Some(node), ..self }
    }
}

impl From<TypeErrorKind> for TypeError {
    fn from(kind: TypeErrorKind) -> Self {
        Self { kind, at: None }
    }
}

impl fmt::Display for TypeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            TypeErrorKind::Undefined => f.write_str("this type is used but never defined"),
            TypeErrorKind::Redefined => f.write_str("this type is defined twice"),
            TypeErrorKind::Foreign => {
                f.write_str("this id belongs to another table of types, draft or set of aliases")
            }
            TypeErrorKind::ArgumentCount => {
                f.write_str("this use of an alias does not have one argument for each parameter")
            }
            TypeErrorKind::Duplicate(name) => write!(f, "`{name}` appears twice in this type"),
            TypeErrorKind::Unguarded => {
                f.write_str("this type is defined as itself, with no structure in between")
            }
            TypeErrorKind::TooLarge { what, limit } => {
                write!(f, "this type is too large: it passes the limit of {limit} {what}")
            }
        }
    }
}

impl std::error::Error for TypeError {}
