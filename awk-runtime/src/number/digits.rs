//! The digits of everyday numbers, worked out in registers. Each function gives exactly what C would print,
//! or declines.

use std::hint::select_unpredictable;

use super::POWERS_OF_TEN;
use crate::value::layout::first_bytes;
use crate::value::{INLINE_CAPACITY, Kind, Value};

const ZEROS: u128 = u128::from_le_bytes([b'0'; 16]);
/// With a sign and a point, this many digits fill a [`Short`].
const MOST_DIGITS: usize = 14;
/// Adding this to a smaller number rounds it to an integer, which lands in the low bits.
pub(super) const ROUNDER: f64 = (1u64 << 52) as f64;

/// Up to 16 bytes of text in little-endian order. What lies above them is unspecified.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Short {
    pub bytes: u128,
    pub length: usize,
}

impl Short {
    #[inline(always)]
    pub fn of<const LENGTH: usize>(text: [u8; LENGTH]) -> Self {
        Self {
            bytes: text.iter().rev().fold(0, |later, &byte| later << 8 | u128::from(byte)),
            length: LENGTH,
        }
    }

    /// The text as a string, unless that would need the heap.
    #[inline(always)]
    pub fn to_value(self) -> Option<Value> {
        let Self { bytes, length } = self;
        (length <= INLINE_CAPACITY).then(|| Value::inline(Kind::String, bytes & first_bytes(length), length))
    }

    /// Appends by one wide store, instead of a call to `memcpy`.
    #[inline(always)]
    pub fn append_to(self, out: &mut Vec<u8>) {
        let end = out.len() + self.length;
        out.extend_from_slice(&self.bytes.to_le_bytes());
        out.truncate(end);
    }
}

/// `%d`.
#[inline(always)]
pub(crate) fn integer(integer: i64) -> Option<Short> {
    let (magnitude, sign) = (integer.unsigned_abs(), usize::from(integer < 0));
    if magnitude < 10_000_000 {
        let digits = eight_digits(magnitude);
        let start = (digits | 1 << 56).trailing_zeros() as usize / 8 - sign;
        let text = ((digits | ZEROS as u64) >> (8 * start)) - sign as u64 * u64::from(b'0' - b'-');
        return Some(Short { bytes: text.into(), length: 8 - start });
    }
    (magnitude < 10u64.pow(15)).then(|| {
        let digits = sixteen_digits(magnitude);
        signed(digits | ZEROS, digits.trailing_zeros() as usize / 8, 16, integer < 0)
    })
}

/// `%.Nf`.
#[inline(always)]
pub(crate) fn fixed(number: f64, decimals: usize) -> Option<Short> {
    if decimals >= MOST_DIGITS {
        return None;
    }
    let scaled =
        scale(number.abs(), decimals as i32).filter(|&scaled| scaled < 10u64.pow(MOST_DIGITS as u32))?;
    Some(with_point(scaled, decimals, true, number.is_sign_negative()))
}

/// `%.Ng`.
#[inline]
pub(crate) fn general(number: f64, precision: usize) -> Option<Short> {
    let (scaled, exponent) = significant(number.abs(), precision)?;
    let is_scientific = !(-4..precision as i32).contains(&exponent);
    let decimals = (precision as i32 - 1 - if is_scientific { 0 } else { exponent }) as usize;
    if decimals >= MOST_DIGITS || precision > MOST_DIGITS {
        return None;
    }
    let short = with_point(scaled, decimals, false, number.is_sign_negative());
    if is_scientific { with_exponent(short, exponent) } else { Some(short) }
}

/// A magnitude rounded to `count` digits: those digits as an integer, and the power of ten of the first.
#[inline]
pub(crate) fn significant(magnitude: f64, count: usize) -> Option<(u64, i32)> {
    if !(1..=15).contains(&count) {
        return None;
    }
    if magnitude == 0.0 {
        return Some((0, 0));
    }
    // 1233 / 4096 is just under log10(2), so this is the exponent or one less.
    let guess = (((magnitude.to_bits() >> 52) as i32 - 1023) * 1233) >> 12;
    let shift = count as i32 - 1 - guess;
    let scaled = scale(magnitude, shift)?;
    if (scaled as i64 as f64) < POWERS_OF_TEN[count] {
        Some((scaled, guess))
    } else {
        Some((scale(magnitude, shift - 1)?, guess + 1))
    }
}

