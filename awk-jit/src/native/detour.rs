//! Rare calls that disturb no register.
//!
//! A call clobbers every float register. So a loop of arithmetic whose slow paths are plain calls keeps its floats
//! on the stack, and runs at half speed though it never takes them. Such a loop calls through a detour instead,
//! which saves and restores all registers itself.

use awk_ir::{Kinds, Op, Typed};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, AbiParam, FuncRef, InstBuilder, Signature, StackSlot};
use cranelift_codegen::isa::CallConv;
use smallvec::SmallVec;

use super::code::{Code, Word};

/// The arguments that go in registers on every target. A request holds the callee's address and then these, in
/// whose places the results come back. A callee ignores the registers that it does not take.
const INTEGERS: usize = 6;
const FLOATS: usize = 2;

/// A function's way to the detour, and where it writes its requests.
#[derive(Clone, Copy)]
pub struct Detour(FuncRef, StackSlot);

pub fn signature() -> Signature {
    Signature { params: vec![AbiParam::new(I64)], returns: Vec::new(), call_conv: CallConv::PreserveAll }
}

/// Where in a request each of these registers is.
fn offsets(registers: impl Iterator<Item = ir::Type>) -> impl Iterator<Item = usize> {
    let mut next = [1, 1 + INTEGERS];
    registers.map(move |register| {
        let next = &mut next[usize::from(register == F64)];
        *next += 1;
        8 * (*next - 1)
    })
}

/// The detour's body. Its one argument, in the place of the runtime, is the request.
pub fn emit(code: &mut Code, host: CallConv) {
    let (request, mut signature) = (code.runtime, Signature::new(host));
    let registers = [I64; INTEGERS].into_iter().chain([F64; FLOATS]);
    signature.params.extend(registers.clone().map(AbiParam::new));
    signature.returns.extend([I64, I64, F64].map(AbiParam::new));
    let places = registers.clone().zip(offsets(registers));
    let arguments: Vec<Word> =
        places.map(|(register, offset)| code.load_as(register, request, offset)).collect();
    let (signature, callee) = (code.builder.import_signature(signature), code.load(request, 0));
    let call = code.ins().call_indirect(signature, callee, &arguments);
    for (result, offset) in
        code.builder.inst_results(call).to_vec().into_iter().zip(offsets([I64, I64, F64].into_iter()))
    {
        code.store(result, request, offset);
    }
    code.ins().return_(&[]);
}

impl Detour {
    pub fn new(code: &mut Code, function: FuncRef) -> Self {
        let size = 8 * (1 + INTEGERS + FLOATS) as u32;
        Self(function, code.stack_slot(size, 8))
    }

    /// Declines a call with more arguments than a request holds.
    pub fn call(
        self,
        code: &mut Code,
        address: usize,
        arguments: &[Word],
        results: &[ir::Type],
    ) -> Option<SmallVec<[Word; 2]>> {
        let registers: Vec<ir::Type> =
            arguments.iter().map(|&word| code.builder.func.dfg.value_type(word)).collect();
        let floats = registers.iter().filter(|&&register| register == F64).count();
        if floats > FLOATS || registers.len() - floats > INTEGERS {
            return None;
        }
        let (request, callee) = (code.ins().stack_addr(I64, self.1, 0), code.word(address as u64));
        code.store(callee, request, 0);
        arguments
            .iter()
            .zip(offsets(registers.into_iter()))
            .for_each(|(&word, offset)| code.store(word, request, offset));
        code.ins().call(self.0, &[request]);
        let places = results.iter().zip(offsets(results.iter().copied()));
        Some(places.map(|(&register, offset)| code.load_as(register, request, offset)).collect())
    }
}

/// For each loop, whether it is all arithmetic that calls the runtime only in rare cases, and has such a case.
pub fn loops_that_want_one(typed: &Typed) -> Vec<bool> {
    use Op::*;
    const RARELY_SLOW: &[Op] =
        &[CompareParsed, Sqrt, Remainder, BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight];
    const INLINE: &[Op] =
        &[Const, Poll, ToNum, Truth, Not, Compare, Add, Subtract, Multiply, Divide, Negate, Truncate];
    let mut is_arithmetic = vec![true; typed.flow.loops.len()];
    let mut has_slow_path = vec![false; typed.flow.loops.len()];
    for &block in &typed.flow.order {
        for instruction in typed.function[block].body.iter().map(|&value| &typed.function[value]) {
            let is_numeric =
                instruction.arguments.iter().all(|&operand| typed.type_of(operand).is(Kinds::NUMERIC));
            let is_rarely_slow = RARELY_SLOW.contains(&instruction.op);
            for index in typed.flow.loops_around(block) {
                is_arithmetic[index] &= is_rarely_slow || is_numeric && INLINE.contains(&instruction.op);
                has_slow_path[index] |= is_rarely_slow;
            }
        }
    }
    is_arithmetic
        .into_iter()
        .zip(has_slow_path)
        .map(|(is_arithmetic, has_slow_path)| is_arithmetic && has_slow_path)
        .collect()
}
