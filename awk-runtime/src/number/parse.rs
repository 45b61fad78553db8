//! Which text is a number, and which number it is.

use smallvec::SmallVec;

use crate::convert;
use crate::runtime::Runtime;
use crate::settings::{Dialect, Settings};
use crate::value::{Kind, Value};

/// Text read as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    /// The value of its numeric prefix, or zero.
    pub value: f64,
    /// Whether nothing but white space surrounds that prefix.
    pub is_whole: bool,
}

/// A value, and how many bytes spell it.
type Prefix = Option<(f64, usize)>;

impl Reading {
    #[inline]
    fn of(prefix: Prefix, text: &[u8]) -> Self {
        let (value, is_whole) = prefix.map_or((0.0, false), |(value, length)| (value, length == text.len()));
        Self { value, is_whole }
    }
}

/// The number that text starts with, or zero, when no option changes the rules.
pub fn parse_prefix(text: &[u8]) -> f64 {
    read_plain(trim(text)).value
}

/// Reads text of this kind as the settings ask.
#[inline]
pub fn read(text: &[u8], kind: Kind, settings: &Settings) -> Reading {
    let text = trim(text);
    if settings.has_plain_numbers() { read_plain(text) } else { read_with_options(text, kind, settings) }
}

#[inline]
fn read_plain(text: &[u8]) -> Reading {
    Reading::of(decimal(text).or_else(|| signed_special(text)), text)
}

#[inline(never)]
fn read_with_options(text: &[u8], kind: Kind, settings: &Settings) -> Reading {
    if settings.data.decimal_comma
        && kind == Kind::Input
        && let Some(reading) = read_decimal_comma(text)
    {
        return reading;
    }
    let other = match settings.dialect {
        Dialect::Posix => hexadecimal_float(text).or_else(|| named_special(text)),
        Dialect::Gnu if settings.non_decimal_data => {
            non_decimal(text).or_else(|| hexadecimal_float(text)).or_else(|| signed_special(text))
        }
        _ => signed_special(text),
    };
    Reading::of(other.or_else(|| decimal_with_point(text, settings.decimal_point())), text)
}

/// Reads text such as `-1.200,25`. It declines a point that does not mark thousands, so `1.5` keeps its value.
fn read_decimal_comma(text: &[u8]) -> Option<Reading> {
    let text = trim(text);
    let unsigned = split_sign(text).1;
    let whole_length = unsigned.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count();
    let whole = &unsigned[..whole_length];
    let mut groups = whole.split(|&byte| byte == b'.');
    let first = groups.next()?;
    let is_grouped = matches!(first, [b'1'..=b'9', ..]) && first.len() <= 3 && groups.all(|g| g.len() == 3);
    if first.len() < whole.len() && !is_grouped {
        return None;
    }
    let (head, tail) = text.split_at(text.len() - unsigned.len() + whole_length);
    let ungrouped: SmallVec<[u8; 32]> =
        head.iter().filter(|&&byte| byte != b'.').chain(tail).copied().collect();
    Some(Reading::of(Some(decimal_with_point(&ungrouped, b',')?), &ungrouped))
}

/// Text is read as a constant in a program would be. Input that looks like a decimal number is one already.
pub fn strtonum(runtime: &mut Runtime, value: &Value) -> f64 {
    match non_decimal(value.bytes()) {
        Some((number, _)) if !convert::is_numeric(runtime, value) => number,
        _ => convert::to_number(runtime, value),
    }
}

#[inline]
fn trim(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t'..=b'\r', rest @ ..] | [rest @ .., b' ' | b'\t'..=b'\r'] = text {
        text = rest;
    }
    text
}

/// One or minus one, and what follows the sign.
#[inline]
fn split_sign(text: &[u8]) -> (f64, &[u8]) {
    match text {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] => (1.0, rest),
        _ => (1.0, text),
    }
}

#[inline]
fn decimal(text: &[u8]) -> Prefix {
    match split_sign(text).1 {
        [b'0'..=b'9' | b'.', ..] => fast_float2::parse_partial(text).ok(),
        _ => None,
    }
}

fn decimal_with_point(text: &[u8], point: u8) -> Prefix {
    if point == b'.' {
        return decimal(text);
    }
    let before_any_period = text.iter().take_while(|&&byte| byte != b'.');
    let plain: SmallVec<[u8; 32]> = before_any_period.map(|&b| if b == point { b'.' } else { b }).collect();
    decimal(&plain)
}

/// Exactly `+inf`, `-inf`, `+nan` or `-nan`, in any case. So `nancy` and `inf` are zero.
#[inline]
fn signed_special(text: &[u8]) -> Prefix {
    if let [b'+' | b'-', _, _, _] = text { named_special(text) } else { None }
}

/// Infinity or NaN as C reads them.
fn named_special(text: &[u8]) -> Prefix {
    let (sign, name) = split_sign(text);
    let (word, value) = [("infinity", f64::INFINITY), ("inf", f64::INFINITY), ("nan", f64::NAN)]
        .into_iter()
        .find(|(word, _)| name.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word.as_bytes())))?;
    Some((value.copysign(sign), text.len() - name.len() + word.len()))
}

