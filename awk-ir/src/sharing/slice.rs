//! Cuts the two stages out of the rules.
//!
//! Each stage keeps its own instructions, the values that they use and the branches that decide whether they
//! run. Any other branch becomes a jump to where its sides meet again. A free value that the ordered stage uses
//! is pushed where it is defined, and popped in the same place, so both stages walk the tape in step.

use foldhash::HashSet;

use super::control::{Control, Region};
use super::order::{Order, is_anywhere};
use crate::analysis::Flow;
use crate::effects::Effects;
use crate::function::{Block, Function, Terminator, Value};
use crate::op::Op;
use crate::optimize::Typed;
use crate::passes;
use crate::types::Type;
use crate::verify::debug_verify;

/// The instructions and branches of one stage.
struct Slice<'a> {
    rules: &'a Typed,
    control: &'a Control,
    homes: Vec<Block>,
    values: Vec<bool>,
    branches: Vec<bool>,
    /// The values that come from the tape, whose own operands are therefore not needed.
    taped: Vec<bool>,
}

enum Need {
    Value(Value),
    /// That the block runs exactly when it does in the whole rules.
    Block(Block),
    Branch(Block),
}

pub fn stages(rules: &Typed, control: &Control, order: &Order) -> (Typed, Option<Typed>) {
    let function = &rules.function;
    let blocks_in = |region| control.blocks_in(&rules.flow, region);
    let (ordered_exits, free_exits): (Vec<Block>, Vec<Block>) = blocks_in(Region::Turn)
        .filter(|&block| control.can_leave(function, block))
        .partition(|&block| order.is_ordered_branch(function, block));
    let acting = |is_ordered: bool| {
        let all = blocks_in(Region::Turn).flat_map(|block| &function[block].body).copied();
        all.filter(move |&value| {
            order.is_ordered(value) == is_ordered
                && function[value].op != Op::Advance
                && !function[value].op.effects().is_silent()
        })
    };

    let mut ordered = Slice::new(rules, control);
    let mut needs: Vec<Need> =
        acting(true).map(Need::Value).chain(ordered_exits.iter().copied().map(Need::Branch)).collect();
    let has_ordered_work = !needs.is_empty();
    for block in blocks_after(function, control, &ordered_exits) {
        let values = function[block].parameters.iter().chain(&function[block].body);
        needs.extend(values.copied().map(Need::Value));
        needs.push(Need::Branch(block));
    }
    let homes = function.homes();
    ordered.mark(needs, |value| {
        let op = function[value].op;
        control.region(homes[value.index()]) == Region::Turn
            && !order.is_ordered(value)
            && !is_anywhere(op)
            && op != Op::Advance
    });

    let mut free = Slice::new(rules, control);
    let taped = (0..function.instructions.len()).map(Value::new).filter(|value| ordered.taped[value.index()]);
    let needs = acting(false).filter(|&value| function[value].op != Op::Poll).chain(taped).map(Need::Value);
    free.mark(needs.chain(free_exits.iter().copied().map(Need::Branch)).collect(), |_| false);
    for (value, _) in function.placed().filter(|(_, found)| found.op == Op::Poll) {
        free.values[value.index()] = true;
    }
    (
        free.into_free_stage(&ordered.taped, &free_exits),
        has_ordered_work.then(|| ordered.into_ordered_stage()),
    )
}

/// The blocks outside the turn that these exits lead to.
fn blocks_after(function: &Function, control: &Control, exits: &[Block]) -> Vec<Block> {
    let mut found = exits.to_vec();
    let (mut seen, mut searched) = (HashSet::default(), 0);
    while let Some(&block) = found.get(searched) {
        let targets = function[block].terminator.edges().iter().map(|edge| edge.target);
        found.extend(
            targets.filter(|&target| control.region(target) == Region::Leaving && seen.insert(target)),
        );
        searched += 1;
    }
    found.split_off(exits.len())
}

impl<'a> Slice<'a> {
    fn new(rules: &'a Typed, control: &'a Control) -> Self {
        let (values, blocks) = (rules.function.instructions.len(), rules.function.blocks.len());
        Self {
            rules,
            control,
            homes: rules.function.homes(),
            values: vec![false; values],
            branches: vec![false; blocks],
            taped: vec![false; values],
        }
    }

