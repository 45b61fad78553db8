//! Reference counts and borrowed text, inline.

use awk_runtime::value::INLINE_CAPACITY;
use awk_runtime::value::layout::*;
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;

use super::code::{Code, Word};
use super::held::{Form, Held};
use super::shims;

const KIND_BITS: u64 = !0 << KIND_SHIFT;
/// The bits of a far value's second word that hold its length.
const FAR_LENGTH: u64 = u32::MAX as u64;

impl Code<'_> {
    /// Runs `body` on the address of the value's count, if it has one.
    fn with_count(&mut self, held: Held, body: impl FnOnce(&mut Self, Word)) {
        match held {
            Held::Array(array) => body(self, array),
            Held::Boxed(low, high) => {
                let (done, counted) = (self.block(&[]), self.has_bits(high, COUNTED, COUNTED));
                self.require(counted, done);
                let distance = self.ins().ushr_imm_u(high, i64::from(DISTANCE_SHIFT));
                let distance = self.and(distance, DISTANCE_MASK);
                let count = self.ins().isub(low, distance);
                body(self, count);
                self.jump(done, &[]);
                self.switch_to(done);
            }
            Held::Int(_) | Held::Num(_) | Held::Numeric(..) => {}
        }
    }

    pub fn retain(&mut self, held: Held) {
        self.with_count(held, |code, count| _ = code.add_in_place(count, 0, 1));
    }

    pub fn release(&mut self, held: Held) {
        self.with_count(held, |code, count| {
            let left = code.add_in_place(count, 0, -1);
            let none = code.test(left, IntCC::Equal, 0);
            code.rarely(none, |code| {
                let words = [code.low(held), code.high(held)];
                code.call(shims::destroy as *const () as usize, &words, &[]);
            });
        });
    }

    /// The value, with borrowed text copied.
    pub fn owned(&mut self, held: Held) -> Held {
        let Held::Boxed(low, high) = held else { return held };
        let borrowed = self.has_bits(high, BORROWED, BORROWED);
        self.change_if(borrowed, held, |code| {
            let copy =
                code.call(shims::copy_borrowed as *const () as usize, &[low, high], Form::Boxed.registers());
            Form::Boxed.gather(&copy)
        })
    }

    /// The value, with borrowed text made inline if it fits.
    pub fn compacted(&mut self, held: Held) -> Held {
        let Held::Boxed(start, high) = held else { return held };
        let short = self.has_bits(high, FAR | FAR_LENGTH & !(INLINE_CAPACITY as u64), FAR);
        self.change_if(short, held, |code| {
            let length = code.and(high, INLINE_CAPACITY as u64);
            let masks = code.word(INLINE_MASKS.as_ptr() as u64);
            let row = code.ins().ishl_imm_u(length, 4);
            let masks = code.ins().iadd(masks, row);
            let [low, rest] = [0, 8].map(|offset| {
                let (bytes, mask) = (code.load(start, offset), code.load(masks, offset));
                code.ins().band(bytes, mask)
            });
            let (kind, length) =
                (code.and(high, KIND_BITS), code.ins().ishl_imm_u(length, i64::from(INLINE_LENGTH_SHIFT)));
            let tag = code.ins().bor(kind, length);
            Held::Boxed(low, code.ins().bor(rest, tag))
        })
    }

    pub fn is_far(&mut self, high: Word) -> Word {
        self.has_bits(high, FAR, FAR)
    }

    pub fn far_length(&mut self, high: Word) -> Word {
        self.and(high, FAR_LENGTH)
    }

    pub fn inline_length(&mut self, high: Word) -> Word {
        let tag = self.ins().ushr_imm_u(high, i64::from(INLINE_LENGTH_SHIFT));
        self.and(tag, INLINE_CAPACITY as u64)
    }

    /// The length in bytes of text, however it is stored.
    pub fn byte_length(&mut self, high: Word) -> Word {
        let (far, far_length, inline_length) =
            (self.is_far(high), self.far_length(high), self.inline_length(high));
        self.ins().select(far, far_length, inline_length)
    }

    pub fn is_kind(&mut self, high: Word, kind: awk_runtime::Kind) -> Word {
        let bits = self.ins().ushr_imm_u(high, i64::from(KIND_SHIFT));
        self.test(bits, IntCC::Equal, kind as u64)
    }
}
