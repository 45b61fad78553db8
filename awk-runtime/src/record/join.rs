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
}

impl Joiner<'_> {
    pub fn join(&self, parts: Parts, output: &mut Vec<u8>) -> Result<()> {
        let Parts { cells, spans, assigned, count } = parts;
        check_length(count.saturating_sub(1) * self.separator.len())?;
        let mut index = 0;
        while index < count {
            let next_assigned =
                (index..assigned.len()).find(|&at| !assigned[at].is_vacant()).unwrap_or(count);
            let found = &spans[index.min(spans.len())..next_assigned.min(spans.len())];
            self.append_found(cells, found, output);
            (index + found.len()..next_assigned).for_each(|_| self.separate(output));
            if let Some(value) = assigned.get(next_assigned) {
                match value.is_number() {
                    true => output.extend_from_slice(convert::text_of(value, self.convfmt).bytes()),
                    false => output.extend_from_slice(value.bytes()),
                }
                check_length(output.len())?;
                self.separate(output);
            }
            index = next_assigned + 1;
        }
        output.truncate(output.len().saturating_sub(self.separator.len()));
        check_length(output.len())
    }

    #[inline]
    fn separate(&self, output: &mut Vec<u8>) {
        match *self.separator {
            [byte] => output.push(byte),
            _ => output.extend_from_slice(self.separator),
        }
    }

    /// Appends fields that were not assigned, each with a separator after it. Fields that stand one byte apart
    /// are copied in one piece, and those bytes are then overwritten.
    #[inline]
    fn append_found(&self, cells: &[u8], fields: &[Span], output: &mut Vec<u8>) {
        let &[separator] = self.separator else {
            return fields.iter().for_each(|&field| {
                append(output, cells, field);
                self.separate(output);
            });
        };
        for run in fields.chunk_by(|[_, end], [next, _]| end + 1 == *next) {
            let (start, place) = (run[0][0], output.len());
            append(output, cells, [start, run[run.len() - 1][1] + 1]);
            let copy = &mut output[place..];
            run.iter().for_each(|[_, end]| copy[(end - start) as usize] = separator);
        }
    }

    pub fn join_as_csv(&self, parts: Parts, format: OutputFormat, output: &mut Vec<u8>) -> Result<()> {
        let style = CsvStyle { format, separator: self.separator };
        style.write_row(output, parts.count, |output, index| {
            match (parts.assigned.get(index).filter(|value| !value.is_vacant()), parts.spans.get(index)) {
                (Some(value), _) => style.write_cell(output, convert::text_of(value, self.convfmt).bytes()),
                (None, Some(&span)) => style.write_cell(output, &parts.cells[range(span)]),
                (None, None) => {}
            }
        })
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
pub(crate) struct CsvStyle<'a> {
    pub format: OutputFormat,
    /// `OFS`.
    pub separator: &'a [u8],
}

impl CsvStyle<'_> {
    /// Fills an empty buffer with `count` cells, each of which `write` appends when it is given its index.
    #[inline]
    pub(super) fn write_row(
        self,
        output: &mut Vec<u8>,
        count: usize,
        write: impl Fn(&mut Vec<u8>, usize),
    ) -> Result<()> {
        for index in 0..count {
            if index > 0 {
                output.extend_from_slice(self.separator);
            }
            write(output, index);
            check_length(output.len())?;
        }
        // Left bare, one empty cell would read back as none.
        if count == 1 && output.is_empty() {
            output.extend_from_slice(b"\"\"");
        }
        Ok(())
    }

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
