//! Making a row of field bounds for each of a batch of records.
//!
//! A row is a head, `[known, NF]`, then the span of the record and those of its first `known` fields. That is
//! the form which [`Cursor`](crate::input::Cursor) describes.

use super::lanes::{Kernel, Lanes, room};
use super::quotes::{QUOTE, Quoting};
use super::{ByteSet, CHUNK, Level, PADDING, SLACK, Span, chunk, first, range};

/// The spans in a row before that of `$1`.
pub const ROW_HEAD: usize = 2;

/// In a row's head, -1.
pub const UNKNOWN: u32 = u32::MAX;

/// The longest separator that [`Marks::Literal`] takes.
pub const MAX_LITERAL: usize = PADDING - CHUNK;

/// How much of each record is to be split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Want {
    pub fields: usize,
    /// Whether `NF` is needed as well.
    pub count: bool,
}

impl Want {
    /// The spans in a row.
    #[inline]
    pub fn width(self) -> usize {
        ROW_HEAD + self.fields
    }

    /// The spans that a table needs for this many rows.
    #[inline]
    pub fn room_for(self, rows: usize) -> usize {
        rows * self.width() + SLACK
    }

    /// The head of a row whose record was split to its end.
    #[inline(always)]
    pub fn head_of(self, count: usize) -> Span {
        [count.min(self.fields) as u32, count as u32]
    }

    /// The head of a row whose record has more than was wanted.
    #[inline(always)]
    pub fn head_of_part(self) -> Span {
        [self.fields as u32, UNKNOWN]
    }

    #[inline(always)]
    pub fn is_met_by(self, fields: usize) -> bool {
        fields >= if self.count { usize::MAX } else { self.fields }
    }
}

/// Separators that bit masks can find.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Marks {
    /// Runs of these, which are ignored at either end of the record.
    Spacing(ByteSet),
    Byte(u8),
    AnyOf(ByteSet),
    RunOf(ByteSet),
    /// From two to [`MAX_LITERAL`] bytes.
    Literal(Box<[u8]>),
    /// This byte, outside quotes.
    Csv(u8),
}

/// The records to split, and where their rows go.
pub struct Table<'a> {
    pub text: &'a [u8],
    pub records: &'a [Span],
    pub want: Want,
    /// As long as [`Want::room_for`] says.
    pub rows: &'a mut [Span],
    /// Receives the start of each CSV row whose fields could not simply be trimmed. They keep their quotes, for
    /// [`unquote`](super::quotes::unquote).
    pub escaped: &'a mut Vec<usize>,
}

impl Table<'_> {
    #[inline]
    pub fn split_at(self, marks: &Marks, level: Level) {
        match *marks {
            Marks::Spacing(set) => level.run((self, Runs::<true>(set))),
            Marks::Byte(byte) => level.run((self, Each(byte))),
            Marks::AnyOf(set) => level.run((self, Each(set))),
            Marks::RunOf(set) => level.run((self, Runs::<false>(set))),
            Marks::Literal(ref literal) => level.run((self, Literal(literal))),
            Marks::Csv(separator) => level.run((self, Csv(separator))),
        }
    }

    /// Makes rows that hold no field.
    pub fn leave_whole(self) {
        let (rows, _) = self.rows.as_chunks_mut::<ROW_HEAD>();
        rows.iter_mut().zip(self.records).for_each(|(row, &record)| *row = [[0, UNKNOWN], record]);
    }
}

/// One record on its way to a row.
struct Row<'a> {
    text: &'a [u8],
    start: usize,
    end: usize,
    want: Want,
    /// The starts and ends of the fields, and then the slack.
    bounds: &'a mut [u32],
    is_escaped: bool,
}

trait Cut {
    /// Writes the row's bounds, and gives its head.
    fn cut(&self, lanes: impl Lanes, row: &mut Row) -> Span;
}

impl<C: Cut> Kernel for (Table<'_>, C) {
    type Output = ();

    #[inline(always)]
    fn run(self, lanes: impl Lanes) {
        let (Table { text, records, want, rows, escaped }, rule) = self;
        let mut place = 0;
        for &record in records {
            let (head, fields) = rows[place..].split_at_mut(ROW_HEAD);
            let (start, end) = (record[0] as usize, record[1] as usize);
            let mut row =
                Row { text, start, end, want, bounds: fields.as_flattened_mut(), is_escaped: false };
            head.copy_from_slice(&[rule.cut(lanes, &mut row), record]);
            if row.is_escaped {
                escaped.push(place);
            }
            place += want.width();
        }
    }
}

/// Finds separators of one byte.
trait Separators {
    fn find(&mut self, lanes: impl Lanes, chunk: &[u8; CHUNK], valid: u64) -> u64;
}

impl Separators for u8 {
    #[inline(always)]
    fn find(&mut self, lanes: impl Lanes, chunk: &[u8; CHUNK], valid: u64) -> u64 {
        lanes.equal(chunk, *self) & valid
    }
}

impl Separators for ByteSet {
    #[inline(always)]
    fn find(&mut self, lanes: impl Lanes, chunk: &[u8; CHUNK], valid: u64) -> u64 {
        lanes.among(chunk, self) & valid
    }
}

