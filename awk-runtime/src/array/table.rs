//! The elements of one array, in whichever of three forms suits its keys.
//!
//! All forms keep their elements in one vector of cells, and an element's *position* is the index of its cell.
//! A dense table's key is that index. A hashed table stores each key in the cell before its element, in order
//! of insertion, and finds it through an index. Arrays that are filled side by side therefore hold a key at the
//! same position, which native code tries before it hashes.

use super::fetch::fetch;
use super::index::{Index, Seeds};
use super::key::Key;
use crate::value::{Kind, Value};

/// A dense table may hold this many cells for each element, and this many more.
const DENSE_SPREAD: usize = 4;
const DENSE_SLACK: usize = 64;
/// The most vacant cells that a dense table adds ahead of need.
const DENSE_LEAD: usize = 1024;
/// Deletions may leave this many cells for each element, and this many more, for a walk to pass over.
const SPARSE_SPREAD: usize = 32;
const SPARSE_SLACK: usize = 2 * DENSE_LEAD;
/// A table that is cleared keeps room for this many cells and entries, even if it had no use for them.
const KEPT_CELLS: usize = 1 << 16;
const KEPT_ENTRIES: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Dense,
    /// Hashed, with each key a number.
    Integers,
    /// Hashed, with each key a string.
    Text,
}

/// What native code reads of a table. It repeats facts whose own layout Rust does not promise.
#[derive(Debug)]
#[repr(C)]
pub struct Outline {
    /// The address of the cells.
    pub cells: usize,
    /// How many cells there are if the table is dense, else zero.
    pub dense_cells: usize,
    /// How many cells there are if the keys are strings, else zero.
    pub text_cells: usize,
    /// How many elements there are. Native code adds to this when it fills a vacant dense cell.
    pub length: usize,
    /// The address of the index's slots, and the mask that picks one.
    pub slots: usize,
    pub mask: usize,
}

impl Default for Outline {
    fn default() -> Self {
        Self {
            cells: 0,
            dense_cells: 0,
            text_cells: 0,
            length: 0,
            slots: Index::default().address(),
            mask: 0,
        }
    }
}

#[derive(Debug, Default)]
#[repr(C)]
pub(super) struct Table {
    outline: Outline,
    cells: Vec<Value>,
    index: Index,
    form: Form,
    /// Whether it has been of the form `Text` from the start, so that no keys were ever put in ascending order.
    began_as_text: bool,
    /// Whether its new subarrays are to begin as text too.
    pub hands_down_order: bool,
}

impl Table {
    #[inline]
    pub fn len(&self) -> usize {
        self.outline.length
    }

    #[cfg(test)]
    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn cell(&self, position: usize) -> &Value {
        &self.cells[position]
    }

    #[inline]
    pub fn cell_mut(&mut self, position: usize) -> &mut Value {
        &mut self.cells[position]
    }

    #[inline]
    pub fn find(&self, key: Key) -> Option<usize> {
        match (self.form, key) {
            (Form::Text, Key::Text(text)) => self.find_text(text),
            (Form::Text, Key::Integer(_)) => self.find_text(&key.to_text()),
            (Form::Integers, _) => self.find_words(Value::number(key.integer()? as f64).raw()),
            (Form::Dense, _) => {
                let position = key.integer()? as usize;
                (!self.cells.get(position)?.is_vacant()).then_some(position)
            }
        }
    }

    #[inline(always)]
    fn find_text(&self, text: &Value) -> Option<usize> {
        match text.short_text() {
            Some((bytes, length)) => self.find_words(Value::inline(Kind::String, bytes, length).raw()),
            None => self.find_long(text, Seeds::get().hash(text)),
        }
    }

    #[inline]
    fn find_long(&self, text: &Value, hash: u32) -> Option<usize> {
        self.index.find(hash, |entry| self.cells[2 * entry - 2].bytes() == text.bytes()).map(position_of)
    }

    /// Finds a key that is held whole in its two words.
    #[inline(always)]
    fn find_words(&self, words: [u64; 2]) -> Option<usize> {
        let holds = |entry: usize| self.cells.get(2 * entry - 2).is_some_and(|key| key.raw() == words);
        self.index.find(Seeds::get().hash_words(words), holds).map(position_of)
    }

    /// Whether the element at `position`, which may be any number, has this long text as its key.
    #[inline]
    pub fn holds_long_at(&self, position: usize, text: &Value) -> bool {
        position < self.outline.text_cells
            && position % 2 == 1
            && self.cells[position - 1].bytes() == text.bytes()
    }

    /// The position that a key with this hash probably has, or 1.
    #[inline(always)]
    pub fn guess(&self, hash: u32) -> usize {
        position_of(self.index.find(hash, |_| true).unwrap_or(1))
    }

