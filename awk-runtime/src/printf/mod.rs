//! `printf` and `sprintf`.
//!
//! A `Format` is parsed once. Its common conversions have a `Shortcut`, which builds short text in
//! registers; whatever that declines goes to the general code for integers, floats or text.

mod float;
mod format;
mod integer;
mod spec;
#[cfg(test)]
mod tests;
mod text;
mod write;

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

pub(crate) use self::format::Format;
pub(crate) use self::integer::write_whole;
pub(crate) use self::spec::Shortcut;
pub(crate) use self::write::{Context, write_default};
use crate::error::{Result, quoted};
use crate::runtime::Runtime;
use crate::settings::Lint;
use crate::stream;
use crate::value::{Value, check_length};

/// How many computed formats are kept.
const CACHE_SLOTS: usize = 64;
/// Computed formats longer than this all share one slot, which bounds the cache's size.
const LONG_FORMAT: usize = 1024;

/// The compiled formats: the program's literal ones, then a cache of computed ones.
#[derive(Default)]
pub struct Formats {
    slots: Vec<Option<Box<Format>>>,
    /// The slot of the last computed format.
    latest: usize,
    /// Where `sprintf` builds its result.
    scratch: Vec<u8>,
}

impl Formats {
    fn slot(&mut self, index: usize) -> &mut Option<Box<Format>> {
        if index >= self.slots.len() {
            self.slots.resize_with(index + 1, || None);
        }
        &mut self.slots[index]
    }

    #[inline]
    fn get(&self, index: usize) -> Option<&Format> {
        self.slots.get(index)?.as_deref()
    }
}

#[inline]
pub fn format_of(runtime: &mut Runtime, source: &Value) -> i64 {
    let (formats, source) = (&mut runtime.formats, source.bytes());
    let is_at = |formats: &Formats, index| formats.get(index).is_some_and(|format| format.source == source);
    if !is_at(formats, formats.latest) {
        let hash = if source.len() > LONG_FORMAT { 0 } else { FixedState::default().hash_one(source) };
        formats.latest = runtime.tables.formats.len() + hash as usize % CACHE_SLOTS;
        if !is_at(formats, formats.latest) {
            formats.slot(formats.latest).get_or_insert_default().compile(source, runtime.settings.dialect);
        }
    }
    formats.latest as i64
}

pub fn printf(runtime: &mut Runtime, stream: i64, format: i64, arguments: &[Value]) -> Result<()> {
    prepare(runtime, format as usize, arguments)?;
    let context = Context::new(&runtime.settings, &runtime.variables.convfmt);
    if let Some(format) = runtime.formats.get(format as usize) {
        format.write(runtime.streams.buffer(stream), arguments, &context)?;
    }
    stream::written(runtime, stream)
}

pub fn sprintf(runtime: &mut Runtime, format: i64, arguments: &[Value]) -> Result<Value> {
    prepare(runtime, format as usize, arguments)?;
    let context = Context::new(&runtime.settings, &runtime.variables.convfmt);
    let Formats { slots, scratch, .. } = &mut runtime.formats;
    scratch.clear();
    if let Some(format) = &slots[format as usize] {
        if let Some(text) = format.sole_number(arguments, &context) {
            return Ok(text);
        }
        format.write(scratch, arguments, &context)?;
    }
    check_length(scratch.len())?;
    Ok(Value::string(scratch))
}

/// Sees that a format is compiled, and lints its use.
#[inline]
fn prepare(runtime: &mut Runtime, index: usize, arguments: &[Value]) -> Result<()> {
    if runtime.formats.get(index).is_none() {
        compile_literal(runtime, index);
    }
    if runtime.settings.lint == Lint::Off { Ok(()) } else { lint(runtime, index, arguments.len()) }
}

#[cold]
fn compile_literal(runtime: &mut Runtime, index: usize) {
    let format = Format::new(&runtime.tables.formats[index], runtime.settings.dialect);
    *runtime.formats.slot(index) = Some(Box::new(format));
}

#[cold]
fn lint(runtime: &mut Runtime, index: usize, arguments: usize) -> Result<()> {
    let Some(format) = runtime.formats.slot(index) else { return Ok(()) };
    let mut remarks = std::mem::take(&mut format.remarks);
    if arguments > format.needed && !format.is_positional {
        remarks.push(format!("too many arguments supplied for format string {}", quoted(&format.source)));
    }
    remarks.into_iter().try_for_each(|remark| runtime.lint(|| remark))
}
