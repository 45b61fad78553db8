//! The built-in orders, such as `@val_num_desc`.
//!
//! An order is a list of criteria. All entries are sorted by the first, with each key worked out once, and
//! only the runs that tie go on to the next.

use std::cmp::Ordering;

use super::Entry;
use crate::compare::fold_case;
use crate::convert::{number_of, numeric_value, text_of};
use crate::runtime::Runtime;
use crate::value::{INLINE_CAPACITY, Kind, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Criterion {
    SubscriptNumber,
    SubscriptText,
    /// Untyped elements, then scalars, then subarrays.
    Shape,
    /// Numbers by value, then all strings.
    NumbersFirst,
    /// The text of strings only.
    StringText,
    ElementNumber,
    ElementText,
}
use Criterion::*;

pub(super) struct Order {
    criteria: &'static [Criterion],
    pub is_descending: bool,
}

impl Order {
    pub const NAMES: &str =
        "@ind_str, @ind_num, @val_type, @val_str and @val_num, each followed by _asc or _desc";

    pub fn named(name: &[u8]) -> Option<Self> {
        let descending = name.strip_suffix(b"_desc");
        let criteria: &[_] = match descending.or_else(|| name.strip_suffix(b"_asc"))? {
            b"@ind_str" => &[SubscriptText],
            b"@ind_num" => &[SubscriptNumber, SubscriptText],
            b"@val_type" => &[Shape, NumbersFirst, StringText, SubscriptText],
            b"@val_str" => &[Shape, ElementText, SubscriptText],
            b"@val_num" => &[Shape, ElementNumber, ElementText, SubscriptText],
            _ => return None,
        };
        Some(Self { criteria, is_descending: descending.is_some() })
    }

    /// Sorts the places of the entries. With `only_elements`, identical elements may come in any order.
    pub fn sort(&self, runtime: &Runtime, entries: &[Entry], places: &mut [u32], only_elements: bool) {
        Sorter { runtime, entries, only_elements }.refine(places, self.criteria);
        if self.is_descending {
            places.reverse();
        }
    }
}

struct Sorter<'a> {
    runtime: &'a Runtime,
    entries: &'a [Entry],
    only_elements: bool,
}

impl Sorter<'_> {
    fn refine(&self, places: &mut [u32], criteria: &[Criterion]) {
        let ([criterion, later @ ..], [first, _, ..]) = (criteria, &*places) else { return };
        let element = |place: &u32| self.entries[*place as usize].1.raw();
        if places.iter().all(|place| element(place) == element(first)) {
            match criterion {
                _ if self.only_elements => return,
                SubscriptNumber | SubscriptText => {}
                _ => return self.refine(places, later),
            }
        }
        let settings = &self.runtime.settings;
        match criterion {
            SubscriptNumber => self.by_key(places, later, |(key, _)| rank(number_of(key, settings))),
            SubscriptText => self.by_text(places, later, |(key, _)| key.clone()),
            Shape => self.by_key(places, later, |(_, element)| match element.kind() {
                Kind::Untyped => 0,
                Kind::Array => 2,
                _ => 1u64,
            }),
            NumbersFirst => self.by_key(places, later, |(_, element)| {
                numeric_value(element, settings).map_or(u64::MAX, rank)
            }),
            StringText => {
                self.by_text(places, later, |(_, element)| match numeric_value(element, settings) {
                    Some(_) => Value::EMPTY,
                    None => scalar(element),
                })
            }
            ElementNumber => {
                self.by_key(places, later, |(_, element)| rank(number_of(&scalar(element), settings)))
            }
            ElementText => self.by_text(places, later, |(_, element)| {
                text_of(&scalar(element), &self.runtime.variables.convfmt)
            }),
        }
    }

    fn by_text(&self, places: &mut [u32], later: &[Criterion], text: impl Fn(&Entry) -> Value) {
        if !self.runtime.variables.ignore_case {
            return self.by_key(places, later, |entry| TextKey::new(text(entry)));
        }
        self.by_key(places, later, |entry| {
            let text = text(entry);
            let folded = Value::string(&fold_case(text.bytes(), self.runtime.settings.utf8));
            (TextKey::new(folded), TextKey::new(text))
        });
    }

    fn by_key<K: Ord>(&self, places: &mut [u32], later: &[Criterion], key: impl Fn(&Entry) -> K) {
        let mut keyed: Vec<(K, u32)> =
            places.iter().map(|&at| (key(&self.entries[at as usize]), at)).collect();
        keyed.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        places.iter_mut().zip(&keyed).for_each(|(place, (_, at))| *place = *at);
        let mut start = 0;
        for tied in keyed.chunk_by(|a, b| a.0 == b.0) {
            if tied.len() > 1 {
                self.refine(&mut places[start..start + tied.len()], later);
            }
            start += tied.len();
        }
    }
}

/// Subarrays all tie.
fn scalar(element: &Value) -> Value {
    if element.kind() == Kind::Array { Value::EMPTY } else { element.clone() }
}

/// An integer in the order of the numbers, with the zeros equal and NaN last.
fn rank(number: f64) -> u64 {
    let bits = if number.is_nan() { f64::NAN.abs() } else { number + 0.0 }.to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}

/// Text that mostly compares without following a pointer.
struct TextKey {
    /// The first 15 bytes, first byte highest, and then the length or 16 if that is less.
    head: [u64; 2],
    text: Value,
}

impl TextKey {
    fn new(text: Value) -> Self {
        let head = match text.bytes().first_chunk() {
            Some(&bytes) => u128::from_be_bytes(bytes) & !0xff | 16,
            None => text.short_text().map_or(0, |(bytes, length)| bytes.swap_bytes() | length as u128),
        };
        Self { head: [(head >> 64) as u64, head as u64], text }
    }
}

impl Ord for TextKey {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let [mine, theirs] =
            [self.head, other.head].map(|[high, low]| u128::from(high) << 64 | u128::from(low));
        if mine == theirs && usize::from(mine as u8) > INLINE_CAPACITY {
            return self.text.bytes().cmp(other.text.bytes());
        }
        mine.cmp(&theirs)
    }
}

impl PartialOrd for TextKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for TextKey {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for TextKey {}
