//! [`Lanes`] for AVX2 and AVX-512. A value of either type proves that the processor has its instructions.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::lanes::{Kernel, Lanes, Room};
use super::{ByteSet, CHUNK};

/// The bit that stands for each high nibble in a [`ByteSet`]; none for bytes beyond ASCII.
const NIBBLE_BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];

/// Defines a proof that the processor has these features, and a way to run a kernel with them.
macro_rules! proof {
    ($name:ident: $($feature:tt)*) => {
        #[derive(Clone, Copy, Debug)]
        pub(super) struct $name(());

        impl $name {
            pub fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&*).then_some(Self(()))
            }

            #[inline]
            pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
                $(#[target_feature(enable = $feature)])*
                fn with_features<K: Kernel>(lanes: $name, kernel: K) -> K::Output {
                    kernel.run(lanes)
                }
                // SAFETY: only `detect` makes a `Self`, and it found these features.
                unsafe { with_features(self, kernel) }
            }
        }
    };
}

proof!(Avx2: "avx2" "bmi1" "bmi2" "popcnt" "pclmulqdq");
proof!(Avx512: "avx512f" "avx512bw" "avx512vbmi" "avx512vbmi2" "bmi1" "bmi2" "popcnt" "pclmulqdq");

/// # Safety
/// The processor has `pclmulqdq`.
#[inline(always)]
unsafe fn prefix_parity(mask: u64) -> u64 {
    // SAFETY: by this function's contract.
    unsafe {
        _mm_cvtsi128_si64(_mm_clmulepi64_si128(_mm_cvtsi64_si128(mask as i64), _mm_set1_epi8(-1), 0)) as u64
    }
}

impl Avx2 {
    #[inline(always)]
    fn halves(self, chunk: &[u8; CHUNK]) -> [__m256i; 2] {
        // SAFETY: the sizes are equal, and any bytes are a vector.
        unsafe { std::mem::transmute(*chunk) }
    }

    #[inline(always)]
    fn mask(self, low: __m256i, high: __m256i) -> u64 {
        // SAFETY: `self` proves AVX2.
        let (low, high) = unsafe { (_mm256_movemask_epi8(low), _mm256_movemask_epi8(high)) };
        u64::from(low as u32) | u64::from(high as u32) << 32
    }

    #[inline(always)]
    fn outside(self, bytes: __m256i, set: &ByteSet) -> __m256i {
        // SAFETY: `self` proves AVX2, and both tables have the 16 bytes that are loaded.
        unsafe {
            let members = _mm256_broadcastsi128_si256(_mm_loadu_si128(set.0.as_ptr().cast()));
            let bits = _mm256_broadcastsi128_si256(_mm_loadu_si128(NIBBLE_BITS.as_ptr().cast()));
            let high_nibbles = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(15));
            let hits = _mm256_and_si256(
                _mm256_shuffle_epi8(members, bytes),
                _mm256_shuffle_epi8(bits, high_nibbles),
            );
            _mm256_cmpeq_epi8(hits, _mm256_setzero_si256())
        }
    }
}

impl Lanes for Avx2 {
    #[inline(always)]
    fn equal(self, chunk: &[u8; CHUNK], byte: u8) -> u64 {
        let [low, high] = self.halves(chunk);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let wanted = _mm256_set1_epi8(byte as i8);
            self.mask(_mm256_cmpeq_epi8(low, wanted), _mm256_cmpeq_epi8(high, wanted))
        }
    }

    #[inline(always)]
    fn among(self, chunk: &[u8; CHUNK], set: &ByteSet) -> u64 {
        let [low, high] = self.halves(chunk);
        !self.mask(self.outside(low, set), self.outside(high, set))
    }

    #[inline(always)]
    fn prefix_parity(self, mask: u64) -> u64 {
        // SAFETY: `self` proves `pclmulqdq`.
        unsafe { prefix_parity(mask) }
    }
}

/// The bytes from 0 to 63.
const COUNTING: [u8; CHUNK] = {
    let mut bytes = [0; CHUNK];
    let mut index = 0;
    while index < CHUNK {
        bytes[index] = index as u8;
        index += 1;
    }
    bytes
};

impl Avx512 {
    #[inline(always)]
    fn load(self, chunk: &[u8; CHUNK]) -> __m512i {
        // SAFETY: the sizes are equal, and any bytes are a vector.
        unsafe { std::mem::transmute(*chunk) }
    }

