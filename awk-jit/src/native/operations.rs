//! Picks the code for each instruction. Whatever has no inline form here is a call to the runtime.

use std::mem::offset_of;

use awk_ir::{Constant, Kinds, Op, Outcome, Type, Value};
use awk_runtime::input::{COUNTER_BOUND, Cursor};
use awk_runtime::worker::Tape;
use awk_runtime::{Kind, Runtime};
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;

use super::code::Word;
use super::emitter::Emitter;
use super::held::{Form, Held};

impl Emitter<'_> {
    /// Compiles an instruction, and gives its result if it has one.
    pub fn instruction(&mut self, value: Value) -> Option<Held> {
        let instruction = &self.typed.function[value];
        let (op, imm, operands) = (instruction.op, instruction.imm as usize, &instruction.arguments[..]);
        let inline = match op {
            Op::Const => Some(self.constant(value)),
            Op::Call => Some(self.call_function(value)),
            Op::GlobalArray => Some(Held::Array(match self.scope.globals {
                Some(globals) => self.code.word(globals[imm].raw()[0]),
                None => {
                    let address = self.global(imm);
                    self.code.load(address, 0)
                }
            })),
            Op::LoadGlobal => {
                let address = self.global(imm);
                Some(self.load_cell(value, address))
            }
            Op::StoreGlobal => {
                let address = self.global(imm);
                Some(self.store_cell(operands[0], address, self.scope.inference.facts.globals[imm]))
            }
            Op::Tally => Some(self.runtime_integer(offset_of!(Runtime, tally))),
            Op::RecordNumber => Some(self.counter(Cursor::NR)),
            Op::FileRecordNumber => Some(self.counter(Cursor::FNR)),
            Op::AsScalar | Op::Settle => Some(self.as_scalar(value, operands[0])),
            _ => (self.arithmetic(value))
                .or_else(|| self.comparison(value))
                .or_else(|| self.array_operation(value))
                .or_else(|| self.record_operation(value))
                .or_else(|| self.text_operation(value))
                .or_else(|| self.stage_operation(value)),
        };
        let result = inline.unwrap_or_else(|| self.call_runtime(value));
        (op.outcome() != Outcome::Nothing).then_some(result)
    }

    pub fn constant_of(&self, value: Value) -> Option<&'_ Constant> {
        let instruction = &self.typed.function[value];
        (instruction.op == Op::Const).then(|| &self.scope.program().constants[instruction.imm as usize])
    }

    pub fn constant_number(&self, value: Value) -> Option<f64> {
        match (self.constant_of(value), self.type_of(value).range()) {
            (Some(Constant::Number(bits)), _) => Some(f64::from_bits(*bits)),
            (_, Some((least, most))) if least == most => Some(least as f64),
            _ => None,
        }
    }

    fn constant(&mut self, value: Value) -> Held {
        match (self.form(value), self.constant_number(value)) {
            (Form::Int, Some(number)) => Held::Int(self.code.word(number as i64 as u64)),
            (_, Some(number)) => Held::Num(self.code.ins().f64const(number)),
            _ => {
                let [low, high] = self.scope.constants[self.typed.function[value].imm as usize];
                Held::Boxed(self.code.word(low), self.code.word(high))
            }
        }
    }

    fn runtime_integer(&mut self, offset: usize) -> Held {
        Held::Int(self.code.load(self.code.runtime, offset))
    }

    fn counter(&mut self, offset: usize) -> Held {
        let (count, bound) =
            (self.code.load(self.code.runtime, offset), self.code.word(COUNTER_BOUND as u64));
        Held::Int(self.code.ins().smin(count, bound))
    }

    fn global(&mut self, index: usize) -> Word {
        if let Some(globals) = self.scope.globals {
            return self.code.word(std::ptr::from_ref(&globals[index]) as u64);
        }
        let globals = self.code.load(self.code.runtime, Tape::GLOBALS);
        self.code.ins().iadd_imm_s(globals, (index * size_of::<awk_runtime::Value>()) as i64)
    }

    /// Reads a global or an element as the result of `value`.
    pub fn load_cell(&mut self, value: Value, address: Word) -> Held {
        let held = self.code.load_value(self.form(value), address, 0);
        self.code.retain(held);
        held
    }

    /// Writes a global or an element, which holds a value of type `old`.
    pub fn store_cell(&mut self, stored: Value, address: Word, old: Type) -> Held {
        let held = self.take_owned(stored);
        let old = self.code.load_value(Form::of(old), address, 0);
        self.code.store_value(held, address, 0);
        self.code.release(old);
        self.code.placeholder(Form::Int)
    }

    /// Whether a value is neither untyped nor an array, which are the first and last kinds.
    pub fn is_plain_scalar(&mut self, high: Word) -> Word {
        let above_untyped = self.code.ins().iadd_imm_s(high, -(Kind::Unset.tag() as i64));
        self.code.test(above_untyped, IntCC::UnsignedLessThan, Kind::Array.tag() - Kind::Unset.tag())
    }

    fn as_scalar(&mut self, value: Value, operand: Value) -> Held {
        self.fast_path(value, |emitter, slow| {
            let [_, high] = emitter.words(operand);
            let is_scalar = emitter.is_plain_scalar(high);
            emitter.code.require(is_scalar, slow);
            emitter.shared(operand)
        })
    }

    /// An operand, with a further reference, as the result of a fast path.
    pub fn shared(&mut self, operand: Value) -> Held {
        let held = self.get(operand);
        if self.ownership.is_counted(operand) && self.type_of(operand).may_be(Kinds::TEXT) {
            self.code.retain(held);
        }
        held
    }
}
