//! `print`.
#![allow(unsafe_code)]

use super::write::{pass_on, written};
use crate::record::CsvStyle;
use crate::variables::Variables;
use crate::{Kind, Result, Runtime, Value, convert, number, record};

/// Text is copied this many bytes at a time, so a copy may run this far past its end.
const MOVE: usize = 16;

#[inline]
pub fn print(runtime: &mut Runtime, stream: i64, values: &[Value]) -> Result<()> {
    if values.is_empty() {
        return print_record(runtime, stream);
    }
    print_values(runtime, stream, values)
}

#[inline]
pub fn print_joined(runtime: &mut Runtime, stream: i64, parts: &[Value]) -> Result<()> {
    let buffer = runtime.streams.buffer(stream);
    parts.iter().chain([&runtime.variables.ors]).for_each(|part| append_text(buffer, part));
    written(runtime, stream)
}

fn print_record(runtime: &mut Runtime, stream: i64) -> Result<()> {
    let record = record::field(runtime, 0)?;
    print_values(runtime, stream, std::slice::from_ref(&record))
}

#[inline(always)]
fn print_values(runtime: &mut Runtime, stream: i64, values: &[Value]) -> Result<()> {
    let output = &mut runtime.streams.outputs[stream as usize];
    let rest = match runtime.variables.output_separators {
        Some(separators) => append_plain(&mut output.buffer, values, separators),
        None => values,
    };
    if !rest.is_empty() {
        return print_any(runtime, stream, rest);
    }
    if output.buffer.len() < output.threshold { Ok(()) } else { pass_on(runtime, stream as usize) }
}

/// Appends values for as long as they are text or small integers and the buffer has room, and gives back the
/// others. Each is followed by the separator, except that the last of all is followed by the terminator.
#[inline(always)]
fn append_plain<'a>(buffer: &mut Vec<u8>, mut values: &'a [Value], [ofs, ors]: [u8; 2]) -> &'a [Value] {
    let (start, capacity, mut length) = (buffer.as_mut_ptr(), buffer.capacity(), buffer.len());
    while let [value, rest @ ..] = values {
        let room = capacity - length;
        if room <= MOVE || value.is_far() && room <= value.bytes().len() {
            break;
        }
        // SAFETY: there is room for the text and for a move, whichever is longer, and then for the separator.
        unsafe {
            length += match value.as_number() {
                Some(number) if value.is_number() => match number::small_digits(number) {
                    Some((digits, size)) => {
                        copy_text(&Value::inline(Kind::String, digits, size), start.add(length))
                    }
                    None => break,
                },
                _ => copy_text(value, start.add(length)),
            };
            start.add(length).write(if rest.is_empty() { ors } else { ofs });
        }
        (length, values) = (length + 1, rest);
    }
    // SAFETY: the bytes up to `length` were just written, within the capacity.
    unsafe { buffer.set_len(length) };
    values
}

/// Gives the length of the text.
///
/// # Safety
/// `text` is not a number or an array. Its length or [`MOVE`] bytes, whichever is more, can be written at `to`.
#[inline(always)]
unsafe fn copy_text(text: &Value, to: *mut u8) -> usize {
    // SAFETY: inline text is the start of the value's two words. `MOVE` bytes can be read from the start of
    // any other, and the later moves stay within the text. The caller vouches for the destination.
    unsafe {
        if !text.is_far() {
            let size = text.bytes().len();
            to.cast::<[u64; 2]>().write_unaligned(text.raw());
            return size;
        }
        let (from, size) = (text.bytes().as_ptr(), text.bytes().len());
        let copy_at = |at: usize| to.add(at).copy_from_nonoverlapping(from.add(at), MOVE);
        if size <= 2 * MOVE {
            copy_at(0);
            copy_at(size.saturating_sub(MOVE));
        } else {
            to.copy_from_nonoverlapping(from, size);
        }
        size
    }
}

#[inline(never)]
fn print_any(runtime: &mut Runtime, stream: i64, values: &[Value]) -> Result<()> {
    let (buffer, Variables { ofs, ors, ofmt, .. }) = (runtime.streams.buffer(stream), &runtime.variables);
    for (place, value) in (1..).zip(values) {
        match value.as_number() {
            Some(number) if value.is_number() => number::write(buffer, number, ofmt),
            _ => append_text(buffer, value),
        }
        append_text(buffer, if place == values.len() { ors } else { ofs });
    }
    written(runtime, stream)
}

#[inline(always)]
fn append_text(buffer: &mut Vec<u8>, text: &Value) {
    let size = text.bytes().len();
    buffer.reserve(size + MOVE);
    // SAFETY: the room was just reserved, and the copy fills the first `size` bytes of it.
    unsafe {
        copy_text(text, buffer.as_mut_ptr().add(buffer.len()));
        buffer.set_len(buffer.len() + size);
    }
}

/// An argument of `print` as `--ocsv` writes it.
pub fn csv_cell(runtime: &mut Runtime, value: &Value) -> Value {
    let Runtime { streams, variables, settings, .. } = runtime;
    let digits = value.is_number().then(|| convert::text_of(value, &variables.ofmt));
    let (text, cell) = (digits.as_ref().unwrap_or(value), &mut streams.cell);
    cell.clear();
    CsvStyle { format: settings.data.output, separator: variables.ofs.bytes() }
        .write_cell(cell, text.bytes());
    if cell.len() == text.bytes().len() {
        text.view(Kind::String, 0..cell.len())
    } else {
        Value::string(cell)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;
    use crate::stream::STANDARD_OUTPUT;

    /// Prints twice: the first finds no room in the buffer, so each path answers once.
    fn printed(values: &[Value]) -> String {
        let mut runtime = Runtime::for_test(Settings::default());
        runtime.streams.hold_standard_output();
        print(&mut runtime, STANDARD_OUTPUT, values).unwrap();
        let first = std::mem::replace(runtime.streams.buffer(STANDARD_OUTPUT), Vec::with_capacity(1000));
        print(&mut runtime, STANDARD_OUTPUT, values).unwrap();
        assert_eq!(&first, runtime.streams.buffer(STANDARD_OUTPUT));
        String::from_utf8(first).unwrap()
    }

    #[test]
    fn text_of_every_length_is_copied_whole() {
        let letters = "abcdefghijklmnopqrstuvwxyz".repeat(3);
        for length in 0..letters.len() {
            let text = &letters[..length];
            // SAFETY: `letters` outlives the value, and is longer than 16 bytes.
            let borrowed = unsafe { Value::borrowed(Kind::Input, letters.as_ptr(), length) };
            assert_eq!(printed(&[borrowed, Value::string(text.as_bytes())]), format!("{text} {text}\n"));
        }
    }

    #[test]
    fn numbers_are_integers_or_follow_ofmt() {
        let numbers = [0.0, 99999999.0, 4294967296.0, 7.0, 0.5, -3.0, 1e-320].map(Value::number);
        assert_eq!(printed(&numbers), "0 99999999 4294967296 7 0.5 -3 9.99989e-321\n");
        assert_eq!(printed(&[Value::UNSET, Value::boolean(true), Value::UNTYPED]), " 1 \n");
    }
}
