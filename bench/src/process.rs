//! Runs one command and measures it.
#![allow(unsafe_code)]

use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};

/// A command that takes longer counts as failed.
const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Clone, Copy)]
pub struct Usage {
    pub seconds: f64,
    /// The peak of the largest process. It is never below this runner's own, which is about 2 MB.
    pub megabytes: f64,
}

/// Nothing if the command cannot be started, fails or hangs.
pub fn measure(command: &mut Command) -> Option<Usage> {
    let (sender, receiver) = mpsc::channel();
    let watchdog = std::thread::spawn(move || {
        if let Ok(group) = receiver.recv()
            && receiver.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout)
        {
            // It fails only if the command has just ended by itself.
            let _ = kill_process_group(group, Signal::KILL);
        }
    });
    let start = Instant::now();
    let id = Pid::from_child(&command.process_group(0).spawn().ok()?);
    sender.send(id).ok()?;
    let peak = peak_megabytes_on_success(id);
    let seconds = start.elapsed().as_secs_f64();
    drop(sender);
    watchdog.join().ok()?;
    Some(Usage { seconds, megabytes: peak? })
}

/// Waits for a child. Only `wait4` gives the usage of one alone, and rustix does not have it.
fn peak_megabytes_on_success(child: Pid) -> Option<f64> {
    let (id, mut status) = (child.as_raw_pid(), 0);
    // SAFETY: `rusage` holds only integers, and both pointers are to locals.
    let (ended, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(id, &mut status, 0, &mut usage), usage)
    };
    let units_in_a_megabyte = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
    (ended == id && status == 0).then(|| usage.ru_maxrss as f64 / f64::from(units_in_a_megabyte))
}

/// Confines this process, and all that it starts, to the processor that it is on.
#[cfg(target_os = "linux")]
pub fn pin_to_one_core() -> io::Result<()> {
    use rustix::thread::{CpuSet, sched_getcpu, sched_setaffinity};

    let mut only = CpuSet::new();
    only.set(sched_getcpu());
    Ok(sched_setaffinity(None, &only)?)
}

#[cfg(not(target_os = "linux"))]
pub fn pin_to_one_core() -> io::Result<()> {
    Err(io::Error::other("`--one-core` needs Linux"))
}
