//! Finding things in text that the scanner has accepted. This is what a name means; the scanner only gets
//! there sooner.

use std::borrow::Cow;
use std::ops::Range;

use super::scanner::is_space;
use super::strings;

/// A member of an object, or an element of an array.
#[derive(Clone)]
pub(super) struct Entry {
    /// What stands between the quotes. An element has none.
    key: Range<usize>,
    pub value: Range<usize>,
}

impl Entry {
    pub fn name<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        strings::decoded(&text[self.key.clone()])
    }
}

pub(super) fn after_space(text: &[u8], at: usize) -> usize {
    at + text[at..].iter().take_while(|&&byte| is_space(byte)).count()
}

fn after_string(text: &[u8], quote: usize) -> usize {
    let mut at = quote + 1;
    loop {
        at += memchr::memchr2(b'"', b'\\', &text[at..]).expect("the string was checked");
        if text[at] == b'"' {
            return at + 1;
        }
        at += 2;
    }
}

fn after_value(text: &[u8], mut at: usize) -> usize {
    let mut depth = 0;
    loop {
        match text[at] {
            b'"' => at = after_string(text, at),
            b'{' | b'[' => (depth, at) = (depth + 1, at + 1),
            b',' | b'}' | b']' | ..=b' ' if depth == 0 => return at,
            b'}' | b']' => (depth, at) = (depth - 1, at + 1),
            _ => at += 1,
        }
    }
}

/// The entries of the object or array that opens here.
pub(super) fn entries(text: &[u8], opening: usize) -> impl Iterator<Item = Entry> {
    let mut separator = opening;
    std::iter::from_fn(move || {
        let closes = |at: usize| matches!(text[at], b'}' | b']');
        let mut start =
            (!closes(separator)).then(|| after_space(text, separator + 1)).filter(|&at| !closes(at))?;
        let mut key = start..start;
        if text[opening] == b'{' {
            key = start + 1..after_string(text, start) - 1;
            start = after_space(text, after_space(text, key.end + 1) + 1);
        }
        let value = start..after_value(text, start);
        separator = after_space(text, value.end);
        Some(Entry { key, value })
    })
}

/// The index that a step spells, in the one way that awk would print it.
pub(super) fn as_index(step: &[u8]) -> Option<usize> {
    matches!(step, [b'0'] | [b'1'..=b'9', ..]).then(|| std::str::from_utf8(step).ok()?.parse().ok())?
}

/// How far a name led.
pub(super) struct DeadEnd {
    /// The last object that it entered, or none for the record.
    pub object: Option<Range<usize>>,
    /// How many bytes of the name led there.
    pub used: usize,
    /// Whether it went on from there into a value that is not an object, and not null.
    pub is_blocked: bool,
}

/// Where a name leads, from the record's own members. In each object, the longest key that spells the next
/// steps is taken, and the last of equal keys.
pub(super) fn follow(text: &[u8], members: &[Entry], name: &[u8]) -> Result<Range<usize>, DeadEnd> {
    let mut end = DeadEnd { object: None, used: 0, is_blocked: false };
    let (mut step, mut used) = (longest_key(text, members.iter().cloned(), name), 0);
    while let Some((length, value)) = step {
        used += length + 1;
        let Some(rest) = name.get(used..) else { return Ok(value) };
        end.is_blocked = !matches!(text[value.start], b'{' | b'n');
        step = match text[value.start] {
            b'{' => {
                (end.object, end.used) = (Some(value.clone()), used);
                longest_key(text, entries(text, value.start), rest)
            }
            b'[' => {
                let digits = &rest[..memchr::memchr(b'.', rest).unwrap_or(rest.len())];
                let element = as_index(digits).and_then(|index| entries(text, value.start).nth(index));
                element.map(|element| (digits.len(), element.value))
            }
            _ => None,
        };
    }
    Err(end)
}

fn longest_key(
    text: &[u8],
    members: impl Iterator<Item = Entry>,
    name: &[u8],
) -> Option<(usize, Range<usize>)> {
    let matching = members.filter_map(|member| {
        let rest = name.strip_prefix(&*member.name(text))?;
        matches!(rest, [] | [b'.', ..]).then_some((name.len() - rest.len(), member.value))
    });
    matching.max_by_key(|(length, _)| *length)
}
