//! A compiler middle-end that lowers recursive structural types to unboxed layouts.
//!
//! Declare types with [`types`], ask how they are stored with [`layout`], build functions with
//! [`ir`], and have a [`Compiler`] turn them into an object file, a binary or a C library.
//!
//! ```
//! use coil::ir::{Builder, Op, Program, Terminator};
//! use coil::layout::{Layouts, Target};
//! use coil::types::{Draft, Int, Shape, Types, Variant};
//!
//! // Longs = [Cons I64 Longs, Nil]: reserve the type, then define it.
//! let mut draft = Draft::new();
//! let (longs, long) = (draft.reserve(), draft.add(Shape::Int(Int::I64)));
//! let cons = Variant { name: "Cons".into(), payload: vec![long, longs] };
//! let nil = Variant { name: "Nil".into(), payload: vec![] };
//! draft.define(longs, Shape::Tagged(vec![cons, nil]));
//! let mut types = Types::new();
//! let longs = types.normalize(draft)?[longs];
//!
//! let mut layouts = Layouts::new(Target::X86_64);
//! layouts.compute(&types, longs)?;
//! assert_eq!(layouts.get(longs).size, 8);
//!
//! // A program that exits with status 7.
//! let status = types.intern(Shape::Int(Int::I32));
//! let mut main = Builder::new("main", &[], status);
//! let seven = main.emit(Op::Scalar(7), &[], status);
//! main.end(Terminator::Return(seven));
//! let mut program = Program::default();
//! program.entry = Some(program.functions.alloc(main.finish()));
//!
//! let object = coil::Compiler::new(Target::X86_64).object(program, &mut types)?;
//! assert!(object.starts_with(b"\x7fELF"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The features `roc` and `luau`, on by default, add the two front ends.

#![warn(missing_docs)]

mod compiler;
mod error;
mod files;
mod header;
mod toolchain;

pub use compiler::{Compiler, Library, Listing, Phase};
pub use error::Error;
pub use files::Disk;
#[doc(hidden)]
pub use files::StagedFile;

#[doc(inline)]
pub use {coil_source as source, coil_types as types};

/// Programs: building, verifying, interpreting and printing them, and the interface of a front end.
pub mod ir {
    pub use coil_ir::{
        Arithmetic, Binary, Block, BlockData, Builder, Checked, Compare, Constant, ConstantId,
        Context, Data, Edge, Export, Extern, ExternId, Function, FunctionId, Global, GlobalId,
        Goal, Host, HostValue, Inst, Location, Op, Operands, Options, Outcome, Overflow, Program,
        Sequence, Signature, Terminator, Test, Unary, Value, Variable, VerifyError, interpret,
        print, text, verify,
    };
}

/// How the values of a type are stored on a target.
pub mod layout {
    pub use coil_layout::{
        BoxReason, BoxedUnion, BoxedVariant, COUNT_SIZE, Cell, InlineUnion, InlineVariant,
        LAYOUT_VERSION, Layout, LayoutError, Layouts, Niche, POINTER_FLOOR, POINTER_TAG_MASK,
        Place, Repr, Slot, Summary, TagValues, Target, UnsupportedTarget, Violation,
    };
}

/// The front end for classic Roc.
#[cfg(feature = "roc")]
pub mod roc {
    pub use coil_roc::check;
}

/// The front end for typed Luau.
#[cfg(feature = "luau")]
pub mod luau {
    pub use coil_luau::check;
}
