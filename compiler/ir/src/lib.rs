//! coil's typed IR: builder, text form, verifier and reference interpreter.
//!
//! A [`Program`] is monomorphic. Its functions are graphs of blocks in SSA form, with block
//! parameters in place of phi nodes. Values are immutable but for `Ref` cells and globals, and a
//! front end says nothing about memory: the optimizer adds the [`Memory`] operations.

mod builder;
mod constant;
mod frontend;
mod function;
mod memory;
mod op;
mod program;

pub use builder::{Builder, Variable};
pub use constant::{Constant, ConstantId, Data};
pub use frontend::{Checked, Context, Goal, Options, Signature};
pub use function::{Block, BlockData, Edge, Function, Inst, Location, Terminator, Value};
pub use memory::{Memory, Ownership};
pub use op::{Arithmetic, Binary, Compare, Op, Operands, Overflow, Sequence, Unary};
pub use program::{Export, Extern, ExternId, FunctionId, Global, GlobalId, Program, Test};
