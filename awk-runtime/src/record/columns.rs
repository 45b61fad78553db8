//! Columns by name, under `-H`.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};

use crate::error::{Report, quoted};
use crate::{Fatal, Result, Runtime, Value};

/// How many names a message lists.
const LISTED: usize = 40;

/// How many fields are searched for the one that a text came from, so that a wide record costs no square.
const SEARCHED_FIELDS: usize = 1024;

/// A name that is suggested is at least this like the missing one, by their first bytes.
const LEAST_LIKENESS: f64 = 0.6;
const COMPARED_BYTES: usize = 200;

/// A field number past the end of any record.
const NO_FIELD: i64 = u32::MAX as i64;

pub(super) struct Columns {
    /// The field number of each literal name, or 0 where it has none. Native code holds their address.
    pub numbers: Box<[Cell<u32>]>,
    pub header: Option<Header>,
    /// Whether a file was read that had no rows, and so no header.
    met_empty_file: bool,
    /// The names, or else the numbers, of the columns that have drawn their warning.
    warned: HashSet<Vec<u8>>,
}

#[derive(Clone, Default)]
pub(super) struct Header {
    pub names: Vec<Vec<u8>>,
    /// Such as `orders.csv:1`.
    place: String,
    /// The computed names that have been looked up.
    found: HashMap<Box<[u8]>, u32, foldhash::fast::RandomState>,
    /// The field numbers of each name in its loose form. The first computed name fills it.
    index: HashMap<Vec<u8>, Vec<u32>>,
    /// A quick copy of `Columns::warned`, by field number.
    warned: Vec<bool>,
}

impl Columns {
    pub fn new(literals: usize) -> Self {
        Self {
            numbers: vec![Cell::new(0); literals].into(),
            header: None,
            met_empty_file: false,
            warned: HashSet::new(),
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.numbers.iter().zip(&other.numbers).for_each(|(own, number)| own.set(number.get()));
        (self.header, self.warned) = (other.header.clone(), other.warned.clone());
    }
}

fn loosely(name: &[u8]) -> Vec<u8> {
    match std::str::from_utf8(name) {
        Ok(name) => name.trim().to_lowercase().into_bytes(),
        Err(_) => name.trim_ascii().to_ascii_lowercase(),
    }
}

/// The field numbers of the names that match exactly or, if none does, of those that match loosely.
fn matching(names: &[Vec<u8>], wanted: &[u8]) -> Vec<u32> {
    matching_among(1..=names.len() as u32, names, wanted)
}

fn matching_among(among: impl Iterator<Item = u32> + Clone, names: &[Vec<u8>], wanted: &[u8]) -> Vec<u32> {
    let numbers_where = |test: &dyn Fn(&[u8]) -> bool| -> Vec<u32> {
        among.clone().filter(|&number| test(&names[number as usize - 1])).collect()
    };
    let (exact, loose) = (numbers_where(&|name| name == wanted), loosely(wanted));
    if exact.is_empty() { numbers_where(&|name| loosely(name) == loose) } else { exact }
}

/// How many of the `wanted` names a row holds.
pub(crate) fn count_held(cells: &[Vec<u8>], wanted: &[Box<[u8]>]) -> usize {
    wanted.iter().filter(|name| !matching(cells, name).is_empty()).count()
}

pub(crate) fn set_header(runtime: &mut Runtime, names: Vec<Vec<u8>>, place: String) {
    let columns = &mut runtime.record.columns;
    for (slot, name) in columns.numbers.iter().zip(&runtime.tables.columns) {
        slot.set(if let [number] = *matching(&names, name) { number } else { 0 });
    }
    if let Some(fields) = &runtime.variables.fields {
        fields.refill(names.iter().map(|name| Value::input(name)));
    }
    columns.header = Some(Header { names, place, ..Header::default() });
}

pub(crate) fn header_names(runtime: &Runtime) -> Option<Vec<Vec<u8>>> {
    runtime.record.columns.header.as_ref().map(|header| header.names.clone())
}

pub(crate) fn follow_empty_file(runtime: &mut Runtime) {
    runtime.record.columns.met_empty_file = true;
}

#[inline]
pub fn column(runtime: &mut Runtime, column: u32) -> Result<i64> {
    match runtime.record.columns.numbers[column as usize].get() {
        0 => runtime.record.columns.find(&runtime.tables.columns[column as usize]),
        number => Ok(number.into()),
    }
}

pub fn column_named(runtime: &mut Runtime, name: &Value) -> Result<i64> {
    runtime.record.columns.find(name.bytes())
}

impl Columns {
    fn find(&mut self, name: &[u8]) -> Result<i64> {
        let Some(header) = &mut self.header else {
            let too_soon =
                Fatal::new(format!("column {} is used before a header has been read", quoted(name)))
                    .with_help("columns have names under -H, from the first record on");
            return if self.met_empty_file { Ok(NO_FIELD) } else { Err(too_soon) };
        };
        if let Some(&number) = header.found.get(name) {
            return Ok(number.into());
        }
        match *header.matching(name) {
            [] => Err(header.lacks(name)),
            [number] => {
                header.found.insert(name.into(), number);
                Ok(number.into())
            }
            [first, second, ..] => {
                let message = format!(
                    "more than one column is named {} in the header at {}",
                    quoted(name),
                    header.place
                );
                Err(Fatal::new(message).with_help(format!("use its number, such as ${first} or ${second}")))
            }
        }
    }
}

impl Header {
    /// As [`matching`], in a time that does not grow with the number of columns.
    fn matching(&mut self, wanted: &[u8]) -> Vec<u32> {
        if self.index.is_empty() {
            for (number, name) in (1..).zip(&self.names) {
                self.index.entry(loosely(name)).or_default().push(number);
            }
        }
        let alike = self.index.get(&loosely(wanted)).into_iter().flatten().copied();
        matching_among(alike, &self.names, wanted)
    }

