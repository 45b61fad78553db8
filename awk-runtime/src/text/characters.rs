//! Counting and stepping over UTF-8 characters. As in gawk, each byte that is not part of a well-formed
//! sequence is a character of its own.

/// The character that `bytes` starts with, unless they are empty or start with a stray byte.
#[inline]
pub fn decode(bytes: &[u8]) -> Option<char> {
    let tail = |byte: u8| u32::from(byte & 0x3f);
    let code = match *bytes {
        [a @ 0..0x80, ..] => a.into(),
        [a @ 0xc2..0xe0, b @ 0x80..0xc0, ..] => u32::from(a & 0x1f) << 6 | tail(b),
        [a @ 0xe0..0xf0, b @ 0x80..0xc0, c @ 0x80..0xc0, ..] if (a, b) >= (0xe0, 0xa0) => {
            u32::from(a & 0x0f) << 12 | tail(b) << 6 | tail(c)
        }
        [a @ 0xf0..0xf5, b @ 0x80..0xc0, c @ 0x80..0xc0, d @ 0x80..0xc0, ..] if (a, b) >= (0xf0, 0x90) => {
            u32::from(a & 0x07) << 18 | tail(b) << 12 | tail(c) << 6 | tail(d)
        }
        _ => return None,
    };
    char::from_u32(code)
}

/// The character that `bytes` ends with, unless they are empty or end with a stray byte.
#[inline]
pub fn decode_last(bytes: &[u8]) -> Option<char> {
    let width = 1 + bytes.iter().rev().take(4).position(|&byte| !is_continuation(byte))?;
    decode(&bytes[bytes.len() - width..]).filter(|last| last.len_utf8() == width)
}

/// The size in bytes of the first character; 1 when there is none.
#[inline]
pub fn width(bytes: &[u8]) -> usize {
    decode(bytes).map_or(1, char::len_utf8)
}

/// The size in bytes of the last character; 1 when there is none.
#[inline]
pub fn last_width(bytes: &[u8]) -> usize {
    decode_last(bytes).map_or(1, char::len_utf8)
}

/// The number of characters.
#[inline]
pub fn count(bytes: &[u8]) -> usize {
    if is_ascii(bytes) { bytes.len() } else { count_mixed(bytes) }
}

fn count_mixed(bytes: &[u8]) -> usize {
    match simdutf8::basic::from_utf8(bytes) {
        Ok(text) => text.chars().count(),
        Err(_) => {
            bytes.utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len()).sum()
        }
    }
}

/// The size in bytes of the first `characters` characters, or of all if there are fewer.
#[inline]
pub fn offset(bytes: &[u8], characters: usize) -> usize {
    let least = characters.min(bytes.len());
    if is_ascii(&bytes[..least]) { least } else { advance(bytes, characters).0 }
}

/// Steps over up to `characters` characters, and gives the bytes and the characters that it passed.
pub fn advance(bytes: &[u8], characters: usize) -> (usize, usize) {
    let (mut at, mut passed) = (0, 0);
    while passed < characters && at < bytes.len() {
        let rest = &bytes[at..];
        if characters - passed >= 8 && rest.first_chunk::<8>().is_some_and(|word| word.is_ascii()) {
            (at, passed) = (at + 8, passed + 8);
        } else {
            (at, passed) = (at + width(rest), passed + 1);
        }
    }
    (at, passed)
}

/// Where the character that holds byte `at` starts.
#[inline]
pub fn start_of(bytes: &[u8], at: usize) -> usize {
    if !bytes.get(at).is_some_and(|&byte| is_continuation(byte)) {
        return at;
    }
    (at.saturating_sub(3)..at).find(|&start| start + width(&bytes[start..]) > at).unwrap_or(at)
}

/// The bytes without a last sequence that further bytes might complete.
#[inline]
pub fn without_unfinished(bytes: &[u8]) -> &[u8] {
    match bytes.iter().rev().take(3).enumerate().find(|(_, byte)| !is_continuation(**byte)) {
        Some((after, lead)) if lead.leading_ones() as usize > after + 1 => &bytes[..bytes.len() - after - 1],
        _ => bytes,
    }
}

#[inline]
fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// Unlike the standard function, this has no loop over single bytes, whose exit is hard to predict.
#[inline(always)]
pub fn is_ascii(bytes: &[u8]) -> bool {
    if let Some(last @ ..=48) = bytes.len().checked_sub(16) {
        let word = |at: usize| u128::from_ne_bytes(*super::lanes::load(bytes, at.min(last)));
        (word(0) | word(16) | word(32) | word(48)) & super::TOP_BITS == 0
    } else if let Some(last) = bytes.last_chunk::<64>() {
        let is_plain = |block: &[u8; 64]| {
            block.as_chunks().0.iter().fold(0, |all, word| all | u64::from_ne_bytes(*word))
                & 0x8080_8080_8080_8080
                == 0
        };
        is_plain(last) && bytes.as_chunks().0.iter().all(is_plain)
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from_ne_bytes(*first) | u64::from_ne_bytes(*last)) & 0x8080_8080_8080_8080 == 0
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u32::from_ne_bytes(*first) | u32::from_ne_bytes(*last)) & 0x8080_8080 == 0
    } else {
        bytes.is_empty() || (bytes[0] | bytes[bytes.len() / 2] | bytes[bytes.len() - 1]).is_ascii()
    }
}
