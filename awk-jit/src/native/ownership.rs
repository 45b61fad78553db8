//! Which values hold a reference, and which may borrow from the record.
//!
//! A value that holds a reference gives it up after its last use. One that may borrow costs nothing, unless it
//! is stored or is still needed when the record's memory is recycled: then it is copied first.

use awk_ir::analysis::{Liveness, Summaries};
use awk_ir::{Block, Constant, Effects, Function, Kinds, Op, Outcome, Program, Typed, Value};
use awk_runtime::value::INLINE_CAPACITY;
use foldhash::HashMap;

/// The last use of a value that outlives its block's instructions.
const AFTER_BODY: usize = usize::MAX;

pub struct Ownership {
    counted: Vec<bool>,
    borrows: Vec<bool>,
    /// Borrows, and is live across an operation that recycles, so it is redefined there.
    pinned: Vec<bool>,
    pub liveness: Liveness,
}

impl Ownership {
    pub fn of(typed: &Typed, program: &Program, summaries: &Summaries) -> Self {
        let function = &typed.function;
        let may_be = |value: Value, kinds| typed.type_of(value).may_be(kinds);
        let is_argument = |value: Value| function[Function::ENTRY].parameters.contains(&value);
        let incoming = function.incoming();

        let borrows = spread(typed, |value, borrows| {
            let instruction = &function[value];
            may_be(value, Kinds::TEXT)
                && match (instruction.op, instruction.op.outcome()) {
                    (Op::Const, _) => is_long(&program.constants[instruction.imm as usize]),
                    (Op::Param, _) => {
                        is_argument(value) || incoming[value.index()].iter().any(|from| borrows[from.index()])
                    }
                    (Op::Call, _) | (_, Outcome::Field) => true,
                    (_, Outcome::View | Outcome::Text | Outcome::Same) => {
                        borrows[instruction.arguments[0].index()]
                    }
                    _ => false,
                }
        });
        let managed = |value: Value| {
            may_be(value, Kinds::TEXT | Kinds::ARRAY)
                && !matches!(function[value].op, Op::Const | Op::GlobalArray)
        };
        let liveness = Liveness::of(function, &typed.flow, managed);
        let mut ownership =
            Self { counted: Vec::new(), pinned: vec![false; borrows.len()], borrows, liveness };
        for &block in &typed.flow.order {
            ownership.pin_across_recycling(function, block, summaries, managed);
        }
        ownership.counted = spread(typed, |value, counted| {
            managed(value)
                && (ownership.pinned[value.index()]
                    || may_be(value, Kinds::ARRAY)
                    || match function[value].op {
                        Op::Param => {
                            is_argument(value)
                                || incoming[value.index()].iter().any(|from| counted[from.index()])
                        }
                        Op::Subscript => counted[function[value].arguments[0].index()],
                        op => op.outcome() != Outcome::Field,
                    })
        });
        ownership
    }

    fn pin_across_recycling(
        &mut self,
        function: &Function,
        block: Block,
        summaries: &Summaries,
        managed: impl Fn(Value) -> bool,
    ) {
        let body = &function[block].body;
        let recycles = |value: &Value| summaries.effects(&function[*value]).contains(Effects::RECYCLES);
        if !body.iter().any(recycles) {
            return;
        }
        let last_uses = self.last_uses(function, block);
        let mut defined: Vec<Value> = [self.liveness.live_in(block), &function[block].parameters].concat();
        for (place, value) in body.iter().enumerate() {
            if recycles(value) {
                for earlier in defined.drain(..).filter(|&earlier| managed(earlier)) {
                    let is_live = last_uses.get(&earlier).is_some_and(|&last| last >= place);
                    self.pinned[earlier.index()] |= is_live && self.borrows[earlier.index()];
                }
            }
            defined.push(*value);
        }
    }

    /// For each value that a block uses or passes on, the place of the last instruction that needs it.
    pub fn last_uses(&self, function: &Function, block: Block) -> HashMap<Value, usize> {
        let mut last_uses = HashMap::default();
        for (place, &value) in function[block].body.iter().enumerate() {
            last_uses.extend(function[value].arguments.iter().map(|&argument| (argument, place)));
        }
        let terminator = &function[block].terminator;
        let onward = terminator.edges().iter().flat_map(|edge| self.liveness.live_in(edge.target)).copied();
        last_uses.extend(terminator.uses().chain(onward).map(|value| (value, AFTER_BODY)));
        last_uses
    }

    pub fn is_counted(&self, value: Value) -> bool {
        self.counted[value.index()]
    }

    pub fn may_borrow(&self, value: Value) -> bool {
        self.borrows[value.index()]
    }

    pub fn is_pinned(&self, value: Value) -> bool {
        self.pinned[value.index()]
    }
}

/// Long constants are lent by the compiler, so that threads can share them.
fn is_long(constant: &Constant) -> bool {
    matches!(constant, Constant::String(text) | Constant::Regex(text) if text.len() > INLINE_CAPACITY)
}

/// The least set of values that is closed under `rule`.
fn spread(typed: &Typed, rule: impl Fn(Value, &[bool]) -> bool) -> Vec<bool> {
    let mut set = vec![false; typed.types.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for block in typed.flow.order.iter().map(|&block| &typed.function[block]) {
            for &value in block.parameters.iter().chain(&block.body) {
                if !set[value.index()] && rule(value, &set) {
                    (set[value.index()], changed) = (true, true);
                }
            }
        }
    }
    set
}
