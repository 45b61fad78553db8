//! The facts about one turn of the record loop that all the other questions need.

use super::Refusal;
use crate::effects::Effects;
use crate::function::{Block, Function, Instruction, Terminator, Value};
use crate::infer::Inference;
use crate::op::Op;
use crate::optimize::Typed;
use crate::program::{Constant, Program, Span};
use crate::sharing::control::{Control, Region};
use crate::sharing::order::effects_of;
use crate::sharing::reduction::Uses;

pub const EXITS: &str = "`exit` cannot stop the parts that come after it";
pub const UNWINDS: &str = "`next` or `exit` in a function cannot be followed";

/// How deep two expressions are compared.
const DEEPEST: u32 = 12;

pub struct Turn<'a> {
    pub rules: &'a Typed,
    pub function: &'a Function,
    pub program: &'a Program,
    pub inference: &'a Inference<'a>,
    pub control: Control,
    pub uses: Uses,
    /// Those of the turn and those before it, in order.
    pub blocks: Vec<Block>,
    /// All that a turn may do to its record and to the rest of the state.
    effects: Effects,
}

impl<'a> Turn<'a> {
    pub fn of(rules: &'a Typed, inference: &'a Inference<'a>) -> Self {
        let (function, control) = (&rules.function, Control::of(rules));
        let order = rules.flow.order.iter().copied();
        let blocks = order.filter(|&block| control.region(block) != Region::Leaving).collect();
        let body = function.placed().filter(|(_, found)| found.op != Op::Advance);
        let effects = body.map(|(_, found)| effects_of(found, inference)).collect();
        let program = inference.preparer.program;
        Self { rules, function, program, inference, control, uses: Uses::of(rules), blocks, effects }
    }

    pub fn instructions(&self) -> impl Iterator<Item = (Value, &'a Instruction)> + '_ {
        let function = self.function;
        self.blocks
            .iter()
            .flat_map(move |&block| &function[block].body)
            .map(move |&value| (value, &function[value]))
    }

    pub fn op(&self, value: Value) -> Op {
        self.function[value].op
    }

    pub fn operand(&self, value: Value, place: usize) -> Value {
        self.function[value].arguments[place]
    }

    pub fn home(&self, value: Value) -> Block {
        self.uses.homes[value.index()]
    }

    pub fn constant(&self, value: Value) -> Option<&'a Constant> {
        (self.op(value) == Op::Const).then(|| &self.program.constants[self.function[value].imm as usize])
    }

    pub fn name(&self, global: u32) -> &'a str {
        &self.program.globals[global as usize].name
    }

    pub fn refuse(&self, reason: impl Into<String>, value: Value) -> Refusal {
        Refusal::new(reason, self.function[value].span)
    }

    pub fn are_in_one_loop(&self, one: Block, other: Block) -> bool {
        self.rules.flow.loops_around(one).next() == self.rules.flow.loops_around(other).next()
    }

    /// Whether two values are equal wherever in one turn both are known.
    pub fn are_same(&self, one: Value, other: Value) -> bool {
        self.are_same_within(one, other, DEEPEST)
    }

    fn are_same_within(&self, one: Value, other: Value, depth: u32) -> bool {
        let (first, second) = (&self.function[one], &self.function[other]);
        let effects = effects_of(first, self.inference);
        // An element that exists stays where it is, since the rules delete none that matters here.
        let names_place = matches!(first.op, Op::Element | Op::Mention | Op::LoadSubarray);
        let is_steady =
            first.op != Op::Param && effects.only_reads() && !effects.is_disturbed_by(self.effects);
        one == other
            || depth > 0
                && (is_steady || names_place)
                && (first.op, first.imm, first.arguments.len())
                    == (second.op, second.imm, second.arguments.len())
                && first
                    .arguments
                    .iter()
                    .zip(&second.arguments)
                    .all(|(&a, &b)| self.are_same_within(a, b, depth - 1))
    }

    /// The loop may be left only by an error, which ends the whole job.
    pub fn check_ways_out(&self) -> Result<(), Refusal> {
        let (function, flow) = (self.function, &self.rules.flow);
        let exits = |&&block: &&Block| {
            self.control.region(block) == Region::Leaving
                && matches!(function[block].terminator, Terminator::Return(_))
        };
        let Some(&exit) = flow.order.iter().find(exits) else { return Ok(()) };
        let leading = std::iter::successors(Some(exit), |&block| {
            (block != Function::ENTRY).then(|| flow.dominator(block))
        });
        let mut spans =
            leading.flat_map(|block| function[block].body.iter().rev()).map(|&at| function[at].span);
        let unwinds = self.program.globals.iter().any(|global| global.name == "%unwind");
        let reason = if unwinds { UNWINDS } else { EXITS };
        Err(Refusal::new(reason, spans.find(|&span| span != Span::default()).unwrap_or_default()))
    }

    /// See [`Plan::counts`](super::Plan::counts).
    pub fn counts(&self) -> [i64; 2] {
        let mut counts = [i64::MIN; 2];
        for (value, found) in self.function.placed() {
            let which = match found.op {
                Op::RecordNumber => 0,
                Op::FileRecordNumber => 1,
                Op::Call if effects_of(found, self.inference).contains(Effects::READS_COUNTERS) => {
                    return [i64::MAX; 2];
                }
                _ => continue,
            };
            for &user in &self.uses.users[value.index()] {
                counts[which] =
                    counts[which].max(user.and_then(|user| self.bound_in(user)).unwrap_or(i64::MAX));
            }
        }
        counts
    }

    /// The constant in a comparison with one, rounded up.
    fn bound_in(&self, comparison: Value) -> Option<i64> {
        let mut sides = self.function[comparison].arguments.iter();
        match sides.find_map(|&side| self.constant(side))? {
            &Constant::Number(bits) if self.op(comparison) == Op::Compare => {
                Some(f64::from_bits(bits).ceil() as i64)
            }
            _ => None,
        }
    }
}
