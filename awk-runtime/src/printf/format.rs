//! A format, parsed once into literal text and conversions.

use std::ops::Range;

use super::spec::{Amount, Flags, Shortcut, Spec};
use crate::error::{Fatal, quoted};
use crate::settings::Dialect;

/// How many bytes can be read from the start of any literal, so that a short one is copied by one wide move.
pub(super) const LITERAL_REACH: usize = 16;

/// The most that `--lint` says of one format.
const MAX_REMARKS: usize = 8;

/// A conversion, and the literal text before it.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub literal: Range<usize>,
    pub spec: Spec,
    pub shortcut: Shortcut,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Format {
    pub(super) source: Vec<u8>,
    pub(super) literals: Vec<u8>,
    pub(super) steps: Vec<Step>,
    /// The literal text after the last conversion.
    pub(super) tail: Range<usize>,
    /// How many arguments it takes. No number is enough for a format with a fault.
    pub(super) needed: usize,
    pub(super) is_positional: bool,
    fault: Option<String>,
    /// What `--lint` has to say.
    pub(super) remarks: Vec<String>,
}

impl Format {
    pub fn new(source: &[u8], dialect: Dialect) -> Self {
        let mut format = Self::default();
        format.compile(source, dialect);
        format
    }

    /// Becomes another format, in the same buffers.
    pub(super) fn compile(&mut self, source: &[u8], dialect: Dialect) {
        source.clone_into(&mut self.source);
        self.literals.clear();
        self.steps.clear();
        self.remarks.clear();
        (self.tail, self.needed, self.is_positional) = (0..0, 0, false);
        self.fault = Parser { format: self, rest: source, dialect, taken: 0 }.parse().err();
        if self.fault.is_some() {
            self.needed = usize::MAX;
        }
        self.tail.end = self.literals.len();
        self.literals.extend_from_slice(&[0; LITERAL_REACH]);
    }

    #[inline]
    pub fn accepts(&self, arguments: usize) -> bool {
        arguments >= self.needed
    }

    /// Why the format does not accept this many arguments.
    #[cold]
    pub(super) fn refusal(&self, arguments: usize) -> Fatal {
        let source = quoted(&self.source);
        Fatal::new(match &self.fault {
            Some(fault) => format!("{fault}, in the format {source}"),
            None => format!(
                "not enough arguments to satisfy format string {source}: it takes {} and has {arguments}",
                self.needed
            ),
        })
    }

    /// The shortcut that does all the work of this format, if there is one.
    #[inline]
    pub fn sole_shortcut(&self) -> Shortcut {
        match &self.steps[..] {
            [only] if self.needed == 1 && self.tail.end == 0 && only.spec.width == Amount::Absent => {
                only.shortcut
            }
            _ => Shortcut::None,
        }
    }
}

struct Parser<'a> {
    format: &'a mut Format,
    rest: &'a [u8],
    dialect: Dialect,
    /// How many arguments have been taken in sequence.
    taken: usize,
}

type Parsed<T> = Result<T, String>;

