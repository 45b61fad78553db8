//! The relational operators.

use std::cmp::Ordering;

use crate::convert::{numeric_value, text_of};
use crate::locale;
use crate::runtime::Runtime;
use crate::settings::Dialect;
use crate::value::{Kind, Value};

/// A relation has a bit for each outcome that satisfies it. See `awk_ir::Relation`.
const LESS: u32 = 1;
const EQUAL: u32 = 2;
const GREATER: u32 = 4;
const UNORDERED: u32 = 8;

#[inline]
pub fn compare(runtime: &mut Runtime, relation: u32, left: &Value, right: &Value) -> bool {
    if right.kind() != Kind::String
        && let Some(left) = numeric_value(left, &runtime.settings)
        && let Some(right) = numeric_value(right, &runtime.settings)
    {
        return holds(relation, left.partial_cmp(&right));
    }
    compare_as_text(runtime, relation, left, right)
}

#[inline]
pub fn compare_parsed(
    runtime: &mut Runtime,
    relation: u32,
    left: &Value,
    right: &Value,
    left_comparand: f64,
    right_comparand: f64,
) -> bool {
    match left_comparand.partial_cmp(&right_comparand) {
        None => compare(runtime, relation, left, right),
        order => holds(relation, order),
    }
}

#[inline]
fn holds(relation: u32, order: Option<Ordering>) -> bool {
    relation & order.map_or(UNORDERED, |order| 1 << (order as i32 + 1)) != 0
}

#[inline]
fn compare_as_text(runtime: &Runtime, relation: u32, left: &Value, right: &Value) -> bool {
    let is_special = runtime.variables.ignore_case | (runtime.settings.dialect == Dialect::Posix);
    if is_special | left.is_number() | right.is_number() {
        return compare_with_options(runtime, relation, left, right);
    }
    holds(relation, Some(byte_order(left, right)))
}

#[inline(never)]
fn compare_with_options(runtime: &Runtime, relation: u32, left: &Value, right: &Value) -> bool {
    let [left, right] = [left, right].map(|value| text_of(value, &runtime.variables.convfmt));
    let is_equality = relation == EQUAL || relation == LESS | GREATER | UNORDERED;
    let order = if runtime.settings.dialect == Dialect::Posix && !is_equality {
        locale::collate(left.bytes(), right.bytes())
    } else if runtime.variables.ignore_case {
        caseless_order(left.bytes(), right.bytes(), runtime.settings.utf8)
    } else {
        byte_order(&left, &right)
    };
    holds(relation, Some(order))
}

#[inline]
fn byte_order(left: &Value, right: &Value) -> Ordering {
    match (left.short_text(), right.short_text()) {
        (Some((left, left_length)), Some((right, right_length))) => {
            (left.swap_bytes() | left_length as u128).cmp(&(right.swap_bytes() | right_length as u128))
        }
        _ => left.bytes().cmp(right.bytes()),
    }
}

fn caseless_order(left: &[u8], right: &[u8], utf8: bool) -> Ordering {
    if utf8 && !(left.is_ascii() && right.is_ascii()) {
        return fold_case(left, utf8).cmp(&fold_case(right, utf8));
    }
    left.iter().map(u8::to_ascii_lowercase).cmp(right.iter().map(u8::to_ascii_lowercase))
}

/// Text whose bytes are in the order that `IGNORECASE` gives to the original.
pub(crate) fn fold_case(text: &[u8], utf8: bool) -> Vec<u8> {
    if !utf8 || text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut folded = Vec::with_capacity(text.len());
    for chunk in text.utf8_chunks() {
        for lower in chunk.valid().chars().filter_map(|character| character.to_lowercase().next()) {
            folded.extend_from_slice(lower.encode_utf8(&mut [0; 4]).as_bytes());
        }
        folded.extend_from_slice(chunk.invalid());
    }
    folded
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Generator;
    use crate::settings::Settings;

    #[test]
    fn short_text_orders_as_its_bytes_do() {
        let mut random = Generator::default();
        for _ in 0..20_000 {
            let [left, right]: [Vec<u8>; 2] =
                [(); 2].map(|()| (0..random.below(18)).map(|_| random.pick(b"\0\0\0\0\0\0a\xff")).collect());
            assert_eq!(byte_order(&Value::string(&left), &Value::string(&right)), left.cmp(&right));
        }
    }

    #[test]
    fn only_two_numeric_values_compare_as_numbers() {
        let runtime = &mut Runtime::for_test(Settings::default());
        for (left, right, outcome) in [
            (Value::input(b"10"), Value::input(b" 9 "), GREATER),
            (Value::input(b"10"), Value::string(b"9"), LESS),
            (Value::input(b"10x"), Value::number(9.0), LESS),
            (Value::UNSET, Value::input(b"0.0"), EQUAL),
            (Value::UNSET, Value::EMPTY, EQUAL),
            (Value::input(b""), Value::number(0.0), LESS),
            (Value::input(b"+nan"), Value::input(b"+nan"), UNORDERED),
        ] {
            assert!(compare(runtime, outcome, &left, &right), "{left:?} {right:?}");
            assert!(!compare(runtime, !outcome, &left, &right), "{left:?} {right:?}");
        }
    }
}
