//! Remembered places in the last few long UTF-8 strings, so that walking one with `substr`, or asking its
//! `length` while it grows or shrinks, costs only what is new.

use super::characters;
use crate::{Runtime, Value, record};

/// Enough for a comparison or a merge of strings, and some others in passing.
const CURSORS: usize = 4;
/// Shorter text is counted afresh each time.
const SHORTEST: usize = 32;

#[derive(Default)]
pub(super) struct Cursors {
    cursors: [Cursor; CURSORS],
    uses: u64,
}

/// Serves the texts that start at one address. Buffers only grow, so such texts agree as far as they go.
#[derive(Default)]
pub(super) struct Cursor {
    address: usize,
    /// Keeps heap text from being freed. It reaches at least to `furthest`.
    owner: Value,
    /// For borrowed text, the edition of the record that it is part of.
    edition: Option<u64>,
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

/// The cursor for a text, unless it is short.
#[inline]
pub(super) fn of<'a>(runtime: &'a mut Runtime, text: &Value) -> Option<&'a mut Cursor> {
    if text.bytes().len() < SHORTEST {
        return None;
    }
    let settled = characters::without_unfinished(text.bytes());
    let (address, edition) = (settled.as_ptr().addr(), text.is_borrowed().then(|| record::edition(runtime)));
    let Cursors { cursors, uses } = &mut runtime.text.cursors;
    let serves = |cursor: &Cursor| {
        (cursor.address, cursor.edition) == (address, edition) && cursor.furthest.bytes <= settled.len()
    };
    let found = (0..CURSORS).filter(|&number| serves(&cursors[number]));
    let cursor = match found.max_by_key(|&number| cursors[number].furthest.bytes) {
        Some(number) => &mut cursors[number],
        None => {
            let furthest = cursors.iter().find_map(|cursor| cursor.end_of_part(settled)).unwrap_or_default();
            let oldest = cursors.iter_mut().min_by_key(|cursor| cursor.last_use)?;
            *oldest = Cursor { address, edition, furthest, ..Cursor::default() };
            oldest
        }
    };
    if edition.is_none() && cursor.owner.bytes().len() < text.bytes().len() {
        cursor.owner = text.clone();
    }
    *uses += 1;
    cursor.last_use = *uses;
    Some(cursor)
}

impl Cursor {
    /// The end of a text that is most of what this cursor knows, as after `s = substr(s, 2)`.
    fn end_of_part(&self, part: &[u8]) -> Option<Place> {
        let known = self.owner.bytes().get(..self.furthest.bytes)?;
        let start = part.as_ptr().addr().checked_sub(self.address)?;
        let (before, after) = (known.get(..start)?, known.get(start + part.len()..)?);
        let is_boundary = |at| characters::start_of(known, at) == at;
        (part.len() > known.len() / 2 && is_boundary(start) && is_boundary(start + part.len())).then(|| {
            Place {
                bytes: part.len(),
                characters: self.furthest.characters - characters::count(before) - characters::count(after),
            }
        })
    }

    pub fn count(&mut self, bytes: &[u8]) -> usize {
        let settled = characters::without_unfinished(bytes).len();
        self.furthest.characters += characters::count(&bytes[self.furthest.bytes..settled]);
        self.furthest.bytes = settled;
        self.furthest.characters + characters::count(&bytes[settled..])
    }

    /// The size in bytes of the first `wanted` characters, or of all if there are fewer.
    #[inline]
    pub fn offset(&mut self, bytes: &[u8], wanted: usize) -> usize {
        if self.furthest.bytes == self.furthest.characters && wanted <= self.furthest.bytes {
            return wanted;
        }
        let settled = characters::without_unfinished(bytes).len();
        let known = [Place::default(), self.recent, self.furthest];
        let mut place =
            known.into_iter().min_by_key(|place| place.characters.abs_diff(wanted)).unwrap_or_default();
        while place.characters > wanted {
            place.bytes -= characters::last_width(&bytes[..place.bytes]);
            place.characters -= 1;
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
