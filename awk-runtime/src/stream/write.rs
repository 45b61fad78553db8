//! Passing buffers on, and what a failure to do so means.

use std::io;

use super::output::{ERROR, STANDARD};
use super::sink::Sink;
use crate::error::{describe, quoted};
use crate::{Fatal, Result, Runtime};

/// A block below this size is gathered in the buffer rather than written by itself.
const WORTH_A_WRITE: usize = 16 << 10;

/// Ends a `print` or `printf`, passing the stream's buffer on if it is due.
#[inline]
pub fn written(runtime: &mut Runtime, stream: i64) -> Result<()> {
    let output = &runtime.streams.outputs[stream as usize];
    if output.buffer.len() < output.threshold { Ok(()) } else { pass_on(runtime, stream as usize) }
}

#[cold]
pub(super) fn pass_on(runtime: &mut Runtime, number: usize) -> Result<()> {
    let outputs = &mut runtime.streams.outputs;
    if !outputs[number].is_due() {
        return Ok(());
    }
    if !outputs.is_pipe(number) {
        outputs.catch_up_pipes();
    }
    drain(runtime, number).map(drop)
}

/// Prints output that was gathered elsewhere. A large block is not copied.
pub fn write_block(runtime: &mut Runtime, stream: i64, mut block: &[u8]) -> Result<()> {
    let number = stream as usize;
    if block.len() >= WORTH_A_WRITE {
        runtime.streams.outputs.catch_up_pipes();
        drain(runtime, number)?;
        if let Err(error) = runtime.streams.outputs.send(number, &mut block) {
            return failed(runtime, number, &error);
        }
    }
    runtime.streams.buffer(stream).extend_from_slice(block);
    written(runtime, stream)
}

/// Passes a buffer on. False after a failure that `NONFATAL` excuses.
pub(super) fn drain(runtime: &mut Runtime, number: usize) -> Result<bool> {
    match runtime.streams.outputs.drain(number) {
        Ok(()) => Ok(true),
        Err(error) => failed(runtime, number, &error).map(|()| false),
    }
}

pub(super) fn drain_all(runtime: &mut Runtime) -> Result<bool> {
    runtime.streams.outputs.catch_up_pipes();
    runtime.streams.outputs.numbers().try_fold(true, |fine, number| Ok(drain(runtime, number)? && fine))
}

/// Whether `PROCINFO` says that failed output to this name is only to set `ERRNO`.
pub(super) fn is_nonfatal(runtime: &Runtime, name: &[u8]) -> bool {
    runtime.variables.has_stream_option(name, "NONFATAL")
}

#[cold]
fn failed(runtime: &mut Runtime, number: usize, error: &io::Error) -> Result<()> {
    let streams = &mut runtime.streams;
    streams.outputs[number].buffer.clear();
    let (name, cause) = (streams.outputs[number].name.clone(), describe(error));
    if let (STANDARD, Some(edit)) = (number, &mut streams.edit) {
        // An edit with a hole in it must never replace the original.
        streams.outputs[number].sink = Sink::Nowhere;
        return Err(Fatal::new(format!("cannot write the new {}: {cause}", edit.shown_name())));
    }
    if is_nonfatal(runtime, name.bytes()) || number == STANDARD && is_nonfatal(runtime, b"-") {
        runtime.variables.set_errno(error);
        return Ok(());
    }
    Err(match number {
        STANDARD | ERROR if error.kind() == io::ErrorKind::BrokenPipe => Fatal::broken_pipe(),
        STANDARD => Fatal::new(format!("cannot write to standard output: {cause}")),
        _ => Fatal::new(format!("cannot write to {}: {cause}", quoted(name.bytes()))),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Value;
    use crate::host::{Host, Tables};
    use crate::settings::Settings;
    use crate::stream::{STANDARD_OUTPUT, print, system};

    /// All that reaches the host's output from a run.
    fn output_of(run: impl FnOnce(&mut Runtime)) -> String {
        let (reader, writer) = io::pipe().unwrap();
        let collector = std::thread::spawn(|| io::read_to_string(reader).unwrap());
        let host = Host { output: Some(Box::new(writer)), ..Host::default() };
        let mut runtime = Runtime::new(Settings::default(), Tables::default(), host).unwrap();
        run(&mut runtime);
        runtime.finish().unwrap();
        drop(runtime);
        collector.join().unwrap()
    }

    fn say(runtime: &mut Runtime, line: &str) {
        print(runtime, STANDARD_OUTPUT, &[Value::string(line.as_bytes())]).unwrap();
    }

    #[test]
    fn the_output_of_a_command_reaches_the_host_in_order() {
        let output = output_of(|runtime| {
            say(runtime, "1");
            assert_eq!(system(runtime, &Value::string(b"echo 2")), Ok(0.0));
            say(runtime, "3");
        });
        assert_eq!(output, "1\n2\n3\n");
    }

    #[test]
    fn held_output_goes_out_where_it_is_handed_over() {
        for lines in [1, 100_000] {
            let mut worker = Runtime::for_test(Settings::default());
            worker.streams.hold_standard_output();
            (0..lines).for_each(|_| say(&mut worker, "held"));
            worker.warn("a warning does not flush it");
            let output = output_of(|runtime| {
                say(runtime, "first");
                write_block(runtime, STANDARD_OUTPUT, worker.streams.buffer(STANDARD_OUTPUT)).unwrap();
                say(runtime, "last");
            });
            assert!(output == format!("first\n{}last\n", "held\n".repeat(lines)), "{lines} lines");
        }
    }
}
