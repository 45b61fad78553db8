//! What awk means. This crate is internal to kawk and has no stable interface.
//!
//! A [`Runtime`] holds the state of one run. Each operation in `awk-ir`'s table names a function here that takes
//! the runtime and some [`Value`]s or [`Array`]s; both engines call those same functions.

pub mod array;

pub mod bits;

pub mod compare;

pub mod convert;

pub mod control;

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
