//! What streams need of file descriptors beyond the standard library.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, RawFd};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, retry_on_intr};

use crate::system;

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
    match system::duplicate(number) {
        Err(error) if !are_exhausted(&error) => None,
        result => Some(result),
    }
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
