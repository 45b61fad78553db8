//! Turns awk source text into the plain form of `awk-ir`. This crate is internal to kawk and has no stable
//! interface.
#![forbid(unsafe_code)]

mod diagnostic;
mod options;
mod sources;

pub use diagnostic::{Diagnostic, Severity};
pub use options::{Dialect, Lint, Options};
pub use sources::{Location, Sources};

/// A program that is ready to run.
#[derive(Debug)]
pub struct Compiled {
    pub program: awk_ir::Program,
    pub warnings: Vec<Diagnostic>,
}

/// Compiles the sources as one program, adding to them the files that it includes.
///
/// A failure holds the warnings too, in order. The exit status is that of its greatest [`Severity`].
pub fn compile(_sources: &mut Sources, _options: &Options) -> Result<Compiled, Vec<Diagnostic>> {
    Err(vec![Diagnostic::fatal(awk_ir::Span::default(), "this build has no parser")])
}

/// The syntax tree as text, for `--dump=ast`.
pub fn dump_syntax(sources: &mut Sources, options: &Options) -> Result<String, Vec<Diagnostic>> {
    compile(sources, options).map(|_| String::new())
}
