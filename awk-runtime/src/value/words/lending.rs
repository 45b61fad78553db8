//! What borrowed text is borrowed from.
//!
//! A borrowed value has no lifetime that the compiler could check. The rule is kept by the engines instead: they
//! copy or drop every such value before an operation that `RECYCLES`, and only those operations change or free text
//! that was lent. A worker's tape keeps its values until the block has had its turn, and its lenders last as long.

use std::ops::Range;

use bumpalo::Bump;

use crate::value::{INLINE_CAPACITY, Kind, Value};

/// How many bytes can be read from the start of borrowed text, however short it is.
pub(crate) const OVERREAD: usize = INLINE_CAPACITY + 1;

/// Text of which any part may be lent.
#[derive(Clone, Copy)]
pub(crate) struct Lender<'a>(&'a [u8]);

impl<'a> Lender<'a> {
    /// # Safety
    /// [`OVERREAD`] bytes follow the text, and it stays as it is until an operation recycles.
    #[inline]
    pub unsafe fn new(text: &'a [u8]) -> Self {
        Self(text)
    }

    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        self.0
    }

    #[inline]
    pub fn part(self, range: Range<usize>) -> Self {
        Self(&self.0[range])
    }

    #[inline]
    pub fn lend(self, kind: Kind) -> Value {
        // SAFETY: by the contract of `new`, and the module's rule.
        unsafe { Value::borrowed(kind, self.0.as_ptr(), self.0.len()) }
    }
}

/// Holds text that is made for one record or block. Its owner resets it only when the module's rule allows.
#[derive(Default)]
pub(crate) struct Arena(Bump);

impl Arena {
    /// A value that needs no count: short text is inline, and any other is borrowed from a copy.
    #[inline]
    pub fn keep(&self, kind: Kind, text: &[u8]) -> Value {
        if text.len() <= INLINE_CAPACITY {
            return Value::text(kind, text);
        }
        let copy = self.0.alloc_slice_copy(text);
        // SAFETY: the copy is at least `OVERREAD` bytes long, and stays until the arena is reset.
        unsafe { Value::borrowed(kind, copy.as_ptr(), copy.len()) }
    }

    #[inline]
    pub fn copy(&mut self, text: &[u8]) -> &mut [u8] {
        self.0.alloc_slice_copy(text)
    }

    /// The pieces as one text. They come to no more than `most` bytes.
    pub fn join<'a>(&self, pieces: impl Iterator<Item = &'a [u8]>, most: usize) -> &[u8] {
        let mut joined = bumpalo::collections::Vec::with_capacity_in(most, &self.0);
        pieces.for_each(|piece| joined.extend_from_slice_copy(piece));
        joined.into_bump_slice()
    }

    #[inline]
    pub fn reset(&mut self) {
        self.0.reset();
    }
}
