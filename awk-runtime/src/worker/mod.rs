//! The runtime of a thread that shares the main rules, and the operations that only its code uses.
//!
//! A worker's runtime is a copy of the main one's settings. It holds no reference to anything that the main one
//! counts, except for arrays that it is lent and only reads.

mod relay;
pub(crate) mod tape;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use self::relay::Relay;
pub use self::tape::Tape;
use crate::host::Host;
use crate::stream::{self, STANDARD_OUTPUT};
use crate::{Array, Fatal, Report, Result, Runtime, Value, array, input, record, variables};

/// A runtime that reads, matches and formats as `main` does just now. It gives `warn` its warnings, and
/// [`poll`] fails once `is_cancelled` is set.
pub fn runtime_like(
    main: &Runtime,
    is_cancelled: Arc<AtomicBool>,
    warn: impl FnMut(Report) + Send + 'static,
) -> Result<Box<Runtime>> {
    let host = Host { warn: Box::new(warn), ..Host::default() };
    let mut worker = Box::new(Runtime::new(main.settings.clone(), main.tables.clone(), host)?);
    worker.streams.hold_standard_output();
    worker.tape.serve(&worker.variables.globals, is_cancelled);
    variables::copy_settings(&mut worker, main)?;
    record::copy_settings(&mut worker, main)?;
    input::become_worker(&mut worker, main);
    Ok(worker)
}

/// Forgets what the last block left on the tape and in the output.
pub fn start_block(worker: &mut Runtime) {
    worker.tape.clear();
    worker.streams.buffer(STANDARD_OUTPUT).clear();
}

/// Prints what a worker has printed for its block and has not put on the tape.
pub fn pass_output(worker: &mut Runtime, main: &mut Runtime) -> Result<()> {
    match worker.streams.buffer(STANDARD_OUTPUT) {
        output if output.is_empty() => Ok(()),
        output => stream::write_block(main, STANDARD_OUTPUT, output),
    }
}

#[cold]
pub fn surprise(_: &mut Runtime) -> Result<()> {
    Err(Fatal::new("a worker guessed wrongly"))
}

pub fn poll(runtime: &mut Runtime) -> Result<()> {
    let is_cancelled = runtime.tape.is_cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
    if is_cancelled { surprise(runtime) } else { Ok(()) }
}

#[inline]
pub fn expect_element(runtime: &mut Runtime, array: &Array, subscript: &Value) -> Result<i64> {
    match array::position(runtime, array, subscript) {
        -1 => surprise(runtime).map(|()| 0),
        position => Ok(position),
    }
}

pub fn take_output(runtime: &mut Runtime) -> Value {
    let output = runtime.streams.buffer(STANDARD_OUTPUT);
    let text = runtime.tape.keep(crate::Kind::String, output);
    output.clear();
    text
}

#[inline]
pub fn emit(runtime: &mut Runtime, stream: i64, text: &Value) -> Result<()> {
    runtime.streams.buffer(stream).extend_from_slice(text.bytes());
    stream::written(runtime, stream)
}
