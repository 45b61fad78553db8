//! Errors and warnings about a program, as data for the caller to show.

use awk_ir::Span;

/// How grave a diagnostic is. The two kinds of error differ only in gawk's exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Warning,
    Error,
    Fatal,
}

impl Severity {
    pub fn exit_status(self) -> u8 {
        match self {
            Self::Warning => 0,
            Self::Error => 1,
            Self::Fatal => 2,
        }
    }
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
        Self { related: Some((span, label.into())), ..self }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}
