//! Turns awk source text into the plain form of `awk-ir`. This crate is internal to kawk and has no stable
//! interface.
//!
//! [`compile`] takes [`Sources`] and [`Options`] through four steps:
//!
//! 1. `lexer` and `parser` build the tree of `syntax`, resolving names and following `@include` as they go.
//! 2. `analysis` writes the functions that carry out indirect calls, then finds which variables are arrays,
//!    which arrays can alias, and which calls can end in `exit`, `next` or `nextfile`.
//! 3. `lint` looks for what is legal but suspect.
//! 4. `lower` builds the IR, the loop over files and records included.
//!
//! Whatever is wrong comes back as a [`Diagnostic`], whose span [`Sources::locate`] finds.
#![forbid(unsafe_code)]

mod analysis;
mod builtin;
mod descend;
mod diagnostic;
mod lexer;
mod lint;
mod lower;
mod options;
mod parser;
mod sources;
mod suggest;
mod syntax;

use bumpalo::Bump;

pub use crate::builtin::{built_in_functions, is_reserved};
use crate::diagnostic::Diagnostics;
pub use crate::diagnostic::{Diagnostic, Severity};
pub use crate::options::{Dialect, Lint, Options};
pub use crate::parser::MAX_NESTING;
pub use crate::sources::{DEFAULT_SEARCH_PATH, Location, Sources};

/// A program that is ready to run.
#[derive(Debug)]
pub struct Compiled {
    pub program: awk_ir::Program,
    pub warnings: Vec<Diagnostic>,
}

/// Compiles the sources as one program, adding to them the files that it includes.
///
/// A failure holds the warnings too, in order.
pub fn compile(sources: &mut Sources, options: &Options) -> Result<Compiled, Vec<Diagnostic>> {
    let (arena, mut diagnostics) = (Bump::new(), Diagnostics::new(options.lint));
    let mut tree = parser::parse(&arena, sources, options, &mut diagnostics);
    diagnostics.check()?;
    let analysis = analysis::analyse(&arena, &mut tree, options, &mut diagnostics);
    lint::check(&tree, &analysis, sources, options, &mut diagnostics);
    diagnostics.check()?;
    Ok(Compiled { program: lower::lower(&tree, &analysis, options), warnings: diagnostics.into_vec() })
}

/// The syntax tree as text, for `--dump=ast`.
pub fn dump_syntax(sources: &mut Sources, options: &Options) -> Result<String, Vec<Diagnostic>> {
    let (arena, mut diagnostics) = (Bump::new(), Diagnostics::new(options.lint));
    let tree = parser::parse(&arena, sources, options, &mut diagnostics);
    diagnostics.check()?;
    Ok(syntax::dump(&tree))
}
