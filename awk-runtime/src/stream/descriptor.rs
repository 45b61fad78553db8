//! What streams need of file descriptors beyond the standard library.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, FromRawFd, IntoRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, retry_on_intr};

/// The descriptor that a name such as `/dev/stderr`, `/dev/fd/3` or `-` stands for. `dash` is that of `-`.
pub(super) fn named(name: &[u8], dash: RawFd) -> Option<RawFd> {
    match name {
        b"-" => Some(dash),
        b"/dev/stdin" => Some(0),
        b"/dev/stdout" => Some(1),
        b"/dev/stderr" => Some(2),
        _ => str::from_utf8(name.strip_prefix(b"/dev/fd/")?).ok()?.parse().ok().filter(|&number| number >= 0),
    }
}

/// A new descriptor for one that is named by its number, or nothing if that is not open. Opening `/dev/fd/3` as
/// a file would lose its offset, and could truncate it.
pub(super) fn inherited(number: RawFd) -> Option<io::Result<File>> {
    // SAFETY: duplicating leaves the original alone, and merely fails for a number that is not open.
    match unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3) } {
        ..0 => Some(io::Error::last_os_error()).filter(are_exhausted).map(Err),
        // SAFETY: nothing else owns the duplicate.
        duplicate => Some(Ok(unsafe { File::from_raw_fd(duplicate) })),
    }
}

/// Closes a file and, unlike dropping it, reports a failure.
pub(super) fn close(file: File) -> io::Result<()> {
    // SAFETY: the file has given up the descriptor, so it is closed once.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 {
        return Ok(());
    }
    let error = io::Error::last_os_error();
    if error.kind() == io::ErrorKind::Interrupted { Ok(()) } else { Err(error) }
}

/// Lets a pipe's writer run further ahead, so that each read gives a whole block. A refusal does no harm.
#[cfg(target_os = "linux")]
pub(super) fn widen_pipe(pipe: &File) {
    const SIZE: usize = 512 << 10;
    if rustix::pipe::fcntl_getpipe_size(pipe).is_ok_and(|size| size < SIZE) {
        _ = rustix::pipe::fcntl_setpipe_size(pipe, SIZE);
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn widen_pipe(_: &File) {}

pub(super) fn are_exhausted(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::MFILE | Errno::NFILE))
}

/// Returns when a read would not block, or fails as `READ_TIMEOUT` does.
pub(super) fn wait_for_input(source: impl AsFd, timeout: Duration) -> io::Result<()> {
    let timeout = Timespec::try_from(timeout).ok();
    match retry_on_intr(|| poll(&mut [PollFd::new(&source, PollFlags::IN)], timeout.as_ref()))? {
        0 => Err(Errno::TIMEDOUT.into()),
        _ => Ok(()),
    }
}

pub(super) fn wait_for_room(descriptor: BorrowedFd) -> io::Result<()> {
    retry_on_intr(|| poll(&mut [PollFd::new(&descriptor, PollFlags::OUT)], None))?;
    Ok(())
}

/// Makes a command's standard input, which is a terminal, its controlling terminal.
pub(super) fn give_terminal(command: &mut Command) {
    let take_control = || {
        rustix::process::setsid()?;
        Ok(rustix::process::ioctl_tiocsctty(rustix::stdio::stdin())?)
    };
    // SAFETY: the closure makes two system calls, and neither allocates nor locks.
    unsafe { command.pre_exec(take_control) };
}
