//! Functions in SSA form: blocks of instructions, with block parameters in place of phis.

use std::ops::{Index, IndexMut};

use smallvec::SmallVec;

use crate::analysis::Flow;
use crate::op::Op;
use crate::program::Span;

entity! {
    /// An instruction, and the value that it gives.
    Value, "v"
}
entity! {
    /// A basic block. Block 0 is the entry.
    Block, "block"
}

pub type Arguments = SmallVec<[Value; 4]>;

#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    /// A number whose meaning the table of operations gives.
    pub imm: u32,
    pub arguments: Arguments,
    pub span: Span,
}

/// A way from one block to another, with a value for each of the target's parameters.
#[derive(Clone, Debug)]
pub struct Edge {
    pub target: Block,
    pub arguments: Arguments,
}

impl From<Block> for Edge {
    fn from(target: Block) -> Self {
        Self { target, arguments: Arguments::new() }
    }
}

#[derive(Clone, Debug, Default)]
pub enum Terminator {
    Jump(Edge),
    /// Takes the first edge if the `Bool` is true.
    Branch(Value, [Edge; 2]),
    Return(Value),
    /// Control never gets here: the block is dead, or its last instruction always fails.
    #[default]
    Unreachable,
}

impl Terminator {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch(_, edges) => edges,
            Self::Return(_) | Self::Unreachable => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_mut(edge),
            Self::Branch(_, edges) => edges,
            Self::Return(_) | Self::Unreachable => &mut [],
        }
    }

    /// The condition or the result.
    pub fn operand(&self) -> Option<Value> {
        match self {
            Self::Branch(value, _) | Self::Return(value) => Some(*value),
            Self::Jump(_) | Self::Unreachable => None,
        }
    }

    /// Every value used, edge arguments included.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.operand().into_iter().chain(self.edges().iter().flat_map(|edge| edge.arguments.iter().copied()))
    }

    pub fn replace_uses(&mut self, mut replace: impl FnMut(Value) -> Value) {
        if let Self::Branch(value, _) | Self::Return(value) = self {
            *value = replace(*value);
        }
        for argument in self.edges_mut().iter_mut().flat_map(|edge| &mut edge.arguments) {
            *argument = replace(*argument);
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    pub body: Vec<Value>,
    pub terminator: Terminator,
}

/// A function. As the front end builds it, variables are loaded and stored and no block has parameters; the
/// interpreter runs that form. The optimiser turns variables into values.
#[derive(Clone, Debug, Default)]
pub struct Function {
    /// The compiler's own functions start with `%`.
    pub name: String,
    /// How many of the locals a call passes.
    pub parameters: u32,
    /// The locals' names. Those of the compiler's temporaries start with `%`.
    pub locals: Vec<String>,
    pub blocks: Vec<BlockData>,
    pub instructions: Vec<Instruction>,
}

impl Function {
    pub const ENTRY: Block = Block(0);

    pub fn add_block(&mut self) -> Block {
        self.blocks.push(BlockData::default());
        Block::new(self.blocks.len() - 1)
    }

    /// Makes an instruction that is in no block yet.
    pub fn add(&mut self, op: Op, imm: u32, arguments: &[Value], span: Span) -> Value {
        self.instructions.push(Instruction { op, imm, arguments: Arguments::from_slice(arguments), span });
        Value::new(self.instructions.len() - 1)
    }

    pub fn append(&mut self, block: Block, op: Op, imm: u32, arguments: &[Value], span: Span) -> Value {
        let value = self.add(op, imm, arguments, span);
        self[block].body.push(value);
        value
    }

    pub fn add_parameter(&mut self, block: Block) -> Value {
        let value = self.add(Op::Param, 0, &[], Span::default());
        self[block].parameters.push(value);
        value
    }

    pub fn block_ids(&self) -> impl DoubleEndedIterator<Item = Block> + use<> {
        (0..self.blocks.len()).map(Block::new)
    }

    /// The instructions that stand in some block.
    pub fn placed(&self) -> impl Iterator<Item = (Value, &Instruction)> {
        self.blocks.iter().flat_map(|block| &block.body).map(|&value| (value, &self[value]))
    }

    /// For each value, the block that defines it.
    pub fn homes(&self) -> Vec<Block> {
        let mut homes = vec![Self::ENTRY; self.instructions.len()];
        for block in self.block_ids() {
            self[block]
                .parameters
                .iter()
                .chain(&self[block].body)
                .for_each(|value| homes[value.index()] = block);
        }
        homes
    }

    /// For each value that is a block's parameter, the arguments that are passed to it.
    pub fn incoming(&self) -> Vec<Vec<Value>> {
        let mut incoming = vec![Vec::new(); self.instructions.len()];
        for edge in self.blocks.iter().flat_map(|block| block.terminator.edges()) {
            for (parameter, &argument) in self[edge.target].parameters.iter().zip(&edge.arguments) {
                incoming[parameter.index()].push(argument);
            }
        }
        incoming
    }

    /// How often each value is used.
    pub fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.instructions.len()];
        let arguments = self.placed().flat_map(|(_, user)| user.arguments.iter().copied());
        arguments
            .chain(self.blocks.iter().flat_map(|block| block.terminator.uses()))
            .for_each(|used| counts[used.index()] += 1);
        counts
    }

    /// A table for [`replace_uses`](Self::replace_uses) that replaces nothing yet.
    pub(crate) fn unchanged_values(&self) -> Vec<Value> {
        (0..self.instructions.len()).map(Value::new).collect()
    }

    pub(crate) fn replace_uses(&mut self, replacement: &[Value]) {
        for argument in self.instructions.iter_mut().flat_map(|instruction| &mut instruction.arguments) {
            *argument = replacement[argument.index()];
        }
        for block in &mut self.blocks {
            block.terminator.replace_uses(|value| replacement[value.index()]);
        }
    }

    pub(crate) fn clear_unreachable(&mut self, flow: &Flow) {
        for block in self.block_ids().filter(|&block| !flow.is_reachable(block)) {
            self[block] = BlockData::default();
        }
    }
}

impl Index<Value> for Function {
    type Output = Instruction;

    fn index(&self, value: Value) -> &Instruction {
        &self.instructions[value.index()]
    }
}

impl IndexMut<Value> for Function {
    fn index_mut(&mut self, value: Value) -> &mut Instruction {
        &mut self.instructions[value.index()]
    }
}

impl Index<Block> for Function {
    type Output = BlockData;

    fn index(&self, block: Block) -> &BlockData {
        &self.blocks[block.index()]
    }
}

impl IndexMut<Block> for Function {
    fn index_mut(&mut self, block: Block) -> &mut BlockData {
        &mut self.blocks[block.index()]
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn what_every_pass_walks_stays_small() {
        assert_eq!(size_of::<super::Instruction>(), 40);
        assert_eq!(size_of::<super::Edge>(), 32);
        assert_eq!(size_of::<crate::Type>(), 24);
    }
}
