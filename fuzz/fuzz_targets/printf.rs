//! A format gives the same text, or is refused, both when it is compiled and when it comes from the cache.
#![no_main]

use awk_runtime::settings::Settings;
use awk_runtime::{Value, printf};
use kawk_fuzz::{bit, runtime};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choices, rest @ ..] = data else { return };
    let mut parts = rest.split(|&byte| byte == 0);
    let source = Value::string(parts.next().unwrap_or_default());
    let arguments: Vec<Value> = parts
        .map(|part| {
            part.try_into()
                .map_or_else(|_| Value::input(part), |bits| Value::number(f64::from_le_bytes(bits)))
        })
        .collect();
    let runtime = &mut runtime(Settings { utf8: bit(*choices, 0), ..Settings::default() }, b"");
    let [first, second] = [(); 2].map(|()| {
        let format = printf::format_of(runtime, &source);
        printf::sprintf(runtime, format, &arguments).ok()
    });
    assert!(first.as_ref().map(Value::bytes) == second.as_ref().map(Value::bytes));
});
