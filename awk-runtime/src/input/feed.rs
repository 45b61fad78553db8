//! Dealing the rest of the open file out to workers, in numbered blocks of whole records.
//!
//! Each worker reads its own stretch of bytes. Then, in turn, it puts what the last left over in front, and cuts
//! its own unfinished record off for the next. Whatever no worker has finished goes back to the main input.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::ahead::Ahead;
use super::block::Block;
use super::operands::Counted;
use crate::Runtime;
use crate::scan::lines::Ending;
use crate::scan::quotes::QUOTE;
use crate::worker::Relay;

/// A stream that does not fill a block in this time goes back to being read line by line.
const STALL: Duration = Duration::from_millis(25);
/// A longer record is left to the main input, which reads it without copying it from block to block.
const LONGEST_CARRY: usize = 1 << 20;
/// How far back to look for a quote that shows whether a newline is inside a CSV field.
const QUOTE_REACH: usize = 1 << 10;

/// Where the bytes of the open file come from.
pub(super) enum Origin {
    /// They are those of a regular file, from this offset on.
    File(Arc<File>, u64),
    Stream(Option<Ahead>),
    /// Its reads must be made just when the program asks: they can time out, or they are the host's.
    OnDemand,
}

impl Origin {
    pub fn skip(&mut self, bytes: usize) {
        if let Self::File(_, start) = self {
            *start += bytes as u64;
        }
    }

    /// Notes that the text is no longer the file's own bytes.
    pub fn transform_if(&mut self, is_transformed: bool) {
        if is_transformed && matches!(self, Self::File(..)) {
            *self = Self::Stream(None);
        }
    }
}

/// How much of the open file is left for workers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prospect {
    Bytes(u64),
    /// Not known, after this many have come.
    Stream(u64),
}

enum Supply {
    File(Arc<File>, u64),
    Stream(Ahead),
}

pub struct Feed {
    supply: Supply,
    ending: Ending,
    size: usize,
    /// The offset in a file at which to stop.
    end: u64,
    claimed: AtomicUsize,
    is_stopped: AtomicBool,
    /// The start of the record that the last block left unfinished.
    carry: Relay<Vec<u8>>,
    bytes_read: Arc<AtomicU64>,
}

/// Nothing if no file is open, or if it must not be shared just now.
pub fn prospect(main: &Runtime) -> Option<Prospect> {
    let file = main.input.main.file.as_ref().filter(|file| !file.is_skipped && !file.reader.block.is_last)?;
    let position = file.reader.position();
    match &file.origin {
        _ if position < file.unshared_until => None,
        Origin::File(origin, start) => Some(Prospect::Bytes(
            origin.metadata().ok()?.len().min(file.end).saturating_sub(start + position),
        )),
        Origin::Stream(_) => Some(Prospect::Stream(position)),
        Origin::OnDemand => None,
    }
}

/// Leaves at least this many more bytes of the open file to the main input.
pub fn keep_unshared(main: &mut Runtime, bytes: u64) {
    if let Some(file) = &mut main.input.main.file {
        file.unshared_until = file.reader.position().saturating_add(bytes);
    }
}

/// Whether [`keep_unshared`] has run its course. It is cheaper to ask than [`prospect`].
#[inline]
pub fn may_share(main: &Runtime) -> bool {
    main.input.main.file.as_ref().is_some_and(|file| file.reader.position() >= file.unshared_until)
}

/// Has another thread read the open file from now on, if that is a stream.
pub fn read_ahead(main: &mut Runtime) {
    if let Some(file) = &mut main.input.main.file
        && let Origin::Stream(ahead @ None) = &mut file.origin
    {
        *ahead = Ahead::start(file.reader.source_mut());
    }
}

impl Feed {
    /// Takes over all that follows the current record, if its records can be found from the middle.
    pub fn open(main: &mut Runtime) -> Option<Self> {
        let Runtime { input, record, .. } = main;
        let ending = input.terminator.ending()?;
        input.drop_rows();
        record.detach(&mut input.cursor);
        let (bytes_read, file) = (input.bytes_read(), input.main.file.as_mut()?);
        file.reader.drop_waiting();
        let (supply, carry) = match &file.origin {
            Origin::File(origin, start) => {
                (Supply::File(origin.clone(), start + file.reader.position()), Vec::new())
            }
            Origin::Stream(ahead) => {
                (Supply::Stream(ahead.clone()?), file.reader.block.unused_bytes().to_vec())
            }
            Origin::OnDemand => return None,
        };
        Some(Self {
            supply,
            ending,
            size: input.read_size,
            end: file.end,
            claimed: AtomicUsize::new(0),
            is_stopped: AtomicBool::new(false),
            carry: Relay::new(carry),
            bytes_read,
        })
    }

