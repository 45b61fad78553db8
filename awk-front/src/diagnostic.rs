//! Errors and warnings about a program, as data for the caller to show.

use awk_ir::Span;
use foldhash::HashSet;

use crate::options::Lint;

/// How grave a diagnostic is. The two kinds of error differ only in gawk's exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Warning,
    /// Status 1.
    Error,
    /// Status 2.
    Fatal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The default span when no part of the program is to blame.
    pub span: Span,
    /// A few words to stand under the span.
    pub label: Option<String>,
    /// A second place that explains the first, with its own label.
    pub related: Option<(Span, String)>,
    /// The fix, when it takes a sentence.
    pub help: Option<String>,
}

impl Diagnostic {
    fn new(severity: Severity, span: Span, message: String) -> Self {
        Self { severity, message, span, label: None, related: None, help: None }
    }

    #[cold]
    pub(crate) fn warning(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, span, message.into())
    }

    #[cold]
    pub(crate) fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, span, message.into())
    }

    #[cold]
    pub(crate) fn fatal(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Fatal, span, message.into())
    }

    pub(crate) fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub(crate) fn with_related(self, span: Span, label: impl Into<String>) -> Self {
        Self { related: (span != Span::default()).then(|| (span, label.into())), ..self }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

/// The diagnostics of one compilation, in order.
#[derive(Debug)]
pub(crate) struct Diagnostics {
    list: Vec<Diagnostic>,
    lint: Lint,
    given_once: HashSet<String>,
}

impl Diagnostics {
    pub fn new(lint: Lint) -> Self {
        Self { list: Vec::new(), lint, given_once: HashSet::default() }
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.list.push(diagnostic);
    }

    /// Drops a diagnostic whose message has been given this way before.
    pub fn push_once(&mut self, diagnostic: Diagnostic) {
        if self.given_once.insert(diagnostic.message.clone()) {
            self.push(diagnostic);
        }
    }

    /// A warning that only `--lint` asks for, and that `--lint=fatal` makes an error.
    pub fn lint(&mut self, warning: impl FnOnce() -> Diagnostic) {
        match self.lint {
            Lint::Off => {}
            Lint::Warn => self.push(warning()),
            Lint::Fatal => self.push(Diagnostic { severity: Severity::Fatal, ..warning() }),
        }
    }

    /// Gives up, with everything so far, if there has been an error.
    pub fn check(&mut self) -> Result<(), Vec<Diagnostic>> {
        match self.list.iter().all(|diagnostic| diagnostic.severity == Severity::Warning) {
            true => Ok(()),
            false => Err(std::mem::take(&mut self.list)),
        }
    }

    pub fn into_vec(self) -> Vec<Diagnostic> {
        self.list
    }
}
