//! The two words of a value, and all that makes or follows the pointers in them.
//!
//! Nothing outside this folder can forge a value, except through an `unsafe` function.
#![allow(unsafe_code)]

pub(super) mod appender;
mod concat;
mod heap;
pub(super) mod lending;

use std::marker::PhantomData;
use std::ops::Range;
use std::ptr::copy_nonoverlapping;

use self::heap::{HEADER_SIZE, Header};
use super::layout::*;
use super::{INLINE_CAPACITY, Kind, MAX_TEXT_LENGTH};
use crate::array::Array;

/// An awk scalar, or a reference to an array.
#[repr(C)]
pub struct Value {
    low: u64,
    high: u64,
    /// Reference counts are not atomic.
    one_thread: PhantomData<*const u8>,
}

/// Facts about the allocation that some heap text is in.
pub(crate) struct Buffer {
    pub address: usize,
    pub capacity: usize,
    pub references: usize,
}

impl Value {
    pub const UNTYPED: Self = Self::from_words(0, Kind::Untyped.tag());
    pub const UNSET: Self = Self::from_words(0, Kind::Unset.tag());
    pub const EMPTY: Self = Self::from_words(0, Kind::String.tag());
    pub(crate) const VACANT: Self = Self::from_words(0, VACANT);

    #[inline]
    const fn from_words(low: u64, high: u64) -> Self {
        Self { low, high, one_thread: PhantomData }
    }

    #[inline]
    pub const fn number(number: f64) -> Self {
        Self::from_words(number.to_bits(), Kind::Number.tag())
    }

    #[inline]
    pub const fn boolean(truth: bool) -> Self {
        Self::from_words((truth as u8 as f64).to_bits(), Kind::Bool.tag())
    }

    /// Text of at most [`INLINE_CAPACITY`] bytes, given in little-endian order with zeros above them.
    #[inline]
    pub fn inline(kind: Kind, bytes: u128, length: usize) -> Self {
        assert!(length <= INLINE_CAPACITY && bytes >> 120 == 0 && kind != Kind::Array);
        Self::from_words(
            bytes as u64,
            (bytes >> 64) as u64 | (length as u64) << INLINE_LENGTH_SHIFT | kind.tag(),
        )
    }

    /// Text that is not copied.
    ///
    /// # Safety
    /// The bytes outlive every use of the value and do not change. At least 16 bytes can be read from their
    /// start, even when there are fewer in the text.
    #[inline]
    pub unsafe fn borrowed(kind: Kind, start: *const u8, length: usize) -> Self {
        debug_assert!(length <= MAX_TEXT_LENGTH);
        Self::from_words(start as u64, length as u64 | BORROWED | kind.tag())
    }

    /// The same text or number, holding no reference and touching no count.
    ///
    /// # Safety
    /// `self` is not an array, and it outlives every use of the result.
    #[inline]
    pub unsafe fn lend(&self) -> Self {
        match self.is_far() {
            // SAFETY: far text is either borrowed already or longer than 15 bytes; the caller keeps it alive.
            true => unsafe { Self::borrowed(self.kind(), self.low as *const u8, self.far_length()) },
            false => Self::from_words(self.low, self.high),
        }
    }

    /// As [`lend`](Self::lend), and marks the text as [`LASTING`].
    ///
    /// # Safety
    /// As for `lend`.
    #[inline]
    pub(crate) unsafe fn lend_lasting(&self) -> Self {
        // SAFETY: by this function's contract.
        let mut lent = unsafe { self.lend() };
        if lent.is_far() {
            lent.high |= LASTING;
        }
        lent
    }

