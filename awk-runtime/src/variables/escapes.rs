//! Escape sequences in a value from the command line, which mean what they do in a string literal.

use crate::error::quoted;

/// The text that `rest` spells, with a warning for each sequence that means nothing.
pub(super) fn unescape(mut rest: &[u8], posix: bool, mut warn: impl FnMut(String)) -> Vec<u8> {
    let mut text = Vec::with_capacity(rest.len());
    while let [first, after_first @ ..] = rest {
        let [b'\\', letter, after_letter @ ..] = rest else {
            text.push(*first);
            rest = after_first;
            continue;
        };
        rest = after_letter;
        let has_digits = !posix && rest.first().is_some_and(u8::is_ascii_hexdigit);
        match letter {
            b'\n' => {}
            b'0'..=b'7' => {
                rest = after_first;
                text.push(take_number(&mut rest, 8, 3) as u8);
            }
            b'x' if has_digits => text.push(take_number(&mut rest, 16, 2) as u8),
            b'u' if has_digits => {
                let character = char::from_u32(take_number(&mut rest, 16, 8)).unwrap_or('?');
                text.extend(character.encode_utf8(&mut [0; 4]).bytes());
            }
            _ => text.push(single(*letter).unwrap_or_else(|| {
                warn(format!("{} is not an escape, so its backslash is dropped", quoted(&[b'\\', *letter])));
                *letter
            })),
        }
    }
    text
}

fn single(letter: u8) -> Option<u8> {
    let place = b"abfnrtv\\\"".iter().position(|&known| known == letter)?;
    Some(b"\x07\x08\x0c\n\r\t\x0b\\\""[place])
}

fn take_number(rest: &mut &[u8], radix: u32, most_digits: usize) -> u32 {
    let digits = rest.iter().take(most_digits).map_while(|&byte| char::from(byte).to_digit(radix));
    let (count, number) = digits.fold((0, 0), |(count, number), digit| (count + 1, number * radix + digit));
    *rest = &rest[count..];
    number
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_mean_what_they_do_in_a_string() {
        let rows: [(&str, &[u8], usize); 7] = [
            (r#"a\tb\\\""#, b"a\tb\\\"", 0),
            (r"\1011\0\777", b"A1\0\xff", 0),
            (r"\x414\xg", b"A4xg", 1),
            (r"\u00e9z\uffffffff", "éz?".as_bytes(), 0),
            ("a\\\nb", b"ab", 0),
            (r"\q\/", b"q/", 2),
            (r"a\", br"a\", 0),
        ];
        for (source, text, warnings) in rows {
            let mut count = 0;
            let found = unescape(source.as_bytes(), false, |_| count += 1);
            assert_eq!((&found[..], count), (text, warnings), "{source}");
        }
    }
}
