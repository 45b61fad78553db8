//! One job as many runs: each reads a part of the input and saves a state, and a last one merges those.
//!
//! | module | its job |
//! |---|---|
//! | `saving` | readies the variables for a part, and gathers its state afterwards |
//! | `watch` | checks, as a part runs, what its extremes need in order to merge exactly |
//! | `state`, `wire` | the state file |
//! | `merging`, `rule` | leaves a runtime as one run over all the input would have |
//!
//! The input itself is cut by `input::part`.

mod merging;
mod rule;
mod saving;
mod state;
mod watch;
mod wire;

pub use self::merging::Saved;
pub use self::rule::{Choice, Rule, Vacancy};
pub use self::saving::{Carried, Opening, Saver, enter, leave};
pub use self::watch::{Scruples, Watches, restart, witness};
pub use self::wire::Digest;
pub use crate::input::part::{Counting, Part, Tally};
