//! Runs awk programs. This crate is internal to kawk and has no stable interface.
//!
//! [`run`] starts the `Interpreter` on the program's plain IR. At each call and loop turn it asks `Tiers`, which
//! counts work, and when code is hot has it typed by `awk-ir` and compiled by `native::Compiler`. Both engines
//! reach the runtime through code that is generated from the table of operations: `dispatch` and `native::shims`.
//! Between batches of records, `parallel` may share the compiled rules between threads.

mod bridge;
mod dispatch;
mod inspect;
mod interpreter;
mod native;
mod parallel;
pub mod parts;
mod stack;
mod tiers;

use std::num::NonZeroUsize;

pub use awk_ir::Note;
use awk_ir::{Program, Purpose, Start};
use awk_runtime::{Result, Runtime};

pub use crate::bridge::tables;
pub use crate::inspect::{Stage, dump, explain};
use crate::interpreter::{Admit, Interpreter};
pub use crate::parallel::Timing;
use crate::tiers::Tiers;

/// What runs a program. The answers are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Starts in the interpreter and compiles what gets hot.
    #[default]
    Auto,
    /// Compiles before it starts.
    Jit,
    /// Never compiles.
    Interpreter,
    /// Compiles each function after this many of its calls and loop turns, for tests of the switch.
    #[doc(hidden)]
    SwitchAfter(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub engine: Engine,
    /// Whether the caller reads the globals after the run, so that all their last values must be stored.
    pub keep_variables: bool,
    /// The most threads that may run the rules. Without it, one for each core that the process may use.
    pub jobs: Option<NonZeroUsize>,
}

/// Runs a program to its end, and says how its threads spent their time. The caller then calls `Runtime::finish`.
pub fn run(program: &Program, runtime: &mut Runtime, options: &Options) -> Result<Timing> {
    let purpose = if options.keep_variables { Purpose::RunAndInspect } else { Purpose::Run };
    run_sections(program, bridge::start_of(program, runtime, purpose), runtime, options, &mut |_, _| Ok(true))
}

fn run_sections(
    program: &Program,
    start: Start,
    runtime: &mut Runtime,
    options: &Options,
    admit: Admit,
) -> Result<Timing> {
    let mut tiers = Tiers::new(program, start, options);
    let mut run = |stack_limit| {
        runtime.stack_limit = stack_limit;
        let ran = Interpreter::new(program, runtime, &mut tiers).run(program.main, admit);
        ran.map_err(|fatal| runtime.located(fatal))
    };
    let may_recurse = program.functions.iter().any(|function| !function.name.starts_with('%'));
    if may_recurse { stack::with_room(run) } else { run(0) }?;
    Ok(tiers.timing())
}
