//! The lane IR: scalar SSA code, of which every SIMD lane runs one invocation.
//!
//! A [`Function`] is a flat list of instructions in which markers open and close regions:
//!
//! ```text
//! block @0                 a jump to a block goes to its end; the phis there take its arguments
//!   loop @1 (0)            a jump to a loop starts the next turn, and is the loop's last instruction
//!     i = phi
//!     if done              runs its body in the lanes where `done` holds
//!       jump @0 (i)        every region ends in a jump, which may leave any number of regions
//!     end
//!     jump @1 (next)
//!   end
//! end
//! turns = phi
//! ```
//!
//! A [`Builder`] makes one, [`optimize`] brings it to the *final form* that back ends take, and
//! [`interpret`] defines what any form means. [`Op`] says which operations the final form has.
//!
//! Every function is called as an [`Entry`].

pub mod analysis;
mod builder;
mod code;
mod eval;
mod executable;
mod frame;
mod function;
mod interpret;
mod op;
mod passes;
mod print;
mod runtime;
mod verify;

pub use builder::{Builder, Label, Memory, Variable};
pub use code::{Code, Entry};
pub use frame::Frame;
pub use function::{Function, Inst, SideTable, Table, Target, Type, Value};
pub use interpret::interpret;
pub use op::{Access, Alu, Op};
pub use passes::{Settings, Unrolling, lower_only, optimize, optimize_like};
pub use runtime::{Atomic, Helper};
pub use verify::{verify, verify_final};
