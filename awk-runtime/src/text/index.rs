//! `index`.

use memchr::memmem;

use super::lanes::{self, LANES};
use super::{characters, substring, to_lower};
use crate::{Runtime, Value};

/// Beyond this many bytes, or false starts, a search is worth the preparation that `memmem` does.
const LONG_HAYSTACK: usize = 1024;
const MAX_FALSE_STARTS: usize = 8;

#[inline]
pub fn index(runtime: &mut Runtime, text: &Value, part: &Value) -> i64 {
    if runtime.variables.ignore_case {
        return index_ignoring_case(runtime, text, part);
    }
    index_exactly(runtime, text, part.bytes())
}

#[cold]
fn index_ignoring_case(runtime: &mut Runtime, text: &Value, part: &Value) -> i64 {
    let (text, part) = (to_lower(runtime, text), to_lower(runtime, part));
    index_exactly(runtime, &text, part.bytes())
}

#[inline]
fn index_exactly(runtime: &mut Runtime, text: &Value, part: &[u8]) -> i64 {
    let bytes = text.bytes();
    let mut from = 0;
    while let Some(start) = find(bytes, part, from) {
        let splits_character = |at| runtime.settings.utf8 && characters::start_of(bytes, at) != at;
        if !splits_character(start) && !splits_character(start + part.len()) {
            return substring::characters_in(runtime, &bytes[..start]) as i64 + 1;
        }
        from = start + 1;
    }
    0
}

/// Looks for the needle's first and last bytes at the right distance, and only then at the rest.
#[inline]
fn find(haystack: &[u8], needle: &[u8], mut at: usize) -> Option<usize> {
    let Some(span) = needle.len().checked_sub(1) else { return Some(at) };
    let (first, last) = (needle[0], needle[span]);
    let end = haystack.len().checked_sub(span)?;
    for _ in 0..MAX_FALSE_STARTS {
        let start = match end {
            ..LANES => (at..end).find(|&at| haystack[at] == first && haystack[at + span] == last)?,
            LONG_HAYSTACK.. if span > 0 => break,
            LONG_HAYSTACK.. => at + memchr::memchr(first, &haystack[at..])?,
            _ => lanes::first(at, end, |at| {
                lanes::equal(lanes::load(haystack, at), first)
                    & lanes::equal(lanes::load(haystack, at + span), last)
            })?,
        };
        if span < 2 || haystack[start..].starts_with(needle) {
            return Some(start);
        }
        at = start + 1;
    }
    memmem::find(&haystack[at..], needle).map(|found| at + found)
}
