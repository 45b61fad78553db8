//! One conversion of a format, such as `%-8.2f`.

use crate::convert::number_of;
use crate::error::{Fatal, Result};
use crate::number::digits::{self, Short};
use crate::settings::Settings;
use crate::value::Value;

/// The greatest field width, and the greatest precision of a number.
const MAX_WIDTH: usize = 100_000_000;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(super) struct Flags: u8 {
        const LEFT = 1;
        const ZERO = 1 << 1;
        const PLUS = 1 << 2;
        const SPACE = 1 << 3;
        const ALTERNATE = 1 << 4;
        const GROUPED = 1 << 5;
    }
}

/// A width or a precision.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Amount {
    #[default]
    Absent,
    Given(usize),
    /// `*`, with the index of its argument.
    Argument(usize),
}

/// A conversion as it is written.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spec {
    pub letter: u8,
    pub flags: Flags,
    pub width: Amount,
    pub precision: Amount,
    pub argument: usize,
}

/// A conversion with its width and precision known.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Layout {
    pub letter: u8,
    pub flags: Flags,
    pub width: usize,
    pub precision: Option<usize>,
}

/// A quick way to carry out a common conversion, which declines values that are not its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortcut {
    None,
    Text,
    Integer,
    Fixed(u8),
    General(u8),
}

impl Shortcut {
    #[inline(always)]
    pub fn apply(self, number: f64) -> Option<Short> {
        match self {
            Self::Integer if !number.is_nan() => digits::integer(number as i64),
            Self::Fixed(decimals) => digits::fixed(number, decimals.into()),
            Self::General(precision) => digits::general(number, precision.into()),
            _ => None,
        }
    }
}

impl Spec {
    pub fn shortcut(&self) -> Shortcut {
        let precision = match self.precision {
            Amount::Absent => None,
            Amount::Given(precision @ ..16) => Some(precision as u8),
            _ => return Shortcut::None,
        };
        let is_plain = (Flags::LEFT | Flags::ZERO).contains(self.flags);
        match (self.letter, precision) {
            _ if !is_plain || !matches!(self.width, Amount::Absent | Amount::Given(..=MAX_WIDTH)) => {
                Shortcut::None
            }
            (b's', None) => Shortcut::Text,
            (b'd' | b'i', None) => Shortcut::Integer,
            (b'f' | b'F', _) => Shortcut::Fixed(precision.unwrap_or(6)),
            (b'g', _) => Shortcut::General(precision.unwrap_or(6)),
            _ => Shortcut::None,
        }
    }

    #[inline]
    pub fn resolve(&self, arguments: &[Value], settings: &Settings) -> Result<Layout> {
        let amount = |amount| match amount {
            Amount::Absent => None,
            Amount::Given(count) => Some(i64::try_from(count).unwrap_or(i64::MAX)),
            Amount::Argument(index) => Some(number_of(&arguments[index], settings) as i64),
        };
        let signed_width = amount(self.width).unwrap_or(0);
        let width = signed_width.unsigned_abs() as usize;
        let precision = amount(self.precision).and_then(|precision| usize::try_from(precision).ok());
        if width > MAX_WIDTH {
            return Err(over_limit("field width", width));
        }
        if let Some(precision) = precision.filter(|&p| p > MAX_WIDTH && !matches!(self.letter, b's' | b'c')) {
            return Err(over_limit("precision", precision));
        }
        let flags = if signed_width < 0 { self.flags | Flags::LEFT } else { self.flags };
        Ok(Layout { letter: self.letter, flags, width, precision })
    }
}

#[cold]
fn over_limit(what: &str, amount: usize) -> Fatal {
    Fatal::new(format!("a {what} of {amount} in a format is over the limit of {MAX_WIDTH}"))
}

impl Layout {
    pub fn has(&self, flag: Flags) -> bool {
        self.flags.contains(flag)
    }

    pub fn write_sign(&self, out: &mut Vec<u8>, negative: bool) {
        match () {
            _ if negative => out.push(b'-'),
            _ if self.has(Flags::PLUS) => out.push(b'+'),
            _ if self.has(Flags::SPACE) => out.push(b' '),
            _ => {}
        }
    }

    /// Widens the field that began at `start` and counts as `length` wide. Zeros may go in only at `zeros_at`.
    pub fn pad(&self, out: &mut Vec<u8>, start: usize, length: usize, zeros_at: Option<usize>) {
        let missing = self.width.saturating_sub(length);
        match zeros_at {
            _ if self.has(Flags::LEFT) => insert(out, out.len(), b' ', missing),
            Some(at) if self.has(Flags::ZERO) => insert(out, at, b'0', missing),
            _ => insert(out, start, b' ', missing),
        }
    }
}

/// Puts `count` copies of a byte in at `at`.
#[inline]
pub(super) fn insert(out: &mut Vec<u8>, at: usize, byte: u8, count: usize) {
    if count > 0 {
        let end = out.len();
        out.resize(end + count, byte);
        out.copy_within(at..end, at + count);
        out[at..at + count].fill(byte);
    }
}
