//! `%s` and `%c`.

use super::Context;
use super::spec::Layout;
use crate::convert::{numeric_value, text_of};
use crate::text::characters;
use crate::value::Value;

pub(super) fn write_string(out: &mut Vec<u8>, value: &Value, layout: &Layout, context: &Context) {
    let converted;
    let mut text = value.bytes();
    if value.is_number() {
        converted = text_of(value, context.convfmt);
        text = converted.bytes();
    }
    if let Some(precision) = layout.precision {
        text = first_characters(text, precision, context.utf8);
    }
    let start = out.len();
    out.extend_from_slice(text);
    if layout.width > 0 {
        layout.pad(out, start, context.width_of(text), None);
    }
}

pub(super) fn write_character(out: &mut Vec<u8>, value: &Value, layout: &Layout, context: &Context) {
    let start = out.len();
    let length = match numeric_value(value, context.settings) {
        Some(code) => {
            let code = if code.abs() < i64::MAX as f64 { code as i64 as u32 } else { 0 };
            match char::from_u32(code).filter(|character| context.utf8 && !character.is_ascii()) {
                Some(character) => out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
                None => out.push(code as u8),
            }
            // As in gawk, a character that is given by its code is as wide as its bytes.
            out.len() - start
        }
        None => {
            match first_characters(value.bytes(), 1, context.utf8) {
                [] => out.push(0),
                first => out.extend_from_slice(first),
            }
            1
        }
    };
    layout.pad(out, start, length, None);
}

fn first_characters(text: &[u8], count: usize, utf8: bool) -> &[u8] {
    &text[..if utf8 { characters::offset(text, count) } else { count.min(text.len()) }]
}
