//! Reading one of several parts of the main input.
//!
//! The files are laid end to end, each with one place more than it has bytes, and the places are dealt out evenly.
//! A record belongs to the part that has its first byte. A header, and a file that cannot be cut, belong to the
//! part that has the file's first place.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;

use super::cut::Cutter;
use super::feed::Origin;
use super::handover::pass_batch;
use super::main_input::{OpenFile, Source, unreadable};
use super::operands::Counted;
use super::{
    Reader, Terminator, file_record_number, record_number, set_file_record_number, set_record_number,
};
use crate::{Result, Runtime};

/// Which part of the input to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    /// From 1.
    pub number: u32,
    pub of: u32,
    /// The part is the file of its number, whole, and the bytes of that come on standard input.
    pub is_streamed: bool,
    /// The records of all earlier parts, if the caller has counted them.
    pub before: Option<Tally>,
}

impl Part {
    pub const WHOLE: Self = Self { number: 1, of: 1, is_streamed: false, before: None };
}

/// How many records a stretch of the input holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub records: u64,
    /// The last file that it reaches, from 1, or 0 if there is none.
    pub file: u64,
    /// How many of the records are in that file.
    pub in_file: u64,
}

impl Tally {
    /// This stretch and the next as one.
    pub fn then(self, next: Self) -> Self {
        let goes_on = next.file == 0 || next.file == self.file;
        Self {
            records: self.records.saturating_add(next.records),
            file: self.file.max(next.file),
            in_file: next.in_file.saturating_add(if goes_on { self.in_file } else { 0 }),
        }
    }
}

/// What is to be counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counting {
    /// Earlier records, until `NR` and `FNR` have reached these. The rules cannot tell greater ones apart.
    Earlier([i64; 2]),
    /// The part's own records, of which the rules then see none.
    Own,
}

pub(crate) struct Portion {
    part: Part,
    counting: Counting,
    /// The places of each file, and of this part.
    files: Vec<Range<u64>>,
    own: Range<u64>,
    /// How many files have been reached.
    reached: usize,
    /// `FNR` before the first record of ours in the open file.
    opened_at: Option<i64>,
    pub tally: Tally,
    /// The file of the last record, and its CSV separator if it has one.
    pub last_record: Option<(u64, Option<u8>)>,
}

/// The size of a regular file. Anything else has none, and is one piece.
pub(crate) fn size_of(name: &[u8]) -> u64 {
    let metadata = std::fs::metadata(OsStr::from_bytes(name)).ok().filter(|_| name != b"-");
    metadata.filter(|metadata| metadata.is_file()).map_or(0, |metadata| metadata.len())
}

impl Portion {
    pub fn new(part: Part, counting: Counting, sizes: &[u64]) -> Self {
        let mut total = 0;
        let mut lay = |&size: &u64| {
            total += size + 1;
            total - size - 1..total
        };
        let files = sizes.iter().map(&mut lay).collect();
        let share = |parts: u32| (u128::from(total) * u128::from(parts)).div_ceil(part.of.into()) as u64;
        let own = share(part.number - 1)..share(part.number);
        let (reached, opened_at, tally, last_record) = Default::default();
        Self { part, counting, files, own, reached, opened_at, tally, last_record }
    }

    /// The places of the file that was reached last.
    fn file(&self) -> Range<u64> {
        self.files.get(self.reached - 1).cloned().unwrap_or(u64::MAX..u64::MAX)
    }

    /// How many more earlier records `NR` and `FNR` each need.
    fn lacking(&self, counters: [i64; 2]) -> [i64; 2] {
        match self.counting {
            Counting::Earlier(enough) if self.part.before.is_none() => {
                [0, 1].map(|which| enough[which].saturating_sub(counters[which]))
            }
            _ => [0; 2],
        }
    }
}

fn counters(runtime: &mut Runtime) -> [i64; 2] {
    [record_number(runtime), file_record_number(runtime)]
}

fn add_records(runtime: &mut Runtime, count: i64) {
    let [in_all, in_file] = counters(runtime);
    set_record_number(runtime, in_all + count);
    set_file_record_number(runtime, in_file + count);
}

/// Moves on to the next file, and says whether it has to be opened.
pub(super) fn wants_next_file(runtime: &mut Runtime) -> bool {
    let counters = counters(runtime);
    let lacks_header = runtime.settings.data.keep_header && !runtime.record.has_header();
    let Some(portion) = &mut runtime.input.portion else { return true };
    portion.reached += 1;
    let file = portion.file();
    if portion.own.is_empty() || portion.own.end <= file.start {
        return false;
    }
    let is_useful = !portion.part.is_streamed && (lacks_header || portion.lacking(counters)[0] > 0);
    portion.own.start < file.end || is_useful
}

pub(super) fn is_streamed(runtime: &Runtime) -> bool {
    runtime.input.portion.as_ref().is_some_and(|portion| portion.part.is_streamed)
}

/// Whether the header that is being read, if it is the first that this part has seen, is its own to write.
pub(super) fn keeps_header(runtime: &Runtime) -> bool {
    runtime.input.portion.as_ref().is_none_or(|portion| match portion.part.is_streamed {
        true => portion.part.number == 1,
        false => portion.own.contains(&portion.file().start),
    })
}

