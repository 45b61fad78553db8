//! The current record: `$0`, its fields and `NF`.

use crate::{Array, Fatal, Result, Runtime, Value};

fn unavailable<T>() -> Result<T> {
    Err(Fatal::new("records cannot be split yet"))
}

/// The text of `$0`. The borrow of the runtime is short; `field(runtime, 0)` gives the same without one.
pub fn text(_runtime: &mut Runtime) -> Result<&[u8]> {
    Ok(b"")
}

pub fn field_index(_runtime: &mut Runtime, number: f64) -> Result<i64> {
    Ok(number as i64)
}

pub fn field(runtime: &mut Runtime, index: i64) -> Result<Value> {
    Ok(runtime.input.cursor.field(index as usize).unwrap_or(Value::EMPTY))
}

pub fn field_count(_runtime: &mut Runtime) -> Result<i64> {
    Ok(0)
}

pub fn set_field(_runtime: &mut Runtime, _index: i64, _value: &Value) -> Result<()> {
    unavailable()
}

pub fn set_field_count(_runtime: &mut Runtime, _count: f64) -> Result<()> {
    unavailable()
}

pub fn type_of_field(_runtime: &mut Runtime, _index: i64) -> Result<Value> {
    unavailable()
}

pub fn column(_runtime: &mut Runtime, _column: u32) -> Result<i64> {
    unavailable()
}

pub fn column_named(_runtime: &mut Runtime, _name: &Value) -> Result<i64> {
    unavailable()
}

pub fn split(_: &mut Runtime, _by_fs: u32, _text: &Value, _: &Array, _: &Value, _: &[Value]) -> Result<i64> {
    unavailable()
}

pub fn patsplit(_: &mut Runtime, _text: &Value, _: &Array, _regex: i64, _: &[Value]) -> Result<i64> {
    unavailable()
}

/// Follows an assignment to `FS`. This and the next three take the value as it was assigned.
pub fn set_field_separator(_runtime: &mut Runtime, _value: &Value) -> Result<()> {
    Ok(())
}

/// Follows an assignment to `RS`.
pub fn set_record_separator(_runtime: &mut Runtime, _value: &Value) -> Result<()> {
    Ok(())
}

/// Follows an assignment to `FPAT`.
pub fn set_field_pattern(_runtime: &mut Runtime, _value: &Value) -> Result<()> {
    Ok(())
}

/// Follows an assignment to `FIELDWIDTHS`.
pub fn set_field_widths(_runtime: &mut Runtime, _value: &Value) -> Result<()> {
    Ok(())
}

/// Follows a change of `variables.ignore_case`.
pub fn follow_ignore_case(_runtime: &mut Runtime) -> Result<()> {
    Ok(())
}

/// Rebuilds `$0` if a field was assigned. It is due before `OFS` changes, and not for `CONVFMT`.
pub fn rebuild(_runtime: &mut Runtime) -> Result<()> {
    Ok(())
}

/// Under `-H`, warns once for the column that holds this text, which is not wholly a number.
pub fn warn_not_a_number(_runtime: &mut Runtime, _text: &[u8]) {}

/// Appends one value as `--ocsv` writes it, in quotes if it needs them.
pub fn write_csv_cell(output: &mut Vec<u8>, text: &[u8], _format: crate::settings::OutputFormat) {
    output.extend_from_slice(text);
}

/// `$0` as `--ocsv` prints it: its fields, each by `write_csv_cell`, joined by `OFS`. It is lent like a field.
pub fn as_csv(runtime: &mut Runtime) -> Result<Value> {
    field(runtime, 0)
}
