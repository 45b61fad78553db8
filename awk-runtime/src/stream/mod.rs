//! Standard output, and the files, commands and sockets that a program opens by name.
//!
//! A *redirection* is what a name stands for until it is closed. One that can be written has an *output*: a
//! buffer with a number, which is all that `print` and `printf` know of it. A buffer drains into a *sink*.

mod close;
mod command;
mod descriptor;
mod draft;
mod getline;
mod inplace;
mod open;
mod output;
mod print;
mod redirection;
mod rescue;
mod sink;
mod socket;
mod standard_input;
mod write;

use std::io::{Read, Write};

pub(crate) use self::close::close_all;
pub use self::close::{close, flush};
pub use self::command::system;
pub use self::getline::getline;
pub(crate) use self::getline::{Source, read_timeout, retries};
pub use self::inplace::{inplace_begin, inplace_end};
pub(crate) use self::open::open_operand;
pub use self::open::open_output;
use self::output::Outputs;
pub use self::print::{csv_cell, print, print_joined};
use self::redirection::Redirections;
pub use self::rescue::{rescue_output, with_rescue, with_shared_rescue};
use self::sink::Sink;
use self::standard_input::StandIn;
pub(crate) use self::write::write_block;
pub use self::write::written;
use crate::settings::{OutputFormat, Settings};

/// The number of standard output.
pub const STANDARD_OUTPUT: i64 = output::STANDARD as i64;

pub struct Streams {
    /// Tells the host, once, that the program or a command may now write to the terminal.
    pub before_standard_error: Option<Box<dyn FnOnce() + Send>>,
    /// What the host gave in place of standard input.
    stand_in: Option<StandIn>,
    outputs: Outputs,
    redirections: Redirections,
    edit: Option<inplace::Edit>,
    /// Where [`csv_cell`] works.
    cell: Vec<u8>,
}

/// Where standard output and standard error went before [`Streams::mute`].
pub struct Muted([Sink; 2]);

impl Muted {
    const STREAMS: [usize; 2] = [output::STANDARD, output::ERROR];
}

impl Streams {
    pub(crate) fn new(
        settings: &Settings,
        input: Option<Box<dyn Read + Send>>,
        output: Option<Box<dyn Write + Send>>,
    ) -> Self {
        Self {
            stand_in: input.map(StandIn::new),
            before_standard_error: None,
            outputs: Outputs::new(output, settings.data.output == OutputFormat::Excel),
            redirections: Redirections::default(),
            edit: None,
            cell: Vec::new(),
        }
    }

    /// What is waiting to go to a stream. Append to it, and then call [`written`].
    #[inline]
    pub fn buffer(&mut self, stream: i64) -> &mut Vec<u8> {
        &mut self.outputs[stream as usize].buffer
    }

    /// Keeps all standard output in its [`buffer`](Self::buffer) from now on. A worker takes it from there
    /// and gives it to [`write_block`] in its turn.
    pub(crate) fn hold_standard_output(&mut self) {
        self.outputs.hold_standard();
    }

    /// Passes on the output that a command may be waiting for. It is due before a sleep, and before a read of
    /// anything but a regular file.
    pub(crate) fn before_waiting(&mut self) {
        self.outputs.catch_up_pipes();
    }

    /// Whether standard output is the new text of a file.
    pub(crate) fn is_editing(&self) -> bool {
        self.edit.is_some()
    }

    fn share_standard_error(&mut self) {
        if let Some(tell_host) = self.before_standard_error.take() {
            tell_host();
        }
    }

    /// Drops all that is printed to standard output and standard error, and the byte-order mark of the first.
    pub fn mute(&mut self) -> Muted {
        self.outputs[output::STANDARD].owes_mark = false;
        Muted(Muted::STREAMS.map(|number| std::mem::replace(&mut self.outputs[number].sink, Sink::Nowhere)))
    }

    pub fn unmute(&mut self, Muted(sinks): Muted) {
        for (number, sink) in Muted::STREAMS.into_iter().zip(sinks) {
            self.outputs[number].buffer.clear();
            self.outputs[number].sink = sink;
        }
    }

    /// Writes the byte-order mark now, if one is owed, since another run may print the first text.
    pub fn write_mark(&mut self) -> crate::Result<()> {
        self.outputs.send(output::STANDARD, &mut &[][..]).map_err(|error| {
            crate::Fatal::new(format!("cannot write to standard output: {}", crate::error::describe(&error)))
        })
    }

    /// Lets what was printed so far appear ahead of a diagnostic. What cannot be written stays in the buffer,
    /// so the failure is reported by the next attempt.
    pub(crate) fn make_way_for_message(&mut self) {
        self.outputs.catch_up_pipes();
        _ = self.outputs.drain(output::STANDARD);
    }
}
