//! Keeping the cursor supplied with rows from the open file.
//!
//! The cursor points into the reader's block and into the rows. So the rows are refilled only when the current
//! record is about to be replaced or has been detached, and the block is read into or dropped only after
//! [`Record::detach`](crate::record::Record::detach).
#![allow(unsafe_code)]

use std::io::{self, Read};

use super::feed::Origin;
use super::operands::resume_file;
use super::rows::Rows;
use super::suspicion::Suspicion;
use super::{Cursor, Input, Reader, Terminator, line_of};
use crate::error::{Fatal, Result, describe, quoted};
use crate::scan::lines::BATCH_BYTES;
use crate::{Runtime, stream};

pub(super) type Source = Box<dyn Read + Send>;

pub(super) struct OpenFile {
    pub reader: Reader<Source>,
    /// Whether a read may have to wait, as on a pipe.
    pub may_wait: bool,
    pub suspicion: Suspicion,
    /// `nextfile` has run.
    pub is_skipped: bool,
    /// The error that ended the reading, until the file is closed.
    pub failure: Option<io::Error>,
    pub origin: Origin,
    /// The offset in a regular file at which the next part starts.
    pub end: u64,
    /// The position before which it is not offered to threads.
    pub unshared_until: u64,
}

impl OpenFile {
    pub fn new(reader: Reader<Source>, origin: Origin) -> Self {
        Self {
            reader,
            origin,
            end: u64::MAX,
            may_wait: false,
            suspicion: Suspicion::default(),
            is_skipped: false,
            failure: None,
            unshared_until: 0,
        }
    }
}

#[derive(Default)]
pub(super) struct MainInput {
    pub file: Option<OpenFile>,
    /// A worker's tape borrows fields until its block has had its turn, so no batch may overwrite those of another.
    pub is_worker: bool,
    rows: Rows,
    /// How many rows the cursor was given, until they are dropped.
    attached: usize,
    /// How many of the last batch's rows were reached and how many were not, until the demand has learnt it.
    outcome: Option<(usize, usize)>,
    /// The line of the last record that was reached before the rows were dropped; 0 before the first.
    pub line: usize,
    /// Where the last file ended, until the next is opened.
    last_place: Option<String>,
}

impl MainInput {
    /// The reader, and the age in it of the last row that the cursor reached, if that is in this batch.
    pub fn last_taken(&self, cursor: &Cursor) -> Option<(&Reader<Source>, usize)> {
        let age = cursor.rows_ahead();
        self.file.as_ref().filter(|_| age < self.attached).map(|file| (&file.reader, age))
    }

    fn name(&self) -> &[u8] {
        self.file.as_ref().map_or(b"", |file| file.reader.name())
    }

    fn place(&self, cursor: &Cursor) -> Option<String> {
        let Some(file) = &self.file else { return self.last_place.clone() };
        let line = self.last_taken(cursor).map_or(self.line, |(reader, age)| reader.line_of_taken(age));
        (line > 0).then(|| file.reader.place(line))
    }
}

impl Input {
    /// Hands the rows that were not reached back to the reader, as records. The current row stays valid.
    pub(crate) fn drop_rows(&mut self) {
        if self.main.attached == 0 {
            return;
        }
        self.settle_rt();
        if let Some((reader, age)) = self.main.last_taken(&self.cursor) {
            self.main.line = reader.line_of_taken(age);
        }
        let ahead = self.cursor.rows_ahead();
        if let Some(file) = &mut self.main.file {
            file.reader.give_back(ahead);
        }
        self.main.outcome = Some((std::mem::take(&mut self.main.attached) - ahead, ahead));
        self.cursor.stop();
    }
}

/// Makes `file` the one that is read, or none. True if another was open.
pub(super) fn replace_file(runtime: &mut Runtime, mut file: Option<OpenFile>) -> bool {
    let Runtime { input, record, .. } = runtime;
    input.drop_rows();
    record.detach(&mut input.cursor);
    if let (Some(file), Terminator::Csv(_)) = (&mut file, &input.terminator) {
        file.reader.block.spare = BATCH_BYTES;
    }
    input.main.last_place = input.main.place(&input.cursor);
    input.main.line = 0;
    std::mem::replace(&mut input.main.file, file).is_some()
}

/// No place in the last file is to blame for what happens from here on.
pub(super) fn forget_place(runtime: &mut Runtime) {
    runtime.input.main.last_place = None;
}

/// Where the main input is, such as `orders.csv:1041`.
pub fn place(runtime: &mut Runtime) -> Option<String> {
    runtime.input.main.place(&runtime.input.cursor)
}

pub fn skip_file(runtime: &mut Runtime) {
    runtime.input.drop_rows();
    if let Some(file) = &mut runtime.input.main.file {
        file.is_skipped = true;
    }
}

