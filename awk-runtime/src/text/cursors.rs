//! Finding a text's [`Cursor`]. The last few are at hand, and those that would be costly to lose wait on a shelf,
//! so a program may take turns among any number of long strings.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::characters;
use super::cursor::Cursor;
use crate::{Runtime, Value, record};

/// Enough for a comparison or a merge of strings, and some others in passing.
const AT_HAND: usize = 4;
/// Shorter text is counted afresh each time.
const SHORTEST: usize = 32;
/// A cursor that has passed fewer bytes is not worth shelving.
const SHORTEST_SHELVED: usize = 2048;
/// The shelf is swept when the text on it has doubled, and grown by this much.
const SWEEP_SLACK: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Cursors {
    at_hand: [Entry; AT_HAND],
    uses: u64,
    shelf: Shelf,
}

#[derive(Default)]
struct Entry {
    cursor: Cursor,
    tenure: Tenure,
    last_use: u64,
    /// Whether it was made from another, for next to nothing.
    is_part: bool,
}

/// For how long the text at an address stays the same.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Tenure {
    /// For as long as the cursor holds it.
    #[default]
    Held,
    /// During this edition of the record.
    Edition(u64),
    /// For the life of this runtime, which is a worker's.
    Lasting,
}

/// The cursor for a text, unless it is short.
#[inline]
pub(super) fn of<'a>(runtime: &'a mut Runtime, text: &Value) -> Option<&'a mut Cursor> {
    if text.bytes().len() < SHORTEST {
        return None;
    }
    let edition = record::edition(runtime);
    let tenure = match text.is_borrowed() {
        false => Tenure::Held,
        true if text.is_lasting() && runtime.tape.serves_worker() => Tenure::Lasting,
        true => Tenure::Edition(edition),
    };
    let (cursors, settled) = (&mut runtime.text.cursors, characters::without_unfinished(text.bytes()));
    let found = (0..AT_HAND).filter(|&place| cursors.at_hand[place].serves(settled, tenure));
    let best = found.max_by_key(|&place| cursors.at_hand[place].cursor.reach());
    let place = best.unwrap_or_else(|| cursors.bring_to_hand(text, tenure, edition));
    let entry = &mut cursors.at_hand[place];
    if tenure == Tenure::Held {
        entry.cursor.hold(text);
    }
    cursors.uses += 1;
    entry.last_use = cursors.uses;
    Some(&mut entry.cursor)
}

impl Cursors {
    /// Puts a cursor for this text in the place of the one that was used longest ago, and gives that place.
    fn bring_to_hand(&mut self, text: &Value, tenure: Tenure, edition: u64) -> usize {
        let settled = characters::without_unfinished(text.bytes());
        let entry = self.shelf.take(text, |entry| entry.serves(settled, tenure)).unwrap_or_else(|| {
            let mut peers = self.at_hand.iter().filter(|entry| entry.tenure == tenure);
            let part = peers.find_map(|entry| entry.cursor.for_part(settled));
            let is_part = part.is_some();
            let cursor = part.unwrap_or_else(|| Cursor::new(settled.as_ptr().addr()));
            Entry { cursor, tenure, last_use: 0, is_part }
        });
        let place = (0..AT_HAND).min_by_key(|&place| self.at_hand[place].last_use).unwrap_or(0);
        let oldest = std::mem::replace(&mut self.at_hand[place], entry);
        if oldest.cursor.reach() >= SHORTEST_SHELVED && !oldest.is_part && oldest.may_be_wanted(edition) {
            self.shelf.put(oldest, edition);
        }
        place
    }
}

impl Entry {
    #[inline]
    fn serves(&self, text: &[u8], tenure: Tenure) -> bool {
        self.cursor.serves(text) && self.tenure == tenure
    }

    /// Whether the program can still reach its text.
    fn may_be_wanted(&self, edition: u64) -> bool {
        match self.tenure {
            Tenure::Held => self.cursor.owner().buffer().is_some_and(|buffer| buffer.references > 1),
            Tenure::Edition(own) => own == edition,
            Tenure::Lasting => true,
        }
    }

    /// How many bytes of text it keeps or describes.
    fn weight(&self) -> usize {
        self.cursor.owner().buffer().map_or(self.cursor.reach(), |buffer| buffer.capacity)
    }
}

/// Heap text is filed under its buffer, so that two cursors cannot keep each other's text alive. Borrowed text
/// is filed under its own address.
#[derive(Default)]
struct Shelf {
    entries: HashMap<usize, Entry, FixedState>,
    weight: usize,
    weight_after_sweep: usize,
}

impl Shelf {
    fn take(&mut self, text: &Value, is_wanted: impl FnOnce(&Entry) -> bool) -> Option<Entry> {
        if text.bytes().len() < SHORTEST_SHELVED {
            return None;
        }
        let key = text.buffer().map_or(text.bytes().as_ptr().addr(), |buffer| buffer.address);
        self.entries.get(&key).filter(|entry| is_wanted(entry))?;
        self.entries.remove(&key).inspect(|entry| self.weight -= entry.weight())
    }

    #[inline(never)]
    fn put(&mut self, entry: Entry, edition: u64) {
        let key = entry.cursor.owner().buffer().map_or(entry.cursor.address(), |buffer| buffer.address);
        self.weight += entry.weight();
        self.weight -= self.entries.insert(key, entry).map_or(0, |replaced| replaced.weight());
        if self.weight > 2 * self.weight_after_sweep + SWEEP_SLACK {
            self.entries.retain(|_, entry| entry.may_be_wanted(edition));
            self.entries.shrink_to(2 * self.entries.len());
            self.weight = self.entries.values().map(Entry::weight).sum();
            self.weight_after_sweep = self.weight;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;
    use crate::text::length;

    fn runtime() -> Runtime {
        Runtime::for_test(Settings { utf8: true, ..Settings::default() })
    }

    fn long_text() -> Value {
        Value::string("é".repeat(SHORTEST_SHELVED).as_bytes())
    }

    #[test]
    fn a_text_keeps_its_cursor_among_many() {
        let (runtime, texts) = (&mut runtime(), [(); 5 * AT_HAND].map(|()| long_text()));
        for text in &texts {
            length(runtime, text);
        }
        for text in &texts {
            assert_eq!(of(runtime, text).unwrap().reach(), text.bytes().len());
        }
    }

    #[test]
    fn the_shelf_lets_go_of_text_that_is_no_longer_used() {
        let runtime = &mut runtime();
        for _ in 0..100 {
            for text in &[(); 5 * AT_HAND].map(|()| long_text()) {
                length(runtime, text);
            }
            assert!(runtime.text.cursors.shelf.weight < 2 * SWEEP_SLACK);
        }
    }
}
