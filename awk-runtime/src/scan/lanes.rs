//! The few steps of a scan that depend on the processor, and the choice among their forms.

use std::sync::LazyLock;

#[cfg(target_arch = "x86_64")]
use super::x86::{Avx2, Avx512};
use super::{ByteSet, CHUNK};

/// Room for the offsets of one chunk, however many there are.
pub(super) type Room = [u32; 2 * CHUNK];

#[inline(always)]
pub(super) fn room(words: &mut [u32], at: usize) -> &mut Room {
    (&mut words[at..at + 2 * CHUNK]).try_into().expect("the range has that length")
}

/// Bit `i` of a mask stands for byte `i` of a chunk.
pub(super) trait Lanes: Copy {
    fn equal(self, chunk: &[u8; CHUNK], byte: u8) -> u64;

    fn among(self, chunk: &[u8; CHUNK], set: &ByteSet) -> u64;

    /// Each bit becomes the parity of the bits up to and including it.
    #[inline(always)]
    fn prefix_parity(self, mask: u64) -> u64 {
        [1, 2, 4, 8, 16, 32].into_iter().fold(mask, |mask, shift| mask ^ mask << shift)
    }

    /// Writes the offset of each bit, in a chunk that starts at `at`. Only the first `limit` need be right.
    #[inline(always)]
    fn write_places(self, mask: u64, at: u32, limit: usize, out: &mut Room) {
        for_each_bit(mask, limit, |index, bit| out[index] = at.wrapping_add(bit));
    }

    /// Like `write_places`, but follows each offset with the next: one piece's end, and another's start.
    #[inline(always)]
    fn write_gaps(self, mask: u64, at: u32, limit: usize, out: &mut Room) {
        let (pairs, _) = out.as_chunks_mut();
        for_each_bit(mask, limit, |index, bit| {
            pairs[index] = [at.wrapping_add(bit), at.wrapping_add(bit + 1)]
        });
    }

    /// Like `write_gaps`, but a gap starts a byte sooner, or ends a byte later, if its bit is in `wider`.
    #[inline(always)]
    fn write_wide_gaps(self, mask: u64, wider: [u64; 2], at: u32, limit: usize, out: &mut Room) {
        self.write_gaps(mask, at, limit, out);
        let [sooner, later] = wider;
        let mut wide = mask & (sooner | later);
        while wide != 0 {
            let bit = wide.trailing_zeros();
            let index = (mask & !(u64::MAX << bit)).count_ones() as usize % CHUNK;
            out[2 * index] = at + bit - (sooner >> bit & 1) as u32;
            out[2 * index + 1] = at + bit + 1 + (later >> bit & 1) as u32;
            wide &= wide - 1;
        }
    }
}

/// Visits bits in fixed groups, running past the last, because a loop that stopped at it would be mispredicted.
#[inline(always)]
fn for_each_bit(mut mask: u64, limit: usize, mut visit: impl FnMut(usize, u32)) {
    let due = limit.min(mask.count_ones() as usize);
    let mut step = |index: usize| {
        visit(index % CHUNK, mask.trailing_zeros());
        mask &= mask.wrapping_sub(1);
    };
    (0..2).for_each(&mut step);
    if limit > 2 {
        (2..8).for_each(&mut step);
        let mut done = 8;
        while done < due {
            (0..4).for_each(|index| step(done + index));
            done += 4;
        }
    }
}

/// For any processor. The compiler turns its comparisons into whatever vectors the target always has.
#[derive(Clone, Copy, Debug)]
pub(super) struct Portable;

impl Portable {
    #[inline(always)]
    fn mask(chunk: &[u8; CHUNK], test: impl Fn(u8) -> bool) -> u64 {
        /// Moves the low bit of each of eight bytes into the top byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let flags: [u8; CHUNK] = std::array::from_fn(|index| test(chunk[index]).into());
        let (words, _) = flags.as_chunks();
        words.iter().rfold(0, |mask, &word| mask << 8 | u64::from_le_bytes(word).wrapping_mul(GATHER) >> 56)
    }
}

impl Lanes for Portable {
    #[inline(always)]
    fn equal(self, chunk: &[u8; CHUNK], byte: u8) -> u64 {
        Self::mask(chunk, |other| other == byte)
    }

    #[inline(always)]
    fn among(self, chunk: &[u8; CHUNK], set: &ByteSet) -> u64 {
        match *set {
            ByteSet::BLANKS => Self::mask(chunk, |byte| (byte == b' ') | (byte == b'\t') | (byte == b'\n')),
            _ => Self::mask(chunk, |byte| set.contains(byte)),
        }
    }
}

/// A loop that is compiled once for each form of [`Lanes`]. Its `run` must be `#[inline(always)]`.
pub(super) trait Kernel {
    type Output;

    fn run(self, lanes: impl Lanes) -> Self::Output;
}

/// A form of the scanners that this processor can run.
#[derive(Clone, Copy, Debug)]
pub struct Level(Form);

#[derive(Clone, Copy, Debug)]
enum Form {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl Level {
    #[inline]
    pub fn best() -> Self {
        static BEST: LazyLock<Level> = LazyLock::new(|| Level::all().last().unwrap_or(Level(Form::Portable)));
        *BEST
    }

    /// From the slowest to the fastest.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        let forms = [
            Some(Form::Portable),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Form::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Form::Avx512),
        ];
        forms.into_iter().flatten().map(Self)
    }

    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Form::Portable => Portable.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Form::Avx2(lanes) => lanes.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Form::Avx512(lanes) => lanes.run(kernel),
        }
    }
}

impl Portable {
    #[inline(never)]
    fn run<K: Kernel>(self, kernel: K) -> K::Output {
        kernel.run(self)
    }
}
