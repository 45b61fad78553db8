//! Remembered places in the last few long UTF-8 strings, so that walking one with `substr`, or asking its
//! `length` while it grows, costs only what is new.

use super::characters;
use crate::{Runtime, Value};

/// Enough for a comparison or a merge of strings, and some others in passing.
const CURSORS: usize = 4;
/// Shorter text is counted afresh each time.
const SHORTEST: usize = 32;

#[derive(Default)]
pub(super) struct Cursors {
    cursors: [Cursor; CURSORS],
    uses: u64,
}

/// Serves every text that starts at one address. Buffers only grow, so such texts agree as far as they go.
#[derive(Default)]
pub(super) struct Cursor {
    address: usize,
    /// Keeps the bytes at that address from being freed.
    owner: Value,
    last_use: u64,
    /// The place that was asked for last.
    recent: Place,
    /// The furthest place known.
    furthest: Place,
}

/// A boundary between characters that no appended bytes can move.
#[derive(Clone, Copy, Default)]
struct Place {
    bytes: usize,
    characters: usize,
}

/// The cursor for a text, unless it is short or may change.
#[inline]
pub(super) fn of<'a>(runtime: &'a mut Runtime, text: &Value) -> Option<&'a mut Cursor> {
    let bytes = text.bytes();
    if bytes.len() < SHORTEST || text.is_borrowed() {
        return None;
    }
    let Cursors { cursors, uses } = &mut runtime.text.cursors;
    let address = bytes.as_ptr().addr();
    let found = cursors.iter().position(|cursor| cursor.address == address);
    let cursor = &mut cursors[found.unwrap_or_else(|| replace_one(cursors, text))];
    *uses += 1;
    cursor.last_use = *uses;
    Some(cursor)
}

fn replace_one(cursors: &mut [Cursor; CURSORS], text: &Value) -> usize {
    let address = text.bytes().as_ptr().addr();
    // `s = substr(s, n)` shares its buffer, and takes over what is known of the longer text.
    let heir = cursors
        .iter()
        .enumerate()
        .find_map(|(number, cursor)| Some((number, cursor.furthest_from(address)?)));
    let (number, furthest) = heir.unwrap_or_else(|| {
        ((0..CURSORS).min_by_key(|&number| cursors[number].last_use).unwrap_or(0), Place::default())
    });
    cursors[number] = Cursor { address, owner: text.clone(), furthest, ..Cursor::default() };
    number
}

impl Cursor {
    /// The furthest known place, as seen from the start of a character in the first half of the known text.
    fn furthest_from(&self, address: usize) -> Option<Place> {
        let dropped =
            address.checked_sub(self.address).filter(|&dropped| dropped < self.furthest.bytes / 2)?;
        let bytes = self.owner.bytes();
        (dropped < bytes.len() && characters::start_of(bytes, dropped) == dropped).then(|| Place {
            bytes: self.furthest.bytes - dropped,
            characters: self.furthest.characters - characters::count(&bytes[..dropped]),
        })
    }

    pub fn count(&mut self, bytes: &[u8]) -> usize {
        let settled = characters::without_unfinished(bytes).len();
        let known = self.furthest;
        let counted = if known.bytes <= settled {
            self.furthest = Place {
                bytes: settled,
                characters: known.characters + characters::count(&bytes[known.bytes..settled]),
            };
            self.furthest.characters
        } else if known.bytes == known.characters {
            settled
        } else {
            self.furthest = Place { bytes: settled, characters: characters::count(&bytes[..settled]) };
            self.furthest.characters
        };
        counted + characters::count(&bytes[settled..])
    }

    /// The size in bytes of the first `wanted` characters, or of all if there are fewer.
    #[inline]
    pub fn offset(&mut self, bytes: &[u8], wanted: usize) -> usize {
        if self.furthest.bytes == self.furthest.characters && wanted <= self.furthest.bytes {
            return wanted.min(bytes.len());
        }
        let settled = characters::without_unfinished(bytes).len();
        let known = [self.recent, self.furthest].into_iter().filter(|place| place.bytes <= settled);
        let distance = |place: Place| place.characters.abs_diff(wanted);
        let mut place =
            known.fold(
                Place::default(),
                |best, place| if distance(place) < distance(best) { place } else { best },
            );
        while place.characters > wanted {
            place = Place {
                bytes: place.bytes - characters::last_width(&bytes[..place.bytes]),
                characters: place.characters - 1,
            };
        }
        let (size, passed) = characters::advance(&bytes[place.bytes..settled], wanted - place.characters);
        self.recent = Place { bytes: place.bytes + size, characters: place.characters + passed };
        if self.recent.bytes > self.furthest.bytes {
            self.furthest = self.recent;
        }
        self.recent.bytes
            + characters::advance(&bytes[self.recent.bytes..], wanted - self.recent.characters).0
    }
}
