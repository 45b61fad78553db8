//! The bytes that stand for integers, text and values in a state file. `docs/cluster.md` specifies them.

use crate::array::Key;
use crate::{Array, Kind, Value};

/// The deepest that subarrays may nest.
pub(super) const MAX_DEPTH: usize = 128;

/// The tag of each kind of value is its place here. The order is part of the format.
const KINDS: [Kind; 8] = [
    Kind::Untyped,
    Kind::Unset,
    Kind::Number,
    Kind::Bool,
    Kind::String,
    Kind::Input,
    Kind::Regex,
    Kind::Array,
];

/// 64-bit FNV-1a, which no release may change.
pub struct Digest(u64);

impl Default for Digest {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Digest {
    /// Takes in the length of some text, and then the text.
    pub fn add(&mut self, text: &[u8]) {
        for &byte in (text.len() as u64).to_le_bytes().iter().chain(text) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }

    pub fn finish(&self) -> u64 {
        self.0
    }
}

#[derive(Default)]
pub(super) struct Encoder {
    pub bytes: Vec<u8>,
    /// Whether something was left out for nesting past [`MAX_DEPTH`].
    pub is_too_deep: bool,
}

impl Encoder {
    /// Seven bits to a byte, the lowest first.
    pub fn integer(&mut self, mut integer: u64) {
        while integer >= 0x80 {
            self.bytes.push(integer as u8 | 0x80);
            integer >>= 7;
        }
        self.bytes.push(integer as u8);
    }

    pub fn text(&mut self, text: &[u8]) {
        self.integer(text.len() as u64);
        self.bytes.extend_from_slice(text);
    }

    pub fn list<T>(&mut self, items: &[T], mut encode: impl FnMut(&mut Self, &T)) {
        self.integer(items.len() as u64);
        items.iter().for_each(|item| encode(self, item));
    }

    pub fn optional<T>(&mut self, item: &Option<T>, encode: impl FnMut(&mut Self, &T)) {
        self.list(item.as_slice(), encode);
    }

    pub fn value(&mut self, value: &Value) {
        self.nested(value, 0);
    }

    fn nested(&mut self, value: &Value, depth: usize) {
        self.integer(KINDS.iter().take_while(|&&kind| kind != value.kind()).count() as u64);
        match (value.kind(), value.as_array()) {
            (_, Some(_)) if depth == MAX_DEPTH => self.is_too_deep = true,
            (_, Some(array)) => self.list(&array.entries_as_inserted(), |encoder, (key, element)| {
                encoder.text(key.bytes());
                encoder.nested(element, depth + 1);
            }),
            (Kind::Untyped | Kind::Unset, _) => {}
            (Kind::Number | Kind::Bool, _) => {
                self.bytes.extend(value.as_number().unwrap_or(0.0).to_le_bytes())
            }
            _ => self.text(value.bytes()),
        }
    }
}

/// Each method gives nothing if the bytes are not what it expects.
pub(super) struct Decoder<'a>(pub &'a [u8]);

impl<'a> Decoder<'a> {
    pub fn integer(&mut self) -> Option<u64> {
        let length = self.0.iter().take(10).position(|&byte| byte < 0x80)? + 1;
        let digits = self.0.split_off(..length)?;
        Some(digits.iter().rev().fold(0, |integer, &byte| integer << 7 | u64::from(byte & 0x7f)))
    }

    pub fn small<T: TryFrom<u64>>(&mut self) -> Option<T> {
        self.integer()?.try_into().ok()
    }

    pub fn text(&mut self) -> Option<&'a [u8]> {
        let length = self.small().filter(|&length| length <= crate::value::MAX_TEXT_LENGTH)?;
        self.0.split_off(..length)
    }

    pub fn name(&mut self) -> Option<String> {
        Some(str::from_utf8(self.text()?).ok()?.into())
    }

    pub fn texts(&mut self) -> Option<Vec<Vec<u8>>> {
        self.list(|decoder| Some(decoder.text()?.into()))
    }

    pub fn list<T>(&mut self, mut decode: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.integer()?).map(|_| decode(self)).collect()
    }

    pub fn optional<T>(&mut self, decode: impl FnMut(&mut Self) -> Option<T>) -> Option<Option<T>> {
        Some(self.list(decode).filter(|items| items.len() < 2)?.pop())
    }

    pub fn scalar(&mut self) -> Option<Value> {
        self.nested(MAX_DEPTH)
    }

    pub fn value(&mut self) -> Option<Value> {
        self.nested(0)
    }

    fn nested(&mut self, depth: usize) -> Option<Value> {
        Some(match *KINDS.get(self.small::<usize>()?)? {
            Kind::Untyped => Value::UNTYPED,
            Kind::Unset => Value::UNSET,
            Kind::Number => Value::number(self.number()?),
            Kind::Bool => Value::boolean(self.number()? != 0.0),
            Kind::Array if depth == MAX_DEPTH => return None,
            Kind::Array => {
                let array = Array::new();
                array.clear_to_keep_order();
                for _ in 0..self.integer()? {
                    let key = Value::string(self.text()?);
                    array.set(Key::Text(&key), self.nested(depth + 1)?);
                }
                array.into()
            }
            kind => Value::text(kind, self.text()?),
        })
    }

    fn number(&mut self) -> Option<f64> {
        Some(f64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?))
    }
}
