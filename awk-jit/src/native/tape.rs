//! The operations of the stages that threads run, inline.

use awk_ir::{Op, Value};
use awk_runtime::input::Cursor;
use awk_runtime::merge::EXACT_BOUND;
use awk_runtime::value::layout::{COUNTED, DISTANCE_MASK, DISTANCE_SHIFT, FAR, LASTING};
use awk_runtime::worker::Tape;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData};

use super::arrays::TEXT_CELLS;
use super::emitter::Emitter;
use super::held::{Form, Held};
use super::shims;
use crate::parallel::LARGE_ARRAY;

const _: () = assert!(awk_ir::sharing::FORESEEN_KEYS == Tape::FORESEEN_KEYS);

impl Emitter<'_> {
    pub fn stage_operation(&mut self, value: Value) -> Option<Held> {
        let instruction = &self.typed.function[value];
        Some(match (instruction.op, &instruction.arguments[..]) {
            (Op::Push, &[pushed]) => self.push(pushed, instruction.imm == 1),
            (Op::Pop, _) => {
                let (form, code) = (self.form(value), &mut self.code);
                let size = 8 * form.registers().len() as i64;
                let after = code.add_in_place(code.runtime, Tape::NEXT, size);
                let next = code.ins().iadd_imm_s(after, -size);
                let words = form
                    .registers()
                    .iter()
                    .enumerate()
                    .map(|(index, &register)| code.load_as(register, next, 8 * index));
                form.gather(&words.collect::<Vec<_>>())
            }
            (Op::Tick, _) => {
                let none_left = self.code.cold_block();
                let tick = |emitter: &mut Self, none_left| {
                    let code = &mut emitter.code;
                    let left = code.load(code.runtime, Tape::RECORDS);
                    code.require(left, none_left);
                    for (counter, step) in [(Tape::RECORDS, -1), (Cursor::NR, 1), (Cursor::FNR, 1)] {
                        code.add_in_place(code.runtime, counter, step);
                    }
                    Held::Int(code.word(1))
                };
                self.either(Form::Int, none_left, tick, |emitter| Held::Int(emitter.code.word(0)))
            }
            (Op::Poll, _) => {
                let flag = self.code.load(self.code.runtime, Tape::CANCELLED);
                let is_cancelled = self.code.ins().atomic_load(I8, MemFlagsData::trusted(), flag);
                self.fail_if(is_cancelled, value);
                self.code.placeholder(Form::Int)
            }
            (Op::ExpectExact, &[number]) => self.fast_path(value, |emitter, slow| {
                emitter.natural(number, EXACT_BOUND as i64, slow);
                emitter.code.placeholder(Form::Int)
            }),
            (Op::Prefetch, &[array, ..]) => {
                let ([array, _], done) = (self.words(array), self.code.block(&[]));
                let cells = self.code.load(array, TEXT_CELLS);
                let is_large =
                    self.code.test(cells, IntCC::UnsignedGreaterThanOrEqual, 2 * LARGE_ARRAY as u64);
                self.code.require(is_large, done);
                self.call_runtime(value);
                self.code.jump(done, &[]);
                self.code.switch_to(done);
                self.code.placeholder(Form::Int)
            }
            (Op::LendElement, operands) => {
                let cell = self.cell_of(operands);
                let held = self.code.load_value(self.form(value), cell, 0);
                let Held::Boxed(low, high) = held else { return Some(held) };
                let is_far = self.code.is_far(high);
                let bare = self.code.and(high, !(COUNTED | DISTANCE_MASK << DISTANCE_SHIFT));
                let lent = self.code.or(bare, LASTING);
                Held::Boxed(low, self.code.ins().select(is_far, lent, high))
            }
            _ => return None,
        })
    }

    /// The tape holds no references, so heap text is copied to its arena. Borrowed text is too if `copies`.
    fn push(&mut self, pushed: Value, copies: bool) -> Held {
        let (mut held, is_counted, code) =
            (self.get(pushed), self.ownership.is_counted(pushed), &mut self.code);
        if let Held::Boxed(low, high) = held
            && (copies || is_counted)
        {
            let bits = if copies { FAR } else { COUNTED };
            let is_fleeting = code.has_bits(high, bits, bits);
            held = code.change_if(is_fleeting, held, |code| {
                let arguments = [code.runtime, low, high];
                Form::Boxed.gather(&code.call(
                    shims::keep_on_tape as *const () as usize,
                    &arguments,
                    Form::Boxed.registers(),
                ))
            });
        }
        let (next, words) = (code.load(code.runtime, Tape::NEXT), held.words());
        words.iter().enumerate().for_each(|(index, &word)| code.store(word, next, 8 * index));
        let (after, last) =
            (code.ins().iadd_imm_s(next, 8 * words.len() as i64), code.load(code.runtime, Tape::LAST));
        code.store(after, code.runtime, Tape::NEXT);
        let is_full = code.ins().icmp(IntCC::UnsignedGreaterThan, after, last);
        code.rarely(is_full, |code| {
            _ = code.call(shims::grow_tape as *const () as usize, &[code.runtime], &[])
        });
        code.placeholder(Form::Int)
    }
}
