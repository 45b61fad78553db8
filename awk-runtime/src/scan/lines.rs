//! Finding a batch of records that end in one byte, or in a newline outside CSV quotes.

use std::ops::Range;

use super::lanes::{Kernel, Lanes, room};
use super::quotes::{QUOTE, Quoting};
use super::{CHUNK, Level, Span, chunk, first};

/// A search stops after this much text, if it has a record, so that the text is still in the L1 cache when its
/// fields are found and used.
pub const BATCH_BYTES: usize = 16 << 10;

/// The chunks that are looked at in one step.
const GROUP: usize = 4;

/// How many spans past its limit a search may write.
pub const OVERRUN: usize = GROUP * CHUNK + 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Byte(u8),
    /// A newline that is not quoted, among fields with this separator.
    Csv(u8),
}

/// How far a search that found no record got, so that a long one is not searched again as more of it arrives.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// Counted from the record's start.
    pub searched: usize,
    quoting: Quoting,
    quoted: QuotedNewlines,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct QuotedNewlines {
    pub count: usize,
    /// False when it is certain that none of them follows a carriage return.
    pub may_follow_return: bool,
    /// Bit `i` is set if one may be in stretch `i` of the text, counted round.
    stretches: u64,
}

const STRETCH: usize = GROUP * CHUNK;

impl QuotedNewlines {
    /// False when it is certain that none of them is in this part of the text.
    #[inline]
    pub fn may_lie_in(self, bytes: Range<usize>) -> bool {
        self.stretches & stretches_of(bytes) != 0
    }
}

#[inline(always)]
fn stretches_of(bytes: Range<usize>) -> u64 {
    first(bytes.end / STRETCH - bytes.start / STRETCH + 1).rotate_left((bytes.start / STRETCH) as u32)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Found {
    /// The span after the last one starts where the next record will.
    pub records: usize,
    /// Those in the records, or in all the text when there is no record.
    pub quoted: QuotedNewlines,
    /// Whether the search ended within quotes.
    pub open_quote: bool,
}

/// A search of `text[window]`, which starts at the start of a record.
pub struct Search<'a> {
    pub text: &'a [u8],
    pub window: Range<usize>,
    /// The search stops once it has this many records, though it may report some more.
    pub limit: usize,
    pub progress: &'a mut Progress,
    /// Room for `limit` and [`OVERRUN`].
    pub spans: &'a mut [Span],
}

impl Search<'_> {
    pub fn find(self, ending: Ending, level: Level) -> Found {
        match ending {
            Ending::Byte(byte) => level.run((self, AtByte(byte))),
            Ending::Csv(separator) => level.run((self, AtUnquotedNewline(separator))),
        }
    }
}

trait Ends {
    /// The mask of the terminators among the `valid` bytes of the chunk that starts at `at`.
    fn ends(
        &self,
        lanes: impl Lanes,
        chunk: &[u8; CHUNK],
        at: usize,
        valid: u64,
        state: &mut Progress,
    ) -> u64;
}

struct AtByte(u8);

impl Ends for AtByte {
    #[inline(always)]
    fn ends(&self, lanes: impl Lanes, chunk: &[u8; CHUNK], _: usize, valid: u64, _: &mut Progress) -> u64 {
        lanes.equal(chunk, self.0) & valid
    }
}

struct AtUnquotedNewline(u8);

impl Ends for AtUnquotedNewline {
    #[inline(always)]
    fn ends(
        &self,
        lanes: impl Lanes,
        chunk: &[u8; CHUNK],
        at: usize,
        valid: u64,
        state: &mut Progress,
    ) -> u64 {
        let newlines = lanes.equal(chunk, b'\n') & valid;
        let (quotes, separators) = (lanes.equal(chunk, QUOTE) & valid, lanes.equal(chunk, self.0));
        let quoted = newlines & state.quoting.step(lanes, quotes, separators | newlines).inside;
        if quoted != 0 {
            std::hint::cold_path();
            state.quoted.count += quoted.count_ones() as usize;
            state.quoted.stretches |= stretches_of(at..at + CHUNK);
            state.quoted.may_follow_return |= quoted & (lanes.equal(chunk, b'\r') << 1 | 1) != 0;
        }
        newlines ^ quoted
    }
}

impl<E: Ends> Kernel for (Search<'_>, E) {
    type Output = Found;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Found {
        let (Search { text, window, limit, progress, spans }, rule) = self;
        let words = spans.as_flattened_mut();
        words[0] = window.start as u32;
        let (mut state, mut records) = (std::mem::take(progress), 0);
        let mut at = window.start + state.searched;
        if state.quoted.count > 0 {
            // The text may have moved since they were found.
            state.quoted.stretches = u64::MAX;
        }
        while records == 0 && at + CHUNK <= window.end {
            let stop = window.end.min(at + BATCH_BYTES);

            // A group shares one test of the bounds and the limit.
            while at + GROUP * CHUNK <= stop && records < limit {
                let (chunks, _) = text[at..at + GROUP * CHUNK].as_chunks();
                let mut masks = [0; GROUP];
                for (index, (mask, chunk)) in masks.iter_mut().zip(chunks).enumerate() {
                    *mask = rule.ends(lanes, chunk, at + index * CHUNK, u64::MAX, &mut state);
                }
                for mask in masks {
                    write_ends(lanes, mask, at, words, &mut records);
                    at += CHUNK;
                }
            }
            while at + CHUNK <= stop && records < limit {
                write_ends(
                    lanes,
                    rule.ends(lanes, chunk(text, at), at, u64::MAX, &mut state),
                    at,
                    words,
                    &mut records,
                );
                at += CHUNK;
            }
        }
        if at + CHUNK > window.end && records < limit {
            let whole_chunks = Progress { searched: at - window.start, ..state };
            let ends = rule.ends(lanes, chunk(text, at), at, first(window.end - at), &mut state);
            write_ends(lanes, ends, at, words, &mut records);
            at = window.end;
            if records == 0 {
                *progress = whole_chunks;
            }
        }
        if records > 0 && state.quoted.count > 0 {
            state.quoted.count -= memchr::memchr_iter(b'\n', &text[words[2 * records] as usize..at]).count();
        }
        Found { records, quoted: state.quoted, open_quote: state.quoting.is_open() }
    }
}

#[inline(always)]
fn write_ends(lanes: impl Lanes, ends: u64, at: usize, words: &mut [u32], records: &mut usize) {
    let count = ends.count_ones() as usize;
    lanes.write_gaps(ends, at as u32, count, room(words, 1 + 2 * *records));
    *records += count;
}

/// Leaves out the carriage return of each record that ends in one.
pub fn trim_returns(text: &[u8], records: &mut [Span]) {
    for [start, end] in records {
        let last = text[end.saturating_sub(1) as usize];
        *end -= u32::from((last == b'\r') & (*end > *start));
    }
}
