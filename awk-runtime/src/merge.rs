//! Joining what a later stretch of the input made of a variable to what the earlier stretches did.

use crate::array::Key;
use crate::worker::surprise;
use crate::{Array, Kind, Result, Runtime, Value, compare, convert};

/// Two whole numbers below this add exactly, and so does every sum on the way to them.
pub const EXACT_BOUND: f64 = (1u64 << 52) as f64;

/// See `awk_ir::sharing::Merge`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Add,
    Replace,
    Extreme { relation: u32, first_wins: bool },
}

fn is_exact(number: f64) -> bool {
    number.abs() < EXACT_BOUND && ((number as i64) as f64).to_bits() == number.to_bits()
}

#[inline]
pub fn expect_exact(runtime: &mut Runtime, number: f64) -> Result<()> {
    if is_exact(number) { Ok(()) } else { surprise(runtime) }
}

/// Comparisons of text do not agree with those of numbers, so a mixture has no one extreme.
#[inline]
pub fn expect_numeric(runtime: &mut Runtime, value: &Value) -> Result<()> {
    if convert::comparand(runtime, value).is_nan() { surprise(runtime) } else { Ok(()) }
}

impl Rule {
    /// What a later stretch starts from, given the variable as it is. It shares nothing with that.
    pub fn start(self, earlier: &Value) -> Value {
        match (earlier.as_array(), self) {
            (Some(array), _) => Array::for_merging_into(array).into(),
            (None, Self::Extreme { .. }) => earlier.unshared(),
            (None, Self::Add | Self::Replace) => Value::UNTYPED,
        }
    }

    /// Whether a scalar or an element can be merged into with just the result that one pass would give.
    pub fn accepts(self, runtime: &mut Runtime, earlier: &Value, is_element: bool) -> bool {
        match self {
            Self::Add => earlier.as_number().is_some_and(is_exact),
            Self::Replace => earlier.kind() != Kind::Array,
            // A later stretch starts its element unset, and so overlooks whatever does not beat that.
            Self::Extreme { relation, first_wins } => {
                !convert::comparand(runtime, earlier).is_nan()
                    && (first_wins
                        || !is_element
                        || !compare::compare(runtime, relation, &Value::UNSET, earlier))
            }
        }
    }

    /// Whether [`merge`](Self::merge) would be exact.
    pub fn can_merge(self, runtime: &mut Runtime, earlier: &Value, later: &Value) -> bool {
        let (Some(earlier), Some(later)) = (earlier.as_array(), later.as_array()) else {
            return later.kind() == Kind::Untyped || self.accepts(runtime, earlier, false);
        };
        later.keeps_order_for(earlier)
            && later.entries_as_inserted().iter().all(|(key, _)| {
                earlier.get(Key::Text(key)).is_none_or(|element| self.accepts(runtime, &element, true))
            })
    }

    /// The variable after both stretches. An array is changed in place. The result shares nothing with `later`.
    pub fn merge(self, runtime: &mut Runtime, earlier: &Value, later: &Value) -> Value {
        let (Some(array), Some(later)) = (earlier.as_array(), later.as_array()) else {
            return self.merge_scalars(runtime, earlier, later);
        };
        self.merge_entries(runtime, array, &later.entries_as_inserted());
        earlier.clone()
    }

    /// Merges keys and their elements into an array, in order.
    pub fn merge_entries(self, runtime: &mut Runtime, array: &Array, entries: &[(Value, Value)]) {
        for (key, later) in entries {
            let merged = match array.get(Key::Text(key)) {
                Some(earlier) => self.merge_scalars(runtime, &earlier, later),
                None => later.unshared(),
            };
            array.set(Key::Text(&key.unshared()), merged);
        }
    }

    fn merge_scalars(self, runtime: &mut Runtime, earlier: &Value, later: &Value) -> Value {
        match (self, later.as_number()) {
            _ if later.kind() == Kind::Untyped => earlier.clone(),
            (Self::Add, Some(sum)) if later.is_number() => {
                Value::number(convert::to_number(runtime, earlier) + sum)
            }
            (Self::Replace, _) => later.unshared(),
            (Self::Extreme { relation, .. }, _) if compare::compare(runtime, relation, later, earlier) => {
                later.unshared()
            }
            (Self::Add | Self::Extreme { .. }, _) => earlier.clone(),
        }
    }
}
