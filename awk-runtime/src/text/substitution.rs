//! `sub`, `gsub` and `gensub`.

use super::replacement::{self, Piece, Pieces, Rules};
use crate::error::quoted;
use crate::regex::{self, Regex};
use crate::settings::Dialect;
use crate::value::check_length;
use crate::{Kind, Result, Runtime, Value, convert};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Which {
    All,
    /// Counted from 1.
    Only(usize),
}

/// Gives the new text, and leaves the number of replacements in the tally. When that is 0, so is the text empty.
pub fn substitute(
    runtime: &mut Runtime,
    all: u32,
    regex: i64,
    replacement: &Value,
    target: &Value,
) -> Result<Value> {
    let rules = if runtime.settings.dialect == Dialect::Posix { Rules::Posix } else { Rules::Gawk };
    let which = if all == 1 { Which::All } else { Which::Only(1) };
    let mut buffer = runtime.text.take_buffer();
    let count =
        replace(regex::lent(runtime, regex), target.bytes(), which, replacement.bytes(), rules, &mut buffer)?;
    runtime.tally = count as i64;
    Ok(runtime.text.finish(buffer))
}

pub fn keep_regex(_: &mut Runtime, target: &Value, changed: &Value) -> Value {
    if target.kind() == Kind::Regex { Value::text(Kind::Regex, changed.bytes()) } else { changed.clone() }
}

pub fn gensub(
    runtime: &mut Runtime,
    regex: i64,
    replacement: &Value,
    which: &Value,
    target: &Value,
) -> Result<Value> {
    let which = which_matches(runtime, which);
    let mut buffer = runtime.text.take_buffer();
    let regex = regex::lent(runtime, regex);
    let count = replace(regex, target.bytes(), which, replacement.bytes(), Rules::Gensub, &mut buffer)?;
    let replaced = runtime.text.finish(buffer);
    Ok(if count == 0 { target.slice(Kind::String, 0..target.bytes().len()) } else { replaced })
}

fn which_matches(runtime: &mut Runtime, which: &Value) -> Which {
    if let [b'g' | b'G', ..] = which.bytes() {
        return Which::All;
    }
    let number = convert::to_number(runtime, which);
    if number <= 0.0 {
        let text = convert::to_text(runtime, which);
        runtime.warn(format!("gensub: third argument {} treated as 1", quoted(text.bytes())));
    }
    Which::Only((number as usize).max(1))
}

/// Writes the new text, unless nothing is replaced, and gives the number of replacements.
#[inline(always)]
fn replace(
    regex: &Regex,
    text: &[u8],
    which: Which,
    replacement: &[u8],
    rules: Rules,
    out: &mut Vec<u8>,
) -> Result<usize> {
    if which == Which::All
        && replacement.len() <= 1
        && !matches!(replacement, b"&" | b"\\")
        && let Some(count) = regex.replace_bytes(text, replacement.first().copied(), out)
    {
        out.truncate(if count == 0 { 0 } else { out.len() });
        return Ok(count);
    }
    let mut pieces = Pieces::new();
    replacement::parse(replacement, rules, &mut pieces);
    let pieces = pieces.as_slice();
    let mut slots = [None; 20];
    let uses_groups = rules == Rules::Gensub && pieces.iter().any(|piece| matches!(piece, Piece::Group(1..)));
    let mut search = regex.search(text).with_groups(if uses_groups { &mut slots } else { &mut [] });
    let (mut at, mut copied, mut seen, mut count) = (0, 0, 0, 0);
    while at <= text.len()
        && let Some(found) = search.find_at(at)
    {
        at = if found.is_empty() { search.after(found.end) } else { found.end };
        seen += 1;
        match which {
            // An empty match that touches the last replacement is no match.
            Which::All if found.end == copied && count > 0 => continue,
            Which::Only(wanted) if seen < wanted => continue,
            _ => {}
        }
        out.extend_from_slice(&text[copied..found.start]);
        for piece in pieces {
            match *piece {
                Piece::Text(&[byte]) => out.push(byte),
                Piece::Text(bytes) => out.extend_from_slice(bytes),
                Piece::Group(0) => out.extend_from_slice(&text[found.clone()]),
                Piece::Group(number) => {
                    out.extend_from_slice(&text[search.group(number).unwrap_or_default()])
                }
            }
            check_length(out.len())?;
        }
        (copied, count) = (found.end, count + 1);
        if which != Which::All {
            break;
        }
    }
    if count > 0 {
        check_length(out.len() + text.len() - copied)?;
        out.extend_from_slice(&text[copied..]);
    }
    Ok(count)
}
