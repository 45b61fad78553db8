//! The state of one run, as a few parts that each belong to one module.

use crate::error::{Fatal, Report, Result, Site};
use crate::host::{Host, Tables};
use crate::input::{self, Input};
use crate::parts::Watches;
use crate::printf::Formats;
use crate::random::Generator;
use crate::record::Record;
use crate::regex::Regexes;
use crate::settings::{Lint, Settings};
use crate::sort::Sort;
use crate::stream::{self, Streams};
use crate::text::Workspace;
use crate::time::Clock;
use crate::translate::Domains;
use crate::value::Value;
use crate::variables::{self, Variables};
use crate::worker::Tape;

pub struct Runtime {
    /// The operation under way. The engines set this before any that fails or warns.
    pub site: Site,
    /// The second result of `match`, `sub` and `gsub`.
    pub tally: i64,
    /// Where native code, which cannot unwind, finds an operation's error.
    pub failure: Option<Fatal>,
    /// Native code refuses a call that would take its stack below this address.
    pub stack_limit: usize,
    pub exit_status: i32,
    pub settings: Settings,
    pub tables: Tables,
    pub input: Input,
    pub(crate) record: Record,
    pub variables: Variables,
    pub streams: Streams,
    pub tape: Tape,
    pub(crate) watches: Watches,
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
        let record = Record::new(&settings, &tables);
        let mut runtime = Self {
            variables: Variables::new(&tables, &settings),
            streams: Streams::new(&settings, host.input, host.output),
            input: Input::new(&settings, &record, &host.arguments)?,
            record,
            tape: Tape::default(),
            watches: Watches::default(),
            formats: Formats::default(),
            regexes: Regexes::new(&tables),
            text: Workspace::default(),
            random: Generator::default(),
            sorts: Vec::new(),
            clock: Clock::default(),
            domains: Domains::default(),
            site: 0,
            tally: 0,
            failure: None,
            stack_limit: 0,
            exit_status: 0,
            settings,
            tables,
            warn: host.warn,
        };
        variables::fill(&mut runtime, &host.arguments, &host.command_line)?;
        Ok(runtime)
    }

    /// A runtime with no program and no operands, for unit tests.
    #[cfg(test)]
    pub(crate) fn for_test(settings: Settings) -> Self {
        Self::new(settings, Tables::default(), Host::default()).unwrap()
    }

    /// Carries out `-v name=text` or such an operand. The text may hold escapes, or be a regex as `@/.../`.
    pub fn assign(&mut self, name: &str, text: &[u8]) -> Result<()> {
        variables::assign(self, name, text)
    }

    /// Gives a scalar to a global, which the program need not mention.
    pub fn set(&mut self, name: &str, value: &Value) -> Result<()> {
        variables::store_named(self, name, value)
    }

    /// The value of a global, which may be an array.
    pub fn get(&mut self, name: &str) -> Option<Value> {
        variables::load_named(self, name).ok()?
    }

    /// Writes what is still buffered, closes every stream and waits for the commands. It is due after an
    /// error too.
    pub fn finish(&mut self) -> Result<()> {
        self.site = 0;
        stream::with_rescue(self, stream::close_all)
    }

    /// Readies a report to be shown: fills in the places that it does not name yet, and lets the output that
    /// came before it go first.
    pub fn locate(&mut self, report: &mut Report) {
        self.streams.make_way_for_message();
        if report.input.is_none() {
            report.input = input::place(self);
        }
        if report.site == 0 {
            report.site = self.site;
        }
    }

    /// An error, after [`locate`](Self::locate).
    #[cold]
    pub fn located(&mut self, mut fatal: Fatal) -> Fatal {
        self.locate(fatal.report_mut());
        fatal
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
