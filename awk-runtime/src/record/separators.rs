//! What `FS`, `FIELDWIDTHS`, `FPAT` and `RS` mean, and what follows when one is assigned.

use std::rc::Rc;

use super::patterns;
use super::splitter::Splitter;
use super::widths::Widths;
use crate::input::Terminator;
use crate::scan::ByteSet;
use crate::scan::fields::Marks;
use crate::settings::{DataOptions, Dialect, InputFormat};
use crate::{Kind, Result, Runtime, Value, convert, regex};

/// How many splitters for regexes are kept.
const REMEMBERED: usize = 8;

/// The variable that was assigned last.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Separator,
    Widths,
    Pattern,
}

pub(super) struct Separators {
    /// For the records to come. The current one is split before this changes.
    pub for_records: Rc<Splitter>,
    /// For `split` with no separator, which follows `FS` alone.
    pub for_split: Rc<Splitter>,
    method: Method,
    /// This and the next two are strings or typed regexes.
    fs: Value,
    rs: Value,
    /// `FIELDWIDTHS` or `FPAT`, while one of them is the method.
    fields: Value,
    /// The latest first.
    recent: Vec<Remembered>,
    /// Whether an assignment under `--csv` has drawn its warning, for fields and for records.
    warned: [bool; 2],
}

struct Remembered {
    pattern: Value,
    ignore_case: bool,
    is_contents: bool,
    splitter: Rc<Splitter>,
}

impl Separators {
    pub fn new(options: &DataOptions) -> Self {
        let marks = match options.input {
            InputFormat::Csv => Marks::Csv(options.separator.unwrap_or(b',')),
            InputFormat::Plain | InputFormat::Tsv | InputFormat::JsonLines => Marks::Spacing(ByteSet::BLANKS),
        };
        let splitter = Rc::new(Splitter::Marks(marks));
        Self {
            for_records: splitter.clone(),
            for_split: splitter,
            method: Method::Separator,
            fs: Value::string(b" "),
            rs: Value::string(b"\n"),
            fields: Value::EMPTY,
            recent: Vec::new(),
            warned: [false; 2],
        }
    }
}

/// The splitter for a separator that is one byte, which needs no preparing.
#[inline]
pub(super) fn of_one_byte(separator: &Value) -> Option<Splitter> {
    match *separator.bytes() {
        _ if separator.kind() == Kind::Regex => None,
        [b' '] => Some(Splitter::Marks(Marks::Spacing(ByteSet::BLANKS))),
        [byte] => Some(Splitter::Marks(Marks::Byte(byte))),
        _ => None,
    }
}

/// The splitter for a regex that matches either separators or, if `is_contents`, fields.
pub(super) fn of_regex(runtime: &mut Runtime, pattern: &[u8], is_contents: bool) -> Result<Rc<Splitter>> {
    let ignore_case = runtime.variables.ignore_case;
    let is_wanted = |entry: &&Remembered| {
        (entry.pattern.bytes(), entry.ignore_case, entry.is_contents) == (pattern, ignore_case, is_contents)
    };
    if let Some(entry) = runtime.record.separators.recent.iter().find(is_wanted) {
        return Ok(entry.splitter.clone());
    }
    let splitter = Rc::new(match pattern {
        _ if is_contents => patterns::made_of(runtime, pattern)?,
        [] => Splitter::Characters { utf8: runtime.settings.utf8 },
        _ => patterns::separated_by(runtime, pattern)?,
    });
    let recent = &mut runtime.record.separators.recent;
    recent.truncate(REMEMBERED - 1);
    recent.insert(
        0,
        Remembered { pattern: Value::string(pattern), ignore_case, is_contents, splitter: splitter.clone() },
    );
    Ok(splitter)
}

/// An assigned value as a string, unless it is a typed regex.
fn as_setting(runtime: &mut Runtime, value: &Value) -> Value {
    let kind = if value.kind() == Kind::Regex { Kind::Regex } else { Kind::String };
    Value::text(kind, convert::to_text(runtime, value).bytes())
}

fn is_same(one: &Value, other: &Value) -> bool {
    one.kind() == other.kind() && one.bytes() == other.bytes()
}