    #[cold]
    fn lacks(&self, name: &[u8]) -> Fatal {
        let mut listed: Vec<_> = self.names.iter().take(LISTED).map(|name| quoted(name)).collect();
        if self.names.len() > LISTED {
            listed.push(format!("and {} more", self.names.len() - LISTED));
        }
        let (shown, listed) = (quoted(name), listed.join(", "));
        let fatal =
            Fatal::new(format!("no column is named {shown}; the header at {} has {listed}", self.place));
        let is_joined = |names: &Vec<u8>| {
            names.split(|byte| b",;\t|".contains(byte)).any(|cell| loosely(cell) == loosely(name))
        };
        let is_quoted = |other: &Vec<u8>| matches!(&other[..], [b'"', inside @ .., b'"'] if loosely(inside) == loosely(name));
        if self.names.iter().any(is_joined) {
            return fatal
                .with_help("this file seems to have another separator, which --csv finds if there is no -F");
        } else if self.names.iter().any(is_quoted) {
            return fatal.with_help("this file quotes its fields, which only --csv understands");
        }
        let spelling = |name: &[u8]| {
            String::from_utf8_lossy(&loosely(&name[..name.len().min(COMPARED_BYTES)])).into_owned()
        };
        let wanted = spelling(name);
        let likeness =
            self.names.iter().map(|other| (strsim::jaro_winkler(&wanted, &spelling(other)), other));
        match likeness.rev().max_by(|one, other| one.0.total_cmp(&other.0)) {
            Some((likeness, nearest)) if likeness > LEAST_LIKENESS => {
                fatal.with_help(format!("did you mean {}?", quoted(nearest)))
            }
            _ => fatal,
        }
    }
}

/// Under `-H`, warns once for the column that holds this text, which is not wholly a number.
pub fn warn_not_a_number(runtime: &mut Runtime, text: &[u8], likely: usize) {
    if runtime.settings.data.no_warnings || runtime.record.columns.header.is_none() {
        return;
    }
    let Some(number) = field_holding(runtime, text, likely) else { return };
    let Columns { header: Some(header), warned, .. } = &mut runtime.record.columns else { return };
    if header.warned.len() <= number {
        header.warned.resize(number + 1, false);
    }
    if std::mem::replace(&mut header.warned[number], true) {
        return;
    }
    let column = header.names.get(number - 1).filter(|name| !name.is_empty());
    let column = column.map_or_else(|| format!("${number}"), |name| quoted(name));
    if warned.insert(column.clone().into_bytes()) {
        let message = format!("column {column} holds {}, which is not wholly a number", quoted(text));
        let help = match !runtime.settings.data.decimal_comma && has_decimal_comma(text) {
            true => "if the comma is a decimal point, give --decimal-comma",
            false => "awk counts only the number that it starts with, or else 0; --no-warnings silences this",
        };
        runtime.report(Report { message, help: Some(help.into()), ..Report::default() });
    }
}

/// The `likely` field if it has this text, or else the first that has.
fn field_holding(runtime: &mut Runtime, text: &[u8], likely: usize) -> Option<usize> {
    let Runtime { record, input, .. } = runtime;
    let is_it = |field: Value| !field.is_number() && field.bytes() == text;
    if likely > 0 && input.cursor.field(likely).is_some_and(is_it) {
        return Some(likely);
    }
    record.current.split(&mut input.cursor, &record.separators.for_records);
    let mut candidates = [likely].into_iter().chain(1..=record.current.count().min(SEARCHED_FIELDS));
    candidates.find(|&index| index > 0 && record.current.field(index).is_some_and(is_it))
}

/// Whether the text is a number such as `1,5` or `-1.200,25`.
fn has_decimal_comma(text: &[u8]) -> bool {
    let text = text.trim_ascii();
    let unsigned = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
    let Some(comma) = memchr::memchr(b',', unsigned) else { return false };
    let (whole, fraction) = (&unsigned[..comma], &unsigned[comma + 1..]);
    whole.iter().all(|&byte| byte.is_ascii_digit() || byte == b'.')
        && !fraction.is_empty()
        && fraction.iter().all(u8::is_ascii_digit)
}
