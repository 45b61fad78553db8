//! Decides which instructions are ordered, from their declared effects.
//!
//! An instruction is ordered if it touches state that only the ordered stage may, if it uses an ordered value,
//! if an ordered branch decides whether it runs, or if it shares a runtime's private state with one that is.

use super::cells::{Cell, Cells, Name, Role, array_named};
use super::control::{Control, Region};
use super::{Guesses, Obstacle};
use crate::effects::Effects;
use crate::function::{Block, Function, Instruction, Value};
use crate::infer::Inference;
use crate::op::Op;
use crate::optimize::Typed;
use crate::types::Kinds;

pub struct Order {
    values: Vec<bool>,
    blocks: Vec<bool>,
    /// The instructions that force an order, as opposed to those that only follow from them.
    pub causes: Vec<Value>,
}

/// The effects of an instruction, less those that its types rule out.
pub fn effects_of(instruction: &Instruction, inference: &Inference) -> Effects {
    let effects = inference.preparer.summaries.effects(instruction);
    let imm = instruction.imm as usize;
    match instruction.op {
        Op::StoreElement if !inference.facts.classes[imm].may_be(Kinds::ARRAY) => effects - Effects::FAILS,
        // The rest change only between files, or by assignment.
        Op::LoadSpecial
            if !["ERRNO", "FNR", "NF", "NR", "RT"]
                .contains(&&*inference.preparer.program.globals[imm].name) =>
        {
            Effects::READS_SETTINGS
        }
        _ => effects,
    }
}

fn obstacle(effects: Effects) -> Option<&'static str> {
    if effects.contains(Effects::WRITES_RECORD | Effects::WORLD) && !effects.contains(Effects::WRITES_GLOBALS)
    {
        Some("it moves through the main input itself")
    } else if effects.intersects(Effects::WRITES_SETTINGS | Effects::WRITES_COUNTERS) {
        Some("it can change how later records are read or written")
    } else {
        None
    }
}

impl Order {
    pub fn of(
        rules: &Typed,
        control: &Control,
        cells: &Cells,
        inference: &Inference,
        guesses: &dyn Guesses,
    ) -> Result<Self, Obstacle> {
        let function = &rules.function;
        let turn: Vec<Block> = control.blocks_in(&rules.flow, Region::Turn).collect();
        let instructions = || {
            turn.iter()
                .flat_map(|&block| &function[block].body)
                .copied()
                .filter(|&value| function[value].op != Op::Advance)
        };
        let effects = |value: Value| effects_of(&function[value], inference);
        if let Some(found) = instructions().find_map(|value| {
            Some(Obstacle { reason: obstacle(effects(value))?, span: function[value].span })
        }) {
            return Err(found);
        }

        let is_distrusted =
            |value: Value| guesses.distrusts(function[value].span) && !effects(value).is_silent();
        let mut causes: Vec<Value> = instructions()
            .filter(|&value| is_bound(rules, value, cells, inference) || is_distrusted(value))
            .collect();
        causes.extend(cells.accesses_where(|cell| cell.role == Role::Ordered));

        let changed_record = after_record_writes(rules, &turn, inference);
        let mut ties = private_pairs(function, &turn);
        let tied = cells.by_name.values().filter(|cell| !is_scalar_read(function, cell));
        ties.extend(tied.map(|cell| cell.accesses.clone()));
        ties.push(changed_record.clone());

        let mut order = Self {
            values: vec![false; function.instructions.len()],
            blocks: vec![false; function.blocks.len()],
            causes,
        };
        order.causes.iter().for_each(|cause| order.values[cause.index()] = true);
        order.settle(rules, control, &ties);
        if order.can_stop(function, control) {
            order.allow_for_stopping(rules, control, cells, inference)?;
            changed_record.iter().for_each(|value| order.values[value.index()] = true);
            order.settle(rules, control, &ties);
        }
        Ok(order)
    }