/// `--csv` overrides all four variables, and says so once.
fn is_overridden(runtime: &mut Runtime, is_rs: bool) -> bool {
    let is_csv = runtime.settings.data.input == InputFormat::Csv;
    if is_csv && !std::mem::replace(&mut runtime.record.separators.warned[usize::from(is_rs)], true) {
        let names = if is_rs { "RS" } else { "FS/FIELDWIDTHS/FPAT" };
        runtime.warn(format!("assignment to {names} has no effect when using --csv"));
    }
    is_csv
}

/// The current record keeps the fields that it would have had.
fn split_records_by(runtime: &mut Runtime, splitter: Rc<Splitter>, method: Method) {
    let Runtime { record, input, .. } = runtime;
    record.current.split(&mut input.cursor, &record.separators.for_records);
    input.drop_rows();
    (record.separators.for_records, record.separators.method) = (splitter, method);
}

/// Works out what `FS` means now. It splits records too if `is_method`.
fn interpret_fs(runtime: &mut Runtime, is_method: bool) -> Result<()> {
    let fs = runtime.record.separators.fs.clone();
    let splitter = match of_one_byte(&fs) {
        _ if fs.bytes() == b" " => Rc::new(Splitter::Marks(Marks::Spacing(ByteSet::BLANKS))),
        Some(splitter) => Rc::new(splitter),
        None if fs.bytes().is_empty() && runtime.settings.dialect != Dialect::Gnu => Rc::new(Splitter::Whole),
        None => of_regex(runtime, fs.bytes(), false)?,
    };
    runtime.record.separators.for_split = splitter.clone();
    if is_method {
        // Within a paragraph, a newline is a separator as well as one that is a single character.
        let splitter = match *fs.bytes() {
            _ if fs.kind() == Kind::Regex || !runtime.record.separators.rs.bytes().is_empty() => splitter,
            [b' '] => splitter,
            [byte @ 0..128] => Rc::new(Splitter::Marks(Marks::AnyOf(ByteSet::EMPTY.with(byte).with(b'\n')))),
            [byte] => of_regex(runtime, &[b'[', byte, b'\n', b']'], false)?,
            _ => splitter,
        };
        split_records_by(runtime, splitter, Method::Separator);
    }
    Ok(())
}

fn interpret_fpat(runtime: &mut Runtime) -> Result<()> {
    let pattern = runtime.record.separators.fields.clone();
    let splitter = of_regex(runtime, pattern.bytes(), true)?;
    split_records_by(runtime, splitter, Method::Pattern);
    Ok(())
}

fn interpret_rs(runtime: &mut Runtime) -> Result<()> {
    let rs = runtime.record.separators.rs.clone();
    let terminator = match *rs.bytes() {
        [] => Terminator::Paragraph,
        [byte] if rs.kind() != Kind::Regex => Terminator::Byte(byte),
        [byte, ..] if runtime.settings.dialect != Dialect::Gnu => Terminator::Byte(byte),
        _ if patterns::is_any_line_end(rs.bytes()) => Terminator::Line,
        _ => Terminator::Regex(regex::compile(runtime, rs.bytes(), runtime.variables.ignore_case)?),
    };
    runtime.input.set_terminator(terminator);
    Ok(())
}

/// Whether `FS` was assigned later than `FIELDWIDTHS` and `FPAT`.
pub fn splits_by_fs(runtime: &Runtime) -> bool {
    runtime.record.separators.method == Method::Separator
}

/// Follows an assignment to `FS`. This and the next three take the value as it was assigned.
pub fn set_field_separator(runtime: &mut Runtime, value: &Value) -> Result<()> {
    let fs = as_setting(runtime, value);
    let separators = &runtime.record.separators;
    if separators.method == Method::Separator && is_same(&fs, &separators.fs) || is_overridden(runtime, false)
    {
        return Ok(());
    }
    if fs.bytes().is_empty() {
        runtime.lint(|| "null string for `FS` is a gawk extension".into())?;
    }
    runtime.record.separators.fs = fs;
    interpret_fs(runtime, true)
}

