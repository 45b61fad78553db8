//! Rewrites of one function. Some work on the plain form, up to [`promote_locals`]; the rest come after that.

mod copy;
mod entry;
mod forward;
mod fuse;
mod globals;
mod hoist;
mod inline;
mod promote;
mod prune;
mod redundancy;
mod simplify;

pub use self::entry::{enter_at_loop, pass_globals_as_parameters};
pub use self::forward::forward_globals;
pub use self::fuse::fuse;
pub use self::globals::localize_globals;
pub use self::hoist::hoist_invariants;
pub use self::inline::inline_calls;
pub use self::promote::{Access, promote_locals};
pub use self::prune::prune;
pub use self::redundancy::remove_redundancy;
pub use self::simplify::simplify;
