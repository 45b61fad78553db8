//! Numbers from text, and text from numbers.

pub(crate) mod digits;
mod parse;
mod short;
mod write;

pub use self::parse::{Reading, parse_prefix, read, read_decimal_comma, strtonum};
pub use self::short::parse_short;
pub use self::write::{NumberFormat, text, write};

/// The powers of ten that a double holds exactly.
static POWERS_OF_TEN: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10.0;
        exponent += 1;
    }
    powers
};
