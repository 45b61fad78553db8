//! Any text is either refused with a diagnostic or lowered to valid IR.
#![no_main]

use awk_front::{Dialect, Lint, Options, Sources};
use kawk_fuzz::bit;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choices, text @ ..] = data else { return };
    // That would read any file that the input names.
    if text.windows(7).any(|word| word == b"include") {
        return;
    }
    let options = Options {
        dialect: [Dialect::Gnu, Dialect::Gnu, Dialect::Traditional, Dialect::Posix][usize::from(choices & 3)],
        lint: if bit(*choices, 2) { Lint::Warn } else { Lint::Off },
        utf8: bit(*choices, 3),
        named_columns: bit(*choices, 4),
        csv_output: bit(*choices, 5),
        ..Options::default()
    };
    let mut sources = Sources::new();
    sources.add_text("program", text);
    match awk_front::compile(&mut sources, &options) {
        Ok(compiled) => compiled.program.functions.iter().for_each(|code| awk_ir::verify(code).unwrap()),
        Err(diagnostics) => assert!(!diagnostics.is_empty()),
    }
});
