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

pub enum Way {
    /// With these flags.
    Kawk(String),
    Gawk,
}

impl Way {
    pub fn standard() -> Self {
        Self::Kawk("--engine=interp -j1".into())
    }
}

impl fmt::Display for Way {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(if let Self::Kawk(flags) = self { flags } else { "gawk" })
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
        let path = |name: &str| self.folder.path().join(name);
        let mut piped = String::new();
        for (name, records) in &case.files {
            if *name == "-" { piped = records.concat() } else { fs::write(path(name), records.concat())? }
        }
        WRITTEN.iter().try_for_each(|name| fs::write(path(name), ""))?;
        let (binary, flags) = match way {
            Way::Kawk(flags) => (&*self.kawk, &**flags),
            Way::Gawk => (Path::new(self.gawk.as_deref().unwrap_or_default()), ""),
        };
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

    /// GNU awk 5.2 compares an infinity with text as if it were empty, so it is no judge of a run that makes one.
    pub fn asks_gawk(&self, case: &Case, standard: &Outcome) -> bool {
        let is_finite = |text: &Vec<u8>| !["inf", "nan"].iter().any(|word| text.contains_str(word));
        case.is_portable && self.gawk.is_some() && standard.written.iter().all(is_finite)
    }

    pub fn differs(&self, case: &Case, way: &Way, standard: &Outcome) -> io::Result<bool> {
        if matches!(way, Way::Gawk) && !self.asks_gawk(case, standard) {
            return Ok(false);
        }
        let other = self.run(case, way)?;
        Ok(match way {
            Way::Kawk(_) => other.has_crashed() || other != *standard,
            Way::Gawk => {
                !other.has_crashed() && (&other.written, other.status) != (&standard.written, standard.status)
            }
        })
    }

    pub fn fails(&self, case: &Case, way: &Way) -> io::Result<bool> {
        self.differs(case, way, &self.run(case, &Way::standard())?)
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
