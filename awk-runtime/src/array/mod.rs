//! Associative arrays.

mod handle;
mod key;
mod operations;
mod table;

pub use self::handle::{Array, Shape, lend};
pub use self::key::{Key, integer_text};
pub use self::operations::*;
pub use self::table::Outline;
