//! Remembered places in a long UTF-8 string, so that walking it with `substr`, or asking its `length` while it
//! grows or shrinks, costs only what is new.

use super::characters;
use crate::Value;

/// The number of characters from one milestone to the next.
const STRIDE: usize = 64;

/// Serves the texts that start at one address. Buffers only grow, so such texts agree as far as they go.
#[derive(Default)]
pub(super) struct Cursor {
    address: usize,
    /// Keeps heap text from being freed. It reaches at least to `furthest`.
    owner: Value,
    /// The place that was asked for last.
    recent: Place,
    /// The furthest place known.
    furthest: Place,
    /// How many characters have been stepped over again, in jumps to and fro.
    retraced: usize,
    /// The offsets of characters 0, [`STRIDE`] and so on. They are set once jumps have cost as much as that does.
    milestones: Vec<u32>,
}

/// A boundary between characters that no appended bytes can move.
#[derive(Clone, Copy, Default)]
struct Place {
    bytes: usize,
    characters: usize,
}

impl Cursor {
    pub fn new(address: usize) -> Self {
        Self { address, ..Self::default() }
    }

    /// A cursor that knows the length of part of this one's text, as after `s = substr(s, 2)`.
    pub fn for_part(&self, part: &[u8]) -> Option<Self> {
        let address = part.as_ptr().addr();
        let start = address.checked_sub(self.address)?;
        let end = Some(start + part.len()).filter(|&end| end <= self.furthest.bytes)?;
        let between_known = || Some(self.characters_before(end)? - self.characters_before(start)?);
        let characters = between_known().or_else(|| self.count_by_remainder(start, end))?;
        Some(Self { furthest: Place { bytes: part.len(), characters }, ..Self::new(address) })
    }

    fn characters_before(&self, at: usize) -> Option<usize> {
        if self.has_only_single_bytes() {
            return Some(at);
        }
        self.places().into_iter().find(|place| place.bytes == at).map(|place| place.characters)
    }

    /// Counts most of the known text by counting the rest.
    fn count_by_remainder(&self, start: usize, end: usize) -> Option<usize> {
        let known = self.owner.bytes().get(..self.furthest.bytes)?;
        let is_boundary = |at| characters::start_of(known, at) == at;
        (end - start > known.len() / 2 && is_boundary(start) && is_boundary(end)).then(|| {
            self.furthest.characters - characters::count(&known[..start]) - characters::count(&known[end..])
        })
    }

    /// Whether it suits this text, which ends with no unfinished character.
    #[inline]
    pub fn serves(&self, text: &[u8]) -> bool {
        self.address == text.as_ptr().addr() && self.furthest.bytes <= text.len()
    }

    /// Keeps a text that it serves, and that is not borrowed, at its address.
    #[inline]
    pub fn hold(&mut self, text: &Value) {
        if self.owner.bytes().len() < text.bytes().len() {
            self.owner = text.clone();
        }
    }

    pub fn owner(&self) -> &Value {
        &self.owner
    }

    pub fn address(&self) -> usize {
        self.address
    }

    /// How many bytes it has passed.
    #[inline]
    pub fn reach(&self) -> usize {
        self.furthest.bytes
    }

    #[inline]
    fn has_only_single_bytes(&self) -> bool {
        self.furthest.bytes == self.furthest.characters
    }

    #[inline]
    fn places(&self) -> [Place; 3] {
        [Place::default(), self.recent, self.furthest]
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
        if self.has_only_single_bytes() && wanted <= self.furthest.bytes {
            return wanted;
        }
        let settled = characters::without_unfinished(bytes).len();
        let distance = |place: &Place| place.characters.abs_diff(wanted);
        let mut place = self.places().into_iter().min_by_key(distance).unwrap_or_default();
        if distance(&place) > STRIDE && wanted < self.furthest.characters {
            place = self.jump(bytes, wanted, distance(&place)).unwrap_or(place);
        }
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

    /// The last milestone before a known character, unless stepping over `distance` characters is still cheaper.
    #[inline(never)]
    fn jump(&mut self, bytes: &[u8], wanted: usize, distance: usize) -> Option<Place> {
        let number = wanted / STRIDE;
        if number >= self.milestones.len() {
            self.retraced += distance;
            if self.retraced < self.furthest.characters {
                return None;
            }
            let after = |last: u32| last + characters::advance(&bytes[last as usize..], STRIDE).0 as u32;
            while number >= self.milestones.len() {
                self.milestones.push(self.milestones.last().copied().map_or(0, after));
            }
        }
        Some(Place { bytes: self.milestones[number] as usize, characters: number * STRIDE })
    }
}
