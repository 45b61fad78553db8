//! Reading records: the main input, and the `Reader` behind a redirected `getline`.
//!
//! | step | module |
//! |---|---|
//! | the next operand becomes a source of bytes | `operands`, `compression`, `encoding` |
//! | bytes are read into a block | `block` |
//! | a batch of records is found in the block | `reader`, `terminator` |
//! | each record becomes a row of field bounds | `rows`, as far as `demand` says |
//! | the program walks the rows | `cursor`, fed by `main_input` |
//! | or threads take blocks of whole records | `feed`, `handover`, `ahead` |
//! | a run may read only one part of the operands | `part`, `cut` |

mod ahead;
mod block;
mod compression;
pub mod cursor;
mod cut;
mod demand;
mod encoding;
mod feed;
mod handover;
mod header;
mod main_input;
mod operands;
pub(crate) mod part;
mod reader;
mod rows;
mod suspicion;
mod terminator;
#[cfg(test)]
mod tests;

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

pub use self::cursor::{
    COUNTER_BOUND, Cursor, advance, file_record_number, fnr, nr, record_number, set_file_record_number,
    set_record_number,
};
use self::demand::Demand;
pub use self::feed::{Feed, Prospect, keep_unshared, may_share, prospect, read_ahead};
pub(crate) use self::handover::become_worker;
pub use self::handover::{block_text, count_records, pass_block, rewind, walk_block, walk_own_block};
use self::main_input::MainInput;
pub use self::main_input::{getline, place, refill, skip_file};
use self::operands::Operands;
pub use self::operands::{check_operands, close_file, open_file, start_file};
pub(crate) use self::operands::{reach_next_file, survey_operands};
pub(crate) use self::reader::Reader;
pub(crate) use self::terminator::Terminator;
use crate::error::quoted;
use crate::record::{Record, without_returns};
use crate::scan::quotes::can_separate;
use crate::settings::{InputFormat, Settings};
use crate::{Fatal, Result, Runtime, Value};

pub struct Input {
    pub cursor: Cursor,
    pub(crate) demand: Demand,
    main: MainInput,
    operands: Operands,
    pub(crate) portion: Option<Box<part::Portion>>,
    terminator: Terminator,
    /// Counts the changes of `terminator`.
    terminator_version: u64,
    /// The text that `getline` last read for a variable.
    line: Value,
    /// `RT`, unless the cursor has left `rt_position` since.
    rt: Value,
    rt_position: usize,
    /// Whether a data option is given, so that byte-order marks and carriage returns are not data.
    is_data: bool,
    read_size: usize,
}

impl Input {
    pub(crate) fn new(settings: &Settings, record: &Record, arguments: &[Vec<u8>]) -> Result<Self> {
        let options = &settings.data;
        encoding::named(options)?;
        if let Some(byte) = options.separator.filter(|&byte| !can_separate(byte)) {
            return Err(Fatal::new(format!("{} cannot separate CSV fields", quoted(&[byte]))));
        }
        let is_data = options.input != InputFormat::Plain || options.header || options.encoding.is_some();
        Ok(Self {
            cursor: Cursor::new(record.column_numbers()),
            demand: Demand::default(),
            main: MainInput::default(),
            operands: Operands::new(settings, arguments),
            portion: None,
            terminator: match options.input {
                InputFormat::Csv => Terminator::Csv(options.separator.unwrap_or(b',')),
                _ if is_data => Terminator::Line,
                _ => Terminator::Byte(b'\n'),
            },
            terminator_version: 0,
            line: Value::EMPTY,
            rt: Value::EMPTY,
            rt_position: 0,
            is_data,
            read_size: settings
                .block_size
                .map_or(block::READ_SIZE, |size| size.clamp(1, block::LONGEST_READ)),
        })
    }

    /// Counts the bytes that the main input has read, before any decompression. Another thread may watch it.
    pub fn bytes_read(&self) -> Arc<AtomicU64> {
        self.operands.bytes_read.clone()
    }

    /// Replaces that counter, before any file is opened.
    pub fn count_bytes_in(&mut self, counter: Arc<AtomicU64>) {
        self.operands.bytes_read = counter;
    }

    /// Takes effect from the next record, whatever it is read from.
    pub(crate) fn set_terminator(&mut self, terminator: Terminator) {
        self.drop_rows();
        self.terminator = match terminator {
            Terminator::Byte(b'\n') if self.is_data => Terminator::Line,
            other => other,
        };
        self.terminator_version += 1;
    }

    /// Redirected `getline`, when it need not read or search: takes a record that `reader` has found. It gives
    /// the text to [`line()`] and sets `RT`. When this is false, call `read_from`.
    #[inline]
    pub(crate) fn take_from<R: Read>(&mut self, reader: &mut Reader<R>) -> bool {
        reader.follow(self.terminator_version);
        if reader.waiting().is_empty() {
            return false;
        }
        reader.take(1);
        let (mut text, terminator) = reader.taken(0);
        if self.is_data && reader.took_first_record() {
            text = text.strip_prefix(encoding::UTF8_MARK).unwrap_or(text);
        }
        self.line = line_of(text, reader.may_hold_returns());
        self.set_rt(self.rt_of(terminator));
        true
    }

    /// Like `take_from`, but reads until there is a record; false at the end. After an I/O error, such as a
    /// timeout, the call can be repeated and loses nothing.
    pub(crate) fn read_from<R: Read>(&mut self, reader: &mut Reader<R>) -> Result<io::Result<bool>> {
        while !self.take_from(reader) {
            if reader.find_batch(&self.terminator)? {
                continue;
            }
            if reader.block.is_last {
                return Ok(Ok(false));
            }
            if let Err(error) = reader.read(self.read_size) {
                return Ok(Err(error));
            }
        }
        Ok(Ok(true))
    }

    #[inline]
    fn rt_of(&self, terminator: &[u8]) -> Value {
        let hides_return = self.is_data && matches!(self.terminator, Terminator::Line | Terminator::Csv(_));
        Value::string(if hides_return && terminator == b"\r\n" { b"\n" } else { terminator })
    }

    #[inline]
    fn set_rt(&mut self, rt: Value) {
        (self.rt, self.rt_position) = (rt, self.cursor.position());
    }

    /// Brings `RT` up to date with the cursor.
    fn settle_rt(&mut self) {
        if self.rt_position != self.cursor.position()
            && let Some((reader, age)) = self.main.last_taken(&self.cursor)
        {
            self.set_rt(self.rt_of(reader.taken(age).1));
        }
    }
}

#[inline]
fn line_of(text: &[u8], has_returns: bool) -> Value {
    if has_returns {
        Value::input(&without_returns(text).collect::<Vec<_>>().concat())
    } else {
        Value::input(text)
    }
}

/// Hands over the text that `getline` read. It is asked for once.
#[inline]
pub fn line(runtime: &mut Runtime) -> Value {
    std::mem::replace(&mut runtime.input.line, Value::input(b""))
}

/// `RT`. It is worked out only when it is asked for, so the input holds it.
pub fn terminator(runtime: &mut Runtime) -> Value {
    runtime.input.settle_rt();
    runtime.input.rt.clone()
}

/// Assigns `RT`.
pub fn set_terminator(runtime: &mut Runtime, value: Value) {
    runtime.input.set_rt(value.into_owned());
}
