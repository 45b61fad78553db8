//! Opening a name for `print`, `printf` or `getline`.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileTypeExt;

use rustix::io::Errno;

use super::command::{self, Wiring};
use super::getline::Source;
use super::output::{ERROR, NOWHERE, Output, Pace, STANDARD};
use super::redirection::{APPEND, Ends, Farewell, Mode};
use super::sink::Sink;
use super::socket::Address;
use super::write::{drain_all, is_nonfatal};
use super::{descriptor, standard_input};
use crate::error::{describe, quoted};
use crate::input::Reader;
use crate::settings::{Dialect, OutputFormat};
use crate::{Fatal, Result, Runtime, Value};

#[inline]
pub fn open_output(runtime: &mut Runtime, operator: u32, name: &Value) -> Result<i64> {
    if let Some(open) = runtime.streams.redirections.find(name, Mode::of_print(operator))
        && open.appends == (operator == APPEND)
        && let Some(output) = open.ends.output
    {
        return Ok(output as i64);
    }
    open_other_output(runtime, operator, name).map(|output| output as i64)
}

#[cold]
fn open_other_output(runtime: &mut Runtime, operator: u32, name: &Value) -> Result<usize> {
    let (mode, appends) = (Mode::of_print(operator), operator == APPEND);
    let shown = || quoted(name.bytes());
    let output = match runtime.streams.redirections.find(name, mode).map(|open| open.ends.output) {
        Some(Some(output)) => {
            runtime.lint(|| format!("file {} is written with both `>` and `>>`", shown()))?;
            Ok(output)
        }
        Some(None) if !is_nonfatal(runtime, name.bytes()) => {
            return Err(Fatal::new(format!("cannot write to {}: its \"to\" end is closed", shown())));
        }
        Some(None) => Err(Errno::BADF.into()),
        None => open(runtime, name, mode, appends)?.map(|output| output.unwrap_or(NOWHERE)),
    };
    output.or_else(|error| {
        if !is_nonfatal(runtime, name.bytes()) {
            return Err(Fatal::new(format!("cannot open {} {}: {}", mode.noun(), shown(), describe(&error))));
        }
        runtime.variables.set_errno(&error);
        Ok(NOWHERE)
    })
}

/// Opens a name that is not yet open in this mode, and gives its output if it has one.
#[cold]
pub(super) fn open(
    runtime: &mut Runtime,
    name: &Value,
    mode: Mode,
    appends: bool,
) -> Result<io::Result<Option<usize>>> {
    check(runtime, name, mode)?;
    runtime.streams.outputs.catch_up_pipes();
    if mode == Mode::OutputPipe {
        drain_all(runtime)?;
    }
    let address = Address::parse(name.bytes()).filter(|_| runtime.settings.dialect == Dialect::Gnu);
    let ends = match (mode, address) {
        (Mode::InputPipe, _) => open_command(runtime, name, Wiring::From),
        (Mode::OutputPipe, _) => open_command(runtime, name, Wiring::To),
        (_, Some(address)) => open_socket(runtime, name, mode, &address),
        (Mode::TwoWay, None) => {
            let option = runtime.variables.stream_option(name.bytes(), "pty");
            let terminal = option.is_some_and(|option| crate::convert::truth(runtime, &option));
            open_command(runtime, name, if terminal { Wiring::Terminal } else { Wiring::Both })
        }
        (Mode::InputFile, None) => open_input_file(runtime, name).map(Ends::reading),
        (Mode::OutputFile, None) => open_output_file(runtime, name, appends).map(Ends::writing),
    };
    Ok(ends.map(|mut ends| {
        if let Some(reader) = &mut ends.reader {
            reader.set_name(name.bytes());
            reader.is_one_record = mode == Mode::InputFile && crate::extension::reads_whole_files(runtime);
        }
        let output = ends.output;
        runtime.streams.redirections.add(name, mode, appends, ends);
        output
    }))
}

fn check(runtime: &mut Runtime, name: &Value, mode: Mode) -> Result<()> {
    let (noun, shown) = (mode.noun(), || quoted(name.bytes()));
    if runtime.settings.sandbox {
        return Err(Fatal::new(format!("cannot open {noun} {}: --sandbox allows no redirection", shown())));
    }
    if name.bytes().is_empty() {
        return Err(Fatal::new(format!("the {noun}'s name is empty")));
    }
    if matches!(name.bytes(), b"0" | b"1") {
        runtime.lint(|| format!("{noun} {} may be the result of a comparison", shown()))?;
    }
    let other = runtime.streams.redirections.named(name).next().map(|open| open.mode.noun());
    other.map_or(Ok(()), |other| runtime.lint(|| format!("{} is both {other} and {noun}", shown())))
}

impl Ends {
    fn reading(source: Source) -> Self {
        Self { reader: Some(Box::new(Reader::new(source))), ..Self::default() }
    }

