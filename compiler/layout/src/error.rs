//! The limits on layouts, and what is said past them.

use std::fmt;

use coil_types::TypeId;

/// The most bytes that a value may take and still be measured.
pub(crate) const MAX_SIZE: u64 = 1 << 62;

/// The most slots that a value or a cell may have in compiled code.
pub(crate) const MAX_SLOTS: u64 = 1 << 16;

/// Why a type has no layout. Each case holds the type at fault, which may be part of the one asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LayoutError {
    /// A value would take more than 2^62 bytes.
    TooLarge(TypeId),
    /// A value would have more than 65,536 slots.
    TooManySlots(TypeId),
    /// The type is not its own representation.
    NotRepresentation(TypeId),
    /// The id comes from another table of types.
    Foreign(TypeId),
}

impl LayoutError {
    /// The type at fault.
    pub fn ty(self) -> TypeId {
        use LayoutError::*;
        let (TooLarge(ty) | TooManySlots(ty) | NotRepresentation(ty) | Foreign(ty)) = self;
        ty
    }
}

impl fmt::Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge(_) => {
                write!(
                    f,
                    "type too large: the size limit for a value is 2^{} bytes",
                    MAX_SIZE.ilog2()
                )
            }
            Self::TooManySlots(_) => write!(
                f,
                "type too large: the size limit for a value in compiled code is {MAX_SLOTS} scalars"
            ),
            Self::NotRepresentation(_) => {
                write!(f, "only representations have layouts; see `Types::representation`")
            }
            Self::Foreign(_) => write!(f, "this id belongs to another table of types"),
        }
    }
}

impl std::error::Error for LayoutError {}
