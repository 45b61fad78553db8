//! What passes between a worker's input and the main one when a block has its turn.

use std::io;

use super::block::Block;
use super::feed::Origin;
use super::main_input::{OpenFile, Source, replace_file};
use super::{Reader, refill};
use crate::record::Record;
use crate::scan::range;
use crate::settings::Settings;
use crate::{Result, Runtime, record};

/// Opens a file that has no bytes but those that a [`Feed`](super::Feed) deals.
pub(crate) fn become_worker(worker: &mut Runtime, main: &Runtime) {
    let suspicion = main.input.main.file.as_ref().map(|file| file.suspicion).unwrap_or_default();
    let reader = Reader::new(Box::new(io::empty()) as Source);
    (worker.input.demand, worker.input.main.is_worker) = (main.input.demand.clone(), true);
    replace_file(worker, Some(OpenFile { suspicion, ..OpenFile::new(reader, Origin::OnDemand) }));
}

/// Lets go of all that points into a runtime's block, and gives the block.
pub(super) fn vacate(runtime: &mut Runtime) -> Option<&mut Block> {
    runtime.input.drop_rows();
    runtime.record.detach(&mut runtime.input.cursor);
    let reader = &mut runtime.input.main.file.as_mut()?.reader;
    reader.drop_waiting();
    Some(&mut reader.block)
}

/// What a worker has not yet been through of its block, or all of it after [`rewind`].
pub fn block_text(worker: &Runtime) -> &[u8] {
    worker.input.main.file.as_ref().map_or(&[], |file| file.reader.block.unused_bytes())
}

/// Goes back to the first record of a worker's block.
pub fn rewind(worker: &mut Runtime) {
    if let Some(block) = vacate(worker) {
        block.rewind();
    }
}

/// Counts the records of a worker's block, without splitting them.
pub fn count_records(worker: &mut Runtime) -> Result<i64> {
    let Runtime { input, record, settings, .. } = &mut *worker;
    let mut count = 0;
    if let Some(OpenFile { reader, .. }) = &mut input.main.file {
        reader.follow(input.terminator_version);
        while reader.find_batch(&input.terminator)? {
            count += pass_batch(reader, record, settings);
        }
    }
    rewind(worker);
    Ok(count as i64)
}

/// Takes all the waiting records, and gives the number of those that `NR` counts.
pub(super) fn pass_batch(reader: &mut Reader<Source>, record: &Record, settings: &Settings) -> usize {
    let is_blank = |&&span: &&_| record.is_blank_row(&reader.block.bytes()[range(span)]);
    let waiting = reader.waiting();
    let blank = if record.skips_blank_rows(settings) { waiting.iter().filter(is_blank).count() } else { 0 };
    let count = waiting.len();
    reader.take(count);
    count - blank
}

/// Runs `batch` on each batch of a worker's block, and counts its lines from 0.
pub fn walk_own_block(worker: &mut Runtime, mut batch: impl FnMut(&mut Runtime) -> Result<()>) -> Result<()> {
    if let Some(file) = &mut worker.input.main.file {
        file.reader.set_lines(0);
    }
    worker.record.release(&mut worker.input.cursor);
    while refill(worker)? {
        batch(worker)?;
    }
    Ok(())
}

/// Has the main input itself go through a worker's block, for as long as `batch` gives true. True if it got to
/// the end; if not, the worker's block is left with the records that were not reached.
pub fn walk_block(
    main: &mut Runtime,
    worker: &mut Runtime,
    mut batch: impl FnMut(&mut Runtime) -> Result<bool>,
) -> Result<bool> {
    let exchange = |main: &mut Runtime, worker: &mut Runtime| {
        if let (Some(one), Some(other)) = (vacate(main), vacate(worker)) {
            std::mem::swap(one, other);
        }
    };
    rewind(worker);
    exchange(main, worker);
    let mut walk = || {
        while refill(main)? {
            if !batch(main)? {
                return Ok(false);
            }
        }
        Ok(main.input.main.file.as_ref().is_some_and(|file| !file.is_skipped))
    };
    let walked = walk();
    exchange(main, worker);
    walked
}

/// Moves the main input's lines, and its record, past a block that a worker has been through.
pub fn pass_block(main: &mut Runtime, worker: &mut Runtime, has_records: bool) -> Result<()> {
    vacate(worker);
    let (Some(file), Some(passed)) = (&mut main.input.main.file, &worker.input.main.file) else {
        return Ok(());
    };
    let before = file.reader.lines();
    file.reader.set_lines(before + passed.reader.lines());
    if !has_records {
        return Ok(());
    }
    main.input.main.line = before + worker.input.main.line;
    let terminator = super::terminator(worker).unshared();
    super::set_terminator(main, terminator);
    record::copy_record(main, worker)
}
