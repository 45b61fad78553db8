//! What the command says on standard error, and the status that it then ends with.

use std::io::{self, IsTerminal, Write};

use kawk::{Diagnostic, ErrorKind};

use crate::process;

/// gawk's status for a command line that it cannot read, and for the last of its output if that is lost.
const ERROR: u8 = 1;
/// gawk's status for any other failure.
pub const FATAL: u8 = 2;

#[derive(Debug)]
pub enum Failure {
    Reported { diagnostics: Vec<Diagnostic>, status: u8 },
    BrokenPipe,
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Reported { diagnostics: vec![Diagnostic::error(message)], status: ERROR }
    }

    pub fn fatal(message: impl Into<String>) -> Self {
        Self::Reported { diagnostics: vec![Diagnostic::error(message)], status: FATAL }
    }

    pub fn of_output(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Self::BrokenPipe;
        }
        let diagnostics = vec![Diagnostic::error(format!("cannot write to standard output: {error}"))];
        Self::Reported { diagnostics, status: ERROR }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.advised(|_| Some(help.into()))
    }

    /// Gives the last error the fix that `advise` finds for it, if any.
    pub fn advised(mut self, advise: impl FnOnce(&Diagnostic) -> Option<String>) -> Self {
        if let Self::Reported { diagnostics, .. } = &mut self
            && let Some(last) = diagnostics.last_mut()
        {
            last.help = advise(last).or(last.help.take());
        }
        self
    }

    /// Tells the user, and gives the exit status.
    pub fn report(self) -> u8 {
        match self {
            Self::Reported { diagnostics, status } => {
                diagnostics.iter().for_each(report);
                status
            }
            Self::BrokenPipe => process::end_as_by_broken_pipe(),
        }
    }
}

impl From<kawk::Error> for Failure {
    fn from(error: kawk::Error) -> Self {
        match error.kind() {
            ErrorKind::BrokenPipe => Self::BrokenPipe,
            _ => Self::Reported { diagnostics: error.diagnostics().to_vec(), status: error.status() },
        }
    }
}

pub fn report(diagnostic: &Diagnostic) {
    let text = if wants_color() { diagnostic.to_colored_string() } else { diagnostic.to_string() };
    // One write keeps it whole among the messages of other processes. If it fails, there is nobody to tell.
    let _ = io::stderr().write_all(format!("kawk: {text}\n").as_bytes());
}

fn wants_color() -> bool {
    io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}
