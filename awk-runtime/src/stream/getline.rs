//! `getline` from a file, a command or a socket.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek};
use std::sync::Arc;
use std::time::Duration;

use rustix::io::Errno;

use super::StandIn;
use super::descriptor::wait_for_input;
use super::open::open;
use super::redirection::Mode;
use crate::error::quoted;
use crate::variables::Variables;
use crate::{Fatal, Result, Runtime, Value, convert, number};

/// What a redirected `getline` or the main input reads.
pub(crate) struct Source {
    origin: Origin,
    /// Whether a read can wait on another process.
    may_wait: bool,
    timeout: Option<Duration>,
    /// The end was reached, or an error that is not to be retried.
    ended: bool,
}

enum Origin {
    File(File),
    Command(File),
    Host(StandIn),
}

impl Source {
    fn new(origin: Origin, may_wait: bool) -> Self {
        Self { origin, may_wait, timeout: None, ended: false }
    }

    pub fn from_file(file: File, may_wait: bool) -> Self {
        Self::new(Origin::File(file), may_wait)
    }

    pub fn from_command(file: File) -> Self {
        Self::new(Origin::Command(file), true)
    }

    pub(super) fn from_host(stand_in: StandIn) -> Self {
        Self::new(Origin::Host(stand_in), true)
    }

    pub fn may_wait(&self) -> bool {
        self.may_wait
    }

    /// Another descriptor for a regular file, and the offset that the two share.
    pub fn regular_file(&self) -> Option<(Arc<File>, u64)> {
        let (Origin::File(file), false) = (&self.origin, self.may_wait) else { return None };
        Some((Arc::new(file.try_clone().ok()?), (&*file).stream_position().ok()?))
    }

    /// Whether a thread may read it before the program asks.
    pub fn can_read_ahead(&self) -> bool {
        self.timeout.is_none() && !matches!(self.origin, Origin::Host(_))
    }

    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.timeout = timeout;
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (file, is_command) = match &mut self.origin {
            Origin::Host(stand_in) => return stand_in.read(buffer),
            Origin::File(file) => (file, false),
            Origin::Command(file) => (file, true),
        };
        if let Some(timeout) = self.timeout {
            wait_for_input(&*file, timeout)?;
        }
        match file.read(buffer) {
            // This is how a pseudo-terminal says that its command has gone.
            Err(error) if is_command && Errno::from_io_error(&error) == Some(Errno::IO) => Ok(0),
            result => result,
        }
    }
}

#[inline]
pub fn getline(runtime: &mut Runtime, operator: u32, name: &Value) -> Result<i64> {
    let mode = Mode::of_getline(operator);
    if let Some(open) = runtime.streams.redirections.find(name, mode)
        && let Some(reader) = &mut open.ends.reader
        && runtime.input.take_from(reader)
    {
        return Ok(1);
    }
    read_on(runtime, name, mode)
}

#[cold]
fn read_on(runtime: &mut Runtime, name: &Value, mode: Mode) -> Result<i64> {
    if runtime.streams.redirections.find(name, mode).is_none()
        && let Err(error) = open(runtime, name, mode, false)?
    {
        runtime.variables.set_errno(&error);
        return Ok(-1);
    }
    let timeout = read_timeout(runtime, name.bytes());
    let streams = &mut runtime.streams;
    let Some(reader) = streams.redirections.find(name, mode).and_then(|open| open.ends.reader.as_mut())
    else {
        if !runtime.variables.has_stream_option(name.bytes(), "NONFATAL") {
            return Err(Fatal::new(format!(
                "cannot read {}: its \"from\" end is closed",
                quoted(name.bytes())
            )));
        }
        runtime.variables.set_errno(&Errno::BADF.into());
        return Ok(-1);
    };
    let source = reader.source_mut();
    if source.ended {
        return Ok(0);
    }
    if source.may_wait {
        source.timeout = timeout;
        streams.outputs.catch_up_pipes();
    }
    let status = match runtime.input.read_from(reader)? {
        Ok(found) => found.into(),
        Err(error) => {
            runtime.variables.set_errno(&error);
            if retries(&runtime.variables, name.bytes(), &error) { -2 } else { -1 }
        }
    };
    reader.source_mut().ended = matches!(status, 0 | -1);
    Ok(status)
}

/// How long a read of this name may wait, by `PROCINFO` or else by `GAWK_READ_TIMEOUT`.
pub fn read_timeout(runtime: &mut Runtime, name: &[u8]) -> Option<Duration> {
    let milliseconds = match runtime.variables.stream_option(name, "READ_TIMEOUT") {
        Some(option) => convert::to_number(runtime, &option),
        None => number::parse_prefix(&runtime.variables.environment(b"GAWK_READ_TIMEOUT")?),
    };
    (milliseconds >= 1.0).then(|| Duration::from_millis(milliseconds as u64))
}

/// Whether `getline` answers this failure to read a name with -2, and may be called again.
pub fn retries(variables: &Variables, name: &[u8], error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted | ErrorKind::TimedOut)
        && variables.stream_option(name, "RETRY").is_some()
}
