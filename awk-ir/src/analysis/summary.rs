//! What calling each function can do, with everything that it calls.

use fixedbitset::FixedBitSet;

use super::Flow;
use crate::effects::Effects;
use crate::function::{Block, Function, Instruction};
use crate::op::Op;
use crate::program::{FunctionId, Program};

/// A set of globals, by index.
pub type Globals = FixedBitSet;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub effects: Effects,
    /// The globals that it may read before it has written them, and the arrays that it uses at all.
    pub reads: Globals,
    pub writes: Globals,
}

#[derive(Debug)]
pub struct Summaries {
    functions: Vec<Summary>,
    callees: Vec<Vec<FunctionId>>,
    recursive: Vec<bool>,
    /// For operations such as those on `SYMTAB`.
    reads_all: Summary,
    writes_all: Summary,
    assigns_operands: Summary,
    /// Whether `--lint` can be on at some point of the run.
    may_lint: bool,
}

impl Summaries {
    /// `assignable` holds the globals that an operand can assign, and `lints` says that the run starts under
    /// `--lint`.
    pub fn of(program: &Program, assignable: Globals, lints: bool) -> Self {
        let none = Globals::with_capacity(program.globals.len());
        let mut all = none.clone();
        all.insert_range(..);
        let touching = |reads: &Globals, writes: &Globals| Summary {
            effects: Effects::empty(),
            reads: reads.clone(),
            writes: writes.clone(),
        };
        let callees: Vec<_> = program.functions.iter().map(direct_callees).collect();
        let mut summaries = Self {
            functions: vec![touching(&none, &none); callees.len()],
            recursive: vec![false; callees.len()],
            callees,
            reads_all: touching(&all, &none),
            writes_all: touching(&all, &all),
            assigns_operands: touching(&assignable, &assignable),
            may_lint: lints || may_assign_lint(program, &assignable),
        };
        for group in groups_from_leaves(&summaries.callees) {
            let recursive = group.len() > 1 || summaries.callees(group[0]).contains(&group[0]);
            group.iter().for_each(|id| summaries.recursive[id.index()] = recursive);
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &id in &group {
                    let mut summary = summaries.summarize(&program.functions[id.index()]);
                    // Recursion can run out of stack.
                    summary.effects |= if recursive { Effects::FAILS } else { Effects::empty() };
                    changed |= recursive && summary != summaries.functions[id.index()];
                    summaries.functions[id.index()] = summary;
                }
            }
        }
        summaries
    }

    pub fn function(&self, id: FunctionId) -> &Summary {
        &self.functions[id.index()]
    }

    pub fn callees(&self, id: FunctionId) -> &[FunctionId] {
        &self.callees[id.index()]
    }

    pub fn is_recursive(&self, id: FunctionId) -> bool {
        self.recursive[id.index()]
    }

    /// An instruction's effects. A call has those of its callee as well.
    pub fn effects(&self, instruction: &Instruction) -> Effects {
        match instruction.op {
            Op::Call => Effects::CALLS | self.function(FunctionId(instruction.imm)).effects,
            Op::Field if self.may_lint => Op::Field.effects() | Effects::WARNS,
            op => op.effects(),
        }
    }

    /// The globals that an instruction reaches without naming them.
    pub fn hidden_globals(&self, instruction: &Instruction) -> Option<&Summary> {
        let effects = instruction.op.effects();
        match instruction.op {
            Op::LoadGlobal | Op::StoreGlobal => None,
            Op::Call => Some(self.function(FunctionId(instruction.imm))),
            _ if effects.contains(Effects::ASSIGNS_OPERANDS) => Some(&self.assigns_operands),
            _ if effects.contains(Effects::WRITES_GLOBALS) => Some(&self.writes_all),
            _ => effects.contains(Effects::READS_GLOBALS).then_some(&self.reads_all),
        }
    }

    fn summarize(&self, function: &Function) -> Summary {
        let flow = Flow::of(function);
        let none = Globals::with_capacity(self.reads_all.reads.len());
        let mut summary = Summary { effects: Effects::empty(), reads: none.clone(), writes: none.clone() };
        // The globals stored on every path to here, and the block that first stored each.
        let (mut stored, mut scopes) = (none, Vec::<(Block, usize)>::new());
        for block in flow.dominator_walk() {
            while let Some((_, global)) = scopes.pop_if(|(home, _)| !flow.dominates(*home, block)) {
                stored.remove(global);
            }
            for instruction in function[block].body.iter().map(|&value| &function[value]) {
                summary.effects |= self.effects(instruction) - Effects::READS_LOCALS - Effects::WRITES_LOCALS;
                let global = instruction.imm as usize;
                match (instruction.op, self.hidden_globals(instruction)) {
                    (Op::LoadGlobal | Op::GlobalArray, _) if !stored[global] => summary.reads.insert(global),
                    (Op::StoreGlobal, _) if !stored.put(global) => {
                        summary.writes.insert(global);
                        scopes.push((block, global));
                    }
                    (_, Some(hidden)) => {
                        summary.reads.extend(hidden.reads.difference(&stored));
                        summary.writes.union_with(&hidden.writes);
                    }
                    _ => {}
                }
            }
        }
        summary
    }
}

fn may_assign_lint(program: &Program, assignable: &Globals) -> bool {
    let is_lint = |global: usize| program.globals[global].name == "LINT";
    let mut instructions = program.functions.iter().flat_map(Function::placed);
    assignable.ones().any(is_lint)
        || instructions.any(|(_, found)| {
            found.op == Op::StoreSymbol || found.op == Op::StoreSpecial && is_lint(found.imm as usize)
        })
}

fn direct_callees(function: &Function) -> Vec<FunctionId> {
    let calls = function.placed().filter(|(_, instruction)| instruction.op == Op::Call);
    let mut callees: Vec<_> = calls.map(|(_, call)| FunctionId(call.imm)).collect();
    callees.sort_unstable();
    callees.dedup();
    callees
}

/// The strongly connected groups of the call graph, callees first, by the path-based algorithm.
fn groups_from_leaves(callees: &[Vec<FunctionId>]) -> Vec<Vec<FunctionId>> {
    const UNSEEN: usize = usize::MAX;
    const GROUPED: usize = usize::MAX - 1;
    let mut place = vec![UNSEEN; callees.len()];
    let (mut groups, mut open, mut boundaries) = (Vec::new(), Vec::new(), Vec::new());
    let roots: Vec<_> = (0..callees.len()).map(FunctionId::new).collect();
    let mut path = vec![(None, roots.iter())];
    while let Some((function, unvisited)) = path.last_mut() {
        match (unvisited.next(), *function) {
            (Some(&callee), _) if place[callee.index()] == UNSEEN => {
                place[callee.index()] = open.len();
                boundaries.push(open.len());
                open.push(callee);
                path.push((Some(callee), callees[callee.index()].iter()));
            }
            (Some(callee), _) => while boundaries.pop_if(|start| *start > place[callee.index()]).is_some() {},
            (None, finished) => {
                path.pop();
                let Some(finished) = finished else { break };
                if let Some(start) = boundaries.pop_if(|start| *start == place[finished.index()]) {
                    let group: Vec<FunctionId> = open.drain(start..).rev().collect();
                    group.iter().for_each(|member| place[member.index()] = GROUPED);
                    groups.push(group);
                }
            }
        }
    }
    groups
}
