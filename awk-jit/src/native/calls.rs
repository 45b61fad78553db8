//! Calls: to the runtime, which can carry out any operation, and to the program's own functions.

use std::mem::offset_of;

use awk_ir::{Effects, Operand, Outcome, Value};
use awk_runtime::Runtime;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder};

use super::Host;
use super::code::Word;
use super::emitter::Emitter;
use super::held::{Form, Held};
use super::shims::{self, LIST_VALUES_OFFSET};

const VALUE_SIZE: usize = size_of::<awk_runtime::Value>();

impl Emitter<'_> {
    pub fn integer(&mut self, value: Value) -> Word {
        let held = self.get(value);
        self.code.integer(held)
    }

    pub fn float(&mut self, value: Value) -> Word {
        match self.constant_number(value) {
            Some(number) => self.code.ins().f64const(number),
            None => {
                let held = self.get(value);
                self.code.float(held)
            }
        }
    }

    /// A value's two words.
    pub fn words(&mut self, value: Value) -> [Word; 2] {
        let held = self.get(value);
        [self.code.low(held), self.code.high(held)]
    }

    /// Carries out an instruction by its runtime function.
    pub fn call_runtime(&mut self, value: Value) -> Held {
        let op = self.typed.function[value].op;
        let form = match op.outcome() {
            Outcome::Nothing => None,
            Outcome::Num | Outcome::Whole => Some(Form::Num),
            Outcome::Int | Outcome::Count | Outcome::Bool => Some(Form::Int),
            Outcome::Arr => Some(Form::Array),
            _ => Some(Form::Boxed),
        };
        self.call_shim(value, shims::address(op), form)
    }

    /// Calls a shim that takes this instruction's operands.
    pub fn call_shim(&mut self, value: Value, address: usize, form: Option<Form>) -> Held {
        let instruction = &self.typed.function[value];
        let (mut words, mut spilled, mut rest) = (vec![self.code.runtime], 0, &instruction.arguments[..]);
        for kind in instruction.op.operands() {
            let taken = match kind {
                Operand::Imm => 0,
                Operand::Rest | Operand::Texts => rest.len(),
                _ => 1,
            };
            let operands = &rest[..taken];
            rest = &rest[taken..];
            words.push(match kind {
                Operand::Imm => self.code.word(instruction.imm.into()),
                Operand::Num => self.float(operands[0]),
                Operand::Int | Operand::Bool => self.integer(operands[0]),
                Operand::Arr | Operand::ArrMut => self.words(operands[0])[0],
                Operand::Str | Operand::Any => self.spill(operands, 0, &mut spilled),
                Operand::Rest | Operand::Texts => {
                    let list = self.spill(operands, LIST_VALUES_OFFSET, &mut spilled);
                    let count = self.code.word(taken as u64);
                    self.code.store(count, list, 0);
                    list
                }
            });
        }
        let effects = instruction.op.effects();
        if effects.intersects(Effects::FAILS | Effects::WARNS) {
            let site = self.code.word(instruction.span.to_site());
            self.code.store(site, self.code.runtime, offset_of!(Runtime, site));
        }
        let results = self.code.call(address, &words, form.map_or(&[], Form::registers));
        self.check_failure(effects);
        form.map_or_else(|| self.code.placeholder(Form::Int), |form| form.gather(&results))
    }

    /// Lays values out on the stack behind a gap, and gives the address of the gap.
    fn spill(&mut self, values: &[Value], gap: usize, spilled: &mut usize) -> Word {
        let address = self.code.builder.ins().stack_addr(I64, self.scratch, *spilled as i32);
        for (index, &value) in values.iter().enumerate() {
            let held = self.get(value);
            self.code.store_value(held, address, gap + index * VALUE_SIZE);
        }
        *spilled += gap + values.len() * VALUE_SIZE;
        let size = &mut self.code.builder.func.sized_stack_slots[self.scratch].size;
        *size = (*size).max(*spilled as u32);
        address
    }

    fn check_failure(&mut self, effects: Effects) {
        if effects.contains(Effects::FAILS) {
            let failure = self.code.load(self.code.runtime, offset_of!(Runtime, failure));
            let failed = self.on_failure();
            self.code.leave_if(failure, failed);
        }
    }

    /// Has the runtime fail at this instruction if `flag` is set. That path does not come back, so it costs the
    /// other no register.
    pub fn fail_if(&mut self, flag: Word, value: Value) {
        let (failing, next) = (self.code.cold_block(), self.code.block(&[]));
        self.code.ins().brif(flag, failing, &[], next, &[]);
        self.code.switch_to(failing);
        self.call_runtime(value);
        let failed = self.on_failure();
        self.code.jump(failed, &[]);
        self.code.switch_to(next);
    }

    /// Carries out an instruction by `fast`, which may leave for the block that it is given. The runtime then
    /// does the work instead, so `fast` must not have changed anything by that point.
    pub fn fast_path(&mut self, value: Value, fast: impl FnOnce(&mut Self, Block) -> Held) -> Held {
        let slow = self.code.cold_block();
        self.either(self.form(value), slow, fast, |emitter| emitter.call_runtime(value))
    }

    /// The result of `first`, or of `second` if `first` leaves for `other`.
    pub fn either(
        &mut self,
        form: Form,
        other: Block,
        first: impl FnOnce(&mut Self, Block) -> Held,
        second: impl FnOnce(&mut Self) -> Held,
    ) -> Held {
        if let Some(ways) = self.ways.take() {
            let truth = first(self, other);
            self.code.branch(truth, ways);
            self.code.switch_to(other);
            let truth = second(self);
            self.code.branch(truth, ways);
            return truth;
        }
        let done = self.code.block(form.registers());
        let held = first(self, other);
        self.code.pass(held, form, done);
        self.code.switch_to(other);
        let held = second(self);
        self.code.pass(held, form, done);
        self.code.receive(form, done)
    }

    /// The callee takes over its arguments' references.
    pub fn call_function(&mut self, value: Value) -> Held {
        let instruction = &self.typed.function[value];
        let callee = self.scope.inference.instance(self.typed.callees[&value]);
        let mut words =
            self.hand_over(&instruction.arguments, callee.parameters.iter().copied().map(Form::of));
        words.insert(0, self.code.runtime);
        let call = self.code.builder.ins().call(self.callees[&value], &words);
        let result = Form::of(callee.result).gather(self.code.builder.inst_results(call));
        // On a worker, any callee may give up because its block is no longer wanted.
        self.check_failure(match self.scope.host() {
            Host::Main => self.scope.summaries().effects(instruction),
            Host::Worker => Effects::FAILS,
        });
        result
    }
}