    /// The bytes from `first` up, one more where `raised` and one less where `lowered`, at the bits of `mask`,
    /// packed together.
    #[inline(always)]
    fn places(self, mask: u64, first: i8, lowered: u64, raised: u64) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let (one, places) =
                (_mm512_set1_epi8(1), _mm512_add_epi8(self.load(&COUNTING), _mm512_set1_epi8(first)));
            let places = _mm512_mask_sub_epi8(places, lowered, places, one);
            let places = _mm512_mask_add_epi8(places, raised, places, one);
            // Zeroing the other lanes instead would make this wait for its last result on some processors.
            _mm512_mask_compress_epi8(places, mask, places)
        }
    }

    /// Widens packed places to words and adds `base`, 16 words at a time. With two `SOURCES`, they take turns.
    #[inline(always)]
    fn spread<const SOURCES: usize>(
        self,
        places: [__m512i; 2],
        base: __m512i,
        mask: u64,
        limit: usize,
        out: &mut Room,
    ) {
        const LOW_BYTES: u64 = 0x1111_1111_1111_1111;
        let (stores, _) = out.as_chunks_mut::<16>();
        let (per_store, due) = (16 / SOURCES, limit.min(mask.count_ones() as usize));
        for (index, store) in stores.iter_mut().enumerate().take(4 * SOURCES) {
            // The second store does not wait on the count, which would often be mispredicted.
            if index > 0 && index * per_store >= if index == 1 { limit } else { due } {
                break;
            }
            let picks: [u32; 16] = std::array::from_fn(|lane| {
                (index * per_store + lane / SOURCES + lane % SOURCES * CHUNK) as u32
            });
            // SAFETY: `self` proves AVX-512, and vectors are exchanged with arrays of their own size.
            *store = unsafe {
                let picks = std::mem::transmute::<[u32; 16], __m512i>(picks);
                let words = _mm512_maskz_permutex2var_epi8(LOW_BYTES, places[0], picks, places[1]);
                std::mem::transmute::<__m512i, [u32; 16]>(_mm512_add_epi32(words, base))
            };
        }
    }

    /// `at` in every word, with `step` added to every second one.
    #[inline(always)]
    fn base(self, at: u32, step: i64) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_add_epi32(_mm512_set1_epi32(at as i32), _mm512_set1_epi64(step << 32)) }
    }
}

impl Lanes for Avx512 {
    #[inline(always)]
    fn equal(self, chunk: &[u8; CHUNK], byte: u8) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_cmpeq_epi8_mask(self.load(chunk), _mm512_set1_epi8(byte as i8)) }
    }

    #[inline(always)]
    fn among(self, chunk: &[u8; CHUNK], set: &ByteSet) -> u64 {
        let bytes = self.load(chunk);
        // SAFETY: `self` proves AVX-512, and both tables have the 16 bytes that are loaded.
        unsafe {
            let members = _mm512_broadcast_i32x4(_mm_loadu_si128(set.0.as_ptr().cast()));
            let bits = _mm512_broadcast_i32x4(_mm_loadu_si128(NIBBLE_BITS.as_ptr().cast()));
            let high_nibbles = _mm512_and_si512(_mm512_srli_epi16(bytes, 4), _mm512_set1_epi8(15));
            _mm512_test_epi8_mask(
                _mm512_shuffle_epi8(members, bytes),
                _mm512_shuffle_epi8(bits, high_nibbles),
            )
        }
    }

    #[inline(always)]
    fn prefix_parity(self, mask: u64) -> u64 {
        // SAFETY: `self` proves `pclmulqdq`.
        unsafe { prefix_parity(mask) }
    }

    #[inline(always)]
    fn write_places(self, mask: u64, at: u32, limit: usize, out: &mut Room) {
        self.spread::<1>([self.places(mask, 0, 0, 0); 2], self.base(at, 0), mask, limit, out);
    }

    #[inline(always)]
    fn write_gaps(self, mask: u64, at: u32, limit: usize, out: &mut Room) {
        self.spread::<2>([self.places(mask, 0, 0, 0); 2], self.base(at, 1), mask, limit, out);
    }

    /// The places are counted from one, so that none is negative.
    #[inline(always)]
    fn write_wide_gaps(self, mask: u64, [sooner, later]: [u64; 2], at: u32, limit: usize, out: &mut Room) {
        let places = [self.places(mask, 1, sooner, 0), self.places(mask, 1, 0, later)];
        self.spread::<2>(places, self.base(at.wrapping_sub(1), 1), mask, limit, out);
    }
}
