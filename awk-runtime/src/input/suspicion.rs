//! Warnings about a file that is probably not being read as its author meant.

use std::ops::Range;

use super::Reader;
use super::header::{SEPARATORS, declared_separator};
use super::main_input::{OpenFile, Source};
use crate::Runtime;
use crate::error::{Report, quoted};
use crate::record::Splitter;
use crate::scan::fields::Marks;
use crate::scan::quotes::QUOTE;
use crate::scan::range;
use crate::settings::{DataOptions, InputFormat};

/// How many of the first rows must agree on another separator.
const ROWS_CONSULTED: usize = 8;
const LONGEST_CONSULTED: usize = 1 << 20;

/// In a narrower table, a row of one field is as likely to be data as a note.
const FEWEST_COLUMNS_FOR_NOTE: usize = 3;

/// What spreadsheets call a row that sums up the others.
const TOTAL_LABELS: [&str; 4] = ["total", "totals", "grand total", "sum"];

/// What is still to be looked for in one file. Each draws at most one warning.
#[derive(Clone, Copy, Default)]
pub(super) struct Suspicion {
    utf16: bool,
    other_separator: bool,
    invalid_utf8: bool,
    /// A spreadsheet's quotes in a TSV file.
    quoting: bool,
    spacing: bool,
    footer: bool,
}

impl Suspicion {
    pub fn new(options: &DataOptions, is_data: bool) -> Self {
        let is_comma_assumed =
            options.input == InputFormat::Csv && options.separator.is_none() && !options.header;
        match options.no_warnings {
            true => Self::default(),
            false => Self {
                utf16: true,
                other_separator: is_comma_assumed,
                invalid_utf8: is_data,
                quoting: options.header && options.input == InputFormat::Tsv,
                spacing: options.header && options.input == InputFormat::Csv,
                footer: options.header,
            },
        }
    }

    /// Drops the doubts that only the start of a file can raise.
    pub fn pass_opening(&mut self) {
        (self.utf16, self.other_separator) = (false, false);
    }

    /// Looks at a batch that the reader has just found. A record draws its warnings only when it is reached, wherever
    /// the batches happen to start, so a doubtful one that is not the first is left for the next batch.
    pub fn inspect(&mut self, reader: &mut Reader<Source>) -> Vec<Report> {
        let (Some(&[start, _]), Some(&[_, end])) = (reader.waiting().first(), reader.waiting().last()) else {
            return Vec::new();
        };
        let batch = range([start, end]);
        let opening =
            self.inspect_width(reader, batch.clone()).or_else(|| self.inspect_separator(reader, batch.start));
        let doubts = [self.find_invalid_byte(reader, batch.clone()), self.find_cut_quote(reader, batch)];
        let record_at = |at| reader.waiting().partition_point(|&record| range(record).start <= at) - 1;
        let [byte, quote] = doubts.map(|doubt| doubt.filter(|&at| record_at(at) == 0));
        let warnings = [
            opening,
            byte.map(|at| self.invalid_byte(reader, at)),
            quote.map(|at| self.cut_quote(reader, at)),
        ];
        if let Some(sound) = doubts.into_iter().flatten().map(record_at).filter(|&index| index > 0).min() {
            reader.shorten_batch(sound);
        }
        warnings.into_iter().flatten().collect()
    }

    /// Looks at the first rows of a file that is taken to have commas.
    fn inspect_separator(&mut self, reader: &Reader<Source>, offset: usize) -> Option<Report> {
        if !std::mem::take(&mut self.other_separator) {
            return None;
        }
        let rows = reader.waiting().iter().take(ROWS_CONSULTED).map(|&row| &reader.block.bytes()[range(row)]);
        let shown = other_separator(rows.collect())?.escape_ascii();
        let message = format!("this file seems to separate its fields with `{shown}`, not with commas");
        Some(warning(message, format!("give -F'{shown}', or -H if it has a header"), reader, offset))
    }

    /// Looks for a field that opens with a quote and does not end with one, as when a tab or a newline cuts it.
    fn find_cut_quote(&self, reader: &Reader<Source>, bytes: Range<usize>) -> Option<usize> {
        let text = self.quoting.then(|| &reader.block.bytes()[bytes.clone()])?;
        let is_cut = |&at: &usize| {
            let field = || text[at + 1..].split(|byte| b"\t\r\n".contains(byte)).next().unwrap_or_default();
            matches!(text[..at].last(), None | Some(b'\t' | b'\n')) && !field().contains(&QUOTE)
        };
        memchr::memchr_iter(QUOTE, text).find(is_cut).map(|at| bytes.start + at)
    }

    fn cut_quote(&mut self, reader: &Reader<Source>, offset: usize) -> Report {
        self.quoting = false;
        let message = "a field opens a quote and does not close it, and --tsv has no quoting".into();
        warning(message, "if fields are quoted, give --csv in place of --tsv".into(), reader, offset)
    }

