//! `split` and `patsplit`.

use super::separators::{of_one_byte, of_regex};
use super::splitter::{Padded, Pieces, Splitter};
use crate::array::Key;
use crate::scan::fields::Marks;
use crate::scan::{Span, range};
use crate::value::layout::INLINE_MASKS;
use crate::{Array, Fatal, Kind, Result, Runtime, Value, convert, regex};

/// The text is copied here first, since it may be an element of the array that is about to be cleared.
#[derive(Default)]
pub(super) struct Scratch {
    text: Padded,
    pieces: Pieces,
}

/// Which of the gaps before the first piece and after the last count as separators.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Margins {
    NotEmpty,
    Always,
}

pub fn split(
    runtime: &mut Runtime,
    by_fs: u32,
    text: &Value,
    pieces: &Array,
    separator: &Value,
    gaps: &[Value],
) -> Result<i64> {
    let gaps = second_array("split", pieces, gaps)?;
    if gaps.is_some() {
        runtime.lint(|| "split: fourth argument is a gawk extension".into())?;
    }
    let (simple, shared);
    let splitter = if by_fs == 1 {
        &*runtime.record.separators.for_split
    } else {
        let converted = separator.is_number().then(|| convert::to_text(runtime, separator));
        let separator = converted.as_ref().unwrap_or(separator);
        simple = of_one_byte(separator);
        match &simple {
            Some(splitter) => splitter,
            None => {
                if separator.bytes().is_empty() {
                    runtime.lint(|| "split: null string for third arg is a non-standard extension".into())?;
                }
                shared = of_regex(runtime, separator.bytes(), false)?;
                &*shared
            }
        }
    };
    let margins = matches!(splitter, Splitter::Marks(Marks::Spacing(_))).then_some(Margins::NotEmpty);
    Ok(runtime.record.scratch.fill(splitter, text.bytes(), pieces, gaps, margins))
}

pub fn patsplit(
    runtime: &mut Runtime,
    text: &Value,
    pieces: &Array,
    regex: i64,
    gaps: &[Value],
) -> Result<i64> {
    let (gaps, pattern) = (second_array("patsplit", pieces, gaps)?, regex::pattern(runtime, regex));
    if pattern.bytes().is_empty() {
        return Err(Fatal::new("patsplit: third argument must be non-null"));
    }
    let splitter = of_regex(runtime, pattern.bytes(), true)?;
    Ok(runtime.record.scratch.fill(&splitter, text.bytes(), pieces, gaps, Some(Margins::Always)))
}

/// The array for separators, if one is given. Clearing either array must leave the other in place.
#[inline]
fn second_array<'a>(function: &str, pieces: &Array, rest: &'a [Value]) -> Result<Option<&'a Array>> {
    let Some(gaps) = rest.first() else { return Ok(None) };
    let fault = match gaps.as_array() {
        None => "fourth argument is not an array",
        Some(gaps) if gaps.is_same(pieces) => "cannot use the same array for second and fourth args",
        Some(gaps) if holds(pieces, gaps) => "cannot use a subarray of second arg for fourth arg",
        Some(gaps) if holds(gaps, pieces) => "cannot use a subarray of fourth arg for second arg",
        gaps => return Ok(gaps),
    };
    Err(Fatal::new(format!("{function}: {fault}")))
}

fn holds(outer: &Array, inner: &Array) -> bool {
    let mut unvisited = vec![outer.clone()];
    while let Some(array) = unvisited.pop() {
        let first_new = unvisited.len();
        unvisited.extend(array.entries().iter().filter_map(|(_, element)| element.as_array().cloned()));
        if unvisited[first_new..].iter().any(|subarray| subarray.is_same(inner)) {
            return true;
        }
    }
    false
}

impl Scratch {
    fn fill(
        &mut self,
        splitter: &Splitter,
        text: &[u8],
        pieces: &Array,
        gaps: Option<&Array>,
        margins: Option<Margins>,
    ) -> i64 {
        let (length, text) = (text.len(), self.text.set(text));
        self.pieces.split(splitter, text, length);
        self.pieces.unescape(text);
        let spans = self.pieces.spans();
        pieces.refill(spans.iter().map(|&span| piece(text, span)));
        if let Some(gaps) = gaps {
            gaps.clear();
            let starts = std::iter::once(0).chain(spans.iter().map(|&[_, end]| end));
            let ends = spans.iter().map(|&[start, _]| start).chain([length as u32]);
            for (index, (start, end)) in starts.zip(ends).enumerate() {
                let is_kept = match margins {
                    _ if (1..spans.len()).contains(&index) => true,
                    Some(Margins::NotEmpty) => start < end,
                    Some(Margins::Always) => length > 0,
                    None => false,
                };
                if is_kept {
                    gaps.set(Key::Integer(index as i64), piece(text, [start, end]));
                }
            }
        }
        spans.len() as i64
    }
}

/// The padding lets a short piece be made without a branch on its length.
#[inline]
fn piece(text: &[u8], span: Span) -> Value {
    let bytes = range(span);
    match (INLINE_MASKS.get(bytes.len()), text[bytes.start..].first_chunk()) {
        (Some(&[low, high]), Some(&window)) => {
            let mask = u128::from(low) | u128::from(high) << 64;
            Value::inline(Kind::Input, u128::from_le_bytes(window) & mask, bytes.len())
        }
        _ => Value::input(&text[bytes]),
    }
}
