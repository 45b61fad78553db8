//! `length` and `substr`.

use std::ops::Range;

use super::starts::Starts;
use super::{TOP_BITS, characters};
use crate::value::INLINE_CAPACITY;
use crate::value::layout::first_bytes;
use crate::{Kind, Runtime, Value};

/// Up to this many bytes, looking again costs less than remembering.
const GLANCE: usize = 64;
/// Likewise for ASCII text, out of line. Most records are this short.
const LINE: usize = 256;

#[inline]
pub fn length(runtime: &mut Runtime, text: &Value) -> i64 {
    if let Some((bytes, length)) = text.short_text()
        && bytes & TOP_BITS == 0
    {
        return length as i64;
    }
    let bytes = text.bytes();
    if !runtime.settings.utf8 || bytes.len() <= GLANCE && characters::is_ascii(bytes) {
        return bytes.len() as i64;
    }
    count(runtime, text) as i64
}

#[inline(never)]
fn count(runtime: &mut Runtime, text: &Value) -> usize {
    if let Some(starts) = Starts::of(text) {
        return starts.count();
    }
    if text.bytes().len() <= LINE && characters::is_ascii(text.bytes()) {
        return text.bytes().len();
    }
    match super::cursors::of(runtime, text) {
        Some(cursor) => cursor.count(text.bytes()),
        None => characters::count(text.bytes()),
    }
}

#[inline]
pub(super) fn characters_in(runtime: &Runtime, bytes: &[u8]) -> usize {
    if runtime.settings.utf8 { characters::count(bytes) } else { bytes.len() }
}

/// Both numbers are truncated. A start below 1 counts as 1, and takes nothing off the length.
#[inline]
pub fn substr(runtime: &mut Runtime, text: &Value, start: f64, length: f64) -> Value {
    let (skipped, taken) = ((start as u32).saturating_sub(1) as usize, length as u32 as usize);
    let within = |size: usize| skipped.min(size)..(skipped + taken).min(size);
    if let Some((bytes, size)) = text.short_text()
        && bytes & TOP_BITS == 0
    {
        let range = within(size);
        return short(bytes >> (8 * range.start), range.len());
    }
    let bytes = text.bytes();
    let mut range = within(bytes.len());
    // Looking at all of a short text takes the same branches whatever part is asked for.
    let seen = if bytes.len() <= GLANCE { bytes } else { &bytes[..range.end] };
    if runtime.settings.utf8 && !(seen.len() <= GLANCE && characters::is_ascii(seen)) {
        range = locate(runtime, text, skipped, taken);
    }
    part(text, range)
}

#[inline(never)]
fn locate(runtime: &mut Runtime, text: &Value, skipped: usize, taken: usize) -> Range<usize> {
    if let Some(starts) = Starts::of(text) {
        let first = starts.skip(skipped);
        return first.offset()..first.skip(taken).offset();
    }
    let bytes = text.bytes();
    let end = bytes.len().min(skipped + taken);
    if end <= LINE && characters::is_ascii(&bytes[..end]) {
        return skipped.min(end)..end;
    }
    let mut cursor = super::cursors::of(runtime, text);
    let start = match &mut cursor {
        Some(cursor) => cursor.offset(bytes, skipped),
        None => characters::offset(bytes, skipped),
    };
    match cursor {
        _ if taken >= bytes.len() - start => start..bytes.len(),
        Some(cursor) if taken > GLANCE => start..cursor.offset(bytes, skipped + taken),
        _ => start..start + characters::offset(&bytes[start..], taken),
    }
}

/// Part of a text, taken with one load when it is short.
#[inline]
fn part(text: &Value, range: Range<usize>) -> Value {
    if let Some((bytes, _)) = text.short_text() {
        return short(bytes >> (8 * range.start), range.len());
    }
    let bytes = text.bytes();
    if range.len() <= INLINE_CAPACITY
        && let Some(last) = bytes.len().checked_sub(16)
    {
        let from = range.start.min(last);
        let window = u128::from_le_bytes(*super::lanes::load(bytes, from));
        return short(window.wrapping_shr(8 * (range.start - from) as u32), range.len());
    }
    text.view(Kind::String, range)
}

/// The first `length` of these bytes.
#[inline]
fn short(bytes: u128, length: usize) -> Value {
    Value::inline(Kind::String, bytes & first_bytes(length), length)
}
