//! Cutting a stream of bytes into records, a batch at a time.

use std::io::{self, Read};
use std::ops::Range;

use bstr::BStr;

use super::block::{Block, LONGEST_READ, READ_SIZE};
use super::terminator::Terminator;
use crate::error::{Fatal, Result};
use crate::scan::lines::{Found, OVERRUN, Progress, QuotedNewlines};
use crate::scan::quotes::last_opening;
use crate::scan::{Span, range};

/// The longest record. With one more read it still fits a string.
const MAX_RECORD_LENGTH: usize = 2_000_000_000;

/// How long a CSV record may grow while a quote is open, so that a stray one cannot swallow all memory.
pub const MAX_OPEN_QUOTE: usize = 128 << 20;

/// How many records the first search is asked for, and the most that any is.
const FIRST_BATCH: usize = 16;
const MAX_BATCH: usize = 1024;

/// Cuts any source of bytes into records. It reads nothing and allocates nothing until it is asked for one.
pub(crate) struct Reader<R> {
    source: R,
    /// What messages call the source.
    name: Box<[u8]>,
    pub(super) block: Block,
    /// The batch of records, and then where the next batch starts.
    spans: Vec<Span>,
    batch: Found,
    taken: usize,
    progress: Progress,
    /// The size of the next batch. It starts small again whenever one is thrown away.
    limit: usize,
    lines_before_batch: usize,
    /// How many bytes have come into the block.
    received: u64,
    /// Tells which terminator the batch was found with.
    terminator_version: u64,
    /// Whether all of the source is one record, whatever `RS` is.
    pub(crate) is_one_record: bool,
}

