//! A message catalogue is refused, or else every count picks some form of a message that it has.
#![no_main]

use awk_runtime::translate::Catalogue;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(catalogue) = Catalogue::parse(data.to_vec(), data.len() % 2 == 0) else { return };
    for message in [&b""[..], b"cake", b"yes"] {
        for count in [0, 1, 2, 11, u64::MAX] {
            assert_eq!(catalogue.plural(message, count).is_some(), catalogue.singular(message).is_some());
        }
    }
});
