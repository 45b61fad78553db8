//! The place in the table of scanned records, which native code reads and moves inline.
//!
//! A *row* is a run of 32-bit words:
//!
//! | word | holds |
//! |---|---|
//! | 0 | `known`, signed: the highest field whose bounds follow, or -1 when not even those of `$0` do |
//! | 1 | `NF`, signed: -1 when the fields were not counted |
//! | 2 + 2i | where `$i` starts, as an unsigned offset from `base` |
//! | 3 + 2i | where `$i` ends |
//!
//! Native code may carry out three operations without a call:
//!
//! - `Advance`: false if `next == end`; else `row = next; next += stride; NR += 1; FNR += 1`.
//! - `Field(i)`, when `0 <= i <= known`: borrowed `Kind::Input` text. 16 bytes can be read from its start.
//! - `FieldCount`, when word 1 is not negative.
//!
//! `Column(n)` is word `n` of the 32-bit words at `columns`, unless that is 0. `columns` itself never changes.
//!
//! `base`, `next`, `end` and `stride` change only in operations that write the record. `row` may also change in
//! any call that reads it, but the row it named before stays right until the record is next written.
#![allow(unsafe_code)]

use std::mem::offset_of;
use std::ops::Range;

use crate::Runtime;
use crate::regex::Neighbourhood;
use crate::scan::fields::{ROW_HEAD, UNKNOWN};
use crate::scan::{Span, range};
use crate::value::{Kind, Lender, Value};

/// The row of a record that only the runtime's functions can answer for.
static PRIVATE_ROW: [Span; ROW_HEAD] = [[UNKNOWN, UNKNOWN], [0, 0]];

/// See the [module](self) for how native code uses this. Every member is eight bytes.
#[repr(C)]
pub struct Cursor {
    base: *const u8,
    row: *const Span,
    next: *const Span,
    end: *const Span,
    /// The bytes from one row to the next.
    stride: usize,
    record_number: i64,
    file_record_number: i64,
    columns: *const u32,
    /// The part of the text at `base` that the rows cover.
    extent: Span,
    generation: u64,
}

impl Cursor {
    /// This and the next seven are offsets from the start of a [`Runtime`].
    pub const BASE: usize = offset_of!(Runtime, input.cursor.base);
    pub const ROW: usize = offset_of!(Runtime, input.cursor.row);
    pub const NEXT: usize = offset_of!(Runtime, input.cursor.next);
    pub const END: usize = offset_of!(Runtime, input.cursor.end);
    pub const STRIDE: usize = offset_of!(Runtime, input.cursor.stride);
    pub const NR: usize = offset_of!(Runtime, input.cursor.record_number);
    pub const FNR: usize = offset_of!(Runtime, input.cursor.file_record_number);
    pub const COLUMNS: usize = offset_of!(Runtime, input.cursor.columns);

    /// This and the next three are offsets in bytes from the start of a row.
    pub const ROW_KNOWN: usize = 0;
    pub const ROW_COUNT: usize = 4;
    /// Where the start of `$0` is held. Its end is 4 bytes on, and `$i` is `i` times `ROW_FIELD_SIZE` on.
    pub const ROW_FIELDS: usize = 8;
    pub const ROW_FIELD_SIZE: usize = 8;

    pub(super) fn new(columns: *const u32) -> Self {
        let (base, row) = (std::ptr::null(), PRIVATE_ROW.as_ptr());
        let (record_number, file_record_number) = (0, 0);
        Self {
            base,
            row,
            next: row,
            end: row,
            stride: 0,
            record_number,
            file_record_number,
            columns,
            extent: [0; 2],
            generation: 0,
        }
    }

    /// Moves to just before the first of `rows`, which are `width` spans each. The record becomes private.
    ///
    /// # Safety
    /// There is at least one row. Every span that they hold lies in `text`, with
    /// [`PADDING`](crate::scan::PADDING) after it. Neither slice moves or changes until the cursor has been
    /// stopped and made private, or attached again.
    pub(crate) unsafe fn attach(&mut self, text: &[u8], rows: &[Span], width: usize) {
        Range { start: self.next, end: self.end } = rows.as_ptr_range();
        (self.base, self.row, self.stride) = (text.as_ptr(), PRIVATE_ROW.as_ptr(), width * size_of::<Span>());
        self.extent = [rows[1][0], rows[rows.len() - width + 1][1]];
        self.generation += 1;
    }

    #[inline]
    pub(crate) fn generation(&self) -> u64 {
        self.generation
    }

    /// Gives up the rows that have not been reached.
    pub(super) fn stop(&mut self) {
        self.end = self.next;
    }

    #[inline]
    pub(super) fn is_stopped(&self) -> bool {
        self.next == self.end
    }

    pub(super) fn rows_ahead(&self) -> usize {
        if self.is_stopped() { 0 } else { (self.end.addr() - self.next.addr()) / self.stride }
    }

    /// A number that changes whenever the cursor moves within a batch.
    #[inline]
    pub(crate) fn position(&self) -> usize {
        self.next.addr()
    }

