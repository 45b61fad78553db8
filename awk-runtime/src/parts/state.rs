//! The state file. Every release must read version 1, which `docs/cluster.md` specifies.

use std::fs::{self, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::Tally;
use super::rule::{Choice, Rule, Vacancy};
use super::watch::Sorts;
use super::wire::{Decoder, Encoder, MAX_DEPTH};
use crate::error::{describe, quoted};
use crate::record::Snapshot;
use crate::scan::quotes::can_separate;
use crate::{Fatal, Result, Value};

const MAGIC: &[u8] = b"KAWKPART";
const VERSION: u64 = 1;
/// The code of each is its place here.
const VACANCIES: [Vacancy; 3] = [Vacancy::Never, Vacancy::Absent, Vacancy::Empty];

/// What all the parts of one job have in common.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Job {
    pub fingerprint: u64,
    pub parts: u32,
    /// As the command line gave them.
    pub operands: Vec<Vec<u8>>,
    /// A digest of the names and sizes of the files.
    pub input: u64,
    /// A digest of what `BEGIN` left in the variables that the rules only read.
    pub tables: u64,
}

pub(super) struct State {
    pub job: Job,
    pub part: u32,
    pub tally: Tally,
    pub header: Option<Vec<Vec<u8>>>,
    pub last_record: Option<LastRecord>,
    pub variables: Vec<Variable>,
}

pub(super) struct LastRecord {
    pub file: u64,
    pub csv_separator: Option<u8>,
    pub terminator: Value,
    pub record: Snapshot,
}

pub(super) struct Variable {
    pub name: String,
    pub rule: Rule,
    pub sorts: Sorts,
    pub value: Value,
}

pub(super) fn shown(path: &Path) -> String {
    quoted(path.as_os_str().as_bytes())
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

/// The file has its name only once it is whole.
fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A pipe or a device must not be replaced, and nor must a link such as `/dev/stdout`.
    let path = match fs::metadata(path) {
        Ok(found) if !found.is_file() => return fs::write(path, bytes),
        Ok(_) => &fs::canonicalize(path)?,
        Err(_) => path,
    };
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file.persist(path).map(drop)?)
}

