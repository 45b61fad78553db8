//! Applies a format to its arguments.

use std::ops::Range;
use std::sync::LazyLock;

use super::format::{Format, LITERAL_REACH, Step};
use super::spec::{Amount, Flags, Layout, Shortcut};
use super::{float, integer, text};
use crate::convert::number_of;
use crate::error::Result;
use crate::number::NumberFormat;
use crate::number::digits::Short;
use crate::settings::Settings;
use crate::text::{TOP_BITS, characters};
use crate::value::{Value, check_length};

/// What a conversion depends on besides its argument.
pub(crate) struct Context<'a> {
    pub(super) settings: &'a Settings,
    pub(super) convfmt: &'a NumberFormat,
    pub(super) point: u8,
    pub(super) utf8: bool,
}

impl<'a> Context<'a> {
    #[inline]
    pub(super) fn new(settings: &'a Settings, convfmt: &'a NumberFormat) -> Self {
        Self { settings, convfmt, point: settings.decimal_point(), utf8: settings.utf8 }
    }

    /// For `CONVFMT` or `OFMT` itself, where `%s` falls back on the default format.
    pub fn for_number(point: u8, utf8: bool) -> Self {
        static DEFAULTS: LazyLock<(Settings, NumberFormat)> = LazyLock::new(Default::default);
        Self { settings: &DEFAULTS.0, convfmt: &DEFAULTS.1, point, utf8 }
    }

    pub(super) fn width_of(&self, text: &[u8]) -> usize {
        if self.utf8 { characters::count(text) } else { text.len() }
    }
}

impl Format {
    /// Appends the formatted text, or nothing if there is an error.
    #[inline]
    pub fn write(&self, out: &mut Vec<u8>, arguments: &[Value], context: &Context) -> Result<()> {
        if !self.accepts(arguments.len()) {
            return Err(self.refusal(arguments.len()));
        }
        let start = out.len();
        for step in &self.steps {
            self.write_literal(out, &step.literal);
            match shortcut(step, &arguments[step.spec.argument], context) {
                Some(short) => write_padded(out, short, step),
                None => convert(out, step, arguments, context)
                    .and_then(|()| check_length(out.len() - start))
                    .inspect_err(|_| out.truncate(start))?,
            }
        }
        self.write_literal(out, &self.tail);
        Ok(())
    }

    /// The result of a format such as `%.2f`, which need not pass through memory.
    #[inline]
    pub(super) fn sole_number(&self, arguments: &[Value], context: &Context) -> Option<Value> {
        let number = arguments.first()?.as_number().filter(|_| context.point == b'.')?;
        self.sole_shortcut().apply(number)?.to_value()
    }

    #[inline(always)]
    fn write_literal(&self, out: &mut Vec<u8>, literal: &Range<usize>) {
        let (text, length) = (&self.literals[literal.start..], literal.end - literal.start);
        match text.first_chunk() {
            Some(&bytes) if length <= LITERAL_REACH => {
                Short { bytes: u128::from_le_bytes(bytes), length }.append_to(out)
            }
            _ => out.extend_from_slice(&text[..length]),
        }
    }
}

/// The text of a conversion before padding, if it is short and each of its bytes is a character.
#[inline(always)]
fn shortcut(step: &Step, argument: &Value, context: &Context) -> Option<Short> {
    match step.shortcut {
        Shortcut::None => None,
        Shortcut::Text if argument.is_number() => context.convfmt.short(argument.as_number()?),
        Shortcut::Text => {
            let (bytes, length) = argument.short_text()?;
            (step.spec.width == Amount::Absent || bytes & TOP_BITS == 0).then_some(Short { bytes, length })
        }
        _ if context.point != b'.' => None,
        numeric => numeric.apply(number_of(argument, context.settings)),
    }
}

#[inline(always)]
fn write_padded(out: &mut Vec<u8>, mut short: Short, step: &Step) {
    let Amount::Given(width) = step.spec.width else { return short.append_to(out) };
    let missing = width.saturating_sub(short.length);
    if step.spec.flags.contains(Flags::LEFT) {
        short.append_to(out);
        return fill(out, b' ', missing);
    }
    if step.spec.flags.contains(Flags::ZERO) && step.shortcut != Shortcut::Text {
        if short.bytes as u8 == b'-' {
            out.push(b'-');
            short = Short { bytes: short.bytes >> 8, length: short.length - 1 };
        }
        fill(out, b'0', missing);
    } else {
        fill(out, b' ', missing);
    }
    short.append_to(out);
}

#[inline(always)]
fn fill(out: &mut Vec<u8>, byte: u8, length: usize) {
    match length {
        ..=16 => Short { bytes: u128::from_le_bytes([byte; 16]), length }.append_to(out),
        _ => out.resize(out.len() + length, byte),
    }
}

/// Carries out any conversion.
#[inline(never)]
fn convert(out: &mut Vec<u8>, step: &Step, arguments: &[Value], context: &Context) -> Result<()> {
    let (spec, argument) = (&step.spec, &arguments[step.spec.argument]);
    if step.shortcut == Shortcut::Text && spec.width == Amount::Absent && !argument.is_number() {
        out.extend_from_slice(argument.bytes());
        return Ok(());
    }
    let layout = spec.resolve(arguments, context.settings)?;
    match spec.letter {
        b's' => text::write_string(out, argument, &layout, context),
        b'c' => text::write_character(out, argument, &layout, context),
        b'd' | b'i' | b'o' | b'u' | b'x' | b'X' => {
            integer::write(out, number_of(argument, context.settings), &layout, context)
        }
        _ => float::write(out, number_of(argument, context.settings), &layout, context),
    }
    Ok(())
}

/// `%.6g`.
pub(crate) fn write_default(out: &mut Vec<u8>, number: f64, context: &Context) {
    float::write(out, number, &Layout { letter: b'g', ..Layout::default() }, context);
}
