//! Joining texts.

use std::ptr::copy_nonoverlapping;

use super::heap::HEADER_SIZE;
use crate::error::Result;
use crate::value::layout::{COUNTED, DISTANCE_SHIFT};
use crate::value::{INLINE_CAPACITY, Kind, MAX_TEXT_LENGTH, Value, check_length};

/// Text that is appended to gets at least this much room for more.
const LEAST_GROWTH: usize = 64;

impl Value {
    /// Joins texts into a string. When the first ends its heap buffer the rest are appended in place, which
    /// makes `s = s x` amortised.
    #[inline]
    pub fn concat(parts: &[Self]) -> Result<Self> {
        let length = parts.iter().map(|part| part.bytes().len()).sum();
        if length <= INLINE_CAPACITY {
            let shorts = parts.iter().rev().filter_map(Self::short_text);
            let bytes = shorts.fold(0, |tail, (bytes, length)| tail << (8 * length) | bytes);
            return Ok(Self::inline(Kind::String, bytes, length));
        }
        check_length(length)?;
        let (first, mut capacity) = (&parts[0], length);
        if first.is_counted() && first.kind() != Kind::Array {
            let (header, kept) = (first.header(), first.far_length());
            let start = first.distance() as usize - HEADER_SIZE;
            // SAFETY: `first` is heap text, so its header is alive. Bytes past `used` belong to no value.
            unsafe {
                if start + kept == (*header).used as usize {
                    if start + length <= (*header).capacity as usize {
                        let end = (first.low as *mut u8).add(kept);
                        write_parts(end, &parts[1..], (*header).capacity as usize - start - kept);
                        (*header).used = (start + length) as u32;
                        (*header).references += 1;
                        let high = length as u64 | first.distance() << DISTANCE_SHIFT | COUNTED;
                        return Ok(Self::from_words(first.low, high | Kind::String.tag()));
                    }
                    capacity = (length + (kept / 2).max(LEAST_GROWTH)).min(MAX_TEXT_LENGTH);
                }
            }
        }
        // SAFETY: the buffer is new, and the parts come to `length`.
        Ok(unsafe {
            Self::on_heap(Kind::String, length, capacity, |to| _ = write_parts(to, parts, capacity))
        })
    }
}

/// Writes the parts' text one after another, and gives its length. Where there is room, a short part takes one move
/// of 16 bytes and no call.
///
/// # Safety
/// `room` bytes can be written at `to`, and no part overlaps them.
#[inline(always)]
unsafe fn write_parts(to: *mut u8, parts: &[Value], room: usize) -> usize {
    parts.iter().fold(0, |written, part| {
        let (text, left) = (part.bytes(), room - written);
        assert!(text.len() <= left);
        // SAFETY: the tests keep each copy within the room. 16 bytes can be read from the start of any text: that
        // which is inline starts a value, that on the heap is longer, and `borrowed` demands it.
        unsafe {
            match text.len() <= 16 && left >= 16 {
                true if part.is_far() => copy_nonoverlapping(text.as_ptr(), to.add(written), 16),
                true => to.add(written).cast::<[u64; 2]>().write_unaligned(part.raw()),
                false => copy_nonoverlapping(text.as_ptr(), to.add(written), text.len()),
            }
        }
        written + text.len()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn appending_in_place_leaves_other_holders_alone() {
        let append = |text: &Value, tail: &[u8]| Value::concat(&[text.clone(), Value::string(tail)]).unwrap();
        let roomy = append(&Value::string(b"0123456789abcdefghijklmnopqrstuvwxyz"), b"!");
        let (first, second) = (append(&roomy, b"1"), append(&roomy, b"2"));
        assert_eq!(first.bytes().as_ptr(), roomy.bytes().as_ptr());
        assert_eq!([&roomy, &first, &second].map(|text| &text.bytes()[35..]), [&b"z!"[..], b"z!1", b"z!2"]);
    }
}
