//! The current record: `$0`, its fields and `NF`.
//!
//! Most requests are answered by the row that the input's [`Cursor`] is on. When the row does not hold the
//! answer, or something is assigned, the record moves to `current` and is split there.

mod columns;
mod current;
mod join;
pub(crate) mod json;
mod patterns;
mod separators;
mod snapshot;
mod split;
mod splitter;
mod widths;

use self::columns::Columns;
pub use self::columns::{column, column_named};
pub(crate) use self::columns::{count_held, follow_empty_file, header_names, set_header, warn_not_a_number};
use self::current::Current;
pub(crate) use self::join::CsvStyle;
use self::join::Joiner;
use self::json::Json;
pub use self::json::{list_keys, member, member_named, set_member};
use self::separators::Separators;
pub(crate) use self::separators::set_csv_separator;
pub use self::separators::{
    follow_ignore_case, set_field_pattern, set_field_separator, set_field_widths, set_record_separator,
    splits_by_fs,
};
pub(crate) use self::snapshot::Snapshot;
pub use self::split::{patsplit, split};
pub(crate) use self::splitter::Splitter;
use crate::host::Tables;
use crate::input::Cursor;
use crate::scan::fields::{Marks, Want};
use crate::scan::quotes::QUOTE;
use crate::scan::{Span, range};
use crate::settings::{InputFormat, OutputFormat, Settings};
use crate::value::Lender;
use crate::{Fatal, Kind, Result, Runtime, Value, convert};

/// The highest field that can be assigned, and the most that `NF` can be.
const MAX_FIELD: usize = 50_000_000;

pub(crate) struct Record {
    current: Current,
    separators: Separators,
    columns: Columns,
    /// Under `--jsonl`.
    pub(crate) json: Option<Box<Json>>,
    scratch: split::Scratch,
}

impl Record {
    pub(crate) fn new(settings: &Settings, tables: &Tables) -> Self {
        Self {
            current: Current::new(),
            separators: Separators::new(&settings.data),
            columns: Columns::new(tables.columns.len()),
            json: (settings.data.input == InputFormat::JsonLines).then(|| Json::new(&tables.columns)),
            scratch: split::Scratch::default(),
        }
    }

    /// How the records to come are split.
    #[inline]
    pub(crate) fn splitter(&self) -> &Splitter {
        &self.separators.for_records
    }

    pub(crate) fn column_numbers(&self) -> *const u32 {
        self.columns.numbers.as_ptr().cast()
    }

    pub(crate) fn has_header(&self) -> bool {
        self.columns.header.is_some()
    }

    pub(crate) fn header_width(&self) -> usize {
        self.columns.header.as_ref().map_or(0, |header| header.names.len())
    }

    /// A copy of each field, or none if one was assigned.
    pub(crate) fn unedited_cells(&mut self, cursor: &mut Cursor) -> Vec<Vec<u8>> {
        self.current.adopt(cursor);
        self.current.as_given().map(|_| self.splitter().cells(self.current.text())).unwrap_or_default()
    }

    pub(crate) fn skips_blank_rows(&self, settings: &Settings) -> bool {
        settings.data.header || self.json.is_some()
    }

    #[inline]
    pub(crate) fn is_blank_row(&self, text: &[u8]) -> bool {
        if self.json.is_some() { json::is_blank(text) } else { self.splitter().finds_blank(text) }
    }

    /// How many of these records of `text` come before the first blank one.
    pub(crate) fn rows_before_blank(&self, text: &[u8], rows: &[Span]) -> usize {
        // Nearly every row shows by its first byte that it is not one.
        let separator = match *self.splitter() {
            Splitter::Marks(Marks::Byte(separator) | Marks::Csv(separator)) => Some(separator),
            _ => None,
        };
        let starts_with_content = |&[start, end]: &Span| {
            separator.is_some_and(|separator| {
                (start < end) & (text[start as usize] > QUOTE) & (text[start as usize] != separator)
            })
        };
        rows.iter()
            .position(|row| !starts_with_content(row) && self.is_blank_row(&text[range(*row)]))
            .unwrap_or(rows.len())
    }

    /// Copies the record out of the input's block and rows, so that they can change.
    pub(crate) fn detach(&mut self, cursor: &mut Cursor) {
        self.current.detach(cursor);
    }

