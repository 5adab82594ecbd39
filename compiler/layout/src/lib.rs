//! Unboxed memory layouts for coil's canonical types.
//!
//! [`Layouts`] works in two steps. It first *measures* a type: it decides which unions to box and
//! how to tag the others, and keeps a summary of constant size for each type, so that a type
//! which doubles forty times costs forty summaries. The [`Layout`], which lists every slot, is
//! spelled out only when it is asked for.
//!
//! ```
//! use coil_layout::{Layouts, Target};
//! use coil_types::{Shape, Types, Variant};
//!
//! let mut types = Types::new();
//! let text = types.intern(Shape::Str);
//! let maybe = types.intern(Shape::Tagged(vec![
//!     Variant { name: "None".into(), payload: vec![] },
//!     Variant { name: "Some".into(), payload: vec![text] },
//! ]));
//! let mut layouts = Layouts::new("x86_64-unknown-linux-gnu".parse::<Target>()?);
//! layouts.compute(&types, maybe)?;
//! assert_eq!(layouts.get(maybe).size, layouts.get(text).size);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod boxing;
mod cells;
mod check;
mod error;
mod graph;
mod layouts;
mod measure;
mod model;
mod overlay;
mod summary;
mod tags;
mod target;

pub use boxing::{BoxReason, MAX_INLINE_ON_CYCLE};
pub use check::Violation;
pub use error::LayoutError;
pub use layouts::Layouts;
pub use model::{
    BoxedUnion, BoxedVariant, COUNT_SIZE, Cell, InlineUnion, InlineVariant, Layout, POINTER_FLOOR,
    POINTER_TAG_MASK, Place, Repr, Slot, TagValues,
};
pub use summary::{Niche, Summary};
pub use target::{Target, UnsupportedTarget};

/// Changes whenever the layout of some type does. Code compiled under two versions cannot share values.
pub const LAYOUT_VERSION: u32 = 1;
