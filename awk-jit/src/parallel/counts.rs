//! Counts that each worker keeps for a whole section, outside its turns.
//!
//! When the ordered stage does nothing but count into arrays, a worker runs it on arrays of its own once its block
//! is certain to stand. At the end the arrays are added up, taking new keys block by block in input order.

use awk_runtime::merge::Rule;
use awk_runtime::{Array, Runtime, Value};

/// With this many updates for each key, adding the arrays up is a few hundredths of the work.
const UPDATES_FOR_A_KEY: u64 = 128;
/// An array that has more keys already is updated in order.
const FEW_KEYS: usize = 1 << 13;

/// The most keys that a worker's array is worth, judging by one block and the `share` of bytes that it is to run.
pub fn key_budget(share: u64, block: usize, tape_bytes: usize) -> usize {
    let updates = share / block.max(1) as u64 * (tape_bytes / size_of::<Value>()) as u64;
    FEW_KEYS.max((updates / UPDATES_FOR_A_KEY) as usize)
}

/// Whether a global is an array that workers' counts can be added to exactly, and has few keys so far.
pub fn can_count_apart(main: &mut Runtime, global: u32) -> bool {
    let Some(array) = main.variables.globals[global as usize].as_array().cloned() else { return false };
    array.len() <= FEW_KEYS
        && array.entries_as_inserted().iter().all(|(_, count)| Rule::Add.accepts(main, count, true))
}

/// One worker's array.
pub struct Counts {
    pub global: usize,
    pub array: Array,
    /// The number of each block that brought new keys, and the number of keys after it.
    growth: Vec<(usize, usize)>,
}

impl Counts {
    pub fn new(global: u32) -> Self {
        let array = Array::new();
        array.expect_text_keys();
        Self { global: global as usize, array, growth: Vec::new() }
    }

    pub fn note_block(&mut self, number: usize) {
        if self.array.len() > self.growth.last().map_or(0, |&(_, keys)| keys) {
            self.growth.push((number, self.array.len()));
        }
    }
}

pub fn add_up<'a>(main: &mut Runtime, all: impl Iterator<Item = &'a Counts>) {
    let all: Vec<(&Counts, Vec<(Value, Value)>)> =
        all.map(|counts| (counts, counts.array.entries_as_inserted())).collect();
    let mut stretches = Vec::new();
    for (counts, entries) in &all {
        let starts = [0].into_iter().chain(counts.growth.iter().map(|&(_, keys)| keys));
        let new_keys = counts
            .growth
            .iter()
            .zip(starts)
            .map(|(&(number, end), start)| (number, counts.global, &entries[start..end]));
        stretches.extend(new_keys);
    }
    stretches.sort_by_key(|&(number, ..)| number);
    for (_, global, entries) in stretches {
        if let Some(array) = main.variables.globals[global].as_array().cloned() {
            Rule::Add.merge_entries(main, &array, entries);
        }
    }
}
