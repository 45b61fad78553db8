//! Regexes and `printf` formats, which operations take by number.

use awk_ir::{Arguments, Op, Span, Value};

use super::Lowering;
use crate::syntax::{ExprKind, Node};

/// A regex or a format that has been evaluated, but not yet numbered.
#[derive(Clone, Copy)]
pub(super) enum Pattern {
    Literal(u32),
    /// The operation that numbers it, and its text.
    Computed(Op, Value),
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn literal_regex(&mut self, text: &'a [u8], span: Span) -> u32 {
        self.tables.regexes.number(text, || (text.into(), span))
    }

    pub(super) fn regex(&mut self, expr: Node<'a>) -> Pattern {
        match regex_text(expr) {
            Some(text) => Pattern::Literal(self.literal_regex(text, expr.span)),
            None => Pattern::Computed(Op::RegexOf, self.value(expr)),
        }
    }

    pub(super) fn format(&mut self, expr: Node<'a>) -> Pattern {
        match expr.as_string() {
            Some(text) => Pattern::Literal(self.tables.formats.number(text, || text.into())),
            None => Pattern::Computed(Op::FormatOf, self.value(expr)),
        }
    }

    /// Applies an operation whose operand at `index` is a pattern. The `others` are converted first, because a
    /// computed pattern's number is good only until the next one is made.
    pub(super) fn with_pattern(
        &mut self,
        op: Op,
        imm: u32,
        (index, pattern): (usize, Pattern),
        others: &[Value],
    ) -> Value {
        let kinds = op.argument_kinds().enumerate().filter(|&(at, _)| at != index).map(|(_, kind)| kind);
        let mut operands: Arguments =
            others.iter().zip(kinds).map(|(&value, kind)| self.ir.convert(value, kind)).collect();
        let number = match pattern {
            Pattern::Literal(number) => self.ir.number(number.into()),
            Pattern::Computed(op, text) => self.ir.op(op, &[text]),
        };
        operands.insert(index, number);
        self.ir.op_with(op, imm, &operands)
    }

    pub(super) fn match_test(&mut self, subject: Node<'a>, regex: Node<'a>, span: Span) -> Value {
        if subject.is_record() && regex_text(regex).is_some() {
            return self.record_matches(regex, span);
        }
        let subject = self.value(subject);
        self.matches(subject, regex, span)
    }

    pub(super) fn matches(&mut self, subject: Value, regex: Node<'a>, span: Span) -> Value {
        let regex = self.regex(regex);
        self.ir.span = span;
        self.with_pattern(Op::Matches, 0, (0, regex), &[subject])
    }

    pub(super) fn record_matches(&mut self, regex: Node<'a>, span: Span) -> Value {
        let regex = self.regex(regex);
        self.ir.span = span;
        self.with_pattern(Op::RecordMatches, 0, (0, regex), &[])
    }
}

/// The text of a regex that is known now. A bad string is an error only when it is used, so one that could be
/// bad is left until then.
fn regex_text(expr: Node<'_>) -> Option<&[u8]> {
    match expr.kind {
        ExprKind::Regex(text) | ExprKind::TypedRegex(text) => Some(text),
        _ => expr.as_string().filter(|text| is_plainly_valid(text)),
    }
}

/// Whether this is a short run of ASCII characters, simple sets, anchors and bars, with single repeats.
fn is_plainly_valid(mut text: &[u8]) -> bool {
    const LONGEST: usize = 256;
    let mut can_repeat = false;
    while text.len() <= LONGEST {
        (text, can_repeat) = match text {
            [] => return true,
            [b'*' | b'+' | b'?', rest @ ..] if can_repeat => (rest, false),
            [b'^' | b'$' | b'|', rest @ ..] => (rest, false),
            [b'\\', escaped, rest @ ..] if b".[]()*+?|^$\\".contains(escaped) => (rest, true),
            [b'[', set @ ..] => match after_plain_set(set.strip_prefix(b"^").unwrap_or(set)) {
                Some(rest) => (rest, true),
                None => return false,
            },
            [byte, rest @ ..] if byte.is_ascii() && !b"\\(){}*+?".contains(byte) => (rest, true),
            _ => return false,
        };
    }
    false
}

/// What follows the `]`, if the set has only plain members and rising ranges.
fn after_plain_set(text: &[u8]) -> Option<&[u8]> {
    let end = text.iter().position(|&byte| byte == b']').filter(|&end| end > 0)?;
    let is_rising =
        |low: u8, high: u8| low.is_ascii_alphanumeric() && high.is_ascii_alphanumeric() && low <= high;
    let mut members = &text[..end];
    loop {
        members = match members {
            [] => return Some(&text[end + 1..]),
            [low, b'-', high, rest @ ..] if is_rising(*low, *high) => rest,
            [byte, rest @ ..] if byte.is_ascii() && !b"\\[-:".contains(byte) => rest,
            _ => return None,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::is_plainly_valid;

    #[test]
    fn only_strings_that_cannot_be_bad_become_literals() {
        for valid in ["", "abc", "^[a-z0-9_]+\\.txt$", "a|b*", "[^ \t]?"] {
            assert!(is_plainly_valid(valid.as_bytes()), "{valid}");
        }
        for doubtful in ["(", "a{2", "[z-a]", "[a", "[]", "[^]", "a\\", "*a", "a**", "[[:alfa:]]", "\\q"] {
            assert!(!is_plainly_valid(doubtful.as_bytes()), "{doubtful}");
        }
    }
}
