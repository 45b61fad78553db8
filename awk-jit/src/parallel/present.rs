//! Answers a plan's questions from the state of the run so far.

use awk_ir::sharing::{Guesses, Merge};
use awk_ir::{Function, Op, Program, Span};
use awk_runtime::merge::Rule;
use awk_runtime::{Runtime, Value, record, variables};
use foldhash::HashMap;

use crate::bridge::constant_value;
use crate::dispatch::apply;

/// One surprise may be chance, such as a warning that is given only once.
const STRIKES: u32 = 2;
/// An array with more keys is updated in order, since merging each block's keys would cost as much.
const MOST_MERGED_KEYS: usize = 256;

pub struct Present<'a> {
    pub program: &'a Program,
    pub runtime: &'a mut Runtime,
    pub strikes: &'a HashMap<Span, u32>,
    /// Before the run, the globals say nothing of what they will hold.
    pub has_begun: bool,
}

pub fn rule_of(merge: Merge) -> Rule {
    match merge {
        Merge::Add => Rule::Add,
        Merge::Replace => Rule::Replace,
        Merge::Extreme { relation, first_wins } => Rule::Extreme { relation: relation as u32, first_wins },
    }
}

impl Present<'_> {
    fn value_of(&mut self, function: &Function, expression: awk_ir::Value) -> Option<Value> {
        let mut instruction = function[expression].clone();
        let imm = instruction.imm as usize;
        match instruction.op {
            Op::Const => return Some(constant_value(&self.program.constants[imm])),
            Op::LoadGlobal => return self.has_begun.then(|| self.runtime.variables.globals[imm].clone()),
            _ => {}
        }
        let operands: Option<Vec<Value>> =
            instruction.arguments.iter().map(|&operand| self.value_of(function, operand)).collect();
        instruction.arguments = (0..instruction.arguments.len()).map(awk_ir::Value::new).collect();
        apply(self.runtime, &instruction, &operands?).ok()
    }
}

impl Guesses for Present<'_> {
    fn distrusts(&self, span: Span) -> bool {
        span != Span::default() && self.strikes.get(&span).is_some_and(|&strikes| strikes >= STRIKES)
    }

    fn evaluate(&mut self, function: &Function, expression: awk_ir::Value) -> Option<f64> {
        self.value_of(function, expression)?.as_number()
    }

    fn is_idle(&mut self, special: u32, function: &Function, expression: awk_ir::Value) -> bool {
        if !self.has_begun {
            return true;
        }
        // Assigning `FS` also chooses it over the other two ways to split.
        if self.program.globals[special as usize].name == "FS" && !record::splits_by_fs(self.runtime) {
            return false;
        }
        let held = variables::load_special(self.runtime, special).ok();
        held.zip(self.value_of(function, expression)).is_some_and(|(held, given)| held.raw() == given.raw())
    }

    fn can_merge(&mut self, global: u32, merge: Merge) -> bool {
        let (held, rule) = (self.runtime.variables.globals[global as usize].clone(), rule_of(merge));
        match held.as_array() {
            Some(array) => {
                array.len() <= MOST_MERGED_KEYS
                    && array.entries().iter().all(|(_, element)| rule.accepts(self.runtime, element, true))
            }
            None => rule.accepts(self.runtime, &held, false),
        }
    }
}