impl Row<'_> {
    #[inline(always)]
    fn cut_at_each(&mut self, lanes: impl Lanes, separators: &mut impl Separators) -> Span {
        let (want, mut at, mut ended) = (self.want, self.start, 0);
        self.bounds[0] = at as u32;
        loop {
            let left = self.end - at;
            let marks = separators.find(lanes, chunk(self.text, at), first(left));
            lanes.write_gaps(
                marks,
                at as u32,
                want.fields,
                room(self.bounds, 1 + 2 * ended.min(want.fields)),
            );
            ended += marks.count_ones() as usize;
            if want.is_met_by(ended) {
                return want.head_of_part();
            }
            if left <= CHUNK {
                return self.close(ended);
            }
            at += CHUNK;
        }
    }

    /// Ends the last field, after `ended` others, at the end of the record.
    #[inline(always)]
    fn close(&mut self, ended: usize) -> Span {
        self.bounds[1 + 2 * ended.min(self.want.fields)] = self.end as u32;
        self.want.head_of(ended + usize::from(self.start != self.end))
    }
}

struct Each<S>(S);

impl<S: Separators + Copy> Cut for Each<S> {
    #[inline(always)]
    fn cut(&self, lanes: impl Lanes, row: &mut Row) -> Span {
        row.cut_at_each(lanes, &mut { self.0 })
    }
}

/// A bound is wherever a run starts or ends. With `TRIMS`, a run at either end of the record makes no field.
struct Runs<const TRIMS: bool>(ByteSet);

impl<const TRIMS: bool> Cut for Runs<TRIMS> {
    #[inline(always)]
    fn cut(&self, lanes: impl Lanes, row: &mut Row) -> Span {
        let (want, mut at, mut carry) = (row.want, row.start, 0);
        let mut bounds = usize::from(!TRIMS);
        row.bounds[0] = at as u32;
        loop {
            let left = row.end - at;
            let separators = lanes.among(chunk(row.text, at), &self.0);
            let runs = if TRIMS { !separators } else { separators } & first(left);
            let edges = runs ^ (runs << 1 | carry);
            lanes.write_places(
                edges,
                at as u32,
                2 * want.fields,
                room(row.bounds, bounds.min(2 * want.fields)),
            );
            bounds += edges.count_ones() as usize;
            if want.is_met_by(bounds / 2) {
                return want.head_of_part();
            }
            if left < CHUNK {
                return if TRIMS { want.head_of(bounds / 2) } else { row.close(bounds / 2) };
            }
            (at, carry) = (at + CHUNK, runs >> 63);
        }
    }
}

struct Literal<'a>(&'a [u8]);

impl Cut for Literal<'_> {
    #[inline(always)]
    fn cut(&self, lanes: impl Lanes, row: &mut Row) -> Span {
        let [first_byte, ref middle @ .., last_byte] = *self.0 else { return row.want.head_of(0) };
        let (reach, mut field_start, mut ended) = (middle.len() + 1, row.start, 0);
        row.bounds[0] = row.start as u32;
        let mut at = row.start;
        while at + reach < row.end {
            let mut candidates = lanes.equal(chunk(row.text, at), first_byte)
                & lanes.equal(chunk(row.text, at + reach), last_byte)
                & first(row.end - reach - at);
            while candidates != 0 {
                let place = at + candidates.trailing_zeros() as usize;
                candidates &= candidates - 1;
                if place >= field_start && middle.iter().zip(&row.text[place + 1..]).all(|(a, b)| a == b) {
                    field_start = place + reach + 1;
                    let slot = 1 + 2 * ended.min(row.want.fields);
                    row.bounds[slot..slot + 2].copy_from_slice(&[place as u32, field_start as u32]);
                    ended += 1;
                }
            }
            if row.want.is_met_by(ended) {
                return row.want.head_of_part();
            }
            at += CHUNK;
        }
        row.close(ended)
    }
}

struct Csv(u8);

/// Separators outside quotes, and what was seen of the quotes on the way.
#[derive(Default)]
struct Unquoted {
    separator: u8,
    quoting: Quoting,
    /// One if the last chunk ended with a closing quote.
    just_closed: u64,
    any_quoted: u64,
    /// Not zero if a closing quote is followed by anything but the end of its field.
    any_escaped: u64,
}

impl Separators for Unquoted {
    #[inline(always)]
    fn find(&mut self, lanes: impl Lanes, chunk: &[u8; CHUNK], valid: u64) -> u64 {
        let separators = lanes.equal(chunk, self.separator) & valid;
        let quoted = self.quoting.step(lanes, lanes.equal(chunk, QUOTE) & valid, separators);
        self.any_quoted |= quoted.inside;
        self.any_escaped |= (quoted.closing << 1 | self.just_closed) & !separators & valid;
        self.just_closed = quoted.closing >> 63;
        separators & !quoted.inside
    }
}

impl Cut for Csv {
    #[inline(always)]
    fn cut(&self, lanes: impl Lanes, row: &mut Row) -> Span {
        let mut seen = Unquoted { separator: self.0, ..Unquoted::default() };
        let head @ [known, count] = row.cut_at_each(lanes, &mut seen);
        if seen.any_quoted != 0 {
            row.is_escaped = seen.any_escaped != 0 || seen.quoting.is_open() && count != UNKNOWN;
            if !row.is_escaped {
                for field in row.bounds[..2 * known as usize].as_chunks_mut().0 {
                    let bytes = range(*field);
                    let quotes = u32::from((row.text[bytes.start] == QUOTE) & (bytes.start < row.end));
                    *field = [field[0] + quotes, field[1] - quotes];
                }
            }
        }
        head
    }
}
