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
    /// A node was reserved and never defined.
    Undefined,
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
