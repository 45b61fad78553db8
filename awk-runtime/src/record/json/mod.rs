//! Records that are JSON objects, under `--jsonl`.
//!
//! | step | module |
//! |---|---|
//! | the program's literal names become a tree | `paths` |
//! | one pass checks a line, and notes in its row where those names' values are | `scanner`, `runs` |
//! | anything else is found by walking the checked text | `walk` |
//! | a string is decoded when it is read | `strings` |
//! | an assignment rewrites `$0` | `edit` |
//!
//! `$0` is all the state there is. If it is given text that is not an object, it splits as in any awk and has no
//! names.

mod edit;
mod fault;
mod paths;
mod runs;
mod scanner;
mod strings;
#[cfg(test)]
mod tests;
mod walk;

use std::ops::Range;

use foldhash::HashMap;

pub use self::edit::set_member;
pub(super) use self::edit::{set_field, set_field_count};
pub(crate) use self::fault::Fault;
use self::paths::Found;
pub(crate) use self::scanner::Scanner;
pub(super) use self::scanner::is_blank;
use self::walk::Entry;
use super::CsvStyle;
use crate::scan::range;
use crate::value::Lender;
use crate::{Array, Kind, Result, Runtime, Value, convert};

pub(crate) struct Json {
    pub scanner: Scanner,
    /// Tells which record the rest is about.
    stamp: Option<(u64, usize)>,
    /// Whether that is an object, once its `members` have been looked for.
    is_object: Option<bool>,
    members: Vec<Entry>,
    /// Its long strings that had escapes, by where they start, so that each is decoded once.
    decoded: HashMap<usize, Value>,
    has_listed_keys: bool,
    scratch: Vec<u8>,
}

impl Json {
    pub(super) fn new(names: &[Box<[u8]>]) -> Box<Self> {
        Box::new(Self {
            scanner: Scanner::new(names),
            stamp: None,
            is_object: None,
            members: Vec::new(),
            decoded: HashMap::default(),
            has_listed_keys: false,
            scratch: Vec::new(),
        })
    }
}

/// The current record, which is an object.
struct Object<'a> {
    record: Lender<'a>,
    json: &'a mut Json,
    current: &'a super::Current,
}

impl<'a> Object<'a> {
    /// Whatever the record is, before its members have been looked for.
    #[inline]
    fn unchecked(runtime: &'a mut Runtime) -> Option<Self> {
        let stamp = Some((super::edition(runtime), runtime.input.cursor.position()));
        let Runtime { record: super::Record { json, current, .. }, input, .. } = runtime;
        let json = json.as_deref_mut()?;
        if json.stamp != stamp {
            (json.stamp, json.is_object, json.has_listed_keys) = (stamp, None, false);
            json.decoded.clear();
        }
        Some(Self { record: input.cursor.text().or_else(|| current.lender())?, json, current })
    }

    fn of(runtime: &'a mut Runtime) -> Option<Self> {
        let is_checked = !runtime.input.cursor.is_private();
        let Self { record, json, current } = Self::unchecked(runtime)?;
        if json.is_object.is_none() {
            let is_object = is_checked || json.scanner.accepts(current.as_given()?);
            json.is_object = Some(is_object);
            json.members.clear();
            if is_object {
                json.members.extend(walk::entries(record.bytes(), walk::after_space(record.bytes(), 0)));
            }
        }
        json.is_object?.then_some(Self { record, json, current })
    }

