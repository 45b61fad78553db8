//! Runs awk programs. This crate is internal to kawk and has no stable interface.

mod bridge;
mod dispatch;
mod interpreter;
mod stack;
mod tiers;

use awk_ir::Program;
use awk_runtime::{Result, Runtime};

pub use crate::bridge::tables;
use crate::interpreter::Interpreter;
use crate::tiers::Tiers;

/// What runs a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Starts in the interpreter and compiles what gets hot.
    #[default]
    Auto,
    Jit,
    Interp,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub engine: Engine,
    /// Whether the caller reads the globals after the run, so that all their last values must be stored.
    pub keep_variables: bool,
}

/// Runs a program to its end. The caller then calls `Runtime::finish`.
pub fn run(program: &Program, runtime: &mut Runtime, _: &Options) -> Result<()> {
    let outcome = Interpreter::new(program, runtime, Tiers(program)).run(program.main);
    outcome.map_err(|mut fatal| {
        runtime.locate(fatal.report_mut());
        fatal
    })
}
