//! Tests of the front end alone. What programs print is tested by the cases in the workspace's `tests/`.

mod diagnostics;
mod grammar;
mod limits;
mod lowering;

use awk_front::{Compiled, Diagnostic, Options, Sources};

fn sources(text: impl AsRef<[u8]>) -> Sources {
    let mut sources = Sources::new();
    sources.add_text("program", text.as_ref());
    sources
}

fn compile(text: impl AsRef<[u8]>) -> Result<Compiled, Vec<Diagnostic>> {
    awk_front::compile(&mut sources(text), &Options::default())
}
