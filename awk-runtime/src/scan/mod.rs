//! Finding the ends of records and fields, 64 bytes at a time.
//!
//! These are pure functions of bytes: they know nothing of files or of the runtime. [`lines`] finds a batch of
//! records, and [`fields`] makes a row of field bounds for each. Both turn a chunk of text into bit masks and the
//! masks into offsets, through [`lanes::Lanes`], which has a form for each kind of processor.

mod byte_set;
pub mod fields;
mod lanes;
pub mod lines;
pub mod quotes;
mod row;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::ops::Range;

pub use self::byte_set::ByteSet;
pub use self::lanes::Level;

/// The bytes that one mask covers.
const CHUNK: usize = 64;

/// How many bytes of any value must follow the text that a scanner is given.
pub const PADDING: usize = 2 * CHUNK;

/// How many spans past the last row may be scribbled on.
const SLACK: usize = CHUNK + 2;

/// Where a record or a field starts and ends.
pub type Span = [u32; 2];

#[inline]
pub fn range([start, end]: Span) -> Range<usize> {
    start as usize..end as usize
}

/// The caller's text is shorter than 4 GB.
#[inline]
pub fn span(range: Range<usize>) -> Span {
    [range.start as u32, range.end as u32]
}

#[inline(always)]
fn chunk(text: &[u8], at: usize) -> &[u8; CHUNK] {
    text[at..at + CHUNK].try_into().expect("the range has that length")
}

/// The mask of the first `count` bytes of a chunk.
#[inline(always)]
fn first(count: usize) -> u64 {
    if count < CHUNK { (1 << count) - 1 } else { u64::MAX }
}
