//! The state of one run, as a few parts that each belong to one module.

use crate::error::{Fatal, Report, Result, Site};
use crate::host::{Host, Tables};
use crate::input::Input;
use crate::printf::Formats;
use crate::random::Generator;
use crate::regex::Regexes;
use crate::settings::{Lint, Settings};
use crate::sort::Sort;
use crate::stream::Streams;
use crate::text::Workspace;
use crate::time::Clock;
use crate::translate::Domains;
use crate::variables::Variables;

pub struct Runtime {
    /// The operation under way. The engines set this before any that fails or warns.
    pub site: Site,
    /// The second result of `match`, `sub` and `gsub`.
    pub tally: i64,
    pub exit_status: i32,
    pub settings: Settings,
    pub tables: Tables,
    pub input: Input,
    pub variables: Variables,
    pub streams: Streams,
    pub(crate) formats: Formats,
    pub(crate) regexes: Regexes,
    pub(crate) text: Workspace,
    pub(crate) random: Generator,
    /// The sorts under way, innermost last.
    pub(crate) sorts: Vec<Sort>,
    pub(crate) clock: Clock,
    pub(crate) domains: Domains,
    warn: Box<dyn FnMut(Report) + Send>,
}

impl Runtime {
    pub fn new(settings: Settings, tables: Tables, host: Host) -> Result<Self> {
        Ok(Self {
            variables: Variables::new(&tables),
            streams: Streams::new(host.input, host.output),
            input: Input::new(),
            formats: Formats::default(),
            regexes: Regexes::new(&tables),
            text: Workspace::default(),
            random: Generator::default(),
            sorts: Vec::new(),
            clock: Clock::default(),
            domains: Domains::default(),
            site: 0,
            tally: 0,
            exit_status: 0,
            settings,
            tables,
            warn: host.warn,
        })
    }

    /// A runtime with no program and no operands, for unit tests.
    #[cfg(test)]
    pub(crate) fn for_test(settings: Settings) -> Self {
        let host =
            Host { arguments: vec![], command_line: vec![], input: None, output: None, warn: Box::new(drop) };
        Self::new(settings, Tables::default(), host).unwrap()
    }

    /// Fills in the places that a report does not name yet.
    pub fn locate(&mut self, report: &mut Report) {
        if report.site == 0 {
            report.site = self.site;
        }
    }

    #[cold]
    pub fn warn(&mut self, message: impl Into<String>) {
        self.report(Report { message: message.into(), ..Report::default() });
    }

    #[cold]
    pub fn report(&mut self, mut warning: Report) {
        self.locate(&mut warning);
        (self.warn)(warning);
    }

    /// A warning that only `--lint` asks for, and that `--lint=fatal` makes an error.
    #[inline]
    pub fn lint(&mut self, message: impl FnOnce() -> String) -> Result<()> {
        match self.settings.lint {
            Lint::Off => {}
            Lint::Warn => self.warn(message()),
            Lint::Fatal => return Err(Fatal::new(message())),
        }
        Ok(())
    }
}
