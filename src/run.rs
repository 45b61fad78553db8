//! One run of a program: what it is given, and what it leaves.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::fmt;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use awk_runtime::host::Host;
use awk_runtime::stream::with_rescue;
use awk_runtime::{Fatal, Runtime};

use crate::loan::{self, Reader, Writer};
use crate::options::LANGUAGE;
use crate::{Diagnostic, Error, Program, Severity, Value};

/// A run that is being prepared. Unless told otherwise, it uses the process's standard input and output.
#[must_use = "nothing runs until `execute` is called"]
pub struct Run<'a> {
    pub(crate) program: &'a Program,
    pub(crate) variables: Vec<(String, Initial)>,
    operands: Vec<Vec<u8>>,
    name: Vec<u8>,
    command_line: Vec<Vec<u8>>,
    input: Option<Reader<'a>>,
    output: Option<Writer<'a>>,
    on_warning: Box<dyn FnMut(Diagnostic) + Send>,
    byte_counter: Option<Arc<AtomicU64>>,
    before_standard_error: Option<Box<dyn FnOnce() + Send>>,
    keeps_variables: bool,
}

/// What a variable is given before `BEGIN`.
pub(crate) enum Initial {
    Value(Value),
    /// In the form that `-v` takes.
    Text(Vec<u8>),
}

/// A run that reached its end, or an `exit`.
pub struct Outcome {
    /// Reading a variable such as `NF` can make the runtime finish some work.
    runtime: RefCell<Box<Runtime>>,
    timing: awk_jit::Timing,
    keeps_variables: bool,
}

impl<'a> Run<'a> {
    pub(crate) fn new(program: &'a Program) -> Self {
        Self {
            program,
            variables: Vec::new(),
            operands: Vec::new(),
            name: b"kawk".into(),
            command_line: Vec::new(),
            input: None,
            output: None,
            on_warning: Box::new(drop),
            byte_counter: None,
            before_standard_error: None,
            keeps_variables: true,
        }
    }

    /// Gives a variable exactly this value before `BEGIN`. An array is refused when the run starts.
    pub fn set(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        self.variables.push((name.into(), Initial::Value(value.into())));
        self
    }

    /// Sets a variable as `-v` does: escapes are read, and text that looks like a number compares as one.
    ///
    /// ```
    /// let program = kawk::Program::new("BEGIN { exit (exact < 9) + 2 * (loose < 9) }")?;
    /// let outcome = program.run().set("exact", "10").assign("loose", "10").execute()?;
    /// assert_eq!(outcome.status(), 1);
    /// # Ok::<(), kawk::Error>(())
    /// ```
    pub fn assign(mut self, name: impl Into<String>, text: impl Into<Vec<u8>>) -> Self {
        self.variables.push((name.into(), Initial::Text(text.into())));
        self
    }

    /// Adds to `ARGV`: files to read, `-` for the input, or assignments such as `n=1`.
    pub fn operands(mut self, operands: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        self.operands.extend(operands.into_iter().map(bytes));
        self
    }

    /// Gives the words of `PROCINFO["argv"]`. The first, less its folder, is also `ARGV[0]`.
    pub fn command_line(mut self, words: &[impl AsRef<OsStr>]) -> Self {
        self.name = words.first().and_then(|path| Path::new(path).file_name()).map_or(self.name, bytes);
        self.command_line = words.iter().map(bytes).collect();
        self
    }

    /// Stands in for standard input. It is read in large blocks, so it needs no buffer.
    pub fn input(mut self, input: impl Read + Send + 'a) -> Self {
        self.input = Some(Box::new(input));
        self
    }

    /// Stands in for standard output, though not for that of commands which the program starts. It is written
    /// in large blocks, so it needs no buffer.
    pub fn output(mut self, output: impl Write + Send + 'a) -> Self {
        self.output = Some(Box::new(output));
        self
    }

