//! `%d`, `%i`, `%o`, `%u`, `%x` and `%X`.

use std::io::Write;

use super::spec::{Flags, Layout, insert};
use super::{Context, float};
use crate::locale::{PUNCTUATION, Punctuation};

const TWO_TO_63: f64 = (1u64 << 63) as f64;

pub(super) fn write(out: &mut Vec<u8>, number: f64, layout: &Layout, context: &Context) {
    let is_signed = matches!(layout.letter, b'd' | b'i');
    if !number.is_finite() || !is_signed && !(-TWO_TO_63..2.0 * TWO_TO_63).contains(&number) {
        let letter = if layout.letter == b'X' && !number.is_finite() { b'G' } else { b'g' };
        return float::write(out, number, &Layout { letter, ..*layout }, context);
    }
    let (start, is_zero) = (out.len(), number.abs() < 1.0);
    if is_signed {
        layout.write_sign(out, number <= -1.0);
    } else if layout.has(Flags::ALTERNATE) && matches!(layout.letter, b'x' | b'X') && !is_zero {
        out.extend_from_slice(&[b'0', layout.letter]);
    }
    let digits = out.len();
    let unsigned = if number < 0.0 { number as i64 as u64 } else { number as u64 };
    match layout.letter {
        _ if is_zero && layout.precision == Some(0) => {}
        b'o' => write_in_bits(out, unsigned, 3, b"01234567"),
        b'x' => write_in_bits(out, unsigned, 4, b"0123456789abcdef"),
        b'X' => write_in_bits(out, unsigned, 4, b"0123456789ABCDEF"),
        b'u' => out.extend_from_slice(itoa::Buffer::new().format(unsigned).as_bytes()),
        _ => write_whole(out, number.abs()),
    }
    if layout.has(Flags::GROUPED) && (is_signed || layout.letter == b'u') {
        group(out, digits, &PUNCTUATION);
    }
    insert(out, digits, b'0', layout.precision.unwrap_or(0).saturating_sub(out.len() - digits));
    if layout.letter == b'o' && layout.has(Flags::ALTERNATE) && out.get(digits) != Some(&b'0') {
        out.insert(digits, b'0');
    }
    layout.pad(out, start, out.len() - start, layout.precision.is_none().then_some(digits));
}

/// Appends all the digits of a finite number's integer part.
pub(crate) fn write_whole(out: &mut Vec<u8>, number: f64) {
    if number.abs() < TWO_TO_63 {
        out.extend_from_slice(itoa::Buffer::new().format(number as i64).as_bytes());
    } else {
        write!(out, "{number:.0}").expect("a vector takes any write");
    }
}

fn write_in_bits(out: &mut Vec<u8>, number: u64, bits: u32, alphabet: &[u8]) {
    let places = (0..=(number | 1).ilog2() / bits).rev();
    out.extend(places.map(|place| alphabet[(number >> (place * bits)) as usize & (alphabet.len() - 1)]));
}

/// Separates the thousands in the run of digits at `start`.
pub(super) fn group(out: &mut Vec<u8>, start: usize, punctuation: &Punctuation) {
    let mut ungrouped = out[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let sizes = punctuation.groups.iter().chain(punctuation.groups.last().into_iter().cycle());
    // The greatest `char` ends the grouping.
    for size in sizes.map(|&size| usize::from(size)).take_while(|size| (1..127).contains(size)) {
        if ungrouped <= size {
            break;
        }
        ungrouped -= size;
        out.splice(start + ungrouped..start + ungrouped, punctuation.thousands.iter().copied());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_group_size_repeats() {
        for (groups, expected) in
            [(&[3][..], "-123,456,789.0123"), (&[3, 2], "-12,34,56,789.0123"), (&[], "-123456789.0123")]
        {
            let mut out = b"-123456789.0123".to_vec();
            group(&mut out, 1, &Punctuation { point: b'.', thousands: [b','].into(), groups: groups.into() });
            assert_eq!(out, expected.as_bytes());
        }
    }
}
