//! Numbers, inline.

use awk_ir::{Kinds, MAX_EXACT, Op, Value};
use awk_runtime::Kind;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder};

use super::code::Word;
use super::emitter::Emitter;
use super::held::{Form, Held};
use super::shims;

/// Whole numbers below this convert to a word exactly, so their remainder can be taken there.
const PLAIN_DIVIDENDS: i64 = 1 << 62;

impl Emitter<'_> {
    pub fn arithmetic(&mut self, value: Value) -> Option<Held> {
        let instruction = &self.typed.function[value];
        let (op, &left) = (instruction.op, instruction.arguments.first()?);
        let right = *instruction.arguments.last()?;
        Some(match op {
            Op::ToNum | Op::ToNumChecked | Op::Comparand => return self.number_of(value, left),
            Op::Add | Op::Subtract | Op::Multiply if self.form(value) == Form::Int => {
                self.exact(op, left, right)
            }
            Op::Add | Op::Subtract | Op::Multiply => {
                let (left, right) = (self.float(left), self.float(right));
                Held::Num(match op {
                    Op::Add => self.code.ins().fadd(left, right),
                    Op::Subtract => self.code.ins().fsub(left, right),
                    _ => self.code.ins().fmul(left, right),
                })
            }
            Op::Negate if self.form(value) == Form::Int => {
                let operand = self.integer(left);
                Held::Int(self.code.ins().ineg(operand))
            }
            Op::Negate => Held::Num(self.negated(left)),
            Op::Truncate => {
                let operand = self.float(left);
                Held::Num(self.code.ins().trunc(operand))
            }
            Op::Power if self.constant_number(right) == Some(2.0) => {
                let base = self.float(left);
                Held::Num(self.code.ins().fmul(base, base))
            }
            Op::Divide => self.divide(value, left, right),
            Op::Sqrt => self.fast_path(value, |emitter, slow| {
                let square = emitter.float(left);
                emitter.require_float(square, FloatCC::GreaterThanOrEqual, slow);
                Held::Num(emitter.code.ins().sqrt(square))
            }),
            Op::Remainder => self.fast_path(value, |emitter, slow| {
                let [dividend, divisor] =
                    [left, right].map(|operand| emitter.natural(operand, PLAIN_DIVIDENDS, slow));
                emitter.code.require(divisor, slow);
                Held::Int(emitter.code.ins().urem(dividend, divisor))
            }),
            Op::BitAnd | Op::BitOr | Op::BitXor | Op::ShiftLeft | Op::ShiftRight => {
                self.fast_path(value, |emitter, slow| emitter.bits(op, left, right, slow))
            }
            _ => return None,
        })
    }

    fn number_of(&mut self, value: Value, operand: Value) -> Option<Held> {
        let given = self.type_of(operand);
        if given.is(Kinds::NUMERIC) {
            return Some(self.get(operand));
        }
        // Text that is merely possibly unset, such as a field, is not worth a test.
        if !given.may_be(Kinds::NUMBERS | Kinds::BOOL) {
            return Some(self.parse(value, operand));
        }
        let parse = self.code.block(&[]);
        let at_hand = |emitter: &mut Self, parse| {
            let [_, high] = emitter.words(operand);
            let is_numeric = emitter.code.test(high, IntCC::SignedGreaterThanOrEqual, 0);
            emitter.code.require(is_numeric, parse);
            Held::Num(emitter.float(operand))
        };
        Some(self.either(Form::Num, parse, at_hand, |emitter| emitter.parse(value, operand)))
    }

    /// Flips the sign bit. Given `fneg`, Cranelift would make `-x * -y` into `x * y`, whose NaN has the other sign.
    fn negated(&mut self, operand: Value) -> Word {
        if let Some(number) = self.constant_number(operand) {
            return self.code.ins().f64const(-number);
        }
        let (number, sign) = (self.float(operand), self.code.ins().f64const(-0.0));
        self.code.ins().bxor(number, sign)
    }

    fn divide(&mut self, value: Value, left: Value, right: Value) -> Held {
        let (dividend, divisor) = (self.float(left), self.float(right));
        if self.constant_number(right).is_none_or(|divisor| divisor == 0.0) {
            let zero = self.code.ins().f64const(0.0);
            let is_zero = self.code.ins().fcmp(FloatCC::Equal, divisor, zero);
            self.fail_if(is_zero, value);
        }
        Held::Num(self.code.ins().fdiv(dividend, divisor))
    }

    fn parse(&mut self, value: Value, text: Value) -> Held {
        if !self.scope.settings.has_plain_numbers() {
            return self.call_runtime(value);
        }
        self.fast_path(value, |emitter, slow| {
            let (words, code) = (emitter.words(text), &mut emitter.code);
            if emitter.typed.function[value].op == Op::Comparand {
                let is_input = code.is_kind(words[1], Kind::Input);
                code.require(is_input, slow);
            }
            let number = code.call(shims::short_number as *const () as usize, &words, &[F64])[0];
            let is_plain = code.ins().fcmp(FloatCC::Ordered, number, number);
            code.require(is_plain, slow);
            Held::Num(number)
        })
    }

    /// Integer arithmetic, which stops at ±2^53 as a double that is stepped by one does.
    fn exact(&mut self, op: Op, left: Value, right: Value) -> Held {
        let [(least, most), right_range] =
            [left, right].map(|operand| self.type_of(operand).range().unwrap_or_default());
        let (left, right) = (self.integer(left), self.integer(right));
        let (mut result, least, most) = match op {
            Op::Add => (self.code.ins().iadd(left, right), least + right_range.0, most + right_range.1),
            Op::Subtract => (self.code.ins().isub(left, right), least - right_range.1, most - right_range.0),
            _ => return Held::Int(self.code.ins().imul(left, right)),
        };
        if most > MAX_EXACT {
            let bound = self.code.word(MAX_EXACT as u64);
            result = self.code.ins().smin(result, bound);
        }
        if least < -MAX_EXACT {
            let bound = self.code.word(-MAX_EXACT as u64);
            result = self.code.ins().smax(result, bound);
        }
        Held::Int(result)
    }

    /// Goes on if the number stands in this relation to zero.
    fn require_float(&mut self, number: Word, relation: FloatCC, otherwise: Block) {
        let zero = self.code.ins().f64const(0.0);
        let holds = self.code.ins().fcmp(relation, number, zero);
        self.code.require(holds, otherwise);
    }

    /// A number as an integer, if it is one. Negative zero is not.
    pub fn whole(&mut self, operand: Value, otherwise: Block) -> Word {
        if self.form(operand) == Form::Int {
            return self.integer(operand);
        }
        let number = self.float(operand);
        let integer = self.code.ins().fcvt_to_sint_sat(I64, number);
        let back = self.code.ins().fcvt_from_sint(F64, integer);
        let [before, after] = [number, back].map(|float| self.code.reinterpret(I64, float));
        let same = self.code.ins().icmp(IntCC::Equal, before, after);
        self.code.require(same, otherwise);
        integer
    }

    /// A number as an integer from 0 up to `bound`, if it is one.
    pub fn natural(&mut self, operand: Value, bound: i64, otherwise: Block) -> Word {
        let integer = self.whole(operand, otherwise);
        if !self.type_of(operand).range().is_some_and(|(least, most)| least >= 0 && most < bound) {
            let within = self.code.test(integer, IntCC::UnsignedLessThan, bound as u64);
            self.code.require(within, otherwise);
        }
        integer
    }

    fn bits(&mut self, op: Op, left: Value, right: Value, slow: Block) -> Held {
        let is_shift = matches!(op, Op::ShiftLeft | Op::ShiftRight);
        let left = self.natural(left, MAX_EXACT, slow);
        let right = self.natural(right, if is_shift { MAX_EXACT.ilog2().into() } else { MAX_EXACT }, slow);
        if op == Op::ShiftLeft {
            let exact = self.code.word(MAX_EXACT as u64);
            let room = self.code.ins().ushr(exact, right);
            let fits = self.code.ins().icmp(IntCC::UnsignedLessThan, left, room);
            self.code.require(fits, slow);
        }
        Held::Int(match op {
            Op::BitAnd => self.code.ins().band(left, right),
            Op::BitOr => self.code.ins().bor(left, right),
            Op::BitXor => self.code.ins().bxor(left, right),
            Op::ShiftLeft => self.code.ins().ishl(left, right),
            _ => self.code.ins().ushr(left, right),
        })
    }
}
