//! What each open name stands for.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::command::Process;
use super::getline::Source;
use crate::Value;
use crate::input::Reader;

/// One name can be open in several modes at once, as separate streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    InputFile,
    InputPipe,
    /// Opened by `>` or `>>`.
    OutputFile,
    OutputPipe,
    TwoWay,
}

/// The `imm` of `>>`. See `awk_ir::Redirect` for the others.
pub(super) const APPEND: u32 = b'a' as u32;

impl Mode {
    #[inline]
    pub fn of_print(operator: u32) -> Self {
        match operator as u8 {
            b'|' => Self::OutputPipe,
            b'&' => Self::TwoWay,
            _ => Self::OutputFile,
        }
    }

    #[inline]
    pub fn of_getline(operator: u32) -> Self {
        match operator as u8 {
            b'|' => Self::InputPipe,
            b'&' => Self::TwoWay,
            _ => Self::InputFile,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::InputFile => "input file",
            Self::InputPipe => "input pipe",
            Self::OutputFile => "output file",
            Self::OutputPipe => "output pipe",
            Self::TwoWay => "two-way pipe",
        }
    }
}

/// What closing the writing side takes, besides closing its descriptor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Farewell {
    #[default]
    Nothing,
    /// The reading side shares the socket.
    Shutdown,
    /// The reading side shares the terminal.
    EndOfFileKey,
}

/// The open sides of a stream.
#[derive(Default)]
pub(super) struct Ends {
    pub output: Option<usize>,
    pub reader: Option<Box<Reader<Source>>>,
    pub process: Option<Box<Process>>,
    pub farewell: Farewell,
}

pub(super) struct Redirection {
    pub name: Value,
    pub mode: Mode,
    /// Whether `>>` opened it.
    pub appends: bool,
    /// Counts up in order of opening.
    pub serial: u64,
    pub ends: Ends,
}

#[derive(Default)]
pub(super) struct Redirections {
    table: HashTable<Redirection>,
    hasher: RandomState,
    opened: u64,
}

/// A name in the form that is quickest to hash and compare.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Name<'a> {
    Short(u128, usize),
    Long(&'a [u8]),
}

impl<'a> Name<'a> {
    #[inline]
    fn of(name: &'a Value) -> Self {
        name.short_text()
            .map_or_else(|| Self::Long(name.bytes()), |(bytes, length)| Self::Short(bytes, length))
    }

    #[inline]
    fn hash(self, hasher: &RandomState) -> u64 {
        match self {
            Self::Short(bytes, _) => hasher.hash_one(bytes),
            Self::Long(bytes) => hasher.hash_one(bytes),
        }
    }
}

impl Redirections {
    #[inline]
    pub fn find(&mut self, name: &Value, mode: Mode) -> Option<&mut Redirection> {
        let name = Name::of(name);
        self.table.find_mut(name.hash(&self.hasher), |open| open.mode == mode && Name::of(&open.name) == name)
    }

    /// The streams of a name, in any mode.
    pub fn named<'a>(&'a self, name: &'a Value) -> impl Iterator<Item = &'a Redirection> {
        let name = Name::of(name);
        self.table.iter_hash(name.hash(&self.hasher)).filter(move |open| Name::of(&open.name) == name)
    }

    pub fn add(&mut self, name: &Value, mode: Mode, appends: bool, ends: Ends) {
        self.opened += 1;
        self.put_back(Redirection { name: name.clone(), mode, appends, serial: self.opened, ends });
    }

    pub fn put_back(&mut self, redirection: Redirection) {
        let hash = |open: &Redirection| Name::of(&open.name).hash(&self.hasher);
        self.table.insert_unique(hash(&redirection), redirection, hash);
    }

    /// Takes out the stream of this name that was opened last.
    pub fn take(&mut self, name: &Value) -> Option<Redirection> {
        let serial = self.named(name).map(|open| open.serial).max()?;
        let entry = self.table.find_entry(Name::of(name).hash(&self.hasher), |open| open.serial == serial);
        Some(entry.ok()?.remove().0)
    }

    /// Takes out every stream, newest first.
    pub fn take_all(&mut self) -> Vec<Redirection> {
        let mut all: Vec<_> = self.table.drain().collect();
        all.sort_unstable_by_key(|open| std::cmp::Reverse(open.serial));
        all
    }
}
