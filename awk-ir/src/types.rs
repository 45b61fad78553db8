//! What inference knows about a value.

use std::fmt;

bitflags::bitflags! {
    /// The things that a value can be. The empty set is a value that never comes to exist.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Kinds: u16 {
        const UNTYPED = 1;
        const UNSET = 1 << 1;
        /// A whole number within the type's range, and not negative zero.
        const INTEGER = 1 << 2;
        const NUMBER = 1 << 3;
        const BOOL = 1 << 4;
        const STRING = 1 << 5;
        const INPUT = 1 << 6;
        const REGEX = 1 << 7;
        const ARRAY = 1 << 8;

        const NUMBERS = Self::INTEGER.bits() | Self::NUMBER.bits();
        /// Whatever has a number at hand, with no parsing.
        const NUMERIC = Self::NUMBERS.bits() | Self::BOOL.bits() | Self::UNSET.bits() | Self::UNTYPED.bits();
        const TEXT = Self::STRING.bits() | Self::INPUT.bits() | Self::REGEX.bits();
        /// Whatever has text at hand, with no formatting.
        const TEXTUAL = Self::TEXT.bits() | Self::UNSET.bits() | Self::UNTYPED.bits();
        const SCALAR = Self::NUMBERS.bits() | Self::BOOL.bits() | Self::UNSET.bits() | Self::TEXT.bits();
    }
}

/// Doubles hold every integer up to here.
pub const MAX_EXACT: i64 = 1 << 53;
const MAX_COUNT: i64 = 1 << 32;

/// A set of kinds, with bounds for the integers among them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Type {
    kinds: Kinds,
    least: i64,
    most: i64,
}

impl Type {
    pub const NEVER: Self = Self::of(Kinds::empty());
    pub const UNSET: Self = Self::of(Kinds::UNSET);
    pub const NUMBER: Self = Self::of(Kinds::NUMBER);
    pub const STRING: Self = Self::of(Kinds::STRING);
    pub const INPUT: Self = Self::of(Kinds::INPUT);
    pub const ARRAY: Self = Self::of(Kinds::ARRAY);
    pub const SCALAR: Self = Self::of(Kinds::SCALAR);
    pub const ANY: Self = Self::of(Kinds::all());
    pub const TRUTH: Self = Self::integer(0, 1);
    pub const COUNT: Self = Self::integer(0, MAX_COUNT);
    pub const INTEGER: Self = Self::integer(-MAX_EXACT, MAX_EXACT);

    /// Any value of these kinds.
    pub const fn of(kinds: Kinds) -> Self {
        if kinds.contains(Kinds::NUMBER) {
            Self { kinds: kinds.difference(Kinds::INTEGER), least: 0, most: 0 }
        } else if kinds.contains(Kinds::INTEGER) {
            Self { kinds, least: -MAX_EXACT, most: MAX_EXACT }
        } else {
            Self { kinds, least: 0, most: 0 }
        }
    }

    /// An integer in this range, or a number if the range is too wide to be exact.
    pub const fn integer(least: i64, most: i64) -> Self {
        match -MAX_EXACT <= least && most <= MAX_EXACT {
            true => Self { kinds: Kinds::INTEGER, least, most },
            false => Self::NUMBER,
        }
    }

    pub fn of_number(number: f64) -> Self {
        let whole = number as i64;
        if (whole as f64).to_bits() == number.to_bits() { Self::integer(whole, whole) } else { Self::NUMBER }
    }

    pub fn kinds(self) -> Kinds {
        self.kinds
    }

    /// Whether the value is always one of these kinds.
    pub fn is(self, kinds: Kinds) -> bool {
        kinds.contains(self.kinds)
    }

    /// Whether the value can be one of these kinds.
    pub fn may_be(self, kinds: Kinds) -> bool {
        kinds.intersects(self.kinds)
    }

    /// The bounds, if the value is always an integer.
    pub fn range(self) -> Option<(i64, i64)> {
        (self.kinds == Kinds::INTEGER).then_some((self.least, self.most))
    }

    /// This type without some kinds, none of which is a number.
    pub fn without(self, kinds: Kinds) -> Self {
        debug_assert!(!kinds.intersects(Kinds::NUMBERS));
        Self { kinds: self.kinds - kinds, ..self }
    }

    pub fn join(self, other: Self) -> Self {
        let kinds = self.kinds | other.kinds;
        match (self.may_be(Kinds::INTEGER), other.may_be(Kinds::INTEGER)) {
            _ if kinds.contains(Kinds::NUMBER) => Self::of(kinds),
            (true, true) => {
                Self { kinds, least: self.least.min(other.least), most: self.most.max(other.most) }
            }
            (true, false) => Self { kinds, ..self },
            (false, _) => Self { kinds, ..other },
        }
    }

    /// Moves the bounds out to one of a few steps, so that inference settles quickly.
    pub fn widened(self) -> Self {
        if !self.may_be(Kinds::INTEGER) {
            return self;
        }
        let step =
            |bound: i64, steps: &[i64]| steps.iter().copied().find(|&s| bound <= s).unwrap_or(MAX_EXACT);
        Self { least: -step(-self.least, &[0, MAX_COUNT]), most: step(self.most, &[1, MAX_COUNT]), ..self }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [(Kinds, &str); 9] = [
            (Kinds::INTEGER, "integer"),
            (Kinds::NUMBER, "number"),
            (Kinds::BOOL, "boolean"),
            (Kinds::STRING, "string"),
            (Kinds::INPUT, "numeric string"),
            (Kinds::REGEX, "regex"),
            (Kinds::ARRAY, "array"),
            (Kinds::UNSET, "unset"),
            (Kinds::UNTYPED, "untyped"),
        ];
        if self.kinds.contains(Kinds::SCALAR - Kinds::INTEGER) {
            return f.write_str("dynamic");
        }
        let names: Vec<_> =
            NAMES.iter().filter(|(kind, _)| self.may_be(*kind)).map(|(_, name)| *name).collect();
        f.write_str(&if names.is_empty() { "nothing".to_owned() } else { names.join(" or ") })
    }
}