    /// # Safety
    /// `fill` writes the first `length` of the `capacity` bytes that it is given.
    #[inline(always)]
    unsafe fn on_heap(kind: Kind, length: usize, capacity: usize, fill: impl FnOnce(*mut u8)) -> Self {
        assert!(length <= capacity && capacity <= MAX_TEXT_LENGTH);
        let start =
            heap::allocate(length as u32, capacity as u32).as_ptr().cast::<u8>().wrapping_add(HEADER_SIZE);
        fill(start);
        Self::from_words(
            start as u64,
            length as u64 | (HEADER_SIZE as u64) << DISTANCE_SHIFT | COUNTED | kind.tag(),
        )
    }

    #[inline]
    pub(super) fn copy_to_heap(kind: Kind, bytes: &[u8]) -> Self {
        let length = bytes.len();
        // SAFETY: the new buffer has room for the bytes, and all of them are copied.
        unsafe { Self::on_heap(kind, length, length, |to| copy_nonoverlapping(bytes.as_ptr(), to, length)) }
    }

    /// Takes over the two words of a value.
    ///
    /// # Safety
    /// The words are those of a live value, and the caller gives up its reference or never drops the result.
    #[inline]
    pub const unsafe fn from_raw([low, high]: [u64; 2]) -> Self {
        Self::from_words(low, high)
    }

    /// The two words. Equal inline text of one kind has equal words.
    #[inline]
    pub const fn raw(&self) -> [u64; 2] {
        [self.low, self.high]
    }

    #[inline]
    pub fn kind(&self) -> Kind {
        // SAFETY: `Kind` has a variant for each of the eight values of three bits.
        unsafe { std::mem::transmute((self.high >> KIND_SHIFT) as u8) }
    }

