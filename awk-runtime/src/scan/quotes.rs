//! CSV quoting.
//!
//! A quote opens a field only at the field's start. Within it two quotes stand for one, and a single quote
//! closes it. Any other quote is an ordinary byte, and so is whatever follows the closing one.

use super::lanes::Lanes;

pub const QUOTE: u8 = b'"';

/// Whether CSV fields can have this byte between them. With a quote, a field could end before it starts.
pub fn can_separate(byte: u8) -> bool {
    !matches!(byte, QUOTE | b'\n' | b'\r')
}

/// What one chunk must know of those before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quoting {
    /// All ones within quotes, else zero.
    inside: u64,
    /// One if a quote at the chunk's first byte would count.
    may_open: u64,
}

/// Masks for one chunk.
pub(super) struct Quoted {
    /// From each opening quote up to, but not including, its closing one.
    pub inside: u64,
    /// Quotes that close, or that are the first of a pair.
    pub closing: u64,
}

impl Default for Quoting {
    fn default() -> Self {
        Self { inside: 0, may_open: 1 }
    }
}

impl Quoting {
    #[inline(always)]
    pub fn is_open(self) -> bool {
        self.inside != 0
    }

    /// Takes every quote to count, and then strikes out, one at a time, the first that would open mid-field.
    /// Well-formed text has none.
    #[inline(always)]
    pub fn step(&mut self, lanes: impl Lanes, mut quotes: u64, separators: u64) -> Quoted {
        loop {
            let inside = lanes.prefix_parity(quotes) ^ self.inside;
            let before_opening = separators | quotes;
            let stray = quotes & inside & !(before_opening << 1 | self.may_open);
            if stray == 0 {
                *self = Self { inside: (inside as i64 >> 63) as u64, may_open: before_opening >> 63 };
                return Quoted { inside, closing: quotes & !inside };
            }
            std::hint::cold_path();
            quotes ^= stray & stray.wrapping_neg();
        }
    }
}

/// Replaces a field that starts with a quote by its contents, and gives their length.
pub fn unquote(field: &mut [u8]) -> usize {
    let (mut read, mut written) = (1, 0);
    loop {
        let quote = memchr::memchr(QUOTE, &field[read..]).map_or(field.len(), |found| read + found);
        let is_pair = field.get(quote + 1) == Some(&QUOTE);
        let kept = read..quote + usize::from(is_pair);
        field.copy_within(kept.clone(), written);
        written += kept.len();
        read = (kept.end + 1).min(field.len());
        if !is_pair {
            field.copy_within(read.., written);
            return written + field.len() - read;
        }
    }
}

/// Where the last quoted field of a record opens.
pub fn last_opening(record: &[u8], separator: u8) -> usize {
    let (mut opening, mut closing, mut inside) = (0, None, false);
    for at in memchr::memchr_iter(QUOTE, record) {
        if inside {
            (closing, inside) = (Some(at), false);
        } else if at == 0 || record[at - 1] == separator {
            (opening, inside) = (at, true);
        } else {
            inside = closing == Some(at - 1);
        }
    }
    opening
}
