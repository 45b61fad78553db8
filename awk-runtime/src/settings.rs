//! What is fixed for a whole run: the dialect, the locale and the data options.

/// Which awk a program is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// With all of GNU awk's extensions.
    #[default]
    Gnu,
    /// `--traditional`.
    Traditional,
    /// `--posix`.
    Posix,
}

/// What doubtful or unportable code draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lint {
    /// Nothing.
    #[default]
    Off,
    /// A warning, as with `--lint`.
    Warn,
    /// An error, as with `--lint=fatal`.
    Fatal,
}

/// How the main input is cut into records and fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFormat {
    /// By `RS` and `FS`.
    #[default]
    Plain,
    /// `--csv`.
    Csv,
    /// `--tsv`.
    Tsv,
    /// `--jsonl`.
    JsonLines,
}

/// How `print` writes its values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputFormat {
    /// As they are.
    #[default]
    Plain,
    /// `--ocsv`.
    Csv,
    /// `--ocsv=excel`.
    Excel,
}

/// The options for data files.
#[derive(Clone, Debug, Default)]
pub struct DataOptions {
    pub input: InputFormat,
    pub output: OutputFormat,
    /// A one-character `-F` given with `--csv`.
    pub separator: Option<u8>,
    pub header: bool,
    pub keep_header: bool,
    pub encoding: Option<String>,
    pub decimal_comma: bool,
    pub no_warnings: bool,
    pub no_decompress: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub dialect: Dialect,
    pub lint: Lint,
    /// Whether characters are UTF-8 rather than bytes.
    pub utf8: bool,
    pub sandbox: bool,
    /// `-n`: input may be octal or hexadecimal.
    pub non_decimal_data: bool,
    /// `-N`: input and output use the locale's decimal point.
    pub locale_numeric: bool,
    /// `-E`: an operand such as `n=1` is a file's name.
    pub no_operand_assignments: bool,
    /// Whether `system` may change the process's signal handlers while it waits.
    pub owns_signals: bool,
    pub data: DataOptions,
    /// The size of a read, when a test wants another than the usual.
    pub block_size: Option<usize>,
}

impl Settings {
    /// Whether no option changes how text is read as a number, so that `number::parse_short` applies.
    #[inline]
    pub fn has_plain_numbers(&self) -> bool {
        !(self.non_decimal_data | self.data.decimal_comma | self.uses_locale_point())
    }

    #[inline]
    pub fn decimal_point(&self) -> u8 {
        if self.uses_locale_point() { crate::locale::PUNCTUATION.point } else { b'.' }
    }

    #[inline]
    fn uses_locale_point(&self) -> bool {
        self.locale_numeric | (self.dialect == Dialect::Posix)
    }
}
