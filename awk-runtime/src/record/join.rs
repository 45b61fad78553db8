//! Joining fields into a record, plainly or as CSV.

use super::current::Parts;
use crate::number::NumberFormat;
use crate::scan::quotes::QUOTE;
use crate::scan::{Span, range};
use crate::settings::OutputFormat;
use crate::value::check_length;
use crate::{Result, convert};

/// A field up to this long is copied in one move of this size, and the excess is dropped.
const SHORT_FIELD: usize = 32;

pub(super) struct Joiner<'a> {
    pub separator: &'a [u8],
    pub convfmt: &'a NumberFormat,
    /// Whether the separator is what stands between the fields in their text, so that a run can be copied whole.
    pub is_unchanged: bool,
}

impl Joiner<'_> {
    pub fn join(&self, parts: Parts, output: &mut Vec<u8>) -> Result<()> {
        let Parts { cells, spans, assigned, count } = parts;
        check_length(count.saturating_sub(1) * self.separator.len())?;
        let mut index = 0;
        while index < count {
            if let Some(value) = assigned.get(index).filter(|value| !value.is_vacant()) {
                match value.is_number() {
                    true => output.extend_from_slice(convert::text_of(value, self.convfmt).bytes()),
                    false => output.extend_from_slice(value.bytes()),
                }
                check_length(output.len())?;
            } else if let Some(&[start, _]) = spans.get(index) {
                if self.is_unchanged {
                    let next_assigned = (index..assigned.len()).find(|&later| !assigned[later].is_vacant());
                    index = spans.len().min(next_assigned.unwrap_or(count)) - 1;
                }
                append(output, cells, [start, spans[index][1]]);
            }
            match *self.separator {
                [byte] => output.push(byte),
                _ => output.extend_from_slice(self.separator),
            }
            index += 1;
        }
        output.truncate(output.len().saturating_sub(self.separator.len()));
        check_length(output.len())
    }

    pub fn join_as_csv(&self, parts: Parts, format: OutputFormat, output: &mut Vec<u8>) -> Result<()> {
        let style = CsvStyle { format, separator: self.separator };
        for index in 0..parts.count {
            if index > 0 {
                output.extend_from_slice(self.separator);
            }
            match (parts.assigned.get(index).filter(|value| !value.is_vacant()), parts.spans.get(index)) {
                (Some(value), _) => style.write_cell(output, convert::text_of(value, self.convfmt).bytes()),
                (None, Some(&span)) => style.write_cell(output, &parts.cells[range(span)]),
                (None, None) => {}
            }
            check_length(output.len())?;
        }
        // Left bare, one empty cell would read back as none.
        if parts.count == 1 && output.is_empty() {
            output.extend_from_slice(b"\"\"");
        }
        Ok(())
    }
}

#[inline]
fn append(output: &mut Vec<u8>, padded: &[u8], span: Span) {
    let (field, length) = (range(span), output.len());
    match padded[field.start..].first_chunk::<SHORT_FIELD>() {
        Some(window) if field.len() <= SHORT_FIELD => {
            output.extend_from_slice(window);
            output.truncate(length + field.len());
        }
        _ => output.extend_from_slice(&padded[field]),
    }
}

/// How `--ocsv` writes a value.
#[derive(Clone, Copy)]
pub struct CsvStyle<'a> {
    pub format: OutputFormat,
    /// `OFS`.
    pub separator: &'a [u8],
}

impl CsvStyle<'_> {
    /// Appends one value, in quotes if it would not read back the same without them.
    pub fn write_cell(self, output: &mut Vec<u8>, text: &[u8]) {
        let separator = self.separator.first().copied().unwrap_or(b',');
        let is_special = |byte: u8| (byte == separator) | (byte == QUOTE) | (byte == b'\n') | (byte == b'\r');
        let needs_quotes = text.iter().fold(false, |any, &byte| any | is_special(byte))
            || text.starts_with("\u{feff}".as_bytes());
        output.extend(needs_quotes.then_some(QUOTE));
        if self.format == OutputFormat::Excel && is_formula(text) {
            output.push(b'\'');
        }
        if !needs_quotes {
            return output.extend_from_slice(text);
        }
        for part in text.split_inclusive(|&byte| byte == QUOTE) {
            output.extend_from_slice(part);
            output.extend(part.ends_with(&[QUOTE]).then_some(QUOTE));
        }
        output.push(QUOTE);
    }
}

/// Whether a spreadsheet would evaluate the text. A signed number is only a number.
fn is_formula(text: &[u8]) -> bool {
    match text {
        [b'+' | b'-', b'0'..=b'9' | b'.', ..] => fast_float2::parse::<f64, _>(text).is_err(),
        [first, ..] => matches!(first, b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r'),
        [] => false,
    }
}
