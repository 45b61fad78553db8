//! Choosing a splitter for a regex. Most that separate fields are simple enough for bit masks.

use super::splitter::Splitter;
use crate::regex::{self, Regex};
use crate::scan::ByteSet;
use crate::scan::fields::{MAX_LITERAL, Marks};
use crate::{Result, Runtime};

const OPERATORS: &[u8] = br"\.[](){}*+?|^$";

/// For a regex that matches what is between fields.
pub(super) fn separated_by(runtime: &mut Runtime, pattern: &[u8]) -> Result<Splitter> {
    let (utf8, ignore_case) = (runtime.settings.utf8, runtime.variables.ignore_case);
    let is_exact = |text: &Vec<u8>| {
        let has_case = text.iter().any(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
        !(ignore_case && has_case) && (!utf8 || std::str::from_utf8(text).is_ok())
    };
    match literal(pattern).filter(is_exact).as_deref() {
        Some(&[byte]) => return Ok(Splitter::Marks(Marks::Byte(byte))),
        Some(text) if text.len() <= MAX_LITERAL => return Ok(Splitter::Marks(Marks::Literal(text.into()))),
        _ => {}
    }
    let regex = regex::compile(runtime, pattern, ignore_case)?;
    let marks = one_class(pattern).map(|is_run| match ascii_bytes(&regex, true) {
        set if is_run => Marks::RunOf(set),
        set => Marks::AnyOf(set),
    });
    Ok(match marks {
        Some(marks) if !ignore_case && names_only_ascii(pattern) => Splitter::Marks(marks),
        on_ascii => Splitter::Separators { regex, on_ascii },
    })
}

/// For a regex that matches the fields themselves.
pub(super) fn made_of(runtime: &mut Runtime, pattern: &[u8]) -> Result<Splitter> {
    let regex = regex::compile(runtime, pattern, runtime.variables.ignore_case)?;
    let on_ascii = (one_class(pattern) == Some(true)).then(|| Marks::Spacing(ascii_bytes(&regex, false)));
    Ok(Splitter::Contents {
        looks_behind: regex.looks_behind(),
        regex,
        on_ascii,
        utf8: runtime.settings.utf8,
    })
}

/// The ASCII characters that the regex matches, or those that it does not. Asking the regex itself keeps the
/// meaning of classes in one place.
fn ascii_bytes(regex: &Regex, matched: bool) -> ByteSet {
    (0..128).filter(|&byte| regex.is_match(&[byte]) == matched).fold(ByteSet::EMPTY, ByteSet::with)
}

/// The byte that a backslash and this one stand for, where no dialect disagrees.
fn escaped(byte: u8) -> Option<u8> {
    match byte {
        b't' => Some(b'\t'),
        b'n' => Some(b'\n'),
        b'r' => Some(b'\r'),
        _ => OPERATORS.contains(&byte).then_some(byte),
    }
}

/// The one text that a pattern without operators matches.
fn literal(pattern: &[u8]) -> Option<Vec<u8>> {
    let (mut text, mut bytes) = (Vec::new(), pattern.iter().copied());
    while let Some(byte) = bytes.next() {
        text.push(match byte {
            b'\\' => escaped(bytes.next()?)?,
            _ if OPERATORS.contains(&byte) => return None,
            _ => byte,
        });
    }
    Some(text).filter(|text| !text.is_empty())
}

/// If the pattern stands for one character of a class or for a run of them, whether it is a run.
fn one_class(pattern: &[u8]) -> Option<bool> {
    let rest = match pattern {
        [b'[', class @ ..] => after_brackets(class)?,
        [b'\\', b's' | b'S' | b'w' | b'W', rest @ ..] => rest,
        [b'\\', byte, rest @ ..] => escaped(*byte).and(Some(rest))?,
        [byte, rest @ ..] if byte.is_ascii() && !OPERATORS.contains(byte) => rest,
        _ => return None,
    };
    matches!(rest, b"" | b"+").then_some(!rest.is_empty())
}

/// What follows a bracket expression, given what follows its `[`.
fn after_brackets(class: &[u8]) -> Option<&[u8]> {
    let class = class.strip_prefix(b"^").unwrap_or(class);
    let mut rest = class.strip_prefix(b"]").unwrap_or(class);
    loop {
        rest = match rest {
            [b']', after @ ..] => return Some(after),
            [b'[', b':', name @ ..] => &name[memchr::memmem::find(name, b":]")? + 2..],
            [b'[', b'.' | b'=', ..] | [] => return None,
            [b'\\', _, after @ ..] | [_, after @ ..] => after,
        };
    }
}

/// Whether a pattern that is `one_class` can match nothing beyond ASCII.
fn names_only_ascii(pattern: &[u8]) -> bool {
    let opens_up = |pair: &[u8]| pair == b"[:" || pair[0] == b'\\' && escaped(pair[1]).is_none();
    pattern.is_ascii() && !pattern.starts_with(b"[^") && !pattern.windows(2).any(opens_up)
}

/// Whether a record separator means a newline, with a carriage return before it if there is one.
pub(super) fn is_any_line_end(pattern: &[u8]) -> bool {
    let spelt = String::from_utf8_lossy(pattern).replace(r"\r", "\r").replace(r"\n", "\n");
    matches!(&*spelt, "\r?\n" | "\r\n|\n" | "\n|\r\n" | "(\r\n|\n)" | "(\n|\r\n)" | "[\r]?\n")
}
