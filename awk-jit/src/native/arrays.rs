//! Array access, inline.

use std::mem::offset_of;

use awk_ir::{Kinds, Op, Value};
use awk_runtime::array::{Outline, SPREAD, Seeds, Shape};
use awk_runtime::value::layout::VACANT;
use awk_runtime::{Array, Kind};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder};

use super::code::Word;
use super::emitter::Emitter;
use super::held::{Form, Held};
use super::shims;

const CELLS: usize = Array::OUTLINE_OFFSET + offset_of!(Outline, cells);
const DENSE_CELLS: usize = Array::OUTLINE_OFFSET + offset_of!(Outline, dense_cells);
pub const TEXT_CELLS: usize = Array::OUTLINE_OFFSET + offset_of!(Outline, text_cells);
const SLOTS: usize = Array::OUTLINE_OFFSET + offset_of!(Outline, slots);
const MASK: usize = Array::OUTLINE_OFFSET + offset_of!(Outline, mask);
const LENGTH: usize = Array::OUTLINE_OFFSET + offset_of!(Outline, length);

impl Emitter<'_> {
    pub fn array_operation(&mut self, value: Value) -> Option<Held> {
        let instruction = &self.typed.function[value];
        let (op, operands) = (instruction.op, &instruction.arguments[..]);
        Some(match op {
            Op::Subscript => {
                let held = self.take(operands[0]);
                if self.ownership.may_borrow(operands[0]) { self.code.compacted(held) } else { held }
            }
            Op::Element | Op::Mention | Op::ExpectElement => Held::Int(self.locate(value)),
            Op::Contains => {
                let position = self.locate(value);
                let found = self.code.test(position, IntCC::SignedGreaterThanOrEqual, 0);
                self.code.truth(found)
            }
            Op::LoadElement | Op::KeyAt => {
                let cell = self.cell_of(operands);
                self.load_cell(value, cell)
            }
            Op::LoadScalar | Op::LoadEither | Op::LoadSubarray => self.fast_path(value, |emitter, slow| {
                let cell = emitter.cell_of(operands);
                let [low, high] = [0, 8].map(|offset| emitter.code.load(cell, offset));
                if op == Op::LoadSubarray {
                    emitter.require_array(Held::Boxed(low, high), slow);
                } else {
                    let is_scalar = emitter.is_plain_scalar(high);
                    emitter.code.require(is_scalar, slow);
                }
                emitter.load_cell(value, cell)
            }),
            Op::StoreElement => self.store_element(value),
            Op::AsArray => self.fast_path(value, |emitter, slow| {
                let held = emitter.get(operands[0]);
                let array = Held::Array(emitter.require_array(held, slow));
                emitter.code.retain(array);
                array
            }),
            Op::Size if self.type_of(operands[0]).may_be(Kinds::ARRAY) => {
                self.fast_path(value, |emitter, slow| {
                    let held = emitter.get(operands[0]);
                    let array = emitter.require_array(held, slow);
                    Held::Int(emitter.code.load(array, LENGTH))
                })
            }
            _ => return None,
        })
    }

    /// The array, if the value is known by now to be one.
    fn require_array(&mut self, held: Held, otherwise: Block) -> Word {
        if !matches!(held, Held::Array(_)) {
            let high = self.code.high(held);
            let is_array = self.code.is_kind(high, Kind::Array);
            self.code.require(is_array, otherwise);
        }
        let array = self.code.low(held);
        let shape = self.code.load_as(I8, array, Array::SHAPE_OFFSET);
        let is_decided = self.code.test(shape, IntCC::Equal, Shape::Array as u64);
        self.code.require(is_decided, otherwise);
        array
    }

    fn cell(&mut self, array: Word, position: Word) -> Word {
        let (cells, offset) = (self.code.load(array, CELLS), self.code.ins().ishl_imm_u(position, 4));
        self.code.ins().iadd(cells, offset)
    }

    /// The cell that an array and a position name.
    pub fn cell_of(&mut self, operands: &[Value]) -> Word {
        let ([array, _], position) = (self.words(operands[0]), self.integer(operands[1]));
        self.cell(array, position)
    }

    fn store_element(&mut self, value: Value) -> Held {
        let instruction = &self.typed.function[value];
        let class = self.scope.inference.facts.classes[instruction.imm as usize];
        let cell = self.cell_of(&instruction.arguments);
        if class.may_be(Kinds::ARRAY) {
            // The runtime refuses a subarray, or else stores the value, which is then stored again below.
            let (high, settle, plain) =
                (self.code.load(cell, 8), self.code.cold_block(), self.code.block(&[]));
            let is_array = self.code.is_kind(high, Kind::Array);
            self.code.ins().brif(is_array, settle, &[], plain, &[]);
            self.code.switch_to(settle);
            self.call_runtime(value);
            self.code.jump(plain, &[]);
            self.code.switch_to(plain);
        }
        self.store_cell(instruction.arguments[2], cell, class)
    }

    /// The position of an element, which `Contains` leaves at -1 if there is none.
    fn locate(&mut self, value: Value) -> Word {
        let instruction = &self.typed.function[value];
        let (op, [array, _], key) =
            (instruction.op, self.words(instruction.arguments[0]), instruction.arguments[1]);
        let search = |emitter: &mut Self| match op {
            Op::Contains => emitter.call_shim(value, shims::position(), Some(Form::Int)),
            _ => emitter.call_runtime(value),
        };
        let earlier = self.positions.get(&key).into_iter().flatten().rev();
        let hint = earlier.copied().find(|&(block, _)| self.typed.flow.dominates(block, self.block));
        let position = if self.type_of(key).may_be(Kinds::NUMBERS) {
            let slow = self.code.cold_block();
            self.either(Form::Int, slow, |emitter, slow| emitter.locate_dense(op, array, key, slow), search)
        } else {
            let slow = self.code.block(&[]);
            let guess = |emitter: &mut Self, slow| {
                // False has the words of empty text, apart from its kind.
                emitter.require_text(key, slow);
                let guess = hint.map_or_else(|| emitter.probe(array, key, slow), |(_, hint)| hint);
                emitter.confirm(array, key, guess, slow)
            };
            self.either(Form::Int, slow, guess, |emitter| {
                let Some((_, hint)) = hint else { return search(emitter) };
                let slow = emitter.code.block(&[]);
                let guess = |emitter: &mut Self, slow| emitter.confirm_long(array, key, hint, slow);
                emitter.either(Form::Int, slow, guess, search)
            })
        };
        let position = position.words()[0];
        self.positions.entry(key).or_default().push((self.block, position));
        position
    }

    fn locate_dense(&mut self, op: Op, array: Word, key: Value, otherwise: Block) -> Held {
        if !self.type_of(key).is(Kinds::NUMBERS) {
            let [_, high] = self.words(key);
            let is_number = self.code.is_kind(high, Kind::Number);
            self.code.require(is_number, otherwise);
        }
        let (position, count) = (self.whole(key, otherwise), self.code.load(array, DENSE_CELLS));
        let within = self.code.ins().icmp(IntCC::UnsignedLessThan, position, count);
        self.code.require(within, otherwise);
        let cell = self.cell(array, position);
        let high = self.code.load(cell, 8);
        let is_vacant = self.code.test(high, IntCC::Equal, VACANT);
        if op == Op::Contains {
            let absent = self.code.word(!0);
            return Held::Int(self.code.ins().select(is_vacant, absent, position));
        }
        if op == Op::ExpectElement {
            self.code.leave_if(is_vacant, otherwise);
            return Held::Int(position);
        }
        self.code.rarely(is_vacant, |code| {
            let fresh = code.word(if op == Op::Mention { Kind::Untyped } else { Kind::Unset }.tag());
            code.store(fresh, cell, 8);
            code.add_in_place(array, LENGTH, 1);
        });
        Held::Int(position)
    }

    /// Where a short key is, if it is in one of the first two slots that a search would try.
    fn probe(&mut self, array: Word, key: Value, otherwise: Block) -> Word {
        let ([low, high], seeds, code) = (self.words(key), Seeds::get().words, &mut self.code);
        let is_far = code.is_far(high);
        code.leave_if(is_far, otherwise);
        let text = code.ins().ishl_imm_u(high, 3);
        let (left, right) =
            (code.ins().bxor_imm_u(low, seeds[0] as i64), code.ins().bxor_imm_u(text, seeds[1] as i64));
        let halves = [code.ins().imul(left, right), code.ins().umulhi(left, right)];
        let folded = code.ins().bxor(halves[0], halves[1]);
        let spread = code.ins().imul_imm_u(folded, SPREAD as i64);
        let hash = code.ins().ushr_imm_u(spread, 32);

        let (slots, mask) = (code.load(array, SLOTS), code.load(array, MASK));
        let place = code.ins().band(hash, mask);
        let offset = code.ins().ishl_imm_u(place, 2);
        let address = code.ins().iadd(slots, offset);
        let [first, second] = [0, 4].map(|offset| {
            let slot = code.load_as(I32, address, offset);
            code.ins().uextend(I64, slot)
        });
        let difference = code.ins().bxor(first, hash);
        let is_other = code.ins().icmp(IntCC::UnsignedGreaterThan, difference, mask);
        let slot = code.ins().select(is_other, second, first);
        let entry = code.ins().band(slot, mask);
        let past = code.ins().ishl_imm_u(entry, 1);
        code.ins().iadd_imm_s(past, -1)
    }

    fn confirm_long(&mut self, array: Word, key: Value, hint: Word, otherwise: Block) -> Held {
        let ([low, high], code) = (self.words(key), &mut self.code);
        let is_far = code.is_far(high);
        code.require(is_far, otherwise);
        let position =
            code.call(shims::confirm_long as *const () as usize, &[array, low, high, hint], &[I64])[0];
        let is_there = code.test(position, IntCC::SignedGreaterThanOrEqual, 0);
        code.require(is_there, otherwise);
        Held::Int(position)
    }

    /// Tries a position, such as that at which the key was last found in this array or another.
    fn confirm(&mut self, array: Word, key: Value, hint: Word, otherwise: Block) -> Held {
        let (position, count) = (self.code.or(hint, 1), self.code.load(array, TEXT_CELLS));
        let within = self.code.ins().icmp(IntCC::UnsignedLessThan, position, count);
        self.code.require(within, otherwise);
        let cell = self.cell(array, position);
        let key_cell = self.code.ins().iadd_imm_s(cell, -16);
        let (stored, wanted) = ([0, 8].map(|offset| self.code.load(key_cell, offset)), self.words(key));
        let difference = self.difference_of_words(stored, wanted);
        self.code.leave_if(difference, otherwise);
        Held::Int(position)
    }
}
