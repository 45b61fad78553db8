//! Reading records: the main input, and the [`Reader`] behind a redirected `getline`.

mod cursor;

use std::io::{self, Read};

pub use self::cursor::{
    Cursor, file_record_number, record_number, set_file_record_number, set_record_number,
};
use crate::{Fatal, Result, Runtime, Value};

pub struct Input {
    pub(crate) cursor: Cursor,
}

/// Cuts any source of bytes into records. It reads nothing and allocates nothing until it is asked for one.
pub struct Reader<R = Box<dyn Read>>(R);

impl<R: Read> Reader<R> {
    pub fn new(source: R) -> Self {
        Self(source)
    }

    pub fn source_mut(&mut self) -> &mut R {
        &mut self.0
    }

    pub fn into_source(self) -> R {
        self.0
    }
}

fn unavailable<T>() -> Result<T> {
    Err(Fatal::new("input cannot be read yet"))
}

impl Input {
    pub(crate) fn new() -> Self {
        Self { cursor: Cursor::new() }
    }

    /// Redirected `getline`, when it need not read: takes a record that `reader` already holds, by the
    /// current `RS`. It gives the text to [`line`] and sets `RT`. When this is false, call `read_from`.
    pub fn take_from<R: Read>(&mut self, _reader: &mut Reader<R>) -> bool {
        false
    }

    /// Like `take_from`, but reads until there is a record; false at the end. After an I/O error, such as a
    /// timeout, the call can be repeated and loses nothing.
    pub fn read_from<R: Read>(&mut self, _reader: &mut Reader<R>) -> Result<io::Result<bool>> {
        unavailable()
    }

    /// How many bytes the main input has read from its files, before any decompression.
    pub fn bytes_read(&self) -> u64 {
        0
    }
}

/// `RT`. It is worked out only when it is asked for, so the input holds it.
pub fn terminator(_runtime: &mut Runtime) -> Value {
    Value::EMPTY
}

/// Assigns `RT`.
pub fn set_terminator(_runtime: &mut Runtime, _value: Value) {}

/// Where the main input is, such as `orders.csv:1041`.
pub fn place(_runtime: &mut Runtime) -> Option<String> {
    None
}

#[inline]
pub fn advance(runtime: &mut Runtime) -> bool {
    runtime.input.cursor.advance()
}

pub fn refill(_runtime: &mut Runtime) -> Result<bool> {
    unavailable()
}

pub fn getline(_runtime: &mut Runtime, _into_variable: u32) -> Result<i64> {
    unavailable()
}

pub fn line(_runtime: &mut Runtime) -> Value {
    Value::EMPTY
}

pub fn close_file(_runtime: &mut Runtime) -> Result<bool> {
    unavailable()
}

pub fn open_file(_runtime: &mut Runtime) -> Result<bool> {
    unavailable()
}

pub fn start_file(_runtime: &mut Runtime, _skipped: bool) -> Result<()> {
    unavailable()
}

pub fn skip_file(_runtime: &mut Runtime) {}
