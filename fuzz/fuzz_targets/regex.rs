//! A regex is refused, or else `~`, `match` with and without groups, and `gsub` agree on whether it matches.
#![no_main]

use awk_runtime::settings::Settings;
use awk_runtime::{Array, Value, regex, text};
use kawk_fuzz::{bit, runtime};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choices, rest @ ..] = data else { return };
    let mut parts = rest.splitn(2, |&byte| byte == 0).map(Value::string);
    let [pattern, subject] = [(); 2].map(|()| parts.next().unwrap_or(Value::EMPTY));
    let runtime = &mut runtime(Settings { utf8: bit(*choices, 0), ..Settings::default() }, b"");
    runtime.variables.ignore_case = bit(*choices, 1);
    let Ok(regex) = regex::regex_of(runtime, &pattern) else { return };

    let found = (text::find(runtime, regex, &subject), runtime.tally);
    assert_eq!(regex::matches(runtime, regex, &subject), found.0 > 0);
    assert_eq!((text::find_groups(runtime, regex, &subject, &Array::new()).unwrap(), runtime.tally), found);
    let same = text::substitute(runtime, 1, regex, &Value::string(b"&"), &subject).unwrap();
    assert_eq!(runtime.tally > 0, found.0 > 0);
    assert!(runtime.tally == 0 || same.bytes() == subject.bytes());
});
