//! The SSA form of awk programs. This crate is internal to kawk and has no stable interface.
//!
//! A [`Program`] holds [`Function`]s whose instructions come from one table, [`with_operations`]. The front end
//! builds them with a [`Builder`] in the *plain* form, which loads and stores its variables; the interpreter
//! runs that. For native code, [`infer`] inlines, turns variables into values and finds their [`Type`]s across
//! the whole program, and [`Inference::optimize`] gives each specialised function as a [`Typed`] one.
#![forbid(unsafe_code)]

/// Declares a `u32` index with its name in the text form.
macro_rules! entity {
    ($(#[$doc:meta])* $name:ident, $prefix:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, concat!($prefix, "{}"), self.0)
            }
        }
    };
}

pub mod analysis;
mod builder;
mod effects;
mod explain;
mod function;
mod infer;
mod op;
mod optimize;
mod passes;
mod prepare;
mod program;
pub mod sharing;
mod text;
mod types;
mod verify;

pub use builder::{Builder, ConstantPool};
pub use effects::Effects;
pub use explain::{Note, explain_types};
pub use function::{Arguments, Block, BlockData, Edge, Function, Instruction, Terminator, Value};
pub use infer::{Facts, Inference, InstanceId};
pub use op::{Op, Operand, Outcome, Redirect, Relation, SortPurpose};
pub use optimize::{Start, Typed, infer};
pub use prepare::{Entry, Purpose, Way};
pub use program::{Constant, FunctionId, Global, Program, Span, Storage};
pub use text::Listing;
pub use types::{Kinds, MAX_EXACT, Type};
pub use verify::verify;
