//! Numbers from text, and text from numbers.
//!
//! `parse` reads any text under any option, and `short` is its fast path. `write` applies `CONVFMT` or `OFMT`:
//! `digits` and `small` give the everyday cases in registers, and `printf` gives the rest.

pub(crate) mod digits;
mod parse;
mod short;
mod small;
mod write;

pub use self::parse::strtonum;
pub(crate) use self::parse::{Reading, parse_prefix, read};
pub use self::short::parse_short;
pub(crate) use self::small::{integer_text, small_digits};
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
