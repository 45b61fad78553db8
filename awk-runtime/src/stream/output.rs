//! The numbered output buffers, which share a bounded amount of memory and the descriptors to be had.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::ops::{Index, IndexMut};
use std::os::unix::ffi::OsStrExt;
use std::time::{Duration, Instant};

use rustix::process::{Resource, getrlimit};

use super::descriptor;
use super::sink::{HostOutput, Sink};
use crate::Value;

pub(super) const STANDARD: usize = 0;
pub(super) const ERROR: usize = 1;
/// Takes what is printed to a stream that failed to open under `NONFATAL`.
pub(super) const NOWHERE: usize = 2;
const PERMANENT: usize = 3;

const LARGEST_BLOCK: usize = 64 << 10;
const SMALLEST_BLOCK: usize = 256;
/// What the blocks of all redirections come to, until each is down to the smallest.
const BLOCK_BUDGET: usize = 8 << 20;
/// Descriptors that output files leave for input files and commands.
const SPARE_DESCRIPTORS: u64 = 32;
/// Prints to a pipe that come closer together than this are gathered.
const BURST: Duration = Duration::from_micros(500);
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// When a buffer is passed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pace {
    Block,
    EachPrint,
    /// As `EachPrint`, but the rest of a burst waits for the next print after it, or for the program to wait
    /// or to write elsewhere. The command cannot tell, and a system call for each line is saved.
    Burst,
}

pub(super) struct Output {
    pub buffer: Vec<u8>,
    /// A print that leaves this much in the buffer has to see whether it is due.
    pub threshold: usize,
    pub name: Value,
    pub sink: Sink,
    /// Whether a byte-order mark has yet to go ahead of the first bytes.
    pub owes_mark: bool,
    pace: Pace,
    /// When a `Burst` was last passed on.
    sent: Option<Instant>,
    /// Its key in `Outputs::parkable`.
    last_use: Option<u64>,
}

impl Output {
    pub fn new(name: Value, sink: Sink, pace: Pace) -> Self {
        let pace = if sink.is_terminal() { Pace::EachPrint } else { pace };
        let threshold = if pace == Pace::Block { LARGEST_BLOCK } else { 0 };
        Self { buffer: Vec::new(), threshold, name, sink, owes_mark: false, pace, sent: None, last_use: None }
    }

    fn nowhere() -> Self {
        Self::new(Value::EMPTY, Sink::Nowhere, Pace::EachPrint)
    }

    /// Whether a buffer that has reached its threshold is to be passed on now.
    pub fn is_due(&mut self) -> bool {
        if self.pace != Pace::Burst {
            return true;
        }
        let now = Instant::now();
        let due = self.buffer.len() >= LARGEST_BLOCK || self.sent.is_none_or(|sent| now - sent >= BURST);
        if due {
            self.sent = Some(now);
        }
        due
    }
}

pub(super) struct Outputs {
    all: Vec<Output>,
    vacant: Vec<usize>,
    /// The block size of redirections.
    block: usize,
    /// The outputs whose pace is `Burst`.
    pipes: Vec<usize>,
    /// The regular files that hold a descriptor, least recently written first.
    parkable: BTreeMap<u64, usize>,
    uses: u64,
    descriptor_allowance: Option<usize>,
}

impl Outputs {
    pub fn new(host: Option<Box<dyn Write + Send>>, marked: bool) -> Self {
        let sink = host.map_or(Sink::StandardOutput, |writer| Sink::Host(HostOutput::new(writer)));
        let standard = Output::new(Value::string(b"/dev/stdout"), sink, Pace::Block);
        let error =
            Output { name: Value::string(b"/dev/stderr"), sink: Sink::StandardError, ..Output::nowhere() };
        Self {
            all: vec![Output { owes_mark: marked, ..standard }, error, Output::nowhere()],
            vacant: Vec::new(),
            block: LARGEST_BLOCK,
            pipes: Vec::new(),
            parkable: BTreeMap::new(),
            uses: 0,
            descriptor_allowance: None,
        }
    }

    pub fn hold_standard(&mut self) {
        let standard = &mut self[STANDARD];
        (standard.sink, standard.threshold) = (Sink::Held, usize::MAX);
    }

    pub fn numbers(&self) -> std::ops::Range<usize> {
        0..self.all.len()
    }

    pub fn add(&mut self, mut output: Output) -> usize {
        let number = self.vacant.pop().unwrap_or_else(|| {
            self.all.push(Output::nowhere());
            self.all.len() - 1
        });
        if self.all.len() * self.block > BLOCK_BUDGET && self.block > SMALLEST_BLOCK {
            self.halve_blocks();
        }
        if output.pace == Pace::Burst {
            self.pipes.push(number);
        }
        output.threshold = output.threshold.min(self.block);
        self[number] = output;
        number
    }

    /// Adds a regular file, which can be opened again by its name.
    pub fn add_parkable(&mut self, output: Output) -> usize {
        let number = self.add(output);
        self.note_use(number);
        number
    }

    fn halve_blocks(&mut self) {
        self.block /= 2;
        for output in &mut self.all[PERMANENT..] {
            output.threshold = output.threshold.min(self.block);
            output.buffer.shrink_to(self.block);
        }
    }

