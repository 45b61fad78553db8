//! Sets of bytes: [`Bits`] to compute with, and [`ByteSet`] to search with.

use std::ops::{BitAnd, BitOr, Not};

use crate::text::lanes::{self, ByteRange, LANES};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bits([u128; 2]);

impl Bits {
    pub const NONE: Self = Self([0; 2]);

    pub fn of(byte: u8) -> Self {
        Self::range(byte, byte)
    }

    pub fn range(low: u8, high: u8) -> Self {
        let from = |start: u32| {
            let half = |shift| u128::MAX.checked_shl(shift).unwrap_or(0);
            Self([half(start), half(start.saturating_sub(128))])
        };
        from(low.into()) & !from(u32::from(high) + 1)
    }

    pub fn with_both_cases(self) -> Self {
        let only = |low, high| (self & Self::range(low, high)).0[0];
        self | Self([only(b'A', b'Z') << 32 | only(b'a', b'z') >> 32, 0])
    }

    fn first(self) -> Option<u8> {
        let [low, high] = self.0.map(u128::trailing_zeros);
        u8::try_from(if low < 128 { low } else { 128 + high }).ok()
    }

    /// The bounds of each run of members.
    pub fn ranges(mut self) -> impl Iterator<Item = (u8, u8)> {
        std::iter::from_fn(move || {
            let low = self.first()?;
            let high = (!self & Self::range(low, u8::MAX)).first().map_or(u8::MAX, |next| next - 1);
            self = self & !Self::range(low, high);
            Some((low, high))
        })
    }
}

impl BitOr for Bits {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }
}

impl BitAnd for Bits {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }
}

impl Not for Bits {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0.map(Not::not))
    }
}

const EVERY_LANE: u32 = (1 << LANES) - 1;

#[derive(Debug)]
pub(super) struct ByteSet {
    members: [bool; 256],
    /// The ranges of either the members or the other bytes, whichever are fewer.
    ranges: Box<[ByteRange]>,
    /// Turns the bits of the bytes outside those ranges into the bits of the members.
    flip: u32,
}

impl ByteSet {
    pub fn new(bits: Bits) -> Self {
        let mut members = [false; 256];
        for (low, high) in bits.ranges() {
            members[low.into()..=high.into()].fill(true);
        }
        let (listed, flip) = if members[0] && members[255] { (!bits, 0) } else { (bits, EVERY_LANE) };
        Self { members, ranges: listed.ranges().map(|(low, high)| ByteRange::new(low, high)).collect(), flip }
    }

    #[inline]
    pub fn holds(&self, byte: u8) -> bool {
        self.members[usize::from(byte)]
    }

    /// The first member from `at` on.
    #[inline]
    pub fn find(&self, haystack: &[u8], at: usize) -> Option<usize> {
        self.seek(true, haystack, at)
    }

    /// Where the run of members that starts at `at` ends.
    #[inline]
    pub fn skip(&self, haystack: &[u8], at: usize) -> usize {
        self.seek(false, haystack, at).unwrap_or(haystack.len())
    }

    /// Turns each member in `text` into `replacement`, or removes it if there is none. Gives how many there were.
    pub fn replace_each(&self, text: &mut Vec<u8>, replacement: Option<u8>) -> usize {
        const SPAN: usize = 4 * LANES;
        let (length, mut count, mut moved) = (text.len(), 0, 0);
        text.extend_from_slice(&[0; SPAN]);
        for start in (0..length).step_by(SPAN) {
            let members =
                |at| u64::from(lanes::outside(lanes::load(text, start + at), &self.ranges) ^ self.flip) << at;
            let mut found = (0..SPAN).step_by(LANES).map(members).fold(0, |all, some| all | some);
            found &= u64::MAX >> (SPAN - SPAN.min(length - start));
            while found != 0 {
                let at = start + found.trailing_zeros() as usize;
                match replacement {
                    Some(byte) => text[at] = byte,
                    None => text.copy_within(moved..at, moved - count),
                }
                (found, count, moved) = (found & (found - 1), count + 1, at + 1);
            }
        }
        let removed = if replacement.is_none() { count } else { 0 };
        text.copy_within(moved..length, moved - removed);
        text.truncate(length - removed);
        count
    }

    #[inline(always)]
    fn seek(&self, member: bool, haystack: &[u8], at: usize) -> Option<usize> {
        if haystack.len() < LANES {
            return (at..haystack.len()).find(|&at| self.holds(haystack[at]) == member);
        }
        let flip = if member { self.flip } else { self.flip ^ EVERY_LANE };
        let test = |at, ranges: &[ByteRange]| lanes::outside(lanes::load(haystack, at), ranges) ^ flip;
        // The usual counts get loops that keep their ranges in registers.
        match *self.ranges {
            [only] => lanes::first(at, haystack.len(), |at| test(at, &[only])),
            [first, second] => lanes::first(at, haystack.len(), |at| test(at, &[first, second])),
            _ => lanes::first(at, haystack.len(), |at| test(at, &self.ranges)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Generator;

    #[test]
    fn a_set_finds_skips_and_replaces_as_a_plain_loop_does() {
        const BYTES: &[u8] = b"\0\x01az\x7f\x80\xfe\xff";
        let mut random = Generator::default();
        for _ in 0..3_000 {
            let members: Vec<u8> = (0..random.below(8)).map(|_| random.pick(BYTES)).collect();
            let set = ByteSet::new(members.iter().fold(Bits::NONE, |bits, &byte| bits | Bits::of(byte)));
            let runs = (0..random.below(12)).map(|_| vec![random.pick(BYTES); random.below(24)]);
            let text: Vec<u8> = runs.flatten().collect();

            let at = random.below(text.len() + 1);
            let first = |wanted| (at..text.len()).find(|&at| members.contains(&text[at]) == wanted);
            assert_eq!(set.find(&text, at), first(true));
            assert_eq!(set.skip(&text, at), first(false).unwrap_or(text.len()));

            let (replacement, mut replaced) = (random.pick(&[None, Some(b'a')]), text.clone());
            let count = set.replace_each(&mut replaced, replacement);
            let change = |byte: &u8| if members.contains(byte) { replacement } else { Some(*byte) };
            assert_eq!(replaced, text.iter().filter_map(change).collect::<Vec<_>>());
            assert_eq!(count, text.iter().filter(|byte| members.contains(byte)).count());
        }
    }
}
