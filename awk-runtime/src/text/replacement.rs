//! What `&` and backslashes mean in the replacement text of `sub`, `gsub` and `gensub`.

use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rules {
    /// `\&` is an ampersand. `\\` is one backslash only before `&`, `\&` or another `\\`.
    Gawk,
    /// `\&` and `\\` are the second character.
    Posix,
    /// `\0` to `\9` are groups, and a backslash before anything else is dropped.
    Gensub,
}

pub(super) enum Piece<'a> {
    Text(&'a [u8]),
    /// Group 0 is the whole match.
    Group(usize),
}

pub(super) type Pieces<'a> = SmallVec<[Piece<'a>; 8]>;

#[inline]
pub(super) fn parse<'a>(mut text: &'a [u8], rules: Rules, pieces: &mut Pieces<'a>) {
    use Piece::*;
    while !text.is_empty() {
        let (piece, size) = match (rules, text) {
            (_, [b'&', ..]) => (Group(0), 1),
            (Rules::Gensub, [b'\\', digit @ b'0'..=b'9', ..]) => (Group((digit - b'0').into()), 2),
            (Rules::Gawk, [b'\\', b'\\', b'\\', b'&' | b'\\', ..]) => (Text(&text[2..4]), 4),
            (Rules::Gawk, [b'\\', b'\\', b'&', ..])
            | (Rules::Posix, [b'\\', b'\\', ..])
            | (Rules::Gensub, [b'\\', _, ..])
            | (_, [b'\\', b'&', ..]) => (Text(&text[1..2]), 2),
            _ => {
                let size = 1 + text[1..].iter().take_while(|byte| !matches!(byte, b'&' | b'\\')).count();
                (Text(&text[..size]), size)
            }
        };
        pieces.push(piece);
        text = &text[size..];
    }
}
