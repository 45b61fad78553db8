//! `close` and `fflush`, and the end of all streams when a run is over.

use std::io;

use socket2::SockRef;

use super::command::status_number;
use super::output::{ERROR, STANDARD};
use super::redirection::{Farewell, Mode, Redirection};
use super::sink::Sink;
use super::write::{drain, drain_all, is_nonfatal};
use super::{descriptor, inplace};
use crate::error::{describe, quoted};
use crate::settings::Dialect;
use crate::{Fatal, Result, Runtime, Value};

/// Control-D. The newline is for a command that reads on after an unfinished line.
const END_OF_FILE_KEY: &[u8] = b"\x04\n";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    To,
    From,
    Both,
}

pub fn close(runtime: &mut Runtime, name: &Value, side: &[Value]) -> Result<f64> {
    let mut side = match side.first().map(Value::bytes) {
        None => Side::Both,
        Some(side) if side.eq_ignore_ascii_case(b"to") => Side::To,
        Some(side) if side.eq_ignore_ascii_case(b"from") => Side::From,
        Some(other) => {
            return Err(Fatal::new(format!("close: {} is not \"to\" or \"from\"", quoted(other))));
        }
    };
    if runtime.streams.redirections.named(name).next().is_some() {
        runtime.streams.outputs.catch_up_pipes();
        drain(runtime, STANDARD)?;
    }
    let Some(mut open) = runtime.streams.redirections.take(name) else {
        runtime.lint(|| format!("close: {} is not open", quoted(name.bytes())))?;
        runtime.variables.set_errno(&io::Error::other("close of redirection that was never opened"));
        return Ok(-1.0);
    };
    if open.mode != Mode::TwoWay {
        side = Side::Both;
    }
    let is_pipe = open.ends.process.is_some();
    let status = close_side(runtime, &mut open, side);
    if open.ends.output.is_some() || open.ends.reader.is_some() {
        runtime.streams.redirections.put_back(open);
    }
    status.map(|status| if is_pipe && runtime.settings.dialect == Dialect::Posix { 0.0 } else { status })
}

/// Gives what `close` does. A command is waited for once nothing more is read from it.
fn close_side(runtime: &mut Runtime, open: &mut Redirection, side: Side) -> Result<f64> {
    let written = if side == Side::From { Ok(true) } else { close_output(runtime, open) };
    if side != Side::To {
        open.ends.reader = None;
    }
    let process = open.ends.process.take_if(|_| open.ends.reader.is_none());
    let status = match process.map(|mut process| process.wait()) {
        None => 0.0,
        Some(Ok(status)) => status_number(status),
        Some(Err(error)) => {
            runtime.variables.set_errno(&error);
            -1.0
        }
    };
    if status != 0.0 {
        let (noun, name) = (open.mode.noun(), open.name.bytes());
        runtime.lint(|| format!("{noun} {} ended with status {status}", quoted(name)))?;
    }
    Ok(if written? { status } else { -1.0 })
}

/// False after a failure that `NONFATAL` excuses.
fn close_output(runtime: &mut Runtime, open: &mut Redirection) -> Result<bool> {
    let Some(number) = open.ends.output.take() else { return Ok(true) };
    let drained = drain(runtime, number);
    let mut sink = runtime.streams.outputs.remove(number);
    // A peer that has gone needs no farewell.
    match (open.ends.farewell, &sink) {
        (Farewell::Shutdown, Sink::Open(socket)) => {
            _ = SockRef::from(socket).shutdown(std::net::Shutdown::Write)
        }
        (Farewell::EndOfFileKey, _) => _ = sink.send(&mut &*END_OF_FILE_KEY),
        _ => {}
    }
    let (closed, drained) = (sink.close(), drained?);
    match closed {
        Ok(()) => Ok(drained),
        Err(error) if is_nonfatal(runtime, open.name.bytes()) => {
            runtime.variables.set_errno(&error);
            Ok(false)
        }
        Err(error) => {
            Err(Fatal::new(format!("cannot close {}: {}", quoted(open.name.bytes()), describe(&error))))
        }
    }
}

/// Closes every stream, whatever fails, and gives the first failure. Standard output is last, so what a pipe
/// such as `sort` prints comes ahead of what is still in its buffer.
pub(crate) fn close_all(runtime: &mut Runtime) -> Result<()> {
    runtime.streams.outputs.catch_up_pipes();
    let mut outcome = Ok(());
    for mut open in runtime.streams.redirections.take_all() {
        outcome = outcome.and(close_side(runtime, &mut open, Side::Both).map(drop));
        if descriptor::named(open.name.bytes(), 0).is_none() {
            let message = || format!("{} {} was never closed", open.mode.noun(), quoted(open.name.bytes()));
            outcome = outcome.and(runtime.lint(message));
        }
    }
    inplace::abandon(runtime);
    // To gawk this is no fatal error: the program has ended, and keeps a status that already means failure.
    let status = (runtime.exit_status as u8).max(1);
    outcome.and(drain_all(runtime).map(drop).map_err(|fatal| fatal.with_status(status)))
}

pub fn flush(runtime: &mut Runtime, name: &[Value]) -> Result<i64> {
    let flushed = match name.first().filter(|name| !name.bytes().is_empty()) {
        None => drain_all(runtime)?,
        Some(name) => match output_named(runtime, name) {
            Ok(number) => {
                runtime.streams.outputs.catch_up_pipes();
                drain(runtime, number)?
            }
            Err(reason) => {
                runtime.warn(format!("fflush: {} {reason}", quoted(name.bytes())));
                false
            }
        },
    };
    Ok(if flushed { 0 } else { -1 })
}

fn output_named(runtime: &Runtime, name: &Value) -> std::result::Result<usize, &'static str> {
    let streams = runtime.streams.redirections.named(name);
    match (streams.max_by_key(|open| (open.ends.output.is_some(), open.serial)), name.bytes()) {
        (Some(open), _) if open.mode == Mode::TwoWay => {
            open.ends.output.ok_or("has had its \"to\" end closed")
        }
        (Some(open), _) => open.ends.output.ok_or("is open for reading, not writing"),
        (None, b"/dev/stdout") => Ok(STANDARD),
        (None, b"/dev/stderr") => Ok(ERROR),
        (None, _) => Err("is not open"),
    }
}
