//! Walking `ARGV`: assignments, and opening one file after another.

use std::collections::HashSet;
use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::feed::Origin;
use super::main_input::{OpenFile, Source, failed_read, forget_place, replace_file, unreadable};
use super::suspicion::{self, Suspicion};
use super::{Reader, compression, encoding, header, part, set_file_record_number};
use crate::array::Key;
use crate::error::{describe, quoted};
use crate::settings::{Dialect, Settings};
use crate::variables::{Special, as_assignment};
use crate::{Fatal, Kind, Result, Runtime, Value, convert, shape, stream};

pub(super) struct Operands {
    /// The last place in `ARGV` that was looked at.
    index: i64,
    /// Whether any operand was a file, or standard input has been read for want of one.
    has_named_file: bool,
    /// From `OpenFile` until `StartFile`, while `BEGINFILE` runs.
    opened: Option<(Value, io::Result<stream::Source>)>,
    /// Under `--sandbox`, the only files that may be read.
    allowed: Option<HashSet<Vec<u8>>>,
    pub bytes_read: Arc<AtomicU64>,
}

impl Operands {
    pub fn new(settings: &Settings, arguments: &[Vec<u8>]) -> Self {
        let allowed = settings.sandbox.then(|| arguments.iter().skip(1).cloned().collect());
        Self { index: 0, has_named_file: false, opened: None, allowed, bytes_read: Arc::default() }
    }
}

/// Adds what it reads to [`Input::bytes_read`](super::Input::bytes_read).
pub(super) struct Counted<R>(pub R, pub Arc<AtomicU64>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }
}

pub fn close_file(runtime: &mut Runtime, has_end_rule: u32) -> Result<bool> {
    runtime.input.operands.opened = None;
    runtime.input.drop_rows();
    match runtime.input.main.file.as_mut().and_then(|file| file.failure.take()) {
        Some(error) if has_end_rule == 1 && can_be_caught(runtime, &error) => {
            runtime.variables.set_errno(&error)
        }
        Some(error) => return Err(failed_read(runtime, &error)),
        None => {}
    }
    suspicion::inspect_last_row(runtime);
    part::leave_file(runtime);
    Ok(replace_file(runtime, None))
}

/// Whether a failed read may be left to `ENDFILE`. It must not pass unseen, or cut short a file that is being edited.
fn can_be_caught(runtime: &Runtime, error: &io::Error) -> bool {
    let reads_errno = runtime.tables.globals.iter().any(|global| global.mentioned && global.name == "ERRNO");
    reads_errno && error.raw_os_error().is_some() && !runtime.streams.is_editing()
}

pub fn open_file(runtime: &mut Runtime) -> Result<bool> {
    close_file(runtime, 0)?;
    let name = loop {
        match reach_next_file(runtime)? {
            Some(name) if part::wants_next_file(runtime) => break name,
            Some(_) => {}
            None => return Ok(false),
        }
    };
    runtime.variables.set(Special::Filename, name.clone());
    set_file_record_number(runtime, 0);
    forget_place(runtime);
    let place = if part::is_streamed(runtime) { Value::string(b"-") } else { name.clone() };
    let source = stream::open_operand(runtime, &place);
    match &source {
        Ok(_) => runtime.variables.clear_errno(),
        Err(error) => runtime.variables.set_errno(error),
    }
    runtime.input.operands.opened = Some((name, source));
    Ok(true)
}

/// Carries out the assignments up to the next file, and names that.
pub(crate) fn reach_next_file(runtime: &mut Runtime) -> Result<Option<Value>> {
    let name = next_file_name(runtime)?;
    let is_first = !std::mem::replace(&mut runtime.input.operands.has_named_file, true);
    Ok(name.or_else(|| is_first.then(|| Value::string(b"-"))))
}

/// The files that the operands name as they now stand, and the variables that they assign.
pub(crate) fn survey_operands(runtime: &mut Runtime) -> (Vec<Vec<u8>>, Vec<String>) {
    let count = runtime.variables.get(Special::Argc).clone();
    let (mut files, mut assigned) = (Vec::new(), Vec::new());
    for index in 1..convert::to_number(runtime, &count) as i64 {
        let element = runtime.variables.argv.get(Key::Integer(index));
        let Some(scalar) = element.as_ref().and_then(shape::scalar_of) else { continue };
        let operand = convert::to_text(runtime, &scalar);
        match assignment(runtime, operand.bytes()) {
            Some((name, _)) => assigned.push(name.to_owned()),
            None if operand.bytes().is_empty() => {}
            None => files.push(operand.bytes().to_vec()),
        }
    }
    (if files.is_empty() { vec![b"-".into()] } else { files }, assigned)
}

