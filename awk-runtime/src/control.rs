//! Ending a run.

use crate::{Fatal, Result, Runtime, Value};

pub fn set_exit_status(runtime: &mut Runtime, status: f64) {
    runtime.exit_status = (status as i64 & 0xff) as i32;
}

pub fn fail(_: &mut Runtime, message: &Value, help: &[Value]) -> Result<()> {
    let text = |value: &Value| String::from_utf8_lossy(value.bytes()).into_owned();
    Err(help.iter().map(text).fold(Fatal::new(text(message)), Fatal::with_help))
}

pub fn lint(runtime: &mut Runtime, message: &Value) -> Result<()> {
    runtime.lint(|| String::from_utf8_lossy(message.bytes()).into_owned())
}
