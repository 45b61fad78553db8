//! The C expression in `n` by which a catalogue picks a plural form.

/// Real rules nest less than ten deep.
const MAX_DEPTH: usize = 100;

type Operation = fn(u64, u64) -> u64;

/// Spelling, precedence and meaning. A spelling comes before any that it starts with.
const OPERATORS: [(&str, u8, Operation); 13] = [
    ("||", 1, |a, b| (a != 0 || b != 0).into()),
    ("&&", 2, |a, b| (a != 0 && b != 0).into()),
    ("==", 3, |a, b| (a == b).into()),
    ("!=", 3, |a, b| (a != b).into()),
    ("<=", 4, |a, b| (a <= b).into()),
    (">=", 4, |a, b| (a >= b).into()),
    ("<", 4, |a, b| (a < b).into()),
    (">", 4, |a, b| (a > b).into()),
    ("+", 5, u64::wrapping_add),
    ("-", 5, u64::wrapping_sub),
    ("*", 6, u64::wrapping_mul),
    ("/", 6, |a, b| a.checked_div(b).unwrap_or(0)),
    ("%", 6, |a, b| a.checked_rem(b).unwrap_or(0)),
];

/// `None` if the rule is malformed.
pub(super) fn evaluate(rule: &[u8], n: u64) -> Option<u64> {
    let mut evaluator = Evaluator { rest: rule, n };
    evaluator.conditional(0).filter(|_| evaluator.rest.trim_ascii().is_empty())
}

struct Evaluator<'a> {
    rest: &'a [u8],
    n: u64,
}

impl Evaluator<'_> {
    fn take(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(token.as_bytes()).map(|rest| self.rest = rest).is_some()
    }

    fn conditional(&mut self, depth: usize) -> Option<u64> {
        let condition = self.binary(0, depth)?;
        if !self.take("?") {
            return Some(condition);
        }
        let if_true = self.conditional(depth + 1).filter(|_| self.take(":"))?;
        let if_false = self.conditional(depth + 1)?;
        Some(if condition != 0 { if_true } else { if_false })
    }

    /// Applies the operators that bind tighter than `floor`.
    fn binary(&mut self, floor: u8, depth: usize) -> Option<u64> {
        let mut value = self.operand(depth)?;
        while let Some((_, precedence, operation)) =
            OPERATORS.iter().find(|(spelling, precedence, _)| *precedence > floor && self.take(spelling))
        {
            value = operation(value, self.binary(*precedence, depth + 1)?);
        }
        Some(value)
    }

    fn operand(&mut self, depth: usize) -> Option<u64> {
        if depth > MAX_DEPTH {
            None
        } else if self.take("!") {
            Some((self.operand(depth + 1)? == 0).into())
        } else if self.take("(") {
            self.conditional(depth + 1).filter(|_| self.take(")"))
        } else if self.take("n") {
            Some(self.n)
        } else {
            let length = self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            str::from_utf8(self.rest.split_off(..length)?).ok()?.parse().ok()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_russian_rule() {
        let rule = b"(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2)";
        assert_eq!([1, 3, 5, 11, 21, 112].map(|n| evaluate(rule, n)), [0, 1, 2, 2, 0, 2].map(Some));
    }

    #[test]
    fn malformed_rules_are_refused() {
        for rule in ["", "n ? 1", "(n", "n n", &"(".repeat(100_000), &"n?1:".repeat(100_000)] {
            assert_eq!(evaluate(rule.as_bytes(), 1), None);
        }
        assert_eq!(evaluate(b"1 / (n - 1)", 1), Some(0));
    }
}
