//! The choice between the interpreter and native code.

use awk_ir::{Block, FunctionId, Program};
use awk_runtime::{Result, Runtime, Value};

pub struct Entry {
    pub function: FunctionId,
    pub at: Block,
    pub depth: u32,
}

pub struct Tiers<'a>(pub &'a Program);

impl Tiers<'_> {
    pub fn record_work(&mut self, _: FunctionId, _: usize) {}

    pub fn enter(&mut self, _: Entry, _: &[Value], _: &mut Runtime) -> Result<Option<Value>> {
        Ok(None)
    }
}
