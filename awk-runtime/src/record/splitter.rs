//! The ways of cutting text into fields, shared by records, `split` and `patsplit`.

use std::ops::{ControlFlow, Range};

use super::widths::Widths;
use crate::regex::Regex;
use crate::scan::fields::{Marks, ROW_HEAD, Table, Want};
use crate::scan::quotes::{QUOTE, unquote};
use crate::scan::{Level, PADDING, Span, range, span};
use crate::text::characters;

#[derive(Clone)]
pub(crate) enum Splitter {
    Marks(Marks),
    /// At each match that is not empty. `on_ascii` does the same for ASCII text, if masks can.
    Separators {
        regex: Regex,
        on_ascii: Option<Marks>,
    },
    /// Each match is a field.
    Contents {
        regex: Regex,
        on_ascii: Option<Marks>,
        looks_behind: bool,
        utf8: bool,
    },
    Widths(Widths),
    Characters {
        utf8: bool,
    },
    /// The text is one field.
    Whole,
}

/// Stops when the row has all that is wanted.
pub(super) type Flow = ControlFlow<()>;

/// Receives the fields of one record.
pub(super) struct Fields<'a> {
    spans: &'a mut [Span],
    offset: usize,
    count: usize,
    want: Want,
}

impl Fields<'_> {
    #[inline]
    pub fn push(&mut self, field: Range<usize>) -> Flow {
        self.spans[self.count.min(self.want.fields)] =
            span(self.offset + field.start..self.offset + field.end);
        self.count += 1;
        if self.want.is_met_by(self.count) { Flow::Break(()) } else { Flow::Continue(()) }
    }
}

impl Splitter {
    /// Whether splitting a record in a batch costs much less than splitting it when it is asked for.
    pub fn is_cheap(&self) -> bool {
        matches!(self, Self::Marks(_)) || self.on_ascii().is_some()
    }

    fn on_ascii(&self) -> Option<&Marks> {
        match self {
            Self::Separators { on_ascii, .. } | Self::Contents { on_ascii, .. } => on_ascii.as_ref(),
            _ => None,
        }
    }

    #[inline]
    pub fn fill(&self, table: Table) {
        match self {
            Self::Marks(marks) => table.split_at(marks, Level::best()),
            _ => self.fill_one_by_one(table),
        }
    }

    fn fill_one_by_one(&self, Table { text, records, want, rows, escaped }: Table) {
        for (index, &record) in records.iter().enumerate() {
            let (rows, bytes) = (&mut rows[index * want.width()..], &text[range(record)]);
            if let Some(marks) = self.on_ascii().filter(|_| characters::is_ascii(bytes)) {
                Table { text, records: &[record], want, rows, escaped }.split_at(marks, Level::best());
                continue;
            }
            let mut fields =
                Fields { spans: &mut rows[ROW_HEAD..], offset: record[0] as usize, count: 0, want };
            let is_part = !bytes.is_empty() && self.cut(bytes, &mut fields).is_break();
            rows[0] = if is_part { want.head_of_part() } else { want.head_of(fields.count) };
            rows[1] = record;
        }
    }

    fn cut(&self, text: &[u8], fields: &mut Fields) -> Flow {
        let width_at = |at: usize, utf8: bool| if utf8 { characters::width(&text[at..]) } else { 1 };
        match *self {
            Self::Separators { ref regex, .. } => {
                let (mut search, mut start, mut from) = (regex.search(text), 0, 0);
                while from < text.len()
                    && let Some(found) = search.find_at(from)
                {
                    from = found.end;
                    if found.is_empty() {
                        from = search.after(from);
                    } else {
                        fields.push(std::mem::replace(&mut start, found.end)..found.start)?;
                    }
                }
                fields.push(start..text.len())
            }
            // Each search starts a new string, so `^` matches wherever the last field ended.
            Self::Contents { ref regex, looks_behind, utf8, .. } => {
                // To `^` and `\<`, the text starts anew after each field. Without them one linear search serves.
                let mut search = regex.search(text);
                let mut find_at = |from: usize| match looks_behind {
                    true => regex.find_at(&text[from..], 0).map(|found| from + found.start..from + found.end),
                    false => search.find_at(from),
                };
                let (mut from, mut last_end) = (0, None);
                while from <= text.len()
                    && let Some(field) = find_at(from)
                {
                    if last_end == Some(field.end) {
                        from += width_at(from, utf8);
                    } else {
                        (from, last_end) = (field.end, Some(field.end));
                        fields.push(field)?;
                    }
                }
                Flow::Continue(())
            }
            Self::Widths(ref widths) => widths.cut(text, fields),
            Self::Characters { utf8 } => {
                let mut start = 0;
                while start < text.len() {
                    let end = start + width_at(start, utf8);
                    fields.push(std::mem::replace(&mut start, end)..end)?;
                }
                Flow::Continue(())
            }
            Self::Whole | Self::Marks(_) => fields.push(0..text.len()),
        }
    }

