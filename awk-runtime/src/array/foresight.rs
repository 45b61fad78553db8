//! Fetching a large table's memory some records before it is needed.
//!
//! The free stage notes the hash of each key that the ordered stage will look up. At each look-up, the ordered
//! stage then starts the three reads that later ones depend on: a slot, the entry that it names, and the key's
//! text if that is long. None of this can change a result.

use super::Seeds;
use crate::{Runtime, Value};

/// How many look-ups ahead each read is started.
const SLOT_LEAD: usize = 24;
const ENTRY_LEAD: usize = 12;
const TEXT_LEAD: usize = 5;

/// The hashes for one place in the program, and how many of them have been looked up.
#[derive(Default)]
pub struct Foresight {
    hashes: Vec<u32>,
    reached: usize,
    has_long_keys: bool,
}

impl Foresight {
    pub(crate) fn clear(&mut self) {
        self.hashes.clear();
        (self.reached, self.has_long_keys) = (0, false);
    }
}

#[inline]
pub fn foresee(runtime: &mut Runtime, place: u32, key: &Value) {
    let foresight = &mut runtime.tape.foresight[place as usize];
    foresight.hashes.push(Seeds::get().hash(key));
    foresight.has_long_keys |= key.is_far();
}

/// Arrays after the first are taken to hold their keys at the same positions.
#[inline]
pub fn prefetch(runtime: &mut Runtime, place: u32, arrays: &[Value]) {
    let Foresight { hashes, reached, has_long_keys } = &mut runtime.tape.foresight[place as usize];
    let ahead = hashes.get(*reached..).unwrap_or_default();
    *reached += 1;
    let (Some(&[.., far]), Some(first)) =
        (ahead.first_chunk::<{ SLOT_LEAD + 1 }>(), arrays.first().and_then(Value::as_array))
    else {
        return;
    };
    let position = first.read(|table| {
        table.fetch_slot(far);
        if *has_long_keys {
            table.fetch_text(table.guess(ahead[TEXT_LEAD]));
        }
        table.guess(ahead[ENTRY_LEAD])
    });
    for array in arrays.iter().filter_map(Value::as_array) {
        array.read(|table| table.fetch_entry(position));
    }
}
