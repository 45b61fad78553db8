//! What the command says on standard error, and the status that it then ends with.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};

use kawk::{Diagnostic, ErrorKind};

use crate::{flag, process};

/// gawk's status for a command line or a program that it cannot read.
const UNREADABLE: u8 = 1;
/// gawk's status for any other failure.
pub const FATAL: u8 = 2;

#[derive(Debug)]
pub enum Failure {
    Reported { diagnostics: Vec<Diagnostic>, status: u8 },
    BrokenPipe,
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Reported { diagnostics: vec![Diagnostic::error(message)], status: UNREADABLE }
    }

    pub fn fatal(message: impl Into<String>) -> Self {
        Self::Reported { diagnostics: vec![Diagnostic::error(message)], status: FATAL }
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        if let Some(last) = self.last() {
            last.help = Some(help.into());
        }
        self
    }

    /// Adds the likely fix when the file that a run could not open was meant as an option.
    pub fn advised_by(mut self, operands: &[OsString]) -> Self {
        let Some(last) = self.last() else { return self };
        let mut words = operands.iter().filter_map(|operand| operand.to_str());
        let is_blamed = |word: &&str| {
            word.len() > 1 && word.starts_with('-') && last.message.contains(&format!("`{word}`"))
        };
        let Some(word) = words.find(is_blamed) else { return self };
        match flag::suggestion(word).filter(|meant| !word.starts_with(meant)) {
            Some(meant) => self.with_help(format!("did you mean the option `{meant}`, before the program?")),
            None => self.with_help("options go before the program; what follows it is taken for a file"),
        }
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

    fn last(&mut self) -> Option<&mut Diagnostic> {
        match self {
            Self::Reported { diagnostics, .. } => diagnostics.last_mut(),
            Self::BrokenPipe => None,
        }
    }
}

impl From<kawk::Error> for Failure {
    fn from(error: kawk::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::BrokenPipe => return Self::BrokenPipe,
            ErrorKind::Syntax => UNREADABLE,
            _ => FATAL,
        };
        Self::Reported { diagnostics: error.diagnostics().to_vec(), status }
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