    #[inline(always)]
    pub fn fetch_slot(&self, hash: u32) {
        fetch(self.index.first_slot(hash));
    }

    /// A key and its element can lie in two cache lines.
    #[inline(always)]
    pub fn fetch_entry(&self, position: usize) {
        fetch(self.cells.as_ptr().wrapping_add(position - 1));
        fetch(self.cells.as_ptr().wrapping_add(position));
    }

    #[inline(always)]
    pub fn fetch_text(&self, position: usize) {
        self.cells.get(position - 1).inspect(|key| fetch(key.bytes().as_ptr()));
    }

    /// The position of an element, which starts as `fresh` if it is new.
    #[inline]
    pub fn find_or_insert(&mut self, key: Key, fresh: Value) -> usize {
        match self.find(key) {
            Some(position) => position,
            None => self.insert(key, fresh),
        }
    }

    /// Adds an element whose key is absent.
    #[inline(never)]
    pub fn insert(&mut self, key: Key, value: Value) -> usize {
        let integer = if self.form == Form::Text { None } else { key.integer() };
        match (self.form, integer) {
            (Form::Dense, Some(integer)) if self.stays_dense_with(integer) => {}
            (Form::Integers, Some(integer)) if self.is_full() && self.would_be_dense_with(integer) => {
                self.convert(Form::Dense)
            }
            (Form::Dense, Some(_)) => self.convert(Form::Integers),
            (Form::Dense | Form::Integers, None) => self.convert(Form::Text),
            (Form::Integers, Some(_)) | (Form::Text, _) => {}
        }
        let position = self.place(integer.map_or(key, Key::Integer), value);
        self.outline.length += 1;
        self.refresh_outline();
        position
    }

    /// Stores an absent key that suits the present form.
    #[inline]
    fn place(&mut self, key: Key, value: Value) -> usize {
        let stored = match (self.form, key) {
            (Form::Dense, Key::Integer(integer)) => {
                let position = integer as usize;
                if position >= self.cells.len() {
                    self.cells.resize_with(position + 1 + position.clamp(2, DENSE_LEAD), || Value::VACANT);
                }
                self.cells[position] = value;
                return position;
            }
            (Form::Integers, Key::Integer(integer)) => Value::number(integer as f64),
            _ => key.to_text(),
        };
        if self.is_full() {
            self.reindex();
        }
        let (hash, entry) = (Seeds::get().hash(&stored), self.cells.len() / 2 + 1);
        self.cells.extend([stored, value]);
        self.index.insert(hash, entry, |other| self.cells[position_of(other)].is_vacant());
        position_of(entry)
    }

    /// Whether the index is due to be rebuilt, for want of room or because most entries were deleted.
    #[inline]
    fn is_full(&self) -> bool {
        self.cells.len() / 2 == self.index.capacity() || self.cells.len() > 4 * self.len() + DENSE_SLACK
    }

    /// Closes the gaps that deletions left, and builds an index with room to spare.
    #[cold]
    fn reindex(&mut self) {
        /// Slots are fetched this many at a time.
        const GROUP: usize = 32;
        if self.cells.len() > 2 * self.len() {
            self.cells.retain(|cell| !cell.is_vacant());
        }
        let entries = self.cells.len() / 2;
        self.index = Index::default();
        self.index = Index::with_room_for(entries + entries / 2 + 1);
        let (seeds, mut entry) = (Seeds::get(), 0);
        for group in self.cells.as_chunks::<2>().0.chunks(GROUP) {
            let mut hashes = [0; GROUP];
            for (hash, [key, _]) in hashes.iter_mut().zip(group) {
                *hash = seeds.hash(key);
                fetch(self.index.first_slot(*hash));
            }
            for &hash in &hashes[..group.len()] {
                entry += 1;
                self.index.insert(hash, entry, |_| false);
            }
        }
    }

    fn dense_bound(&self) -> usize {
        DENSE_SPREAD * self.len() + DENSE_SLACK
    }

    fn stays_dense_with(&self, integer: i64) -> bool {
        (integer as usize) < self.cells.len().max(self.dense_bound())
    }

    /// Asks for half the spread that a dense table may have, so that the form cannot flap.
    fn would_be_dense_with(&self, integer: i64) -> bool {
        let fits = |integer: i64| (integer as usize) < self.dense_bound() / 2;
        fits(integer) && self.entries().all(|(key, _)| key.integer().is_some_and(fits))
    }