/// Leaves a file that is past its header with only the records of this part.
pub(super) fn narrow(runtime: &mut Runtime, file: &mut OpenFile) -> Result<()> {
    let counters = counters(runtime);
    let Some(portion) = &runtime.input.portion else { return Ok(()) };
    let (places, own, counting) = (portion.file(), portion.own.clone(), portion.counting);
    let is_earlier = places.end <= own.start;
    let [in_all, in_file] = portion.lacking(counters);
    let lacking = if is_earlier { in_all } else { in_all.max(in_file) };
    let counted = portion.part.before.filter(|before| before.file == portion.reached as u64);

    let stretch = match is_earlier || portion.part.is_streamed {
        true => None,
        false => Stretch::of(file, &runtime.input.terminator, &places, &own)
            .map_err(|error| unreadable(file.reader.name(), &error))?,
    };
    if let Some(stretch) = stretch {
        stretch.enter(runtime, file, stretch.first..stretch.own.start)?;
        count(runtime, file, lacking)?;
        stretch.enter(runtime, file, stretch.own.clone())?;
    } else if !own.contains(&places.start) {
        return count(runtime, file, in_all);
    }

    if let Some(counted) = counted {
        set_file_record_number(runtime, counted.in_file as i64);
    }
    let opened_at = file_record_number(runtime);
    runtime.input.portion.iter_mut().for_each(|portion| portion.opened_at = Some(opened_at));
    if counting == Counting::Own { count(runtime, file, i64::MAX) } else { Ok(()) }
}

/// Adds the file that is being closed to the tally.
pub(super) fn leave_file(runtime: &mut Runtime) {
    let reached = file_record_number(runtime);
    let Some(portion) = &mut runtime.input.portion else { return };
    let Some(opened_at) = portion.opened_at.take() else { return };
    let (records, file) = ((reached - opened_at) as u64, portion.reached as u64);
    portion.tally = portion.tally.then(Tally { records, file, in_file: records });
    if records > 0 {
        let separator = if let Terminator::Csv(byte) = runtime.input.terminator { Some(byte) } else { None };
        portion.last_record = Some((file, separator));
    }
}

/// Adds the file's records to `NR` and `FNR`, stopping once there are `enough`, and passes over the rest.
fn count(runtime: &mut Runtime, file: &mut OpenFile, enough: i64) -> Result<()> {
    let (Runtime { input, record, settings, .. }, reader) = (&*runtime, &mut file.reader);
    let mut count = 0;
    while count < enough {
        if reader.find_batch(&input.terminator)? {
            count += pass_batch(reader, record, settings) as i64;
        } else if reader.block.is_last {
            break;
        } else {
            reader.read(input.read_size).map_err(|error| unreadable(reader.name(), &error))?;
        }
    }
    file.is_skipped = true;
    add_records(runtime, count);
    Ok(())
}

/// The bytes of a regular file that hold the records of this part.
struct Stretch {
    file: Arc<File>,
    name: Vec<u8>,
    /// Where the file's first record is, as an offset and as a count of lines.
    first: u64,
    lines: usize,
    own: Range<u64>,
}

impl Stretch {
    /// Nothing if the file is one piece, or need not be cut.
    fn of(
        OpenFile { origin, reader, .. }: &OpenFile,
        terminator: &Terminator,
        places: &Range<u64>,
        own: &Range<u64>,
    ) -> io::Result<Option<Self>> {
        let is_all_ours = own.start <= places.start && places.end <= own.end;
        let Origin::File(file, text_start) = origin else { return Ok(None) };
        let ending = terminator.ending().filter(|_| !is_all_ours && !reader.is_one_record);
        let Some(cutter) = ending.map(|ending| Cutter::new(file, ending)) else { return Ok(None) };
        let first = text_start + reader.position();
        let start = cutter.start_from(first, own.start.saturating_sub(places.start))?;
        let end = match own.end < places.end {
            true => cutter.start_from(start, own.end - places.start)?,
            false => u64::MAX,
        };
        let (name, lines) = (reader.name().into(), reader.lines());
        Ok(Some(Self { file: file.clone(), name, first, lines, own: start..end }))
    }

    /// Makes these bytes all that is left of the open file.
    fn enter(&self, runtime: &Runtime, open: &mut OpenFile, bytes: Range<u64>) -> Result<()> {
        (&*self.file).seek(SeekFrom::Start(bytes.start)).map_err(|error| unreadable(&self.name, &error))?;
        let source = Counted(self.file.clone().take(bytes.end - bytes.start), runtime.input.bytes_read());
        open.reader = Reader::new(Box::new(source) as Source);
        if bytes.start == self.first {
            open.reader.set_name(&self.name);
            open.reader.set_lines(self.lines);
        } else {
            // The lines before it were not counted, so a message says where the count starts.
            open.reader.set_name(&[&self.name, format!(" (from byte {})", bytes.start).as_bytes()].concat());
            open.suspicion.pass_opening();
        }
        (open.origin, open.end) = (Origin::File(self.file.clone(), bytes.start), bytes.end);
        open.is_skipped = false;
        Ok(())
    }
}
