//! One record on its way to a row. Its bounds are checked once, since a check on each chunk and each store
//! is a large part of the work for a short record.
#![allow(unsafe_code)]

use std::marker::PhantomData;

use super::fields::{ROW_HEAD, Want};
use super::lanes::Room;
use super::{CHUNK, PADDING, Span};

/// A record, a place in it, and the row that its bounds go to.
pub(super) struct Row<'a> {
    text: *const u8,
    start: usize,
    at: usize,
    end: usize,
    want: Want,
    /// The head, the wanted fields and the slack.
    row: *mut Span,
    borrows: PhantomData<&'a mut [Span]>,
}

/// Calls `cut` for each record, and gives its row the head that comes back. `cut` is also given the row's place.
#[inline(always)]
pub(super) fn for_each_row(
    text: &[u8],
    records: &[Span],
    want: Want,
    rows: &mut [Span],
    mut cut: impl FnMut(&mut Row, usize) -> Span,
) {
    assert!(text.len() >= PADDING && want.fields <= u32::MAX as usize && records.len() < 1 << 28);
    assert!(rows.len() >= want.room_for(records.len()));
    let (limit, mut place) = (text.len() - PADDING, 0);
    for &record in records {
        let (start, end) = (record[0] as usize, record[1] as usize);
        assert!(start <= end && end <= limit);
        // SAFETY: the table has room for a row for each record, and for the slack after the last.
        unsafe {
            let row = rows.as_mut_ptr().add(place);
            row.add(1).write(record);
            let mut state =
                Row { text: text.as_ptr(), start, at: start, end, want, row, borrows: PhantomData };
            row.write(cut(&mut state, place));
        }
        place += want.width();
    }
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn want(&self) -> Want {
        self.want
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }

    /// Where the present chunk starts.
    #[inline(always)]
    pub fn at(&self) -> u32 {
        self.at as u32
    }

    #[inline(always)]
    pub fn end(&self) -> u32 {
        self.end as u32
    }

    /// The bytes from the start of the present chunk to the end of the record.
    #[inline(always)]
    pub fn left(&self) -> usize {
        self.end - self.at
    }

    /// Moves on a chunk, unless that would pass the end of the record.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        let can_step = self.left() >= CHUNK;
        if can_step {
            self.at += CHUNK;
        }
        can_step
    }

    pub fn rewind(&mut self) {
        self.at = self.start;
    }

    /// The present chunk and what follows it, whether or not that is in the record.
    #[inline(always)]
    pub fn ahead(&self) -> &'a [u8; PADDING] {
        // SAFETY: `at` never passes the end of the record, which the padding follows.
        unsafe { &*self.text.add(self.at).cast() }
    }

    #[inline(always)]
    pub fn chunk(&self) -> &'a [u8; CHUNK] {
        super::chunk(self.ahead(), 0)
    }

    /// The bounds of the fields, from `offset` words after the start of field `index`, counting from 0. Those
    /// of fields that are not wanted all share the slack.
    #[inline(always)]
    pub fn bounds(&mut self, index: usize, offset: usize) -> &mut Room {
        const { assert!(size_of::<Room>() + 4 <= super::SLACK * size_of::<Span>()) };
        // SAFETY: the slack holds a `Room` and one word, and lies at or after the end of this row.
        unsafe {
            &mut *self.row.add(ROW_HEAD + index.min(self.want.fields)).cast::<u32>().add(offset % 2).cast()
        }
    }
}
