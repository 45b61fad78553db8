//! The bytes that have been read and not yet used. A block knows nothing of records.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;

use crate::scan::PADDING;
use crate::value::OVERREAD;

/// Fits the L2 cache, and makes the cost of a system call small beside that of its copy.
pub const READ_SIZE: usize = 128 << 10;

/// With a record of the greatest length before it, a read of this size still fits a string.
pub const LONGEST_READ: usize = 64 << 20;

/// Small files are common, and should not pay for a large buffer.
const FIRST_READ_SIZE: usize = 8 << 10;

/// How many used bytes are kept, so that a regex can look behind and can tell the start of the file.
const CONTEXT: usize = 4;

/// The kernel copies fastest to the start of a cache line.
const ALIGNMENT: usize = 64;

/// Room in front of a worker's stretch for the start of a record that the last one left unfinished.
const HEADROOM: usize = 4 << 10;

#[derive(Default)]
pub(super) struct Block {
    bytes: Vec<u8>,
    /// The first byte that holds input.
    origin: usize,
    /// The first byte that has not been used.
    pub start: usize,
    end: usize,
    read_size: usize,
    /// Bytes to keep free after the padding.
    pub spare: usize,
    /// Whether the source has no more.
    pub is_last: bool,
}

impl Block {
    /// The input, at least [`PADDING`] more bytes, and the spare ones. It is empty until the first read.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    pub fn unused(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The unused bytes and their context.
    pub fn held(&self) -> Range<usize> {
        self.origin..self.end
    }

    /// Leaves the last [`OVERREAD`] bytes alone, so that as many can be read from wherever a field starts.
    pub fn spare_room(&self) -> Range<usize> {
        self.end + PADDING..self.bytes.len() - OVERREAD
    }

    /// Drops the used bytes and makes one read of at most `most`, taking whatever it gives. After an error
    /// the unused bytes are all still there.
    pub fn read(&mut self, source: &mut impl Read, most: usize) -> io::Result<()> {
        self.drop_used();
        self.read_size = self.read_size.max(FIRST_READ_SIZE).min(most);
        let room = self.end..self.end + self.read_size;
        let needed = room.end + PADDING + self.spare;
        if self.bytes.len() < needed {
            self.bytes.resize(needed, 0);
        }
        let count = loop {
            match source.read(&mut self.bytes[room.clone()]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.end += count;
        self.is_last = count == 0;
        if count == self.read_size {
            self.read_size = most;
        }
        Ok(())
    }

    pub fn unused_bytes(&self) -> &[u8] {
        &self.bytes[self.unused()]
    }

    /// Empties the block, for a stretch of up to `size` bytes that does not follow on from what it held.
    pub fn clear_for(&mut self, size: usize) {
        let needed = HEADROOM + ALIGNMENT + size + PADDING + self.spare;
        if self.bytes.len() < needed {
            self.bytes.resize(needed, 0);
        }
        let start = HEADROOM + self.bytes.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        (self.origin, self.start, self.end) = (start, start, start);
    }

    /// Has `read` put up to `size` bytes in a cleared block, and gives their number.
    pub fn fill(&mut self, size: usize, read: impl FnOnce(&mut [u8]) -> usize) -> usize {
        let count = read(&mut self.bytes[self.end..][..size]);
        self.end += count;
        count
    }

    pub fn prepend(&mut self, head: &[u8]) {
        if let Some(lacking @ 1..) = head.len().checked_sub(self.start) {
            self.bytes.splice(..0, std::iter::repeat_n(0, lacking));
            (self.start, self.end) = (self.start + lacking, self.end + lacking);
        }
        self.start -= head.len();
        self.origin = self.start;
        self.bytes[self.start..][..head.len()].copy_from_slice(head);
    }

    /// Makes the first `length` unused bytes all that there will ever be.
    pub fn truncate(&mut self, length: usize) {
        (self.end, self.is_last) = (self.start + length, true);
    }

    /// Makes all that a filled block holds unused again.
    pub fn rewind(&mut self) {
        self.start = self.origin;
    }

    /// A record that takes many reads is moved only before the first of them.
    fn drop_used(&mut self) {
        let kept = self.start.saturating_sub(CONTEXT).max(self.origin)..self.end;
        if kept.start >= ALIGNMENT {
            let origin = (self.bytes.as_ptr().addr() + kept.len()).wrapping_neg() % ALIGNMENT;
            self.bytes.copy_within(kept.clone(), origin);
            (self.origin, self.start, self.end) =
                (origin, origin + (self.start - kept.start), origin + kept.len());
        }
    }
}
