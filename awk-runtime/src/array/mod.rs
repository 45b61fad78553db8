//! Associative arrays.

mod foresight;
mod handle;
mod index;
mod key;
mod operations;
mod table;

pub use self::foresight::{Foresight, foresee, prefetch};
pub use self::handle::{Array, Shape, lend};
pub use self::index::{SPREAD, Seeds};
pub use self::key::{Key, integer_text};
pub use self::operations::*;
pub use self::table::Outline;
