//! `%e`, `%f`, `%g` and `%a`, with every flag.

use std::io::Write;

use super::Context;
use super::integer::group;
use super::spec::{Flags, Layout, insert};
use crate::locale::PUNCTUATION;
use crate::number::digits;
use crate::settings::Dialect;

/// Past this many places, every digit of a double is zero.
const EXACT_PLACES: usize = 1100;

pub(super) fn write(out: &mut Vec<u8>, number: f64, layout: &Layout, context: &Context) {
    let start = out.len();
    // Infinity and NaN always have a sign, so that they can be read back.
    let needs_sign = !number.is_finite() && context.settings.dialect != Dialect::Posix;
    let flags = if needs_sign { layout.flags | Flags::PLUS } else { layout.flags };
    Layout { flags, ..*layout }.write_sign(out, number.is_sign_negative());

    let (magnitude, precision) = (number.abs(), layout.precision.unwrap_or(6));
    let keeps_point = layout.has(Flags::ALTERNATE);
    let mut digits = out.len();
    match layout.letter.to_ascii_lowercase() {
        _ if !number.is_finite() => out.extend_from_slice(if number.is_nan() { b"nan" } else { b"inf" }),
        b'f' => fixed(out, magnitude, precision, keeps_point),
        b'e' => {
            let exponent = significant(out, magnitude, precision + 1);
            place_point(out, digits + 1, keeps_point);
            write_exponent(out, b'e', exponent, 2);
        }
        b'g' => general(out, magnitude, precision.max(1), keeps_point),
        _ => {
            out.extend_from_slice(b"0x");
            digits = out.len();
            hexadecimal(out, magnitude, layout.precision, keeps_point);
        }
    }
    if layout.letter.is_ascii_uppercase() {
        out[start..].make_ascii_uppercase();
    }
    let point = if layout.has(Flags::GROUPED) { PUNCTUATION.point } else { context.point };
    if point != b'.' {
        out[digits..].iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = point);
    }
    let mut length = out.len() - start;
    if layout.has(Flags::GROUPED) {
        group(out, digits, &PUNCTUATION);
        length = context.width_of(&out[start..]);
    }
    layout.pad(out, start, length, number.is_finite().then_some(digits));
}

fn fixed(out: &mut Vec<u8>, magnitude: f64, decimals: usize, keeps_point: bool) {
    let exact = decimals.min(EXACT_PLACES);
    match digits::fixed(magnitude, decimals) {
        Some(short) => short.append_to(out),
        None => write!(out, "{magnitude:.exact$}").expect("a vector takes any write"),
    }
    insert(out, out.len(), b'0', decimals - exact);
    if decimals == 0 && keeps_point {
        out.push(b'.');
    }
}

fn general(out: &mut Vec<u8>, magnitude: f64, precision: usize, keeps_zeros: bool) {
    let start = out.len();
    let exponent = significant(out, magnitude, precision);
    let is_scientific = exponent < -4 || i64::from(exponent) >= precision as i64;
    let mut point = start + 1;
    if !is_scientific {
        insert(out, start, b'0', (-exponent).max(0) as usize);
        point += exponent.max(0) as usize;
    }
    while !keeps_zeros && out.len() > point && out.last() == Some(&b'0') {
        out.pop();
    }
    place_point(out, point, keeps_zeros);
    if is_scientific {
        write_exponent(out, b'e', exponent, 2);
    }
}

/// Appends the first `count` digits, rounded, and gives the power of ten of the first.
fn significant(out: &mut Vec<u8>, magnitude: f64, count: usize) -> i32 {
    let (start, places) = (out.len(), (count - 1).min(EXACT_PLACES));
    if let Some((digits, exponent)) = digits::significant(magnitude, count) {
        out.extend_from_slice(itoa::Buffer::new().format(digits).as_bytes());
        out.resize(start + count, b'0');
        return exponent;
    }
    write!(out, "{magnitude:.places$e}").expect("a vector takes any write");
    if places > 0 {
        out.remove(start + 1);
    }
    let end = start + 1 + places;
    let exponent = crate::number::parse_prefix(&out[end + 1..]) as i32;
    out.truncate(end);
    out.resize(start + count, b'0');
    exponent
}

fn hexadecimal(out: &mut Vec<u8>, magnitude: f64, precision: Option<usize>, keeps_point: bool) {
    const PLACES: usize = 13;
    let (biased, fraction) = ((magnitude.to_bits() >> 52) as i32, magnitude.to_bits() & ((1 << 52) - 1));
    let mantissa = fraction | u64::from(biased != 0) << 52;
    let precision = precision.unwrap_or(PLACES.saturating_sub(fraction.trailing_zeros() as usize / 4));
    let kept = precision.min(PLACES);
    let unit = (1u64 << (4 * (PLACES - kept))) as f64;
    let rounded = (mantissa as f64 / unit).round_ties_even() as u64;
    let start = out.len();
    write!(out, "{rounded:0width$x}", width = kept + 1).expect("a vector takes any write");
    out.resize(start + 1 + precision, b'0');
    place_point(out, start + 1, keeps_point);
    write_exponent(out, b'p', if mantissa == 0 { 0 } else { biased.max(1) - 1023 }, 1);
}

fn place_point(out: &mut Vec<u8>, at: usize, even_if_last: bool) {
    if at < out.len() || even_if_last {
        out.insert(at, b'.');
    }
}

fn write_exponent(out: &mut Vec<u8>, letter: u8, exponent: i32, least_digits: usize) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(exponent.unsigned_abs()).as_bytes();
    out.extend_from_slice(&[letter, if exponent < 0 { b'-' } else { b'+' }]);
    if digits.len() < least_digits {
        out.push(b'0');
    }
    out.extend_from_slice(digits);
}
