//! What the command needs and a host program does not. These may change in any release.

pub use awk_runtime::stream::rescue_output;
pub use awk_runtime::variables::as_assignment;
