#![allow(unsafe_code)]

use std::ffi::CString;

use super::*;
use crate::random::Generator;
use crate::settings::Settings;

fn run(runtime: &mut Runtime, format: &str, arguments: &[Value]) -> std::result::Result<String, String> {
    let format = format_of(runtime, &Value::string(format.as_bytes()));
    let text = sprintf(runtime, format, arguments).map_err(|error| error.to_string())?;
    Ok(String::from_utf8_lossy(text.bytes()).into_owned())
}

macro_rules! snprintf {
    ($format:expr, $argument:expr) => {{
        let (format, mut buffer) = (CString::new($format).unwrap(), [0u8; 2048]);
        let length =
            // SAFETY: the format has one conversion, which suits the argument, and the size is the buffer's.
            unsafe { libc::snprintf(buffer.as_mut_ptr().cast(), buffer.len(), format.as_ptr(), $argument) };
        String::from_utf8_lossy(&buffer[..length as usize]).into_owned()
    }};
}

/// All of a conversion but its letter. Half are plain enough for a shortcut.
fn any_prefix(random: &mut Generator) -> String {
    let flags = random.pick(&["", "", "", "", "-", "0", "-0", "+", " ", "#", "+0", "#0", "- #"]);
    let width = random.pick(&["", "", "1", "8", "17", "40"]);
    let precision = match random.below(20) {
        0..5 => String::new(),
        5 => random.pick(&[".", ".30", ".1200"]).to_owned(),
        _ => format!(".{}", random.below(18)),
    };
    format!("%{flags}{width}{precision}")
}

/// Leans on ties, powers of ten and their neighbours.
fn any_number(random: &mut Generator) -> f64 {
    let integer = (random.next() >> random.below(64)) as f64;
    let power = 10f64.powi(random.below(24) as i32);
    let number = match random.below(7) {
        0 => f64::from_bits(random.next() % f64::MAX.to_bits()),
        1 => integer,
        2 => integer / (1 << random.below(12)) as f64,
        3 => (integer * 10.0 + 5.0) / power,
        4 => random.pick(&[power, 1.0 / power, 1.0 - 0.5 / power, power - 0.5, 0.0]),
        _ => integer / power,
    };
    random.pick(&[number, number, number.next_up(), number.next_down()]) * random.pick(&[1.0, -1.0])
}

#[test]
fn floats_agree_with_the_c_library() {
    let (runtime, random) = (&mut Runtime::for_test(Settings::default()), &mut Generator::default());
    for _ in 0..60_000 {
        let format = any_prefix(random) + random.pick(&["f", "f", "g", "g", "e", "E", "G", "a", "A"]);
        let number = any_number(random);
        let expected = snprintf!(&*format, number);
        // When rounding carries `%#g` over into an exponent, glibc drops the zeros that C asks for.
        if !(format.contains('#') && expected.to_lowercase().contains("1.e+")) {
            assert_eq!(run(runtime, &format, &[Value::number(number)]), Ok(expected), "{format} {number:e}");
        }
    }
}

#[test]
fn integers_agree_with_the_c_library() {
    let (runtime, random) = (&mut Runtime::for_test(Settings::default()), &mut Generator::default());
    for _ in 0..30_000 {
        let (prefix, letter) = (any_prefix(random), random.pick(&["d", "d", "i", "o", "u", "x", "X"]));
        let number = any_number(random) % 9e18;
        let expected = snprintf!(format!("{prefix}ll{letter}"), number as i64);
        let format = prefix + letter;
        assert_eq!(run(runtime, &format, &[Value::number(number)]), Ok(expected), "{format} {number}");
    }
}

#[test]
fn strings_agree_with_the_c_library() {
    let (runtime, random) = (&mut Runtime::for_test(Settings::default()), &mut Generator::default());
    for _ in 0..5_000 {
        let format = format!("<{}s> and a long literal too", any_prefix(random));
        let text = CString::new(&"-abcdefghijklmnopqrstuvwxyz"[..random.below(27)]).unwrap();
        let expected = snprintf!(&*format, text.as_ptr());
        assert_eq!(run(runtime, &format, &[Value::string(text.as_bytes())]), Ok(expected), "{format}");
    }
}

#[test]
fn what_c_leaves_open_is_as_in_gawk() {
    let runtime = &mut Runtime::for_test(Settings { utf8: true, ..Settings::default() });
    for (format, numbers, expected) in [
        ("%5%|%k|%ld|%lld|%", &[1.0][..], "%|%k|1|%lld|%"),
        ("%*d|%.*f", &[-3.0, 1.0, -1.0, 2.0], "1  |2.000000"),
        ("%2$s %1$*2$.*2$f", &[1.0, 2.0], "2 1.00"),
        ("%d %x %u", &[1e20, 1e20, -1.0], "100000000000000000000 1e+20 18446744073709551615"),
        ("%05d|%F|%s", &[f64::INFINITY, -f64::NAN, f64::INFINITY], " +inf|-NAN|+inf"),
        ("%c%c%s", &[65.9, 233.0, 0.1 + 0.2], "Aé0.3"),
    ] {
        let arguments: Vec<_> = numbers.iter().copied().map(Value::number).collect();
        assert_eq!(run(runtime, format, &arguments).as_deref(), Ok(expected));
    }
    let texts = ["été", "été", "é", "65"].map(|text| Value::input(text.as_bytes()));
    assert_eq!(run(runtime, "%4s|%-3.2s|%2c|%c", &texts).as_deref(), Ok(" été|ét | é|A"));
}

#[test]
fn bad_formats_are_refused() {
    let runtime = &mut Runtime::for_test(Settings::default());
    for (format, complaint) in [
        ("%d %d", "not enough arguments"),
        ("%1$d %d", "all formats or none"),
        ("%0$d", "must be > 0"),
        ("%99999999999999999999999d", "over the limit"),
        ("%.2000000000f", "over the limit"),
    ] {
        assert!(run(runtime, format, &[Value::number(1.0)]).unwrap_err().contains(complaint), "{format}");
    }
}

#[test]
fn any_format_gives_text_or_an_error() {
    let (runtime, random) = (&mut Runtime::for_test(Settings::default()), &mut Generator::default());
    let arguments = [Value::number(-3.5), Value::input(b"7"), Value::UNSET];
    for _ in 0..20_000 {
        let format: String =
            (0..random.below(7)).map(|_| char::from(random.pick(b"%%%*$.-+#'0129ldscgax"))).collect();
        let result = run(runtime, &format, &arguments);
        assert!(format.contains('%') || result == Ok(format));
    }
    assert!(runtime.formats.slots.len() <= CACHE_SLOTS);
}