    fn writing(output: usize) -> Self {
        Self { output: Some(output), ..Self::default() }
    }
}

/// The descriptor that a name stands for in this dialect.
fn descriptor_named(runtime: &Runtime, name: &Value, dash: RawFd) -> Option<RawFd> {
    let is_special = runtime.settings.dialect != Dialect::Posix || name.bytes() == b"-";
    descriptor::named(name.bytes(), dash).filter(|_| is_special)
}

/// Opens a file of the main input, which may have any name that `getline <` takes.
pub(crate) fn open_operand(runtime: &mut Runtime, name: &Value) -> io::Result<Source> {
    let may_connect = runtime.settings.dialect == Dialect::Gnu && !runtime.settings.sandbox;
    match Address::parse(name.bytes()).filter(|_| may_connect) {
        Some(address) => Ok(Source::from_file(address.open(runtime, false)?, true)),
        None => open_input_file(runtime, name),
    }
}

fn open_input_file(runtime: &mut Runtime, name: &Value) -> io::Result<Source> {
    let number = descriptor_named(runtime, name, 0);
    if let (Some(0), Some(stand_in)) = (number, &runtime.streams.stand_in) {
        return Ok(Source::from_host(stand_in.clone()));
    }
    let file = runtime.streams.outputs.with_descriptors(|| match number {
        Some(0) => standard_input::duplicate(),
        _ => number.and_then(descriptor::inherited).unwrap_or_else(|| File::open(path(name))),
    })?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(Errno::ISDIR.into());
    }
    if metadata.file_type().is_fifo() {
        descriptor::widen_pipe(&file);
    }
    Ok(Source::from_file(file, !metadata.is_file()))
}

fn open_output_file(runtime: &mut Runtime, name: &Value, appends: bool) -> io::Result<usize> {
    let number = descriptor_named(runtime, name, 1);
    if number == Some(2) || matches!(name.bytes(), b"/dev/stderr" | b"/dev/tty") {
        runtime.streams.share_standard_error();
    }
    let outputs = &mut runtime.streams.outputs;
    let inherited = match number {
        Some(1) => return Ok(STANDARD),
        Some(2) => return Ok(ERROR),
        _ => outputs.with_descriptors(|| number.and_then(descriptor::inherited).transpose())?,
    };
    if let Some(file) = inherited {
        return Ok(outputs.add(Output::new(name.clone(), Sink::Open(file), Pace::Block)));
    }
    let mut options = File::options();
    options.create(true).write(true).append(appends).truncate(!appends);
    let file = outputs.with_descriptors(|| options.open(path(name)))?;
    let metadata = file.metadata()?;
    let mut output = Output::new(name.clone(), Sink::Open(file), Pace::Block);
    if !metadata.is_file() {
        return Ok(outputs.add(output));
    }
    output.owes_mark = runtime.settings.data.output == OutputFormat::Excel && metadata.len() == 0;
    Ok(outputs.add_parkable(output))
}

fn open_command(runtime: &mut Runtime, name: &Value, wiring: Wiring) -> io::Result<Ends> {
    let started = command::start(runtime, name.bytes(), wiring)?;
    let pace = match wiring {
        Wiring::To if runtime.variables.has_stream_option(name.bytes(), "BUFFERPIPE") => Pace::Block,
        Wiring::To if !is_nonfatal(runtime, name.bytes()) => Pace::Burst,
        _ => Pace::EachPrint,
    };
    let add = |file| runtime.streams.outputs.add(Output::new(name.clone(), Sink::Open(file), pace));
    Ok(Ends {
        output: started.to.map(add),
        process: Some(Box::new(started.process)),
        farewell: if wiring == Wiring::Terminal { Farewell::EndOfFileKey } else { Farewell::Nothing },
        ..started.from.map(|file| Ends::reading(Source::from_command(file))).unwrap_or_default()
    })
}

fn open_socket(runtime: &mut Runtime, name: &Value, mode: Mode, address: &Address) -> io::Result<Ends> {
    let socket = address.open(runtime, is_nonfatal(runtime, name.bytes()))?;
    let outputs = &mut runtime.streams.outputs;
    let reading = |socket| Ends::reading(Source::from_file(socket, true));
    let (ends, pace) = match mode {
        Mode::InputFile => return Ok(reading(socket)),
        Mode::TwoWay => (reading(outputs.with_descriptors(|| socket.try_clone())?), Pace::EachPrint),
        _ => (Ends::default(), Pace::Block),
    };
    let output = outputs.add(Output::new(name.clone(), Sink::Open(socket), pace));
    Ok(Ends { output: Some(output), farewell: Farewell::Shutdown, ..ends })
}

fn path(name: &Value) -> &OsStr {
    OsStr::from_bytes(name.bytes())
}
