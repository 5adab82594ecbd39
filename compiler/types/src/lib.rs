//! A complete normal form for recursive structural types.
//!
//! A [`Types`] table gives two types the same [`TypeId`] and [`Fingerprint`] exactly when their infinite
//! unrollings are equal, up to the laws of unions and intersections and the names of bound variables.
//!
//! | To | Use |
//! |---|---|
//! | put one constructor over canonical types | [`Types::intern`] |
//! | enter types with cycles | [`Draft`] and [`Types::normalize`] |
//! | declare aliases with parameters | [`Aliases`] and [`check_recursion`] |
//! | learn how a value is stored | [`Types::representation`] |
//! | tell why two types are equal, or where they differ | [`Types::compare`] |
//!
//! An id is good only for the table, draft or set of aliases that made it, and each knows its own.
//! A method that returns a `Result` refuses a foreign id with [`TypeErrorKind::Foreign`].
//!
//! `docs/normal-form.md` gives the algorithm and the argument for it.

#![warn(missing_docs)]

mod alias;
mod binders;
mod budget;
mod children;
mod compare;
mod draft;
mod error;
mod fingerprint;
mod laws;
mod normalize;
mod owner;
mod parts;
mod recursion;
mod representation;
mod scc;
mod shape;
mod store;

pub use alias::{AliasId, Aliases, Call, Term, TermId};
pub use compare::{Comparison, Difference, Law, Match, Path, Proof, Step};
pub use draft::{Draft, DraftId, Normalized};
pub use error::{TypeError, TypeErrorKind};
pub use fingerprint::Fingerprint;
pub use parts::{Access, Indexer, Literal, Pack, Property, Signature, Table, Tail, Variable};
pub use recursion::{
    Declaration, Recursion, Refusal, Syntax, check_recursion, live_parameters, try_check_recursion,
};
pub use scc::{Components, strongly_connected_components};
pub use shape::{Field, Int, Name, Shape, Variant};
pub use store::{TypeId, Types};
