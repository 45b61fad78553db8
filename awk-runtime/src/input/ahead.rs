//! Reading, decompressing and decoding on a thread of their own.

use std::io::{self, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::block::READ_SIZE;
use super::main_input::Source;

/// The chunks that go round between the two threads, which bounds how far the reading gets ahead.
const CHUNKS: usize = 8;

/// A buffer, and how much of it one read filled.
type Chunk = (Vec<u8>, usize);

/// A handle on a source that another thread reads.
#[derive(Clone)]
pub(super) struct Ahead(Arc<Mutex<Queue>>);

struct Queue {
    filled: Receiver<io::Result<Chunk>>,
    emptied: SyncSender<Vec<u8>>,
    current: Chunk,
    used: usize,
    error: Option<io::Error>,
}

impl Ahead {
    /// Puts a thread between `source` and its reader, unless none is to be had. The thread ends with the source,
    /// or after the read that it is in when the last handle is dropped.
    pub fn start(source: &mut Source) -> Option<Self> {
        // The buffers and the queues are made here, where the output can be saved if memory runs out.
        let (give, given) = mpsc::sync_channel::<Source>(1);
        let (fill, filled) = mpsc::sync_channel(CHUNKS);
        let (emptied, empty) = mpsc::sync_channel::<Vec<u8>>(CHUNKS);
        let pump = move || {
            let mut source = given.recv().ok()?;
            loop {
                let mut buffer = empty.recv().ok()?;
                buffer.resize(READ_SIZE, 0);
                match source.read(&mut buffer) {
                    Ok(0) => return Some(()),
                    result => fill.send(result.map(|count| (buffer, count))).ok()?,
                }
            }
        };
        std::thread::Builder::new().spawn(pump).ok()?;
        (1..CHUNKS).for_each(|_| _ = emptied.send(Vec::with_capacity(READ_SIZE)));
        let ahead = Self(Arc::new(Mutex::new(Queue {
            filled,
            emptied,
            current: (Vec::with_capacity(READ_SIZE), 0),
            used: 0,
            error: None,
        })));
        _ = give.send(std::mem::replace(source, Box::new(ahead.clone())));
        Some(ahead)
    }

    /// Fills as much of `buffer` as arrives in time. An error is left for the next plain read.
    pub fn fill_until(&self, buffer: &mut [u8], deadline: Instant) -> usize {
        let (mut queue, mut filled) = (self.lock(), 0);
        while filled < buffer.len() && queue.has_bytes(Some(deadline)) {
            filled += queue.copy_to(&mut buffer[filled..]);
        }
        filled
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Queue {
    fn has_bytes(&mut self, deadline: Option<Instant>) -> bool {
        while self.used == self.current.1 && self.error.is_none() {
            let next = match deadline {
                Some(deadline) => {
                    self.filled.recv_timeout(deadline.saturating_duration_since(Instant::now()))
                }
                None => self.filled.recv().map_err(|_| RecvTimeoutError::Disconnected),
            };
            let Ok(next) = next else { return false };
            let spent = match next {
                Ok(chunk) => {
                    self.used = 0;
                    std::mem::replace(&mut self.current, chunk).0
                }
                Err(error) => {
                    self.error = Some(error).filter(|error| error.kind() != ErrorKind::Interrupted);
                    Vec::new()
                }
            };
            _ = self.emptied.send(spent);
        }
        self.error.is_none()
    }

    fn copy_to(&mut self, buffer: &mut [u8]) -> usize {
        let count = buffer.len().min(self.current.1 - self.used);
        buffer[..count].copy_from_slice(&self.current.0[self.used..][..count]);
        self.used += count;
        count
    }
}

impl Read for Ahead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut queue = self.lock();
        if queue.has_bytes(None) { Ok(queue.copy_to(buffer)) } else { queue.error.take().map_or(Ok(0), Err) }
    }
}
