//! Standard input, which the main input and `getline < "-"` may both read.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, PoisonError};

/// The process's standard input, or what the host gave in its place.
#[derive(Clone)]
pub struct StandardInput(Option<StandIn>);

/// A handle on `Host::input`.
#[derive(Clone)]
pub struct StandIn(Arc<Mutex<Box<dyn Read + Send>>>);

impl StandardInput {
    pub(super) fn new(stand_in: Option<Box<dyn Read + Send>>) -> Self {
        Self(stand_in.map(|reader| StandIn(Arc::new(Mutex::new(reader)))))
    }

    pub fn stand_in(&self) -> Option<StandIn> {
        self.0.clone()
    }

    /// A new descriptor for the process's standard input, for when there is no stand-in.
    pub fn duplicate() -> io::Result<File> {
        Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
    }
}

impl Read for StandIn {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).read(buffer)
    }
}