/// Stops early in a file of another kind, which may well be the input and huge.
fn read_marked(path: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (fs::File::open(path)?, Vec::new());
    (&mut file).take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
    if bytes == MAGIC {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// Checks a file, and has `decode` read from the start of its contents.
pub(super) fn read<T>(path: &Path, decode: impl FnOnce(&mut Decoder) -> Option<T>) -> Result<T> {
    let fault = |what: &str| Fatal::new(format!("state file {} {what}", shown(path)));
    let damaged = || fault("is cut short or damaged").with_help("run that part again");
    let bytes = read_marked(path).map_err(|error| fault(&format!("cannot be read: {}", describe(&error))))?;
    if !bytes.starts_with(MAGIC) && !MAGIC.starts_with(&bytes) {
        return Err(Fatal::new(format!("{} is not a state file", shown(path)))
            .with_help("the operands of `--merge` are the files that `--save-state` wrote"));
    }
    let (checked, sum) = bytes.split_last_chunk().ok_or_else(damaged)?;
    let contents = checked.strip_prefix(MAGIC).filter(|_| checksum(checked) == *sum);
    let mut decoder = Decoder(contents.ok_or_else(damaged)?);
    match decoder.integer() {
        Some(VERSION) => decode(&mut decoder).ok_or_else(damaged),
        Some(version) => {
            Err(fault(&format!("has format version {version}, and this kawk reads only {VERSION}"))
                .with_help("merge with the kawk that wrote it, or a later one"))
        }
        None => Err(damaged()),
    }
}

impl Job {
    /// Gives the number of the part as well.
    pub fn decode(decoder: &mut Decoder) -> Option<(Self, u32)> {
        let (fingerprint, part, parts) = (decoder.integer()?, decoder.small()?, decoder.small()?);
        let (operands, input, tables) = (decoder.texts()?, decoder.integer()?, decoder.integer()?);
        (1..=parts).contains(&part).then_some((Self { fingerprint, parts, operands, input, tables }, part))
    }
}

impl State {
    pub fn write(&self, path: &Path) -> Result<()> {
        let fault = |why: String| Fatal::new(format!("cannot write state file {}: {why}", shown(path)));
        let mut encoder = Encoder { bytes: MAGIC.into(), is_too_deep: false };
        self.encode(&mut encoder);
        if encoder.is_too_deep {
            return Err(fault(format!("arrays nest more than {MAX_DEPTH} deep")));
        }
        encoder.bytes.extend(checksum(&encoder.bytes));
        write_atomically(path, &encoder.bytes).map_err(|error| fault(describe(&error)))
    }

    fn encode(&self, encoder: &mut Encoder) {
        let Self { job, tally, .. } = self;
        let texts =
            |encoder: &mut Encoder, texts: &Vec<Vec<u8>>| encoder.list(texts, |to, text| to.text(text));
        for integer in [VERSION, job.fingerprint, self.part.into(), job.parts.into()] {
            encoder.integer(integer);
        }
        texts(encoder, &job.operands);
        for integer in [job.input, job.tables, tally.records, tally.file, tally.in_file] {
            encoder.integer(integer);
        }
        encoder.optional(&self.header, texts);
        encoder.optional(&self.last_record, |encoder, last| last.encode(encoder));
        encoder.list(&self.variables, |encoder, variable| variable.encode(encoder));
    }

    pub fn decode(decoder: &mut Decoder) -> Option<Self> {
        let (job, part) = Job::decode(decoder)?;
        let state = Self {
            job,
            part,
            tally: Tally {
                records: decoder.integer()?,
                file: decoder.integer()?,
                in_file: decoder.integer()?,
            },
            header: decoder.optional(Decoder::texts)?,
            last_record: decoder.optional(LastRecord::decode)?,
            variables: decoder.list(Variable::decode)?,
        };
        decoder.0.is_empty().then_some(state)
    }
}

impl LastRecord {
    fn encode(&self, encoder: &mut Encoder) {
        encoder.integer(self.file);
        encoder.optional(&self.csv_separator, |encoder, &byte| encoder.integer(byte.into()));
        encoder.value(&self.terminator);
        match &self.record {
            Snapshot::Whole(text, reached) => {
                encoder.integer(0);
                encoder.value(text);
                encoder.integer((*reached).into());
            }
            Snapshot::Fields(fields) => {
                encoder.integer(1);
                encoder.list(fields, Encoder::value);
            }
        }
    }

    fn decode(decoder: &mut Decoder) -> Option<Self> {
        Some(Self {
            file: decoder.integer()?,
            csv_separator: decoder.optional(|decoder| decoder.small().filter(|&byte| can_separate(byte)))?,
            terminator: decoder.scalar()?,
            record: match decoder.integer()? {
                0 => Snapshot::Whole(decoder.scalar()?, decoder.small()?),
                1 => Snapshot::Fields(decoder.list(Decoder::scalar)?),
                _ => return None,
            },
        })
    }
}

impl Variable {
    fn encode(&self, encoder: &mut Encoder) {
        encoder.text(self.name.as_bytes());
        match &self.rule {
            Rule::Add => encoder.integer(0),
            Rule::Last => encoder.integer(1),
            Rule::Keys => encoder.integer(2),
            Rule::Choice(choice) => {
                encoder.integer(3);
                encoder.text(choice.judge.as_bytes());
                encoder.integer(choice.relation.into());
                encoder
                    .integer(VACANCIES.iter().take_while(|&&other| other != choice.vacancy).count() as u64);
            }
        }
        encoder.integer(self.sorts.0.into());
        encoder.value(&self.value);
    }

    fn decode(decoder: &mut Decoder) -> Option<Self> {
        let name = decoder.name()?;
        let rule = match decoder.integer()? {
            0 => Rule::Add,
            1 => Rule::Last,
            2 => Rule::Keys,
            3 => Rule::Choice(Choice {
                judge: decoder.name()?,
                relation: decoder.small()?,
                vacancy: *VACANCIES.get(decoder.small::<usize>()?)?,
            }),
            _ => return None,
        };
        Some(Self { name, rule, sorts: Sorts(decoder.small()?), value: decoder.value()? })
    }
}
