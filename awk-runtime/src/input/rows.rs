//! Turning a batch of records into the rows that the cursor walks. This touches no file and no runtime.

use std::ops::Range;

use memchr::memchr_iter;

use crate::record::Splitter;
use crate::record::json::{Fault, Scanner};
use crate::scan::fields::{Marks, ROW_HEAD, Table, UNKNOWN, Want};
use crate::scan::lines::QuotedNewlines;
use crate::scan::quotes::{QUOTE, unquote};
use crate::scan::{Level, Span, range, span};

#[derive(Default)]
pub(super) struct Rows {
    table: Vec<Span>,
    escaped: Vec<usize>,
    want: Want,
    count: usize,
}

impl Rows {
    pub fn spans(&self) -> &[Span] {
        &self.table[..self.count * self.width()]
    }

    pub fn width(&self) -> usize {
        self.want.width()
    }

    /// `records` lie in `text`, which is padded. CSV fields that hold escapes are copied to `text[spare]`.
    pub fn fill(
        &mut self,
        text: &mut [u8],
        spare: Range<usize>,
        records: &[Span],
        splitter: &Splitter,
        want: Want,
    ) {
        (self.want, self.count) = (want, records.len());
        if self.table.len() < want.room_for(self.count) {
            self.table.resize(want.room_for(self.count), [0; 2]);
        }
        let table = Table { text, records, want, rows: &mut self.table, escaped: &mut self.escaped };
        match want == Want::default() {
            true => table.leave_whole(),
            false => split(table, splitter),
        }
        self.unescape(text, spare);
    }

    /// Checks JSON records, and makes rows of them up to the first that is not an object. Gives their number.
    pub fn fill_from_json(
        &mut self,
        text: &[u8],
        records: &[Span],
        scanner: &mut Scanner,
    ) -> Result<usize, Fault> {
        self.want = scanner.want();
        let size = records.len() * self.width();
        if self.table.len() < size {
            self.table.resize(size, [0; 2]);
        }
        self.count = scanner.fill(text, records, &mut self.table[..size])?;
        Ok(self.count)
    }

    /// A row forgets a field that does not fit, and those after it.
    fn unescape(&mut self, text: &mut [u8], mut spare: Range<usize>) {
        for place in self.escaped.drain(..) {
            let (head, fields) = self.table[place..].split_at_mut(ROW_HEAD);
            for (index, field) in fields[..head[0][0] as usize].iter_mut().enumerate() {
                let quoted = range(*field);
                if text[quoted.clone()].first() != Some(&QUOTE) {
                    continue;
                }
                if quoted.len() > spare.len() {
                    head[0][0] = index as u32;
                    break;
                }
                text.copy_within(quoted.clone(), spare.start);
                let length = unquote(&mut text[spare.start..][..quoted.len()]);
                *field = span(spare.start..spare.start + length);
                spare.start += length;
            }
        }
    }

    /// Leaves to the slow path each record that must first lose the carriage returns before its newlines.
    pub fn mark_returns(&mut self, text: &[u8], quoted: QuotedNewlines) {
        for row in self.table.chunks_mut(self.want.width()).take(self.count) {
            let record = &text[range(row[1])];
            if quoted.may_lie_in(range(row[1]))
                && memchr_iter(b'\n', record).any(|at| record[..at].ends_with(b"\r"))
            {
                row[0] = [UNKNOWN, UNKNOWN];
            }
        }
    }
}

/// A batch of CSV that has no quote is split in half the time as plain text.
fn split(table: Table, splitter: &Splitter) {
    if let Splitter::Marks(Marks::Csv(separator)) = *splitter
        && let [[start, _], .., [_, end]] = *table.records
        && memchr::memchr(QUOTE, &table.text[range([start, end])]).is_none()
    {
        return table.split_at(&Marks::Byte(separator), Level::best());
    }
    splitter.fill(table);
}
