//! The digits of counts and subscripts, from a table. No format applies to them.

use super::digits::ROUNDER;
use crate::value::{Kind, Value};

/// Below this, the digits fit in one register.
const SMALL_BOUND: u32 = 100_000_000;

/// The four digits of each number below 10,000, in little-endian order.
static FOUR_DIGITS: [u32; 10_000] = {
    let mut table = [0; 10_000];
    let mut n = 0;
    while n < 10_000 {
        table[n as usize] =
            0x3030_3030 | (n / 1000) | (n / 100 % 10) << 8 | (n / 10 % 10) << 16 | (n % 10) << 24;
        n += 1;
    }
    table
};

/// An integer's digits as a string.
#[inline]
pub(crate) fn integer_text(integer: i64) -> Value {
    match u32::try_from(integer) {
        Ok(small @ 0..SMALL_BOUND) => {
            let (digits, length) = digits_of(small);
            Value::inline(Kind::String, digits, length)
        }
        _ => Value::string(itoa::Buffer::new().format(integer).as_bytes()),
    }
}

/// The digits of a number as [`Value::short_text`] would give them, if it is whole, small and has no sign.
#[inline(always)]
pub(crate) fn small_digits(number: f64) -> Option<(u128, usize)> {
    let small = (number + ROUNDER).to_bits() as u32;
    (f64::from(small).to_bits() == number.to_bits() && small < SMALL_BOUND).then(|| digits_of(small))
}

#[inline(always)]
fn digits_of(small: u32) -> (u128, usize) {
    let (high, low) = (small as usize / 10_000 % 10_000, small as usize % 10_000);
    let digits = u64::from(FOUR_DIGITS[high]) | u64::from(FOUR_DIGITS[low]) << 32;
    let zeros = ((digits ^ 0x3030_3030_3030_3030) | 1 << 56).trailing_zeros() as usize / 8;
    ((digits >> (8 * zeros)).into(), 8 - zeros)
}
