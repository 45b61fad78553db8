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
//! `base`, `next`, `end` and `stride` change only in operations that write the record. `row` may also change in
//! any call that reads it, but the row it named before stays right until the record is next written.
#![allow(unsafe_code)]

use std::mem::offset_of;

use crate::Runtime;
use crate::value::{Kind, Value};

/// The row of a record that only the runtime's functions can answer for.
static PRIVATE_ROW: [i32; 4] = [-1, -1, 0, 0];

/// See the [module](self) for how native code uses this. Every member is eight bytes.
#[repr(C)]
pub struct Cursor {
    base: *const u8,
    row: *const u32,
    next: *const u32,
    end: *const u32,
    /// The bytes from one row to the next.
    stride: usize,
    record_number: i64,
    file_record_number: i64,
}

impl Cursor {
    /// This and the next six are offsets from the start of a [`Runtime`].
    pub const BASE: usize = offset_of!(Runtime, input.cursor.base);
    pub const ROW: usize = offset_of!(Runtime, input.cursor.row);
    pub const NEXT: usize = offset_of!(Runtime, input.cursor.next);
    pub const END: usize = offset_of!(Runtime, input.cursor.end);
    pub const STRIDE: usize = offset_of!(Runtime, input.cursor.stride);
    pub const NR: usize = offset_of!(Runtime, input.cursor.record_number);
    pub const FNR: usize = offset_of!(Runtime, input.cursor.file_record_number);

    /// This and the next three are offsets in bytes from the start of a row.
    pub const ROW_KNOWN: usize = 0;
    pub const ROW_COUNT: usize = 4;
    /// Where the start of `$0` is held. Its end is 4 bytes on, and `$i` is `i` times `ROW_FIELD_SIZE` on.
    pub const ROW_FIELDS: usize = 8;
    pub const ROW_FIELD_SIZE: usize = 8;

    pub(crate) fn new() -> Self {
        let row = PRIVATE_ROW.as_ptr().cast();
        let base = std::ptr::null();
        Self { base, row, next: row, end: row, stride: 0, record_number: 0, file_record_number: 0 }
    }

    #[inline]
    pub(crate) fn advance(&mut self) -> bool {
        if self.next == self.end {
            return false;
        }
        self.row = self.next;
        self.next = self.next.wrapping_byte_add(self.stride);
        self.record_number += 1;
        self.file_record_number += 1;
        true
    }

    #[inline]
    pub(crate) fn field(&self, index: usize) -> Option<Value> {
        // SAFETY: the row is alive and holds the bounds of its known fields, which lie in the block.
        unsafe {
            (index as i64 <= i64::from(*self.row as i32)).then(|| {
                let [start, end] = *self.row.add(2 + 2 * index).cast::<[u32; 2]>();
                Value::borrowed(Kind::Input, self.base.add(start as usize), (end - start) as usize)
            })
        }
    }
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