    /// The text. It is empty for anything unset, and also for numbers and arrays, which hold none.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        let (start, length) = match self.is_far() {
            true => (self.low as *const u8, self.far_length()),
            false => (std::ptr::from_ref(self).cast(), self.inline_length()),
        };
        // SAFETY: far text is kept alive by this value or by the contract of `borrowed`; inline text is `self`.
        unsafe { std::slice::from_raw_parts(start, length) }
    }

    /// Text of at most [`INLINE_CAPACITY`] bytes as one zero-padded little-endian integer, with its length.
    /// The caller has ruled out numbers and arrays.
    #[inline]
    pub fn short_text(&self) -> Option<(u128, usize)> {
        debug_assert!(!self.is_number() && self.kind() != Kind::Array);
        if !self.is_far() {
            return Some(((self.low as u128) | ((self.high << 8 >> 8) as u128) << 64, self.inline_length()));
        }
        let length = self.far_length();
        let [low, high] = *INLINE_MASKS.get(length)?;
        // SAFETY: far text this short is borrowed, and 16 bytes can be read from the start of that. An
        // array's allocation is larger than 16 bytes too.
        let bytes = unsafe { (self.low as *const u128).read_unaligned() };
        Some((bytes & (low as u128 | (high as u128) << 64), length))
    }

    /// The same text as another kind.
    #[inline]
    pub fn with_kind(mut self, kind: Kind) -> Self {
        assert!(self.kind() != Kind::Array && matches!(kind, Kind::String | Kind::Input | Kind::Regex));
        debug_assert!(!self.is_number());
        self.high = self.high << 3 >> 3 | kind.tag();
        self
    }

    /// Part of the text, as `kind`. A large part of a heap buffer shares it; a small part is copied, so that
    /// it cannot pin the whole.
    #[inline]
    pub fn slice(&self, kind: Kind, range: Range<usize>) -> Self {
        let part = &self.bytes()[range.clone()];
        if part.len() > INLINE_CAPACITY && self.is_counted() {
            let distance = self.distance() + range.start as u64;
            // SAFETY: this is heap text, so its header is alive.
            let header = unsafe { &mut *self.header() };
            if distance <= DISTANCE_MASK && part.len() >= header.used as usize / 2 {
                header.references += 1;
                let high = part.len() as u64 | distance << DISTANCE_SHIFT | COUNTED | kind.tag();
                return Self::from_words(part.as_ptr() as u64, high);
            }
        }
        Self::text(kind, part)
    }

    /// Like [`slice`](Self::slice), but a long part of borrowed text stays borrowed. The result is fit only
    /// to be returned from an operation whose result is declared a `View`.
    #[inline]
    pub(crate) fn view(&self, kind: Kind, range: Range<usize>) -> Self {
        if self.is_borrowed() && range.len() > INLINE_CAPACITY {
            let part = &self.bytes()[range];
            // SAFETY: the part is at least 16 bytes long, and the engines keep a view no longer than its source.
            return unsafe { Self::borrowed(kind, part.as_ptr(), part.len()) };
        }
        self.slice(kind, range)
    }

    /// The array, if this refers to one.
    #[inline]
    pub fn as_array(&self) -> Option<&Array> {
        // SAFETY: an `Array` is one pointer, and that pointer is the first word of an array value.
        (self.kind() == Kind::Array).then(|| unsafe { &*std::ptr::from_ref(&self.low).cast::<Array>() })
    }

    /// The buffer of heap text.
    #[inline]
    pub(crate) fn buffer(&self) -> Option<Buffer> {
        (self.is_counted() && self.kind() != Kind::Array).then(|| {
            // SAFETY: this is heap text, so its header is alive.
            let Header { references, capacity, .. } = unsafe { self.header().read() };
            Buffer { address: self.header().addr(), capacity: capacity as usize, references }
        })
    }

    #[inline]
    pub(crate) fn is_vacant(&self) -> bool {
        self.high == VACANT
    }

    #[inline]
    pub fn is_borrowed(&self) -> bool {
        self.high & BORROWED == BORROWED
    }

    #[inline]
    pub(crate) fn is_lasting(&self) -> bool {
        self.high & LASTING == LASTING
    }

    #[inline]
    pub(crate) fn is_far(&self) -> bool {
        self.high & FAR != 0
    }

    #[inline]
    fn is_counted(&self) -> bool {
        self.high & COUNTED == COUNTED
    }

    #[inline]
    fn far_length(&self) -> usize {
        self.high as u32 as usize
    }

    #[inline]
    fn inline_length(&self) -> usize {
        (self.high >> INLINE_LENGTH_SHIFT) as usize & INLINE_CAPACITY
    }

    #[inline]
    fn distance(&self) -> u64 {
        self.high >> DISTANCE_SHIFT & DISTANCE_MASK
    }

    #[inline]
    fn header(&self) -> *mut Header {
        (self.low - self.distance()) as *mut Header
    }

    /// Frees what a counted value refers to.
    ///
    /// # Safety
    /// This was the last reference, and the value is not used or dropped again.
    #[inline(never)]
    pub unsafe fn destroy(words: [u64; 2]) {
        let value = std::mem::ManuallyDrop::new(Self::from_words(words[0], words[1]));
        // SAFETY: by this function's contract, and the kind says which allocation it is.
        unsafe {
            match value.kind() {
                Kind::Array => Array::destroy(value.header().cast()),
                _ => heap::free(value.header()),
            }
        }
    }
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Self {
        if self.is_counted() {
            // SAFETY: heap text and arrays both keep their count first, and this value keeps it alive.
            unsafe { *self.header().cast::<usize>() += 1 };
        } else if self.is_far() {
            return match self.short_text() {
                Some((bytes, length)) => Self::inline(self.kind(), bytes, length),
                None => Self::copy_to_heap(self.kind(), self.bytes()),
            };
        }
        Self::from_words(self.low, self.high)
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        if self.is_counted() {
            let references = self.header().cast::<usize>();
            // SAFETY: this value holds one of the counted references, and is not used after this.
            unsafe {
                *references -= 1;
                if *references == 0 {
                    Self::destroy(self.raw());
                }
            }
        }
    }
}

impl From<Array> for Value {
    #[inline]
    fn from(array: Array) -> Self {
        Self::from_words(array.into_raw() as u64, COUNTED | Kind::Array.tag())
    }
}