/// Follows an assignment to `RS`.
pub fn set_record_separator(runtime: &mut Runtime, value: &Value) -> Result<()> {
    let rs = as_setting(runtime, value);
    if is_same(&rs, &runtime.record.separators.rs) || is_overridden(runtime, true) {
        return Ok(());
    }
    if rs.bytes().len() > 1 {
        runtime.lint(|| "multicharacter value of `RS` is a gawk extension".into())?;
    }
    let separators = &mut runtime.record.separators;
    let was_paragraph = separators.rs.bytes().is_empty();
    let affects_fields = separators.method == Method::Separator && was_paragraph != rs.bytes().is_empty();
    separators.rs = rs;
    interpret_rs(runtime)?;
    if affects_fields { interpret_fs(runtime, true) } else { Ok(()) }
}

/// Notes an assignment to `FIELDWIDTHS` or `FPAT`. False if it changes nothing.
fn set_fields(runtime: &mut Runtime, value: &Value, method: Method, name: &str) -> Result<bool> {
    let fields = as_setting(runtime, value);
    let separators = &runtime.record.separators;
    let is_unchanged = separators.method == method && is_same(&fields, &separators.fields);
    if is_unchanged || is_overridden(runtime, false) || runtime.settings.dialect != Dialect::Gnu {
        return Ok(false);
    }
    runtime.lint(|| format!("`{name}` is a gawk extension"))?;
    runtime.record.separators.fields = fields;
    Ok(true)
}

/// Follows an assignment to `FPAT`.
pub fn set_field_pattern(runtime: &mut Runtime, value: &Value) -> Result<()> {
    if set_fields(runtime, value, Method::Pattern, "FPAT")? { interpret_fpat(runtime) } else { Ok(()) }
}

/// Follows an assignment to `FIELDWIDTHS`.
pub fn set_field_widths(runtime: &mut Runtime, value: &Value) -> Result<()> {
    if set_fields(runtime, value, Method::Widths, "FIELDWIDTHS")? {
        let widths = Widths::parse(runtime.record.separators.fields.bytes(), runtime.settings.utf8)?;
        split_records_by(runtime, Rc::new(Splitter::Widths(widths)), Method::Widths);
    }
    Ok(())
}

/// Follows a change of `variables.ignore_case`, which only regexes heed.
pub fn follow_ignore_case(runtime: &mut Runtime) -> Result<()> {
    let Separators { method, fs, rs, .. } = &runtime.record.separators;
    let is_regex = |value: &Value| value.bytes().len() > 1 || value.kind() == Kind::Regex;
    let (method, fs_is_regex, rs_is_regex) = (*method, is_regex(fs), is_regex(rs));
    if fs_is_regex {
        interpret_fs(runtime, method == Method::Separator)?;
    }
    if method == Method::Pattern {
        interpret_fpat(runtime)?;
    }
    if rs_is_regex { interpret_rs(runtime) } else { Ok(()) }
}

/// Follows the detection of a CSV file's separator.
pub(crate) fn set_csv_separator(runtime: &mut Runtime, separator: u8) {
    if !matches!(*runtime.record.splitter(), Splitter::Marks(Marks::Csv(same)) if same == separator) {
        let splitter = Rc::new(Splitter::Marks(Marks::Csv(separator)));
        runtime.record.separators.for_split = splitter.clone();
        split_records_by(runtime, splitter, Method::Separator);
        runtime.input.set_terminator(Terminator::Csv(separator));
    }
}

/// Makes a worker find records and fields as the main runtime does.
pub(super) fn copy_separators(worker: &mut Runtime, main: &Runtime) -> Result<()> {
    if let Splitter::Marks(Marks::Csv(separator)) = *main.record.splitter() {
        set_csv_separator(worker, separator);
        return Ok(());
    }
    let Separators { method, fs, rs, fields, .. } = &main.record.separators;
    worker.record.separators.fs = fs.unshared();
    worker.record.separators.rs = rs.unshared();
    interpret_rs(worker)?;
    interpret_fs(worker, true)?;
    match method {
        Method::Separator => Ok(()),
        Method::Widths => set_field_widths(worker, fields),
        Method::Pattern => set_field_pattern(worker, fields),
    }
}
