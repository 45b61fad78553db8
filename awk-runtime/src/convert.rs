//! A scalar as a number, as text and as a condition.

use crate::number::{self, Reading, parse_short};
use crate::runtime::Runtime;
use crate::settings::Settings;
use crate::value::{Kind, Value};

#[inline]
pub fn to_number(runtime: &mut Runtime, value: &Value) -> f64 {
    number_of(value, &runtime.settings)
}

/// [`to_number`], for a caller that has lent out other parts of the runtime.
#[inline]
pub fn number_of(value: &Value, settings: &Settings) -> f64 {
    value.as_number().or_else(|| short_number(value, settings)).unwrap_or_else(|| read(value, settings).value)
}

#[inline]
pub fn to_number_checked(runtime: &mut Runtime, value: &Value, field: i64) -> f64 {
    let quick = value.as_number().or_else(|| short_number(value, &runtime.settings));
    quick.unwrap_or_else(|| read_checked(runtime, value, field as usize))
}

#[inline(never)]
fn read_checked(runtime: &mut Runtime, value: &Value, field: usize) -> f64 {
    let reading = read(value, &runtime.settings);
    if !reading.is_whole && value.kind() == Kind::Input && !value.bytes().is_empty() {
        crate::record::warn_not_a_number(runtime, value.bytes(), field);
    }
    reading.value
}

#[inline]
pub fn comparand(runtime: &mut Runtime, value: &Value) -> f64 {
    numeric_value(value, &runtime.settings).unwrap_or(f64::NAN)
}

/// Whether a value compares as a number: it is one, or is unset, or is input that looks like one.
#[inline]
pub fn is_numeric(runtime: &Runtime, value: &Value) -> bool {
    numeric_value(value, &runtime.settings).is_some()
}

/// The number, if the value [`is_numeric`].
#[inline]
pub fn numeric_value(value: &Value, settings: &Settings) -> Option<f64> {
    if value.kind() != Kind::Input {
        return value.as_number();
    }
    short_number(value, settings).or_else(|| {
        let reading = read(value, settings);
        reading.is_whole.then_some(reading.value)
    })
}

#[inline(always)]
fn short_number(text: &Value, settings: &Settings) -> Option<f64> {
    let (bytes, length) = text.short_text()?;
    let number = parse_short(bytes, length);
    (!number.is_nan() && settings.has_plain_numbers()).then_some(number)
}

#[inline(never)]
fn read(text: &Value, settings: &Settings) -> Reading {
    number::read(text.bytes(), text.kind(), settings)
}

/// A number's text by `CONVFMT`. Anything else is its own text.
#[inline]
pub fn to_text(runtime: &mut Runtime, value: &Value) -> Value {
    text_of(value, &runtime.variables.convfmt)
}

/// [`to_text`], for a caller that has lent out other parts of the runtime.
#[inline]
pub fn text_of(value: &Value, format: &number::NumberFormat) -> Value {
    match value.as_number() {
        Some(number) if value.is_number() => number::text(number, format),
        Some(_) => Value::EMPTY,
        None => value.clone(),
    }
}

#[inline]
pub fn truth(runtime: &mut Runtime, value: &Value) -> bool {
    numeric_value(value, &runtime.settings).map_or_else(|| !value.bytes().is_empty(), |number| number != 0.0)
}

#[inline]
pub fn make_bool(_: &mut Runtime, truth: bool) -> Value {
    Value::boolean(truth)
}
