//! Reuses a result instead of computing it again.
//!
//! Each part of the state has a version, which every write and every uncertain merge renews. Two instructions
//! agree if they have the same operands and the newest version among the parts that they read is the same.

use foldhash::HashMap;

use super::hoist::loop_effects;
use crate::analysis::{Flow, Summaries};
use crate::effects::Effects;
use crate::function::{Arguments, Block, Function, Value};
use crate::op::Op;

/// Of the instructions that agree, only the latest few are likely to dominate. To try all would be quadratic.
const MOST_TRIED: usize = 8;

type Versions = [u32; Effects::PARTS.len()];

#[derive(Default)]
struct Clock(u32);

impl Clock {
    fn renew(&mut self, versions: &mut Versions, mut effects: Effects) {
        self.0 += 1;
        if effects.contains(Effects::OUTPUT) {
            effects |= Effects::WORLD;
        }
        for (version, part) in versions.iter_mut().zip(Effects::PARTS) {
            if part.is_disturbed_by(effects) {
                *version = self.0;
            }
        }
    }

    fn merge(&mut self, versions: &mut Versions, other: &Versions) {
        self.0 += 1;
        versions
            .iter_mut()
            .zip(other)
            .filter(|(version, other)| *version != *other)
            .for_each(|(version, _)| *version = self.0);
    }
}

pub fn remove_redundancy(function: &mut Function, flow: &Flow, summaries: &Summaries) {
    let in_loops = loop_effects(function, flow, summaries);
    let mut clock = Clock::default();
    let mut at_end = vec![Versions::default(); function.blocks.len()];
    let mut known = HashMap::<(Op, u32, Arguments, u32), Vec<(Block, Value)>>::default();
    let mut replacement = function.unchanged_values();

    for &block in &flow.order {
        let (back, forward): (Vec<Block>, Vec<Block>) =
            flow.predecessors(block).iter().partition(|&&from| flow.retreats(from, block));
        let mut versions = forward.first().map_or_else(Versions::default, |from| at_end[from.index()]);
        forward.iter().for_each(|from| clock.merge(&mut versions, &at_end[from.index()]));
        if !back.is_empty() {
            let natural = flow
                .loops_around(block)
                .next()
                .filter(|_| back.iter().all(|&from| flow.dominates(block, from)));
            clock.renew(&mut versions, natural.map_or(Effects::all(), |index| in_loops[index]));
        }

        let mut body = std::mem::take(&mut function[block].body);
        body.retain(|&value| {
            let instruction = &function[value];
            let effects = summaries.effects(instruction);
            // An array stays one, so a check that has passed will pass again.
            let read = if instruction.op == Op::AsArray { Effects::empty() } else { effects };
            if read.only_reads() && !read.contains(Effects::WARNS) {
                let parts = versions.iter().zip(Effects::PARTS).filter(|(_, part)| read.intersects(*part));
                let newest = parts.map(|(version, _)| *version).max().unwrap_or(0);
                let arguments =
                    instruction.arguments.iter().map(|argument| replacement[argument.index()]).collect();
                let earlier = known.entry((instruction.op, instruction.imm, arguments, newest)).or_default();
                if let Some(&(_, twin)) =
                    earlier.iter().rev().take(MOST_TRIED).find(|(home, _)| flow.dominates(*home, block))
                {
                    replacement[value.index()] = twin;
                    return false;
                }
                earlier.push((block, value));
            }
            clock.renew(&mut versions, effects);
            true
        });
        function[block].body = body;
        at_end[block.index()] = versions;
    }
    function.replace_uses(&replacement);
}
