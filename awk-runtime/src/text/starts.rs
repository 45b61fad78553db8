//! Where the characters of a short UTF-8 text start, as a bit mask that takes no branch on the text to find.

use super::lanes::{self, ByteRange, LANES};
use crate::Value;

/// The mask has room for the end of the text, and for what an unfinished character would reach.
const LONGEST: usize = 60;

/// A bit for the first byte of each character, and one for the end of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Starts(u64);

impl Starts {
    /// Declines long text, stray bytes, and the few first bytes after which not every second byte is valid.
    #[inline]
    pub fn of(text: &Value) -> Option<Self> {
        let bytes = text.bytes();
        let masks = match text.short_text() {
            Some((short, _)) => classify(&short.to_le_bytes()),
            None if bytes.len() > LONGEST => return None,
            None => (0..4).fold([0; 4], |masks, chunk| {
                let at = (chunk * LANES).min(bytes.len() - LANES);
                let found = classify(lanes::load(bytes, at));
                std::array::from_fn(|class| masks[class] | found[class] << at)
            }),
        };
        let [wide, continuing, of_two, of_three] = masks;
        let is_plain =
            wide == continuing | of_two | of_three && continuing == (of_two | of_three) << 1 | of_three << 2;
        is_plain.then(|| Self(!continuing & ((2 << bytes.len()) - 1)))
    }

    #[inline]
    pub fn count(self) -> usize {
        self.0.count_ones() as usize - 1
    }

    /// Passes over some characters, stopping at the end.
    #[inline]
    pub fn skip(self, characters: usize) -> Self {
        let end = 1 << self.0.ilog2();
        Self(if characters >= LONGEST {
            end
        } else {
            (0..characters).fold(self.0, |left, _| left & (left - 1) | end)
        })
    }

    /// The offset of the first character that is left.
    #[inline]
    pub fn offset(self) -> usize {
        self.0.trailing_zeros() as usize
    }
}

/// The bytes beyond ASCII, those that continue a character, and those that start one of two bytes and of three.
#[inline(always)]
fn classify(bytes: &[u8; LANES]) -> [u64; 4] {
    let within = |first, last| u64::from(!lanes::outside(bytes, &[ByteRange::new(first, last)]) as u16);
    [within(0x80, 0xff), within(0x80, 0xbf), within(0xc2, 0xdf), within(0xe1, 0xec)]
}

#[cfg(test)]
mod tests {
    use super::super::characters;
    use super::*;
    use crate::random::Generator;

    #[test]
    fn agrees_with_stepping_whenever_it_answers() {
        let pieces: [&[u8]; 9] = [
            b"a",
            b"b",
            "é".as_bytes(),
            "я".as_bytes(),
            "東".as_bytes(),
            b"\xc3",
            b"\x80",
            b"\xe2\x82",
            b"\xed\xa0\x80",
        ];
        let (mut random, mut answered) = (Generator::default(), 0);
        for round in 0..20_000 {
            let pieces = &pieces[..if round % 2 == 0 { 5 } else { 9 }];
            let text: Vec<u8> = (0..random.below(36)).flat_map(|_| random.pick(pieces)).copied().collect();
            let Some(starts) = Starts::of(&Value::string(&text)) else { continue };
            let skipped = random.below(70);
            assert_eq!(starts.count(), characters::count(&text));
            assert_eq!(starts.skip(skipped).offset(), characters::offset(&text, skipped));
            answered += 1;
        }
        assert!(answered > 8000, "{answered}");
    }
}
