//! Why a program could not be compiled, or a run did not reach its end.

use std::fmt;

use awk_front::Sources;
use awk_runtime::Fatal;

use crate::{Diagnostic, Severity};

/// The sorts of [`Error`] that a caller may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not valid awk.
    Syntax,
    /// The program cannot run: a source or a function is missing, or a name is used in two ways.
    Program,
    /// The run failed. What it had printed is written.
    Run,
    /// The reader of the output has gone.
    BrokenPipe,
}

/// A failure, with what there is to say about it.
///
/// ```
/// use kawk::{ErrorKind, Program};
///
/// let error = Program::new("BEGIN {\n  x = 1 / x\n}")?.run().execute().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Run);
/// assert_eq!(error.diagnostics()[0].place.as_ref().map(|place| place.line), Some(2));
/// # Ok::<(), kawk::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    status: u8,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Self {
        Self { kind, status: if kind == ErrorKind::Syntax { 1 } else { 2 }, diagnostics }
    }

    pub(crate) fn in_program(faults: Vec<awk_front::Diagnostic>, sources: &Sources) -> Self {
        let is_fatal = faults.iter().any(|fault| fault.severity == awk_front::Severity::Fatal);
        let diagnostics = faults.into_iter().map(|fault| Diagnostic::from_front(fault, sources)).collect();
        Self::new(if is_fatal { ErrorKind::Program } else { ErrorKind::Syntax }, diagnostics)
    }

    pub(crate) fn in_run(fatal: &Fatal, sources: &Sources) -> Self {
        let kind = if fatal.is_broken_pipe() { ErrorKind::BrokenPipe } else { ErrorKind::Run };
        let diagnostics = vec![Diagnostic::from_runtime(Severity::Error, fatal.report().clone(), sources)];
        Self { kind, status: fatal.status(), diagnostics }
    }

    /// The sort of failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What gawk would exit with. It is never 0.
    pub fn status(&self) -> u8 {
        self.status
    }

    /// At least one error, with any warnings about the program, in the order found.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}
