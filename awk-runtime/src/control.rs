//! Ending a run.

use crate::{Fatal, Result, Runtime, Value};

pub fn set_exit_status(runtime: &mut Runtime, status: f64) {
    runtime.exit_status = (status as i64 & 0xff) as i32;
}

pub fn fail(_: &mut Runtime, message: &Value) -> Result<()> {
    Err(Fatal::new(String::from_utf8_lossy(message.bytes())))
}

pub fn lint(runtime: &mut Runtime, message: &Value) -> Result<()> {
    runtime.lint(|| String::from_utf8_lossy(message.bytes()).into_owned())
}