    fn mark(&mut self, mut needs: Vec<Need>, is_on_tape: impl Fn(Value) -> bool) {
        let (function, flow) = (&self.rules.function, &self.rules.flow);
        let incoming = function.incoming();
        let outside = self.control.blocks_in(flow, Region::Outside);
        needs.extend(outside.chain([self.control.head]).map(Need::Branch));
        while let Some(need) = needs.pop() {
            match need {
                Need::Value(value) if !std::mem::replace(&mut self.values[value.index()], true) => {
                    let (instruction, home) = (&function[value], self.homes[value.index()]);
                    self.taped[value.index()] = is_on_tape(value);
                    needs.extend((!is_anywhere(instruction.op)).then_some(Need::Block(home)));
                    if self.taped[value.index()] {
                        continue;
                    }
                    let sources = instruction.arguments.iter().chain(&incoming[value.index()]);
                    needs.extend(sources.copied().map(Need::Value));
                    if instruction.op == Op::Param {
                        let way_in = |&from: &Block| match self.control.can_leave(function, from) {
                            true => Need::Block(from),
                            false => Need::Branch(from),
                        };
                        needs.extend(flow.predecessors(home).iter().map(way_in));
                    }
                }
                Need::Block(block) => {
                    needs.extend(self.control.deciders(block).iter().copied().map(Need::Branch))
                }
                Need::Branch(block) if !std::mem::replace(&mut self.branches[block.index()], true) => {
                    needs.push(Need::Block(block));
                    needs.extend(function[block].terminator.operand().map(Need::Value));
                }
                Need::Value(_) | Need::Branch(_) => {}
            }
        }
    }

    /// The rules without what the slice does not need. Values on the tape are still where they were.
    fn cut(&self) -> Typed {
        let mut stage = self.rules.clone();
        let (whole, function) = (&self.rules.function, &mut stage.function);
        let mut constants = Vec::new();
        for block in whole.block_ids() {
            let data = &mut function[block];
            data.parameters.retain(|value| self.values[value.index()]);
            data.body.retain(|value| self.values[value.index()]);
            constants.extend(data.body.extract_if(.., |&mut value| is_anywhere(whole[value].op)));
            if !self.branches[block.index()] && self.control.region(block) == Region::Turn {
                let rejoin = self.control.rejoin(block);
                let direct = whole[block].terminator.edges().iter().find(|edge| edge.target == rejoin);
                data.terminator = Terminator::Jump(direct.cloned().unwrap_or(rejoin.into()));
            }
            for edge in data.terminator.edges_mut() {
                let mut parameters = whole[edge.target].parameters.iter();
                edge.arguments.retain(|_| {
                    parameters
                        .next()
                        .is_some_and(|value| self.values[value.index()] && !self.taped[value.index()])
                });
            }
        }
        function[Function::ENTRY].body.splice(..0, constants);
        stage
    }

    fn into_free_stage(self, taped: &[bool], exits: &[Block]) -> Typed {
        let mut stage = self.cut();
        let function = &mut stage.function;
        // Borrowed text lasts until the block is done with, unless the record's memory is reused meanwhile.
        let recycles = function.placed().any(|(_, found)| {
            matches!(found.op, Op::Call | Op::CsvRecord) || found.op.effects().contains(Effects::RECYCLES)
        });
        for block in function.block_ids() {
            let body = std::mem::take(&mut function[block].body);
            for value in function[block].parameters.clone().into_iter().chain(body) {
                if function[value].op != Op::Param {
                    function[block].body.push(value);
                }
                if taped[value.index()] {
                    function.append(block, Op::Push, u32::from(recycles), &[value], function[value].span);
                }
            }
        }
        for &exit in exits {
            let condition = function[exit].terminator.operand();
            let span = condition.map(|condition| function[condition].span).unwrap_or_default();
            let surprise = function.add_block();
            function.append(surprise, Op::Surprise, 0, &[], span);
            for edge in function[exit].terminator.edges_mut() {
                if self.control.region(edge.target) == Region::Leaving {
                    *edge = surprise.into();
                }
            }
        }
        finish(stage)
    }

    fn into_ordered_stage(self) -> Typed {
        let mut stage = self.cut();
        let function = &mut stage.function;
        for block in function.block_ids() {
            let data = &mut function[block];
            let popped: Vec<Value> =
                data.parameters.extract_if(.., |value| self.taped[value.index()]).collect();
            data.body.splice(..0, popped);
        }
        for (instruction, _) in function.instructions.iter_mut().zip(&self.taped).filter(|(_, taped)| **taped)
        {
            (instruction.op, instruction.imm) = (Op::Pop, 0);
            instruction.arguments.clear();
        }
        finish(stage)
    }
}

fn finish(mut stage: Typed) -> Typed {
    stage.types.resize(stage.function.instructions.len(), Type::UNSET);
    passes::prune(&mut stage.function);
    debug_verify(&stage.function);
    stage.flow = Flow::of(&stage.function);
    stage
}