    #[inline]
    pub(super) fn advance(&mut self) -> bool {
        if self.is_stopped() {
            return false;
        }
        self.row = self.next;
        self.next = self.next.wrapping_byte_add(self.stride);
        self.record_number += 1;
        self.file_record_number += 1;
        true
    }

    /// Moves on and counts a record as `advance` does, but leaves the current one current. Gives the text of
    /// the record that it passed, and whether that still holds quoted CRLF pairs.
    pub(super) fn pass(&mut self) -> Option<(&[u8], bool)> {
        let current = self.row;
        let passed = self.advance().then(|| self.raw_record());
        self.row = current;
        let (start, length, has_returns) = passed?;
        // SAFETY: by the contract of `attach`, the text is there while the cursor is not attached again.
        Some((unsafe { std::slice::from_raw_parts(start, length) }, has_returns))
    }

    /// Whether the record is held by [`Record`](crate::record::Record) rather than by a row.
    #[inline]
    pub(crate) fn is_private(&self) -> bool {
        self.row == PRIVATE_ROW.as_ptr()
    }

    #[inline]
    pub(crate) fn make_private(&mut self) {
        self.row = PRIVATE_ROW.as_ptr();
    }

    #[inline]
    fn head(&self) -> [Span; ROW_HEAD] {
        // SAFETY: `row` is the private row, or one that `attach` was given.
        unsafe { *self.row.cast() }
    }

    /// The start and length of the text of a row that is not private. The flag is set when `$0` is that text
    /// without the carriage returns that precede newlines, which is why the row does not know it.
    #[inline]
    pub(crate) fn raw_record(&self) -> (*const u8, usize, bool) {
        let [[known, _], record] = self.head();
        (self.base.wrapping_add(record[0] as usize), range(record).len(), known == UNKNOWN)
    }

    #[inline]
    pub(crate) fn field(&self, index: usize) -> Option<Value> {
        // SAFETY: the row holds the spans of its known fields, and `attach` vouches for their text.
        (index as i64 <= i64::from(self.head()[0][0] as i32)).then(|| unsafe {
            let [start, end] = *self.row.add(1 + index);
            Value::borrowed(Kind::Input, self.base.add(start as usize), (end - start) as usize)
        })
    }

    #[inline]
    pub(crate) fn field_count(&self) -> Option<usize> {
        usize::try_from(self.head()[0][1] as i32).ok()
    }

    /// The rest of the row, whether or not it holds fields. The private row has none.
    #[inline]
    pub(crate) fn spans_after_head(&self) -> &[Span] {
        let count = if self.is_private() { 0 } else { self.stride / size_of::<Span>() - ROW_HEAD };
        // SAFETY: a row that `attach` was given is `stride` bytes long, and the private one has a head.
        unsafe { std::slice::from_raw_parts(self.row.add(ROW_HEAD), count) }
    }

    /// `$0`, if the row knows it.
    #[inline]
    pub(crate) fn text(&self) -> Option<Lender<'_>> {
        let (start, length, is_unknown) = self.raw_record();
        // SAFETY: the private row knows nothing, and `attach` vouches for the text of any other.
        (!is_unknown).then(|| unsafe { Lender::new(std::slice::from_raw_parts(start, length)) })
    }

    /// The current record among those scanned with it, unless it was assigned or needed the slow path.
    #[inline]
    pub(crate) fn neighbourhood(&self) -> Option<Neighbourhood<'_>> {
        let ([[known, _], [start, end]], [first, last]) = (self.head(), self.extent);
        (known != UNKNOWN).then(|| Neighbourhood {
            // SAFETY: the extent runs from one span that `attach` vouches for to another.
            text: unsafe {
                std::slice::from_raw_parts(self.base.add(first as usize), (last - first) as usize)
            },
            record: range([start - first, end - first]),
            generation: self.generation,
        })
    }
}

#[inline]
pub fn advance(runtime: &mut Runtime) -> bool {
    runtime.input.cursor.advance()
}

/// `NR` and `FNR` stay where a double holds every integer, as any counter does.
pub const COUNTER_BOUND: i64 = 1 << f64::MANTISSA_DIGITS;

/// `NR` as the program sees it.
#[inline]
pub fn nr(runtime: &mut Runtime) -> i64 {
    record_number(runtime).min(COUNTER_BOUND)
}

/// `FNR` as the program sees it.
#[inline]
pub fn fnr(runtime: &mut Runtime) -> i64 {
    file_record_number(runtime).min(COUNTER_BOUND)
}

#[inline]
pub fn record_number(runtime: &mut Runtime) -> i64 {
    runtime.input.cursor.record_number
}

#[inline]
pub fn file_record_number(runtime: &mut Runtime) -> i64 {
    runtime.input.cursor.file_record_number
}

pub fn set_record_number(runtime: &mut Runtime, number: i64) {
    runtime.input.cursor.record_number = number;
}

pub fn set_file_record_number(runtime: &mut Runtime, number: i64) {
    runtime.input.cursor.file_record_number = number;
}