    /// Gives up the record, which the next is about to replace.
    pub(crate) fn release(&mut self, cursor: &mut Cursor) {
        self.current.release(cursor);
    }

    /// Like `release`, but the text that was made for it stays.
    pub(crate) fn forget(&mut self, cursor: &mut Cursor) {
        self.current.forget(cursor);
    }
}

/// The pieces of the text of a CSV record, which has no carriage return before a newline, even in quotes.
pub(crate) fn without_returns(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let returns = memchr::memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) == Some(&b'\n'));
    returns.chain([text.len()]).scan(0, |start, end| Some(&text[std::mem::replace(start, end + 1)..end]))
}

/// While this number stays the same, so does the borrowed text at any one address.
#[inline]
pub(crate) fn edition(runtime: &Runtime) -> u64 {
    runtime.record.current.edition + runtime.input.cursor.generation()
}

/// Field numbers stop at `u32::MAX`, which is past the end of any record.
#[inline]
pub fn field_index(_: &mut Runtime, number: f64) -> Result<i64> {
    if number > -1.0 { Ok((number as u32).into()) } else { Err(negative_field(number)) }
}

#[cold]
fn negative_field(number: f64) -> Fatal {
    Fatal::new(format!("attempt to access field {}", number.trunc()))
}

#[inline]
pub fn field(runtime: &mut Runtime, index: i64) -> Result<Value> {
    match runtime.input.cursor.field(index as usize) {
        Some(value) => Ok(value),
        None => field_beyond_row(runtime, index as usize),
    }
}

fn field_beyond_row(runtime: &mut Runtime, index: usize) -> Result<Value> {
    if index == 0 {
        runtime.record.current.adopt(&mut runtime.input.cursor);
        rebuild(runtime)?;
        return Ok(runtime.record.current.whole());
    }
    if let Some(value) = existing_field(runtime, index) {
        return Ok(value);
    }
    runtime.lint(|| format!("reference to uninitialized field `${index}`"))?;
    Ok(Value::input(b""))
}

/// A field from `$1` on that the row does not hold, unless it was neither read nor assigned.
#[inline]
fn existing_field(runtime: &mut Runtime, index: usize) -> Option<Value> {
    if runtime.input.cursor.field_count().is_some_and(|count| index > count) {
        return None;
    }
    if runtime.record.json.is_some()
        && let Some(field) = json::field(runtime, index)
    {
        return field;
    }
    let Runtime { record: Record { current, separators, .. }, input, .. } = runtime;
    let is_first = current.split_up_to(&mut input.cursor, &separators.for_records, index);
    if current.is_as_scanned() {
        input
            .demand
            .note(Want { fields: index.min(current.count()), count: index > current.count() }, is_first);
    }
    current.field(index)
}

#[inline]
pub fn field_count(runtime: &mut Runtime) -> Result<i64> {
    Ok(runtime.input.cursor.field_count().unwrap_or_else(|| count_beyond_row(runtime)) as i64)
}

fn count_beyond_row(runtime: &mut Runtime) -> usize {
    if runtime.record.json.is_some()
        && let Some(count) = json::field_count(runtime)
    {
        return count;
    }
    let Runtime { record: Record { current, separators, .. }, input, .. } = runtime;
    let is_first = current.split(&mut input.cursor, &separators.for_records);
    if current.is_as_scanned() {
        input.demand.note(Want { fields: 0, count: true }, is_first);
    }
    current.count()
}

pub fn field_or_unset(runtime: &mut Runtime, index: i64) -> Result<Value> {
    let value = match runtime.input.cursor.field(index as usize) {
        None if index > 0 => existing_field(runtime, index as usize),
        None => Some(field(runtime, 0)?).filter(|_| !runtime.record.current.is_null()),
        known => known,
    };
    Ok(value.unwrap_or(Value::UNSET))
}

/// The text of `$0`. The borrow of the runtime is short; `field(runtime, 0)` gives the same without one.
#[inline]
pub fn text(runtime: &mut Runtime) -> Result<&[u8]> {
    if runtime.input.cursor.text().is_none() {
        runtime.record.current.adopt(&mut runtime.input.cursor);
        rebuild(runtime)?;
    }
    Ok(runtime.input.cursor.text().map_or_else(|| runtime.record.current.text(), Lender::bytes))
}