impl<R: Read> Reader<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            name: Box::default(),
            block: Block::default(),
            spans: Vec::new(),
            batch: Found::default(),
            taken: 0,
            progress: Progress::default(),
            limit: FIRST_BATCH,
            lines_before_batch: 0,
            received: 0,
            terminator_version: 0,
            is_one_record: false,
        }
    }

    /// Names the source, for messages.
    pub fn set_name(&mut self, name: &[u8]) {
        self.name = name.into();
    }

    pub fn source_mut(&mut self) -> &mut R {
        &mut self.source
    }

    pub(super) fn name(&self) -> &[u8] {
        &self.name
    }

    /// The records that have been found and not taken.
    #[inline]
    pub(super) fn waiting(&self) -> &[Span] {
        &self.spans[self.taken..self.batch.records]
    }

    /// The first `count` of them, and the block to write in.
    pub(super) fn waiting_in_block(&mut self, count: usize) -> (&[Span], &mut Block) {
        (&self.spans[self.taken..][..count], &mut self.block)
    }

    #[inline]
    pub(super) fn take(&mut self, count: usize) {
        self.taken += count;
    }

    pub(super) fn give_back(&mut self, count: usize) {
        self.taken -= count;
    }

    /// The text and the terminator of the record that was taken `age` before the last.
    #[inline]
    pub(super) fn taken(&self, age: usize) -> (&[u8], &[u8]) {
        let (record, [next, _]) = (self.spans[self.taken - age - 1], self.spans[self.taken - age]);
        self.block.bytes()[range([record[0], next])].split_at(range(record).len())
    }

    #[inline]
    pub(super) fn took_first_record(&self) -> bool {
        self.taken == 1 && self.lines_before_batch == 0
    }

    /// Whether a record of the batch may hold a carriage return before a quoted newline.
    #[inline]
    pub(super) fn may_hold_returns(&self) -> bool {
        self.batch.quoted.may_follow_return
    }

    pub(super) fn quoted_newlines(&self) -> QuotedNewlines {
        self.batch.quoted
    }

    /// The line on which the record that was taken `age` before the last starts.
    pub(super) fn line_of_taken(&self, age: usize) -> usize {
        let index = self.taken - age - 1;
        if self.batch.quoted.count == 0 {
            return self.lines_before_batch + index + 1;
        }
        let later = &self.spans[index..self.batch.records];
        let quoted_later: usize = later
            .iter()
            .map(|&record| range(record))
            .filter(|record| self.batch.quoted.may_lie_in(record.clone()))
            .map(|record| self.newlines_in(record))
            .sum();
        self.lines_before_batch + index + 1 + self.batch.quoted.count - quoted_later
    }

    /// The line of a byte that is in the batch or, if there is none, unused.
    pub(super) fn line_at(&self, offset: usize) -> usize {
        let start = if self.batch.records > 0 { self.spans[0][0] as usize } else { self.block.start };
        self.lines_before_batch + self.newlines_in(start..offset) + 1
    }

    fn newlines_in(&self, bytes: Range<usize>) -> usize {
        memchr::memchr_iter(b'\n', &self.block.bytes()[bytes]).count()
    }

    pub(super) fn place(&self, line: usize) -> String {
        format!("{}:{line}", BStr::new(&self.name))
    }

    /// Passes over the unused bytes before `offset`, before any batch has been found.
    pub(super) fn skip_to(&mut self, offset: usize) {
        self.lines_before_batch = self.line_at(offset) - 1;
        self.block.start = offset;
    }

    /// Throws away the waiting records if they were found with another version of the terminator.
    #[inline]
    pub(super) fn follow(&mut self, version: u64) {
        if self.terminator_version != version {
            self.terminator_version = version;
            self.progress = Progress::default();
            if let Some(&[start, _]) = self.waiting().first() {
                (self.block.start, self.batch.records, self.limit) = (start as usize, self.taken, 1);
            }
        }
    }

    fn end_batch(&mut self) {
        self.lines_before_batch += self.batch.records + self.batch.quoted.count;
        (self.batch, self.taken) = (Found::default(), 0);
    }

    /// Finds the next batch among the bytes that have been read, once no record is waiting.
    pub(super) fn find_batch(&mut self, terminator: &Terminator) -> Result<bool> {
        let terminator = if self.is_one_record { &Terminator::End } else { terminator };
        self.end_batch();
        if self.spans.len() < self.limit + OVERRUN {
            self.spans.resize(self.limit + OVERRUN, [0; 2]);
        }
        let found =
            terminator.find(&self.block, self.block.start, self.limit, &mut self.progress, &mut self.spans);
        self.block.start = self.spans[found.records][0] as usize;
        if found.records == 0 {
            return self.check_unfinished(terminator, found.open_quote).map(|()| false);
        }
        (self.batch, self.limit) = (found, MAX_BATCH.min(2 * self.limit));
        Ok(true)
    }

    /// Leaves all but `count` records of a new batch to be found again.
    #[cold]
    pub(super) fn shorten_batch(&mut self, count: usize) {
        self.take(count + 1);
        self.batch.quoted.count = self.line_of_taken(0) - (self.lines_before_batch + count + 1);
        self.give_back(count + 1);
        (self.block.start, self.batch.records) = (self.spans[count][0] as usize, count);
        self.progress = Progress::default();
    }

    fn check_unfinished(&self, terminator: &Terminator, open_quote: bool) -> Result<()> {
        let record = self.block.unused();
        if let Terminator::Csv(separator) = *terminator
            && open_quote
            && (self.block.is_last || record.len() > MAX_OPEN_QUOTE)
        {
            let opening = record.start + last_opening(&self.block.bytes()[record], separator);
            let fatal = Fatal::new(match self.block.is_last {
                true => "the quote that opens a field on this line never closes".into(),
                false => format!(
                    "the quote that opens a field on this line is still open after {} MiB",
                    MAX_OPEN_QUOTE >> 20
                ),
            });
            let help = "close the quote, or write a quote that starts a field's text as `\"\"\"`";
            return Err(fatal.with_help(help).at_input(self.place(self.line_at(opening))));
        }
        if record.len() > MAX_RECORD_LENGTH {
            let fatal = Fatal::new(format!("a record is longer than the limit of {MAX_RECORD_LENGTH} bytes"));
            return Err(fatal.at_input(self.place(self.line_at(record.start))));
        }
        Ok(())
    }

    /// Reads once, when no record is waiting. Whatever pointed into the block is then invalid.
    pub(super) fn read(&mut self, most: usize) -> io::Result<()> {
        self.end_batch();
        let before = self.block.unused().len();
        // What a regex could not settle is searched again after each read, so then the reads double.
        let unsettled = before.saturating_sub(self.progress.searched);
        let most = if unsettled > READ_SIZE { most.max(unsettled.min(LONGEST_READ)) } else { most };
        self.block.read(&mut self.source, most)?;
        self.received += (self.block.unused().len() - before) as u64;
        Ok(())
    }

    /// How many bytes come before the first that no batch has covered.
    #[inline]
    pub(super) fn position(&self) -> u64 {
        self.received - self.block.unused().len() as u64
    }

    /// Ends the batch early. The records that were not taken become unused bytes again.
    pub(super) fn drop_waiting(&mut self) {
        if let Some(&[start, _]) = self.waiting().first() {
            self.taken += 1;
            (self.lines_before_batch, self.block.start) = (self.line_of_taken(0) - 1, start as usize);
            self.batch = Found::default();
        }
        self.end_batch();
        self.progress = Progress::default();
    }

    /// How many lines have been passed, when there is no batch.
    pub(super) fn lines(&self) -> usize {
        self.lines_before_batch
    }

    pub(super) fn set_lines(&mut self, lines: usize) {
        self.lines_before_batch = lines;
    }

    /// Goes on `skipped` bytes further, where `text` comes before what the source has next. There is no batch.
    pub(super) fn resume(&mut self, skipped: u64, text: &[u8]) {
        self.received = self.position() + skipped + text.len() as u64;
        self.block.clear_for(0);
        self.block.prepend(text);
    }
}
