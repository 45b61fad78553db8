//! Runs every case in `tests/cases/*.cases`, once in each of the [`MODES`].
//!
//! A case is a title and a shell command, with what it is given and what it must give back:
//!
//! ```text
//! ## a missing file is fatal, after the output so far
//! $ awk -F, '{ print $2 }
//!   END { print "not reached" }' - a.csv none
//! < 1,one
//! @ a.csv
//! | 2,two
//! > one
//! > two
//! ! `none`
//! ? 2
//! ```
//!
//! | a line that starts | holds |
//! |---|---|
//! | `##` | the title, which starts a case |
//! | `$` | a line of the command; a line that starts with two spaces goes on with it |
//! | `<` | a line of standard input |
//! | `@` | the name of a file to make; each `\|` line after it is a line of that file |
//! | `>` | a line of standard output, which must match exactly |
//! | `2>` | a line of standard error, which must then match exactly |
//! | `!` | text that standard error must contain; without `!` or `2>` it must be empty |
//! | `?` | the exit status, if not 0 |
//! | `% kawk` | a mark: GNU awk is not the reference for this case |
//! | `% gawk 5.3` | a mark: an older GNU awk answers otherwise |
//! | `% once` | a mark: the case is heavy, or names its own modes, so it runs in only the first |
//! | `% needs gzip xz` | programs without which the case is skipped |
//! | `% locale de_DE.UTF-8` | the case's `LC_ALL`; it is skipped where that is not installed |
//! | `#` | a comment |
//!
//! `<~`, `|~` and `>~` add no newline, and read `\n`, `\r`, `\t`, `\\` and `\xHH` as escapes.
//!
//! The command runs under `sh` in an empty folder, with `LC_ALL=C.UTF-8` and `TZ=UTC`. There `awk` is kawk in
//! the mode under test, and `$KAWK` is the path of the bare binary.
//!
//! ```sh
//! cargo test --test corpus printf::                   # one file
//! cargo test --test corpus ::native                   # one mode
//! CORPUS_AWK=gawk cargo test --test corpus            # check the cases against GNU awk, but for standard error
//! CORPUS_KAWK=./kawk cargo test --test corpus         # another binary
//! CORPUS_RECORD=1 cargo test --test corpus mistakes:: # write what came out as what is expected; read the diff
//! ```

mod case;
mod record;
mod subject;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::{env, fs};

use libtest_mimic::{Arguments, Completion, Failed, Trial};

use case::Case;
use record::Recorder;
use subject::Subject;

/// The ways to run kawk that must all give the same answers: a name, and flags.
const MODES: &[(&str, &str)] = &[
    ("interpreter", "--engine=interp"),
    ("native", "--engine=jit"),
    ("tiny-blocks", "--engine=auto --block-size=7"),
    ("switching", "--switch-after=3"),
    ("threads", "--engine=jit --jobs=3 --block-size=11"),
];

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let recorder = env::var_os("CORPUS_RECORD").map(|_| Arc::new(Recorder::default()));
    let mut subjects = match env::var("CORPUS_AWK") {
        Ok(command) => vec![Subject::reference(&command)?],
        Err(_) => MODES.iter().map(|(name, flags)| Subject::kawk(name, flags)).collect::<Result<_, _>>()?,
    };
    if recorder.is_some() {
        subjects.truncate(1);
    }
    let subjects: Vec<Arc<Subject>> = subjects.into_iter().map(Arc::new).collect();

    let mut trials = Vec::new();
    for file in case_files()? {
        for case in case::parse(&file)?.into_iter().map(Arc::new) {
            let wanted = if case.needs.once { &subjects[..1] } else { &subjects };
            trials
                .extend(wanted.iter().map(|subject| trial(case.clone(), subject.clone(), recorder.clone())));
        }
    }
    let conclusion = libtest_mimic::run(&Arguments::from_args(), trials);
    if let Some(recorder) = recorder {
        recorder.write()?;
    }
    Ok(conclusion.exit_code())
}

fn case_files() -> std::io::Result<Vec<PathBuf>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let mut files =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "cases"));
    files.sort();
    Ok(files)
}

fn trial(case: Arc<Case>, subject: Arc<Subject>, recorder: Option<Arc<Recorder>>) -> Trial {
    let topic = case.file.file_stem().unwrap_or_default().display();
    Trial::ignorable_test(format!("{topic}::{}::{}", case.title, subject.name), move || {
        if let Some(reason) = subject.reason_to_skip(&case) {
            return Ok(Completion::ignored_with(reason));
        }
        let outcome = subject.run(&case)?;
        let faults = case.faults(&outcome, subject.is_kawk());
        match recorder {
            _ if faults.is_empty() => {}
            Some(recorder) => recorder.keep(&case, &outcome, subject.is_kawk()),
            None => {
                let place = format!("{}:{}", case.file.display(), case.lines.start + 1);
                return Err(Failed::from(format!("{place}\n$ {}{faults}", case.command)));
            }
        }
        Ok(Completion::Completed)
    })
}
