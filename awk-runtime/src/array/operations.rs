//! The operations on arrays.

use super::key::Key;
use super::{Array, Shape};
use crate::convert;
use crate::error::{Result, quoted};
use crate::number::{integer_text, small_digits};
use crate::runtime::Runtime;
use crate::shape::{array_of, not_a_scalar, not_an_array, scalar_of};
use crate::value::layout::first_bytes;
use crate::value::{INLINE_CAPACITY, Kind, Value};

#[inline]
fn with_key<T>(runtime: &mut Runtime, subscript: &Value, action: impl FnOnce(Key) -> T) -> T {
    let formatted;
    action(match Key::of(subscript) {
        Some(key) => key,
        None => {
            formatted = convert::to_text(runtime, subscript);
            Key::Text(&formatted)
        }
    })
}

#[inline]
pub fn subscript(_: &mut Runtime, value: &Value) -> Value {
    value.clone()
}

#[inline]
fn subscript_text(runtime: &mut Runtime, part: &Value) -> Value {
    match Key::of(part) {
        Some(Key::Integer(integer)) => integer_text(integer),
        _ => convert::to_text(runtime, part),
    }
}

#[inline]
pub fn join_subscripts(runtime: &mut Runtime, parts: &[Value]) -> Result<Value> {
    match join_short(&runtime.variables.subsep, parts) {
        Some(joined) => Ok(joined),
        None => join_any(runtime, parts),
    }
}

/// Joins in registers, or declines if the result would not be inline.
#[inline(always)]
fn join_short(separator: &Value, parts: &[Value]) -> Option<Value> {
    let (separator, gap) = separator.short_text()?;
    let (mut joined, mut length) = (0, 0);
    for part in parts.iter().rev() {
        let (bytes, size) = match part.as_number() {
            Some(number) if part.is_number() => small_digits(number)?,
            _ => part.short_text()?,
        };
        length += size + gap;
        if length > INLINE_CAPACITY + gap {
            return None;
        }
        joined = (joined << (8 * gap) | separator) << (8 * size) | bytes;
    }
    // The separator after the last part is cut off.
    let length = length.checked_sub(gap)?;
    Some(Value::inline(Kind::String, joined & first_bytes(length), length))
}

#[inline(never)]
fn join_any(runtime: &mut Runtime, parts: &[Value]) -> Result<Value> {
    let mut pieces = smallvec::SmallVec::<[Value; 7]>::new();
    for part in parts {
        if !pieces.is_empty() {
            pieces.push(runtime.variables.subsep.clone());
        }
        pieces.push(subscript_text(runtime, part));
    }
    Value::concat(&pieces)
}

#[inline]
fn locate(runtime: &mut Runtime, array: &Array, subscript: &Value, fresh: Value) -> i64 {
    array.decide(Shape::Array);
    with_key(runtime, subscript, |key| array.write(|table| table.find_or_insert(key, fresh))) as i64
}

#[inline]
pub fn element(runtime: &mut Runtime, array: &Array, subscript: &Value) -> i64 {
    locate(runtime, array, subscript, Value::UNSET)
}

pub fn mention(runtime: &mut Runtime, array: &Array, subscript: &Value) -> i64 {
    locate(runtime, array, subscript, Value::UNTYPED)
}

/// A long key's position, if it is the one at which another array holds that key; else -1.
#[inline]
pub fn confirm_long(array: &Array, subscript: &Value, position: i64) -> i64 {
    if array.read(|table| table.holds_long_at(position as usize, subscript)) { position } else { -1 }
}

/// The position of an element, or -1.
#[inline]
pub fn position(runtime: &mut Runtime, array: &Array, subscript: &Value) -> i64 {
    array.decide(Shape::Array);
    with_key(runtime, subscript, |key| array.read(|table| table.find(key)))
        .map_or(-1, |position| position as i64)
}

#[inline]
pub fn contains(runtime: &mut Runtime, array: &Array, subscript: &Value) -> bool {
    position(runtime, array, subscript) >= 0
}

#[inline]
pub fn load(_: &mut Runtime, array: &Array, position: i64) -> Value {
    array.read(|table| table.cell(position as usize).clone())
}

#[cold]
fn element_name(array: &Array, position: i64) -> String {
    format!("element {}", quoted(array.read(|table| table.key_at(position as usize).to_text()).bytes()))
}

#[inline]
pub fn load_scalar(_: &mut Runtime, array: &Array, position: i64) -> Result<Value> {
    let scalar = array.write(|table| {
        let cell = table.cell_mut(position as usize);
        let scalar = scalar_of(cell)?;
        if scalar.kind() == Kind::Unset {
            *cell = Value::UNSET;
        }
        Some(scalar)
    });
    scalar.ok_or_else(|| not_a_scalar(&element_name(array, position)))
}

#[inline]
pub fn load_subarray(runtime: &mut Runtime, array: &Array, position: i64) -> Result<Array> {
    array_of(&load_either(runtime, array, position))
        .ok_or_else(|| not_an_array(&element_name(array, position)))
}

#[inline]
pub fn load_either(_: &mut Runtime, array: &Array, position: i64) -> Value {
    array.write(|table| {
        let hands_down_order = table.hands_down_order;
        let cell = table.cell_mut(position as usize);
        if cell.kind() == Kind::Untyped {
            let subarray = Array::with_shape(Shape::Undecided);
            if hands_down_order {
                subarray.clear_to_keep_order();
            }
            *cell = subarray.into();
        }
        cell.clone()
    })
}

#[inline]
pub fn store(_: &mut Runtime, array: &Array, position: i64, value: &Value) -> Result<()> {
    let stored = array.write(|table| {
        let cell = table.cell_mut(position as usize);
        if cell.kind() == Kind::Array {
            scalar_of(cell)?;
        }
        *cell = value.clone();
        Some(())
    });
    stored.ok_or_else(|| not_a_scalar(&element_name(array, position)))
}

pub fn delete(runtime: &mut Runtime, array: &Array, subscript: &Value) {
    with_key(runtime, subscript, |key| array.remove(key));
}

pub fn clear(_: &mut Runtime, array: &Array) {
    array.clear();
}

pub fn keys(_: &mut Runtime, array: &Array) -> Array {
    array.decide(Shape::Array);
    let keys = Array::new();
    array
        .read(|table| keys.refill(table.walk().into_iter().map(|position| table.key_at(position).to_text())));
    keys
}

#[inline]
pub fn key_at(_: &mut Runtime, keys: &Array, place: i64) -> Value {
    keys.get(Key::Integer(place)).unwrap_or(Value::EMPTY)
}
