//! Comparisons and truth, inline.

use std::mem::offset_of;

use awk_ir::{Constant, Kinds, Op, Relation, Value};
use awk_runtime::value::INLINE_CAPACITY;
use awk_runtime::value::layout::INLINE_MASKS;
use awk_runtime::{Kind, Runtime};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{Block, InstBuilder};

use super::code::Word;
use super::emitter::Emitter;
use super::held::{Form, Held};

fn conditions(relation: Relation) -> (IntCC, FloatCC) {
    match relation {
        Relation::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Relation::Equal => (IntCC::Equal, FloatCC::Equal),
        Relation::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Relation::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Relation::GreaterOrEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        Relation::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
    }
}

impl Emitter<'_> {
    pub fn comparison(&mut self, value: Value) -> Option<Held> {
        let instruction = &self.typed.function[value];
        let relation = Relation::from_imm(instruction.imm);
        let is = |operand, kinds| self.typed.type_of(operand).is(kinds);
        match (instruction.op, &instruction.arguments[..]) {
            (Op::Not, &[operand]) => {
                let truth = self.integer(operand);
                let is_false = self.code.test(truth, IntCC::Equal, 0);
                Some(self.code.truth(is_false))
            }
            (Op::Truth, &[operand]) => Some(self.truth(value, operand)),
            (Op::Compare, &[left, right]) if is(left, Kinds::NUMERIC) && is(right, Kinds::NUMERIC) => {
                Some(self.compare_numbers(relation, left, right))
            }
            // One side is certain to be text, or this would be `CompareParsed`.
            (Op::Compare, &[left, right]) if matches!(relation, Relation::Equal | Relation::NotEqual) => {
                let is_text = |side| is(side, Kinds::STRING | Kinds::REGEX);
                (is_text(left) || is_text(right)).then(|| self.text_equality(value, relation, left, right))
            }
            (Op::CompareParsed, &[one, other, left, right]) => {
                // What is compared with a number is nearly always one.
                let has_number = is(one, Kinds::NUMERIC) || is(other, Kinds::NUMERIC);
                let as_text = if has_number { self.code.cold_block() } else { self.code.block(&[]) };
                let as_numbers = |emitter: &mut Self, as_text| {
                    let numbers = [left, right].map(|side| emitter.float(side));
                    let both = emitter.code.ins().fcmp(FloatCC::Ordered, numbers[0], numbers[1]);
                    emitter.code.require(both, as_text);
                    emitter.compare_numbers(relation, left, right)
                };
                Some(self.either(Form::Int, as_text, as_numbers, |emitter| emitter.call_runtime(value)))
            }
            _ => None,
        }
    }

    fn compare_numbers(&mut self, relation: Relation, left: Value, right: Value) -> Held {
        let (for_integers, for_floats) = conditions(relation);
        let holds = if self.form(left) == Form::Int && self.form(right) == Form::Int {
            let (left, right) = (self.integer(left), self.integer(right));
            self.code.ins().icmp(for_integers, left, right)
        } else {
            let (left, right) = (self.float(left), self.float(right));
            self.code.ins().fcmp(for_floats, left, right)
        };
        self.code.truth(holds)
    }

    fn truth(&mut self, value: Value, operand: Value) -> Held {
        let given = self.type_of(operand);
        let of_number = |emitter: &mut Self| {
            let is_true = match emitter.get(operand) {
                Held::Int(integer) => emitter.code.test(integer, IntCC::NotEqual, 0),
                _ => {
                    let (number, zero) = (emitter.float(operand), emitter.code.ins().f64const(0.0));
                    emitter.code.ins().fcmp(FloatCC::NotEqual, number, zero)
                }
            };
            emitter.code.truth(is_true)
        };
        if given.is(Kinds::NUMERIC) {
            return of_number(self);
        }
        let [_, high] = self.words(operand);
        if given.is(Kinds::STRING | Kinds::UNSET) {
            let length = self.code.byte_length(high);
            let is_true = self.code.test(length, IntCC::NotEqual, 0);
            return self.code.truth(is_true);
        }
        self.fast_path(value, |emitter, slow| {
            let is_numeric = emitter.code.test(high, IntCC::SignedGreaterThanOrEqual, 0);
            emitter.code.require(is_numeric, slow);
            of_number(emitter)
        })
    }

    fn text_equality(&mut self, value: Value, relation: Relation, left: Value, right: Value) -> Held {
        let short_constant = |emitter: &Self, side| match emitter.constant_of(side) {
            Some(Constant::String(text)) if text.len() <= INLINE_CAPACITY => {
                Some(awk_runtime::Value::string(text))
            }
            _ => None,
        };
        self.fast_path(value, |emitter, slow| {
            let ignores_case =
                emitter.code.load_as(I8, emitter.code.runtime, offset_of!(Runtime, variables.ignore_case));
            emitter.code.leave_if(ignores_case, slow);
            [left, right].into_iter().for_each(|side| emitter.require_text(side, slow));
            let difference = match (short_constant(emitter, left), short_constant(emitter, right)) {
                (Some(constant), _) => emitter.difference_from(right, &constant),
                (_, Some(constant)) => emitter.difference_from(left, &constant),
                _ => emitter.difference_of_short(left, right, slow),
            };
            let holds = emitter.code.test(difference, conditions(relation).0, 0);
            emitter.code.truth(holds)
        })
    }

    /// Goes on unless the value is a number, which would have to be formatted.
    pub fn require_text(&mut self, operand: Value, otherwise: Block) {
        if !self.type_of(operand).is(Kinds::TEXTUAL) {
            let [_, high] = self.words(operand);
            let is_number = self.code.has_bits(high, Kind::Regex.tag(), Kind::Number.tag());
            self.code.leave_if(is_number, otherwise);
        }
    }

    /// A word that is zero exactly when the text is that of an inline constant.
    fn difference_from(&mut self, operand: Value, constant: &awk_runtime::Value) -> Word {
        let ([low, high], length, wanted) = (self.words(operand), constant.bytes().len(), constant.raw());
        let inline = self.code.block(&[]);
        let in_memory = |emitter: &mut Self, inline| {
            let code = &mut emitter.code;
            let is_far = code.is_far(high);
            code.require(is_far, inline);
            let found = code.far_length(high);
            let mut difference = code.ins().bxor_imm_u(found, length as i64);
            for (index, mask) in INLINE_MASKS[length].into_iter().enumerate().filter(|(_, mask)| *mask != 0) {
                let bytes = code.load(low, 8 * index);
                let bytes = code.ins().bxor_imm_u(bytes, wanted[index] as i64);
                let bytes = code.and(bytes, mask);
                difference = code.ins().bor(difference, bytes);
            }
            Held::Int(difference)
        };
        let in_registers = |emitter: &mut Self| {
            let wanted = wanted.map(|word| emitter.code.word(word));
            Held::Int(emitter.difference_of_words([low, high], wanted))
        };
        self.either(Form::Int, inline, in_memory, in_registers).words()[0]
    }

    /// As `difference_from`, for any two texts of which at least one is short.
    fn difference_of_short(&mut self, left: Value, right: Value, otherwise: Block) -> Word {
        let [left, right] = [left, right].map(|side| {
            let held = self.get(side);
            let held = if self.ownership.may_borrow(side) { self.code.compacted(held) } else { held };
            [self.code.low(held), self.code.high(held)]
        });
        let both = self.code.ins().band(left[1], right[1]);
        let both_long = self.code.is_far(both);
        self.code.leave_if(both_long, otherwise);
        self.difference_of_words(left, right)
    }

    /// Compares two values' words, apart from their kinds.
    pub fn difference_of_words(&mut self, left: [Word; 2], right: [Word; 2]) -> Word {
        let (low, high) = (self.code.ins().bxor(left[0], right[0]), self.code.ins().bxor(left[1], right[1]));
        let high = self.code.ins().ishl_imm_u(high, 3);
        self.code.ins().bor(low, high)
    }
}
