//! Finds all that depends on what earlier records left in a variable.

use std::collections::BTreeSet;

use super::Refusal;
use super::ledger::{Ledger, POSITIONS, STORES, Usage, unmergeable};
use super::turn::Turn;
use crate::function::{Block, Terminator, Value};
use crate::op::Op;
use crate::program::{Span, Storage};

/// Variables that steer each other, and the code that they steer.
pub struct Group {
    /// Those whose stores depend on the group.
    pub members: BTreeSet<u32>,
    /// Arrays that merge by themselves, and that the group asks only whether they have a key.
    pub siblings: BTreeSet<u32>,
    /// The blocks whose branches depend on the group, and a `restart`.
    pub branches: BTreeSet<Block>,
    /// A branch on the record alone that stands among the accesses and decides on a store.
    pub restart: Option<Block>,
    /// The blocks in which something happens to the group.
    pub blocks: BTreeSet<Block>,
    /// The values that depend on it.
    pub values: BTreeSet<Value>,
    /// The blocks that its branches decide on.
    steered: BTreeSet<Block>,
    /// What to say if the group does not merge.
    pub refusal: Refusal,
}

impl Group {
    /// Each variable is in at most one. A group that steers another takes that one in.
    pub fn all(turn: &Turn, ledger: &Ledger) -> Result<Vec<Self>, Refusal> {
        let mut groups: Vec<Self> = Vec::new();
        for (&global, entry) in &ledger.entries {
            if !entry.steers(turn) || groups.iter().any(|group| group.holds(global)) {
                continue;
            }
            let group = Self::around(global, turn, ledger)?;
            groups.retain(|earlier| !earlier.globals().all(|global| group.holds(global)));
            if groups.iter().flat_map(Self::globals).any(|global| group.holds(global)) {
                return Err(group.refusal);
            }
            groups.push(group);
        }
        Ok(groups)
    }

    pub fn globals(&self) -> impl Iterator<Item = u32> {
        self.members.iter().chain(&self.siblings).copied()
    }

    pub fn holds(&self, global: u32) -> bool {
        self.members.contains(&global) || self.siblings.contains(&global)
    }

    fn around(global: u32, turn: &Turn, ledger: &Ledger) -> Result<Self, Refusal> {
        let entry = &ledger.entries[&global];
        let revealing = entry.accesses.iter().filter(|&&access| entry.reveals(turn, access));
        let mut near = revealing.chain(&entry.accesses).map(|&access| turn.function[access].span);
        let span = near.find(|&span| span != Span::default()).unwrap_or_default();
        let (members, siblings, branches, restart, blocks, values, steered) = Default::default();
        let refusal = Refusal::new(unmergeable(turn, global), span);
        let mut group = Self { members, siblings, branches, restart, blocks, values, steered, refusal };
        group.admit(global, turn, ledger);
        loop {
            let before = group.size();
            for &block in &turn.blocks {
                group.spread(block, turn, ledger)?;
            }
            if group.size() == before && !group.find_restart(turn, ledger) {
                return Ok(group);
            }
        }
    }

    fn size(&self) -> usize {
        self.members.len()
            + self.siblings.len()
            + self.branches.len()
            + self.values.len()
            + self.steered.len()
    }

    fn admit(&mut self, global: u32, turn: &Turn, ledger: &Ledger) {
        let entry = &ledger.entries[&global];
        let is_loaded =
            entry.accesses.iter().any(|&at| turn.op(at) != Op::Contains && entry.reveals(turn, at));
        if is_loaded {
            self.members.insert(global);
        } else if !self.members.contains(&global) {
            self.siblings.insert(global);
        }
        self.values.extend(entry.accesses.iter().filter(|&&access| entry.reveals(turn, access)));
        self.blocks.extend(entry.accesses.iter().map(|&access| turn.home(access)));
    }

    fn spread(&mut self, block: Block, turn: &Turn, ledger: &Ledger) -> Result<(), Refusal> {
        let data = &turn.function[block];
        if turn
            .control
            .deciders(block)
            .iter()
            .any(|by| self.branches.contains(by) || self.steered.contains(by))
        {
            self.steered.insert(block);
            self.blocks.insert(block);
        }
        let is_steered = self.steered.contains(&block);
        for &value in &data.body {
            let found = &turn.function[value];
            let depends = found.arguments.iter().any(|argument| self.values.contains(argument));
            let owner = ledger.owners.get(&value).map(|global| (*global, ledger.entries[global].usage));
            match (found.op, owner) {
                _ if !depends && !is_steered => continue,
                (op, Some((global, Usage::Stored))) if STORES.contains(&op) => {
                    self.siblings.remove(&global);
                    self.members.insert(global);
                    self.admit(global, turn, ledger);
                }
                (op, Some((_, Usage::Read))) if !depends && POSITIONS.contains(&op) => {}
                // Another group must not form around the same branches.
                (op, Some((global, usage))) if !depends && usage != Usage::Read && !STORES.contains(&op) => {
                    self.admit(global, turn, ledger)
                }
                (op, None) if depends && FOLLOWED.contains(&op) => _ = self.values.insert(value),
                _ if !depends && turn.inference.preparer.summaries.effects(found).only_reads() => {}
                _ => return Err(self.refusal.clone()),
            }
            self.blocks.insert(block);
        }
        if data.terminator.operand().is_some_and(|condition| self.values.contains(&condition)) {
            self.restart.take_if(|restart| *restart == block);
            self.branches.insert(block);
            self.blocks.insert(block);
            // A way out of the loop is no choice between blocks, so it is not among the deciders.
            if turn.control.can_leave(turn.function, block) {
                return Err(self.refusal.clone());
            }
        }
        for edge in data.terminator.edges() {
            for (&parameter, argument) in turn.function[edge.target].parameters.iter().zip(&edge.arguments) {
                if is_steered || self.branches.contains(&block) || self.values.contains(argument) {
                    self.values.insert(parameter);
                    self.blocks.insert(edge.target);
                }
            }
        }
        Ok(())
    }

    /// The last block through which all ways to the group's blocks pass.
    pub fn head(&self, turn: &Turn) -> Block {
        let flow = &turn.rules.flow;
        let meet = |mut head: Block, block: Block| {
            while !flow.dominates(head, block) {
                head = flow.dominator(head);
            }
            head
        };
        self.blocks.iter().copied().reduce(meet).unwrap_or(turn.control.head)
    }

    fn find_restart(&mut self, turn: &Turn, ledger: &Ledger) -> bool {
        let head = self.head(turn);
        let is_scalar = |&&global: &&u32| turn.program.globals[global as usize].storage == Storage::Scalar;
        let stores = self
            .members
            .iter()
            .filter(is_scalar)
            .flat_map(|member| ledger.entries[member].among(turn, STORES));
        let found =
            stores.flat_map(|store| turn.control.deciders(turn.home(store))).copied().find(|decider| {
                *decider != turn.control.head
                    && !self.branches.contains(decider)
                    && turn.rules.flow.dominates(head, *decider)
                    && matches!(turn.function[*decider].terminator, Terminator::Branch(..))
            });
        let Some(block) = found.filter(|_| self.restart.is_none()) else { return false };
        self.restart = Some(block);
        self.branches.insert(block);
        self.blocks.insert(block);
        true
    }
}

/// The operations through which `choice` can follow a value of the group.
const FOLLOWED: &[Op] =
    &[Op::Compare, Op::CompareParsed, Op::Comparand, Op::ToNum, Op::Truth, Op::Not, Op::Settle, Op::AsScalar];
