//! Associative arrays.

mod handle;
mod key;
mod table;

pub use self::handle::{Array, Shape};
pub use self::key::{Key, integer_text};
pub use self::table::Outline;
