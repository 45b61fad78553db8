//! Run-time errors and warnings.

use std::fmt;

pub type Result<T> = std::result::Result<T, Fatal>;

/// A place in the program, as the engines name it. The runtime only carries it.
pub type Site = u64;

/// What went wrong, and where in the program and in the input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub message: String,
    /// The fix, when one is known.
    pub help: Option<String>,
    /// Zero when no part of the program is to blame.
    pub site: Site,
    /// Such as `orders.csv:1041`.
    pub input: Option<String>,
}

/// An error that ends the run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Fatal(Box<Cause>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Cause {
    report: Report,
    broken_pipe: bool,
    status: u8,
}

impl Fatal {
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Cause {
            report: Report { message: message.into(), ..Report::default() },
            broken_pipe: false,
            status: 2,
        }))
    }

    /// The reader of standard output has gone. The run ends quietly, as other filters do.
    #[cold]
    pub fn broken_pipe() -> Self {
        let mut fatal = Self::new("standard output is closed");
        fatal.0.broken_pipe = true;
        fatal
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.report.help = Some(help.into());
        self
    }

    /// Names a place in the input other than the current record.
    pub fn at_input(mut self, place: impl Into<String>) -> Self {
        self.0.report.input = Some(place.into());
        self
    }

    pub fn with_status(mut self, status: u8) -> Self {
        self.0.status = status;
        self
    }

    /// What the command exits with.
    pub fn status(&self) -> u8 {
        self.0.status
    }

    pub fn is_broken_pipe(&self) -> bool {
        self.0.broken_pipe
    }

    pub fn report(&self) -> &Report {
        &self.0.report
    }

    pub fn report_mut(&mut self) -> &mut Report {
        &mut self.0.report
    }
}

impl fmt::Display for Fatal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.report.message)
    }
}

impl std::error::Error for Fatal {}

/// Data as it is shown in a message: in backquotes, with control characters escaped and long text cut short.
pub fn quoted(data: &[u8]) -> String {
    const SHOWN: usize = 200;
    let mut shown = String::from("`");
    for chunk in data[..data.len().min(SHOWN)].utf8_chunks() {
        for character in chunk.valid().chars() {
            match character.is_control() {
                true => shown.extend(character.escape_default()),
                false => shown.push(character),
            }
        }
        shown.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    shown + if data.len() > SHOWN { "...`" } else { "`" }
}

/// The C library's words for an I/O error, which programs see in `ERRNO`.
pub fn describe(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split_once(" (os error").map_or(text.as_str(), |(words, _)| words).to_owned()
}
