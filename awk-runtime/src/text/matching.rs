//! `match`.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::substring::characters_in;
use crate::array::Key;
use crate::number::integer_text;
use crate::regex::{self, Slot};
use crate::{Array, Kind, Result, Runtime, Value};

/// Gives `RSTART`, and leaves `RLENGTH` in the tally.
#[inline]
pub fn find(runtime: &mut Runtime, regex: i64, text: &Value) -> i64 {
    let found = regex::lent(runtime, regex).find_at(text.bytes(), 0);
    report(runtime, text.bytes(), found)
}

/// As [`find`], and fills the array with the text, start and length of each group that took part.
pub fn find_groups(runtime: &mut Runtime, regex: i64, text: &Value, groups: &Array) -> Result<i64> {
    let (regex, bytes) = (regex::lent(runtime, regex), text.bytes());
    let mut slots: SmallVec<[Slot; 20]> = smallvec![None; 2 * (regex.groups() + 1)];
    let mut search = regex.search(bytes).with_groups(&mut slots);
    let found = search.find_at(0);
    groups.clear();
    if let Some(found) = &found {
        groups.expect_text_keys();
        let is_plain = characters_in(runtime, &bytes[..found.end]) == found.end;
        for number in 0..=regex.groups() {
            let Some(range) = (if number == 0 { Some(found.clone()) } else { search.group(number) }) else {
                continue;
            };
            let (start, length) = if is_plain {
                (range.start + 1, range.len())
            } else {
                in_characters(runtime, bytes, range.clone())
            };
            groups.set(Key::Integer(number as i64), text.slice(Kind::Input, range));
            let mut key = [integer_text(number as i64), runtime.variables.subsep.clone(), Value::EMPTY];
            for (name, value) in [(&b"start"[..], start), (b"length", length)] {
                key[2] = Value::string(name);
                groups.set(Key::Text(&Value::concat(&key)?), Value::number(value as f64));
            }
        }
    }
    Ok(report(runtime, bytes, found))
}

#[inline]
fn report(runtime: &mut Runtime, bytes: &[u8], found: Option<Range<usize>>) -> i64 {
    let Some(found) = found else {
        runtime.tally = -1;
        return 0;
    };
    let (start, length) = in_characters(runtime, bytes, found);
    runtime.tally = length as i64;
    start as i64
}

/// A range's start, from 1, and its length.
#[inline]
fn in_characters(runtime: &Runtime, bytes: &[u8], range: Range<usize>) -> (usize, usize) {
    if !runtime.settings.utf8 || super::characters::is_ascii(&bytes[..range.end]) {
        return (range.start + 1, range.len());
    }
    (characters_in(runtime, &bytes[..range.start]) + 1, characters_in(runtime, &bytes[range]))
}
