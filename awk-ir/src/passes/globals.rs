//! Keeps busy globals in locals, writing them back only around what can see them.

use foldhash::HashMap;

use crate::analysis::{Flow, Globals, Summaries};
use crate::effects::Effects;
use crate::function::{Block, Function, Terminator, Value};
use crate::op::Op;
use crate::program::Span;

/// More would not fit in registers anyway, and each can add two instructions to every call.
const MOST_LOCALIZED: usize = 96;

/// Each may need a parameter in every block, so a large function holds fewer: this many over its blocks.
const PARAMETER_BUDGET: usize = 50_000;

/// A loop is taken to turn this often, down to this depth.
const TURNS: i64 = 8;
const DEEPEST_WEIGHED: u32 = 6;

struct Localized {
    global: u32,
    local: u32,
    written: bool,
}

/// `visible` holds the globals that may be read after the function returns. Returns the global that each new
/// local stands for.
pub fn localize_globals(function: &mut Function, summaries: &Summaries, visible: &Globals) -> Vec<u32> {
    let flow = Flow::of(function);
    let chosen = choose(function, &flow, summaries);
    function.locals.extend(chosen.iter().map(|held| format!("%global{}", held.global)));
    let local_of: HashMap<u32, u32> = chosen.iter().map(|held| (held.global, held.local)).collect();

    for &block in &flow.order {
        let body = std::mem::take(&mut function[block].body);
        if block == Function::ENTRY {
            chosen.iter().for_each(|held| held.load(function, block));
        }
        for value in body {
            let instruction = &mut function[value];
            match (instruction.op, local_of.get(&instruction.imm)) {
                (Op::LoadGlobal, Some(&local)) => (instruction.op, instruction.imm) = (Op::LoadLocal, local),
                (Op::StoreGlobal, Some(&local)) => {
                    let (global, stored, span) =
                        (instruction.imm, instruction.arguments[0], instruction.span);
                    (instruction.op, instruction.imm) = (Op::StoreLocal, local);
                    function.append(block, Op::Assigned, global, &[stored], span);
                }
                _ => {}
            }
            place_between_transfers(function, block, value, &chosen, summaries);
        }
        if matches!(function[block].terminator, Terminator::Return(_)) {
            for held in chosen.iter().filter(|held| visible[held.global as usize]) {
                held.store(function, block);
            }
        }
    }
    chosen.iter().map(|held| held.global).collect()
}

fn place_between_transfers(
    function: &mut Function,
    block: Block,
    value: Value,
    chosen: &[Localized],
    summaries: &Summaries,
) {
    let Some(hidden) = summaries.hidden_globals(&function[value]) else {
        return function[block].body.push(value);
    };
    let changed = |held: &&Localized| hidden.writes[held.global as usize];
    let seen = |held: &&Localized| hidden.reads[held.global as usize] || changed(held);
    chosen.iter().filter(seen).for_each(|held| held.store(function, block));
    function[block].body.push(value);
    chosen.iter().filter(changed).for_each(|held| held.load(function, block));
}

/// The globals whose own accesses outweigh the transfers that holding them would add.
fn choose(function: &Function, flow: &Flow, summaries: &Summaries) -> Vec<Localized> {
    let mut accesses = HashMap::<u32, (i64, bool)>::default();
    let mut transfers = Vec::new();
    for &block in &flow.order {
        let weight = TURNS.pow(flow.depth(block).min(DEEPEST_WEIGHED));
        for instruction in function[block].body.iter().map(|&value| &function[value]) {
            if let Some(hidden) = summaries.hidden_globals(instruction) {
                let rare = summaries.effects(instruction).contains(Effects::ASSIGNS_OPERANDS);
                transfers.push((hidden, if rare { 1 } else { weight }));
            } else if matches!(instruction.op, Op::LoadGlobal | Op::StoreGlobal) {
                let (gain, written) = accesses.entry(instruction.imm).or_default();
                *gain += weight;
                *written |= instruction.op == Op::StoreGlobal;
            }
        }
    }
    let mut busiest: Vec<_> = accesses.into_iter().collect();
    busiest.sort_unstable_by_key(|&(global, (gain, _))| (-gain, global));
    busiest.truncate(MOST_LOCALIZED.min(PARAMETER_BUDGET / flow.order.len()));
    busiest.retain(|&(global, (gain, written))| {
        let costs = transfers.iter().map(|(hidden, weight)| {
            let (reads, writes) = (hidden.reads[global as usize], hidden.writes[global as usize]);
            weight * (i64::from(written && (reads || writes)) + i64::from(writes))
        });
        gain > costs.sum::<i64>() + 1 + i64::from(written)
    });
    let locals = function.locals.len() as u32..;
    busiest
        .into_iter()
        .zip(locals)
        .map(|((global, (_, written)), local)| Localized { global, local, written })
        .collect()
}

impl Localized {
    fn load(&self, function: &mut Function, block: Block) {
        let value = function.append(block, Op::LoadGlobal, self.global, &[], Span::default());
        function.append(block, Op::StoreLocal, self.local, &[value], Span::default());
    }

    fn store(&self, function: &mut Function, block: Block) {
        if self.written {
            let value = function.append(block, Op::LoadLocal, self.local, &[], Span::default());
            function.append(block, Op::StoreGlobal, self.global, &[value], Span::default());
        }
    }
}
