//! The escapes of JSON strings, in both directions.

use std::borrow::Cow;
use std::io::Write;

/// The length of the escape that starts the text, if it is a valid one.
#[inline]
pub(super) fn escape_length(text: &[u8]) -> Option<usize> {
    match text.get(1)? {
        b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => Some(2),
        _ => code_unit(text).map(|_| 6),
    }
}

fn code_unit(text: &[u8]) -> Option<u16> {
    let digits = text.strip_prefix(b"\\u")?.first_chunk::<4>()?;
    digits.iter().try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16))
}

/// Appends what stands between the quotes of a valid string. Half a surrogate pair becomes U+FFFD.
pub(super) fn decode(mut text: &[u8], output: &mut Vec<u8>) {
    while let Some(at) = memchr::memchr(b'\\', text) {
        output.extend_from_slice(&text[..at]);
        text = &text[at..];
        if let Some(unit) = code_unit(text) {
            let units = [unit].into_iter().chain(code_unit(&text[6..]));
            let character = char::decode_utf16(units).next().and_then(Result::ok);
            let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
            output.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            text = &text[6 * character.len_utf16()..];
        } else {
            output.push(match text[1] {
                b'b' => 0x08,
                b'f' => 0x0c,
                b'n' => b'\n',
                b'r' => b'\r',
                b't' => b'\t',
                itself => itself,
            });
            text = &text[2..];
        }
    }
    output.extend_from_slice(text);
}

pub(super) fn decoded(text: &[u8]) -> Cow<'_, [u8]> {
    if !text.contains(&b'\\') {
        return text.into();
    }
    let mut output = Vec::new();
    decode(text, &mut output);
    output.into()
}

/// Appends text as a string, with its quotes.
pub(super) fn encode(text: &[u8], output: &mut Vec<u8>) {
    output.push(b'"');
    for &byte in text {
        match byte {
            b'"' | b'\\' => output.extend([b'\\', byte]),
            b'\n' => output.extend(b"\\n"),
            b'\r' => output.extend(b"\\r"),
            b'\t' => output.extend(b"\\t"),
            ..b' ' => _ = write!(output, "\\u{byte:04x}"),
            _ => output.push(byte),
        }
    }
    output.push(b'"');
}