/// An octal or hexadecimal integer with no sign.
fn non_decimal(text: &[u8]) -> Prefix {
    let (radix, start) = match text {
        [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => (16, 2),
        [b'0', b'0'..=b'7', ..] => match text.iter().find(|byte| !matches!(byte, b'0'..=b'7')) {
            Some(b'8' | b'9' | b'.' | b'e' | b'E') => return None,
            _ => (8, 1),
        },
        _ => return None,
    };
    let digits = text[start..].iter().map_while(|&byte| char::from(byte).to_digit(radix));
    Some(digits.fold((0.0, start), |(sum, end), digit| (sum * f64::from(radix) + f64::from(digit), end + 1)))
}

/// Such as `-0x1.8p3`.
fn hexadecimal_float(text: &[u8]) -> Prefix {
    let (sign, [b'0', b'x' | b'X', body @ ..]) = split_sign(text) else { return None };
    let (mut mantissa, mut exponent, mut has_point, mut length) = (0u64, 0i64, false, 0);
    for &byte in body {
        match char::from(byte).to_digit(16) {
            Some(digit) if mantissa >> 60 == 0 => {
                mantissa = mantissa << 4 | u64::from(digit);
                exponent -= 4 * i64::from(has_point);
            }
            // Digits past the sixteenth matter only to break a tie in rounding.
            Some(digit) => {
                mantissa |= u64::from(digit != 0);
                exponent += 4 * i64::from(!has_point);
            }
            None if byte == b'.' && !has_point => has_point = true,
            None => break,
        }
        length += 1;
    }
    if length == usize::from(has_point) {
        return None;
    }
    let mut rest = &body[length..];
    if let [b'p' | b'P', power @ ..] = rest
        && let (sign, digits @ [b'0'..=b'9', ..]) = split_sign(power)
    {
        let count = digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
        exponent = exponent.saturating_add((sign * decimal(&digits[..count])?.0) as i64);
        rest = &digits[count..];
    }
    // Two steps, since the whole power may be out of range when the result is not.
    let exponent = exponent.clamp(-2000, 2000) as i32;
    let value = mantissa as f64 * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
    Some((sign * value, text.len() - rest.len()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Generator;

    fn check(settings: &Settings, rows: &[(&str, f64, bool)]) {
        for &(text, value, is_whole) in rows {
            assert_eq!(read(text.as_bytes(), Kind::Input, settings), Reading { value, is_whole }, "{text}");
        }
    }

    #[test]
    fn reads_the_longest_prefix_that_the_standard_parser_takes() {
        let mut random = Generator::default();
        for _ in 0..5_000 {
            let text: String = (0..random.below(30))
                .map(|_| char::from(random.pick(b"01234567890123456789.-+eEx")))
                .collect();
            let prefix = (0..=text.len()).rev().find_map(|end| Some((text[..end].parse().ok()?, end)));
            assert_eq!(read_plain(text.as_bytes()), Reading::of(prefix, text.as_bytes()), "{text}");
        }
    }

    #[test]
    fn infinity_needs_a_sign_and_hexadecimal_is_not_read() {
        let rows = [(" -INF\r", -f64::INFINITY, true), ("inf", 0.0, false), ("+infinity", 0.0, false)];
        check(&Settings::default(), &rows);
        check(&Settings::default(), &[("0x1A", 0.0, false), ("011", 11.0, true), (" ", 0.0, false)]);
        assert!(parse_prefix(b"-nan").is_nan() && parse_prefix(b"-nan").is_sign_negative());
    }

    #[test]
    fn posix_reads_what_c_does() {
        let posix = Settings { dialect: Dialect::Posix, ..Settings::default() };
        check(&posix, &[("-0x1.8p3", -12.0, true), ("0x", 0.0, false), ("info", f64::INFINITY, false)]);
        check(&posix, &[("0x1p-1074", 5e-324, true), ("0x1p", 1.0, false), ("011", 11.0, true)]);
    }

    #[test]
    fn non_decimal_data() {
        let settings = Settings { non_decimal_data: true, ..Settings::default() };
        check(
            &settings,
            &[("011", 9.0, true), ("018", 18.0, true), ("0x1Ag", 26.0, false), ("01.5", 1.5, true)],
        );
    }

    #[test]
    fn a_decimal_comma_allows_points_between_thousands() {
        let mut settings = Settings::default();
        settings.data.decimal_comma = true;
        check(&settings, &[("-1.200,25", -1200.25, true), ("1.234.567", 1234567.0, true), (",5", 0.5, true)]);
        check(&settings, &[("1.5", 1.5, true), ("0.125", 0.125, true), ("2,5 kg", 2.5, false)]);
        assert_eq!(read(b"1.200", Kind::String, &settings).value, 1.2);
    }
}