/// `ARGC` and `ARGV` are read afresh at each step, since the program and its operands may change them.
fn next_file_name(runtime: &mut Runtime) -> Result<Option<Value>> {
    loop {
        let (index, count) = (runtime.input.operands.index + 1, runtime.variables.get(Special::Argc).clone());
        if index >= convert::to_number(runtime, &count) as i64 {
            return Ok(None);
        }
        runtime.input.operands.index = index;
        let Some(element) = runtime.variables.argv.get(Key::Integer(index)) else { continue };
        let scalar =
            shape::scalar_of(&element).ok_or_else(|| shape::not_a_scalar(&format!("`ARGV[{index}]`")))?;
        let operand = convert::to_text(runtime, &scalar).with_kind(Kind::String);
        if operand.bytes().is_empty() {
            continue;
        }
        runtime.variables.set(Special::Argind, Value::number(index as f64));
        match assignment(runtime, operand.bytes()) {
            Some((name, text)) => runtime.assign(name, text)?,
            None => return check_file(runtime, operand.bytes()).map(|()| Some(operand)),
        }
    }
}

fn assignment<'a>(runtime: &Runtime, operand: &'a [u8]) -> Option<(&'a str, &'a [u8])> {
    as_assignment(operand).filter(|_| !runtime.settings.no_operand_assignments)
}

fn check_file(runtime: &Runtime, name: &[u8]) -> Result<()> {
    if runtime.input.operands.allowed.as_ref().is_some_and(|allowed| !allowed.contains(name)) {
        return Err(Fatal::new(format!("cannot add a new file, {}, to ARGV in sandbox mode", quoted(name))));
    }
    Ok(())
}

pub fn check_operands(runtime: &mut Runtime) -> Result<()> {
    for (index, element) in runtime.variables.argv.entries() {
        let Some(scalar) = shape::scalar_of(&element).filter(|_| index.bytes() != b"0") else { continue };
        let operand = convert::to_text(runtime, &scalar);
        if !operand.bytes().is_empty() && assignment(runtime, operand.bytes()).is_none() {
            check_file(runtime, operand.bytes())?;
        }
    }
    Ok(())
}

/// Starts a file whose `BEGINFILE` was cut short by `exit`, for a `getline` in `END`. False if it did not open.
pub(super) fn resume_file(runtime: &mut Runtime) -> Result<bool> {
    match runtime.input.operands.opened {
        Some((_, Err(_))) => Ok(false),
        _ => start_file(runtime, false).map(|()| true),
    }
}

pub fn start_file(runtime: &mut Runtime, is_skipped: bool) -> Result<()> {
    let Some((name, source)) = runtime.input.operands.opened.take() else { return Ok(()) };
    let (name, mut source) = match source {
        Ok(source) => (name.bytes(), source),
        Err(_) if is_skipped => return Ok(()),
        Err(error) => return report_unopened(runtime, name.bytes(), &error),
    };
    let may_wait = source.may_wait();
    if may_wait {
        source.set_timeout(stream::read_timeout(runtime, name));
        runtime.streams.before_waiting();
    }
    let mut origin = match source.regular_file() {
        Some((file, offset)) => Origin::File(file, offset),
        None if source.can_read_ahead() => Origin::Stream(None),
        None => Origin::OnDemand,
    };
    let mut source: Source = Box::new(Counted(source, runtime.input.bytes_read()));
    if !is_skipped {
        let given = encoding::named(&runtime.settings.data)?;
        source =
            as_text(runtime, source, name, given, &mut origin).map_err(|error| unreadable(name, &error))?;
    }
    let suspicion = Suspicion::new(&runtime.settings.data, runtime.input.is_data);
    let mut file = OpenFile { may_wait, suspicion, is_skipped, ..OpenFile::new(Reader::new(source), origin) };
    file.reader.set_name(name);
    file.reader.is_one_record = crate::extension::reads_whole_files(runtime);
    if runtime.settings.data.header && !is_skipped {
        header::read(runtime, &mut file)?;
    }
    part::narrow(runtime, &mut file)?;
    replace_file(runtime, Some(file));
    Ok(())
}

/// Stacks up whatever stands between a file's bytes and its text.
fn as_text(
    runtime: &mut Runtime,
    mut source: Source,
    name: &[u8],
    given: Option<&'static encoding_rs::Encoding>,
    origin: &mut Origin,
) -> io::Result<Source> {
    if !runtime.settings.data.no_decompress {
        let is_compressed;
        (source, is_compressed) = compression::decompressed(source, name)?;
        origin.transform_if(is_compressed);
        if is_compressed && runtime.streams.is_editing() && !runtime.settings.data.no_warnings {
            runtime.warn(format!("{} is compressed, and its new text will not be", quoted(name)));
        }
    }
    if runtime.input.is_data {
        source = encoding::with_newlines(
            encoding::decoded(source, given, origin)?,
            &runtime.input.terminator,
            origin,
        )?;
    }
    Ok(source)
}

#[cold]
fn report_unopened(runtime: &mut Runtime, name: &[u8], error: &io::Error) -> Result<()> {
    if error.kind() != ErrorKind::IsADirectory || runtime.settings.dialect != Dialect::Gnu {
        return Err(Fatal::new(format!(
            "cannot open file {} for reading: {}",
            quoted(name),
            describe(error)
        )));
    }
    runtime.warn(format!("command line argument {} is a directory: skipped", quoted(name)));
    Ok(())
}
