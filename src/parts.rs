//! One job as many runs, for `--part`, `--save-state` and `--merge`. This may change in any release.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub use awk_jit::parts::Counts;
use awk_jit::parts::Divisible;
use awk_runtime::parts::{Digest, Saved};
pub use awk_runtime::parts::{Part, Tally};

use crate::run::Initial;
use crate::{Dialect, Error, InputFormat, OutputFormat, Run};

/// Refuses a program that cannot be split, without running any of it.
pub fn check(run: Run<'_>) -> Result<Counts, Error> {
    run.with_runtime(|program, runtime| Ok(Divisible::new(&program.code, &runtime)?.counts()))
}

/// Counts the records of a part.
pub fn count(run: Run<'_>, part: Part) -> Result<Tally, Error> {
    run.with_runtime(|program, mut runtime| {
        Divisible::new(&program.code, &runtime)?.count(&mut runtime, &program.options.for_engine(false), part)
    })
}

/// Runs a part, and then saves its `state` or else runs `END`. Gives the exit status.
pub fn execute(run: Run<'_>, part: Part, state: Option<&Path>) -> Result<u8, Error> {
    let fingerprint = fingerprint(&run);
    run.with_runtime(|program, mut runtime| {
        let (divisible, options) =
            (Divisible::new(&program.code, &runtime)?, program.options.for_engine(false));
        match state {
            Some(path) => divisible.save(&mut runtime, &options, part, fingerprint, path)?,
            None => divisible.run(&mut runtime, &options, part)?,
        }
        Ok(runtime.exit_status as u8)
    })
}

/// Runs `END` on the states of all the parts. The run takes its operands from them. Gives the exit status.
pub fn merge(run: Run<'_>, states: &[impl AsRef<Path>]) -> Result<u8, Error> {
    let saved = Saved::open(states, fingerprint(&run))
        .map_err(|fatal| Error::in_run(&fatal, &run.program.sources))?;
    let run = run.operands(saved.operands().iter().map(|operand| OsStr::from_bytes(operand)));
    run.with_runtime(|program, mut runtime| {
        awk_jit::parts::merge(&program.code, &mut runtime, &program.options.for_engine(false), &saved)?;
        Ok(runtime.exit_status as u8)
    })
}

/// A digest of the program's text and of all else that gives it its meaning. Old state files depend on it, so
/// an option adds a word only when it is used, and no word may change.
fn fingerprint(run: &Run<'_>) -> u64 {
    let (options, mut digest) = (&run.program.options, Digest::default());
    let mut add = |word: &str, text: &[u8]| {
        digest.add(word.as_bytes());
        digest.add(text);
    };
    run.program.sources.texts().for_each(|text| add("source", text));
    let flags = [
        ("traditional", options.dialect == Dialect::Traditional),
        ("posix", options.dialect == Dialect::Posix),
        ("characters-as-bytes", options.characters_as_bytes),
        ("non-decimal-data", options.non_decimal_data),
        ("use-lc-numeric", options.locale_numeric),
        ("exec", options.no_operand_assignments),
        ("csv", options.input == InputFormat::Csv),
        ("tsv", options.input == InputFormat::Tsv),
        ("jsonl", options.input == InputFormat::JsonLines),
        ("ocsv", options.output == OutputFormat::Csv),
        ("ocsv=excel", options.output == OutputFormat::Excel),
        ("header", options.header),
        ("keep-header", options.keep_header),
        ("decimal-comma", options.decimal_comma),
        ("no-decompress", options.no_decompress),
    ];
    flags.into_iter().filter(|&(_, is_used)| is_used).for_each(|(word, _)| add(word, b""));
    options.separator.iter().for_each(|&separator| add("separator", &[separator]));
    options.encoding.iter().for_each(|name| add("encoding", name.as_bytes()));
    for (name, initial) in &run.variables {
        match initial {
            Initial::Text(text) => add("assign", &[name.as_bytes(), b"=", text].concat()),
            Initial::Value(value) => add("set", format!("{name}={value:?}").as_bytes()),
        }
    }
    digest.finish()
}