pub fn set_field(runtime: &mut Runtime, index: i64, value: &Value) -> Result<()> {
    if index == 0 {
        let converted = value.is_number().then(|| convert::to_text(runtime, value));
        let text = converted.as_ref().unwrap_or(value).bytes();
        runtime.record.current.assign_whole(&mut runtime.input.cursor, value, text);
        return Ok(());
    }
    if runtime.record.json.is_some() && json::set_field(runtime, index as usize, value)? {
        return Ok(());
    }
    let value = if value.kind() == Kind::Untyped { Value::UNSET } else { value.clone() };
    editable(runtime, index as usize)?.assign(index as usize, value);
    Ok(())
}

#[inline]
pub fn reach_field(runtime: &mut Runtime, index: i64) -> Result<()> {
    let index = index as usize;
    let exists = index == 0 || runtime.input.cursor.field_count().is_some_and(|count| index <= count);
    if !exists && runtime.record.json.is_none() && existing_field(runtime, index).is_none() {
        editable(runtime, index)?.reach(index);
    }
    Ok(())
}

pub fn set_field_count(runtime: &mut Runtime, count: f64) -> Result<()> {
    if count <= -1.0 || count.is_nan() {
        return Err(Fatal::new("NF set to negative value"));
    }
    if json::set_field_count(runtime, count as usize)? {
        return Ok(());
    }
    let current = editable(runtime, count as usize)?;
    let is_fewer = (count as usize) < current.count();
    current.resize(count as usize);
    if is_fewer {
        runtime.lint(|| "decrementing NF is not portable to many awk versions".into())
    } else {
        Ok(())
    }
}

/// The record, split so that it can be given this many fields.
#[inline]
fn editable(runtime: &mut Runtime, fields: usize) -> Result<&mut Current> {
    let Runtime { record: Record { current, separators, .. }, input, .. } = runtime;
    current.split(&mut input.cursor, &separators.for_records);
    check_field_count(fields, current.count()).map(|()| current)
}

#[inline]
fn check_field_count(wanted: usize, held: usize) -> Result<()> {
    if wanted > MAX_FIELD.max(held) {
        return Err(Fatal::new(format!("a record cannot be given more than {MAX_FIELD} fields")));
    }
    Ok(())
}

/// Rebuilds `$0` if a field was assigned. It is due before `OFS` changes, and not for `CONVFMT`.
#[inline]
pub fn rebuild(runtime: &mut Runtime) -> Result<()> {
    let is_due = runtime.input.cursor.is_private() && runtime.record.current.is_stale();
    if is_due { join_fields(runtime) } else { Ok(()) }
}

fn join_fields(Runtime { record, variables, settings, .. }: &mut Runtime) -> Result<()> {
    let joiner = Joiner { separator: variables.ofs.bytes(), convfmt: &variables.convfmt };
    record.current.rebuild(|parts, text| match settings.data.output {
        OutputFormat::Plain => joiner.join(parts, text),
        OutputFormat::Csv | OutputFormat::Excel => joiner.join_as_csv(parts, OutputFormat::Csv, text),
    })
}

/// `$0` as `--ocsv` prints it: its fields, quoted as need be and joined by `OFS`.
pub fn as_csv(runtime: &mut Runtime) -> Result<Value> {
    if runtime.record.json.is_some()
        && let Some(row) = json::as_csv(runtime)
    {
        return row;
    }
    let Runtime { record: Record { current, separators, .. }, input, variables, settings, .. } = runtime;
    current.split(&mut input.cursor, &separators.for_records);
    let joiner = Joiner { separator: variables.ofs.bytes(), convfmt: &variables.convfmt };
    current.as_csv(|parts, text| joiner.join_as_csv(parts, settings.data.output, text))
}

/// Makes a worker split records, and name their columns, as the main runtime does.
pub(crate) fn copy_settings(worker: &mut Runtime, main: &Runtime) -> Result<()> {
    worker.record.columns.copy_from(&main.record.columns);
    separators::copy_separators(worker, main)
}

/// Gives the main runtime the record that a worker ended on, with whatever was assigned to it.
pub fn copy_record(main: &mut Runtime, worker: &mut Runtime) -> Result<()> {
    Snapshot::take(worker)?.restore(main)
}
