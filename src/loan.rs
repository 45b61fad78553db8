//! Lends a borrowed reader or writer to a runtime, which wants to own what it is given.
#![allow(unsafe_code)]

use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) type Reader<'a> = Box<dyn Read + Send + 'a>;
pub(crate) type Writer<'a> = Box<dyn Write + Send + 'a>;

/// Calls `borrower` with stand-ins for the streams. When it returns or unwinds, the streams are dropped, and a
/// stand-in that is still about, even on another thread, only gives errors.
pub(crate) fn lend<'a, T>(
    input: Option<Reader<'a>>,
    output: Option<Writer<'a>>,
    borrower: impl FnOnce(Option<Reader<'static>>, Option<Writer<'static>>) -> T,
) -> T {
    // SAFETY: only the lifetime changes. The box goes straight into a `Slot`, which lets no reference to it
    // out, and the `Loan` empties that slot, under its lock, before this function ends and so within `'a`.
    let input = input.map(|it| Loan::new(unsafe { std::mem::transmute::<Reader<'a>, Reader<'static>>(it) }));
    // SAFETY: as for the input.
    let output =
        output.map(|it| Loan::new(unsafe { std::mem::transmute::<Writer<'a>, Writer<'static>>(it) }));
    borrower(
        input.as_ref().map(|loan| Box::new(loan.stand_in()) as Reader),
        output.as_ref().map(|loan| Box::new(loan.stand_in()) as Writer),
    )
}

struct Loan<S>(Slot<S>);

impl<S> Loan<S> {
    fn new(stream: S) -> Self {
        Self(Slot(Arc::new(Mutex::new(Some(stream)))))
    }

    fn stand_in(&self) -> Slot<S> {
        Slot(Arc::clone(&self.0.0))
    }
}

impl<S> Drop for Loan<S> {
    fn drop(&mut self) {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

struct Slot<S>(Arc<Mutex<Option<S>>>);

impl<S> Slot<S> {
    fn with<T>(&self, work: impl FnOnce(&mut S) -> io::Result<T>) -> io::Result<T> {
        let mut stream = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        work(stream.as_mut().ok_or_else(|| io::Error::other("the run has ended"))?)
    }
}

impl<S: Read> Read for Slot<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with(|stream| stream.read(buffer))
    }
}

impl<S: Write> Write for Slot<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with(|stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(Write::flush)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stand_in_that_outlives_the_loan_cannot_reach_the_stream() {
        let mut written = Vec::new();
        let mut kept = lend(None, Some(Box::new(&mut written)), |_, output| {
            let mut output = output.unwrap();
            output.write_all(b"in time").unwrap();
            output
        });
        assert!(kept.write_all(b"too late").is_err());
        assert_eq!(written, b"in time");
    }
}