    fn text(&self) -> &'a [u8] {
        self.record.bytes()
    }

    fn named(&mut self, name: &[u8]) -> Value {
        walk::follow(self.text(), &self.json.members, name).map_or(Value::UNSET, |place| self.value(place))
    }

    fn value(&mut self, place: Range<usize>) -> Value {
        as_it_stands(self.record.part(place.clone())).unwrap_or_else(|| self.decode(place))
    }

    fn decode(&mut self, place: Range<usize>) -> Value {
        let (text, Json { decoded, scratch, .. }) = (self.text(), &mut *self.json);
        let again = |kept: &Value| kept.view(Kind::String, 0..kept.bytes().len());
        if let Some(kept) = decoded.get(&place.start) {
            return again(kept);
        }
        scratch.clear();
        strings::decode(&text[place.start + 1..place.end - 1], scratch);
        let kept = self.current.keep(scratch);
        if kept.is_borrowed() {
            decoded.insert(place.start, again(&kept));
        }
        kept
    }
}

/// What some JSON is to awk, unless it is a string with escapes.
#[inline]
fn as_it_stands(json: Lender) -> Option<Value> {
    Some(match json.bytes() {
        [b'"', inside @ .., _] if memchr::memchr(b'\\', inside).is_some() => return None,
        [b'"', inside @ .., _] => json.part(1..1 + inside.len()).lend(Kind::String),
        [first @ (b't' | b'f'), ..] => Value::boolean(*first == b't'),
        [b'n', ..] => Value::UNSET,
        _ => json.lend(Kind::Input),
    })
}

#[inline]
pub fn member(runtime: &mut Runtime, column: u32) -> Value {
    let (cursor, column) = (&runtime.input.cursor, column as usize);
    if let (Some(json), Some(text)) = (&runtime.record.json, cursor.text()) {
        match json.scanner.paths.find(column, cursor.spans_after_head()) {
            Found::Nothing => return Value::UNSET,
            Found::At(place) => {
                let value = as_it_stands(text.part(range(place)));
                return value.unwrap_or_else(|| decoded(runtime, range(place)));
            }
            Found::Unsure => {}
        }
    }
    member_by_walking(runtime, column)
}

fn decoded(runtime: &mut Runtime, place: Range<usize>) -> Value {
    Object::unchecked(runtime).map_or(Value::UNSET, |mut object| object.decode(place))
}

fn member_by_walking(runtime: &mut Runtime, column: usize) -> Value {
    let name = std::mem::take(&mut runtime.tables.columns[column]);
    let value = Object::of(runtime).map_or(Value::UNSET, |mut object| object.named(&name));
    runtime.tables.columns[column] = name;
    value
}

pub fn member_named(runtime: &mut Runtime, name: &Value) -> Value {
    Object::of(runtime).map_or(Value::UNSET, |mut object| object.named(name.bytes()))
}

/// `NF`. This and the next two give nothing if the record is not an object.
pub(super) fn field_count(runtime: &mut Runtime) -> Option<usize> {
    Object::of(runtime).map(|object| object.json.members.len())
}

/// A field from `$1` on, if there are so many.
pub(super) fn field(runtime: &mut Runtime, index: usize) -> Option<Option<Value>> {
    let mut object = Object::of(runtime)?;
    let place = object.json.members.get(index - 1).map(|member| member.value.clone());
    Some(place.map(|place| object.value(place)))
}

/// The values as a row of CSV.
pub(super) fn as_csv(runtime: &mut Runtime) -> Option<Result<Value>> {
    let values: Vec<_> = (1..=field_count(runtime)?).filter_map(|index| field(runtime, index)?).collect();
    let Runtime { record, input, variables, settings, .. } = runtime;
    let style = CsvStyle { format: settings.data.output, separator: variables.ofs.bytes() };
    record.current.adopt(&mut input.cursor);
    Some(record.current.as_csv(|_, row| {
        style.write_row(row, values.len(), |row, index| {
            style.write_cell(row, convert::text_of(&values[index], &variables.convfmt).bytes());
        })
    }))
}

pub fn list_keys(runtime: &mut Runtime, keys: &Array) {
    let Some(Object { record, json, .. }) = Object::of(runtime) else { return keys.clear() };
    if !std::mem::replace(&mut json.has_listed_keys, true) {
        keys.refill(json.members.iter().map(|member| Value::input(&member.name(record.bytes()))));
    }
}
