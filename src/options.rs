//! The choices that hold for a program and all its runs, and how the inner crates are told of them.
//!
//! [`Options`] repeats fields of theirs on purpose: it has to last, and they are free to change.

use std::ffi::OsString;
use std::num::NonZeroUsize;

use awk_runtime::host::Language;
use awk_runtime::settings::{DataOptions, Settings};

use crate::{Dialect, Engine, InputFormat, Lint, OutputFormat};

/// How a program is read and run. Most fields stand for the flag that they name, which `kawk --help` describes.
///
/// ```
/// use kawk::{InputFormat, Options, Program, Source};
///
/// let mut options = Options::default();
/// options.input = InputFormat::Csv;
/// let program = Program::compile([Source::text("second", "{ print $2 }")], options)?;
///
/// let mut output = Vec::new();
/// program.run().input(&b"7,\"Doe, Jo\"\n"[..]).output(&mut output).execute()?;
/// assert_eq!(output, b"Doe, Jo\n");
/// # Ok::<(), kawk::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// `--traditional` or `--posix`.
    pub dialect: Dialect,
    /// `--lint`.
    pub lint: Lint,
    /// `--lint=no-ext`: a GNU extension draws no warning.
    pub lint_allows_extensions: bool,
    /// `--engine`.
    pub engine: Engine,
    /// `--jobs`: the most threads that may run the rules. Without it, one for each core.
    pub jobs: Option<NonZeroUsize>,
    /// `--sandbox`: no commands, redirections or extensions, and no files but the operands.
    pub sandbox: bool,
    /// `-b`: a character is a byte. Otherwise text is UTF-8, whatever the locale.
    pub characters_as_bytes: bool,
    /// `-n`: input may be octal or hexadecimal.
    pub non_decimal_data: bool,
    /// `-N`: input and output use the locale's decimal point.
    pub locale_numeric: bool,
    /// As with `-E`, an operand such as `n=1` is a file's name.
    pub no_operand_assignments: bool,
    /// Where program files and libraries are looked for, in the form of `AWKPATH`.
    pub search_path: Option<OsString>,
    /// `--csv`, `--tsv` or `--jsonl`.
    pub input: InputFormat,
    /// `--ocsv`.
    pub output: OutputFormat,
    /// What separates CSV fields, if not a comma. It should be neither a quote nor a line end.
    pub separator: Option<u8>,
    /// `--header`.
    pub header: bool,
    /// `--keep-header`. Unlike the flag, it does not turn `header` on.
    pub keep_header: bool,
    /// `--encoding`.
    pub encoding: Option<String>,
    /// `--decimal-comma`.
    pub decimal_comma: bool,
    /// `--no-warnings`.
    pub no_warnings: bool,
    /// `--no-decompress`.
    pub no_decompress: bool,
    /// Lets `system` set `SIGINT` and `SIGQUIT` aside while it waits, as C's does, so that a key stops only the
    /// command. That affects the whole process, so it is for one that has one run at a time.
    pub owns_signals: bool,
    /// Every variable that a run will assign, if that is known. `SYMTAB` then has them all, and a `$name`
    /// that nothing sets draws a warning.
    #[doc(hidden)]
    pub assigned: Option<Vec<String>>,
    /// The size of a read, for tests of what crosses from one block to the next.
    #[doc(hidden)]
    pub block_size: Option<usize>,
}

impl Options {
    pub(crate) fn for_engine(&self, keep_variables: bool) -> awk_jit::Options {
        awk_jit::Options { engine: self.engine, keep_variables, jobs: self.jobs }
    }

    pub(crate) fn for_front(&self) -> awk_front::Options {
        awk_front::Options {
            dialect: front_dialect(self.dialect),
            lint: match self.lint {
                Lint::Off => awk_front::Lint::Off,
                Lint::Warn => awk_front::Lint::Warn,
                Lint::Fatal => awk_front::Lint::Fatal,
            },
            lint_allows_extensions: self.lint_allows_extensions,
            sandbox: self.sandbox,
            utf8: !self.characters_as_bytes,
            named_columns: self.header || self.input == InputFormat::JsonLines,
            json: self.input == InputFormat::JsonLines,
            checked_numbers: self.header,
            csv_output: self.output != OutputFormat::Plain,
            search_path: self.search_path.clone(),
            assigned: self.assigned.clone(),
            extensions: Vec::new(),
        }
    }

    pub(crate) fn for_runtime(&self) -> Settings {
        Settings {
            dialect: self.dialect,
            lint: self.lint,
            utf8: !self.characters_as_bytes,
            sandbox: self.sandbox,
            non_decimal_data: self.non_decimal_data,
            locale_numeric: self.locale_numeric,
            no_operand_assignments: self.no_operand_assignments,
            owns_signals: self.owns_signals,
            data: DataOptions {
                input: self.input,
                output: self.output,
                separator: self.separator,
                header: self.header,
                keep_header: self.keep_header,
                encoding: self.encoding.clone(),
                decimal_comma: self.decimal_comma,
                no_warnings: self.no_warnings,
                no_decompress: self.no_decompress,
            },
            block_size: self.block_size,
        }
    }
}

pub(crate) const LANGUAGE: Language = Language {
    is_reserved: |word, dialect| awk_front::is_reserved(word, front_dialect(dialect)),
    built_in_functions: awk_front::built_in_functions,
    search_path: awk_front::DEFAULT_SEARCH_PATH,
};

fn front_dialect(dialect: Dialect) -> awk_front::Dialect {
    match dialect {
        Dialect::Gnu => awk_front::Dialect::Gnu,
        Dialect::Traditional => awk_front::Dialect::Traditional,
        Dialect::Posix => awk_front::Dialect::Posix,
    }
}
