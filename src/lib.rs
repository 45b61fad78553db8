//! Runs awk programs inside a Rust program, with GNU awk's answers, compiled to native code as they get hot.
//!
//! Compile a [`Program`] once. Each [`Run`] of it has its own variables, input and output, and ends in an
//! [`Outcome`] or an [`Error`]. Nothing here exits the process or keeps global state, so one program may
//! run on several threads at once.
//!
//! ```
//! use kawk::{Program, Value};
//!
//! let program = Program::new("$2 > limit { print $1; total += $2 }")?;
//!
//! let mut output = Vec::new();
//! let input = "apples 3\npears 12\nplums 40\n".as_bytes();
//! let outcome = program.run().set("limit", 10.0).input(input).output(&mut output).execute()?;
//!
//! assert_eq!(output, b"pears\nplums\n");
//! assert_eq!(outcome.get("total"), Some(Value::Number(52.0)));
//! # Ok::<(), kawk::Error>(())
//! ```
//!
//! A program can read and write files and start commands, unless [`Options::sandbox`] is set.
#![warn(missing_docs)]

#[doc(hidden)]
pub mod command;
mod diagnostic;
mod error;
#[doc(hidden)]
pub mod inspect;
mod loan;
mod options;
#[doc(hidden)]
pub mod parts;
mod program;
mod run;
mod value;

pub use awk_jit::Engine;
pub use awk_runtime::settings::{Dialect, InputFormat, Lint, OutputFormat};

pub use crate::diagnostic::{Diagnostic, Place, Severity};
pub use crate::error::{Error, ErrorKind};
pub use crate::options::Options;
pub use crate::program::{Program, Source};
pub use crate::run::{Outcome, Run};
pub use crate::value::Value;
