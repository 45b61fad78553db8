//! Reads a short decimal such as `-12.3` with no branch on its sign, its length or the place of its point.
//!
//! The digits stay where they are, and zeros stand for the sign and for everything past the end. Those before
//! the point move up one place, over it. That leaves a 15-digit integer, which a double holds exactly, and one
//! division by an exact power of ten rounds correctly.

use super::POWERS_OF_TEN;

/// The value of text that is just an optional sign, digits and at most one point; otherwise NaN. The operands
/// are those that [`Value::short_text`](crate::Value::short_text) gives. It is awk's answer whenever
/// [`Settings::has_plain_numbers`](crate::settings::Settings::has_plain_numbers).
#[inline(always)]
pub fn parse_short(bytes: u128, length: usize) -> f64 {
    let first = bytes as u8;
    // `+` and `-` are two apart.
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
    use safe_arch::*;

    use crate::value::layout::INLINE_MASKS;

    /// Each byte less `'0'`, and all ones where that is a digit's value.
    #[inline(always)]
    fn values(bytes: u128) -> (m128i, m128i) {
        let values = sub_i8_m128i(bytes.into(), set_splat_i8_m128i(b'0' as i8));
        (values, cmp_eq_mask_i8_m128i(min_u8_m128i(values, set_splat_i8_m128i(9)), values))
    }

    #[inline(always)]
    pub fn classify(bytes: u128) -> (u32, u32) {
        let (values, is_digit) = values(bytes);
        let is_point = cmp_eq_mask_i8_m128i(values, set_splat_i8_m128i(b'.' as i8 - b'0' as i8));
        (move_mask_i8_m128i(is_digit) as u32, move_mask_i8_m128i(is_point) as u32)
    }

    #[inline(always)]
    pub fn join(bytes: u128, point: usize) -> i64 {
        let (values, is_digit) = values(bytes);
        let digits = values & is_digit;
        let whole = digits & INLINE_MASKS[point].into();
        let digits = byte_shl_imm_u128_m128i::<1>(whole) | (digits ^ whole);
        // Each step joins neighbours into numbers of twice as many digits.
        let twos = shr_imm_u16_m128i::<8>(mul_i16_keep_low_m128i(digits, set_splat_i16_m128i(10 << 8 | 1)));
        let fours = mul_i16_horizontal_add_m128i(twos, set_splat_i32_m128i(1 << 16 | 100));
        let fours = pack_i32_to_i16_m128i(fours, fours);
        let eights =
            get_i64_from_m128i_s(mul_i16_horizontal_add_m128i(fours, set_splat_i32_m128i(1 << 16 | 10_000)));
        (eights & 0xffff_ffff) * 100_000_000 + (eights >> 32)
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
            let point = text.iter().position(|&byte| byte == b'.').unwrap_or(length);
            assert_eq!(lanes::join(bytes, point), portable::join(bytes, point));
        }
    }
}
