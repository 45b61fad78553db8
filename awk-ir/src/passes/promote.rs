//! Turns locals into values and block parameters.

use crate::analysis::Flow;
use crate::function::{Block, Function, Value};
use crate::op::Op;
use crate::program::{Constant, Span};

/// A load or store that promotion removed, with the value that it read or wrote.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub local: u32,
    pub value: Value,
    pub is_store: bool,
    pub span: Span,
}

/// The entry block gains a parameter for each of the function's own.
pub fn promote_locals(function: &mut Function) -> Vec<Access> {
    let flow = Flow::of(function);
    function.clear_unreachable(&flow);
    let merged = place_parameters(function, &flow);

    let unset = function.add(Op::Const, Constant::UNSET_INDEX, &[], Span::default());
    function[Function::ENTRY].body.insert(0, unset);
    let mut current = vec![unset; function.locals.len()];
    for held in &mut current[..function.parameters as usize] {
        *held = function.add_parameter(Function::ENTRY);
    }

    let mut replacement = function.unchanged_values();
    let mut accesses = Vec::new();
    // What each definition hid, to be put back when the walk leaves the blocks that it dominates.
    let mut hidden: Vec<(Block, u32, Value)> = Vec::new();
    for block in flow.dominator_walk() {
        while let Some((_, local, value)) = hidden.pop_if(|(home, ..)| !flow.dominates(*home, block)) {
            current[local as usize] = value;
        }
        for (&local, &parameter) in merged[block.index()].iter().zip(&function[block].parameters) {
            hidden.push((block, local, std::mem::replace(&mut current[local as usize], parameter)));
        }
        let mut body = std::mem::take(&mut function[block].body);
        body.retain(|&value| {
            let instruction = &function[value];
            let (local, is_store) = (instruction.imm, instruction.op == Op::StoreLocal);
            match instruction.op {
                Op::LoadLocal => replacement[value.index()] = current[local as usize],
                Op::StoreLocal => {
                    let stored = replacement[instruction.arguments[0].index()];
                    hidden.push((block, local, std::mem::replace(&mut current[local as usize], stored)));
                }
                op => return op != Op::LoopHead,
            }
            accesses.push(Access { local, value: current[local as usize], is_store, span: instruction.span });
            false
        });
        function[block].body = body;
        for edge in function[block].terminator.edges_mut() {
            edge.arguments =
                merged[edge.target.index()].iter().map(|&local| current[local as usize]).collect();
        }
    }
    function.replace_uses(&replacement);
    accesses
}

/// Adds a parameter wherever two definitions of a local meet. Returns each block's locals, in order.
fn place_parameters(function: &mut Function, flow: &Flow) -> Vec<Vec<u32>> {
    let mut frontiers = vec![Vec::new(); function.blocks.len()];
    let mut stores = vec![Vec::new(); function.locals.len()];
    let mut crosses_blocks = vec![false; function.locals.len()];
    for &block in &flow.order {
        for &(mut from) in flow.predecessors(block) {
            while from != flow.dominator(block) && frontiers[from.index()].last() != Some(&block) {
                frontiers[from.index()].push(block);
                from = flow.dominator(from);
            }
        }
        for instruction in function[block].body.iter().map(|&value| &function[value]) {
            let local = instruction.imm as usize;
            match instruction.op {
                Op::StoreLocal if stores[local].last() != Some(&block) => stores[local].push(block),
                Op::LoadLocal if stores[local].last() != Some(&block) => crosses_blocks[local] = true,
                _ => {}
            }
        }
    }
    let mut merged = vec![Vec::new(); function.blocks.len()];
    for (local, mut pending) in (0..).zip(stores).filter(|(local, _)| crosses_blocks[*local as usize]) {
        while let Some(block) = pending.pop() {
            for &meeting in &frontiers[block.index()] {
                if merged[meeting.index()].last() != Some(&local) {
                    merged[meeting.index()].push(local);
                    function.add_parameter(meeting);
                    pending.push(meeting);
                }
            }
        }
    }
    merged
}