    /// Takes each warning of the run as it arises. Without this, they are dropped.
    pub fn on_warning(mut self, listener: impl FnMut(Diagnostic) + Send + 'static) -> Self {
        self.on_warning = Box::new(listener);
        self
    }

    /// Adds to `counter` the bytes that the main input reads, before any decompression. Another thread may
    /// watch it, to show progress.
    pub fn count_bytes(mut self, counter: Arc<AtomicU64>) -> Self {
        self.byte_counter = Some(counter);
        self
    }

    /// Calls `listener` once, before the program first opens standard error or `/dev/tty`, or starts a command.
    /// From then on, the host is not alone in writing to its terminal.
    pub fn before_standard_error(mut self, listener: impl FnOnce() + Send + 'static) -> Self {
        self.before_standard_error = Some(Box::new(listener));
        self
    }

    /// Lets the compiler skip work whose result only [`Outcome::get`] could see. That then finds nothing.
    pub fn discard_variables(mut self) -> Self {
        self.keeps_variables = false;
        self
    }

    /// Runs the program. However it ends, its output is written, its files are closed and its commands are
    /// waited for.
    pub fn execute(self) -> Result<Outcome, Error> {
        let keeps_variables = self.keeps_variables;
        self.with_runtime(|program, mut runtime| {
            let options = program.options.for_engine(keeps_variables);
            let ran = with_rescue(&mut runtime, |runtime| awk_jit::run(&program.code, runtime, &options));
            let finished = runtime.finish();
            let timing = ran?;
            finished.map(|()| Outcome { runtime: RefCell::new(runtime), keeps_variables, timing })
        })
    }

    /// Does some work with a runtime that is ready for `BEGIN`.
    pub(crate) fn with_runtime<T>(
        self,
        work: impl FnOnce(&Program, Box<Runtime>) -> Result<T, Fatal>,
    ) -> Result<T, Error> {
        let Self { program, variables, operands, name, command_line, input, output, mut on_warning, .. } =
            self;
        let sources = Arc::clone(&program.sources);
        let warn =
            Box::new(move |report| on_warning(Diagnostic::from_runtime(Severity::Warning, report, &sources)));
        let arguments = [name].into_iter().chain(operands).collect();

        let result = loan::lend(input, output, |input, output| {
            let host = Host { arguments, command_line, input, output, warn };
            let tables = awk_jit::tables(&program.code, LANGUAGE);
            let mut runtime = Box::new(Runtime::new(program.options.for_runtime(), tables, host)?);
            runtime.streams.before_standard_error = self.before_standard_error;
            if let Some(counter) = self.byte_counter {
                runtime.input.count_bytes_in(counter);
            }
            for (name, initial) in variables {
                match initial {
                    Initial::Value(value) => runtime.set(&name, &value.to_scalar(&name)?)?,
                    Initial::Text(text) => runtime.assign(&name, &text)?,
                }
            }
            work(program, runtime)
        });
        result.map_err(|fatal| Error::in_run(&fatal, &program.sources))
    }
}

impl Outcome {
    /// What the program gave to `exit`, as a shell would see it, or 0.
    pub fn status(&self) -> u8 {
        self.runtime.borrow().exit_status as u8
    }

    /// The part of the threads' work that they did one at a time, if any were started. It is for benchmarks.
    #[doc(hidden)]
    pub fn ordered_share(&self) -> Option<f64> {
        let awk_jit::Timing { free, ordered } = self.timing;
        (!free.is_zero()).then(|| ordered.div_duration_f64(free + ordered))
    }

    /// A copy of a global variable as the run left it. Nothing if there is none of that name, or if it holds
    /// arrays that nest more than 128 deep.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.runtime
            .borrow_mut()
            .get(name)
            .filter(|_| self.keeps_variables)
            .and_then(|value| Value::copy_of(&value, 0))
    }
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").finish_non_exhaustive()
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcome").field("status", &self.status()).finish_non_exhaustive()
    }
}

fn bytes(text: impl AsRef<OsStr>) -> Vec<u8> {
    text.as_ref().as_encoded_bytes().into()
}
