//! The record loop and field access, inline. `awk_runtime::input::Cursor` describes what is read here.

use awk_ir::{Op, Value};
use awk_runtime::Kind;
use awk_runtime::input::Cursor;
use awk_runtime::value::layout::BORROWED;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder};

use super::code::Word;
use super::emitter::Emitter;
use super::held::{Form, Held};

/// Field numbers below this are taken as they are; the runtime judges the rest.
const PLAIN_FIELD_NUMBERS: i64 = 1 << 20;

impl Emitter<'_> {
    pub fn record_operation(&mut self, value: Value) -> Option<Held> {
        let instruction = &self.typed.function[value];
        Some(match (instruction.op, &instruction.arguments[..]) {
            (Op::Advance, _) => {
                let exhausted = self.code.cold_block();
                self.either(Form::Int, exhausted, Self::advance, |emitter| Held::Int(emitter.code.word(0)))
            }
            (Op::FieldIndex, &[number]) => self.fast_path(value, |emitter, slow| {
                Held::Int(emitter.natural(number, PLAIN_FIELD_NUMBERS, slow))
            }),
            (Op::Field, &[index]) => self.fast_path(value, |emitter, slow| emitter.field(index, slow)),
            (Op::FieldCount, _) => self.fast_path(value, |emitter, slow| {
                let row = emitter.cursor(Cursor::ROW);
                let count = emitter.row_word(row, Cursor::ROW_COUNT);
                let is_known = emitter.code.test(count, IntCC::SignedGreaterThanOrEqual, 0);
                emitter.code.require(is_known, slow);
                Held::Int(count)
            }),
            (Op::Column, _) => self.fast_path(value, |emitter, slow| {
                let numbers = emitter.cursor(Cursor::COLUMNS);
                let number = emitter.code.load_as(I32, numbers, 4 * instruction.imm as usize);
                emitter.code.require(number, slow);
                Held::Int(emitter.code.ins().uextend(I64, number))
            }),
            _ => return None,
        })
    }

    fn cursor(&mut self, offset: usize) -> Word {
        self.code.load(self.code.runtime, offset)
    }

    fn row_word(&mut self, row: Word, offset: usize) -> Word {
        let word = self.code.load_as(I32, row, offset);
        self.code.ins().sextend(I64, word)
    }

    fn advance(&mut self, exhausted: Block) -> Held {
        let [next, end, stride] =
            [Cursor::NEXT, Cursor::END, Cursor::STRIDE].map(|offset| self.cursor(offset));
        let code = &mut self.code;
        let has_more = code.ins().icmp(IntCC::NotEqual, next, end);
        code.require(has_more, exhausted);
        let following = code.ins().iadd(next, stride);
        code.store(next, code.runtime, Cursor::ROW);
        code.store(following, code.runtime, Cursor::NEXT);
        code.add_in_place(code.runtime, Cursor::NR, 1);
        code.add_in_place(code.runtime, Cursor::FNR, 1);
        Held::Int(code.word(1))
    }

    fn field(&mut self, index: Value, slow: Block) -> Held {
        let (index, row, base) = (self.integer(index), self.cursor(Cursor::ROW), self.cursor(Cursor::BASE));
        let known = self.row_word(row, Cursor::ROW_KNOWN);
        let code = &mut self.code;
        let is_known = code.ins().icmp(IntCC::SignedLessThanOrEqual, index, known);
        code.require(is_known, slow);
        let offset = code.ins().imul_imm_u(index, Cursor::ROW_FIELD_SIZE as i64);
        let bounds = code.ins().iadd(row, offset);
        let [start, end] = [0, 4].map(|offset| {
            let bound = code.load_as(I32, bounds, Cursor::ROW_FIELDS + offset);
            code.ins().uextend(I64, bound)
        });
        let length = code.ins().isub(end, start);
        Held::Boxed(code.ins().iadd(base, start), code.or(length, BORROWED | Kind::Input.tag()))
    }
}
