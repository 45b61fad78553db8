//! Views of the compiler's stages, for `--dump` and `--explain`. These may change in any release.

pub use awk_jit::Stage;

use crate::{Error, Options, Place, Run, Source};

/// The syntax tree, as text.
pub fn syntax(sources: impl IntoIterator<Item = Source>, options: &Options) -> Result<String, Error> {
    let (mut sources, front) = crate::program::load(sources, options)?;
    awk_front::dump_syntax(&mut sources, &front).map_err(|faults| Error::in_program(faults, &sources))
}

/// A later stage, as it would be compiled for this run.
pub fn stage(run: Run<'_>, stage: Stage) -> Result<String, Error> {
    run.with_runtime(|program, mut runtime| awk_jit::dump(&program.code, &mut runtime, stage))
}

/// What the compiler finds out about the program, a line for each finding.
pub fn explanation(run: Run<'_>) -> Result<String, Error> {
    run.with_runtime(|program, mut runtime| {
        let line = |note: awk_jit::Note| match Place::of(note.span, &program.sources) {
            Some(place) => format!("{place}: {}\n", note.text),
            None => format!("{}\n", note.text),
        };
        Ok(awk_jit::explain(&program.code, &mut runtime).into_iter().map(line).collect())
    })
}
