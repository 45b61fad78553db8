//! Tests on 16 bytes at once, each giving a bit for each byte. They use only what every processor of the target
//! has, so they inline; on short text a call through run-time detection costs more than wider vectors save.

pub const LANES: usize = 16;

/// A range of bytes, ready to be tested.
#[derive(Clone, Copy, Debug)]
#[repr(align(16))]
pub struct ByteRange {
    /// Adding this moves the range's first byte to the least `i8`.
    shift: [u8; LANES],
    /// The range's last byte, moved likewise.
    last: [u8; LANES],
}

impl ByteRange {
    #[inline]
    pub fn new(first: u8, last: u8) -> Self {
        let shift = 0x80_u8.wrapping_sub(first);
        Self { shift: [shift; LANES], last: [last.wrapping_add(shift); LANES] }
    }
}

/// The first place from `at` on whose bit `test` sets. The test gets the start of 16 places, all below `end`,
/// which is at least 16.
#[inline(always)]
pub fn first(mut at: usize, end: usize, test: impl Fn(usize) -> u32) -> Option<usize> {
    let last = end - LANES;
    while at < last {
        let found = test(at);
        if found != 0 {
            return Some(at + found.trailing_zeros() as usize);
        }
        at += LANES;
    }
    let found = test(last) >> (at - last);
    (found != 0).then(|| at + found.trailing_zeros() as usize)
}

#[inline(always)]
pub fn load(bytes: &[u8], at: usize) -> &[u8; LANES] {
    bytes[at..].first_chunk().expect("the caller stays 16 bytes from the end")
}

#[cfg(not(target_arch = "x86_64"))]
pub use self::portable::{equal, outside};
#[cfg(target_arch = "x86_64")]
pub use self::sse2::{equal, outside};

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use safe_arch::*;

    use super::{ByteRange, LANES};

    #[inline(always)]
    pub fn equal(bytes: &[u8; LANES], byte: u8) -> u32 {
        move_mask_i8_m128i(cmp_eq_mask_i8_m128i(load_unaligned_m128i(bytes), set_splat_i8_m128i(byte as i8)))
            as u32
    }

    #[inline(always)]
    pub fn outside(bytes: &[u8; LANES], ranges: &[ByteRange]) -> u32 {
        let bytes = load_unaligned_m128i(bytes);
        let outside = ranges.iter().fold(set_splat_i8_m128i(-1), |outside, range| {
            let shifted = add_i8_m128i(bytes, load_unaligned_m128i(&range.shift));
            outside & cmp_gt_mask_i8_m128i(shifted, load_unaligned_m128i(&range.last))
        });
        move_mask_i8_m128i(outside) as u32
    }
}

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    use super::{ByteRange, LANES};

    #[inline(always)]
    fn mask(bytes: &[u8; LANES], test: impl Fn(u8) -> bool) -> u32 {
        let flags = u128::from_le_bytes(bytes.map(|byte| test(byte).into()));
        let gather = |flags: u64| (flags.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32;
        gather(flags as u64) | gather((flags >> 64) as u64) << 8
    }

    #[inline(always)]
    pub fn equal(bytes: &[u8; LANES], byte: u8) -> u32 {
        mask(bytes, |other| other == byte)
    }

    #[inline(always)]
    pub fn outside(bytes: &[u8; LANES], ranges: &[ByteRange]) -> u32 {
        let outside = |range: &ByteRange| {
            mask(bytes, |byte| byte.wrapping_add(range.shift[0]) as i8 > range.last[0] as i8)
        };
        ranges.iter().fold(0xffff, |all, range| all & outside(range))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_agree_with_a_plain_comparison() {
        let all: Vec<u8> = (0..=255).collect();
        for (low, high) in [(0, 0), (0, 255), (b'0', b'9'), (0x7f, 0x80), (0xc2, 0xff), (255, 255)] {
            for bytes in all.as_chunks::<LANES>().0 {
                let bits =
                    |test: &dyn Fn(u8) -> bool| bytes.iter().rfold(0, |bits, &b| bits << 1 | test(b) as u32);
                let range = [ByteRange::new(low, high)];
                assert_eq!(
                    [outside(bytes, &range), portable::outside(bytes, &range)],
                    [bits(&|b| b < low || b > high); 2]
                );
                assert_eq!([equal(bytes, low), portable::equal(bytes, low)], [bits(&|b| b == low); 2]);
            }
        }
    }
}
