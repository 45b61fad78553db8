//! The SSA form of awk programs. This crate is internal to kawk and has no stable interface.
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

mod builder;
mod effects;
mod function;
mod op;
mod program;
mod types;

pub use builder::{Builder, ConstantPool};
pub use effects::Effects;
pub use function::{Arguments, Block, BlockData, Edge, Function, Instruction, Terminator, Value};
pub use op::{Op, Operand, Outcome, Redirect, Relation, SortPurpose};
pub use program::{Constant, FunctionId, Global, Program, Span, Storage};
pub use types::{Kinds, MAX_EXACT, Type};