    #[cold]
    fn convert(&mut self, form: Form) {
        if self.len() == 0 {
            self.clear();
            (self.form, self.began_as_text) = (form, form == Form::Text);
            return;
        }
        let old = std::mem::take(self);
        (self.form, self.outline.length) = (form, old.len());
        // Only text keys are walked in the order in which they are placed.
        let positions =
            if form == Form::Text { old.walk() } else { old.entries().map(|(_, at)| at).collect() };
        for position in positions {
            self.place(old.key_at(position), old.cells[position].clone());
        }
    }

    pub fn has_text_keys(&self) -> bool {
        self.form == Form::Text
    }

    /// Makes an empty table keep even integers in order of insertion.
    pub fn hold_keys_as_text(&mut self) {
        self.convert(Form::Text);
    }

    pub fn keeps_all_order(&self) -> bool {
        self.began_as_text
    }

    pub fn remove(&mut self, key: Key) {
        let Some(position) = self.find(key) else { return };
        if self.form != Form::Dense {
            self.cells[position - 1] = Value::VACANT;
        }
        self.cells[position] = Value::VACANT;
        self.outline.length -= 1;
        if self.is_sparse() {
            self.shrink();
        }
    }

    #[inline]
    fn is_sparse(&self) -> bool {
        self.cells.len() > SPARSE_SPREAD * self.len() + SPARSE_SLACK
    }

    /// Drops the cells that deletions left. A stack, which loses its last elements, stays dense.
    #[cold]
    fn shrink(&mut self) {
        if self.form == Form::Dense {
            let end = self.cells.iter().rposition(|cell| !cell.is_vacant()).map_or(0, |last| last + 1);
            self.cells.truncate(end);
            if self.is_sparse() {
                self.convert(Form::Integers);
            }
        } else {
            self.reindex();
        }
        self.refresh_outline();
    }

    /// Leaves the table empty.
    pub fn take_cells(&mut self) -> Vec<Value> {
        std::mem::take(self).cells
    }

    /// Keeps the memory of a small table, which is likely to be filled again.
    #[inline]
    pub fn clear(&mut self) {
        if self.cells.capacity() > KEPT_CELLS.max(self.cells.len())
            || self.index.capacity() > KEPT_ENTRIES.max(4 * self.len())
        {
            return *self = Self::default();
        }
        self.cells.clear();
        if self.form != Form::Dense {
            self.index.clear();
        }
        (self.form, self.began_as_text, self.outline.length) = (Form::Dense, false, 0);
        self.refresh_outline();
    }

    #[inline]
    pub fn refill(&mut self, values: impl ExactSizeIterator<Item = Value>) {
        self.clear();
        self.cells.reserve(values.len() + 1);
        self.cells.push(Value::VACANT);
        self.cells.extend(values);
        self.outline.length = self.cells.len() - 1;
        self.refresh_outline();
    }

    #[inline]
    fn refresh_outline(&mut self) {
        let cells_if = |form| if self.form == form { self.cells.len() } else { 0 };
        (self.outline.dense_cells, self.outline.text_cells) = (cells_if(Form::Dense), cells_if(Form::Text));
        self.outline.cells = self.cells.as_mut_ptr().expose_provenance();
        (self.outline.slots, self.outline.mask) = (self.index.address(), self.index.mask() as usize);
    }

    #[inline]
    pub fn key_at(&self, position: usize) -> Key<'_> {
        if self.form == Form::Dense {
            return Key::Integer(position as i64);
        }
        let key = &self.cells[position - 1];
        key.as_number().map_or(Key::Text(key), |integer| Key::Integer(integer as i64))
    }

    /// Each key with its position, in the order of the cells.
    pub fn entries(&self) -> impl Iterator<Item = (Key<'_>, usize)> {
        let (first, step) = if self.form == Form::Dense { (0, 1) } else { (1, 2) };
        let filled = (first..self.cells.len()).step_by(step).filter(|&at| !self.cells[at].is_vacant());
        filled.map(|position| (self.key_at(position), position))
    }

    /// The positions in the order of `for (k in a)`: ascending if every key is an integer, else as inserted.
    pub fn walk(&self) -> Vec<usize> {
        let mut positions = Vec::with_capacity(self.len());
        if self.form != Form::Dense
            && let Some(mut numbered) =
                self.entries().map(|(key, at)| Some((key.integer()?, at))).collect::<Option<Vec<_>>>()
        {
            numbered.sort_unstable_by_key(|&(integer, _)| integer);
            positions.extend(numbered.into_iter().map(|(_, position)| position));
        } else {
            self.entries().for_each(|(_, position)| positions.push(position));
        }
        positions
    }
}

/// The position of a hashed table's entry, counted from 1.
#[inline(always)]
fn position_of(entry: usize) -> usize {
    2 * entry - 1
}
