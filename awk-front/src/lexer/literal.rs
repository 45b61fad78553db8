//! The values of number, string and regex literals.

use std::ops::Range;

use super::is_continuation;
use crate::options::{Dialect, Options};

/// An escape sequence that does not mean what it seems to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Oddity {
    /// The backslash is dropped.
    Unknown,
    /// `\u` names no character of the locale, and stands for `?`.
    NoSuchCharacter,
    /// The string goes on in the next line.
    Continuation,
}

/// The base in which a number token is written.
pub(crate) fn radix(text: &[u8], dialect: Dialect) -> u32 {
    match text {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', _, ..] if dialect == Dialect::Gnu && text.iter().all(|digit| matches!(digit, b'0'..=b'7')) => {
            8
        }
        _ => 10,
    }
}

pub(crate) fn number(text: &[u8], radix: u32) -> f64 {
    const EXACT_DIGITS: usize = 15;
    if radix == 10 && (text.len() > EXACT_DIGITS || !text.iter().all(u8::is_ascii_digit)) {
        return str::from_utf8(text).ok().and_then(|text| text.parse().ok()).unwrap_or_default();
    }
    let digits = text.iter().filter_map(|&digit| char::from(digit).to_digit(radix));
    digits.fold(0.0, |sum, digit| sum * f64::from(radix) + f64::from(digit))
}

/// Decodes the text between a string's quotes, telling `notice` of each odd escape and its place.
pub(crate) fn string(
    text: &[u8],
    options: &Options,
    mut notice: impl FnMut(Oddity, Range<usize>),
) -> Vec<u8> {
    let mut decoded = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some(backslash) = rest.iter().position(|&byte| byte == b'\\') {
        decoded.extend_from_slice(&rest[..backslash]);
        let start = text.len() - rest.len() + backslash;
        let (length, oddity) = escape(&rest[backslash + 1..], options, &mut decoded);
        rest = &rest[backslash + 1 + length..];
        if let Some(oddity) = oddity {
            notice(oddity, start..start + 1 + length);
        }
    }
    decoded.extend_from_slice(rest);
    decoded
}

/// Decodes what follows a backslash, and gives its length.
fn escape(text: &[u8], options: &Options, decoded: &mut Vec<u8>) -> (usize, Option<Oddity>) {
    let extended = options.dialect != Dialect::Posix;
    let (byte, length, oddity) = match *text {
        [] => (b'\\', 0, None),
        [b'\n', ..] => return (1, Some(Oddity::Continuation)),
        [b'\r', b'\n', ..] => return (2, Some(Oddity::Continuation)),
        [b'a', ..] => (0x07, 1, None),
        [b'b', ..] => (0x08, 1, None),
        [b'f', ..] => (0x0c, 1, None),
        [b'n', ..] => (b'\n', 1, None),
        [b'r', ..] => (b'\r', 1, None),
        [b't', ..] => (b'\t', 1, None),
        [b'v', ..] => (0x0b, 1, None),
        [byte @ (b'\\' | b'"'), ..] => (byte, 1, None),
        [b'0'..=b'7', ..] => {
            let (code, length) = digits(text, 8, 3);
            (code as u8, length, None)
        }
        [b'x', digit, ..] if extended && digit.is_ascii_hexdigit() => {
            let (code, length) = digits(&text[1..], 16, 2);
            (code as u8, 1 + length, None)
        }
        [b'u', digit, ..] if extended && digit.is_ascii_hexdigit() => {
            let (code, length) = digits(&text[1..], 16, 8);
            if let Some(character) = char::from_u32(code).filter(|c| options.utf8 || c.is_ascii()) {
                decoded.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                return (1 + length, None);
            }
            (b'?', 1 + length, Some(Oddity::NoSuchCharacter))
        }
        [_, ref rest @ ..] => {
            let length = 1 + rest.iter().take_while(|&&byte| is_continuation(byte)).count();
            decoded.extend_from_slice(&text[..length]);
            return (length, Some(Oddity::Unknown));
        }
    };
    decoded.push(byte);
    (length, oddity)
}

/// The value of the leading digits, and how many there are.
fn digits(text: &[u8], radix: u32, most: usize) -> (u32, usize) {
    let digits = text.iter().take(most).map_while(|&digit| char::from(digit).to_digit(radix));
    digits.fold((0, 0), |(code, length), digit| (code * radix + digit, length + 1))
}

/// The text between a regex's slashes without its line breaks, each of which follows a backslash.
pub(crate) fn joined_regex(text: &[u8]) -> Vec<u8> {
    let lines = text.split_inclusive(|&byte| byte == b'\n');
    let unbroken =
        lines.map(|line| line.strip_suffix(b"\\\n").or(line.strip_suffix(b"\\\r\n")).unwrap_or(line));
    unbroken.flatten().copied().collect()
}
