//! Subscripts. All are strings to the program, but those that spell a small integer can be held as one.

use crate::number::integer_text;
use crate::value::{Kind, Value};

/// Integers below this in magnitude are subscripts in their own right.
const INTEGER_BOUND: i64 = 100_000_000_000_000;

#[derive(Clone, Copy, Debug)]
pub enum Key<'a> {
    Integer(i64),
    /// Not a number and not an array.
    Text(&'a Value),
}

impl<'a> Key<'a> {
    /// The key for a scalar, unless it is a number that has to be formatted first.
    #[inline]
    pub fn of(value: &'a Value) -> Option<Self> {
        match value.as_number() {
            Some(number) if value.is_number() => Self::of_number(number),
            _ => Some(Self::Text(value)),
        }
    }

    #[inline]
    pub fn of_number(number: f64) -> Option<Self> {
        let whole = number as i64;
        (whole as f64 == number && whole.unsigned_abs() < INTEGER_BOUND as u64)
            .then_some(Self::Integer(whole))
    }

    /// The integer, if this is one or spells one just as awk would print it.
    #[inline]
    pub(super) fn integer(self) -> Option<i64> {
        let text = match self {
            Self::Integer(integer) => return Some(integer),
            Self::Text(text) => text.bytes(),
        };
        let (sign, digits) = text.strip_prefix(b"-").map_or((1, text), |digits| (-1, digits));
        match digits {
            [b'0'] if sign == 1 => Some(0),
            [b'1'..=b'9', ..] if digits.len() <= INTEGER_BOUND.ilog10() as usize => {
                let append =
                    |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0'));
                Some(sign * digits.iter().try_fold(0, append)?)
            }
            _ => None,
        }
    }

    /// The string that the program sees.
    #[inline]
    pub(super) fn to_text(self) -> Value {
        match self {
            Self::Integer(integer) => integer_text(integer),
            Self::Text(text) => text.clone().with_kind(Kind::String),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_and_their_text_name_the_same_element() {
        for integer in
            [0, 7, 10, 9_999, 10_000, 99_999_999, 100_000_000, -1, INTEGER_BOUND - 1, 1 - INTEGER_BOUND]
        {
            let text = integer_text(integer);
            assert_eq!(text.bytes(), integer.to_string().as_bytes());
            assert_eq!(Key::Text(&text).integer(), Some(integer));
        }
    }

    #[test]
    fn other_spellings_stay_text() {
        for text in ["", "-", "-0", "01", "+1", "1.0", "1e3", " 1", "100000000000000"] {
            assert_eq!(Key::Text(&Value::string(text.as_bytes())).integer(), None, "{text}");
        }
    }
}
