//! Associative arrays.
//!
//! An [`Array`] is a counted `handle` to a `table`, which holds the elements and, unless it is dense, finds each
//! [`Key`] through an `index`. `operations` are what the engines call. `foresight` hides the time that look-ups
//! in a large table wait for memory.

mod fetch;
mod foresight;
mod handle;
mod index;
mod key;
mod operations;
mod table;
#[cfg(test)]
mod tests;

pub use self::foresight::{Foresight, foresee, prefetch};
pub use self::handle::{Array, Shape, lend};
pub use self::index::{SPREAD, Seeds};
pub use self::key::Key;
pub use self::operations::*;
pub use self::table::Outline;
