//! The `kawk` command. [`parse`] reads the command line by the table in [`flags`], [`resolve`] settles it into
//! a job, and the library runs that.

mod advice;
mod completions;
mod flag;
mod flags;
mod help;
mod manual;
mod parse;
mod parts;
mod process;
mod progress;
mod report;
mod resolve;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;

use kawk::{Outcome, Program, Run, inspect};

use crate::parse::View;
use crate::progress::Progress;
use crate::report::{Failure, report};
use crate::resolve::Job;

fn main() -> ExitCode {
    process::report_panics();
    let words: Vec<OsString> = std::env::args_os().collect();
    ExitCode::from(obey(&words).unwrap_or_else(Failure::report))
}

/// Does what the command line says, and gives the exit status.
fn obey(words: &[OsString]) -> Result<u8, Failure> {
    let environment = resolve::Environment::of_process();
    let typed = parse::parse(words.get(1..).unwrap_or_default(), environment.posixly_correct)?;
    if let Some(document) = typed.document {
        return print(&document());
    }
    let job = resolve::resolve(typed, environment)?;
    job.warnings.iter().for_each(report);
    run(job, words)
}

fn run(job: Job, words: &[OsString]) -> Result<u8, Failure> {
    if job.view == Some(View::Syntax) {
        return print(&inspect::syntax(job.sources, &job.options)?);
    }
    let advise = |error: &_| advice::on_program(error, job.bare_program.as_deref(), words);
    let program =
        Program::compile(job.sources, job.options).map_err(|error| Failure::from(error).advised(advise))?;
    program.warnings().iter().for_each(report);

    let mut run = program.run().command_line(words).discard_variables();
    run = run.on_warning(|warning| report(&warning));
    for (name, value) in job.assignments {
        run = run.assign(name, value);
    }
    if let Some(task) = job.task.filter(|_| job.view.is_none()) {
        return task.perform(run, &job.operands);
    }
    run = run.operands(&job.operands);
    match job.view {
        Some(View::Stage(stage)) => print(&inspect::stage(run, stage)?),
        Some(_) => print(&inspect::explanation(run)?),
        None => {
            let outcome = execute(run, Progress::start(job.progress, &job.operands)).map_err(|error| {
                Failure::from(error).advised(|error| advice::on_operands(error, &job.operands))
            })?;
            if let Some(share) = outcome.ordered_share().filter(|_| job.reports_share) {
                eprintln!("kawk: ordered share {share:.4}");
            }
            let status = outcome.status();
            // The system takes back a large array at once, where freeing it would visit every element.
            std::mem::forget((outcome, program));
            Ok(status)
        }
    }
}

fn execute(run: Run, progress: Option<Arc<Progress>>) -> Result<Outcome, kawk::Error> {
    let Some(progress) = progress else { return run.execute() };
    let (for_warnings, for_program) = (progress.clone(), progress.clone());
    let outcome = run
        .count_bytes(progress.bytes.clone())
        .on_warning(move |warning| for_warnings.make_way(|| report(&warning)))
        .before_standard_error(move || for_program.withdraw())
        .execute();
    progress.finish();
    outcome
}

fn print(text: &str) -> Result<u8, Failure> {
    let mut output = io::stdout().lock();
    output.write_all(text.as_bytes()).and_then(|()| output.flush()).map_err(Failure::of_output)?;
    Ok(0)
}