    /// Gives a worker its next block, which may be empty, and returns the block's number.
    pub fn deal(&self, worker: &mut Runtime) -> Option<usize> {
        let (number, block) =
            (self.claimed.fetch_add(1, Ordering::Relaxed), super::handover::vacate(worker)?);
        block.clear_for(self.size);
        if let Supply::File(file, start) = &self.supply {
            // An error, like the end, is left for the main input to meet.
            let offset = start + (number * self.size) as u64;
            let read = |room: &mut [u8]| file.read_at(room, offset).unwrap_or(0);
            let size = self.end.saturating_sub(offset).min(self.size as u64) as usize;
            self.bytes_read.fetch_add(block.fill(size, read) as u64, Ordering::Relaxed);
        }
        let mut is_dealt = false;
        self.carry.run(number, |carry| {
            if self.is_stopped.load(Ordering::Relaxed) {
                return None;
            }
            if let Supply::Stream(ahead) = &self.supply {
                block.fill(self.size, |room| ahead.fill_until(room, Instant::now() + STALL));
            }
            let is_full = block.unused().len() == self.size;
            block.prepend(carry);
            self.cut(block, carry);
            is_dealt = true;
            (is_full && carry.len() <= LONGEST_CARRY).then_some(())
        });
        is_dealt.then_some(number)
    }

    fn cut(&self, block: &mut Block, carry: &mut Vec<u8>) {
        let text = block.unused_bytes();
        let last = match self.ending {
            Ending::Byte(byte) => memchr::memrchr(byte, text),
            Ending::Csv(separator) => {
                memchr::memrchr_iter(b'\n', text).find(|&at| !seems_quoted(&text[..at], separator))
            }
        };
        let whole = last.map_or(0, |at| at + 1);
        carry.clear();
        carry.extend_from_slice(&text[whole..]);
        block.truncate(whole);
    }

    /// Deals no more blocks. It waits for nothing, since a worker that runs out of memory in mid-deal waits for
    /// the caller.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    /// Frees the workers that wait to be dealt to after one that has panicked.
    pub fn abandon(&self) {
        self.carry.close();
    }

    /// Lets the main input go on after the `finished` bytes. `unfinished` holds all that was dealt after them.
    pub fn close(self, main: &mut Runtime, finished: u64, mut unfinished: Vec<u8>) -> io::Result<()> {
        let Some(file) = &mut main.input.main.file else { return Ok(()) };
        match self.supply {
            Supply::File(origin, start) => {
                (&*origin).seek(SeekFrom::Start(start + finished))?;
                self.bytes_read.fetch_sub(unfinished.len() as u64, Ordering::Relaxed);
                let rest = origin.take(self.end - (start + finished));
                *file.reader.source_mut() = Box::new(Counted(rest, self.bytes_read));
                file.reader.resume(finished, &[]);
            }
            Supply::Stream(_) => {
                unfinished.extend(self.carry.into_inner());
                file.reader.resume(finished, &unfinished);
            }
        }
        Ok(())
    }
}

/// Guesses from the last quote before a newline whether that is inside a field. After a wrong "no" the block ends
/// in an open quote, which its worker finds.
fn seems_quoted(before: &[u8], separator: u8) -> bool {
    let near = before.len().saturating_sub(QUOTE_REACH);
    let mut rest = &before[near..];
    while let Some(last) = memchr::memrchr(QUOTE, rest) {
        let first = rest[..last].iter().rposition(|&byte| byte != QUOTE).map_or(0, |other| other + 1);
        // An even run of quotes is an empty field or escapes, and changes nothing.
        if (last - first) % 2 == 0 {
            let starts_field =
                before[..near + first].last().is_none_or(|&byte| byte == separator || byte == b'\n');
            return starts_field
                && before
                    .get(near + last + 1)
                    .is_some_and(|&byte| ![separator, b'\n', b'\r'].contains(&byte));
        }
        rest = &rest[..first];
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_quote_tells_whether_a_newline_is_in_a_field() {
        for (before, is_quoted) in [
            (r#"1,"two"#, true),
            (r#"1,"say ""hi"" and"#, true),
            (r#"1,"two",3"#, false),
            (r#"1,"",3"#, false),
            (r#"1,24" screen"#, false),
            (r#"1,"ends in a comma,",3"#, false),
            ("1,2", false),
        ] {
            assert_eq!(seems_quoted(before.as_bytes(), b','), is_quoted, "{before}");
        }
    }
}