    /// Forgets an output that has been drained, and gives its sink to be closed.
    pub fn remove(&mut self, number: usize) -> Sink {
        if number < PERMANENT {
            return Sink::Nowhere;
        }
        let output = std::mem::replace(&mut self[number], Output::nowhere());
        self.vacant.push(number);
        if output.pace == Pace::Burst {
            self.pipes.retain(|&pipe| pipe != number);
        }
        if let Some(last_use) = output.last_use {
            self.parkable.remove(&last_use);
        }
        output.sink
    }

    /// Passes a buffer on. After a failure it holds what was not written.
    pub fn drain(&mut self, number: usize) -> io::Result<()> {
        if self[number].buffer.is_empty() {
            return Ok(());
        }
        let mut buffer = std::mem::take(&mut self[number].buffer);
        let mut rest = &buffer[..];
        let result = self.send(number, &mut rest);
        buffer.drain(..buffer.len() - rest.len());
        // One long line is no reason to keep its memory.
        let block = if number == STANDARD { LARGEST_BLOCK } else { self.block };
        if buffer.is_empty() && buffer.capacity() > 4 * block {
            buffer = Vec::new();
        }
        self[number].buffer = buffer;
        result
    }

    /// Writes to the sink of an output whose buffer is empty, leaving in `bytes` what was not written.
    pub fn send(&mut self, number: usize, bytes: &mut &[u8]) -> io::Result<()> {
        match self[number].sink {
            Sink::Held => return Ok(()),
            Sink::Parked => self.reopen(number)?,
            _ if self[number].last_use.is_some() => self.note_use(number),
            _ => {}
        }
        let output = &mut self[number];
        if std::mem::take(&mut output.owes_mark) {
            output.sink.send(&mut &*BYTE_ORDER_MARK)?;
        }
        output.sink.send(bytes)
    }

    /// Whether an output holds back the end of a burst.
    pub fn is_pipe(&self, number: usize) -> bool {
        self[number].pace == Pace::Burst
    }

    /// Passes on the ends of bursts. A command that has gone since may well have been there to take them
    /// when they were printed, so that is left for a later print to find.
    pub fn catch_up_pipes(&mut self) {
        for index in 0..self.pipes.len() {
            let number = self.pipes[index];
            if self.drain(number).is_err() {
                self[number].buffer.clear();
            }
        }
    }

    fn note_use(&mut self, number: usize) {
        self.uses += 1;
        if let Some(earlier) = self.all[number].last_use.replace(self.uses) {
            self.parkable.remove(&earlier);
        }
        self.parkable.insert(self.uses, number);
    }

    fn reopen(&mut self, number: usize) -> io::Result<()> {
        let name = self[number].name.clone();
        let file = self.with_descriptors(|| {
            File::options().append(true).create(true).open(OsStr::from_bytes(name.bytes()))
        })?;
        self[number].sink = Sink::Open(file);
        self.note_use(number);
        Ok(())
    }

    /// Runs something that needs descriptors, taking them from the files that were written longest ago.
    pub fn with_descriptors<T>(&mut self, mut open: impl FnMut() -> io::Result<T>) -> io::Result<T> {
        if !self.parkable.is_empty() && self.parkable.len() >= self.descriptor_allowance() {
            self.park_one()?;
        }
        loop {
            match open() {
                Err(error) if descriptor::are_exhausted(&error) && !self.parkable.is_empty() => {
                    // Others hold more than their share, so leave them that much more.
                    self.descriptor_allowance = Some(self.parkable.len() / 2);
                    while self.parkable.len() > self.descriptor_allowance() {
                        self.park_one()?;
                    }
                }
                result => return result,
            }
        }
    }

    fn descriptor_allowance(&mut self) -> usize {
        *self.descriptor_allowance.get_or_insert_with(|| {
            let limit = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
            (limit - SPARE_DESCRIPTORS.min(limit / 2)) as usize
        })
    }

    /// A parked file keeps its buffer, so it is opened once for each block rather than each line.
    fn park_one(&mut self) -> io::Result<()> {
        let Some((_, number)) = self.parkable.pop_first() else { return Ok(()) };
        self[number].last_use = None;
        std::mem::replace(&mut self[number].sink, Sink::Parked).close()
    }
}

impl Index<usize> for Outputs {
    type Output = Output;

    #[inline]
    fn index(&self, number: usize) -> &Output {
        &self.all[number]
    }
}

impl IndexMut<usize> for Outputs {
    #[inline]
    fn index_mut(&mut self, number: usize) -> &mut Output {
        &mut self.all[number]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_outputs_share_the_budget() {
        let mut outputs = Outputs::new(None, false);
        for _ in 0..5000 {
            outputs.add(Output::new(Value::EMPTY, Sink::Nowhere, Pace::Block));
        }
        let blocks = outputs.all[PERMANENT..].iter().map(|output| output.threshold).sum::<usize>();
        assert!((BLOCK_BUDGET / 2..=BLOCK_BUDGET).contains(&blocks), "{blocks}");
    }
}
