//! The 16-byte value that every variable, array element and operand holds.
//!
//! The top byte of the second word is a tag: three bits of [`Kind`], a *far* bit, and four more bits.
//!
//! | storage | first word | rest of the second word | low tag bits |
//! |---|---|---|---|
//! | number | the `f64` (zero when unset) | zero | zero |
//! | inline text | bytes 0 to 7 | bytes 8 to 14, zero-padded | the length |
//! | heap text | address | length, and distance from the buffer's header | far, counted |
//! | borrowed text | address | length | far, borrowed, perhaps lasting |
//! | array | address | zero | far, counted |
//!
//! Heap text is always longer than [`INLINE_CAPACITY`]. Borrowed text points into the input block or the
//! program's constants; cloning it copies the bytes, so nothing that is stored can dangle.
//!
//! `words` is the unsafe core. What is here is built on it, in safe code.

pub mod layout;
mod words;

use std::fmt;

use bstr::BStr;

use self::layout::KIND_SHIFT;
pub use self::words::Value;
pub(crate) use self::words::appender::Appender;
pub(crate) use self::words::lending::{Arena, Lender, OVERREAD};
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

impl Value {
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

    /// The number itself, if this is a number, a boolean or unset.
    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        let [low, high] = self.raw();
        (high < Kind::String.tag()).then(|| f64::from_bits(low))
    }

    /// Whether this is a number or a boolean, whose text depends on a format.
    #[inline]
    pub fn is_number(&self) -> bool {
        matches!(self.kind(), Kind::Number | Kind::Bool)
    }

    /// This value, with borrowed text copied so that it can be kept.
    #[inline]
    pub fn into_owned(self) -> Self {
        if self.is_borrowed() { self.clone() } else { self }
    }

    /// A copy that shares no count with this value, and so may go to another thread.
    pub fn unshared(&self) -> Self {
        let mut pending = Vec::new();
        let copy = self.unshared_but_empty(&mut pending);
        while let Some((original, copy)) = pending.pop() {
            for (key, element) in original.entries_as_inserted() {
                copy.set(Key::Text(&key.unshared()), element.unshared_but_empty(&mut pending));
            }
        }
        copy
    }

    /// Leaves an array and its copy in `pending`, to be filled, so that deep nesting takes no stack.
    #[inline]
    fn unshared_but_empty(&self, pending: &mut Vec<(Array, Array)>) -> Self {
        match self.as_array() {
            Some(array) => {
                let copy = Array::for_merging_into(array);
                pending.push((array.clone(), copy.clone()));
                copy.into()
            }
            None if self.is_far() => Self::text(self.kind(), self.bytes()),
            None => self.clone(),
        }
    }
}

impl Default for Value {
    fn default() -> Self {
        Self::UNSET
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind() {
            kind @ (Kind::Untyped | Kind::Unset | Kind::Array) => write!(f, "{kind:?}"),
            kind @ (Kind::Number | Kind::Bool) => write!(f, "{kind:?}({})", f64::from_bits(self.raw()[0])),
            kind => write!(f, "{kind:?}({:?})", BStr::new(self.bytes())),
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
