//! Making a row of field bounds for each of a batch of records.
//!
//! A row is a head, `[known, NF]`, then the span of the record and those of its first `known` fields. That is
//! the form which [`Cursor`](crate::input::Cursor) describes.

use super::lanes::{Kernel, Lanes};
use super::quotes::{QUOTE, Quoting};
use super::row::{Row, for_each_row};
use super::{ByteSet, CHUNK, Level, PADDING, SLACK, Span, chunk, first};

/// The spans in a row before that of `$1`.
pub const ROW_HEAD: usize = 2;

/// In a row's head, -1.
pub const UNKNOWN: u32 = u32::MAX;

/// The longest separator that [`Marks::Literal`] takes.
pub const MAX_LITERAL: usize = PADDING - CHUNK;

/// As many fields as one vector holds.
const FEW_FIELDS: usize = 8;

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
        !self.count & (fields >= self.fields)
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

trait Cut {
    /// Writes the row's bounds, and gives its head. It calls `is_escaped` for [`Table::escaped`].
    fn cut(&self, lanes: impl Lanes, row: &mut Row, is_escaped: impl FnOnce()) -> Span;
}

impl<C: Cut> Kernel for (Table<'_>, C) {
    type Output = ();

    #[inline(always)]
    fn run(self, lanes: impl Lanes) {
        let (Table { text, records, want, rows, escaped }, rule) = self;
        let is_short = |all: bool, &[start, end]: &Span| all & (end - start < CHUNK as u32);
        if want.fields <= FEW_FIELDS && records.iter().fold(true, is_short) {
            // The same loop again, where the compiler can see that each record is one chunk and one store.
            let want = Want { fields: want.fields.min(FEW_FIELDS), count: true };
            return for_each_row(
                text,
                records,
                want,
                rows,
                #[inline(always)]
                |row, place| {
                    assert!(row.left() < CHUNK);
                    rule.cut(lanes, row, || escaped.push(place))
                },
            );
        }
        for_each_row(
            text,
            records,
            want,
            rows,
            #[inline(always)]
            |row, place| rule.cut(lanes, row, || escaped.push(place)),
        );
    }
}

/// Separators of one byte.
trait Separators {
    /// Writes the gaps of the row's present chunk, which follows `ended` fields, and gives their mask.
    fn write_gaps(&mut self, lanes: impl Lanes, row: &mut Row, ended: usize) -> u64;
}

/// The end of the record counts as one more separator, so that the last field needs no store of its own.
#[inline(always)]
fn with_end(separators: u64, valid: u64) -> u64 {
    separators & valid | valid.wrapping_add(1)
}

#[inline(always)]
fn write_gaps(lanes: impl Lanes, row: &mut Row, ended: usize, separators: u64) -> u64 {
    let gaps = with_end(separators, first(row.left()));
    lanes.write_gaps(gaps, row.at(), row.want().fields, row.bounds(ended, 1));
    gaps
}

impl Separators for u8 {
    #[inline(always)]
    fn write_gaps(&mut self, lanes: impl Lanes, row: &mut Row, ended: usize) -> u64 {
        write_gaps(lanes, row, ended, lanes.equal(row.chunk(), *self))
    }
}

impl Separators for ByteSet {
    #[inline(always)]
    fn write_gaps(&mut self, lanes: impl Lanes, row: &mut Row, ended: usize) -> u64 {
        write_gaps(lanes, row, ended, lanes.among(row.chunk(), self))
    }
}

/// Gives the row's head.
#[inline(always)]
fn cut_at_each(lanes: impl Lanes, row: &mut Row, separators: &mut impl Separators) -> Span {
    // The first chunk stands apart, because for short records it is the only one.
    let mut ended = separators.write_gaps(lanes, row, 0).count_ones() as usize;
    while !row.want().is_met_by(ended) && row.step() {
        ended += separators.write_gaps(lanes, row, ended).count_ones() as usize;
    }
    let [known, count] = row.want().head_of(ended - usize::from(row.is_empty()));
    [known, if row.left() < CHUNK { count } else { UNKNOWN }]
}

/// Ends the last field, which follows `ended` others, and gives the row's head.
#[inline(always)]
fn close(row: &mut Row, ended: usize) -> Span {
    row.bounds(ended, 1)[0] = row.end();
    row.want().head_of(ended + usize::from(!row.is_empty()))
}

struct Each<S>(S);

impl<S: Separators + Copy> Cut for Each<S> {
    #[inline(always)]
    fn cut(&self, lanes: impl Lanes, row: &mut Row, _: impl FnOnce()) -> Span {
        row.bounds(0, 0)[0] = row.at();
        cut_at_each(lanes, row, &mut { self.0 })
    }
}

/// A bound is wherever a run starts or ends. With `TRIMS`, a run at either end of the record makes no field.
struct Runs<const TRIMS: bool>(ByteSet);

