//! Finds a hashed table's entries by the hashes of their keys.
//!
//! A slot is 32 bits: an entry's number (from 1) under the mask, and the rest of its hash above. So a search
//! reads one line of the index and then the entry, where a general hash table would read one more, and both can
//! be fetched ahead of need. With 60,000 keys that third read was 40% of the time of counting words.
//!
//! A deleted entry keeps its slot until the index is rebuilt, or until a key with the same hash takes it.

use std::hash::BuildHasher;
use std::sync::LazyLock;

use foldhash::fast::RandomState;

use crate::value::Value;

/// Spreads the bits of a hash once more, since linear probing is unforgiving.
pub const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// Random for each process, so that keys cannot be chosen to collide. No answer depends on them.
static SEEDS: LazyLock<Seeds> = LazyLock::new(|| {
    let long = RandomState::default();
    Seeds { words: [long.hash_one(0), long.hash_one(1)], long }
});

#[derive(Clone, Debug)]
pub struct Seeds {
    pub words: [u64; 2],
    long: RandomState,
}

impl Seeds {
    #[inline]
    pub fn get() -> &'static Self {
        &SEEDS
    }

    /// The hash of a key that is held whole in its two words, whatever its kind. Native code repeats this, but
    /// only to guess at a position.
    #[inline(always)]
    pub fn hash_words(&self, [low, high]: [u64; 2]) -> u32 {
        let product = u128::from(low ^ self.words[0]) * u128::from(high << 3 ^ self.words[1]);
        ((product as u64 ^ (product >> 64) as u64).wrapping_mul(SPREAD) >> 32) as u32
    }

    /// Short text must be inline.
    #[inline(always)]
    pub fn hash(&self, key: &Value) -> u32 {
        match key.is_far() {
            true => (self.long.hash_one(key.bytes()).wrapping_mul(SPREAD) >> 32) as u32,
            false => self.hash_words(key.raw()),
        }
    }
}

/// What native code reads when there are no slots.
static NO_SLOTS: [u32; 2] = [0; 2];

#[derive(Debug, Default)]
pub(super) struct Index {
    /// A power of two, and one that stays empty so that native code can read any slot's neighbour.
    slots: Box<[u32]>,
    /// How many entries it may number.
    capacity: usize,
}

impl Index {
    /// A small index is kept sparse, so that nearly every key is in its first slot and branches are predicted.
    pub fn with_room_for(entries: usize) -> Self {
        let capacity_of = |slots: usize| match slots {
            ..=0x4000 => slots / 4,
            0x4001..=0x8_0000 => slots / 2,
            _ => slots / 4 * 3,
        };
        let size =
            std::iter::successors(Some(16), |size| Some(2 * size)).find(|&size| capacity_of(size) >= entries);
        let size = size.filter(|&size| size <= 1 << 32).unwrap_or_else(|| out_of_entries());
        Self { slots: vec![0; size + 1].into(), capacity: capacity_of(size) }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    #[inline(always)]
    pub fn mask(&self) -> u32 {
        self.slots.len().saturating_sub(2) as u32
    }

    pub fn address(&self) -> usize {
        if self.slots.is_empty() { NO_SLOTS.as_ptr() } else { self.slots.as_ptr() }.expose_provenance()
    }

    pub fn clear(&mut self) {
        self.slots.fill(0);
    }

    /// The place and the number of the first entry with this hash that `is_wanted`, or else the place of the
    /// empty slot that ended the search.
    #[inline(always)]
    fn probe(&self, hash: u32, mut is_wanted: impl FnMut(usize) -> bool) -> Result<(usize, usize), usize> {
        let (mask, mut place) = (self.mask(), hash);
        loop {
            let at = (place & mask) as usize;
            match self.slots.get(at) {
                None | Some(0) => return Err(at),
                Some(&slot) if (slot ^ hash) & !mask == 0 && is_wanted((slot & mask) as usize) => {
                    return Ok((at, (slot & mask) as usize));
                }
                Some(_) => place = place.wrapping_add(1),
            }
        }
    }

    #[inline(always)]
    pub fn find(&self, hash: u32, is_wanted: impl FnMut(usize) -> bool) -> Option<usize> {
        self.probe(hash, is_wanted).ok().map(|(_, entry)| entry)
    }

    /// `entry` is within the capacity.
    #[inline(always)]
    pub fn insert(&mut self, hash: u32, entry: usize, is_deleted: impl FnMut(usize) -> bool) {
        let (Ok((at, _)) | Err(at)) = self.probe(hash, is_deleted);
        self.slots[at] = hash & !self.mask() | entry as u32;
    }

    /// The slot at which a search for this hash starts.
    #[inline(always)]
    pub fn first_slot(&self, hash: u32) -> *const u32 {
        self.slots.as_ptr().wrapping_add((hash & self.mask()) as usize)
    }
}

/// Three thousand million elements take 100 GB, and are reported as any other want of memory.
#[cold]
fn out_of_entries() -> ! {
    std::alloc::handle_alloc_error(std::alloc::Layout::new::<[Value; 1 << 33]>())
}
