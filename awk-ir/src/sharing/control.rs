//! The control flow of one turn of the record loop.

use smallvec::SmallVec;

use crate::analysis::Flow;
use crate::function::{Block, Edge, Function};
use crate::op::Op;
use crate::optimize::Typed;

/// Where a block stands in relation to the loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// Before the first record or after the last.
    Outside,
    /// On a path from one record to the next.
    Turn,
    /// Reached from a turn, and never followed by another record: `exit`, `nextfile` or a wrong guess.
    Leaving,
}

pub struct Control {
    /// Ends with the branch on `Advance`.
    pub head: Block,
    regions: Vec<Region>,
    /// The turn with its edges reversed. The entry block's number stands for the turn's end.
    reversed: Flow,
    /// For each block of the turn, the blocks whose branches decide whether it runs.
    deciders: Vec<SmallVec<[Block; 2]>>,
}

impl Control {
    pub fn of(rules: &Typed) -> Self {
        let (function, flow) = (&rules.function, &rules.flow);
        let holds = |block: Block, op| function[block].body.iter().any(|&value| function[value].op == op);
        let head =
            flow.order.iter().copied().find(|&block| holds(block, Op::Advance)).unwrap_or(Function::ENTRY);
        let first = function[head].terminator.edges().first().map_or(head, |edge| edge.target);

        let mut backward = vec![SmallVec::new(); function.blocks.len()];
        let mut regions = vec![Region::Outside; function.blocks.len()];
        for &block in flow.order.iter().filter(|&&block| block == head || flow.dominates(first, block)) {
            regions[block.index()] = Region::Leaving;
            let skips_file = |edge: &&Edge| edge.target == head && holds(block, Op::SkipFile);
            for edge in function[block].terminator.edges().iter().filter(|edge| !skips_file(edge)) {
                backward[if edge.target == head { Function::ENTRY } else { edge.target }.index()].push(block);
            }
        }
        let reversed = Flow::of_graph(&backward);
        reversed.order[1..].iter().for_each(|block| regions[block.index()] = Region::Turn);
        regions[head.index()] = Region::Turn;

        let mut control =
            Self { head, regions, reversed, deciders: vec![SmallVec::new(); function.blocks.len()] };
        for index in 1..control.reversed.order.len() {
            let branch = control.reversed.order[index];
            for &(mut decided) in control.reversed.predecessors(branch) {
                while decided != control.reversed.dominator(branch) {
                    control.deciders[decided.index()].push(branch);
                    decided = control.reversed.dominator(decided);
                }
            }
        }
        control
    }

    pub fn region(&self, block: Block) -> Region {
        self.regions[block.index()]
    }

    /// The blocks of one region, in the order of `flow`.
    pub fn blocks_in(&self, flow: &Flow, region: Region) -> impl Iterator<Item = Block> {
        flow.order.iter().copied().filter(move |&block| self.region(block) == region)
    }

    pub fn deciders(&self, block: Block) -> &[Block] {
        &self.deciders[block.index()]
    }

    /// The first block that follows on every path that stays in the turn.
    pub fn rejoin(&self, block: Block) -> Block {
        Some(self.reversed.dominator(block)).filter(|&after| after != Function::ENTRY).unwrap_or(self.head)
    }

    /// Whether an edge of this block leaves the turn for good.
    pub fn can_leave(&self, function: &Function, block: Block) -> bool {
        let mut targets = function[block].terminator.edges().iter().map(|edge| self.region(edge.target));
        self.region(block) == Region::Turn && targets.any(|region| region == Region::Leaving)
    }
}
