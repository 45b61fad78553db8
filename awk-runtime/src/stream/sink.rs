//! Where an output's bytes go.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, Mutex, PoisonError};

use rustix::io::Errno;

use super::descriptor;
use crate::system;

pub(super) enum Sink {
    StandardOutput,
    StandardError,
    Host(HostOutput),
    /// A file, pipe, terminal or socket.
    Open(File),
    /// A regular file that has given up its descriptor, and is opened again for the next write.
    Parked,
    /// Takes nothing, so the buffer keeps it all.
    Held,
    /// Takes anything, and drops it.
    Nowhere,
}

/// A handle on `Host::output`, which the threads that relay the output of commands share.
#[derive(Clone)]
pub(super) struct HostOutput(Arc<Mutex<Box<dyn Write + Send>>>);

impl HostOutput {
    pub fn new(writer: Box<dyn Write + Send>) -> Self {
        Self(Arc::new(Mutex::new(writer)))
    }
}

impl Write for HostOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).flush()
    }
}

impl Sink {
    pub fn is_terminal(&self) -> bool {
        self.descriptor().is_some_and(|descriptor| descriptor.is_terminal())
    }

    pub fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        match self {
            Self::StandardOutput => Some(rustix::stdio::stdout()),
            Self::StandardError => Some(rustix::stdio::stderr()),
            Self::Open(file) => Some(file.as_fd()),
            Self::Host(_) | Self::Parked | Self::Held | Self::Nowhere => None,
        }
    }

    /// Writes through short and interrupted writes, leaving in `bytes` what was not taken.
    pub fn send(&mut self, bytes: &mut &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.write(bytes) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => *bytes = &bytes[count..],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        if let Self::Host(host) = self { host.flush() } else { Ok(()) }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Self::Host(host) = self {
            return host.write(bytes);
        }
        let Some(descriptor) = self.descriptor() else { return Ok(bytes.len()) };
        loop {
            match rustix::io::write(descriptor, bytes) {
                // Another process may have made a descriptor that it shares with this one non-blocking.
                Err(Errno::AGAIN) => descriptor::wait_for_room(descriptor)?,
                result => return Ok(result?),
            }
        }
    }

    /// Some file systems report a failed write only now.
    pub fn close(self) -> io::Result<()> {
        if let Self::Open(file) = self { system::close(file) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Is interrupted on every other call, takes two bytes on the rest, and is full after six.
    struct Reluctant {
        taken: Arc<Mutex<Vec<u8>>>,
        interrupted: bool,
    }

    impl Write for Reluctant {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.interrupted = !self.interrupted;
            let mut taken = self.taken.lock().unwrap();
            match (self.interrupted, taken.len()) {
                (true, _) => Err(io::ErrorKind::Interrupted.into()),
                (false, 6..) => Err(io::ErrorKind::StorageFull.into()),
                (false, _) => taken.write(&bytes[..2]),
            }
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn a_pipe_that_does_not_block_is_waited_for() {
        let ((reader, writer), text) = (io::pipe().unwrap(), "x".repeat(4 << 20));
        rustix::io::ioctl_fionbio(&writer, true).unwrap();
        let collector = std::thread::spawn(|| io::read_to_string(reader).unwrap());
        Sink::Open(std::os::fd::OwnedFd::from(writer).into()).send(&mut text.as_bytes()).unwrap();
        assert!(collector.join().unwrap() == text);
    }

    #[test]
    fn short_and_interrupted_writes_lose_and_repeat_nothing() {
        let taken = Arc::<Mutex<Vec<u8>>>::default();
        let mut sink =
            Sink::Host(HostOutput::new(Box::new(Reluctant { taken: taken.clone(), interrupted: false })));
        let mut bytes = &b"abcdefgh"[..];
        assert_eq!(sink.send(&mut bytes).unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!((&taken.lock().unwrap()[..], bytes), (&b"abcdef"[..], &b"gh"[..]));
    }
}
