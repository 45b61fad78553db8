//! A number as text, by `CONVFMT` or `OFMT`.

use super::digits::{self, Short};
use crate::printf::{self, Context, Format, Shortcut};
use crate::settings::{Dialect, Settings};
use crate::value::{MAX_TEXT_LENGTH, Value};

/// A compiled `CONVFMT` or `OFMT`. The default is `%.6g`.
#[derive(Clone, Debug)]
pub struct NumberFormat {
    /// `None` stands for the default, which is compiled only for a number that the shortcut declines.
    format: Option<Box<Format>>,
    shortcut: Shortcut,
    point: u8,
    utf8: bool,
}

const DEFAULT: &[u8] = b"%.6g";

impl Default for NumberFormat {
    fn default() -> Self {
        Self { format: None, shortcut: Shortcut::General(6), point: b'.', utf8: false }
    }
}

impl NumberFormat {
    /// A format that cannot be applied to one number acts as the default.
    pub fn new(text: &[u8]) -> Self {
        let format = Format::new(text, Dialect::Gnu);
        if text == DEFAULT || !format.accepts(1) {
            return Self::default();
        }
        Self { shortcut: format.sole_shortcut(), format: Some(Box::new(format)), ..Self::default() }
    }

    /// Adopts the decimal point and the character set that the settings ask for.
    pub fn localised(self, settings: &Settings) -> Self {
        let point = settings.decimal_point();
        let shortcut = if point == b'.' { self.shortcut } else { Shortcut::None };
        Self { shortcut, point, utf8: settings.utf8, ..self }
    }

    #[inline(always)]
    pub(crate) fn short(&self, number: f64) -> Option<Short> {
        let whole = number as i64;
        // Whatever is too large to convert is an integer too, and `digits::integer` declines it.
        let is_whole = whole as f64 == number || number.abs() > i64::MAX as f64;
        if is_whole { digits::integer(whole) } else { self.shortcut.apply(number) }
    }

    #[inline(never)]
    fn write_long(&self, out: &mut Vec<u8>, number: f64) {
        if !number.is_finite() {
            out.push(if number.is_sign_negative() { b'-' } else { b'+' });
            return out.extend_from_slice(if number.is_nan() { b"nan" } else { b"inf" });
        }
        if number.fract() == 0.0 {
            return printf::write_whole(out, number);
        }
        let context = Context::for_number(self.point, self.utf8);
        let written =
            self.format.as_ref().is_some_and(|f| f.write(out, &[Value::number(number)], &context).is_ok());
        if !written {
            printf::write_default(out, number, &context);
        }
    }
}

/// Appends a number: an integer in full, whatever its size, and any other by the format.
#[inline]
pub fn write(out: &mut Vec<u8>, number: f64, format: &NumberFormat) {
    match format.short(number) {
        Some(short) => short.append_to(out),
        None => format.write_long(out, number),
    }
}

/// What [`write()`] appends, as a string.
#[inline]
pub fn text(number: f64, format: &NumberFormat) -> Value {
    format.short(number).and_then(Short::to_value).unwrap_or_else(|| long_text(number, format))
}

#[inline(never)]
fn long_text(number: f64, format: &NumberFormat) -> Value {
    let mut text = Vec::with_capacity(48);
    format.write_long(&mut text, number);
    Value::string(&text[..text.len().min(MAX_TEXT_LENGTH)])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(format: &str, number: f64) -> String {
        let (format, mut out) = (NumberFormat::new(format.as_bytes()), Vec::new());
        write(&mut out, number, &format);
        assert_eq!(out, text(number, &format).bytes());
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn integers_ignore_the_format() {
        assert_eq!(shown("%.2f", -0.0), "0");
        assert_eq!(shown("%.2f", -999_999_999_999_999.0), "-999999999999999");
        assert_eq!(shown("%.2f", 2f64.powi(63)), "9223372036854775808");
        assert_eq!(shown("%.2f", 1e30), "1000000000000000019884624838656");
        assert_eq!(shown("%.2f", f64::INFINITY), "+inf");
    }

    #[test]
    fn integers_of_every_magnitude_print_in_full() {
        for number in (0..1023).flat_map(|exponent| [2f64.powi(exponent), -3.0 * 2f64.powi(exponent)]) {
            assert_eq!(shown("%.6g", number), format!("{number:.0}"));
        }
    }

    #[test]
    fn any_format_gives_some_text() {
        let rows = [("%.6g", "3.14159"), ("%d", "3"), ("<%5.1f>", "<  3.1>"), ("%s", "3.14159"), ("", "")];
        for (format, expected) in rows.into_iter().chain([("%d%d", "3.14159")]) {
            assert_eq!(shown(format, std::f64::consts::PI), expected);
        }
        assert_eq!(shown("%.6g", 1234567.5), "1.23457e+06");
    }
}
