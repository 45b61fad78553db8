//! Facts about functions and programs. Nothing here changes the IR.

mod flow;
mod liveness;
mod summary;

pub use self::flow::{Flow, Loop};
pub use self::liveness::Liveness;
pub use self::summary::{Globals, Summaries, Summary};
