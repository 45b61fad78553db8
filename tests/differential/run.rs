//! Runs a case in one way, and compares what came of it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fmt, thread};

use bstr::ByteSlice;
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use crate::case::Case;

/// A run that takes this long has hung.
const PATIENCE: Duration = Duration::from_secs(60);
/// Standard output, and the files that generated programs write.
const WRITTEN: [&str; 3] = ["output", "out0", "out1"];
const STATES: [&str; 4] = ["1.state", "2.state", "3.state", "4.state"];

pub enum Way {
    /// With these flags.
    Kawk(String),
    /// In this many parts, and then their merge.
    Parts(usize),
    Gawk,
}

impl Way {
    pub fn standard() -> Self {
        Self::Kawk("--engine=interp -j1".into())
    }
}

impl fmt::Display for Way {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Kawk(flags) => out.write_str(flags),
            Self::Parts(count) => write!(out, "in {count} parts"),
            Self::Gawk => out.write_str("gawk"),
        }
    }
}

#[derive(PartialEq)]
pub struct Outcome {
    written: Vec<Vec<u8>>,
    errors: String,
    /// Absent after a signal or a hang.
    pub status: Option<i32>,
}

impl Outcome {
    fn has_crashed(&self) -> bool {
        matches!(self.status, None | Some(101)) || self.errors.contains("internal error")
    }

    /// Whether the output differs only as sums of fractions do when they are added in another order.
    fn is_close_to(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other]
            .map(|outcome| outcome.written[0].split_str("\n").flat_map(|line| line.split_str(" ")));
        let number = |word: &[u8]| word.to_str().ok()?.parse::<f64>().ok();
        ours.clone().count() == theirs.clone().count()
            && ours.zip(theirs).all(|(one, other)| {
                one == other
                    || number(one)
                        .zip(number(other))
                        .is_some_and(|(a, b)| a != b && (a - b).abs() <= 1e-5 * a.abs().max(1e-3))
            })
    }
}

pub struct Bench {
    kawk: PathBuf,
    gawk: Option<String>,
    folder: TempDir,
}

impl Bench {
    pub fn new(kawk: &str, gawk: &str) -> io::Result<Self> {
        let gawk = Command::new(gawk).arg("--version").output().is_ok().then(|| gawk.into());
        Ok(Self { kawk: Path::new(kawk).canonicalize()?, gawk, folder: TempDir::new()? })
    }

    pub fn run(&self, case: &Case, way: &Way) -> io::Result<Outcome> {
        match way {
            Way::Kawk(flags) => self.command(&self.kawk, flags, case),
            Way::Parts(count) => self.in_parts(case, *count),
            Way::Gawk => self.command(Path::new(self.gawk.as_deref().unwrap_or_default()), "", case),
        }
    }

    /// Stops at the first run that fails.
    fn in_parts(&self, case: &Case, count: usize) -> io::Result<Outcome> {
        let states = &STATES[..count];
        let mut output = Vec::new();
        for (state, number) in states.iter().zip(1..) {
            let part =
                self.command(&self.kawk, &format!("--part {number}/{count} --save-state {state}"), case)?;
            if part.status != Some(0) {
                return Ok(part);
            }
            output.extend(&part.written[0]);
        }
        let mut merged =
            self.command(&self.kawk, "--merge", &Case { operands: states.into(), ..case.clone() })?;
        merged.written[0].splice(..0, output);
        Ok(merged)
    }

    fn command(&self, binary: &Path, flags: &str, case: &Case) -> io::Result<Outcome> {
        let path = |name: &str| self.folder.path().join(name);
        let mut piped = String::new();
        for (name, records) in &case.files {
            if *name == "-" { piped = records.concat() } else { fs::write(path(name), records.concat())? }
        }
        WRITTEN.iter().try_for_each(|name| fs::write(path(name), ""))?;
        let mut child = Command::new(binary)
            .args(flags.split_whitespace())
            .args(&case.flags)
            .arg(format!(" {}", case.program))
            .args(&case.operands)
            .current_dir(self.folder.path())
            .env("LC_ALL", "C.UTF-8")
            .stdin(Stdio::piped())
            .stdout(File::create(path("output"))?)
            .stderr(File::create(path("errors"))?)
            .spawn()?;
        // It fits in the pipe, and the program is free not to read it.
        _ = child.stdin.take().map(|mut pipe| pipe.write_all(piped.as_bytes()));
        Ok(Outcome {
            status: wait(child)?,
            written: WRITTEN.iter().map(|name| fs::read(path(name))).collect::<io::Result<_>>()?,
            errors: String::from_utf8_lossy(&fs::read(path("errors"))?).into(),
        })
    }

    fn suits(&self, case: &Case, way: &Way, standard: &Outcome) -> bool {
        // GNU awk 5.2 compares an infinity with text as if it were empty, so it is no judge of a run that makes one.
        let is_finite = |text: &Vec<u8>| !["inf", "nan"].iter().any(|word| text.contains_str(word));
        match way {
            Way::Kawk(_) => true,
            Way::Parts(_) => case.is_mergeable && standard.status == Some(0),
            Way::Gawk => case.is_portable && self.gawk.is_some() && standard.written.iter().all(is_finite),
        }
    }

    /// Gives nothing if this way has no answer: the program does not suit it, or cannot be split, or crashes gawk.
    pub fn agrees(&self, case: &Case, way: &Way, standard: &Outcome) -> io::Result<Option<bool>> {
        if !self.suits(case, way, standard) {
            return Ok(None);
        }
        let other = self.run(case, way)?;
        Ok(match way {
            Way::Kawk(_) | Way::Parts(_) if other.has_crashed() => Some(false),
            Way::Kawk(_) => Some(other == *standard),
            Way::Parts(_) => (other.status == Some(0)).then(|| other.is_close_to(standard)),
            Way::Gawk => (!other.has_crashed())
                .then(|| (&other.written, other.status) == (&standard.written, standard.status)),
        })
    }

    pub fn fails(&self, case: &Case, way: &Way) -> io::Result<bool> {
        Ok(self.agrees(case, way, &self.run(case, &Way::standard())?)? == Some(false))
    }

    /// The first line of each stream that differs.
    pub fn report(&self, case: &Case, way: &Way) -> io::Result<String> {
        let (standard, other) = (self.run(case, &Way::standard())?, self.run(case, way)?);
        let mut report = format!("# status: {:?} interpreted, then {:?}\n", standard.status, other.status);
        for (name, (one, other)) in WRITTEN.iter().zip(standard.written.iter().zip(&other.written)) {
            let lines = |text: &[u8]| -> Vec<String> {
                text.split_inclusive(|&byte| byte == b'\n')
                    .map(|line| line.escape_ascii().to_string())
                    .collect()
            };
            let (one, other) = (lines(one), lines(other));
            if let Some(at) = (0..one.len().max(other.len())).find(|&at| one.get(at) != other.get(at)) {
                report += &format!(
                    "# {name}:{}: {:?} interpreted, then {:?}\n",
                    at + 1,
                    one.get(at),
                    other.get(at)
                );
            }
        }
        if standard.errors != other.errors || other.has_crashed() {
            report += &format!("# errors: {:?} interpreted, then {:?}\n", standard.errors, other.errors);
        }
        Ok(report)
    }
}

fn wait(mut child: Child) -> io::Result<Option<i32>> {
    let process = Pid::from_child(&child);
    let (has_ended, ending) = mpsc::channel::<()>();
    thread::spawn(move || {
        if ending.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            _ = kill_process(process, Signal::KILL);
        }
    });
    let status = child.wait();
    drop(has_ended);
    Ok(status?.code())
}
