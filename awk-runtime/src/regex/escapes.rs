//! The first pass over a pattern, which turns escapes such as `\t` and `\x41` into the bytes that they name.
//!
//! As in gawk, the grammar then sees those bytes as if they had been typed, so `a\52` is `a*`.

use std::borrow::Cow;

use crate::settings::Dialect;
use crate::text::characters;

const OPERATORS: &[u8] = br"{}()|*+?.^$\[]/-";
const GNU_OPERATORS: &[u8] = b"<>`'BywWsS";

pub(super) fn expand<'a>(
    pattern: &'a [u8],
    dialect: Dialect,
    utf8: bool,
    warnings: &mut Vec<String>,
) -> Cow<'a, [u8]> {
    if !pattern.contains(&b'\\') {
        return pattern.into();
    }
    let mut expander = Expander { rest: pattern, expanded: Vec::with_capacity(pattern.len()), dialect, utf8 };
    while let Some((&byte, rest)) = expander.rest.split_first() {
        expander.rest = rest;
        match (byte, rest.first()) {
            (b'\\', Some(&letter)) => {
                let warning = expander.escape(letter);
                warnings.extend(warning.filter(|warning| !warnings.contains(warning)));
            }
            _ => expander.expanded.push(byte),
        }
    }
    expander.expanded.into()
}

struct Expander<'a> {
    rest: &'a [u8],
    expanded: Vec<u8>,
    dialect: Dialect,
    utf8: bool,
}

impl Expander<'_> {
    /// Expands what follows a backslash, and gives the warning that it draws.
    fn escape(&mut self, letter: u8) -> Option<String> {
        if let b'0'..=b'7' = letter {
            let code = self.digits(8, 3)?;
            self.push_code(code as u8);
            return None;
        }
        let sequence = &self.rest[..characters::width(self.rest)];
        self.rest = &self.rest[1..];
        if let Some(place) = b"abtnvfr".iter().position(|&named| named == letter) {
            self.expanded.push(7 + place as u8);
            return None;
        }
        match letter {
            b'x' | b'u' if self.dialect == Dialect::Posix => self.expanded.push(letter),
            b'x' | b'u' => match self.digits(16, if letter == b'x' { 2 } else { 8 }) {
                Some(code) if letter == b'x' => self.push_code(code as u8),
                Some(code) => return self.push_character(code),
                None => {
                    self.expanded.push(letter);
                    return Some(format!("no hex digits in `\\{}` escape sequence", char::from(letter)));
                }
            },
            b'8' | b'9' => {
                self.expanded.push(letter);
                return Some(format!(
                    "regexp escape sequence `\\{0}` treated as plain `{0}`",
                    char::from(letter)
                ));
            }
            _ => {
                self.expanded.extend([b'\\', letter]);
                let is_gnu = self.dialect == Dialect::Gnu && GNU_OPERATORS.contains(&letter);
                if !is_gnu && !OPERATORS.contains(&letter) {
                    let shown = crate::error::quoted(&[b"\\", sequence].concat());
                    return Some(format!("regexp escape sequence {shown} is not a known regexp operator"));
                }
            }
        }
        None
    }

    fn digits(&mut self, radix: u32, most: usize) -> Option<u32> {
        let digits = self.rest.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
        let (count, code) = digits.fold((0, 0), |(count, code), digit| (count + 1, code * radix + digit));
        self.rest = &self.rest[count..];
        (count > 0).then_some(code)
    }

    fn push_code(&mut self, byte: u8) {
        if self.dialect == Dialect::Traditional {
            self.push_literally(byte)
        } else {
            self.expanded.push(byte)
        }
    }

    fn push_literally(&mut self, byte: u8) {
        if OPERATORS.contains(&byte) {
            self.expanded.push(b'\\');
        }
        self.expanded.push(byte);
    }

    fn push_character(&mut self, code: u32) -> Option<String> {
        match char::from_u32(code) {
            Some(character) if character.is_ascii() => self.push_literally(character as u8),
            Some(character) if self.utf8 => self.expanded.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            _ => {
                self.push_literally(b'?');
                return Some("invalid `\\u` escape sequence".into());
            }
        }
        None
    }
}
