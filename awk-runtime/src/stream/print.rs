//! `print`.

use super::write::{pass_on, written};
use crate::record::CsvStyle;
use crate::value::Appender;
use crate::variables::Variables;
use crate::{Kind, Result, Runtime, Value, convert, number, record};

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
    parts.iter().chain([&runtime.variables.ors]).for_each(|part| part.append_to(buffer));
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
    let mut appender = Appender::new(buffer);
    while let [value, rest @ ..] = values {
        let after = if rest.is_empty() { ors } else { ofs };
        let is_appended = match value.as_number() {
            Some(number) if value.is_number() => match number::small_digits(number) {
                Some((digits, size)) => {
                    appender.try_append(&Value::inline(Kind::String, digits, size), after)
                }
                None => false,
            },
            _ => appender.try_append(value, after),
        };
        if !is_appended {
            break;
        }
        values = rest;
    }
    values
}

#[inline(never)]
fn print_any(runtime: &mut Runtime, stream: i64, values: &[Value]) -> Result<()> {
    let (buffer, Variables { ofs, ors, ofmt, .. }) = (runtime.streams.buffer(stream), &runtime.variables);
    for (place, value) in (1..).zip(values) {
        match value.as_number() {
            Some(number) if value.is_number() => number::write(buffer, number, ofmt),
            _ => value.append_to(buffer),
        }
        let after = if place == values.len() { ors } else { ofs };
        after.append_to(buffer);
    }
    written(runtime, stream)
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
    fn text_is_separated_and_terminated() {
        let texts =
            ["", "short", "longer than a value holds inline"].map(|text| Value::string(text.as_bytes()));
        assert_eq!(printed(&texts), " short longer than a value holds inline\n");
    }

    #[test]
    fn numbers_are_integers_or_follow_ofmt() {
        let numbers = [0.0, 99999999.0, 4294967296.0, 7.0, 0.5, -3.0, 1e-320].map(Value::number);
        assert_eq!(printed(&numbers), "0 99999999 4294967296 7 0.5 -3 9.99989e-321\n");
        assert_eq!(printed(&[Value::UNSET, Value::boolean(true), Value::UNTYPED]), " 1 \n");
    }
}
