//! The choices on the command line that change how a program is read.
//!
//! The runtime has a [`Dialect`] and a [`Lint`] of its own, since it shares no crate with the front end.

use std::ffi::OsString;

use crate::lexer::is_identifier;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Gnu,
    Traditional,
    Posix,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lint {
    #[default]
    Off,
    Warn,
    Fatal,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub dialect: Dialect,
    pub lint: Lint,
    /// `--lint=no-ext`: a GNU extension draws no warning.
    pub lint_allows_extensions: bool,
    pub sandbox: bool,
    /// Whether characters are UTF-8 rather than bytes.
    pub utf8: bool,
    /// `-H` or `--jsonl`: `@"name"`, `@(expression)` and `FIELDS` exist.
    pub named_columns: bool,
    /// `--jsonl`: names are paths, and `FIELDS` follows the record.
    pub json: bool,
    /// `-H`: a field that is converted to a number is checked.
    pub checked_numbers: bool,
    /// `--ocsv`: `print` quotes its values.
    pub csv_output: bool,
    /// `AWKPATH`, if it is set.
    pub search_path: Option<OsString>,
    /// The extensions that `-l` names.
    pub extensions: Vec<String>,
    /// The variables that `-v` and the operands assign, if that is known before the run.
    pub assigned: Option<Vec<String>>,
}

impl Options {
    /// Only the command knows beforehand all that will be assigned.
    pub(crate) fn is_from_command_line(&self) -> bool {
        self.assigned.is_some()
    }

    /// The names of `assigned` that are well formed, with no `awk::`.
    pub(crate) fn assigned_variables(&self) -> impl Iterator<Item = &str> {
        let names = self.assigned.iter().flatten().map(|name| name.strip_prefix("awk::").unwrap_or(name));
        names.filter(|name| name.splitn(2, "::").all(|part| is_identifier(part.as_bytes())))
    }
}
