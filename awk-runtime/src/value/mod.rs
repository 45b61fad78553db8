//! The 16-byte value that every variable, array element and operand holds.
//!
//! The top byte of the second word is a tag: three bits of [`Kind`], a *far* bit, and four more bits.
//!
//! | storage | first word | rest of the second word | low tag bits |
//! |---|---|---|---|
//! | number | the `f64` (zero when unset) | zero | zero |
//! | inline text | bytes 0 to 7 | bytes 8 to 14, zero-padded | the length |
//! | heap text | address | length, and distance from the buffer's header | far, counted |
//! | borrowed text | address | length | far, borrowed |
//! | array | address | zero | far, counted |
//!
//! Heap text is always longer than [`INLINE_CAPACITY`]. Borrowed text points into the input block or the
//! program's constants; cloning it copies the bytes, so nothing that is stored can dangle.
#![allow(unsafe_code)]

mod concat;
mod heap;
pub mod layout;

use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;
use std::ptr::copy_nonoverlapping;

use bstr::BStr;

use self::heap::{HEADER_SIZE, Header};
use self::layout::*;
use crate::array::{Array, Key};
use crate::error::{Fatal, Result};

#[cfg(not(all(target_endian = "little", target_pointer_width = "64")))]
compile_error!("kawk's values need a little-endian 64-bit target");

/// The longest text that fits in a value with no allocation.
pub const INLINE_CAPACITY: usize = 15;
/// The longest string or record.
pub const MAX_TEXT_LENGTH: usize = i32::MAX as usize;

/// What a value is, as `typeof` tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// An array element that was only mentioned, and may still become a subarray.
    Untyped,
    /// Both `""` and `0`.
    Unset,
    Number,
    /// A number made by `mkbool`.
    Bool,
    String,
    /// Text from outside the program. It compares as a number when it looks like one.
    Input,
    /// A typed regex constant, `@/.../`.
    Regex,
    Array,
}

impl Kind {
    /// This kind's bits in the second word of a value.
    #[inline]
    pub const fn tag(self) -> u64 {
        (self as u64) << KIND_SHIFT
    }
}

/// An awk scalar, or a reference to an array.
#[repr(C)]
pub struct Value {
    low: u64,
    high: u64,
    /// Reference counts are not atomic.
    one_thread: PhantomData<*const u8>,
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

    #[inline]
    pub fn string(bytes: &[u8]) -> Self {
        Self::text(Kind::String, bytes)
    }

    #[inline]
    pub fn input(bytes: &[u8]) -> Self {
        Self::text(Kind::Input, bytes)
    }

    /// A copy of `bytes`. Whatever can produce more than [`MAX_TEXT_LENGTH`] calls [`check_length`] first.
    #[inline]
    pub fn text(kind: Kind, bytes: &[u8]) -> Self {
        debug_assert!(matches!(kind, Kind::String | Kind::Input | Kind::Regex));
        if bytes.len() <= INLINE_CAPACITY {
            Self::inline(kind, pack(bytes), bytes.len())
        } else {
            Self::copy_to_heap(kind, bytes)
        }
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
    fn copy_to_heap(kind: Kind, bytes: &[u8]) -> Self {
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

    /// The number itself, if this is a number, a boolean or unset.
    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        (self.high < Kind::String.tag()).then(|| f64::from_bits(self.low))
    }

    /// Whether this is a number or a boolean, whose text depends on a format.
    #[inline]
    pub fn is_number(&self) -> bool {
        matches!(self.kind(), Kind::Number | Kind::Bool)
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

    /// This value, with borrowed text copied so that it can be kept.
    #[inline]
    pub fn into_owned(self) -> Self {
        if self.is_borrowed() { self.clone() } else { self }
    }

    /// A copy that shares no count with this value, and so may go to another thread.
    pub fn unshared(&self) -> Self {
        match self.as_array() {
            Some(array) => {
                let copy = Array::for_merging_into(array);
                for (key, element) in array.entries_as_inserted() {
                    copy.set(Key::Text(&key.unshared()), element.unshared());
                }
                copy.into()
            }
            None if self.is_far() => Self::text(self.kind(), self.bytes()),
            None => Self::from_words(self.low, self.high),
        }
    }

    /// The array, if this refers to one.
    #[inline]
    pub fn as_array(&self) -> Option<&Array> {
        // SAFETY: an `Array` is one pointer, and that pointer is the first word of an array value.
        (self.kind() == Kind::Array).then(|| unsafe { &*std::ptr::from_ref(&self.low).cast::<Array>() })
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

/// Refuses text that a value cannot hold.
#[inline]
pub fn check_length(length: usize) -> Result<()> {
    if length > MAX_TEXT_LENGTH {
        return Err(Fatal::new(format!("a string of {length} bytes is over the limit of {MAX_TEXT_LENGTH}")));
    }
    Ok(())
}

/// At most 15 bytes as a little-endian integer, by overlapping loads instead of a call to `memcpy`.
#[inline]
fn pack(bytes: &[u8]) -> u128 {
    let length = bytes.len();
    if let (Some(head), Some(tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u64::from_le_bytes(*head) as u128 | (u64::from_le_bytes(*tail) as u128) << (8 * (length - 8))
    } else if let (Some(head), Some(tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u32::from_le_bytes(*head) as u64 | (u32::from_le_bytes(*tail) as u64) << (8 * (length - 4))) as u128
    } else if length > 0 {
        let byte = |at: usize| (bytes[at] as u32) << (8 * at);
        (byte(0) | byte(length / 2) | byte(length - 1)) as u128
    } else {
        0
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

impl Default for Value {
    fn default() -> Self {
        Self::UNSET
    }
}

impl From<Array> for Value {
    #[inline]
    fn from(array: Array) -> Self {
        Self::from_words(array.into_raw() as u64, COUNTED | Kind::Array.tag())
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind() {
            kind @ (Kind::Untyped | Kind::Unset | Kind::Array) => write!(f, "{kind:?}"),
            kind @ (Kind::Number | Kind::Bool) => write!(f, "{kind:?}({})", f64::from_bits(self.low)),
            kind => write!(f, "{kind:?}({:?})", BStr::new(self.bytes())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LONG: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyz";

    #[test]
    fn a_value_is_two_words() {
        assert_eq!(size_of::<Value>(), 16);
    }

    #[test]
    fn text_of_every_length_reads_back() {
        for length in 0..LONG.len() {
            assert_eq!(Value::string(&LONG[..length]).clone().bytes(), &LONG[..length]);
        }
    }

    #[test]
    fn a_slice_outlives_its_source() {
        let tail = Value::string(LONG).slice(Kind::String, 3..36);
        assert_eq!(tail.bytes(), &LONG[3..]);
    }
}