    /// A copy of each field. This is for headers and the like, where speed does not matter.
    pub fn cells(&self, text: &[u8]) -> Vec<Vec<u8>> {
        let (mut padded, mut pieces) = ([text, &[0; PADDING]].concat(), Pieces::default());
        pieces.split(self, &padded, text.len());
        pieces.unescape(&mut padded);
        pieces.spans().iter().map(|&piece| padded[range(piece)].to_vec()).collect()
    }

    /// Whether a record has no field that holds more than white space.
    #[inline]
    pub fn finds_blank(&self, record: &[u8]) -> bool {
        let is_content = |&byte: &u8| match *self {
            Self::Marks(Marks::Byte(separator) | Marks::Csv(separator)) => byte > QUOTE && byte != separator,
            Self::Marks(Marks::Spacing(set)) => byte > b' ' && !set.contains(byte),
            _ => byte.is_ascii_alphanumeric(),
        };
        !record.iter().any(is_content) && self.has_only_blank_cells(record)
    }

    #[cold]
    fn has_only_blank_cells(&self, record: &[u8]) -> bool {
        record.is_empty() || self.cells(record).iter().all(|cell| cell.trim_ascii().is_empty())
    }
}

/// All the fields of one text, in a row that is used again and again.
#[derive(Default)]
pub(super) struct Pieces {
    row: Vec<Span>,
    capacity: usize,
    escaped: Vec<usize>,
}

impl Pieces {
    /// Splits the first `length` bytes of `text`, which is padded.
    #[inline]
    pub fn split(&mut self, splitter: &Splitter, text: &[u8], length: usize) {
        if self.row.is_empty() {
            self.grow(0);
        }
        loop {
            self.escaped.clear();
            let (records, want) = (&[span(0..length)], Want { fields: self.capacity, count: true });
            splitter.fill(Table { text, records, want, rows: &mut self.row, escaped: &mut self.escaped });
            match self.row[0] {
                [known, count] if known == count => return,
                [_, count] => self.grow(count as usize),
            }
        }
    }

    /// Like `split`, but may stop after `fields`. True if it did not.
    #[cold]
    pub fn split_start(&mut self, splitter: &Splitter, text: &[u8], length: usize, fields: usize) -> bool {
        if self.capacity < fields {
            self.grow(fields);
        }
        self.escaped.clear();
        let (records, want) = (&[span(0..length)], Want { fields, count: false });
        splitter.fill(Table { text, records, want, rows: &mut self.row, escaped: &mut self.escaped });
        self.row[0][0] == self.row[0][1]
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        self.capacity = count + count / 4 + 64;
        self.row = vec![[0; 2]; Want { fields: self.capacity, count: true }.room_for(1)];
    }

    #[inline]
    pub fn spans(&self) -> &[Span] {
        &self.row[ROW_HEAD..][..self.row[0][0] as usize]
    }

    /// Whether the spans are wrong until `unescape` has run.
    #[inline]
    pub fn is_escaped(&self) -> bool {
        !self.escaped.is_empty()
    }

    /// Rewrites quoted CSV fields in place, in the text that was split or in a copy of it.
    #[inline]
    pub fn unescape(&mut self, text: &mut [u8]) {
        if self.escaped.pop().is_some() {
            let count = self.spans().len();
            for piece in &mut self.row[ROW_HEAD..][..count] {
                let field = &mut text[range(*piece)];
                if field.first() == Some(&QUOTE) {
                    piece[1] = piece[0] + unquote(field) as u32;
                }
            }
        }
    }
}

/// A copy of some text, with the padding that a scanner needs.
#[derive(Default)]
pub(super) struct Padded(Vec<u8>);

impl Padded {
    /// Gives the copy and its padding.
    #[inline]
    pub fn set(&mut self, text: &[u8]) -> &mut [u8] {
        if self.0.len() < text.len() + PADDING {
            self.0 = vec![0; text.len() + text.len() / 4 + 2 * PADDING];
        }
        self.0[..text.len()].copy_from_slice(text);
        &mut self.0[..text.len() + PADDING]
    }
}
