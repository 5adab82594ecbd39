//! coil's typed IR: builder, text form, verifier and reference interpreter.
//!
//! A [`Program`] is monomorphic. Its functions are graphs of blocks in SSA form, with block
//! parameters in place of phi nodes. Values are immutable but for `Ref` cells and globals, and a
//! front end says nothing about memory: the optimizer adds the [`Memory`] operations.

#![warn(missing_docs)]

mod builder;
mod constant;
mod dominators;
mod frontend;
mod function;
mod interpret;
mod memory;
mod op;
mod program;
#[doc(hidden)]
pub mod scalar;
mod signature;
pub mod text;
mod verify;

pub use builder::{Builder, Variable};
pub use constant::{Constant, ConstantId, Data};
pub use dominators::Dominators;
pub use frontend::{Checked, Context, Goal, Options, Signature};
pub use function::{Block, BlockData, Edge, Function, Inst, Location, Terminator, Value};
pub use interpret::{Host, HostValue, Outcome, interpret};
pub use memory::{Memory, Ownership};
pub use op::{Arithmetic, Binary, Compare, Op, Operands, Overflow, Sequence, Unary};
pub use program::{Export, Extern, ExternId, FunctionId, Global, GlobalId, Program, Test};
pub use text::print::print;
pub use verify::{VerifyError, verify, verify_optimized};

/// The position of an item in its arena.
fn index<T>(id: la_arena::Idx<T>) -> usize {
    id.into_raw().into_u32() as usize
}
