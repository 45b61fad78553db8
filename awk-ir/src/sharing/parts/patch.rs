//! Adds to the plain form the few operations that a part needs.

use super::{Doubt, Plan};
use crate::function::{Function, Terminator};
use crate::op::Op;
use crate::program::Program;

impl Plan {
    pub fn patch(&self, program: &mut Program) {
        for (variable, carried) in (0..).zip(&self.carried) {
            for &doubt in &carried.doubts {
                program.functions.iter_mut().for_each(|function| add_witnesses(function, variable, doubt));
            }
        }
        let Some(rules) = program.rules.map(|rules| &mut program.functions[rules.index()]) else { return };
        for (test, &(block, restarts_if)) in (0..).zip(&self.restarts) {
            let Terminator::Branch(mut condition, mut edges) = rules[block].terminator.clone() else {
                continue;
            };
            let span = rules[condition].span;
            if !restarts_if {
                condition = rules.append(block, Op::Not, 0, &[condition], span);
                edges.reverse();
            }
            let condition = rules.append(block, Op::Restart, test, &[condition], span);
            rules[block].terminator = Terminator::Branch(condition, edges);
        }
    }
}

/// The plan was made from a copy with calls inlined, so the source is what finds the place in the plain form.
fn add_witnesses(function: &mut Function, variable: u32, Doubt { op, span, operand }: Doubt) {
    for block in function.block_ids() {
        for value in std::mem::take(&mut function[block].body) {
            if (function[value].op, function[value].span) == (op, span) {
                function.append(block, Op::Witness, variable, &[function[value].arguments[operand]], span);
            }
            function[block].body.push(value);
        }
    }
}
