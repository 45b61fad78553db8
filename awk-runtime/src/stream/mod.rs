//! Standard output, and the files, commands and sockets that a program opens by name.

mod standard_input;

use std::io::{Read, Write};

pub use self::standard_input::{StandIn, StandardInput};
use crate::error::{Fatal, Result, describe};
use crate::runtime::Runtime;

const STANDARD_BUFFER: usize = 64 << 10;

pub struct Streams {
    pub standard_input: StandardInput,
    bytes: Vec<u8>,
    output: Box<dyn Write + Send>,
}

impl Streams {
    pub(crate) fn new(input: Option<Box<dyn Read + Send>>, output: Option<Box<dyn Write + Send>>) -> Self {
        Self {
            standard_input: StandardInput::new(input),
            bytes: Vec::new(),
            output: output.unwrap_or_else(|| Box::new(std::io::stdout())),
        }
    }

    /// What is waiting to go to a stream. Append to it, and then call [`written`].
    #[inline]
    pub fn buffer(&mut self, _stream: i64) -> &mut Vec<u8> {
        &mut self.bytes
    }
}

/// Ends a `print` or `printf`, passing the stream's buffer on if it is due.
#[inline]
pub fn written(runtime: &mut Runtime, _stream: i64) -> Result<()> {
    if runtime.streams.bytes.len() < STANDARD_BUFFER { Ok(()) } else { before_waiting(runtime) }
}

/// Passes on the output that someone may be waiting for. It is due before a sleep, and before a read of
/// anything but a regular file.
pub fn before_waiting(runtime: &mut Runtime) -> Result<()> {
    let Streams { bytes, output, .. } = &mut runtime.streams;
    output.write_all(&std::mem::take(bytes)).map_err(|error| Fatal::new(describe(&error)))
}