impl Parser<'_> {
    fn parse(mut self) -> Parsed<()> {
        while let Some(percent) = memchr::memchr(b'%', self.rest) {
            let (literal, directive) = self.rest.split_at(percent);
            self.format.literals.extend_from_slice(literal);
            self.rest = &directive[1..];
            match self.directive()? {
                Some(spec) if spec.letter == b'%' => self.format.literals.push(b'%'),
                Some(spec) => {
                    let literal = self.format.tail.start..self.format.literals.len();
                    self.format.tail.start = literal.end;
                    self.format.steps.push(Step { literal, shortcut: spec.shortcut(), spec });
                }
                None => {
                    self.format.literals.extend_from_slice(&directive[..directive.len() - self.rest.len()])
                }
            }
        }
        self.format.literals.extend_from_slice(self.rest);
        Ok(())
    }

    /// Reads what follows a `%`. `None` means that it is no conversion, and stands for itself.
    fn directive(&mut self) -> Parsed<Option<Spec>> {
        let (mut spec, mut position, mut modifiers) = (Spec::default(), None, 0u64);
        let mut has_point = false;
        while let Some((&byte, after)) = self.rest.split_first() {
            let before = std::mem::replace(&mut self.rest, after);
            let has_precision = spec.precision != Amount::Absent;
            match byte {
                b'0' if !has_point => spec.flags |= Flags::ZERO,
                b'0'..=b'9' if !has_precision => {
                    self.rest = before;
                    *(if has_point { &mut spec.precision } else { &mut spec.width }) =
                        Amount::Given(self.count());
                }
                b'*' if !has_precision => {
                    *(if has_point { &mut spec.precision } else { &mut spec.width }) = self.star()?;
                }
                b'$' if has_point => return Err("`$` is not permitted after a period".into()),
                b'$' => position = Some(self.position(std::mem::take(&mut spec.width))?),
                b'.' if !has_point => has_point = true,
                // A negative precision is as good as none.
                b'-' if has_point && !has_precision => {
                    self.count();
                    has_point = false;
                }
                b'-' if !has_point => spec.flags |= Flags::LEFT,
                b'+' if !has_point => spec.flags |= Flags::PLUS,
                b' ' if !has_point => spec.flags |= Flags::SPACE,
                b'#' if !has_point => spec.flags |= Flags::ALTERNATE,
                b'\'' if !has_point => spec.flags |= Flags::GROUPED,
                b'h' | b'j' | b'l' | b'L' | b't' | b'z' if modifiers & 1 << (byte % 64) == 0 => {
                    self.size_modifier(byte)?;
                    modifiers |= 1 << (byte % 64);
                }
                b'%' => {
                    if spec.width != Amount::Absent {
                        self.remark("field width is ignored for `%%` specifier".into());
                    }
                    return Ok(Some(Spec { letter: byte, ..spec }));
                }
                _ if b"diouxXcseEfFgGaA".contains(&byte) => {
                    if has_point && !has_precision {
                        spec.precision = Amount::Given(0);
                    }
                    return Ok(Some(Spec { letter: byte, argument: self.argument(position)?, ..spec }));
                }
                _ => {
                    self.remark(match byte.is_ascii_alphabetic() {
                        true => format!(
                            "ignoring unknown format specifier character {}: no argument converted",
                            quoted(&[byte])
                        ),
                        false => "format specifier does not have control letter".into(),
                    });
                    return Ok(None);
                }
            }
        }
        self.remark("format specifier does not have control letter".into());
        Ok(None)
    }

    fn remark(&mut self, remark: String) {
        if self.format.remarks.len() < MAX_REMARKS && !self.format.remarks.contains(&remark) {
            self.format.remarks.push(remark);
        }
    }

    fn size_modifier(&mut self, letter: u8) -> Parsed<()> {
        let letter = char::from(letter);
        if self.dialect == Dialect::Posix {
            return Err(format!("`{letter}` is not permitted in POSIX awk formats"));
        }
        self.remark(format!("`{letter}` is meaningless in awk formats; ignored"));
        Ok(())
    }

    fn count(&mut self) -> usize {
        let mut count = 0usize;
        while let [digit @ b'0'..=b'9', rest @ ..] = self.rest {
            count = count.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
            self.rest = rest;
        }
        count
    }

    /// Reads what follows a `*`.
    fn star(&mut self) -> Parsed<Amount> {
        let mut position = None;
        if self.rest.first().is_some_and(u8::is_ascii_digit) {
            let count = self.count();
            self.rest = self
                .rest
                .strip_prefix(b"$")
                .ok_or("no `$` supplied for positional field width or precision")?;
            position = Some(self.position(Amount::Given(count))?);
        }
        self.argument(position).map(Amount::Argument)
    }

    /// The index of the argument that `count$` names.
    fn position(&self, count: Amount) -> Parsed<usize> {
        match count {
            _ if self.dialect != Dialect::Gnu => Err("`$` is not permitted in awk formats".into()),
            Amount::Given(count @ 1..) => Ok(count - 1),
            _ => Err("argument index with `$` must be > 0".into()),
        }
    }

    /// Claims the argument at a position, or else the next.
    fn argument(&mut self, position: Option<usize>) -> Parsed<usize> {
        let index = position.unwrap_or(self.taken);
        self.taken += usize::from(position.is_none());
        self.format.is_positional |= position.is_some();
        if self.format.is_positional && self.taken > 0 {
            return Err("must use `count$` on all formats or none".into());
        }
        self.format.needed = self.format.needed.max(index + 1);
        Ok(index)
    }
}
