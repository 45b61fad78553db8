//! `systime`, `mktime` and `strftime`.
//!
//! `civil` converts between seconds and dates, a `zone` gives the offset from UTC, and `format` writes the text.

mod civil;
mod format;
mod zone;

use std::time::SystemTime;

pub(crate) use self::civil::wall_seconds;
use self::zone::Zone;
use crate::convert;
use crate::error::Result;
use crate::runtime::Runtime;
use crate::value::{Value, check_length};

const DEFAULT_FORMAT: &[u8] = b"%a %b %e %H:%M:%S %Z %Y";

/// The local time zone, which is loaded on first use and again whenever `ENVIRON["TZ"]` changes.
#[derive(Default)]
pub(crate) struct Clock {
    /// The zone, and the value of `TZ` that it came from.
    local: Option<(Zone, Option<Value>)>,
    scratch: Vec<u8>,
}

pub(crate) fn local_zone(runtime: &mut Runtime) -> &Zone {
    let variables = &runtime.variables;
    let setting = variables.environ().and_then(|environ| environ.get_named(b"TZ"));
    let local = &mut runtime.clock.local;
    local.take_if(|(_, known)| known.as_ref().map(Value::bytes) != setting.as_ref().map(Value::bytes));
    let load =
        || Zone::load(variables.environment(b"TZ").as_deref(), variables.environment(b"TZDIR").as_deref());
    &local.get_or_insert_with(|| (load(), setting)).0
}

pub(crate) fn now() -> f64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .map_or_else(|early| -early.duration().as_secs_f64(), |time| time.as_secs_f64())
}

pub fn systime(_: &mut Runtime) -> f64 {
    now().floor()
}

/// Reads `YYYY MM DD HH MM SS [DST]`, in which any part may be out of its range. Failure gives -1.
pub fn mktime(runtime: &mut Runtime, date: &Value, is_utc: bool) -> f64 {
    let mut rest = date.bytes();
    let mut parts = [0; 6];
    for part in &mut parts {
        let Some(integer) = take_integer(&mut rest) else { return -1.0 };
        *part = integer;
    }
    let is_daylight = take_integer(&mut rest).filter(|&flag| flag >= 0).map(|flag| flag > 0);
    let wall = wall_seconds(parts);
    if !civil::TIMES.contains(&(wall as f64)) {
        return -1.0;
    }
    (if is_utc { wall } else { local_zone(runtime).instant(wall, is_daylight) }) as f64
}

/// Reads an integer as `scanf` does, unless it does not fit in 32 bits.
#[inline]
fn take_integer(text: &mut &[u8]) -> Option<i64> {
    while let [b' ' | b'\t'..=b'\r', rest @ ..] = text {
        *text = rest;
    }
    let sign = if text.first() == Some(&b'-') { -1 } else { 1 };
    if let [b'-' | b'+', rest @ ..] = text {
        *text = rest;
    }
    text.first().filter(|first| first.is_ascii_digit())?;
    let mut magnitude = 0i32;
    while let [digit @ b'0'..=b'9', rest @ ..] = text {
        magnitude = magnitude.checked_mul(10)?.checked_add(i32::from(digit - b'0'))?;
        *text = rest;
    }
    Some(sign * i64::from(magnitude))
}

/// A time that no calendar can show gives empty text.
pub fn strftime(runtime: &mut Runtime, format: &Value, time: f64, is_utc: bool) -> Result<Value> {
    if !civil::TIMES.contains(&time) {
        runtime.lint(|| "strftime: second argument is out of range".into())?;
        return Ok(Value::EMPTY);
    }
    let mut text = std::mem::take(&mut runtime.clock.scratch);
    text.clear();
    format::write(&mut text, format.bytes(), time as i64, local_zone(runtime), is_utc);
    let result = check_length(text.len()).map(|()| Value::string(&text));
    runtime.clock.scratch = text;
    result
}

pub fn default_format(runtime: &mut Runtime) -> Value {
    match runtime.variables.procinfo.get_named(b"strftime") {
        Some(format) if format.as_array().is_none() => convert::to_text(runtime, &format),
        _ => Value::string(DEFAULT_FORMAT),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    fn in_new_york() -> Runtime {
        let mut runtime = Runtime::for_test(Settings::default());
        runtime.clock.local = Some((Zone::load(Some(b"EST5EDT,M3.2.0,M11.1.0"), None), None));
        runtime
    }

    #[test]
    fn mktime_carries_parts_over_and_heeds_the_daylight_flag() {
        let runtime = &mut in_new_york();
        for (date, expected) in [
            ("2021 3 14 2 30 0", 1615707000i64),
            ("2021 3 14 2 30 0 1", 1615703400),
            ("2021 11 7 1 30 0 0", 1636266600),
            ("2021 11 7 1 30 0 1", 1636263000),
            ("2021 7 1 12 0 0 0", 1625158800),
            ("2021 14 -3 25 61 61", 1643439721),
            ("2021-1-1 0 0 0x", 1604030400),
            ("99999 7 1 0 0 0", 3093512097600),
            ("2021 1 1", -1),
            ("2147483647 2147483647 1 0 0 0", -1),
            ("99999999999 1 1 0 0 0", -1),
        ] {
            assert_eq!(mktime(runtime, &Value::string(date.as_bytes()), false), expected as f64, "{date}");
        }
    }

    #[test]
    fn strftime_shows_any_time_that_has_a_year() {
        let runtime = &mut in_new_york();
        for (format, time, is_utc, expected) in [
            (
                "%F %T %Z %z %s|%-d|%5Y|%+|%",
                1e9,
                false,
                "2001-09-08 21:46:40 EDT -0400 1000000000|8|02001|%+|%",
            ),
            ("%F %T %Z", -1.5, true, "1969-12-31 23:59:59 GMT"),
            ("%F %T %Z", 1e13, false, "318857-05-20 13:46:40 EDT"),
            ("%F", 1e18, false, ""),
            ("%F", f64::NAN, false, ""),
        ] {
            let text = strftime(runtime, &Value::string(format.as_bytes()), time, is_utc).unwrap();
            assert_eq!(String::from_utf8_lossy(text.bytes()), expected);
        }
    }
}
