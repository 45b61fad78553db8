//! Copies blocks of the plain form into a function.

use foldhash::HashMap;

use crate::function::{Block, Function, Value};
use crate::op::Op;

/// Copies `blocks`, in which definitions come before uses, and returns each one's copy. Locals are renumbered
/// from `first_local`. An edge that leaves the copied blocks keeps its target.
pub fn copy_blocks(
    source: &Function,
    blocks: &[Block],
    first_local: u32,
    into: &mut Function,
) -> HashMap<Block, Block> {
    let copies: HashMap<Block, Block> = blocks.iter().map(|&block| (block, into.add_block())).collect();
    let mut values = HashMap::<Value, Value>::default();
    for block in blocks {
        for &value in &source[*block].body {
            let mut instruction = source[value].clone();
            instruction.arguments.iter_mut().for_each(|argument| *argument = values[argument]);
            if matches!(instruction.op, Op::LoadLocal | Op::StoreLocal) {
                instruction.imm += first_local;
            }
            let (op, imm, span) = (instruction.op, instruction.imm, instruction.span);
            values.insert(value, into.append(copies[block], op, imm, &instruction.arguments, span));
        }
        let mut terminator = source[*block].terminator.clone();
        terminator.replace_uses(|value| values[&value]);
        for edge in terminator.edges_mut() {
            edge.target = copies.get(&edge.target).copied().unwrap_or(edge.target);
        }
        into[copies[block]].terminator = terminator;
    }
    copies
}
