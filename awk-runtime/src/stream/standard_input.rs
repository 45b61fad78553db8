//! Standard input, which the main input and `getline < "-"` may both read.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, PoisonError};

/// A handle on `Host::input`.
#[derive(Clone)]
pub(super) struct StandIn(Arc<Mutex<Box<dyn Read + Send>>>);

/// A new descriptor for the process's standard input, for when there is no stand-in.
pub(super) fn duplicate() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

impl StandIn {
    pub fn new(reader: Box<dyn Read + Send>) -> Self {
        Self(Arc::new(Mutex::new(reader)))
    }
}

impl Read for StandIn {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).read(buffer)
    }
}
