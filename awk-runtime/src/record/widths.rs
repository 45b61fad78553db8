//! `FIELDWIDTHS`.

use super::splitter::{Fields, Flow};
use crate::error::{Fatal, Result, quoted};
use crate::text::characters;

#[derive(Clone, Debug)]
pub(crate) struct Widths {
    columns: Box<[Column]>,
    utf8: bool,
}

/// In characters.
#[derive(Clone, Copy, Debug)]
struct Column {
    skip: usize,
    width: usize,
}

/// The width that `*` stands for.
const REST: usize = u32::MAX as usize;

impl Widths {
    pub fn parse(text: &[u8], utf8: bool) -> Result<Self> {
        let is_blank = |byte: &u8| matches!(byte, b' ' | b'\t');
        let (mut columns, mut rest) = (Vec::<Column>::new(), text);
        while let Some(start) = rest.iter().position(|byte| !is_blank(byte)) {
            if columns.last().is_some_and(|column| column.width == REST) {
                return Err(Fatal::new("`*` must be the last designator in FIELDWIDTHS"));
            }
            rest = &rest[start..];
            let (word, after) = rest.split_at(rest.iter().position(is_blank).unwrap_or(rest.len()));
            let invalid = || {
                let (field, near) = (columns.len() + 1, quoted(rest));
                Fatal::new(format!("invalid FIELDWIDTHS value, for field {field}, near {near}"))
                    .with_help("each field is a width above zero, or `*`, with `skip:` before it if need be")
            };
            columns.push(Column::parse(word).ok_or_else(invalid)?);
            rest = after;
        }
        Ok(Self { columns: columns.into(), utf8 })
    }

    pub(super) fn cut(&self, text: &[u8], fields: &mut Fields) -> Flow {
        let is_bytes = !self.utf8 || characters::is_ascii(text);
        let after = |at: usize, count: usize| match is_bytes {
            true => text.len().min(at + count),
            false => at + characters::offset(&text[at..], count),
        };
        let mut end = 0;
        for column in &self.columns {
            if end == text.len() {
                break;
            }
            let start = after(end, column.skip);
            end = after(start, column.width);
            fields.push(start..end)?;
        }
        Flow::Continue(())
    }
}

impl Column {
    fn parse(word: &[u8]) -> Option<Self> {
        let count = |digits: &str| digits.parse().ok().filter(|count| (1..REST).contains(count));
        let word = std::str::from_utf8(word).ok()?;
        let (skip, width) = match word.split_once(':') {
            Some((skip, width)) => (count(skip)?, width),
            None => (0, word),
        };
        Some(Self { skip, width: if width == "*" { REST } else { count(width)? } })
    }
}
