//! Runs one command and measures it.
#![allow(unsafe_code)]

use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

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
    let (sender, receiver) = mpsc::channel::<libc::pid_t>();
    let watchdog = std::thread::spawn(move || {
        if let Ok(group) = receiver.recv()
            && receiver.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout)
        {
            // SAFETY: no pointers are involved.
            unsafe { libc::killpg(group, libc::SIGKILL) };
        }
    });
    let start = Instant::now();
    let id = command.process_group(0).spawn().ok()?.id() as libc::pid_t;
    sender.send(id).ok()?;
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, and both pointers are to locals.
    let (ended, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(id, &mut status, 0, &mut usage), usage)
    };
    let seconds = start.elapsed().as_secs_f64();
    drop(sender);
    watchdog.join().ok()?;
    let units_in_a_megabyte = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
    let megabytes = usage.ru_maxrss as f64 / f64::from(units_in_a_megabyte);
    (ended == id && status == 0).then_some(Usage { seconds, megabytes })
}

/// Confines this process, and all that it starts, to the processor that it is on.
#[cfg(target_os = "linux")]
pub fn pin_to_one_core() -> io::Result<()> {
    // SAFETY: an all-zero set is empty, and the size given is the set's own.
    let outcome = unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        libc::CPU_SET(libc::sched_getcpu().max(0) as usize, &mut set);
        libc::sched_setaffinity(0, size_of_val(&set), &set)
    };
    if outcome == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[cfg(not(target_os = "linux"))]
pub fn pin_to_one_core() -> io::Result<()> {
    Err(io::Error::other("`--one-core` needs Linux"))
}
