//! What the fuzz targets share. In each, the first byte of the input chooses options, and NULs part the rest.

use std::io::Cursor;

use awk_runtime::host::{Host, Tables};
use awk_runtime::settings::{DataOptions, Settings};
use awk_runtime::{Result, Runtime, input, record};

/// A runtime with no program, whose standard input is `text`.
pub fn runtime(settings: Settings, text: &[u8]) -> Runtime {
    let (input, warn) = (Some(Box::new(Cursor::new(text.to_vec())) as _), Box::new(drop));
    let host = Host { arguments: vec![], command_line: vec![], input, output: None, warn };
    Runtime::new(settings, Tables::default(), host).expect("the settings are valid")
}

pub fn bit(options: u8, place: u8) -> bool {
    options >> place & 1 == 1
}

/// Checks that a data file gives the same records and fields, or is refused, whatever the size of the reads.
pub fn read_in_two_ways(text: &[u8], data: DataOptions, small_block: usize) {
    let [whole, pieces] = [None, Some(small_block)].map(|block_size| {
        let data = DataOptions { no_decompress: true, ..data.clone() };
        let mut runtime = runtime(Settings { utf8: true, data, block_size, ..Settings::default() }, text);
        let mut fields = Vec::new();
        (read(&mut runtime, &mut fields).is_ok(), fields)
    });
    assert_eq!(whole, pieces);
}

fn read(runtime: &mut Runtime, fields: &mut Vec<(i64, Vec<u8>)>) -> Result<()> {
    input::open_file(runtime)?;
    input::start_file(runtime, false)?;
    while input::advance(runtime) || input::refill(runtime)? && input::advance(runtime) {
        for number in 0..=record::field_count(runtime)? {
            let field = record::field(runtime, number)?;
            fields.push((number, awk_runtime::convert::to_text(runtime, &field).bytes().to_vec()));
        }
    }
    Ok(())
}
