//! The calls to the operating system that neither the standard library nor `rustix` has a safe form of.
#![allow(unsafe_code)]

use std::fs::File;
use std::os::fd::{FromRawFd, IntoRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::{io, mem, ptr};

use libc::{SA_RESTART, SIG_IGN, SIGINT, SIGQUIT, STDERR_FILENO, c_int, sigaction, sighandler_t};

/// Zero for a group that started outside this process's container, which `rustix` has no way to say.
pub(crate) fn process_group() -> i32 {
    // SAFETY: the call takes nothing and cannot fail.
    unsafe { libc::getpgrp() }
}

/// A new descriptor for one that is known only by its number, and may not be open.
pub(crate) fn duplicate(number: RawFd) -> io::Result<File> {
    // SAFETY: duplicating leaves the original alone, and merely fails for a number that is not open.
    match unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, STDERR_FILENO + 1) } {
        ..0 => Err(io::Error::last_os_error()),
        // SAFETY: nothing else owns the duplicate.
        duplicate => Ok(unsafe { File::from_raw_fd(duplicate) }),
    }
}

/// Closes a file and, unlike dropping it, reports a failure.
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: the file has given up the descriptor, so it is closed once.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 {
        return Ok(());
    }
    let error = io::Error::last_os_error();
    if error.kind() == io::ErrorKind::Interrupted { Ok(()) } else { Err(error) }
}

/// Makes a command's standard input, which is a terminal, its controlling terminal.
pub(crate) fn give_terminal(command: &mut Command) {
    let take_control = || {
        rustix::process::setsid()?;
        Ok(rustix::process::ioctl_tiocsctty(rustix::stdio::stdin())?)
    };
    // SAFETY: the closure makes two system calls, and neither allocates nor locks.
    unsafe { command.pre_exec(take_control) };
}

/// Keeps the interrupt and quit keys from ending the process, until it is dropped and puts these actions back.
pub(crate) struct InterruptsSetAside([(c_int, sigaction); 2]);

impl InterruptsSetAside {
    pub fn new() -> Self {
        Self([SIGINT, SIGQUIT].map(|signal| (signal, set_aside(signal))))
    }
}

impl Drop for InterruptsSetAside {
    fn drop(&mut self) {
        for (signal, action) in &self.0 {
            // SAFETY: the action is the one that the system gave for this signal.
            unsafe { sigaction(*signal, action, ptr::null_mut()) };
        }
    }
}

/// Gives the former action. A command would inherit an ignored signal, but does not inherit a handler.
fn set_aside(signal: c_int) -> sigaction {
    extern "C" fn do_nothing(_: c_int) {}

    // SAFETY: all zeros is a valid action, both pointers are to live ones, and the handler touches nothing.
    unsafe {
        let (mut former, mut quiet): (sigaction, sigaction) = mem::zeroed();
        sigaction(signal, ptr::null(), &mut former);
        if former.sa_sigaction != SIG_IGN {
            quiet.sa_sigaction = do_nothing as extern "C" fn(c_int) as sighandler_t;
            quiet.sa_flags = SA_RESTART;
            sigaction(signal, &quiet, ptr::null_mut());
        }
        former
    }
}
