//! Moves work that is the same on every turn out of its loop.

use crate::analysis::{Flow, Summaries};
use crate::effects::Effects;
use crate::function::{Block, Function};
use crate::op::Op;

/// For each loop, all that can happen inside it.
pub(super) fn loop_effects(function: &Function, flow: &Flow, summaries: &Summaries) -> Vec<Effects> {
    let mut effects = vec![Effects::empty(); flow.loops.len()];
    for &block in &flow.order {
        let in_block: Effects =
            function[block].body.iter().map(|&value| summaries.effects(&function[value])).collect();
        flow.loops_around(block).for_each(|index| effects[index] |= in_block);
    }
    effects
}

/// Whether an operation is so quick that it may run although the loop would not have reached it.
fn is_worth_a_guess(op: Op) -> bool {
    matches!(op, Op::Const | Op::GlobalArray | Op::ToNum | Op::Comparand | Op::Truth | Op::Subscript)
}

pub fn hoist_invariants(function: &mut Function, flow: &Flow, summaries: &Summaries) {
    let in_loops = loop_effects(function, flow, summaries);
    let mut home = function.homes();
    for &block in &flow.order {
        let mut body = std::mem::take(&mut function[block].body);
        body.retain(|&value| {
            let instruction = &function[value];
            let effects = summaries.effects(instruction);
            let can_leave = |&index: &usize| {
                effects.is_silent()
                    && (is_worth_a_guess(instruction.op) || flow.loops[index].header == block)
                    && !effects.is_disturbed_by(in_loops[index])
                    && instruction
                        .arguments
                        .iter()
                        .all(|argument| !flow.is_inside(home[argument.index()], index))
            };
            let Some(outermost) = flow.loops_around(block).take_while(can_leave).last() else { return true };
            let before: Block = flow.dominator(flow.loops[outermost].header);
            // The way from the dominator to the loop may pass writes, unless it is the only way in.
            let entries = flow.predecessors(flow.loops[outermost].header).iter();
            if !effects.is_empty()
                && entries.filter(|&&from| !flow.is_inside(from, outermost)).any(|&from| from != before)
            {
                return true;
            }
            function[before].body.push(value);
            home[value.index()] = before;
            false
        });
        function[block].body = body;
    }
}