    /// If the ordered stage can stop in mid-block, the free stage has by then run on records that do not count.
    fn allow_for_stopping(
        &mut self,
        rules: &Typed,
        control: &Control,
        cells: &Cells,
        inference: &Inference,
    ) -> Result<(), Obstacle> {
        let (function, flow) = (&rules.function, &rules.flow);
        let mut on_the_way_out = Effects::empty();
        for &value in control.blocks_in(flow, Region::Leaving).flat_map(|block| &function[block].body) {
            let effects = effects_of(&function[value], inference);
            // The ordered stage has only its own block to read, and was planned for the settings as they are.
            if let Some(reason) = obstacle(effects).filter(|_| function[value].op != Op::SkipFile) {
                return Err(Obstacle { reason, span: function[value].span });
            }
            on_the_way_out |= effects;
        }

        // `END` must see no later updates, and the way out must not disturb an array that other workers read.
        let leaves_by_arrays = on_the_way_out.intersects(Effects::READS_ARRAYS | Effects::WRITES_ARRAYS);
        let is_at_risk = |cell: &Cell| {
            matches!(cell.role, Role::Merged(_)) || leaves_by_arrays && !is_scalar_read(function, cell)
        };
        cells.accesses_where(is_at_risk).for_each(|access| self.values[access.index()] = true);

        // An array cannot go on the tape, which holds no references.
        for data in control.blocks_in(flow, Region::Leaving).map(|block| &function[block]) {
            let operands = data.body.iter().flat_map(|&value| &function[value].arguments).copied();
            for used in operands.chain(data.terminator.uses()) {
                self.values[used.index()] |= matches!(array_named(rules, used), Some(Name::Local(_)));
            }
        }

        // A loop or a call may never end on such a record, and then the block's turn would never come.
        for block in control.blocks_in(flow, Region::Turn) {
            self.blocks[block.index()] |= flow.depth(block) > flow.depth(control.head);
            for &value in &function[block].body {
                self.values[value.index()] |= function[value].op == Op::Call;
            }
        }
        Ok(())
    }

    fn settle(&mut self, rules: &Typed, control: &Control, ties: &[Vec<Value>]) {
        loop {
            let before = self.count();
            self.spread(rules, control, ties);
            if self.count() == before {
                return;
            }
        }
    }

    fn count(&self) -> usize {
        self.values.iter().chain(&self.blocks).filter(|&&ordered| ordered).count()
    }

    /// Whether it is the ordered stage that decides on some way out of the loop.
    pub fn can_stop(&self, function: &Function, control: &Control) -> bool {
        function
            .block_ids()
            .any(|block| control.can_leave(function, block) && self.is_ordered_branch(function, block))
    }

    /// One round of the rules at the top of this file.
    fn spread(&mut self, rules: &Typed, control: &Control, ties: &[Vec<Value>]) {
        let function = &rules.function;
        for &block in rules.flow.order.iter().filter(|&&block| control.region(block) != Region::Leaving) {
            self.blocks[block.index()] |=
                control.deciders(block).iter().any(|&decider| self.is_ordered_branch(function, decider));
            for &value in &function[block].body {
                let instruction = &function[value];
                // Text can be formatted before its stream is open.
                let arguments =
                    &instruction.arguments[usize::from(instruction.op.effects().contains(Effects::OUTPUT))..];
                let depends =
                    self.blocks[block.index()] || arguments.iter().any(|&argument| self.is_ordered(argument));
                self.values[value.index()] |= depends && !is_anywhere(instruction.op);
            }
            // A branch that only leaves makes no choice between ways to go on.
            let chooses = self.blocks[block.index()]
                || self.is_ordered_branch(function, block) && !control.can_leave(function, block);
            for edge in function[block].terminator.edges() {
                for (parameter, &argument) in function[edge.target].parameters.iter().zip(&edge.arguments) {
                    self.values[parameter.index()] |= chooses || self.is_ordered(argument);
                }
            }
        }
        for tie in ties {
            if tie.iter().any(|&value| self.is_ordered(value)) {
                tie.iter().for_each(|value| self.values[value.index()] = true);
            }
        }
    }

