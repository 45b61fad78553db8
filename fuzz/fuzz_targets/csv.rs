//! CSV and TSV, with and without a header, read the same in blocks of any size.
#![no_main]

use awk_runtime::settings::{DataOptions, InputFormat};
use kawk_fuzz::{bit, read_in_two_ways};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choices, text @ ..] = data else { return };
    let input = if choices & 3 == 3 { InputFormat::Tsv } else { InputFormat::Csv };
    let options = DataOptions { input, header: bit(*choices, 2), ..DataOptions::default() };
    read_in_two_ways(text, options, usize::from(choices >> 3) + 1);
});