/// A read that fails ends the file. What else it means is for [`close_file`](super::close_file) to say.
pub fn refill(runtime: &mut Runtime) -> Result<bool> {
    let is_supplied = supply(runtime)?.unwrap_or_else(|error| {
        if let Some(file) = &mut runtime.input.main.file {
            file.failure = Some(error);
        }
        false
    });
    match (is_supplied, runtime.input.main.is_worker) {
        (true, false) => runtime.record.release(&mut runtime.input.cursor),
        (true, true) => runtime.record.forget(&mut runtime.input.cursor),
        (false, _) => {}
    }
    Ok(is_supplied)
}

pub fn getline(runtime: &mut Runtime, into_variable: u32) -> Result<i64> {
    if runtime.input.cursor.is_stopped() {
        if !resume_file(runtime)? {
            return Ok(-1);
        }
        if into_variable == 1 {
            runtime.record.detach(&mut runtime.input.cursor);
        }
        match supply(runtime)? {
            Ok(true) if into_variable == 1 => {}
            Ok(true) => runtime.record.release(&mut runtime.input.cursor),
            Ok(false) => return Ok(0),
            Err(error) if error.raw_os_error().is_none() => return Err(failed_read(runtime, &error)),
            Err(error) => {
                runtime.variables.set_errno(&error);
                let name = runtime.input.main.name();
                return Ok(if stream::retries(&runtime.variables, name, &error) { -2 } else { -1 });
            }
        }
    }
    let input = &mut runtime.input;
    if into_variable == 0 {
        input.cursor.advance();
    } else if let Some((text, has_returns)) = input.cursor.pass() {
        input.line = line_of(text, has_returns);
    }
    Ok(1)
}

#[cold]
pub(super) fn failed_read(runtime: &Runtime, error: &io::Error) -> Fatal {
    unreadable(runtime.input.main.name(), error)
}

#[cold]
pub(super) fn unreadable(name: &[u8], error: &io::Error) -> Fatal {
    Fatal::new(format!("error reading input file {}: {}", quoted(name), describe(error)))
}

/// Gives the cursor at least one more row, unless the file has no more. If it does, a current record that was
/// not detached is lost.
fn supply(runtime: &mut Runtime) -> Result<io::Result<bool>> {
    runtime.input.drop_rows();
    loop {
        let Runtime { input, record, .. } = runtime;
        let Some(file) = input.main.file.as_mut().filter(|file| !file.is_skipped) else {
            return Ok(Ok(false));
        };
        file.reader.follow(input.terminator_version);
        if !file.reader.waiting().is_empty() {
            if attach_rows(runtime)? {
                return Ok(Ok(true));
            }
        } else if file.reader.find_batch(&input.terminator)? {
            for warning in file.suspicion.inspect(&mut file.reader) {
                runtime.report(warning);
            }
        } else if file.reader.block.is_last {
            return Ok(Ok(false));
        } else {
            record.detach(&mut input.cursor);
            if file.may_wait {
                runtime.streams.before_waiting();
            }
            let Input { main, read_size, .. } = &mut runtime.input;
            if let Some(Err(error)) = main.file.as_mut().map(|file| file.reader.read(*read_size)) {
                return Ok(Err(error));
            }
        }
    }
}

/// Makes rows of some waiting records. False if it only passed over a blank one, as `-H` and `--jsonl` do.
fn attach_rows(runtime: &mut Runtime) -> Result<bool> {
    let Runtime { input: Input { cursor, demand, main, rt_position, .. }, record, settings, .. } = runtime;
    let Some(OpenFile { reader, .. }) = &mut main.file else { return Ok(false) };
    if let Some((used, wasted)) = main.outcome.take() {
        demand.review(used, wasted, record.splitter().is_cheap());
    }
    let (want, limit) = demand.plan();
    let mut count = limit.min(reader.waiting().len());
    if record.skips_blank_rows(settings) {
        count = record.rows_before_blank(reader.block.bytes(), &reader.waiting()[..count]);
        if count == 0 {
            reader.take(1);
            return Ok(false);
        }
    }
    if record.json.is_some() {
        // A bad line spoils the rows and gives none in their place.
        record.detach(cursor);
    }
    let (records, block) = reader.waiting_in_block(count);
    if let Some(json) = &mut record.json {
        let filled = main.rows.fill_from_json(block.bytes(), records, &mut json.scanner);
        count = filled.map_err(|fault| {
            reader.take(1);
            fault.explain(reader.taken(0).0).at_input(reader.place(reader.line_of_taken(0)))
        })?;
    } else {
        let spare = if main.is_worker { 0..0 } else { block.spare_room() };
        main.rows.fill(block.bytes_mut(), spare, records, record.splitter(), want);
    }
    if reader.may_hold_returns() {
        main.rows.mark_returns(reader.block.bytes(), reader.quoted_newlines());
    }
    reader.take(count);
    // SAFETY: the rows were just made from this block, which is padded. The module's rule keeps both in place.
    unsafe { cursor.attach(reader.block.bytes(), main.rows.spans(), main.rows.width()) };
    (main.attached, *rt_position) = (count, cursor.position());
    Ok(true)
}
