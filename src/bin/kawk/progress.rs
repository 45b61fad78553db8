//! The progress bar. A thread of its own draws it on standard error, from the count of bytes that were read.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::getpgrp;
use rustix::termios::{tcgetpgrp, tcgetwinsize};

/// How long a run takes before it shows a bar unasked.
const DELAY: Duration = Duration::from_secs(2);
const TERMINAL_PACE: Duration = Duration::from_millis(200);
/// Where standard error is no terminal, each report is a line.
const LOG_PACE: Duration = Duration::from_secs(2);
const NARROWEST_BAR: usize = 8;
const WIDEST_BAR: usize = 40;
/// The columns that are kept for the figures, so that the bar keeps its width while they change theirs.
const FIGURES_WIDTH: usize = 56;
const ERASE_LINE: &str = "\r\x1b[K";

pub struct Progress {
    pub bytes: Arc<AtomicU64>,
    operands: Vec<OsString>,
    start: Instant,
    is_terminal: bool,
    screen: Mutex<Screen>,
}

#[derive(Default)]
struct Screen {
    is_drawn: bool,
    is_finished: bool,
}

impl Progress {
    /// Starts to watch a run, if the flags ask for that or, when they say nothing, if it suits the terminal.
    pub fn start(wanted: Option<bool>, operands: &[OsString]) -> Option<Arc<Self>> {
        let is_terminal =
            || io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        if !wanted.unwrap_or_else(|| !io::stdout().is_terminal() && is_terminal()) {
            return None;
        }
        let progress = Arc::new(Self {
            bytes: Arc::default(),
            operands: operands.to_vec(),
            start: Instant::now(),
            is_terminal: is_terminal(),
            screen: Mutex::default(),
        });
        let watched = Arc::clone(&progress);
        thread::Builder::new().spawn(move || watched.watch(wanted.is_some())).ok()?;
        Some(progress)
    }

    fn watch(&self, is_asked_for: bool) {
        let pace = if self.is_terminal { TERMINAL_PACE } else { LOG_PACE };
        thread::sleep(if is_asked_for { pace } else { DELAY });
        let total = total_size(&self.operands);
        // Someone who is typing the input is not waiting for it.
        if !is_asked_for && total.is_none() && self.operands.is_empty() && io::stdin().is_terminal() {
            return;
        }
        while self.draw(total) {
            thread::sleep(pace);
        }
    }

    /// False once the bar is finished with.
    fn draw(&self, total: Option<u64>) -> bool {
        let (mut screen, read) = (self.screen(), self.bytes.load(Ordering::Relaxed));
        let line = |width| describe(read, total, self.start.elapsed(), width);
        if screen.is_finished || read == 0 {
            return !screen.is_finished;
        }
        if !self.is_terminal {
            say(&format!("kawk: {}\n", line(None)));
        } else if let Some(columns) = columns_if_in_foreground() {
            // The last column is left free, since filling it would wrap the line.
            say(&format!("\r{}\x1b[K\r", line(Some(columns - 1))));
            screen.is_drawn = true;
        }
        true
    }

    /// Takes the bar away while a message is written.
    pub fn make_way(&self, write: impl FnOnce()) {
        let mut screen = self.screen();
        screen.erase();
        write();
    }

    /// Takes the bar away for good, since the program or its commands may write where it is.
    pub fn withdraw(&self) {
        let mut screen = self.screen();
        screen.erase();
        screen.is_finished |= self.is_terminal;
    }

    /// A terminal is left clean, and a log is told the totals.
    pub fn finish(&self) {
        let mut screen = self.screen();
        screen.erase();
        screen.is_finished = true;
        if !self.is_terminal {
            let read = self.bytes.load(Ordering::Relaxed);
            say(&format!("kawk: {}\n", describe(read, None, self.start.elapsed(), None)));
        }
    }

    fn screen(&self) -> MutexGuard<'_, Screen> {
        self.screen.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Screen {
    fn erase(&mut self) {
        if std::mem::take(&mut self.is_drawn) {
            say(ERASE_LINE);
        }
    }
}

/// The width of the terminal on standard error, unless the shell has put this process in the background.
fn columns_if_in_foreground() -> Option<usize> {
    const USUAL: usize = 80;
    let is_in_background = tcgetpgrp(io::stderr()).is_ok_and(|group| group != getpgrp());
    let columns = tcgetwinsize(io::stderr()).ok().map(|window| usize::from(window.ws_col));
    (!is_in_background).then(|| columns.filter(|&columns| columns > 0).unwrap_or(USUAL))
}

fn say(text: &str) {
    // If this fails, there is nobody to tell.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// The bytes that there are to read, if they are all in regular files. An operand that names nothing is taken
/// for an assignment.
fn total_size(operands: &[OsString]) -> Option<u64> {
    let standard_input = || File::from(io::stdin().as_fd().try_clone_to_owned()?).metadata();
    let found =
        operands.iter().map(|name| if name == "-" { standard_input() } else { std::fs::metadata(name) });
    let mut files: Vec<_> = found.flatten().filter(|file| !file.is_dir()).collect();
    if files.is_empty() {
        files.push(standard_input().ok()?);
    }
    files.iter().map(|file| file.is_file().then_some(file.len())).sum()
}

/// One report. Given a width, it fits that, with a bar if there is room.
fn describe(read: u64, total: Option<u64>, elapsed: Duration, width: Option<usize>) -> String {
    let rate = read as f64 / elapsed.as_secs_f64().max(1e-6);
    let (done, speed) = (size(read as f64), size(rate));
    let line = match total.filter(|&total| total >= read && read > 0) {
        None => format!("{done} read, {speed}/s, {} spent", clock(elapsed.as_secs())),
        Some(total) => {
            let (percent, left) = (100 * read / total, clock(((total - read) as f64 / rate).ceil() as u64));
            let figures = format!("{percent:3}%  {done} of {}, {speed}/s, {left} left", size(total as f64));
            match width.unwrap_or(0).saturating_sub(FIGURES_WIDTH).min(WIDEST_BAR) {
                cells if cells < NARROWEST_BAR => figures.trim_start().into(),
                cells => format!("[{:cells$}] {figures}", "=".repeat(cells * percent as usize / 100)),
            }
        }
    };
    line.chars().take(width.unwrap_or(usize::MAX)).collect()
}

fn size(bytes: f64) -> String {
    let (mut amount, mut unit) = (bytes, "B");
    for larger in ["kB", "MB", "GB", "TB"] {
        if amount >= 999.5 {
            (amount, unit) = (amount / 1000.0, larger);
        }
    }
    format!("{amount:.*} {unit}", usize::from(unit != "B" && amount < 99.95))
}

fn clock(seconds: u64) -> String {
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_fits_what_is_known_and_the_room_that_there_is() {
        let report = |total, width| describe(250_000_000, total, Duration::from_secs(25), width);
        let figures = "25%  250 MB of 1.0 GB, 10.0 MB/s, 1:15 left";
        assert_eq!(report(Some(1_000_000_000), Some(68)), format!("[===         ]  {figures}"));
        assert_eq!(report(Some(1_000_000_000), None), figures);
        assert_eq!(report(Some(1_000_000_000), Some(11)), "25%  250 MB");
        for unknown in [None, Some(1000)] {
            assert_eq!(report(unknown, Some(79)), "250 MB read, 10.0 MB/s, 0:25 spent");
        }
    }
}