    /// Looks at the names in a header that starts at `offset`.
    pub fn inspect_names(&self, reader: &Reader<Source>, names: &[Vec<u8>], offset: usize) -> Option<Report> {
        let is_spaced = names.len() > 1
            && names[1..].iter().all(|name| name.starts_with(b" "))
            && !names[0].starts_with(b" ");
        (self.spacing && is_spaced).then(|| {
            let message =
                "this file has a space after each separator, which is read as part of the field".into();
            warning(message, "if no field is quoted, give -F', *' in place of --csv".into(), reader, offset)
        })
    }

    /// Looks at the encoding of the next bytes that are used.
    pub fn inspect_text(&mut self, reader: &Reader<Source>, bytes: Range<usize>) -> Option<Report> {
        self.inspect_width(reader, bytes.clone())
            .or_else(|| self.find_invalid_byte(reader, bytes).map(|at| self.invalid_byte(reader, at)))
    }

    /// Looks for UTF-16 at the start of a file.
    fn inspect_width(&mut self, reader: &Reader<Source>, bytes: Range<usize>) -> Option<Report> {
        let text = std::mem::take(&mut self.utf16).then(|| &reader.block.bytes()[bytes.clone()])?;
        // Without a mark, only text that a data option vouches for is taken to be text at all.
        let order = match *text {
            [0xff, 0xfe, ..] => "le",
            [0xfe, 0xff, ..] => "be",
            [1..=255, 0, 1..=255, 0, ..] if self.invalid_utf8 => "le",
            [0, 1..=255, 0, 1..=255, ..] if self.invalid_utf8 => "be",
            _ => return None,
        };
        *self = Self::default();
        let message = "this file seems to be in UTF-16, and is being read as it is".into();
        Some(warning(message, format!("give --encoding utf-16{order}"), reader, bytes.start))
    }

    fn find_invalid_byte(&self, reader: &Reader<Source>, bytes: Range<usize>) -> Option<usize> {
        let text = &reader.block.bytes()[bytes.clone()];
        if !self.invalid_utf8 || simdutf8::basic::from_utf8(text).is_ok() {
            return None;
        }
        Some(bytes.start + std::str::from_utf8(text).err()?.valid_up_to())
    }

    fn invalid_byte(&mut self, reader: &Reader<Source>, offset: usize) -> Report {
        self.invalid_utf8 = false;
        let byte = reader.block.bytes()[offset];
        let message =
            format!("this file is not in UTF-8: byte 0x{byte:02X} and others like it are read as they are");
        warning(message, "name its encoding, as in --encoding windows-1252".into(), reader, offset)
    }
}

/// Warns if the file that is being closed ended on a row of totals, which doubles every sum, or on a note.
pub(super) fn inspect_last_row(runtime: &mut Runtime) {
    let Runtime { input, record, .. } = &mut *runtime;
    let is_due = |file: &OpenFile| file.suspicion.footer && !file.is_skipped && file.end == u64::MAX;
    if !input.main.file.as_ref().is_some_and(is_due) || input.main.line == 0 {
        return;
    }
    let cells = record.unedited_cells(&mut input.cursor);
    let Some(label) = cells.iter().map(|cell| cell.trim_ascii()).find(|cell| !cell.is_empty()) else {
        return;
    };
    let word = label.strip_suffix(b":").unwrap_or(label);
    let is_total = TOTAL_LABELS.iter().any(|known| word.eq_ignore_ascii_case(known.as_bytes()));
    let doubt = match cells.len() {
        2.. if is_total => "is labelled",
        1 if record.header_width() >= FEWEST_COLUMNS_FOR_NOTE => "holds only",
        _ => return,
    };
    let message = format!("the last row {doubt} {}, and was read as data", quoted(label));
    let help = "a first rule that ends in `next` can pass over it; --no-warnings silences this".into();
    runtime.report(Report { message, help: Some(help), ..Report::default() });
}

fn warning(message: String, help: String, reader: &Reader<Source>, offset: usize) -> Report {
    Report { message, help: Some(help), input: Some(reader.place(reader.line_at(offset))), site: 0 }
}

/// A separator that gives every row the same number of fields, more than one, where commas do not.
fn other_separator(mut rows: Vec<&[u8]>) -> Option<u8> {
    if let Some(declared) = declared_separator(rows.first()?) {
        return (declared != b',').then_some(declared);
    }
    rows.retain(|row| !row.is_empty() && row.len() < LONGEST_CONSULTED);
    let makes_a_table = |&separator: &u8| {
        let splitter = Splitter::Marks(Marks::Csv(separator));
        let counts: Vec<_> = rows.iter().map(|row| splitter.cells(row).len()).collect();
        counts.first().is_some_and(|&first| first > 1 && counts.iter().all(|&count| count == first))
    };
    SEPARATORS.into_iter().find(makes_a_table).filter(|&separator| separator != b',')
}
