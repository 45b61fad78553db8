//! The values that a worker's free stage leaves for its ordered stage. Native code writes and reads them inline.
//!
//! The tape holds no references: text on it is inline, or is borrowed from the block or the tape's own arena.

use std::mem::offset_of;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::array::Foresight;
use crate::value::Arena;
use crate::{Kind, Runtime, Value};

const FIRST_WORDS: usize = 4096;

#[derive(Default)]
pub struct Tape {
    /// The address of the next word to write or read.
    next: usize,
    /// The last address at which a whole value can be written.
    last: usize,
    /// How many records the ordered stage has still to count.
    records: usize,
    /// The address of a worker's own globals.
    globals: usize,
    /// The address of the flag in `is_cancelled`.
    cancelled: usize,
    pub(super) is_cancelled: Option<Arc<AtomicBool>>,
    words: Vec<u64>,
    arena: Arena,
    /// For each place at which the ordered stage looks up a key.
    pub(crate) foresight: [Foresight; Self::FORESEEN_KEYS],
}

impl Tape {
    /// The most places for which keys can be foreseen.
    pub const FORESEEN_KEYS: usize = 4;

    /// This and the next four are offsets from the start of a [`Runtime`].
    pub const NEXT: usize = offset_of!(Runtime, tape.next);
    pub const LAST: usize = offset_of!(Runtime, tape.last);
    pub const RECORDS: usize = offset_of!(Runtime, tape.records);
    pub const GLOBALS: usize = offset_of!(Runtime, tape.globals);
    pub const CANCELLED: usize = offset_of!(Runtime, tape.cancelled);

    pub(super) fn serve(&mut self, globals: &[Value], is_cancelled: Arc<AtomicBool>) {
        (self.globals, self.cancelled) =
            (globals.as_ptr().expose_provenance(), is_cancelled.as_ptr().expose_provenance());
        self.is_cancelled = Some(is_cancelled);
        self.grow();
    }

    #[inline]
    pub(crate) fn serves_worker(&self) -> bool {
        self.is_cancelled.is_some()
    }

    pub(super) fn clear(&mut self) {
        self.next = self.words.as_ptr().addr();
        self.arena.reset();
        self.foresight.iter_mut().for_each(Foresight::clear);
    }

    #[cold]
    pub fn grow(&mut self) {
        let used = if self.words.is_empty() { 0 } else { self.written() };
        self.words.resize(FIRST_WORDS.max(2 * self.words.len()), 0);
        let start = self.words.as_mut_ptr().expose_provenance();
        (self.next, self.last) = (start + used, start + size_of_val(&self.words[..]) - size_of::<Value>());
    }

    /// Readies the main runtime's tape to read what a worker wrote for this many records.
    pub fn play(&mut self, written: &mut Self, records: usize) {
        std::mem::swap(&mut self.foresight, &mut written.foresight);
        (self.next, self.records) = (written.words.as_ptr().addr(), records);
    }

    /// How many bytes the free stage has put on it.
    pub fn written(&self) -> usize {
        self.next - self.words.as_ptr().addr()
    }

    /// Readies a worker's tape to read what it wrote itself.
    pub fn replay(&mut self, records: usize) {
        (self.next, self.records) = (self.words.as_ptr().addr(), records);
    }

    /// A copy of text that lasts until the tape is cleared.
    #[inline]
    pub fn keep(&mut self, kind: Kind, text: &[u8]) -> Value {
        self.arena.keep(kind, text)
    }
}
