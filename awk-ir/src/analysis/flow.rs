//! A function's control flow: the order of its blocks, their dominators and its loops.

use smallvec::SmallVec;

use crate::function::{Block, Function};

const UNREACHED: u32 = u32::MAX;

/// A natural loop.
#[derive(Clone, Debug)]
pub struct Loop {
    pub header: Block,
    pub parent: Option<usize>,
    /// 1 for an outermost loop.
    pub depth: u32,
}

#[derive(Clone, Debug)]
pub struct Flow {
    /// The reachable blocks in reverse postorder, so that a block follows its dominators.
    pub order: Vec<Block>,
    /// Inner loops come before the loops that hold them.
    pub loops: Vec<Loop>,
    rank: Vec<u32>,
    predecessors: Vec<SmallVec<[Block; 2]>>,
    dominator: Vec<Block>,
    /// The span of numbers that each block's subtree has in a walk of the dominator tree.
    subtree: Vec<(u32, u32)>,
    innermost: Vec<Option<usize>>,
}

impl Flow {
    pub fn of(function: &Function) -> Self {
        let successors = function
            .blocks
            .iter()
            .map(|block| block.terminator.edges().iter().map(|edge| edge.target).collect());
        Self::of_graph(&successors.collect::<Vec<_>>())
    }

    /// The flow of any graph that starts at block 0, given each block's successors.
    pub(crate) fn of_graph(successors: &[SmallVec<[Block; 2]>]) -> Self {
        let order = reverse_postorder(successors);
        let count = successors.len();
        let mut flow = Self {
            order,
            loops: Vec::new(),
            rank: vec![UNREACHED; count],
            predecessors: vec![SmallVec::new(); count],
            dominator: vec![Function::ENTRY; count],
            subtree: vec![(0, 1); count],
            innermost: vec![None; count],
        };
        for (rank, &block) in flow.order.iter().enumerate() {
            flow.rank[block.index()] = rank as u32;
            for target in &successors[block.index()] {
                flow.predecessors[target.index()].push(block);
            }
        }
        flow.find_dominators();
        flow.number_subtrees();
        flow.find_loops();
        flow
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.rank[block.index()] != UNREACHED
    }

    /// The reachable blocks that lead here, once for each edge.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[block.index()]
    }

    /// Whether the edge goes against the order, as one edge of every cycle does.
    pub fn retreats(&self, from: Block, to: Block) -> bool {
        self.rank[to.index()] <= self.rank[from.index()]
    }

    /// The nearest other block that every path here passes. The entry is its own.
    pub fn dominator(&self, block: Block) -> Block {
        self.dominator[block.index()]
    }

    pub fn dominates(&self, outer: Block, inner: Block) -> bool {
        let (start, end) = self.subtree[outer.index()];
        (start..end).contains(&self.subtree[inner.index()].0)
    }

    /// The reachable blocks, each directly followed by all that it dominates.
    pub fn dominator_walk(&self) -> Vec<Block> {
        let mut walk = self.order.clone();
        self.order.iter().for_each(|&block| walk[self.subtree[block.index()].0 as usize] = block);
        walk
    }

    /// The loops that hold a block, from the inside out.
    pub fn loops_around(&self, block: Block) -> impl Iterator<Item = usize> {
        std::iter::successors(self.innermost[block.index()], |&inner| self.loops[inner].parent)
    }

    pub fn depth(&self, block: Block) -> u32 {
        self.innermost[block.index()].map_or(0, |index| self.loops[index].depth)
    }

    pub fn is_header(&self, block: Block) -> bool {
        self.innermost[block.index()].is_some_and(|index| self.loops[index].header == block)
    }

    pub fn is_inside(&self, block: Block, index: usize) -> bool {
        self.loops_around(block).any(|around| around == index)
    }

    /// Cooper, Harvey and Kennedy's iteration.
    fn find_dominators(&mut self) {
        let mut known = vec![false; self.rank.len()];
        known[Function::ENTRY.index()] = true;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in &self.order[1..] {
                // From the last, so that each walk up the tree starts where the one before it ended.
                let seen = self.predecessors(block).iter().rev().copied().filter(|from| known[from.index()]);
                let Some(common) = seen.reduce(|a, b| self.common_dominator(a, b)) else { continue };
                changed |=
                    !std::mem::replace(&mut known[block.index()], true) || self.dominator(block) != common;
                self.dominator[block.index()] = common;
            }
        }
    }

    fn common_dominator(&self, mut a: Block, mut b: Block) -> Block {
        while a != b {
            if self.retreats(a, b) { a = self.dominator(a) } else { b = self.dominator(b) }
        }
        a
    }

    fn number_subtrees(&mut self) {
        let mut size = vec![1; self.rank.len()];
        for &block in self.order[1..].iter().rev() {
            size[self.dominator(block).index()] += size[block.index()];
        }
        // Each block's end is where its next child starts, and reaches its true value with the last child.
        for &block in &self.order[1..] {
            let next = &mut self.subtree[self.dominator[block.index()].index()].1;
            let start = std::mem::replace(next, *next + size[block.index()]);
            self.subtree[block.index()] = (start, start + 1);
        }
    }

    fn find_loops(&mut self) {
        for rank in (0..self.order.len()).rev() {
            let header = self.order[rank];
            let latches =
                self.predecessors(header).iter().copied().filter(|&from| self.dominates(header, from));
            let mut pending: Vec<Block> = latches.collect();
            if pending.is_empty() {
                continue;
            }
            let index = self.loops.len();
            self.loops.push(Loop { header, parent: None, depth: 1 });
            self.innermost[header.index()] = Some(index);
            while let Some(block) = pending.pop() {
                let entered = match self.loops_around(block).last() {
                    Some(outermost) if outermost == index => continue,
                    Some(outermost) => {
                        self.loops[outermost].parent = Some(index);
                        self.loops[outermost].header
                    }
                    None => {
                        self.innermost[block.index()] = Some(index);
                        block
                    }
                };
                pending.extend(self.predecessors(entered));
            }
        }
        for index in (0..self.loops.len()).rev() {
            self.loops[index].depth += self.loops[index].parent.map_or(0, |parent| self.loops[parent].depth);
        }
    }
}

/// Takes a branch's second edge first, which leaves the blocks in about the order of the source.
fn reverse_postorder(successors: &[SmallVec<[Block; 2]>]) -> Vec<Block> {
    let mut seen = vec![false; successors.len()];
    let mut order = Vec::with_capacity(seen.len());
    let mut path = vec![(Function::ENTRY, successors[Function::ENTRY.index()].iter())];
    seen[Function::ENTRY.index()] = true;
    while let Some((block, targets)) = path.last_mut() {
        match targets.rfind(|target| !std::mem::replace(&mut seen[target.index()], true)) {
            Some(&target) => path.push((target, successors[target.index()].iter())),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
