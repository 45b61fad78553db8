//! The short cases of text operations, inline.

use awk_ir::{Kinds, Op, Value};
use cranelift_codegen::ir::InstBuilder;

use super::emitter::Emitter;
use super::held::Held;

const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

impl Emitter<'_> {
    pub fn text_operation(&mut self, value: Value) -> Option<Held> {
        let instruction = &self.typed.function[value];
        Some(match (instruction.op, &instruction.arguments[..]) {
            (Op::ToStr, &[operand]) if self.type_of(operand).may_be(Kinds::TEXT) => {
                self.fast_path(value, |emitter, slow| {
                    emitter.require_text(operand, slow);
                    emitter.shared(operand)
                })
            }
            (Op::Length, &[text]) if !self.scope.settings.utf8 => {
                let [_, high] = self.words(text);
                Held::Int(self.code.byte_length(high))
            }
            (Op::Length, &[text]) => self.fast_path(value, |emitter, slow| {
                let held = emitter.get(text);
                let code = &mut emitter.code;
                let held = if emitter.ownership.may_borrow(text) { code.compacted(held) } else { held };
                let (low, high) = (code.low(held), code.high(held));
                let is_far = code.is_far(high);
                code.leave_if(is_far, slow);
                let rest = code.ins().ishl_imm_u(high, 8);
                let bytes = code.ins().bor(low, rest);
                let beyond_ascii = code.and(bytes, HIGH_BITS);
                code.leave_if(beyond_ascii, slow);
                Held::Int(code.inline_length(high))
            }),
            _ => return None,
        })
    }
}
