//! Changes to the rules that make more of them free, and that fit the free part to a worker.

use foldhash::HashMap;

use super::Guesses;
use super::cells::{Cells, Role};
use super::control::{Control, Region};
use super::order::{Order, effects_of};
use super::reduction::Check;
use crate::effects::Effects;
use crate::function::{Block, Function, Value};
use crate::infer::Inference;
use crate::op::Op;
use crate::optimize::Typed;
use crate::program::{Constant, Span};
use crate::types::Type;

/// Runs a regex test of the record before the ordered branch that it waits behind, as in a range pattern.
/// The answer may turn out not to be needed, but finding it no longer holds up the other workers.
pub fn match_early(rules: &mut Typed, control: &Control, order: &Order, guesses: &dyn Guesses) -> bool {
    let function = &mut rules.function;
    if function.placed().any(|(_, found)| {
        found.op == Op::Call || found.op != Op::Advance && found.op.effects().contains(Effects::WRITES_RECORD)
    }) {
        return false;
    }
    let mut moved = false;
    for block in control.blocks_in(&rules.flow, Region::Turn).filter(|&block| order.is_ordered_block(block)) {
        let mut dominators = std::iter::successors(Some(block), |&inner| Some(rules.flow.dominator(inner)));
        let Some(early) =
            dominators.find(|&outer| !order.is_ordered_block(outer)).filter(|&early| early != control.head)
        else {
            continue;
        };
        for value in function[block].body.clone() {
            let test = function[value].clone();
            if test.op == Op::RecordMatches
                && function[test.arguments[0]].op == Op::Const
                && !guesses.distrusts(test.span)
            {
                let regex =
                    function.append(early, Op::Const, function[test.arguments[0]].imm, &[], test.span);
                rules.types.push(rules.types[test.arguments[0].index()]);
                function[value].arguments[0] = regex;
                function[block].body.retain(|&other| other != value);
                function[early].body.push(value);
                moved = true;
            }
        }
    }
    moved
}

/// Adds the checks behind each guess, and makes output and shared arrays safe for the free stage.
pub fn adapt_to_workers(
    rules: &mut Typed,
    control: &Control,
    cells: &Cells,
    order: &mut Order,
    inference: &Inference,
) {
    let mut checks = HashMap::<Value, Vec<(Op, Value)>>::default();
    for cell in cells.by_name.values().filter(|cell| !order.is_ordered(cell.accesses[0])) {
        for &Check { op, operand, before } in &cell.checks {
            checks.entry(before).or_default().push((op, operand));
        }
        for &access in cell.accesses.iter().filter(|_| matches!(cell.role, Role::Lent | Role::Copied)) {
            let op = &mut rules.function[access].op;
            match *op {
                Op::Element => *op = Op::ExpectElement,
                Op::LoadElement => *op = Op::LendElement,
                _ => {}
            }
        }
    }
    // A block's output goes out whole, unless the ordered stage has its own to add or can stop part way.
    let interrupts = Effects::OUTPUT | Effects::WORLD | Effects::FAILS | Effects::WARNS;
    let interleaves =
        rules.function.placed().any(|(value, found)| {
            order.is_ordered(value) && effects_of(found, inference).intersects(interrupts)
        }) || order.can_stop(&rules.function, control);

    for block in rules.flow.order.clone() {
        if control.region(block) != Region::Turn || order.is_ordered_block(block) {
            continue;
        }
        let body = std::mem::take(&mut rules.function[block].body);
        let starts_inner_loop = block != control.head && rules.flow.is_header(block);
        let mut stage = Appender { rules, order, block };
        if starts_inner_loop {
            stage.append(Op::Poll, 0, &[], body.first().copied().unwrap_or_default(), false);
        }
        for value in body {
            for (check, operand) in checks.remove(&value).into_iter().flatten() {
                stage.append(check, 0, &[operand], value, false);
            }
            let is_output = stage.rules.function[value].op.effects().contains(Effects::OUTPUT);
            match interleaves && is_output && !stage.order.is_ordered(value) {
                true => stage.render_early(value),
                false => stage.rules.function[block].body.push(value),
            }
        }
    }
}

/// Fits a function to being called by the free stage. That may be on a record which one thread would never
/// reach, so no loop or recursion may go on once the block is not wanted.
pub fn make_cancellable(callee: &mut Typed, is_recursive: bool) {
    let headers = callee.flow.loops.iter().map(|found| found.header);
    for block in headers.chain(is_recursive.then_some(Function::ENTRY)) {
        let poll = callee.function.add(Op::Poll, 0, &[], Span::default());
        callee.function[block].body.insert(0, poll);
        callee.types.push(Type::UNSET);
    }
}

struct Appender<'a> {
    rules: &'a mut Typed,
    order: &'a mut Order,
    block: Block,
}

impl Appender<'_> {
    /// Adds an instruction with the source of `origin`.
    fn append(&mut self, op: Op, imm: u32, arguments: &[Value], origin: Value, is_ordered: bool) -> Value {
        let span = self.rules.function[origin].span;
        let value = self.rules.function.append(self.block, op, imm, arguments, span);
        self.rules.types.push(match op {
            Op::Const => Type::integer(0, 0),
            Op::TakeOutput => Type::STRING,
            _ => Type::UNSET,
        });
        self.order.add(value, is_ordered);
        value
    }

    /// Prints to the worker's own buffer, and leaves the ordered stage to pass the text on.
    fn render_early(&mut self, print: Value) {
        let own_stream = self.append(Op::Const, Constant::ZERO_INDEX, &[], print, false);
        let stream = std::mem::replace(&mut self.rules.function[print].arguments[0], own_stream);
        self.rules.function[self.block].body.push(print);
        let text = self.append(Op::TakeOutput, 0, &[], print, false);
        self.append(Op::Emit, 0, &[stream, text], print, true);
    }
}