    pub fn is_ordered(&self, value: Value) -> bool {
        self.values[value.index()]
    }

    /// Whether an ordered branch decides that the block runs.
    pub fn is_ordered_block(&self, block: Block) -> bool {
        self.blocks[block.index()]
    }

    pub fn is_ordered_branch(&self, function: &Function, block: Block) -> bool {
        self.is_ordered_block(block)
            || function[block].terminator.operand().is_some_and(|condition| self.is_ordered(condition))
    }

    /// Records an instruction that was added since.
    pub fn add(&mut self, value: Value, is_ordered: bool) {
        self.values.resize(self.values.len().max(value.index() + 1), false);
        self.values[value.index()] = is_ordered;
    }
}

/// Whether each stage can simply compute the value for itself.
pub fn is_anywhere(op: Op) -> bool {
    matches!(op, Op::Const | Op::GlobalArray)
}

fn is_scalar_read(function: &Function, cell: &Cell) -> bool {
    cell.role == Role::Copied && function[cell.accesses[0]].op == Op::LoadGlobal
}

/// Whether an instruction needs the main runtime, for another reason than a cell that it names.
fn is_bound(rules: &Typed, value: Value, cells: &Cells, inference: &Inference) -> bool {
    let instruction = &rules.function[value];
    let effects = effects_of(instruction, inference);
    let hidden = inference.preparer.summaries.hidden_globals(instruction);
    let is_unknown_array = rules.type_of(value).may_be(Kinds::ARRAY) && array_named(rules, value).is_none();
    // Such as `strftime`, which reads `ENVIRON`. A worker's copy is good while the rules leave those alone.
    let reads_runtime_arrays = effects.contains(Effects::READS_ARRAYS)
        && instruction.arguments.iter().all(|&argument| array_named(rules, argument).is_none());
    effects.intersects(Effects::WORLD | Effects::READS_WORLD)
        || hidden.is_some_and(|hidden| {
            !hidden.reads.is_clear() || !hidden.writes.is_clear() || effects.contains(Effects::OUTPUT)
        })
        || is_unknown_array && instruction.op != Op::AsArray
        || reads_runtime_arrays && cells.reaches_environment
}

/// Pairs of instructions of which the second reads what the first left in its runtime.
fn private_pairs(function: &Function, turn: &[Block]) -> Vec<Vec<Value>> {
    let (mut pairs, mut tallied) = (Vec::new(), None);
    for &value in turn.iter().flat_map(|&block| &function[block].body) {
        let effects = function[value].op.effects();
        let cached = function[value]
            .arguments
            .iter()
            .filter(|&&argument| function[argument].op.effects().contains(Effects::SCRATCH));
        let tally = tallied.filter(|_| effects.contains(Effects::READS_TALLY));
        pairs.extend(cached.copied().chain(tally).map(|source| vec![source, value]));
        tallied = effects.contains(Effects::WRITES_TALLY).then_some(value).or(tallied);
    }
    pairs
}

/// The writes of the record, and every use of it that can follow one. Each stage has its own record, so all
/// of these must be in one.
fn after_record_writes(rules: &Typed, turn: &[Block], inference: &Inference) -> Vec<Value> {
    let function = &rules.function;
    let mut changed_at_end = vec![false; function.blocks.len()];
    loop {
        let (mut found, mut settled) = (Vec::new(), true);
        for (place, &block) in turn.iter().enumerate() {
            let mut changed =
                place > 0 && rules.flow.predecessors(block).iter().any(|from| changed_at_end[from.index()]);
            for &value in function[block].body.iter().filter(|&&value| function[value].op != Op::Advance) {
                let effects = effects_of(&function[value], inference);
                changed |= effects.contains(Effects::WRITES_RECORD);
                found.extend(
                    (changed && effects.intersects(Effects::READS_RECORD | Effects::WRITES_RECORD))
                        .then_some(value),
                );
            }
            settled &= std::mem::replace(&mut changed_at_end[block.index()], changed) == changed;
        }
        if settled {
            return found;
        }
    }
}
