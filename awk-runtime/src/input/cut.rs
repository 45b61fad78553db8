//! Finding where a record starts, from the middle of a file.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use super::reader::MAX_OPEN_QUOTE;
use crate::scan::lines::Ending;
use crate::scan::quotes::QUOTE;

const CHUNK: usize = 64 << 10;

/// No run gets past a quoted field of this length.
const LONGEST_FIELD: u64 = MAX_OPEN_QUOTE as u64 + (1 << 20);

/// How far back to look, in turn, for quotes that show whether a newline is inside a field.
const REACHES: [u64; 4] = [4 << 10, 256 << 10, 8 << 20, LONGEST_FIELD];

/// Cuts a file whose records end in one byte.
pub(super) struct Cutter<'a> {
    file: &'a File,
    ending: u8,
    /// Given if an ending between quotes does not count.
    csv_separator: Option<u8>,
}

/// One reading of the quotes, by the rules of `scan::quotes`.
#[derive(Clone, Copy, Default)]
struct Reading {
    is_inside: bool,
    /// The offset after the last closing quote. A quote there is the second of a pair.
    after_closing: Option<u64>,
    /// Whether a field has ended and another quote has followed.
    has_moved_on: bool,
}

impl Reading {
    fn meet_quote(&mut self, at: u64, starts_field: bool) {
        if self.is_inside {
            (self.is_inside, self.after_closing) = (false, Some(at + 1));
        } else {
            let is_pair = self.after_closing == Some(at);
            self.has_moved_on |= !is_pair;
            self.is_inside = is_pair || starts_field;
        }
    }
}

impl<'a> Cutter<'a> {
    pub fn new(file: &'a File, ending: Ending) -> Self {
        match ending {
            Ending::Byte(ending) => Self { file, ending, csv_separator: None },
            Ending::Csv(separator) => Self { file, ending: b'\n', csv_separator: Some(separator) },
        }
    }

    /// The first start of a record at or after `target`, or the file's end. A record starts at `known`.
    pub fn start_from(&self, known: u64, target: u64) -> io::Result<u64> {
        if target <= known {
            return Ok(known);
        }
        let ending = self.visit(target - 1..u64::MAX, self.ending, |_, byte, _| byte == self.ending)?;
        if self.csv_separator.is_none() || ending.is_eof {
            return Ok(ending.next);
        }
        let mut reading = Reading { is_inside: self.is_quoted(known, ending.next)?, ..Reading::default() };
        if !reading.is_inside {
            return Ok(ending.next);
        }
        let ending = self.visit(ending.next..u64::MAX, b'\n', |at, byte, before| {
            if byte == QUOTE {
                reading.meet_quote(at, self.starts_field(before));
            }
            byte == b'\n' && !reading.is_inside
        })?;
        Ok(ending.next)
    }

    /// Whether the newline before `offset` is inside a field. A stretch before it is read both as if it began
    /// inside quotes and as if it did not. One of the two is right, so where they agree that is the answer.
    fn is_quoted(&self, known: u64, offset: u64) -> io::Result<bool> {
        for reach in REACHES.into_iter().take_while(|&reach| 2 * reach < offset - known) {
            // Just after a newline, those are the only two states.
            let start = self.visit(offset - reach..offset, b'\n', |_, byte, _| byte == b'\n')?.next;
            let [outside, inside] = self.read_quotes(start..offset, [false, true])?;
            let is_endless = inside.is_inside && !inside.has_moved_on;
            if outside.is_inside == inside.is_inside || is_endless && offset - start > MAX_OPEN_QUOTE as u64 {
                return Ok(outside.is_inside);
            }
        }
        Ok(self.read_quotes(known..offset, [false])?[0].is_inside)
    }

    fn read_quotes<const N: usize>(&self, bytes: Range<u64>, inside: [bool; N]) -> io::Result<[Reading; N]> {
        let mut readings = inside.map(|is_inside| Reading { is_inside, ..Reading::default() });
        self.visit(bytes, QUOTE, |at, _, before| {
            readings.iter_mut().for_each(|reading| reading.meet_quote(at, self.starts_field(before)));
            false
        })?;
        Ok(readings)
    }

    fn starts_field(&self, before: u8) -> bool {
        before == b'\n' || Some(before) == self.csv_separator
    }

    /// Shows `stops` the offset of each quote and each `wanted` byte, that byte, and the one before it. The
    /// range is taken to start a line.
    fn visit(
        &self,
        bytes: Range<u64>,
        wanted: u8,
        mut stops: impl FnMut(u64, u8, u8) -> bool,
    ) -> io::Result<Stop> {
        let (mut buffer, mut offset) = (vec![b'\n'; 1 + CHUNK], bytes.start);
        while offset < bytes.end {
            let room = (bytes.end - offset).min(CHUNK as u64) as usize;
            let count = match self.file.read_at(&mut buffer[1..][..room], offset) {
                Ok(0) => break,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                result => result?,
            };
            let mut found = memchr::memchr2_iter(QUOTE, wanted, &buffer[1..][..count]);
            if let Some(at) = found.find(|&at| stops(offset + at as u64, buffer[at + 1], buffer[at])) {
                return Ok(Stop { next: offset + at as u64 + 1, is_eof: false });
            }
            (buffer[0], offset) = (buffer[count], offset + count as u64);
        }
        Ok(Stop { next: offset, is_eof: true })
    }
}

struct Stop {
    /// The offset of the first byte that was not looked at.
    next: u64,
    is_eof: bool,
}
