//! What awk means. This crate is internal to kawk and has no stable interface.
//!
//! A [`Runtime`] holds the state of one run. Each operation in `awk-ir`'s table names a function here that takes
//! the runtime and some [`Value`]s or [`Array`]s; both engines call those same functions.
//!
//! | subject | modules |
//! |---|---|
//! | what a run is given, and how it ends | [`host`], [`settings`], [`error`], [`control`] |
//! | values | [`value`], [`array`](mod@array), [`shape`], [`convert`], [`compare`], [`number`], [`variables`] |
//! | the main input | [`input`] reads it, `scan` finds its records and fields, and [`record`] holds the current one |
//! | output, files and commands | [`stream`], [`printf`] |
//! | built-in functions | [`text`], [`regex`], [`math`], [`bits`], [`random`], [`sort`], [`time`], [`translate`], [`extension`] |
//! | sharing a job | [`worker`] and [`merge`] between threads, [`parts`] between runs |
//! | the C library | `locale`, `system` |

pub mod array;
pub mod bits;
pub mod compare;
pub mod control;
pub mod convert;
pub mod error;
pub mod extension;
pub mod host;
pub mod input;
mod locale;
pub mod math;
pub mod merge;
pub mod number;
pub mod parts;
pub mod printf;
pub mod random;
pub mod record;
pub mod regex;
mod runtime;
mod scan;
pub mod settings;
pub mod shape;
pub mod sort;
pub mod stream;
mod system;
pub mod text;
pub mod time;
pub mod translate;
pub mod value;
pub mod variables;
pub mod worker;

pub use array::Array;
pub use error::{Fatal, Report, Result};
pub use runtime::Runtime;
pub use value::{Kind, Value};
