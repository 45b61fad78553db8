//! awk's string functions. Positions and lengths count characters, which are bytes unless the locale is UTF-8.
//!
//! `substring`, `index`, `case`, `matching` and `substitution` are the functions. A character's place is found by
//! a mask of `starts` in short text and by a `cursor` in long text; `characters` steps over any.

mod case;
pub mod characters;
mod cursor;
mod cursors;
mod index;
pub(crate) mod lanes;
mod matching;
mod replacement;
mod starts;
mod substitution;
mod substring;
#[cfg(test)]
mod tests;

pub use self::case::{to_lower, to_upper};
pub use self::index::index;
pub use self::matching::{find, find_groups};
pub use self::substitution::{gensub, keep_regex, substitute};
pub use self::substring::{length, substr};
use crate::{Result, Runtime, Value};

/// What the string functions keep between calls.
#[derive(Default)]
pub struct Workspace {
    /// Where a result is put together.
    buffer: Vec<u8>,
    cursors: cursors::Cursors,
}

/// The top bit of each of 16 bytes, which is set in none that is ASCII.
pub(crate) const TOP_BITS: u128 = u128::from_ne_bytes([0x80; 16]);
/// A buffer larger than this is given back after its use.
const MAX_KEPT_BUFFER: usize = 1 << 20;

impl Workspace {
    #[inline]
    fn take_buffer(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.buffer)
    }

    /// The string that was put together in a taken buffer.
    #[inline]
    fn finish(&mut self, mut buffer: Vec<u8>) -> Value {
        let text = Value::string(&buffer);
        if buffer.capacity() <= MAX_KEPT_BUFFER {
            buffer.clear();
            self.buffer = buffer;
        }
        text
    }
}

#[inline]
pub fn concat(_: &mut Runtime, parts: &[Value]) -> Result<Value> {
    Value::concat(parts)
}

#[inline]
pub fn tally(runtime: &mut Runtime) -> i64 {
    runtime.tally
}
