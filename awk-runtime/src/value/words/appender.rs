//! Copying the text of values to the end of a buffer. Short text takes one or two moves, and no call to `memcpy`.

use crate::value::{OVERREAD, Value};

/// Text is copied this many bytes at a time, so a copy may run this far past its end.
const MOVE: usize = OVERREAD;

/// Fills the spare capacity of a buffer, whose length it keeps in a register until it is dropped.
pub(crate) struct Appender<'a> {
    start: *mut u8,
    length: usize,
    capacity: usize,
    buffer: &'a mut Vec<u8>,
}

impl<'a> Appender<'a> {
    #[inline(always)]
    pub fn new(buffer: &'a mut Vec<u8>) -> Self {
        Self { start: buffer.as_mut_ptr(), length: buffer.len(), capacity: buffer.capacity(), buffer }
    }

    /// Appends a value's [`bytes`](Value::bytes) and one more, unless the buffer would have to grow.
    #[inline(always)]
    pub fn try_append(&mut self, text: &Value, after: u8) -> bool {
        let room = self.capacity - self.length;
        if room <= MOVE || text.is_far() && room <= text.bytes().len() {
            return false;
        }
        // SAFETY: there is room for the text and for a move, whichever is longer, and then for one byte.
        unsafe {
            self.length += copy_text(text, self.start.add(self.length));
            self.start.add(self.length).write(after);
        }
        self.length += 1;
        true
    }
}

impl Drop for Appender<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the bytes up to `length` have been written, within the capacity.
        unsafe { self.buffer.set_len(self.length) };
    }
}

impl Value {
    /// Appends the value's [`bytes`](Self::bytes) to a buffer, which grows if it must.
    #[inline(always)]
    pub(crate) fn append_to(&self, buffer: &mut Vec<u8>) {
        let size = self.bytes().len();
        buffer.reserve(size + MOVE);
        // SAFETY: the room was just reserved, and the copy fills the first `size` bytes of it.
        unsafe {
            copy_text(self, buffer.as_mut_ptr().add(buffer.len()));
            buffer.set_len(buffer.len() + size);
        }
    }
}

/// Gives the length of the text.
///
/// # Safety
/// The text's length or [`MOVE`] bytes, whichever is more, can be written at `to`.
#[inline(always)]
unsafe fn copy_text(text: &Value, to: *mut u8) -> usize {
    // SAFETY: inline text is the start of the value's two words. `MOVE` bytes can be read from the start of
    // whatever any other value points to, and the later moves stay within the text.
    // The caller vouches for the destination.
    unsafe {
        if !text.is_far() {
            let size = text.bytes().len();
            to.cast::<[u64; 2]>().write_unaligned(text.raw());
            return size;
        }
        let (from, size) = (text.bytes().as_ptr(), text.bytes().len());
        let copy_at = |at: usize| to.add(at).copy_from_nonoverlapping(from.add(at), MOVE);
        if size <= 2 * MOVE {
            copy_at(0);
            copy_at(size.saturating_sub(MOVE));
        } else {
            to.copy_from_nonoverlapping(from, size);
        }
        size
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kind;

    #[test]
    fn text_of_every_length_is_copied_whole_or_declined() {
        let letters = "abcdefghijklmnopqrstuvwxyz".repeat(3).into_bytes();
        for text in (0..letters.len()).map(|length| &letters[..length]) {
            // SAFETY: `letters` outlives the value, and is longer than 16 bytes.
            let borrowed = unsafe { Value::borrowed(Kind::Input, letters.as_ptr(), text.len()) };
            for value in [borrowed, Value::string(text)] {
                let least = text.len().max(MOVE) + 1;
                assert!(!Appender::new(&mut Vec::with_capacity(least - 1)).try_append(&value, b' '));
                let mut buffer = Vec::with_capacity(least);
                assert!(Appender::new(&mut buffer).try_append(&value, b' '));
                value.append_to(&mut buffer);
                assert_eq!(buffer, [text, b" ", text].concat());
            }
        }
    }
}
