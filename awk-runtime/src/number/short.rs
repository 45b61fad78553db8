//! Reads a short decimal such as `-12.3` with no branch on its sign, its length or the place of its point.
//!
//! The digits stay where they are, and zeros stand for the sign and for everything past the end. Those before
//! the point move up one place, over it. That leaves a 15-digit integer, which a double holds exactly, and one
//! division by an exact power of ten rounds correctly.
#![allow(unsafe_code)]

use super::POWERS_OF_TEN;

/// The value of text that is just an optional sign, digits and at most one point; otherwise NaN. The operands
/// are those that [`Value::short_text`](crate::Value::short_text) gives. It is awk's answer whenever
/// [`Settings::has_plain_numbers`](crate::settings::Settings::has_plain_numbers).
#[inline(always)]
pub fn parse_short(bytes: u128, length: usize) -> f64 {
    let first = bytes as u8;
    let signed = u32::from(first.wrapping_sub(b'+') & !2 == 0);
    let end = 1u32 << (length & 15);
    let (digits, points) = lanes::classify(bytes);
    let strays = ((end - 1) ^ (digits | points | signed)) | (points & points.wrapping_sub(1));
    if strays != 0 || digits == 0 {
        return f64::NAN;
    }
    let point = (points | end).trailing_zeros() as usize & 15;
    let magnitude = lanes::join(bytes, point) as f64 / POWERS_OF_TEN[15 - point];
    f64::from_bits(magnitude.to_bits() | u64::from(first == b'-') << 63)
}

#[cfg(not(target_arch = "x86_64"))]
use portable as lanes;

#[cfg(target_arch = "x86_64")]
mod lanes {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use crate::value::layout::INLINE_MASKS;

    /// Each byte less `'0'`, and all ones where that is a digit's value.
    #[inline(always)]
    fn values(bytes: u128) -> (__m128i, __m128i) {
        // SAFETY: every x86-64 processor has SSE2, and any 16 bytes are a vector.
        unsafe {
            let values = _mm_sub_epi8(transmute::<u128, __m128i>(bytes), _mm_set1_epi8(b'0' as i8));
            (values, _mm_cmpeq_epi8(_mm_min_epu8(values, _mm_set1_epi8(9)), values))
        }
    }

    #[inline(always)]
    pub fn classify(bytes: u128) -> (u32, u32) {
        let (values, is_digit) = values(bytes);
        // SAFETY: every x86-64 processor has SSE2.
        unsafe {
            let is_point = _mm_cmpeq_epi8(values, _mm_set1_epi8(b'.' as i8 - b'0' as i8));
            (_mm_movemask_epi8(is_digit) as u32, _mm_movemask_epi8(is_point) as u32)
        }
    }

    #[inline(always)]
    pub fn join(bytes: u128, point: usize) -> i64 {
        let (values, is_digit) = values(bytes);
        // SAFETY: every x86-64 processor has SSE2, and any 16 bytes are a vector.
        let halves = unsafe {
            let digits = _mm_and_si128(values, is_digit);
            let whole = _mm_and_si128(digits, transmute::<[u64; 2], __m128i>(INLINE_MASKS[point]));
            let digits = _mm_or_si128(_mm_slli_si128::<1>(whole), _mm_xor_si128(digits, whole));
            let twos = _mm_srli_epi16::<8>(_mm_mullo_epi16(digits, _mm_set1_epi16(10 << 8 | 1)));
            let fours = _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
            let eights = _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10_000));
            _mm_cvtsi128_si64(eights)
        };
        (halves & 0xffff_ffff) * 100_000_000 + (halves >> 32)
    }
}

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    /// A bit for each byte that is a digit, and one for each that is a point.
    #[inline]
    pub fn classify(bytes: u128) -> (u32, u32) {
        let mask = |wanted: fn(&u8) -> bool| {
            bytes.to_be_bytes().iter().fold(0, |mask, byte| mask << 1 | u32::from(wanted(byte)))
        };
        (mask(u8::is_ascii_digit), mask(|&byte| byte == b'.'))
    }

    /// The integer that all bytes but the one at `point` spell, where any that is no digit counts as zero.
    #[inline]
    pub fn join(bytes: u128, point: usize) -> i64 {
        let kept = bytes.to_le_bytes().into_iter().enumerate().filter(|&(place, _)| place != point);
        kept.fold(0, |sum, (_, byte)| sum * 10 + char::from(byte).to_digit(10).map_or(0, i64::from))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Generator;
    use crate::value::Value;

    #[test]
    fn agrees_with_the_standard_parser_and_the_portable_twin() {
        let mut random = Generator::default();
        for _ in 0..50_000 {
            let alphabet =
                random.pick(&[&b"0123456789012345678901234567890123456789..-"[..], b"09.+-,/: \0\xb0"]);
            let text: Vec<u8> = (0..random.below(16)).map(|_| random.pick(alphabet)).collect();
            let (bytes, length) = Value::input(&text).short_text().unwrap();
            let expected = String::from_utf8_lossy(&text).parse().unwrap_or(f64::NAN);
            assert_eq!(parse_short(bytes, length).to_bits(), expected.to_bits(), "{}", text.escape_ascii());
            assert_eq!(lanes::classify(bytes), portable::classify(bytes));
            assert_eq!(lanes::join(bytes, length), portable::join(bytes, length));
        }
    }
}
