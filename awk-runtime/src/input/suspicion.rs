//! Warnings about a file that is probably not being read as its author meant.

use super::Reader;
use super::header::{SEPARATORS, declared_separator};
use super::main_input::Source;
use crate::error::Report;
use crate::record::Splitter;
use crate::scan::fields::Marks;
use crate::scan::range;
use crate::settings::{DataOptions, InputFormat};

/// How many of the first rows must agree on another separator.
const ROWS_CONSULTED: usize = 8;

/// What is still to be looked for in one file. Each draws at most one warning.
#[derive(Clone, Copy, Default)]
pub(super) struct Suspicion {
    utf16: bool,
    other_separator: bool,
    invalid_utf8: bool,
}

impl Suspicion {
    pub fn new(options: &DataOptions, is_data: bool) -> Self {
        let is_comma_assumed =
            options.input == InputFormat::Csv && options.separator.is_none() && !options.header;
        match options.no_warnings {
            true => Self::default(),
            false => Self { utf16: true, other_separator: is_comma_assumed, invalid_utf8: is_data },
        }
    }

    /// Looks at a batch that the reader has just found.
    pub fn inspect(&mut self, reader: &Reader<Source>) -> Option<Report> {
        let (&[start, _], &[_, end]) = (reader.waiting().first()?, reader.waiting().last()?);
        self.inspect_text(reader, range([start, end])).or_else(|| {
            let rows =
                reader.waiting().iter().take(ROWS_CONSULTED).map(|&row| &reader.block.bytes()[range(row)]);
            let separator =
                std::mem::take(&mut self.other_separator).then(|| other_separator(rows.collect()))??;
            let shown = separator.escape_ascii();
            let message = format!("this file seems to separate its fields with `{shown}`, not with commas");
            Some(warning(
                message,
                format!("give -F'{shown}', or -H if it has a header"),
                reader,
                start as usize,
            ))
        })
    }

    /// Looks at the encoding of the next bytes that are used.
    pub fn inspect_text(&mut self, reader: &Reader<Source>, bytes: std::ops::Range<usize>) -> Option<Report> {
        let text = &reader.block.bytes()[bytes.clone()];
        if std::mem::take(&mut self.utf16) {
            // Without a mark, only text that a data option vouches for is taken to be text at all.
            let order = match *text {
                [0xff, 0xfe, ..] => Some("le"),
                [0xfe, 0xff, ..] => Some("be"),
                [1..=255, 0, 1..=255, 0, ..] if self.invalid_utf8 => Some("le"),
                [0, 1..=255, 0, 1..=255, ..] if self.invalid_utf8 => Some("be"),
                _ => None,
            };
            if let Some(order) = order {
                *self = Self::default();
                let message = "this file seems to be in UTF-16, and is being read as it is".into();
                return Some(warning(message, format!("give --encoding utf-16{order}"), reader, bytes.start));
            }
        }
        if !self.invalid_utf8 || simdutf8::basic::from_utf8(text).is_ok() {
            return None;
        }
        self.invalid_utf8 = false;
        let at = std::str::from_utf8(text).err()?.valid_up_to();
        let message = format!(
            "this file is not in UTF-8: byte 0x{:02X} and others like it are read as they are",
            text[at]
        );
        Some(warning(
            message,
            "name its encoding, as in --encoding windows-1252".into(),
            reader,
            bytes.start + at,
        ))
    }
}

fn warning(message: String, help: String, reader: &Reader<Source>, offset: usize) -> Report {
    Report { message, help: Some(help), input: Some(reader.place(reader.line_at(offset))), site: 0 }
}

/// A separator that gives every row the same number of fields, more than one, where commas do not.
fn other_separator(mut rows: Vec<&[u8]>) -> Option<u8> {
    if let Some(declared) = declared_separator(rows.first()?) {
        return (declared != b',').then_some(declared);
    }
    rows.retain(|row| !row.is_empty() && row.len() < 1 << 20);
    let makes_a_table = |&separator: &u8| {
        let splitter = Splitter::Marks(Marks::Csv(separator));
        let counts: Vec<_> = rows.iter().map(|row| splitter.cells(row).len()).collect();
        counts.first().is_some_and(|&first| first > 1 && counts.iter().all(|&count| count == first))
    };
    SEPARATORS.into_iter().find(makes_a_table).filter(|&separator| separator != b',')
}