/// Appends an exponent of two digits.
fn with_exponent(Short { bytes, length }: Short, exponent: i32) -> Option<Short> {
    let (sign, size) = (if exponent < 0 { b'-' } else { b'+' }, exponent.unsigned_abs() as u8);
    let suffix = u128::from(u32::from_le_bytes([b'e', sign, b'0' + size / 10, b'0' + size % 10]));
    (length <= 12)
        .then(|| Short { bytes: bytes & first_bytes(length) | suffix << (8 * length), length: length + 4 })
}

/// The integer nearest to `magnitude` times ten to the `shift`, with ties to even.
#[inline(always)]
fn scale(magnitude: f64, shift: i32) -> Option<u64> {
    let power = *POWERS_OF_TEN.get(shift.unsigned_abs() as usize)?;
    let product = if shift >= 0 { magnitude * power } else { magnitude / power };
    (product < ROUNDER).then(|| {
        let mut rounded = product + ROUNDER;
        // Rounding the product can bring it onto a half, but never carry it across one.
        if (product - (rounded - ROUNDER)).abs() == 0.5 {
            rounded = break_tie(magnitude, power, shift, product) + ROUNDER;
        }
        rounded.to_bits() - ROUNDER.to_bits()
    })
}

/// Moves a product that ends in a half to the side where its exact value lies.
#[cold]
fn break_tie(magnitude: f64, power: f64, shift: i32, product: f64) -> f64 {
    let error =
        if shift >= 0 { magnitude.mul_add(power, -product) } else { product.mul_add(-power, magnitude) };
    if error == 0.0 { product } else { product + 0.5f64.copysign(error) }
}

/// Puts a point before the last `decimals` digits, and perhaps drops the zeros that end them.
#[inline(always)]
fn with_point(scaled: u64, decimals: usize, keeps_zeros: bool, negative: bool) -> Short {
    // The bytes after the whole part, given how many zero bits end the digits.
    let fraction = |zero_bits: u32| {
        let shown = if keeps_zeros { decimals } else { decimals.saturating_sub(zero_bits as usize / 8) };
        shown + usize::from(shown > 0)
    };
    // Seven digits and a point fit in one word, which takes half the work.
    if scaled < 10_000_000 && decimals < 7 {
        let (digits, point) = (eight_digits(scaled), 7 - decimals);
        let mark = 1u64 << (8 * point);
        let start = (digits | mark).trailing_zeros() as usize / 8 - 1;
        let joined = digits >> 8 & (mark - 1) | digits & mark.wrapping_neg() << 8;
        let text = ((joined | ZEROS as u64) - mark * u64::from(b'0' - b'.')) >> (8 * start);
        let low = select_unpredictable(negative, text << 8 | u64::from(b'-'), text);
        let length = usize::from(negative) + point - start + fraction(digits.leading_zeros());
        return Short { bytes: u128::from(low) | u128::from(text >> 56) << 64, length };
    }
    let (digits, point) = (sixteen_digits(scaled), 15 - decimals);
    let (before, through) = (first_bytes(point), first_bytes(point) << 8 | 0xff);
    let start = (digits.trailing_zeros() as usize / 8).min(point) - 1;
    let mark = (through ^ before) & u128::from_le_bytes([b'0' ^ b'.'; 16]);
    let text = (digits >> 8 & before | digits & !through | ZEROS) ^ mark;
    signed(text, start, point + fraction(digits.leading_zeros()), negative)
}

/// The bytes from `start` to `end`. The one before them is a zero, which becomes the sign if there is one.
#[inline(always)]
fn signed(text: u128, start: usize, end: usize, negative: bool) -> Short {
    let start = start - usize::from(negative);
    Short {
        bytes: (text >> (8 * start)) ^ (u128::from(negative) * u128::from(b'0' ^ b'-')),
        length: end - start,
    }
}

#[inline(always)]
fn sixteen_digits(number: u64) -> u128 {
    u128::from(eight_digits(number / 100_000_000)) | u128::from(eight_digits(number % 100_000_000)) << 64
}

/// The values of a number's eight digits, first digit lowest. Each step divides all lanes of the word at once.
#[inline(always)]
fn eight_digits(number: u64) -> u64 {
    let high = u64::from(number as u32 / 10_000);
    let fours = high | (number - high * 10_000) << 32;
    let high = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let twos = high | (fours - high * 100) << 16;
    let high = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    high | (twos - high * 10) << 8
}
