//! JSON Lines read the same in blocks of any size.
#![no_main]

use awk_runtime::settings::{DataOptions, InputFormat};
use kawk_fuzz::read_in_two_ways;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [block, text @ ..] = data else { return };
    let options = DataOptions { input: InputFormat::JsonLines, ..DataOptions::default() };
    read_in_two_ways(text, options, usize::from(*block) + 1);
});
