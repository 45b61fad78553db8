//! Whether a name is a scalar or an array, which awk decides at its first use.

use crate::array::{Array, Shape};
use crate::error::{Fatal, Result};
use crate::runtime::Runtime;
use crate::value::{Kind, Value};
use crate::{convert, text};

/// The scalar that `value` stands for, unless it is an array.
#[inline]
pub(crate) fn scalar_of(value: &Value) -> Option<Value> {
    match value.as_array() {
        None if value.kind() == Kind::Untyped => Some(Value::UNSET),
        None => Some(value.clone()),
        Some(array) => {
            array.decide(Shape::Scalar);
            (array.shape() == Shape::Scalar).then_some(Value::UNSET)
        }
    }
}

/// The array that `value` stands for, unless it is a scalar.
#[inline]
pub(crate) fn array_of(value: &Value) -> Option<Array> {
    let array = value.as_array()?;
    array.decide(Shape::Array);
    (array.shape() == Shape::Array).then(|| array.clone())
}

#[cold]
pub(crate) fn not_a_scalar(what: &str) -> Fatal {
    Fatal::new(format!("attempt to use array {what} in a scalar context"))
}

#[cold]
pub(crate) fn not_an_array(what: &str) -> Fatal {
    Fatal::new(format!("attempt to use scalar {what} as an array"))
}

fn name_of(runtime: &Runtime, name: u32) -> String {
    format!("`{}`", runtime.tables.names[name as usize])
}

#[inline]
pub fn as_scalar(runtime: &mut Runtime, name: u32, value: &Value) -> Result<Value> {
    scalar_of(value).ok_or_else(|| not_a_scalar(&name_of(runtime, name)))
}

#[inline]
pub fn as_array(runtime: &mut Runtime, name: u32, value: &Value) -> Result<Array> {
    array_of(value).ok_or_else(|| not_an_array(&name_of(runtime, name)))
}

pub fn undecided_array(_: &mut Runtime) -> Array {
    Array::with_shape(Shape::Undecided)
}

#[inline]
pub fn settle(_: &mut Runtime, value: &Value) -> Value {
    if value.kind() == Kind::Untyped { Value::UNSET } else { value.clone() }
}

pub fn type_of(runtime: &mut Runtime, value: &Value) -> Value {
    let name = match (value.kind(), value.as_array().map(Array::shape)) {
        (Kind::Untyped, _) | (_, Some(Shape::Undecided)) => "untyped",
        (Kind::Unset, _) | (_, Some(Shape::Scalar)) => "unassigned",
        (Kind::Array, _) => "array",
        (Kind::Number, _) => "number",
        (Kind::Bool, _) => "number|bool",
        (Kind::Regex, _) => "regexp",
        (Kind::Input, _) if convert::is_numeric(runtime, value) => "strnum",
        (Kind::Input | Kind::String, _) => "string",
    };
    Value::string(name.as_bytes())
}

#[inline]
pub fn is_array(_: &mut Runtime, value: &Value) -> bool {
    value.as_array().is_some_and(|array| array.shape() == Shape::Array)
}

/// The number of an array's elements or of a scalar's characters. Asking makes an untyped name a scalar.
#[inline]
pub fn size(runtime: &mut Runtime, value: &Value) -> i64 {
    if let Some(array) = value.as_array() {
        array.decide(Shape::Scalar);
        return array.len() as i64;
    }
    let text = convert::to_text(runtime, value);
    text::length(runtime, &text)
}
