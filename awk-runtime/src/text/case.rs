//! `tolower` and `toupper`. As in the C library, one character always maps to one.

use std::sync::LazyLock;

use super::{TOP_BITS, characters};
use crate::value::MAX_TEXT_LENGTH;
use crate::{Kind, Runtime, Value};

/// The letters of two bytes, which take in most alphabets that have case. Unicode's own tables must be searched.
static LOWER: LazyLock<Vec<char>> = LazyLock::new(|| ('\0'..'\u{800}').map(lower).collect());
static UPPER: LazyLock<Vec<char>> = LazyLock::new(|| ('\0'..'\u{800}').map(upper).collect());

#[inline]
pub fn to_lower(runtime: &mut Runtime, text: &Value) -> Value {
    convert::<b'A'>(runtime, text, |letter| {
        LOWER.get(letter as usize).copied().unwrap_or_else(|| lower(letter))
    })
}

#[inline]
pub fn to_upper(runtime: &mut Runtime, text: &Value) -> Value {
    convert::<b'a'>(runtime, text, |letter| {
        UPPER.get(letter as usize).copied().unwrap_or_else(|| upper(letter))
    })
}

fn lower(letter: char) -> char {
    // Only the dotted capital I has a longer full form, and that starts with its simple one.
    letter.to_lowercase().next().unwrap_or(letter)
}

fn upper(letter: char) -> char {
    let shifted = |distance| char::from_u32(u32::from(letter) + distance).unwrap_or(letter);
    let mut full = letter.to_uppercase();
    match letter {
        _ if full.len() == 1 => full.next().unwrap_or(letter),
        // Greek letters with a subscript iota have both a full and a simple capital.
        'ᾀ'..='ᾇ' | 'ᾐ'..='ᾗ' | 'ᾠ'..='ᾧ' => shifted(8),
        'ᾳ' | 'ῃ' | 'ῳ' => shifted(9),
        _ => letter,
    }
}

/// `A` is the first of the 26 ASCII letters that change.
#[inline]
fn convert<const A: u8>(runtime: &mut Runtime, text: &Value, change: impl Fn(char) -> char) -> Value {
    match text.short_text() {
        Some((bytes, length)) if bytes & TOP_BITS == 0 => {
            let [low, high] = [bytes as u64, (bytes >> 64) as u64].map(convert_word::<A>);
            Value::inline(Kind::String, u128::from(low) | u128::from(high) << 64, length)
        }
        _ => convert_any::<A>(runtime, text, change),
    }
}

/// Eight ASCII bytes at once: a sum's top bit tells whether a byte is past a bound.
#[inline]
fn convert_word<const A: u8>(word: u64) -> u64 {
    let at_least = |bound: u8| word + u64::from_ne_bytes([0x80 - bound; 8]);
    word ^ (at_least(A) & !at_least(A + 26) & TOP_BITS as u64) >> 2
}

#[inline(never)]
fn convert_any<const A: u8>(runtime: &mut Runtime, text: &Value, change: impl Fn(char) -> char) -> Value {
    let bytes = text.bytes();
    let changes = |byte: u8| byte.wrapping_sub(A) < 26;
    let convert_byte = |&byte: &u8| byte ^ u8::from(changes(byte)) << 5;
    let is_plain = !runtime.settings.utf8 || characters::is_ascii(bytes);
    if is_plain && !bytes.iter().fold(false, |any, &byte| any | changes(byte)) {
        return text.view(Kind::String, 0..bytes.len());
    }
    let mut buffer = runtime.text.take_buffer();
    if is_plain {
        buffer.extend(bytes.iter().map(convert_byte));
        return runtime.text.finish(buffer);
    }
    let mut rest = bytes;
    while let Some(byte) = rest.first() {
        let Some(letter) = characters::decode(rest).filter(|letter| !letter.is_ascii()) else {
            buffer.push(convert_byte(byte));
            rest = &rest[1..];
            continue;
        };
        // A few letters grow by a byte, which the longest possible string cannot.
        let changed = if buffer.len() + rest.len() < MAX_TEXT_LENGTH { change(letter) } else { letter };
        match changed.encode_utf8(&mut [0; 4]).as_bytes() {
            &[first, second] => buffer.extend_from_slice(&[first, second]),
            encoded => buffer.extend_from_slice(encoded),
        }
        rest = &rest[letter.len_utf8()..];
    }
    runtime.text.finish(buffer)
}