impl<const TRIMS: bool> Cut for Runs<TRIMS> {
    #[inline(always)]
    fn cut(&self, lanes: impl Lanes, row: &mut Row, _: impl FnOnce()) -> Span {
        let (want, mut bounds, mut carry) = (row.want(), usize::from(!TRIMS), 0);
        if !TRIMS {
            row.bounds(0, 0)[0] = row.at();
        }
        loop {
            let separators = lanes.among(row.chunk(), &self.0);
            let runs = if TRIMS { !separators } else { separators } & first(row.left());
            let edges = runs ^ (runs << 1 | carry);
            lanes.write_places(edges, row.at(), 2 * want.fields, row.bounds(bounds / 2, bounds));
            (bounds, carry) = (bounds + edges.count_ones() as usize, runs >> 63);
            if want.is_met_by(bounds / 2) {
                return want.head_of_part();
            }
            if !row.step() {
                return if TRIMS { want.head_of(bounds / 2) } else { close(row, bounds / 2) };
            }
        }
    }
}

struct Literal<'a>(&'a [u8]);

impl Cut for Literal<'_> {
    #[inline(always)]
    fn cut(&self, lanes: impl Lanes, row: &mut Row, _: impl FnOnce()) -> Span {
        let [first_byte, ref middle @ .., last_byte] = *self.0 else { return row.want().head_of(0) };
        let (reach, mut field_start, mut ended) = (middle.len() + 1, row.at(), 0);
        row.bounds(0, 0)[0] = field_start;
        loop {
            let mut candidates = lanes.equal(row.chunk(), first_byte)
                & lanes.equal(chunk(row.ahead(), reach), last_byte)
                & first(row.left().saturating_sub(reach));
            while candidates != 0 {
                let (bit, place) =
                    (candidates.trailing_zeros() as usize, row.at() + candidates.trailing_zeros());
                candidates &= candidates - 1;
                if place >= field_start && middle.iter().zip(&row.ahead()[bit + 1..]).all(|(a, b)| a == b) {
                    field_start = place + self.0.len() as u32;
                    row.bounds(ended, 1)[..2].copy_from_slice(&[place, field_start]);
                    ended += 1;
                }
            }
            if row.want().is_met_by(ended) {
                return row.want().head_of_part();
            }
            if !row.step() {
                return close(row, ended);
            }
        }
    }
}

struct Csv(u8);

/// Separators outside quotes. With `TRIMS`, a gap takes in the quotes on either side of its separator.
#[derive(Default)]
struct Unquoted<const TRIMS: bool> {
    separator: u8,
    quoting: Quoting,
    /// One if the last chunk ended with a closing quote.
    just_closed: u64,
    /// Not zero if a closing quote is followed by anything but the end of its field.
    any_escaped: u64,
}

impl<const TRIMS: bool> Separators for Unquoted<TRIMS> {
    #[inline(always)]
    fn write_gaps(&mut self, lanes: impl Lanes, row: &mut Row, ended: usize) -> u64 {
        let valid = first(row.left());
        let (separators, quotes) =
            (lanes.equal(row.chunk(), self.separator) & valid, lanes.equal(row.chunk(), QUOTE) & valid);
        let quoted = self.quoting.step(lanes, quotes, separators);
        let gaps = with_end(separators & !quoted.inside, valid);
        let after_closing =
            quoted.closing << 1 | std::mem::replace(&mut self.just_closed, quoted.closing >> 63);
        self.any_escaped |= after_closing & !separators & valid;
        if !TRIMS {
            return write_gaps(lanes, row, ended, gaps);
        }
        let before_quote =
            quotes >> 1 | u64::from((row.ahead()[CHUNK] == QUOTE) & (row.left() > CHUNK)) << 63;
        lanes.write_wide_gaps(
            gaps,
            [after_closing, before_quote],
            row.at(),
            row.want().fields,
            row.bounds(ended, 1),
        );
        gaps
    }
}

impl Cut for Csv {
    #[inline(always)]
    fn cut(&self, lanes: impl Lanes, row: &mut Row, is_escaped: impl FnOnce()) -> Span {
        let mut seen = Unquoted::<true> { separator: self.0, ..Unquoted::default() };
        row.bounds(0, 0)[0] = row.at() + u32::from((row.chunk()[0] == QUOTE) & !row.is_empty());
        let head = cut_at_each(lanes, row, &mut seen);
        if (seen.any_escaped == 0) & !(seen.quoting.is_open() & (row.left() < CHUNK)) {
            return head;
        }
        std::hint::cold_path();
        is_escaped();
        row.rewind();
        row.bounds(0, 0)[0] = row.at();
        cut_at_each(lanes, row, &mut Unquoted::<false> { separator: self.0, ..Unquoted::default() })
    }
}
