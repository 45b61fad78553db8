//! Assigning to a JSON record. `$0` stays an object, and all else in it keeps its spelling.

use std::io::Write;
use std::ops::Range;

use super::walk::{self, DeadEnd};
use super::{Object, strings};
use crate::error::quoted;
use crate::record::{self, check_field_count};
use crate::scan::PADDING;
use crate::value::check_length;
use crate::{Fatal, Kind, Result, Runtime, Value, convert};

/// Doubles of this size are written with an exponent.
const PLAIN_NUMBERS: Range<f64> = 1e-6..1e21;

pub fn set_member(runtime: &mut Runtime, name: &Value, value: &Value) -> Result<()> {
    let (name, json) = (name.clone(), as_json(runtime, value));
    let refusal = |reason: &str| Fatal::new(format!("cannot assign to {}: {reason}", quoted(name.bytes())));
    if record::text(runtime)?.is_empty() {
        record::set_field(runtime, 0, &Value::string(b"{}"))?;
    }
    let object = Object::of(runtime).ok_or_else(|| refusal("the record is not a JSON object"))?;
    let text = object.text();
    let edited = match walk::follow(text, &object.json.members, name.bytes()) {
        Ok(place) => spliced(text, place, &json),
        Err(DeadEnd { is_blocked: true, .. }) => {
            return Err(refusal("its path leads past the end of an array, or into a plain value"));
        }
        Err(DeadEnd { object, used, .. }) => {
            let (end, is_empty) = end_of_members(text, object.map_or(text.len(), |object| object.end));
            let mut member = Vec::new();
            append_member(&mut member, !is_empty, &name.bytes()[used..], &json);
            spliced(text, end..end, &member)
        }
    };
    replace_record(runtime, &edited)
}

/// Assigns a field from `$1` on. This and the next give false if the record is not an object.
pub(in crate::record) fn set_field(runtime: &mut Runtime, index: usize, value: &Value) -> Result<bool> {
    let json = as_json(runtime, value);
    let Some(object) = Object::of(runtime) else { return Ok(false) };
    let edited = match object.json.members.get(index - 1) {
        Some(member) => spliced(object.text(), member.value.clone(), &json),
        None => widened(&object, index, &json)?,
    };
    replace_record(runtime, &edited).map(|()| true)
}

pub(in crate::record) fn set_field_count(runtime: &mut Runtime, count: usize) -> Result<bool> {
    let Some(object) = Object::of(runtime) else { return Ok(false) };
    let (text, members) = (object.text(), &object.json.members);
    let edited = match members.get(..count) {
        Some([]) => b"{}".into(),
        Some([.., last]) => spliced(text, last.value.end..end_of_members(text, text.len()).0, b""),
        None => widened(&object, count, b"null")?,
    };
    replace_record(runtime, &edited).map(|()| true)
}

/// The record with new members up to `count`, whose keys are their numbers. All but the last are null.
fn widened(object: &Object, count: usize, last: &[u8]) -> Result<Vec<u8>> {
    check_field_count(count, 0)?;
    let mut added = Vec::new();
    for index in object.json.members.len() + 1..=count {
        let json = if index == count { last } else { b"null" };
        append_member(&mut added, index > 1, itoa::Buffer::new().format(index).as_bytes(), json);
    }
    let (end, _) = end_of_members(object.text(), object.text().len());
    Ok(spliced(object.text(), end..end, &added))
}

/// Where a member is added to the object that closes last before `end`, and whether it would be the first.
fn end_of_members(text: &[u8], end: usize) -> (usize, bool) {
    let closed = text[..end].trim_ascii_end();
    let open = closed[..closed.len() - 1].trim_ascii_end();
    (open.len(), open.ends_with(b"{"))
}

fn append_member(output: &mut Vec<u8>, follows_another: bool, key: &[u8], json: &[u8]) {
    output.extend(follows_another.then_some(b','));
    strings::encode(key, output);
    output.push(b':');
    output.extend_from_slice(json);
}

fn spliced(text: &[u8], place: Range<usize>, replacement: &[u8]) -> Vec<u8> {
    [&text[..place.start], replacement, &text[place.end..]].concat()
}

fn replace_record(runtime: &mut Runtime, text: &[u8]) -> Result<()> {
    check_length(text.len())?;
    runtime.record.current.assign_whole(&mut runtime.input.cursor, &Value::EMPTY, text);
    if Object::of(runtime).is_none() {
        return Err(Fatal::new("this assignment nests the record too deeply"));
    }
    Ok(())
}

/// The JSON that reads back as this value.
fn as_json(runtime: &mut Runtime, value: &Value) -> Vec<u8> {
    let mut json = Vec::new();
    match (value.kind(), value.as_number()) {
        (Kind::Untyped | Kind::Unset, _) => json.extend(b"null"),
        (Kind::Bool, Some(truth)) => _ = write!(json, "{}", truth != 0.0),
        (_, Some(number)) if number == 0.0 || PLAIN_NUMBERS.contains(&number.abs()) => {
            _ = write!(json, "{number}")
        }
        (_, Some(number)) if number.is_finite() => _ = write!(json, "{number:e}"),
        (Kind::Input, _) if is_number_or_container(runtime, value.bytes()) => json.extend(value.bytes()),
        _ => strings::encode(convert::to_text(runtime, value).bytes(), &mut json),
    }
    json
}

fn is_number_or_container(runtime: &mut Runtime, text: &[u8]) -> bool {
    const OPENING: &[u8] = b"{\"\":";
    if !matches!(text, [b'-' | b'0'..=b'9' | b'{' | b'[', ..]) || text.contains(&b'\n') {
        return false;
    }
    let holder = [OPENING, text, b"}", &[0; PADDING]].concat();
    runtime.record.json.as_mut().is_some_and(|json| json.scanner.accepts(&holder))
        && walk::entries(&holder, 0).next().is_some_and(|member| member.value.len() == text.len())
}
