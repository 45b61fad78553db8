//! Measuring runs of digits and of plain string bytes, without a branch for each byte.

pub(super) const WINDOW: usize = 16;

pub(super) type Window = [u8; WINDOW];

const ONES: u64 = u64::MAX / 255;

/// How many of the bytes, from the first, are digits.
#[inline(always)]
pub(super) fn digits(bytes: [u8; 8]) -> usize {
    let values = u64::from_le_bytes(bytes) ^ (ONES * u64::from(b'0'));
    // A carry spoils only the bytes after one that is no digit.
    let others = (values.wrapping_add(ONES * (0x80 - 10)) | values) & (ONES * 0x80);
    others.trailing_zeros() as usize / 8
}

/// How many bytes come before the first quote, backslash or control character.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn plain(window: &Window) -> usize {
    use safe_arch::*;
    let bytes = load_unaligned_m128i(window);
    let [quotes, backslashes] =
        [b'"', b'\\'].map(|byte| cmp_eq_mask_i8_m128i(bytes, set_splat_i8_m128i(byte as i8)));
    let controls = cmp_eq_mask_i8_m128i(min_u8_m128i(bytes, set_splat_i8_m128i(0x1f)), bytes);
    let stops = move_mask_i8_m128i(quotes | backslashes | controls);
    (stops | 1 << WINDOW).trailing_zeros() as usize
}

#[cfg(not(target_arch = "x86_64"))]
pub(super) use self::plain_by_words as plain;

#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
pub(super) fn plain_by_words(window: &Window) -> usize {
    const EACH: u128 = u128::MAX / 255;
    // A borrow spoils only the bytes after one that is below the limit.
    let below = |bytes: u128, limit: u8| bytes.wrapping_sub(EACH * u128::from(limit)) & !bytes;
    let bytes = u128::from_le_bytes(*window);
    let [quotes, backslashes] = [b'"', b'\\'].map(|byte| below(bytes ^ (EACH * u128::from(byte)), 1));
    ((quotes | backslashes | below(bytes, b' ')) & (EACH * 0x80)).trailing_zeros() as usize / 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_ends_at_any_byte_that_does_not_belong() {
        for (byte, at) in (0..=255u8).flat_map(|byte| (0..WINDOW).map(move |at| (byte, at))) {
            let mut window = [b'7'; WINDOW];
            window[at] = byte;
            let expected = if matches!(byte, b'"' | b'\\' | ..b' ') { at } else { WINDOW };
            assert_eq!([plain(&window), plain_by_words(&window)], [expected; 2]);
            assert_eq!(
                digits(*window.first_chunk().unwrap()),
                if byte.is_ascii_digit() { 8 } else { at.min(8) }
            );
        }
    }
}
