//! What ends a record, and the search for each kind.

use memchr::memmem;

use super::block::Block;
use crate::regex::{Regex, Streamed};
use crate::scan::lines::{BATCH_BYTES, Ending, Found, Progress, Search, trim_returns};
use crate::scan::{Level, Span, span};

#[derive(Clone)]
pub(crate) enum Terminator {
    Byte(u8),
    /// A newline, with the carriage return before it if there is one.
    Line,
    /// A `Line` outside quotes, among fields with this separator.
    Csv(u8),
    /// Blank lines.
    Paragraph,
    Regex(Regex),
    /// Nothing but the end of the input.
    End,
}

impl Terminator {
    /// What to look for from the middle of a file. Nothing if only a reading from the start can tell where
    /// records end.
    pub(super) fn ending(&self) -> Option<Ending> {
        match *self {
            Self::Byte(byte) => Some(Ending::Byte(byte)),
            Self::Line => Some(Ending::Byte(b'\n')),
            Self::Csv(separator) => Some(Ending::Csv(separator)),
            Self::Paragraph | Self::Regex(_) | Self::End => None,
        }
    }

    /// Finds up to about `limit` records from `start`. The span after the last starts where the next will,
    /// even when there is none. At the end of the input the last needs no terminator, unless a quote is open.
    pub(super) fn find(
        &self,
        block: &Block,
        start: usize,
        limit: usize,
        progress: &mut Progress,
        spans: &mut [Span],
    ) -> Found {
        let (text, window) = (block.bytes(), start..block.unused().end);
        let search = Search { text, window: window.clone(), limit, progress, spans };
        let mut found = match *self {
            _ if window.is_empty() => one_by_one(search, |_, _| None),
            Self::Byte(byte) => search.find(Ending::Byte(byte), Level::best()),
            Self::Line => search.find(Ending::Byte(b'\n'), Level::best()),
            Self::Csv(separator) => search.find(Ending::Csv(separator), Level::best()),
            Self::End => one_by_one(search, |_, _| None),
            Self::Paragraph => paragraphs(search, block.is_last),
            Self::Regex(ref regex) => matches(search, regex, block),
        };
        if matches!(self, Self::Line | Self::Csv(_)) {
            trim_returns(text, &mut spans[..found.records]);
        }
        let rest = spans[0][0] as usize..window.end;
        if found.records == 0 && block.is_last && !found.open_quote && !rest.is_empty() {
            let is_trimmed = matches!(self, Self::Paragraph) && text[rest.end - 1] == b'\n';
            spans[..2].copy_from_slice(&[
                span(rest.start..rest.end - usize::from(is_trimmed)),
                span(rest.end..rest.end),
            ]);
            (found.records, *progress) = (1, Progress::default());
        }
        found
    }
}

/// Collects records with `next_end`, which is given where a record starts and where to resume the search for
/// its end. It gives the terminator's span, or else moves the place to resume at.
fn one_by_one(search: Search, mut next_end: impl FnMut(usize, &mut usize) -> Option<Span>) -> Found {
    let Search { window, limit, progress, spans, .. } = search;
    let (mut start, mut records) = (window.start, 0);
    let mut resume = start + progress.searched;
    while records < limit && start - window.start < BATCH_BYTES {
        let Some([end, next]) = next_end(start, &mut resume) else { break };
        spans[records] = [start as u32, end];
        (start, resume, records) = (next as usize, next as usize, records + 1);
    }
    spans[records] = span(start..start);
    progress.searched = if records == 0 { resume - start } else { 0 };
    Found { records, ..Found::default() }
}

fn paragraphs(mut search: Search, is_last: bool) -> Found {
    let text = &search.text[..search.window.end];
    let after_newlines = |at: usize| at + text[at..].iter().take_while(|&&byte| byte == b'\n').count();
    search.window.start = after_newlines(search.window.start);
    let blank_line = memmem::Finder::new(b"\n\n");
    one_by_one(search, |start, resume| {
        let next = blank_line.find(&text[*resume..]).map(|found| after_newlines(*resume + found));
        *resume = text.len().saturating_sub(2).max(start);
        // `RT` is the whole run of newlines, so a run that reaches the end may not be over.
        let next = next.filter(|&next| next < text.len() || is_last)?;
        Some(span(next - text[..next].iter().rev().take_while(|&&byte| byte == b'\n').count()..next))
    })
}

/// An empty match ends nothing.
fn matches(search: Search, regex: &Regex, block: &Block) -> Found {
    let (origin, haystack) = (block.held().start, &block.bytes()[block.held()]);
    one_by_one(search, |_, resume| {
        while *resume - origin < haystack.len() {
            let found = match block.is_last {
                true => regex.find_at(haystack, *resume - origin)?,
                false => match regex.find_streaming(haystack, *resume - origin) {
                    Streamed::Found(found) => found,
                    Streamed::NeedMore { from } => {
                        *resume = origin + from;
                        return None;
                    }
                },
            };
            if !found.is_empty() {
                return Some(span(origin + found.start..origin + found.end));
            }
            *resume = origin + haystack.len().min(found.end + 1);
        }
        None
    })
}
